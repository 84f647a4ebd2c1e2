"""What `reverse` adds to the accelerators of every network: dominated lanes, and Benders decomposition by scenario."""

from __future__ import annotations

import numpy as np

from ...formulation import NetworkProblem
from ...solving.accelerator import Accelerator, searched_by
from ...solving.cuts import add_links
from ...solving.decomposition.benders import by_scenario_if_large
from ...solving.presolve.dominance import undominated
from ...solving.primal_heuristics.local_search import local_search
from ...solving.structure.links import Links
from .formulation import greatest_loads, unit_times
from .tables import CENTRES

TO_MARKETS = ("resale", "delivery", "part_sale")  # markets have no capacity


def accelerators(problem: NetworkProblem) -> list[Accelerator]:
    network = problem.network
    flows = problem.columns().flows
    times = unit_times(network)
    markets = [undominated(flows[leg], (1,), {"delay": times.get(leg, np.zeros(1))}) for leg in TO_MARKETS]
    return [*markets, add_links(lane_bounds(problem)), searched_by(by_scenario_if_large, local_search)]


def lane_bounds(problem: NetworkProblem) -> Links:
    """A lane carries nothing to a shut centre, and to an open one no more than its sender can have."""
    network = problem.network
    columns = problem.columns()
    data = problem.network.array
    share = data("scenarios", "recycle_share")
    collected = np.minimum(data("collection_capacity", "capacity").max(axis=1), greatest_loads(network)["collection"])
    sent = {
        "collection": data("demand", "return_share") * data("demand", "demand"),
        "repair": (1 - share) * collected,
        "recycling": share * collected,
    }
    limits = []
    for kind, most in sent.items():
        leg, _ = CENTRES[kind]
        capacity = np.minimum(data(f"{kind}_capacity", "capacity"), greatest_loads(network)[kind])
        amounts = np.minimum(most[:, None, None], capacity)  # from, to, level, product, scenario
        limits.append((amounts, columns.flows[leg][:, :, None], columns.open[kind][:, :, None, None]))
    return Links.of(limits)
