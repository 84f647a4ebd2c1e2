"""What a model gives the library."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..formulation import NetworkProblem
from ..formulation.sparse_problem import SparseProblem
from ..network import Network
from ..network.schema import Schema
from ..results.answer import Answer
from ..results.audit import Auditor
from ..results.result import Result
from ..solving.accelerator import Accelerator


@dataclass(frozen=True)
class Model:
    """A schema, a formulation and an audit are enough for loading, solving, fronts and reports."""

    schema: Schema
    formulate: Callable[..., None]  # (problem, **options): adds the rows and objectives
    audit: Auditor
    example: Callable[[], Network]  # a small network that solves as it stands: the template
    generate: Callable[..., Network] | None = None  # (size, seed, **options)
    # Its accelerators, in order: presolve, cuts, decomposition and primal heuristics.
    shortcuts: Callable[[NetworkProblem], Sequence[Accelerator]] | None = None
    review: Callable[[Result], Result] | None = None  # adds warnings or details to what `solve` returns
    encode: Callable[[Network], Any] | None = None  # the Encoding that `search` works on
    # Further templates, by name.
    starters: Mapping[str, Callable[[], Network]] = field(default_factory=dict)
    today: Callable[[Network], Network | None] | None = None  # the network as it stands, if it has a present state
    answers: Callable[[Result], Mapping[str, Answer]] | None = None  # by subject: what its report says first


class ModelProblem(NetworkProblem):
    """A network's problem as a model formulates it. It keeps that `definition`, even if another takes its name."""

    def __init__(self, definition: Model, network: Network, options: Mapping[str, Any]) -> None:
        super().__init__(network)
        self.definition = definition
        definition.formulate(self, **options)

    def accelerators(self) -> Sequence[Accelerator]:
        declare = self.definition.shortcuts
        return declare(self) if declare else ()


class SparseModelProblem(ModelProblem, SparseProblem):
    """The same, for a network that lists its cells."""
