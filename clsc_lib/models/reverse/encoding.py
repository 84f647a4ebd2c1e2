"""What the searches work on. A genome is five permutations, each with a mark as its highest number.

The customers' gives the order in which they are served, and its mark how far routing favours time over cost.
Each kind of centre has one too: those before the mark are opened, and then as many more as the load needs.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ...errors import InputError, NoSolutionError
from ...formulation.network_problem import ENDLESS
from ...formulation.plan import Plan
from ...formulation.sums import sum_rows, widened
from ...heuristics.encoding import Encoding
from ...network import Network
from .decoder import DUST, OUTLETS, RESALE, SOURCES, TO_COLLECTION, TO_RECYCLING, TO_REPAIR, Arrays, Tables, decode
from .formulation import greatest_loads, unit_costs, unit_times
from .tables import CENTRES

TABLE_11 = {
    "crossover": "cycle",
    "population": 50,
    "mutation_probability": 0.2,
    "mutation": "swap",
    "iterations": 5,
    "crossover_probability": 0.9,
}
EVALUATIONS_A_GENE = 200
USE_SOLVE = "Use `solve`, with a time limit if the network is large, or `pareto`."


def encode(network: Network) -> Encoding:
    """Every genome of a network that is accepted here decodes to a feasible plan."""
    _refuse_closed_lanes(network)
    costs = unit_costs(network)
    blocks = {role: len(network.sets[role]) + 1 for role in ("customers", *CENTRES)}
    top = {kind: _top_capacity(network, kind) for kind in CENTRES}
    loads = greatest_loads(network)
    scrap = network.array("parts", "scrap_share") * loads["disposal"]
    spare = loads["disposal"] - scrap
    loads["disposal"] = scrap
    for kind in CENTRES:
        _check_cover(network, kind, top[kind], loads[kind])
    delivery, wanted = _plan_plants(network, costs, spare)
    tables = _tables(network, costs, np.cumsum([0, *blocks.values()]), top, loads, delivery, wanted)

    unread = _blank(network, tables)  # a search wants only the objectives, so all its calls share these

    def plan(genome: np.ndarray) -> Plan:
        flows, levels = _blank(network, tables)
        decode(np.array([genome], np.int64), tables, flows, levels)
        return _as_plan(network, flows, levels, delivery)

    return Encoding(
        "permutations",
        blocks,
        network.schema.goals,
        evaluate=lambda genomes: decode(genomes, tables, *unread),
        plan=plan,
        defaults={"nsga2": {"evaluations": EVALUATIONS_A_GENE * sum(blocks.values())}},
        presets={"paper": {"nsga2": TABLE_11}},
    )


def _blank(network: Network, tables: Tables) -> tuple[Arrays, Arrays]:
    """The flows and the levels for `decode` to fill."""
    flows = tuple(np.zeros_like(cost) for cost in tables.cost)
    levels = tuple(np.zeros(len(network.sets[kind]), np.int64) for kind in CENTRES)
    return flows, levels


def _as_plan(network: Network, flows: Arrays, levels: Arrays, delivery: np.ndarray) -> Plan:
    plan = Plan()
    every_level = np.arange(len(network.sets["level"]))
    for kind, chosen in zip(CENTRES, levels, strict=True):
        plan.open[kind] = (chosen[:, None] == every_level).astype(float)

    lanes = [flow.transpose(2, 3, 1, 0) for flow in flows]  # (from, to, item, scenario)
    recovery, supply = np.split(lanes[SOURCES].swapaxes(0, 1), network.shape("recycling"))
    disposal, part_sale = np.split(lanes[OUTLETS], network.shape("disposal"), axis=1)
    plan.flows = {
        "return": lanes[TO_COLLECTION],
        "repair": lanes[TO_REPAIR],
        "recycling": lanes[TO_RECYCLING],
        "resale": lanes[RESALE],
        "delivery": delivery,
        "recovery": recovery,
        "disposal": disposal,
        "part_sale": part_sale,
        "supply": supply,
    }
    return plan


def _refuse_closed_lanes(network: Network) -> None:
    for leg in network.schema.legs:
        closed = np.argwhere(~network.may_flow(leg))
        if len(closed):
            source, target = closed[0, :2]
            lane = f"{network.sets[leg.source][source]} to {network.sets[leg.target][target]}"
            raise InputError(f"A search needs every lane open, and the {leg.name} lane {lane} is closed. {USE_SOLVE}")


def _top_capacity(network: Network, kind: str) -> np.ndarray:
    capacity = network.array(f"{kind}_capacity", "capacity")
    top = capacity.max(axis=1)
    is_top = (capacity == top[:, None]).all(axis=(2, 3))  # (site, level)
    lacking = np.flatnonzero(~is_top.any(axis=1))
    if len(lacking):
        site = lacking[0]
        raise InputError(
            f"A search needs a level of each centre that is largest for every {CENTRES[kind][1]} and scenario. "
            f"In {kind}_capacity, {network.sets[kind][site]} has none. {USE_SOLVE}"
        )
    return top


def _check_cover(network: Network, kind: str, top: np.ndarray, load: np.ndarray) -> None:
    room = top.sum(axis=0)
    overloaded = np.argwhere(load > room * (1 + DUST))
    if len(overloaded):
        item, scenario = overloaded[0]
        what = f"{network.sets[CENTRES[kind][1]][item]} in scenario {network.sets['scenario'][scenario]}"
        raise NoSolutionError(
            f"The network is infeasible: all {kind} centres together take {room[item, scenario]:,.6g} of {what}, "
            f"and {load[item, scenario]:,.6g} must go there. `solve` gives the whole diagnosis."
        )


def _plan_plants(network: Network, costs: dict[str, np.ndarray], spare: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One plan for the plants, whatever the design: their deliveries, and the parts that these take.

    It is an LP in which the `spare` recovered parts are one pool, priced as from each plant's best recycling centre.
    No design changes the size of that pool, so the plan can always be supplied.
    """
    data = network.array
    needed = data("bill_of_materials", "needed")
    lost_sale = costs["part_sale"].min(axis=1, keepdims=True)
    making = costs["delivery"].min(axis=1)
    pooling = (costs["recovery"] - lost_sale).min(axis=0)
    buying = costs["supply"]
    prices = np.concatenate([making.ravel(), pooling.ravel(), buying.ravel()])

    # The number of each variable's column.
    made = np.arange(making.size).reshape(making.shape)  # (plant, product, scenario)
    pooled = made.size + np.arange(pooling.size).reshape(pooling.shape)  # (plant, part, scenario)
    bought = made.size + pooled.size + np.arange(buying.size).reshape(buying.shape)  # (supplier, plant, part, scenario)

    def rows(shape: tuple[int, ...], *terms: tuple[Any, np.ndarray]) -> sparse.csr_array:
        return widened(sum_rows(shape, *terms), len(prices))

    # `rows` sums over the axes that come last.
    from_suppliers = np.moveaxis(bought, 0, -1)
    all_pooled = np.moveaxis(pooled, 0, -1)
    all_bought = np.moveaxis(from_suppliers, 0, -1)
    supply = data("suppliers", "capacity")
    limits = [
        (rows(pooled.shape, (1, pooled), (1, from_suppliers)), data("plants", "capacity")),
        (rows(spare.shape, (-1, all_pooled), (-1, all_bought)), -data("parts", "demand")),
        (rows(spare.shape, (1, all_pooled)), spare),
        (rows(supply.shape, (1, np.moveaxis(bought, 1, -1))), supply),
    ]
    built_in = (-needed.transpose(1, 2, 0), made.transpose(0, 2, 1)[:, None])
    balance = rows(pooled.shape, (1, pooled), (1, from_suppliers), built_in)
    bounds = np.tile([0, np.inf], (len(prices), 1))
    partless = ~needed.any(axis=1)
    bounds[made[:, partless], 1] = 0
    sides = np.concatenate([most.ravel() for _, most in limits])
    is_limit = np.isfinite(sides)
    found = linprog(
        prices,
        sparse.vstack([matrix for matrix, _ in limits], format="csr")[is_limit],
        sides[is_limit],
        balance,
        np.zeros(pooled.size),
        bounds,
    )
    if found.status == 2:
        raise NoSolutionError(
            "The network is infeasible: the plants cannot meet the demand for parts. `solve` gives the whole diagnosis."
        )
    if found.status == 3:
        raise NoSolutionError("There is no best cost: making products gains without limit. Give the plants a capacity.")
    if not found.success:
        raise InputError(f"A search could not plan the plants of this network: {found.message} {USE_SOLVE}")
    units = np.maximum(found.x[made], 0)
    delivery = np.zeros(costs["delivery"].shape)
    np.put_along_axis(delivery, costs["delivery"].argmin(axis=1, keepdims=True), units[:, None], axis=1)
    return delivery, np.einsum("fjt,jzt->fzt", units, needed)


