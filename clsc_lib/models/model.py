"""What a model gives the library."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import gurobipy as gp
import numpy as np

from ..briefing.answer import Answer
from ..formulation import NetworkProblem
from ..formulation.plan import Plan
from ..formulation.sparse_problem import SparseProblem
from ..network import Network
from ..network.schema import Schema
from ..results.audit import Auditor
from ..results.result import Result
from ..solving.accelerator import Accelerator
from ..solving.session import Session

EXPORT_SECONDS = 60.0  # for the solve that checks the estimates in an exported model


@dataclass(frozen=True)
class Model:
    """A schema, a formulation and an audit are enough for loading, solving, fronts and reports."""

    schema: Schema
    formulate: Callable[..., None]  # (problem, **options): adds the rows and objectives
    audit: Auditor
    example: Callable[[], Network]  # a small network that solves as it stands
    generate: Callable[..., Network] | None = None  # (size, seed, **options)
    # Its own accelerators, beyond those that every network gets from its structure.
    shortcuts: Callable[[NetworkProblem], Sequence[Accelerator]] | None = None
    review: Callable[[Result], Result] | None = None  # adds warnings or details to what `solve` returns
    encode: Callable[[Network], Any] | None = None  # the Encoding that `search` works on
    # Further templates, by name.
    starters: Mapping[str, Callable[[], Network]] = field(default_factory=dict)
    today: Callable[[Network], Network | None] | None = None  # the network as it stands, if it has a present state
    # The same as a design to hold, for a model whose tables cannot say that a site must stay.
    design_today: Callable[[Network], Plan | None] | None = None
    # The unit of each column of its own result tables, as a schema gives it. An objective's or a term's is known.
    column_units: Mapping[str, str] = field(default_factory=dict)
    answers: Callable[[Result], Mapping[str, Answer | None]] | None = None  # by subject, in place of the usual ones
    template: Callable[[], Network] | None = None  # a network to type over, if not the example


class ModelProblem(NetworkProblem):
    """A network's problem as a model formulates it. It keeps that `definition`, even if another takes its name."""

    def __init__(self, definition: Model, network: Network, options: Mapping[str, Any]) -> None:
        super().__init__(network)
        self.definition = definition
        definition.formulate(self, **options)

    def accelerators(self) -> Sequence[Accelerator]:
        declare = self.definition.shortcuts
        return declare(self) if declare else ()

    def _ready_for_export(self, copy: gp.Model, objective: str) -> None:
        """Another solver would take doubtful ceilings on trust. So they are raised to fit this objective's optimum."""
        super()._ready_for_export(copy, objective)
        if not len(self.ceilings):
            return
        session = Session(self, progress=False)
        form = session.posed({objective: 1.0})
        capacities = session.capacities
        if not np.any(capacities.is_ceiling & capacities.in_doubt(self, form, session.stakes(form))):
            return
        control = session.control.within(EXPORT_SECONDS)
        found = session.minimise({objective: 1.0}, {}, control)
        if found.x is not None:
            matrix = capacities.covering(session.form, found.x).matrix
            rows = copy.getConstrs()
            columns = copy.getVars()
            for row, column in zip(*(matrix != session.form.matrix).nonzero(), strict=True):
                copy.chgCoeff(rows[row], columns[column], matrix[row, column])
        status = found.status(control.gap)
        if status not in ("optimal", "infeasible"):
            warnings.warn(
                f"The exported model limits what some sites can handle by an estimate, so its best {objective} may not "
                f"be the network's: a solve to check that ended as {status}. Give those sites a capacity.",
                stacklevel=4,
            )


class SparseModelProblem(ModelProblem, SparseProblem):
    """The same, for a network that lists its cells."""
