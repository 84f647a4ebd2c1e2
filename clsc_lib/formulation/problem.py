"""A gurobipy model with named objectives."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import gurobipy as gp
import numpy as np
from scipy import sparse

from ..errors import InputError, unknown
from ..files.writing import atomic
from .standard_form import StandardForm


@dataclass(frozen=True)
class Objective:
    """An objective as numbers, turned so that less is better: `sign` is -1 if it is maximised."""

    sign: float
    cost: np.ndarray
    offset: float
    quadratic: sparse.csr_array | None


def chosen(model: gp.Model, parameter: str) -> Any:
    """The value that the user gave a parameter, or None if it has its default."""
    _, _, value, _, _, default = model.getParamInfo(parameter)
    return None if value == default else value


class Problem:
    """Any gurobipy MILP, with one or more objectives. The first is the default, and becomes the model's own.

    `model` stays yours: rows and variables that you add before a solve count on every engine.
    `objectives` holds each objective's gurobipy expression, for use in rows of your own.
    """

    def __init__(
        self, model: gp.Model, minimise: Mapping[str, Any] | None = None, maximise: Mapping[str, Any] | None = None
    ) -> None:
        self.model = model
        self.objectives: dict[str, Any] = {}
        self._numbers: dict[str, Objective] = {}
        self._last: tuple[gp.Var, int] | None = None
        for name, expression in (minimise or {}).items():
            self.minimise(name, expression)
        for name, expression in (maximise or {}).items():
            self.maximise(name, expression)

    @property
    def has_model(self) -> bool:
        """Whether the gurobipy model is there. A subclass may make it only when it is asked for."""
        return True

    def make_model(self) -> None:
        """See that there is a gurobipy model, for the library's own use."""

    @property
    def width(self) -> int:
        """The number of columns."""
        return self.model.NumVars

    @property
    def objective_names(self) -> list[str]:
        return list(self._numbers)

    def parameter(self, name: str) -> Any:
        """The value that the user gave one of Gurobi's parameters, or None if it has its default."""
        return chosen(self.model, name) if self.has_model else None

    def minimise(self, name: str, expression: Any) -> None:
        """Add an objective to be minimised."""
        self._add_objective(name, expression, 1.0)

    def maximise(self, name: str, expression: Any) -> None:
        """Add an objective to be maximised."""
        self._add_objective(name, expression, -1.0)

    def _add_objective(self, name: str, expression: Any, sign: float) -> None:
        if name in self.objectives:
            raise InputError(f"There is already an objective {name!r}. Give the new one another name.")
        model = self.model
        # Gurobi flattens an expression far faster than Python can, so it is the model's objective for a moment.
        model.setObjective(expression, int(sign))
        model.update()
        quadratic = sign * sparse.csr_array(model.getQ()) if model.NumQNZs else None
        self._numbers[name] = Objective(sign, sign * np.array(model.getAttr("Obj")), sign * model.ObjCon, quadratic)
        self.objectives[name] = expression
        # Should the last variable's index change, columns were removed and these numbers no longer fit.
        self._last = (model.getVars()[-1], model.NumVars - 1) if model.NumVars else None
        if len(self.objectives) > 1:
            self._set_objective(model, next(iter(self.objectives)))

    def _set_objective(self, model: gp.Model, name: str) -> None:
        objective = self._objective(name)
        sign = objective.sign
        quadratic: Any = None if objective.quadratic is None else sign * objective.quadratic
        model.setMObjective(quadratic, sign * objective.cost, sign * objective.offset, sense=int(sign))
        model.update()

    def _objective(self, name: str) -> Objective:
        """An objective over all of today's columns, of which the user may have added some."""
        if name not in self._numbers:
            raise unknown("objective", name, self._numbers)
        old = self._numbers[name]
        columns = self.width
        quadratic = None if old.quadratic is None else old.quadratic.copy()
        if quadratic is not None:
            quadratic.resize((columns, columns))
        return Objective(old.sign, np.pad(old.cost, (0, columns - len(old.cost))), old.offset, quadratic)

    def coefficients(self) -> dict[str, Objective]:
        """Each objective as numbers."""
        return {name: self._objective(name) for name in self._numbers}

    def standard_form(self) -> StandardForm:
        """The model's rows and bounds as they stand, with no objective."""
        model = self.model
        model.update()
        if not self.objectives or self._last is None:
            raise InputError("A problem needs variables and at least one objective, in `minimise` or `maximise`.")
        if self._last[0].index != self._last[1]:
            raise InputError("Variables were removed after the objectives were named. Set their bounds to 0 instead.")
        first = self._objective(next(iter(self.objectives)))
        if not np.array_equal(first.sign * first.cost, model.getAttr("Obj")):
            message = "The model's own objective is ignored. Name yours with `problem.minimise(name, expression)`."
            warnings.warn(message, stacklevel=2)

        def read(attribute: str) -> np.ndarray:
            values = np.array(model.getAttr(attribute), dtype=float)
            return np.where(np.abs(values) >= 1e20, np.copysign(np.inf, values), values)

        kind = np.array(model.getAttr("VType"))
        sense = np.array(model.getAttr("Sense"), dtype=str)
        side = read("RHS")
        binary = kind == "B"
        return StandardForm(
            matrix=sparse.csr_array(model.getA()),
            row_lower=np.where(sense == "<", -np.inf, side),
            row_upper=np.where(sense == ">", np.inf, side),
            lower=np.maximum(read("LB"), np.where(binary, 0, -np.inf)),
            upper=np.minimum(read("UB"), np.where(binary, 1, np.inf)),
            integer=binary | (kind == "I"),
            cost=np.zeros(model.NumVars),
        )

    def like_columns(self) -> list[np.ndarray]:
        """Columns that are known to count the same thing."""
        return []

    def describe_row(self, row: int) -> str:
        """A row of a form, for a message."""
        if not self.has_model or row >= self.model.NumConstrs:
            return "a cap on an objective"
        return f"your row {self.model.getConstrs()[row].ConstrName}"

    def needs_gurobi(self) -> bool:
        """Whether the model holds something that matrices cannot."""
        if not self.has_model:
            return False
        model = self.model
        return bool(
            model.NumSOS or model.NumQConstrs or model.NumGenConstrs or {"S", "N"} & set(model.getAttr("VType"))
        )

    def size(self, count_objectives: bool = False) -> dict[str, int]:
        """Variables, binaries, rows and non-zeros. GAMS also counts a variable and a row for each objective."""
        if self.has_model:
            model = self.model
            model.update()
            variables, binaries, rows, nonzeros = model.NumVars, model.NumBinVars, model.NumConstrs, model.NumNZs
        else:
            form = self.standard_form()
            rows, variables = form.matrix.shape
            binaries = int(form.integer.sum())
            nonzeros = form.matrix.nnz
        extra = list(self._numbers.values()) if count_objectives else []
        return {
            "variables": variables + len(extra),
            "binaries": binaries,
            "rows": rows + len(extra),
            "nonzeros": nonzeros + sum(1 + int(np.count_nonzero(each.cost)) for each in extra),
        }

    def export(self, path: str | Path, objective: str | None = None) -> None:
        """Write the model with one of its objectives as an .lp or .mps file."""
        path = Path(path)
        if path.suffix not in (".lp", ".mps"):
            raise InputError(f"{path}: a model is exported to a file that ends in .lp or .mps.")
        self.make_model()
        self.model.update()
        objective = objective or next(iter(self.objectives))
        with self.model.copy() as copy, atomic(path) as draft:
            self._set_objective(copy, objective)
            self._ready_for_export(copy, objective)
            for kind, items in ("VarName", copy.getVars()), ("ConstrName", copy.getConstrs()):
                # Other solvers' LP readers take square brackets for the start of a quadratic term.
                names = [re.sub(r"\s", "_", name).replace("[", "(").replace("]", ")") for name in copy.getAttr(kind)]
                copy.setAttr(kind, items, names)
            copy.write(str(draft))

    def _ready_for_export(self, copy: gp.Model, objective: str) -> None:
        """Naming is slow, so a subclass may leave it until a file is written."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.has_model:
            self.model.dispose()

    def __repr__(self) -> str:
        size = ", ".join(f"{count:,} {kind}" for kind, count in self.size().items())
        return f"<Problem: {', '.join(self._numbers)}; {size}>"