def _tables(
    network: Network,
    costs: dict[str, np.ndarray],
    edges: np.ndarray,
    top: dict[str, np.ndarray],
    loads: dict[str, np.ndarray],
    delivery: np.ndarray,
    wanted: np.ndarray,
) -> Tables:
    def turned(values: np.ndarray, *order: int) -> np.ndarray:
        # A writable copy in C order: numba compiles anew for every other kind of array.
        copy = np.array(values.transpose(order or None), dtype=float, order="C")
        return np.nan_to_num(copy, copy=False, posinf=ENDLESS)  # the decoder multiplies capacities by 0

    data = network.array
    times = unit_times(network)
    lanes = {leg: costs[leg] for leg in ("return", "repair", "recycling", "resale")}
    lanes["sources"] = np.concatenate([costs["recovery"], costs["supply"]]).swapaxes(0, 1)
    lanes["outlets"] = np.concatenate([costs["disposal"], costs["part_sale"]], axis=1)
    lane_times = [np.broadcast_to(times.get(leg, 0), cost.shape) for leg, cost in lanes.items()]
    probability = data("scenarios", "probability")
    recovered = data("bill_of_materials", "recovered")
    sale = costs["part_sale"].min(axis=1)
    money = sum(network.lane_cost(leg).mean() for leg in times)
    time = sum(network.distance(leg).mean() for leg in times) * data("scenarios", "travel_time").mean()
    return Tables(
        edges=edges,
        cost=tuple(turned(cost, 3, 2, 0, 1) for cost in lanes.values()),
        time=tuple(turned(each, 3, 2, 0, 1) for each in lane_times),
        fixed_cost=tuple(turned(data(kind, "fixed_cost"), 0, 1) for kind in CENTRES),
        capacity=tuple(turned(data(f"{kind}_capacity", "capacity"), 3, 2, 0, 1) for kind in CENTRES),
        top=tuple(turned(top[kind]) for kind in CENTRES),
        load=tuple(turned(loads[kind]) for kind in CENTRES),
        probability=turned(probability),
        recycle_share=turned(data("scenarios", "recycle_share")),
        scrap_share=turned(data("parts", "scrap_share")),
        returns=turned(data("demand", "return_share") * data("demand", "demand")),
        recovered=turned(recovered, 2, 0, 1),
        sale=turned(sale),
        parts_sale=turned(np.einsum("mzt,jzt->mjt", sale, recovered)),
        supply=turned(data("suppliers", "capacity")),
        wanted=turned(wanted),
        making_cost=float(np.sum(probability * costs["delivery"] * delivery)),
        time_price=float(money / time) if money and time else 1.0,
    )
