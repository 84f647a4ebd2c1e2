"""What is allowed in the tables, and yet is unlikely to be meant."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....files.names import some
from ....network.cells import among, distinct, looked_up
from ..chains import Chains
from ..structure import Structure, at_receiver, at_sender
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
    yield from _optional_service(structure)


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
    fed = chains.fed_by([structure.supply, structure.initial, at_receiver(chains.collections)])
    served = at_receiver(chains.deliveries[among(at_sender(chains.deliveries), fed)])
    demand = structure.demand[~among(structure.demand, served)]
    for product, cells in demand.groupby("product", observed=True):
        places = some(cells["site"].unique())
        why = "no lane leads there from a site that can have it"
        if not (fed["product"] == product).any():
            why = "no site can supply it, make it or collect it"
        cause = f"{product!r} is demanded at {places}, and nothing can bring it there: {why}"
        yield Trap("demand", cause, bool(np.isinf(cells["shortage_cost"]).any()))

    drained = chains.drained_by([structure.disposal, structure.initial, at_sender(chains.deliveries)])
    taken = at_sender(chains.collections[among(at_receiver(chains.collections), drained)])
    returns = structure.returns[~among(structure.returns, taken)]
    for product, cells in returns.groupby("product", observed=True):
        places = some(cells["site"].unique())
        cause = f"{product!r} comes back at {places}, and no chain can take it to a disposal or a customer"
        is_sure = (cells["amount"] > 0) | np.isinf(structure.demand["shortage_cost"]).all()
        table = "returns" if cells["amount"].any() else "return_rates"
        yield Trap(table, cause, bool((np.isinf(cells["leave_cost"]) & is_sure).any()))


def _without_effect(tables: Tables, structure: Structure) -> Iterator[Trap]:
    granted = {"supply": structure.supply, "disposal": structure.disposal, "processes": structure.runs}
    for name, cells in granted.items():
        what = "process" if name == "processes" else "product"
        rows = tables.layers[name].rows
        for role in rows["role"][~among(rows[["role"]], cells)].unique():
            yield Trap(name, f"the rows for {role!r} name no {what}, and there are several, so they allow nothing")
    if structure.demand.empty and structure.returns.empty:
        yield Trap("demand", "nothing is demanded and nothing comes back, so nothing has to move")


def _contradictions(structure: Structure) -> Iterator[Trap]:
    sizes = structure.sizes
    for site in sizes["site"][sizes["min_throughput"] > sizes["capacity"]].unique():
        yield Trap("sites", f"{site!r} has a min_throughput above its capacity, so it cannot be open in that size")
    for table, key, frame in ("roles", "role", structure.roles), ("groups", "group", structure.groups):
        for name in frame[key][frame["min_open"] > frame["max_open"]]:
            yield Trap(table, f"the {key} {name!r} has a min_open above its max_open", is_fatal=True)
    legs = structure.legs
    for leg in legs["leg"][legs["min_share"] > legs["max_share"]]:
        yield Trap("legs", f"the leg {leg!r} has a min_share above its max_share, so its role can send nothing")


def _optional_service(structure: Structure) -> Iterator[Trap]:
    """Only where everything is optional is the least CO2 or distance to do nothing at all."""
    kinds = (
        ("demand", structure.demand, "shortage_cost", "min_served", "serves nobody"),
        ("returns", structure.returns, "leave_cost", "min_collected", "collects nothing"),
    )
    for table, cells, price, floor, outcome in kinds:
        is_optional = np.isfinite(cells[price]) & (looked_up(cells, structure.products, floor, 0) == 0)
        if len(cells) and is_optional.all() and (table == "demand" or structure.demand.empty):
            products = some(distinct(cells, ["product"])["product"])
            cause = f"with a finite {price}, the plan of least co2 or distance {outcome}"
            yield Trap(table, f"{cause}. Before you ask for those, give {products} a {floor} in the table products")
