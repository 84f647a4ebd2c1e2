"""What `green` adds to the accelerators of every network: a bound on each delivery, which its rows do not give."""

import numpy as np

from ...formulation import NetworkProblem
from ...solving.accelerator import Accelerator, unless_rewarded
from ...solving.cuts import add_links
from ...solving.structure.links import Links
from .tables import recovery_ratio


def accelerators(problem: NetworkProblem) -> list[Accelerator]:
    return [unless_rewarded(problem.surplus_columns(), add_links(deliveries(problem)))]


def deliveries(problem: NetworkProblem) -> Links:
    """A lane to a shut site carries nothing, and one to an open site no more than its market needs."""
    network = problem.network
    at = problem.columns()
    returns = network.array("demand", "returns")
    # More than demand is delivered only to match the returns (9), or the one unit that lets a plant recover (8).
    ratio = recovery_ratio(returns)
    one_unit = returns.sum(axis=0) / np.where(ratio > 0, ratio, 1)
    needed = np.maximum(network.array("demand", "demand"), returns) + one_unit
    return Links.of([(needed, at.flows["delivery"], at.open["plants"][:, None, None])])
