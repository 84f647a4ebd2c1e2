"""The formulation of `general`, by subject: the design, the balances, the capacities, the policies, the objectives.

Expressions are keyed by role, site, product, period and so on. In a row `for_each` of some cells, the keys that those
cells lack are summed over.
"""

from ....formulation.sparse_problem import SparseProblem
from ..loads import Loads
from ..network import GeneralNetwork
from . import balances, capacities, design, objectives, policies
from .variables import Variables


def formulate(problem: SparseProblem) -> None:
    assert isinstance(problem.network, GeneralNetwork)
    data = problem.network.structure
    loads = Loads(data)
    plan = Variables(problem, data, loads)
    design.add_rows(problem, data, plan)
    balances.add_rows(problem, data, plan, loads)
    capacities.add_rows(problem, data, plan, loads)
    policies.add_rows(problem, data, plan)
    objectives.add(problem, data, plan, loads)
