"""Who serves whom, and from how far."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from ..network import Network
from .amounts import CUSTOMERS, Amounts, chances, load_unit
from .answer import Answer
from .coverage import SERVED
from .words import SHARE, amount, counted, figure, listed, percent, spaced

MOST_BANDS = 6
MOST_SERVERS = 12  # with a sentence each


def about_lanes(plan: Amounts) -> Answer:
    """The lanes to customers come first, then those from them, and then the rest."""
    network = plan.network
    legs = sorted(network.schema.legs, key=lambda leg: (leg.target != CUSTOMERS, leg.source != CUSTOMERS))
    lanes = plan.on(legs)
    if lanes.empty:
        return Answer(("Nothing moves.",))
    rank = lanes["leg"].map({leg.name: n for n, leg in enumerate(legs)})
    hubs = lanes["from"].mask(lanes["source"] == CUSTOMERS, lanes["to"])
    lanes = lanes.assign(rank=rank, hub=hubs).sort_values(["rank", "hub", "load"], ascending=[True, True, False])

    sentences = []
    ways = ("target", "to", "serves", "serve"), ("source", "from", "collects from", "collect from")
    for end, other, one_does, many_do in ways:
        served = lanes[(lanes[end] == CUSTOMERS) & (lanes["load"] > 0)].groupby("hub", sort=False)[other].unique()
        if len(served) > MOST_SERVERS:
            customers = counted(served.explode().nunique(), "customer")
            sentences.append(f"{len(served):,} sites {many_do} {customers}.")
        else:
            sentences += [f"{hub} {one_does} {listed(customers, 8)}." for hub, customers in served.items()]

    units = lanes["leg"].map({leg.name: load_unit(network, leg) for leg in legs})
    table = lanes[["leg", "from", "to", "load", "distance", "cost"]].assign(leg=lanes["leg"].map(spaced))
    table["cost by load"] = lanes["cost"] / lanes["load"].where(lanes["load"] > 0)
    of_columns = {"distance": network.units.of("distance"), "cost": plan.money, "cost by load": per(plan.money, "")}
    if units.nunique() > 1:
        table.insert(4, "unit", units)
    else:
        of_columns |= {"load": units.iloc[0], "cost by load": per(plan.money, units.iloc[0])}
    if network.settings.get("interest_rate") and len(network.sets.get("period", ())) > 1:
        sentences.append("The costs of the lanes are discounted.")
    return Answer(tuple(sentences), table.reset_index(drop=True), of_columns)


def per(money: str, unit: str) -> str:
    return f"{money}/{unit or 'unit'}" if money else f"per {unit or 'unit'}"


def about_service(plan: Amounts) -> Answer | None:
    """The deliveries to customers or, in a network that has none, the collections from them."""
    network = plan.network
    legs = network.schema.legs
    lanes = plan.on(leg for leg in legs if leg.target == CUSTOMERS)
    if not any(leg.target == CUSTOMERS for leg in legs):
        lanes = plan.on(leg for leg in legs if leg.source == CUSTOMERS)
        return about_bands(network, [], lanes["distance"], lanes["load"], 0.0, "Returns") if len(lanes) else None
    wanted = _demand(plan)
    if not wanted["demand"].any():
        return None
    short = wanted["short"].sum()
    served = 1 - short / wanted["demand"].sum()
    sentences = [f"{percent(served)} of the demand is served." if short else "All demand is served."]
    answer = about_bands(network, [*sentences, *who_goes_short(wanted)], lanes["distance"], lanes["load"], short)
    return replace(answer, shares={SERVED: served})


def who_goes_short(wanted: pd.DataFrame) -> list[str]:
    """From the `demand` of each `site`, and what of it is `short`."""
    totals = wanted.groupby("site", observed=True)[["demand", "short"]].sum()
    shares = (totals["short"] / totals["demand"])[totals["short"] > 0].sort_values(ascending=False, kind="stable")
    names = [f"{site} ({percent(share)})" for site, share in shares.items()]
    return [f"Going short, by share of their own demand: {listed(names, 8)}."] if names else []


def _demand(plan: Amounts) -> pd.DataFrame:
    """The expected `demand` and `short` of each row of the table `demand`, where a model has one."""
    network = plan.network
    if "demand" not in network.table_names() or "demand" not in (table := network.expanded("demand")):
        return pd.DataFrame(columns=["site", "demand", "short"])
    flows = plan.result.flows.rename(columns={"to": "site"})
    flows = flows[flows["leg"].isin([leg.name for leg in network.schema.legs if leg.target == CUSTOMERS])]
    keys = list(network.schema.key_columns(network.schema.table("demand").axes))
    received = flows.groupby(keys, as_index=False)["quantity"].sum()
    table = table[[*keys, "demand"]].merge(received, how="left", on=keys).fillna({"quantity": 0.0})
    short = table["demand"] - table["quantity"]
    short = short.where(short > 1e-6 * table["demand"], 0.0)
    weights = chances(network, table)
    return table.assign(demand=weights * table["demand"], short=weights * short)


def about_bands(
    network: Network, sentences: list[str], distance: pd.Series, load: pd.Series, short: float, what: str = "Deliveries"
) -> Answer:
    """The share of the loads that travels within each band of distance. What is `short` does not travel."""
    is_known = distance.notna()
    if load[is_known].sum() == 0:
        return Answer(tuple(sentences))
    unit = network.units.of("distance")
    mean = np.average(distance[is_known], weights=load[is_known])
    longest = distance[is_known & (load > 0)].max()
    travel = f"{what} travel {amount(mean, unit, 3)} on average, by load, and {amount(longest, unit, 3)} at most."

    rows = []
    start = -math.inf
    for end in _band_ends(longest):
        band = f"up to {figure(end)}" if start < 0 else f"{figure(start)} to {figure(end)}"
        rows.append((band, load[(distance > start) & (distance <= end)].sum()))
        start = end
    others = ("distance not given", load[~is_known].sum()), ("not served", short)
    table = pd.DataFrame([*rows, *(row for row in others if row[1] > 0)], columns=["distance", "load"])
    table["share"] = table["load"] / table["load"].sum()
    table["cumulative share"] = table["share"].cumsum()
    units = {"distance": unit, "load": network.units.of("weight"), "share": SHARE, "cumulative share": SHARE}
    return Answer((*sentences, travel), table, units)


def _band_ends(longest: float) -> np.ndarray:
    """Round figures, at even steps."""
    if longest == 0:
        return np.zeros(1)
    power = 10.0 ** math.floor(math.log10(longest / MOST_BANDS))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10, 20) if power * factor * MOST_BANDS >= longest)
    ends = step * np.arange(1, MOST_BANDS + 1)
    return ends[: np.searchsorted(ends, longest) + 1]
