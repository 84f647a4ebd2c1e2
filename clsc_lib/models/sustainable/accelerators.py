"""What `sustainable` adds to the accelerators of every network: presolve and cuts for its vehicles."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...formulation import NetworkProblem
from ...formulation.network_problem import indices
from ...formulation.sums import flat_entries, sum_rows
from ...network import Network
from ...solving.accelerator import Accelerator, Task, unless_rewarded
from ...solving.control import Control
from ...solving.cuts import Declared, add_cuts
from ...solving.presolve.dominance import undominated
from .formulation import most_goods, return_shares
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
        *(undominated(at.other[vehicles_of(leg)], (2,), merits=room.max(axis=2)) for leg, room in holds.items()),
        # Some optimum has no idle lane and no idle site, unless something rewards them, as jobs do.
        unless_rewarded(vehicles, add_cuts(lanes_need_sites(problem), lazy=True)),
        unless_rewarded(np.append(vehicles, sites), add_cuts(sites_need_lanes(problem, loads))),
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
    data = network.array
    loads = _loads(network)
    room = {role: data(role, "capacity").reshape(len(network.sets[role]), -1, 1) for role in ("suppliers", *CANDIDATES)}
    room = {role: np.minimum(capacity, most_goods(network)) for role, capacity in room.items()}  # 0 × inf has no value
    output = np.minimum(room["plants"], loads["shipment"])
    intake = output / (1 - data("technologies", "waste"))[:, None]
    demand = data("demand", "demand")[:, None]
    shares = return_shares(network)
    # The most that each leg's senders can send on it and its receivers take, by (site, technology, scenario).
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
    holds = {}
    for leg, (sent, taken) in ends.items():
        on_lane = np.minimum(sent.max(axis=1)[:, None], taken.max(axis=1))
        most = np.minimum(on_lane, totals[leg])
        holds[leg] = np.minimum(most[..., None], data("vehicles", "capacity"))
    return holds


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


def lanes_need_sites(problem: NetworkProblem) -> Iterator[Declared]:
    """A lane has a vehicle only if both its ends are open."""
    at = problem.columns()
    for leg in LEGS:
        vehicles = at.other[vehicles_of(leg.name)]
        if leg.source in at.open:
            yield sum_rows(vehicles.shape[:2], (1, at.open[leg.source][:, None]), (-1, vehicles)), 0.0
        if leg.target in at.open:
            yield sum_rows(vehicles.shape[:2], (1, at.open[leg.target][None]), (-1, vehicles)), 0.0


def sites_need_lanes(problem: NetworkProblem, loads: dict[str, np.ndarray]) -> Iterator[Declared]:
    """A site at work has a lane in, and a lane on each leg out that carries anything."""
    at = problem.columns()
    for role, is_open in at.open.items():
        ways_in = [at.other[vehicles_of(leg.name)].swapaxes(0, 1) for leg in LEGS if leg.target == role]
        ways_out = [[at.other[vehicles_of(leg.name)]] for leg in LEGS if leg.source == role and loads[leg.name].any()]
        for lanes in ways_in, *ways_out:
            yield sum_rows(is_open.shape[:1], (-1, is_open), *((1, each) for each in lanes)), 0.0
