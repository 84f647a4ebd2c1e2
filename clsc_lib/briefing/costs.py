"""Where the money goes: by kind, and by site."""

from __future__ import annotations

import pandas as pd

from ..network.schema import Goal
from ..results.result import Result
from .amounts import CUSTOMERS, SITE, Amounts
from .answer import Answer
from .words import SHARE, amount, goal_noun, listed, percent, role_noun, term_noun


def about_terms(result: Result, goal: Goal) -> Answer:
    """Money is shown as cost, even in a profit. A share is of the positive terms alone, so that none passes 100%."""
    assert result.network is not None
    terms = result.breakdown[(result.breakdown["objective"] == goal.name) & (result.breakdown["value"] != 0)]
    if terms.empty:
        return Answer((f"Nothing adds to {goal_noun(goal)}.",))
    is_profit = goal.unit == "money" and goal.sense == "max"
    values = -terms["value"] if is_profit else terms["value"]
    is_burden = values > 0
    shares = values / values.groupby(is_burden).transform("sum")
    order = pd.DataFrame({"burden": is_burden, "share": shares}).sort_values(["burden", "share"], ascending=False).index
    kinds = [term_noun(result.network, term) for term in terms["term"]]
    table = pd.DataFrame({"kind": kinds, "amount": values, "share": shares.where(is_burden)}).loc[order]

    unit = result.network.units.of(goal.unit)
    sentences = [f"{goal.title} comes to {amount(result.objectives[goal.name], unit)}."]
    if is_burden.any():
        kind, value, share = table.iloc[0]
        whole = "all that is paid" if goal.unit == "money" else "all"
        sentences.append(f"The largest part is “{kind}”: {amount(value, unit)}, or {percent(share)} of {whole}.")
    if goal.unit == "money" and not is_burden.all():
        paid = amount(values[is_burden].sum(), unit)
        earned = amount(-values[~is_burden].sum(), unit)
        sentences.append(f"In all, {paid} is paid and {earned} is earned or saved, which shows as negative.")
    return Answer(tuple(sentences), table.reset_index(drop=True), {"amount": unit, "share": SHARE})


def about_site_costs(plan: Amounts) -> Answer | None:
    """A lane's freight goes to the site that sends or, if that is a customer, to the one that collects."""
    lanes = plan.on(plan.network.schema.legs)
    is_collection = lanes["source"] == CUSTOMERS
    roles = lanes["source"].mask(is_collection, lanes["target"])
    sites = lanes["from"].mask(is_collection, lanes["to"])
    freight = lanes["cost"].groupby([roles.rename("role"), sites.rename("site")]).sum()
    own = plan.site_costs.set_index(SITE)["cost"]
    table = pd.concat({"at the site": own, "freight": freight}, axis=1).fillna(0.0)
    table = table[(table != 0).any(axis=1)]
    if table.empty:
        return None
    table["total"] = table.sum(axis=1)
    table = table.sort_values("total", ascending=False, kind="stable").reset_index()
    table["role"] = [role_noun(plan.network, role) for role in table["role"]]

    sentences = [
        f"The sites themselves cost {amount(own.sum(), plan.money)}, and freight {amount(freight.sum(), plan.money)}.",
        "A site's freight is that of what it sends, and of what it collects from customers.",
    ]
    others = [
        f"{term} ({amount(cost, plan.money)})" if cost > 0 else f"{term} ({amount(-cost, plan.money)} earned)"
        for term, cost in plan.other_costs.items()
    ]
    if others:
        sentences.append(f"Not put down to any site: {listed(others)}.")
    return Answer(tuple(sentences), table, dict.fromkeys(["at the site", "freight", "total"], plan.money))
