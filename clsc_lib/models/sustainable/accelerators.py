"""What speeds up `sustainable` on HiGHS: presolve for its vehicles, cuts, and a local search."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...formulation import NetworkProblem
from ...formulation.network_problem import indices
from ...formulation.sums import flat_entries, sum_rows
from ...network import Network
from ...solving.accelerator import Accelerator, Task, unless_rewarded
from ...solving.control import Control
from ...solving.cuts import Cuts, add_cuts
from ...solving.primal_heuristics.local_search import local_search
from .formulation import THROUGHPUT, most_goods, return_shares
from .tables import CANDIDATES, LEGS, vehicles_of


def accelerators(problem: NetworkProblem) -> list[Accelerator]:
    network = problem.network
    at = problem.columns()
    loads = _loads(network)
    holds = _vehicle_room(network)
    vehicles = np.concatenate([at.other[vehicles_of(leg)].ravel() for leg in holds])
    sites = np.concatenate([is_open.ravel() for is_open in at.open.values()])
    return [
        smaller_vehicles(problem, holds),
        add_cuts([*covers(problem, loads), *whole_loads(problem, holds)]),
        cheapest_vehicles(problem, holds),
        # Some optimum has no idle lane and no idle site, unless something rewards them, as jobs do.
        unless_rewarded(vehicles, add_cuts(lanes_need_sites(problem))),
        unless_rewarded(np.append(vehicles, sites), add_cuts(sites_need_lanes(problem, loads))),
        local_search(problem),
    ]


def _loads(network: Network) -> dict[str, np.ndarray]:
    """What each leg carries in all, by scenario. For supply, the least."""
    demand = network.array("demand", "demand")
    loads = {"delivery": demand.sum(axis=0)}
    loads["return"] = (network.array("demand", "return_rate") * demand).sum(axis=0)
    for leg, share in return_shares(network).items():
        loads[leg] = share * loads["return"]
    loads["remanufactured"] = loads["remanufacture"]
    loads["recycled"] = loads["recycle"]
    loads["salvage"] = network.settings["salvage_share"] * loads["disposal"]
    loads["shipment"] = np.maximum(loads["delivery"] - loads["remanufactured"], 0)
    least_input = loads["shipment"] / (1 - network.array("technologies", "waste").min())
    loads["supply"] = np.maximum(least_input - loads["recycled"], 0)
    return loads


def _vehicle_room(network: Network) -> dict[str, np.ndarray]:
    """What each vehicle can carry on each lane of each leg: (from, to, scenario, vehicle)."""
    holds = {}
    for leg, (sent, taken) in _ends(network).items():
        most = np.minimum(sent.max(axis=1)[:, None], taken.max(axis=1))
        holds[leg] = np.minimum(most[..., None], network.array("vehicles", "capacity"))
    return holds


def _ends(network: Network) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """The most that each leg's senders can send on it and its receivers take, by (site, technology, scenario)."""
    data = network.array
    loads = _loads(network)
    room = {role: data(role, "capacity").reshape(len(network.sets[role]), -1, 1) for role in ("suppliers", *CANDIDATES)}
    room = {role: np.minimum(capacity, most_goods(network)) for role, capacity in room.items()}  # 0 × inf has no value
    output = np.minimum(room["plants"], loads["shipment"])
    intake = output / (1 - data("technologies", "waste"))[:, None]
    demand = data("demand", "demand")[:, None]
    shares = return_shares(network)
    ends = {
        "supply": (room["suppliers"], intake),
        "shipment": (output, room["distribution"]),
        "delivery": (room["distribution"], demand),
        "return": (data("demand", "return_rate")[:, None] * demand, room["collection"]),
        "remanufacture": (shares["remanufacture"] * room["collection"], room["remanufacturing"]),
        "recycle": (shares["recycle"] * room["collection"], room["recycling"]),
        "disposal": (shares["disposal"] * room["collection"], room["disposal"]),
        "remanufactured": (room["remanufacturing"], room["distribution"]),
        "recycled": (room["recycling"], intake),
        "salvage": (network.settings["salvage_share"] * room["disposal"], np.full_like(room["suppliers"], np.inf)),
    }
    totals = loads | {"supply": loads["shipment"] / (1 - data("technologies", "waste").max())}
    return {
        leg: (np.minimum(source, totals[leg]), np.minimum(target, totals[leg]))
        for leg, (source, target) in ends.items()
    }


def _beaten(holds: np.ndarray, price: np.ndarray) -> np.ndarray:
    """Which vehicles on a lane carry no more than a cheaper one, or than an earlier one of the same price."""
    order = np.argsort(price, axis=2, kind="stable")
    room = np.take_along_axis(holds.max(axis=2), order, axis=2)
    beaten = np.zeros(price.shape, dtype=bool)
    best_cheaper = np.maximum.accumulate(room, axis=2)[:, :, :-1]
    np.put_along_axis(beaten, order[:, :, 1:], room[:, :, 1:] <= best_cheaper, axis=2)
    return beaten


