"""What is allowed in the tables, and yet is unlikely to be meant."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....files.names import some
from ....network.cells import among, distinct, looked_up, totals
from ..chains import Chains
from ..structure import SITE, Structure, at_receiver, at_sender
from .sheets import Tables


@dataclass(frozen=True)
class Trap:
    table: str
    cause: str
    is_fatal: bool = False  # no plan can exist


def find_traps(tables: Tables, structure: Structure, chains: Chains) -> Iterator[Trap]:
    yield from _unused(structure)
    yield from _out_of_reach(structure, chains)
    yield from _without_effect(tables, structure)
    yield from _contradictions(structure)


def _unused(structure: Structure) -> Iterator[Trap]:
    legs = structure.legs
    roles = structure.roles["role"]
    for role in roles[~roles.isin(legs["from_role"]) & ~roles.isin(legs["to_role"])]:
        yield Trap("legs", f"no leg touches the role {role!r}, so nothing can reach or leave its sites")
    has_lanes = legs["leg"].isin(structure.lanes["leg"])
    priced = structure.carried.dropna(subset=["rate", "unit_cost"], how="all")
    for leg in legs["leg"][~has_lanes]:
        why = "it has no rate or unit_cost, and no lane on a rate card"
        if (priced["leg"] == leg).any():
            why = "each pair of its sites is closed, unlisted, past its max_distance, or one site twice"
        yield Trap("legs", f"the leg {leg!r} has no lane: {why}")
    for leg in legs["leg"][has_lanes & ~legs["leg"].isin(structure.flows["leg"])]:
        cause = "its senders can get none of its products, or its receivers can do nothing with them"
        yield Trap("legs", f"the leg {leg!r} can carry nothing: {cause}")
    processes = structure.recipes["process"].drop_duplicates()
    for process in processes[~processes.isin(structure.runs["process"])]:
        yield Trap("recipes", f"nobody can run the process {process!r}. The table processes says who can")


def _out_of_reach(structure: Structure, chains: Chains) -> Iterator[Trap]:
    sources = [structure.supply, structure.initial, at_receiver(chains.collections)]
    sinks = [structure.disposal, structure.initial, at_sender(chains.deliveries)]
    stranded = chains.stranded(sinks)
    fed = chains.without(stranded).fed_by(sources)
    served = at_receiver(chains.deliveries[among(at_sender(chains.deliveries), fed)])
    demand = structure.demand[~among(structure.demand, served)]
    for product, cells in demand.groupby("product", observed=True):
        places = some(cells["site"].unique())
        why = "no lane leads there from a site that can have it"
        if not (fed["product"] == product).any():
            why = "no site can supply it, make it or collect it"
            if len(stranded) and (chains.fed_by(sources)["product"] == product).any():
                why = _why_stopped(stranded, chains)
        cause = f"{product!r} is demanded at {places}, and nothing can bring it there: {why}"
        is_required = np.isinf(cells["shortage_cost"]) | _is_needed_for("min_served", structure, cells, served)
        yield Trap("demand", cause, bool(is_required.any()))

    drained = chains.drained_by(sinks)
    taken = at_sender(chains.collections[among(at_receiver(chains.collections), drained)])
    returns = structure.returns[~among(structure.returns, taken)]
    for product, cells in returns.groupby("product", observed=True):
        places = some(cells["site"].unique())
        cause = f"{product!r} comes back at {places}, and no chain can take it to a disposal or a customer"
        is_sure = (cells["amount"] > 0) | np.isinf(structure.demand["shortage_cost"]).all()
        table = "returns" if cells["amount"].any() else "return_rates"
        is_required = np.isinf(cells["leave_cost"]) | _is_needed_for("min_collected", structure, cells, taken)
        yield Trap(table, cause, bool((is_required & is_sure).any()))


def _why_stopped(stranded: pd.DataFrame, chains: Chains) -> str:
    """An output that no process takes is the root: the others are stranded for its sake."""
    is_taken = among(stranded, chains.recipes.loc[chains.recipes["input"] > 0, ["product"]])
    first = (stranded if is_taken.all() else stranded[~is_taken]).iloc[0]
    return (
        f"the process {first['process']!r} gives {first['product']!r} at {first['site']}, "
        "and no chain can take that to a disposal or a customer"
    )


def _is_needed_for(floor: str, structure: Structure, cells: pd.DataFrame, reached: pd.DataFrame) -> np.ndarray:
    """Whether a product has this floor, and no customer within reach who could make it up."""
    return (looked_up(cells, structure.products, floor, 0) > 0) & ~among(cells, reached[["product"]])


def _without_effect(tables: Tables, structure: Structure) -> Iterator[Trap]:
    for name in "supply", "disposal", "processes", "stock":
        what = "process" if name == "processes" else "product"
        if len(tables.every(what)) < 2:
            continue
        layers = tables.layers[name]
        rows = layers.rows
        allowed = layers.cells(rows[rows[what].notna()], structure.sites)
        roles = rows["role"][~rows["role"].isin(allowed["role"])]
        sites = rows["site"][rows["role"].isin(allowed["role"]) & ~among(rows, allowed)].dropna()
        if idle := some(map(repr, [*roles.unique(), *sites.unique()])):
            yield Trap(name, f"the rows for {idle} name no {what}, and there are several, so they allow nothing")
    lags = structure.return_rates["lag"]
    if len(lags) and lags.min() >= len(structure.periods):
        yield Trap("return_rates", "every lag ends after the last period, so nothing comes back in time to count")
    if structure.demand.empty and structure.returns.empty:
        yield Trap("demand", "nothing is demanded and nothing comes back, so nothing has to move")


def _contradictions(structure: Structure) -> Iterator[Trap]:
    sizes = structure.sizes
    for site in sizes["site"][sizes["min_throughput"] > sizes["capacity"]].unique():
        yield Trap("sites", f"{site!r} has a min_throughput above its capacity, so it cannot be open in that size")
    can_open = distinct(sizes[sizes["status"] != "shut"], SITE)
    must_open = distinct(sizes[sizes["status"] == "open"], SITE)
    kinds = (
        ("roles", "role", structure.roles, structure.sites),
        ("groups", "group", structure.groups, structure.members),
    )
    for table, key, limits, members in kinds:
        faults = {
            "a min_open above its max_open": limits["min_open"] > limits["max_open"],
            "a min_open above the number of its sites that can open": (
                limits["min_open"] > totals(limits, members, among(members, can_open))
            ),
            "a max_open below the number of its sites that must stay open": (
                limits["max_open"] < totals(limits, members, among(members, must_open))
            ),
        }
        for fault, has_it in faults.items():
            for name in limits[key][has_it]:
                yield Trap(table, f"the {key} {name!r} has {fault}", is_fatal=True)
    legs = structure.legs
    for leg in legs["leg"][legs["min_share"] > legs["max_share"]]:
        yield Trap("legs", f"the leg {leg!r} has a min_share above its max_share, so its role can send nothing")


def optional_service(structure: Structure) -> Iterator[Trap]:
    """A market that costs nothing to miss, beside others, is meant to be optional."""
    kinds = (
        ("demand", structure.demand, "shortage_cost", "min_served", "need not deliver"),
        ("returns", structure.returns, "leave_cost", "min_collected", "need not collect"),
    )
    for table, cells, price, floor, outcome in kinds:
        is_optional = np.isfinite(cells[price]) & (looked_up(cells, structure.products, floor, 0) == 0)
        if not is_optional.all():
            is_optional &= cells[price] > 0
        if products := some(distinct(cells[is_optional], ["product"])["product"]):
            cause = f"where {price} is finite, the plan of least co2 or distance {outcome} any {products}"
            yield Trap(table, f"{cause}. Before you ask for those objectives, set {floor} in the table products")
