"""Where the returns end up, followed from role to role along the legs that carry them."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ..network.schema import Leg
from .amounts import CUSTOMERS, NOT_PRODUCTS, Amounts
from .answer import Answer
from .words import SHARE, amount, percent, role_noun

DUST = 1e-6  # of what a role receives


def about_returns(plan: Amounts) -> Answer | None:
    network = plan.network
    totals = plan.lanes.groupby("leg")["load"].sum()
    loads = {leg: totals[leg.name] for leg in network.schema.legs if leg.reverse and totals.get(leg.name, 0) > 0}
    collected = sum(load for leg, load in loads.items() if leg.source == CUSTOMERS)
    if not collected:
        return None
    ends = _ends(loads, (CUSTOMERS,), 1.0)
    rows = [(" → ".join(role_noun(network, role) for role in path[1:]), share) for path, share in ends]
    table = pd.DataFrame(rows, columns=["route", "share"]).groupby("route", as_index=False).sum()
    table = table.sort_values("share", ascending=False, kind="stable", ignore_index=True)
    table.insert(1, "load", table["share"] * collected)
    unit = network.units.of("weight")
    route, _, share = table.iloc[0]
    sentences = [
        f"The returns that are collected come to {amount(collected, unit or 'units')}.",
        f"The largest part, {percent(share)}, ends at {route.rpartition(' → ')[2]}.",
    ]
    if any(map(_carries_parts, loads)):
        sentences.append("What is taken apart is split as its parts are, by their number.")
    return Answer(tuple(sentences), table, {"load": unit, "share": SHARE})


def _ends(loads: dict[Leg, float], path: tuple[str, ...], share: float) -> Iterator[tuple[tuple[str, ...], float]]:
    """Each way on from the last role of a path, with its share. What a role does not send on, it keeps."""
    role = path[-1]
    onward = {leg: load for leg, load in loads.items() if leg.source == role and leg.target not in path}
    sent = sum(onward.values())
    received = sum(load for leg, load in loads.items() if leg.target == role)
    whole = sent if any(map(_carries_parts, onward)) else max(sent, received)
    if not onward:
        yield path, share
    elif sent < (1 - DUST) * whole:
        yield path, share * (1 - sent / whole)
    for leg, load in onward.items():
        yield from _ends(loads, (*path, leg.target), share * load / whole)


def _carries_parts(leg: Leg) -> bool:
    return any(axis in NOT_PRODUCTS for axis in leg.axes)
