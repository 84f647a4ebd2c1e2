"""What `dynamic` adds to the accelerators of every network: cuts, and a search with its products summed."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...formulation import NetworkProblem
from ...formulation.sums import sum_rows
from ...solving.accelerator import Accelerator, searched_by, unless_rewarded
from ...solving.cuts import Declared, add_cuts
from ...solving.decomposition.aggregation import leaders
from ...solving.primal_heuristics.local_search import local_search
from .formulation import disposal_share, returned_units


def accelerators(problem: NetworkProblem) -> list[Accelerator]:
    declared = [
        add_cuts([_production_cover(problem)]),
        unless_rewarded(problem.surplus_columns(), add_cuts(lane_limits(problem), lazy=True)),
    ]
    if len(problem.network.sets["product"]) > 1:
        declared.append(searched_by(partial(local_search, leader=leaders(problem, "product"))))
    return declared


def _production_cover(problem: NetworkProblem) -> Declared:
    """Stock lets plants work ahead, so theirs is the load of all periods so far."""
    data = problem.network.array
    at = problem.columns()
    demand = data("demand", "demand")
    so_far = demand.sum(axis=0).cumsum(axis=1)
    earlier = np.tri(demand.shape[2])
    made = np.minimum(data("plant_capacity", "make_capacity"), so_far[:, -1:]).transpose(1, 0, 2)
    more = np.minimum(data("plant_expansion_capacity", "capacity"), so_far[:, -1:]).transpose(2, 0, 1, 3)
    # The axes are (product, period, ..., earlier period).
    base = made[:, None] * earlier[:, None], at.open["plants"]
    added = more[:, None] * earlier[:, None, None], at.other["plants_expanded"]
    return sum_rows(so_far.shape, base, added), so_far


def lane_limits(problem: NetworkProblem) -> Iterator[Declared]:
    """A lane to a shut site carries nothing, and one to an open site no more than its other end has use for."""
    network = problem.network
    recovered = network.array("products", "recover_share").max(axis=0)
    wasted = disposal_share(network).max(axis=0)
    yield _by_centre(problem, "shipment", "plants", "distribution", share=np.ones(1))
    yield _by_centre(problem, "recovery", "plants", "collection", share=recovered)
    yield _by_centre(problem, "disposal", "disposal", "collection", share=wasted)


def _by_centre(problem: NetworkProblem, leg: str, role: str, centre: str, share: np.ndarray) -> Declared:
    """Between a site of `role` and a centre, of whose capacity the leg takes at most a share."""
    data = problem.network.array
    at = problem.columns()
    flows = _lanes(problem, leg, role)
    everything = (data("demand", "demand") + returned_units(problem.network)).sum()
    base = share * np.minimum(data(centre, "capacity"), everything)
    added = share * np.minimum(data(f"{centre}_expansion", "capacity"), everything)
    room = base[:, None], at.open[role][None]
    more_room = added.swapaxes(1, 2)[:, None], at.other[f"{centre}_expanded"].swapaxes(1, 2)[:, None]
    return sum_rows(flows.shape[:3], room, more_room, (-1, flows)), 0.0


def _lanes(problem: NetworkProblem, leg: str, role: str) -> np.ndarray:
    """A leg's columns by (the other end, the site of `role`, period, product)."""
    flows = problem.columns().flows[leg].swapaxes(2, 3)
    is_sender = problem.network.schema.leg(leg).source == role
    return flows.swapaxes(0, 1) if is_sender else flows