def cheapest_vehicles(problem: NetworkProblem, holds: dict[str, np.ndarray]) -> Accelerator:
    """Drop the vehicles that are beaten, on each leg where a single sum tells them apart."""
    at = problem.columns()

    def drop(task: Task, control: Control) -> Task:
        form = task.form
        for leg, room in holds.items():
            columns = at.other[vehicles_of(leg)]
            sums = task.stakes.on(columns)
            if sums.shape[0] == 1:
                form = form.fixed(columns[_beaten(room, sums.toarray().reshape(columns.shape))], 0.0)
        return replace(task, form=form)

    return drop


def smaller_vehicles(problem: NetworkProblem, holds: dict[str, np.ndarray]) -> Accelerator:
    """Cut each vehicle's capacity to what its lane can carry: the same plans, and a dearer relaxation."""
    at = problem.columns()
    groups = []
    for leg, room in holds.items():
        lanes = indices(problem.rows[f"{leg} vehicle capacity (26-35)"].rows).reshape(*room.shape[:3], 1)
        groups.append((room, lanes, at.other[vehicles_of(leg)][:, :, None]))
    room, rows, columns = flat_entries(groups)

    def cut(task: Task, control: Control) -> Task:
        entries = np.maximum(task.form.matrix[rows, columns], -room / task.scaled.rows[rows])
        return replace(task, form=task.form.with_entries(rows, columns, entries))

    return cut


def covers(problem: NetworkProblem, loads: dict[str, np.ndarray]) -> Iterator[Cuts]:
    """Each role needs enough capacity, and so at least as many sites as if it took the largest."""
    network = problem.network
    at = problem.columns()
    for role, (leg, _) in THROUGHPUT.items():
        load = loads[leg].max()
        capacity = np.minimum(network.array(role, "capacity"), load)
        largest = np.sort(capacity.reshape(len(capacity), -1).max(axis=1))[::-1]
        fewest = np.sum(np.cumsum([0, *largest]) < load * (1 - 1e-9))
        yield sum_rows((), (capacity, at.open[role])), load
        yield sum_rows((), (1, at.open[role])), float(fewest)


def lanes_need_sites(problem: NetworkProblem) -> Iterator[Cuts]:
    """A lane has a vehicle only if both its ends are open."""
    at = problem.columns()
    for leg in LEGS:
        vehicles = at.other[vehicles_of(leg.name)]
        if leg.source in at.open:
            yield sum_rows(vehicles.shape[:2], (1, at.open[leg.source][:, None]), (-1, vehicles)), 0.0
        if leg.target in at.open:
            yield sum_rows(vehicles.shape[:2], (1, at.open[leg.target][None]), (-1, vehicles)), 0.0


def sites_need_lanes(problem: NetworkProblem, loads: dict[str, np.ndarray]) -> Iterator[Cuts]:
    """A site at work has a lane in, and a lane on each leg out that carries anything."""
    at = problem.columns()
    for role, is_open in at.open.items():
        ways_in = [at.other[vehicles_of(leg.name)].swapaxes(0, 1) for leg in LEGS if leg.target == role]
        ways_out = [[at.other[vehicles_of(leg.name)]] for leg in LEGS if leg.source == role and loads[leg.name].any()]
        for lanes in ways_in, *ways_out:
            yield sum_rows(is_open.shape[:1], (-1, is_open), *((1, each) for each in lanes)), 0.0


def whole_loads(problem: NetworkProblem, holds: dict[str, np.ndarray]) -> Iterator[Cuts]:
    """A site with room for 430 needs a whole third vehicle of 200 for the last 30: mixed-integer rounding."""
    network = problem.network
    at = problem.columns()
    ends = _ends(problem.network)
    load = network.array("vehicles", "capacity")[network.array("vehicles", "rate").argmin()]

    def rounded(amount: np.ndarray, rest: np.ndarray) -> np.ndarray:
        return amount // load * rest + np.minimum(amount % load, rest)

    if not 0 < load < np.inf:
        return
    for leg in LEGS:
        for end, role in enumerate((leg.source, leg.target)):
            if role not in at.open:
                continue
            # The axes from here on are (site, scenario, what is summed).
            most = ends[leg.name][end].swapaxes(1, 2)
            room = np.moveaxis(holds[leg.name], (end, 2), (0, 1))
            flows = np.moveaxis(at.flows[leg.name], (end, -1), (0, 1))
            vehicles = np.moveaxis(at.other[vehicles_of(leg.name)], end, 0)[:, None]
            is_open = at.open[role].reshape(len(most), 1, -1)
            # Any rest is valid. The one that counts is that of the technology that a relaxation will take.
            worth = network.array(role, "capacity") / np.maximum(network.array(role, "fixed_cost"), 1e-100)
            rest = np.take_along_axis(most, worth.reshape(is_open.shape).argmax(axis=2, keepdims=True), axis=2) % load
            terms = (rounded(room, rest[..., None]), vehicles), (most - rounded(most, rest), is_open), (-1, flows)
            yield sum_rows(most.shape[:2], *terms)[np.flatnonzero(most.max(axis=2) > load)], 0.0
