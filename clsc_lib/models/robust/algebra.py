"""Sums over named axes, and slack, so that the formulation can be written as its maths."""

from __future__ import annotations

import math
from typing import Any

import gurobipy as gp
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...formulation import NetworkProblem, dot
from ...formulation.plan import blocks
from ...formulation.sums import positions, weighted_sums
from ...network.arrays import arrange

Axes = tuple[str, ...]


class Sums:
    """`total("delivery", by)` sums a flow or decision over all its other axes: a flat expression, in C order."""

    def __init__(self, problem: NetworkProblem) -> None:
        self.problem = problem
        self.network = problem.network
        self._blocks = {(block.kind, block.name): block for block in blocks(self.network)}

    def __call__(self, name: str, by: Axes, times: ArrayLike | tuple[str, str] = 1.0) -> Any:
        """`times` is a (table, column), or an array that broadcasts against the variables."""
        return self._sum("flows" if name in self.problem.flows else "other", name, by, times)

    def if_open(self, role: str, amount: np.ndarray, by: Axes) -> Any:
        """Each site's amount if it is open, and otherwise 0."""
        return self._sum("open", role, by, amount)

    def opening_stock(self) -> Any:
        """The closing stock of the period before, which is 0 at the start."""
        stock = self.problem.other["stock"]
        plants, products, periods, scenarios = stock.shape
        shift = sparse.eye_array(periods * scenarios, k=-scenarios)
        return sparse.kron(sparse.eye_array(plants * products), shift, format="csr") @ stock.reshape(-1)

    def _sum(self, kind: str, name: str, by: Axes, times: Any) -> Any:
        variables = getattr(self.problem, kind)[name]
        own = self._blocks[kind, name].axes
        every = (*by, *(axis for axis in own if axis not in by))
        if isinstance(times, tuple):
            table, column = times
            weights = self.network.array(table, column, every)
        else:
            weights = arrange(np.broadcast_to(times, variables.shape), own, every)
        places = arrange(positions(variables), own, every)
        return weighted_sums(self.network.shape(*by), weights, places, variables)


class Slack:
    """The variables by which rules may be broken. Where the settings allow none, each is plain 0."""

    def __init__(self, problem: NetworkProblem) -> None:
        self.problem = problem
        self.allowed = math.isfinite(problem.network.settings["violation_penalty"])
        self.everywhere = self.allowed and bool(problem.network.settings["violate_all"])
        self.variables: list[gp.MVar] = []  # the last axis of each is the scenario

    def __call__(self, axes: Axes, uncertain: bool = False) -> Any:
        """A new slack for each row. Only rows with uncertain data have one, unless `violate_all` is set."""
        if not (self.everywhere or (self.allowed and uncertain)):
            return 0
        self.variables.append(self.problem.model.addMVar(self.problem.network.shape(*axes)))
        return self.variables[-1].reshape(-1)

    def either_way(self, axes: Axes) -> Any:
        """For an equation, which may be broken in both directions: one new slack less another."""
        over = self(axes)
        under = self(axes)
        return over - under

    def expected(self) -> Any:
        """V, the expected sum of all slacks."""
        probability = self.problem.network.array("scenarios", "probability")
        return sum(dot(probability, slack) for slack in self.variables)
