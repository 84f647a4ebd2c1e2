"""What `sustainable` tells the solver of its structure."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...network import Network
from ...solving.control import Control
from ...solving.formulation import NetworkProblem, indices
from ...solving.large import local_search
from ...solving.shortcuts import Shortcut, Task, dominated, sum_rows, valid_rows
from .tables import CANDIDATES, LEGS, vehicles_of

Family = tuple[sparse.csr_array, np.ndarray | float]


def shortcuts(problem: NetworkProblem) -> list[Shortcut]:
    network, at = problem.network, problem.columns()
    loads, most = _loads(network), _most_on_lanes(network)
    # What each vehicle can carry on each lane: (from, to, scenario, vehicle).
    holds = {leg: np.minimum(most[leg][..., None], network.array("vehicles", "capacity")) for leg in most}
    prices = {
        "cost": {leg: network.lane_cost(leg) for leg in holds},
        "environment": {
            leg: network.distance(leg)[..., None] * network.array("vehicles", "impact_rate") for leg in holds
        },
    }
    needless = {
        objective: np.concatenate([at.other[vehicles_of(leg)][_beaten(holds[leg], price[leg])] for leg in holds])
        for objective, price in prices.items()
    }
    no_idle_lane, no_idle_site = valid_rows(lanes_need_sites(problem)), valid_rows(sites_need_lanes(problem, loads))
    lanes_cost = all(price.min() >= 0 for price in prices["cost"].values())

    def without_idlers(task: Task, control: Control) -> Task:
        """Some optimum has no idle lane, and no idle site unless its jobs count. A user's row might want either."""
        if not (task.as_built and lanes_cost):
            return task
        task = no_idle_lane(task, control)
        return task if "social" in {*task.weights, *task.caps} else no_idle_site(task, control)

    return [
        smaller_vehicles(problem, holds),
        valid_rows(covers(problem, loads, holds)),
        *(dominated(columns, objective) for objective, columns in needless.items()),
        without_idlers,
        local_search(problem),
    ]


def _shares(network: Network) -> dict[str, float]:
    remanufacture, recycle = network.settings["remanufacture_share"], network.settings["recycle_share"]
    return {"remanufacture": remanufacture, "recycle": recycle, "disposal": max(1 - remanufacture - recycle, 0)}


def _loads(network: Network) -> dict[str, np.ndarray]:
    """What each leg carries in all, by scenario. For supply, the least."""
    demand = network.array("demand", "demand")
    returns = (network.array("demand", "return_rate") * demand).sum(axis=0)
    loads = {"delivery": demand.sum(axis=0), "return": returns} | {
        leg: s * returns for leg, s in _shares(network).items()
    }
    loads |= {"remanufactured": loads["remanufacture"], "recycled": loads["recycle"]}
    loads["salvage"] = network.settings["salvage_share"] * loads["disposal"]
    loads["shipment"] = np.maximum(loads["delivery"] - loads["remanufactured"], 0)
    loads["supply"] = np.maximum(
        loads["shipment"] / (1 - network.array("technologies", "waste").min()) - loads["recycled"], 0
    )
    return loads


def _most_on_lanes(network: Network) -> dict[str, np.ndarray]:
    """The most that each lane can carry, by (from, to, scenario): no more than either end can handle."""
    data, loads = network.array, _loads(network)
    room = {role: data(role, "capacity")[:, None] for role in ("suppliers", *CANDIDATES) if role != "plants"}
    output = np.minimum(data("plants", "capacity")[:, :, None], loads["shipment"])
    intake = (output / (1 - data("technologies", "waste"))[:, None]).max(axis=1)
    demand, shares = data("demand", "demand"), _shares(network)
    ends = {
        "supply": (room["suppliers"], intake),
        "shipment": (output.max(axis=1), room["distribution"]),
        "delivery": (room["distribution"], demand),
        "return": (data("demand", "return_rate") * demand, room["collection"]),
        "remanufacture": (shares["remanufacture"] * room["collection"], room["remanufacturing"]),
        "recycle": (shares["recycle"] * room["collection"], room["recycling"]),
        "disposal": (shares["disposal"] * room["collection"], room["disposal"]),
        "remanufactured": (room["remanufacturing"], room["distribution"]),
        "recycled": (room["recycling"], intake),
        "salvage": (network.settings["salvage_share"] * room["disposal"], np.full_like(room["suppliers"], np.inf)),
    }
    totals = loads | {"supply": np.full_like(loads["supply"], np.inf)}
    return {leg: np.minimum(np.minimum(source[:, None], target), totals[leg]) for leg, (source, target) in ends.items()}


