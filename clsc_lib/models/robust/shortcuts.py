"""The structure of `robust` that a free solver can use."""

from __future__ import annotations

from ...solving.branching import branch_and_bound
from ...solving.formulation import NetworkProblem
from ...solving.shortcuts import Shortcut


def shortcuts(problem: NetworkProblem) -> list[Shortcut]:
    return [branch_and_bound()]
