"""What `robust` adds to the accelerators of every network: dominated lanes, and Benders decomposition by scenario."""

from __future__ import annotations

from ...formulation import NetworkProblem
from ...solving.accelerator import Accelerator, searched_by
from ...solving.decomposition.benders import by_scenario
from ...solving.presolve.dominance import undominated
from ...solving.primal_heuristics.local_search import local_search
from .formulation import unit_rates

# Suppliers and vehicles have no capacity, and a quality changes only a price.
UNLIMITED = ("suppliers", "quality", "vehicle")


def accelerators(problem: NetworkProblem) -> list[Accelerator]:
    network = problem.network
    flows = problem.columns().flows
    rates = unit_rates(network)
    dominance = []
    for leg in network.schema.legs:
        axes = (leg.source, leg.target, *leg.axes)
        interchangeable = tuple(n for n, axis in enumerate(axes) if axis in UNLIMITED)
        rates_on_leg = {objective: rate[leg.name] for objective, rate in rates.items()}
        dominance.append(undominated(flows[leg.name], interchangeable, rates_on_leg))
    return [*dominance, searched_by(by_scenario, local_search)]