def _beaten(holds: np.ndarray, price: np.ndarray) -> np.ndarray:
    """Which vehicles on a lane carry no more than a cheaper one, or than an earlier one of the same price."""
    order = np.argsort(price, axis=2, kind="stable")
    room = np.take_along_axis(holds.max(axis=2), order, axis=2)
    beaten = np.zeros(price.shape, dtype=bool)
    np.put_along_axis(beaten, order[:, :, 1:], room[:, :, 1:] <= np.maximum.accumulate(room, axis=2)[:, :, :-1], axis=2)
    return beaten


def smaller_vehicles(problem: NetworkProblem, holds: dict[str, np.ndarray]) -> Shortcut:
    """Cut each vehicle's capacity to what its lane can carry. No plan changes, and the relaxation pays more for a lane."""
    at, parts = problem.columns(), []
    for leg, room in holds.items():
        lanes = indices(problem.rows[f"{leg} vehicle capacity (26-35)"].rows).reshape(*room.shape[:3], 1)
        parts.append(
            [part.ravel() for part in np.broadcast_arrays(room, lanes, at.other[vehicles_of(leg)][:, :, None])]
        )
    room, rows, columns = (np.concatenate(part) for part in zip(*parts, strict=True))

    def cut(task: Task, control: Control) -> Task:
        matrix = task.form.matrix
        change = np.maximum(-matrix[rows, columns] - room, 0)
        return replace(
            task, form=replace(task.form, matrix=matrix + sparse.csr_array((change, (rows, columns)), matrix.shape))
        )

    return cut


def covers(problem: NetworkProblem, loads: dict[str, np.ndarray], holds: dict[str, np.ndarray]) -> Iterator[Family]:
    """Each role needs enough capacity, and so at least as many sites as if it took the largest."""
    network, at = problem.network, problem.columns()
    legs = "shipment", "delivery", "return", "remanufacture", "recycle", "disposal"
    for role, leg in zip(CANDIDATES, legs, strict=True):
        load = loads[leg].max()
        capacity = np.minimum(network.array(role, "capacity"), load)
        largest = np.sort(capacity.reshape(len(capacity), -1).max(axis=1))[::-1]
        yield sum_rows((), (capacity, at.open[role])), load
        yield sum_rows((), (1, at.open[role])), float(np.sum(np.cumsum([0, *largest]) < load * (1 - 1e-9)))


def lanes_need_sites(problem: NetworkProblem) -> Iterator[Family]:
    """A lane has a vehicle only if both its ends are open."""
    at = problem.columns()
    for leg in LEGS:
        vehicles = at.other[vehicles_of(leg.name)]
        for role, end in (leg.source, np.s_[:, None]), (leg.target, np.s_[None]):
            if role in at.open:
                yield sum_rows(vehicles.shape[:2], (1, at.open[role][end]), (-1, vehicles)), 0.0


def sites_need_lanes(problem: NetworkProblem, loads: dict[str, np.ndarray]) -> Iterator[Family]:
    """A site at work has a lane in, and a lane on each leg out that carries anything."""
    at = problem.columns()
    for role, is_open in at.open.items():
        ways_in = [at.other[vehicles_of(leg.name)].swapaxes(0, 1) for leg in LEGS if leg.target == role]
        ways_out = [[at.other[vehicles_of(leg.name)]] for leg in LEGS if leg.source == role and loads[leg.name].any()]
        for lanes in ways_in, *ways_out:
            yield sum_rows(is_open.shape[:1], (-1, is_open), *((1, each) for each in lanes)), 0.0
