"""What `green` tells the solver of its structure."""

import numpy as np
from scipy import sparse

from ...solving.control import Control
from ...solving.formulation import NetworkProblem
from ...solving.shortcuts import Shortcut, Task
from ...solving.shortcuts.benders import SMALL, by_scenario
from ...solving.shortcuts.branching import branch_and_bound


def shortcuts(problem: NetworkProblem) -> list[Shortcut]:
    if problem.model.NumVars <= SMALL:
        return [branch_and_bound()]
    decompose, delivery = by_scenario(problem, ceilings(problem)), problem.columns().flows["delivery"]

    def unless_surplus_pays(task: Task, control: Control) -> Task:
        """The ceilings on deliveries fail where more could be better, or a user's row could ask for it."""
        at_stake = [problem._objective(name).cost[delivery] for name in (*task.weights, *task.caps)]
        return decompose(task, control) if task.as_built and np.min(at_stake) >= 0 else task

    return [unless_surplus_pays, branch_and_bound()]


def ceilings(problem: NetworkProblem) -> sparse.csr_array:
    """A lane to a shut site carries nothing, and one to an open site no more than its market needs."""
    network, at = problem.network, problem.columns()
    returns = network.array("demand", "returns")
    # More than demand is delivered only to match the returns (9), or the one unit that lets a plant recover (8).
    needed = np.maximum(network.array("demand", "demand"), returns) + returns.any(axis=0)
    parts = (
        np.broadcast_arrays(needed, at.flows["delivery"], at.open["plants"][:, None, None]),
        np.broadcast_arrays(returns[:, None], at.flows["return"], at.open["collection"][:, None]),
    )
    amounts, lanes, sites = (np.concatenate([a.ravel(), b.ravel()]) for a, b in zip(*parts, strict=True))
    return sparse.csr_array((amounts, (lanes, sites)), shape=(problem.model.NumVars,) * 2)
