"""What `green` tells the solver of its structure."""

import numpy as np

from ...solving.branching import branch_and_bound
from ...solving.control import Control
from ...solving.formulation import NetworkProblem
from ...solving.large import SMALL, local_search
from ...solving.shortcuts import Shortcut, Task, sum_rows, valid_rows


def shortcuts(problem: NetworkProblem) -> list[Shortcut]:
    if problem.model.NumVars <= SMALL:
        return [branch_and_bound()]
    return [lane_limits(problem), local_search(problem, pooled="product")]


def lane_limits(problem: NetworkProblem) -> Shortcut:
    """A lane to a shut site carries nothing, and one to an open site no more than its market needs."""
    network, at = problem.network, problem.columns()
    returns = network.array("demand", "returns")
    # More than demand is delivered only to match the returns (9), or the one unit that lets a plant recover (8).
    needed = np.maximum(network.array("demand", "demand"), returns) + returns.any(axis=0)
    delivery, back = at.flows["delivery"], at.flows["return"]
    add = valid_rows(
        [
            (sum_rows(delivery.shape[:2], (needed.sum(axis=1)[None], at.open["plants"][:, None]), (-1, delivery)), 0.0),
            (sum_rows(back.shape[:2], (returns.sum(axis=1)[:, None], at.open["collection"][None]), (-1, back)), 0.0),
        ]
    )

    def limit(task: Task, control: Control) -> Task:
        """It steps aside where delivering more could pay, or a user's row could ask for it."""
        at_stake = [problem._objective(name).cost[delivery] for name in (*task.weights, *task.caps)]
        return add(task, control) if task.as_built and np.min(at_stake) >= 0 else task

    return limit
