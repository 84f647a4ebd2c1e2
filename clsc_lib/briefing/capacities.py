"""How full each site is, and which limits bind."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..network import Network
from ..network.schema import Column
from ..network.table_specs import table_specs
from ..results.result import Result
from .amounts import CUSTOMERS, NOT_PRODUCTS, SITE, Amounts, chances, load_unit
from .answer import Answer
from .outcome import goals_of
from .words import SHARE, amount, counted, goal_noun, in_words, listed, percent, role_noun, spaced, told

MARGINALS = "marginal_values"  # the table that a report adds to a result
WORTH = "one more unit is worth"
WORTH_OF_A_PERCENT = "1% more, at that rate"
FULL = 1 - 1e-6
AMOUNTS = ["used", "available", "utilisation"]


def about_use(plan: Amounts) -> Answer | None:
    """A row for each capacity of each site, over all products. A site with none has a row for what it handles."""
    network = plan.network
    rows = _described(network, plan.result.capacities)
    rows = rows[rows["site"] != ""]
    weights = chances(network, rows)
    rows = rows.assign(used=rows["used"] * weights, available=rows["available"] * weights)
    if "period" not in rows:
        rows = rows.assign(period="")
    limited = rows.groupby([*SITE, "limit", "unit"], sort=False, as_index=False).agg(
        used=("used", "sum"),
        capacity=("available", "sum"),
        fullest=("utilisation", "max"),
        periods=("period", "nunique"),
    )
    table = pd.concat([limited, _unlimited(plan, limited)], ignore_index=True)
    if table.empty:
        return None
    table[["used", "capacity"]] = table[["used", "capacity"]].div(table.pop("periods").clip(lower=1), axis=0)
    table["use"] = table["used"] / table["capacity"]
    order = {(role.name, site): n for role in network.schema.roles for n, site in enumerate(network.sets[role.name])}
    roles = [role.name for role in network.schema.roles]
    ranks = [(roles.index(role), order[role, site]) for role, site in zip(table["role"], table["site"], strict=True)]
    table = table.iloc[sorted(range(len(table)), key=ranks.__getitem__)].reset_index(drop=True)
    table["role"] = [role_noun(network, role) for role in table["role"]]

    full = table[table["fullest"] >= FULL].drop_duplicates(SITE)
    if len(full):
        sentences = [f"A capacity is full at {listed(full['site'] + ' (' + full['role'] + ')', 10)}."]
    elif table["fullest"].notna().any():
        sentences = [f"No site is full: the fullest reaches {percent(table['fullest'].max())}."]
    else:
        sentences = ["No site has a capacity."]
    columns = [*SITE, "limit", "used", "capacity", "unit", "use"]
    if len(network.sets.get("period", ())) > 1:
        sentences.append("Amounts are those of an average period in which the site is open.")
    if ((table["fullest"] - table["use"]).abs() > 1e-6).any():
        sentences.append("“Fullest” is the highest use for any one product, period or scenario.")
        columns.append("fullest")
    return Answer(tuple(sentences), table[columns], {"use": SHARE, "fullest": SHARE})


def _unlimited(plan: Amounts, limited: pd.DataFrame) -> pd.DataFrame:
    """What each site with no capacity sends or, if that is more, receives."""
    network = plan.network
    lanes = plan.on(network.schema.legs)
    lanes["unit"] = lanes["leg"].map({leg.name: load_unit(network, leg) for leg in network.schema.legs})
    sides = [
        lanes.rename(columns={role: "role", site: "site"}).groupby([*SITE, "unit"], as_index=False)["load"].sum()
        for role, site in (("source", "from"), ("target", "to"))
    ]
    opened = plan.result.sites.rename(columns={"table": "role"})
    idle = opened[SITE].assign(unit=network.units.of("weight"), load=0.0)
    handled = pd.concat([*sides, idle]).sort_values("load", ascending=False, kind="stable").drop_duplicates(SITE)
    handled = handled[handled["role"] != CUSTOMERS].set_index(SITE)
    handled = handled[~handled.index.isin(limited.set_index(SITE).index)]
    periods = len(network.sets.get("period", ()))
    handled["periods"] = periods
    if "period" in opened:
        handled["periods"] = opened.groupby(SITE)["period"].nunique().reindex(handled.index, fill_value=periods)
    return handled.rename(columns={"load": "used"}).assign(limit="no limit").reset_index()


def about_limits(plan: Amounts) -> Answer:
    """Scenarios share one capacity, so its worth is the sum of what it gains in each.

    Capacities are in different units, so they are ranked by the worth of one percent more.
    """
    network = plan.network
    binding = _binding(plan.result)
    if binding.empty:
        return Answer(("No capacity binds.",))
    rows = _described(network, binding)
    rows[WORTH] = rows["marginal_value"]
    rows[WORTH_OF_A_PERCENT] = rows["marginal_value"] * rows["available"] / 100
    groups = rows.groupby(["where", "limit", "for", "unit"], sort=False)
    table = groups[[WORTH, WORTH_OF_A_PERCENT]].sum(skipna=False).reset_index()
    if len(scenarios := network.sets.get("scenario", ())) > 1 and "scenario" in rows:
        table.insert(3, "in scenarios", [_scenarios(each["scenario"], scenarios) for _, each in groups])
    table = table.sort_values([WORTH_OF_A_PERCENT, WORTH], ascending=False, kind="stable", ignore_index=True)

    sentences = [f"{counted(len(table), 'limit')} {'binds' if len(table) == 1 else 'bind'}."]
    unit = ""
    marginals = plan.result.tables.get(MARGINALS)
    if marginals is not None and len(marginals):
        goal = next(goal for goal in goals_of(plan.result) if goal.name == marginals["objective"].iloc[0])
        unit = network.units.of(goal.unit)
        best = table.iloc[0]
        if best[WORTH] > 0:
            what = ", ".join(filter(None, [f"{best['limit']} at {best['where']}", best["for"]]))
            verb = "lowers" if goal.sense == "min" else "raises"
            change = f"{verb} {goal_noun(goal)} by {amount(best[WORTH], unit, 3)}"
            counted_in = f", in {best['unit']}," if best["unit"] else ""
            sentences.append(f"For its size, the most valuable is {what}: one more unit{counted_in} {change}.")
            sentences.append("A worth is the rate for the first further unit, with the same sites and the best flows.")
        if (table[WORTH] == 0).any():
            sentences.append("A limit that is worth 0 on its own may still help when it is raised with others.")
    if table[WORTH].isna().any():
        sentences.append("Where the worth is blank, it was not computed.")
    return Answer(tuple(sentences), table, dict.fromkeys([WORTH, WORTH_OF_A_PERCENT], unit))


def _binding(result: Result) -> pd.DataFrame:
    """The capacities that are full or have a worth, with their `marginal_value` if it is known."""
    rows = result.capacities
    marginals = result.tables.get(MARGINALS)
    if marginals is None:
        return rows[rows["utilisation"] >= FULL].assign(marginal_value=float("nan"))
    as_text = {key: "str" for key in marginals if key in rows}
    rows = rows.astype(as_text).merge(marginals.drop(columns="objective").astype(as_text), how="outer")
    rows["available"] = rows["available"].fillna(0.0)  # a capacity of 0 has no row of its own
    return rows[(rows["utilisation"] >= FULL) | (rows["marginal_value"] > 0)]


def _scenarios(named: pd.Series, every: tuple[str, ...]) -> str:
    names = [name for name in every if name in set(named)]
    return "all" if len(names) in (0, len(every)) else listed(names, 4)


def _described(network: Network, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of capacities with their `role`, `site`, `where`, `limit`, `unit` and what they are `for`, in words."""
    known = {"table", "column", *SITE, "from", "to", "scenario", "marginal_value", *AMOUNTS}
    further = [str(key) for key in rows if key not in known]
    kinds = {key: _kind(network, *key) for key in set(zip(rows["table"], rows["column"], strict=True))}
    described = []
    for row in rows.to_dict("records"):
        cells: dict[Any, Any] = {key: cell for key, cell in row.items() if pd.notna(cell)}
        role, limit, unit = kinds[row["table"], row["column"]]
        role = cells.get("role", role)
        if "site" in cells:
            where = f"{cells['site']} ({role_noun(network, role)})"
        elif "from" in cells:
            where = f"{cells['from']} → {cells['to']}"
            limit = "lane capacity"
        else:
            where = "the whole network"
        what = ", ".join(told(key, [cells[key]]) for key in further if key in cells)
        described.append((role, cells.get("site", ""), where, limit, unit, what))
    words = pd.DataFrame(described, rows.index, [*SITE, "where", "limit", "unit", "for"], dtype="str")
    return pd.concat([rows.drop(columns=SITE, errors="ignore"), words], axis=1)


def _kind(network: Network, table: str, column: str) -> tuple[str, str, str]:
    """The role, the name and the unit of the capacities in one column."""
    if table == "settings":
        meaning = in_words(network, limit_column(network, table, column).meaning)
        return "", meaning[:1].lower() + meaning[1:], limit_unit(network, table, column)
    roles = [role.name for role in network.schema.roles]
    role = next((axis for axis in network.schema.table(table).axes if axis in roles), "")
    is_whole_site = table in ("sites", role, f"{role}_capacity")
    name = spaced(column) if is_whole_site or column != "capacity" else f"capacity for {spaced(table)}"
    return role, name, limit_unit(network, table, column)


def limit_column(network: Network, table: str, column: str) -> Column:
    columns = network.schema.settings if table == "settings" else table_specs(network.schema)[table].columns
    return next(each for each in columns if each.name == column)


def limit_unit(network: Network, table: str, column: str) -> str:
    axes = () if table == "settings" else network.schema.table(table).axes
    own = network.units.of(limit_column(network, table, column).unit)
    return next((NOT_PRODUCTS[axis] for axis in axes if axis in NOT_PRODUCTS), own)
