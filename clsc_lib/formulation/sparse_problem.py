"""A network's problem that is written straight into matrices, and so needs no Gurobi licence."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

import gurobipy as gp
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from ..network.cells import key_names
from .environment import environment
from .linear import Constraint, Linear
from .network_problem import NetworkProblem, Rows, indices
from .plan import Plan, blocks
from .problem import Objective
from .standard_form import StandardForm

_OF_GUROBI = ("model", "open", "flows", "other", "objectives")
ESTIMATED = (
    "The data does not show how much some sites could handle, so this gurobipy model holds an estimate, which may be "
    "too small. `clsc.solve` checks and raises it, and `model.optimize()` does not. Solve it with `clsc.solve`."
)


class SparseProblem(NetworkProblem):
    """For a network that lists its `cells`. The formulation is written in `Linear` expressions.

    `model`, `open`, `flows`, `other` and `objectives` are gurobipy's, and are made when one of them is first asked
    for. From then on the problem is like any other: what counts is what `model` holds.
    """

    def _begin(self) -> None:
        self._columns = Plan()
        self._lower = np.zeros(0)
        self._upper = np.zeros(0)
        self._integer = np.zeros(0, dtype=bool)
        self._matrices: list[sparse.csr_array] = []
        self._senses = np.zeros(0, dtype=str)
        self._sides = np.zeros(0)
        self._alike: list[np.ndarray] = []
        for block in blocks(self.network):
            assert block.cells is not None
            columns = self._add_columns(len(block.cells), 0.0, 1.0 if block.binary else np.inf, block.binary)
            getattr(self._columns, block.kind)[block.name] = columns

    # Writing the formulation

    def decisions(self, kind: str, cells: pd.DataFrame, name: str | None = None, upper: ArrayLike = np.inf) -> Linear:
        """The plan's variables of one kind, or of one `name`. `cells` are theirs, in order, with every key."""
        chosen = [columns for each, columns in getattr(self._columns, kind).items() if name in (None, each)]
        columns = np.concatenate([np.zeros(0, dtype=int), *chosen])
        assert len(columns) == len(cells), f"{name or kind}: wrong cells"
        self._upper[columns] = np.minimum(self._upper[columns], upper)
        return Linear.of_columns(cells, columns)

    def helpers(self, cells: pd.DataFrame, lower: float = 0.0, upper: ArrayLike = np.inf) -> Linear:
        """A new continuous variable for each cell, which is no part of the plan."""
        return Linear.of_columns(cells, self._add_columns(len(cells), lower, upper, integer=False))

    def share_units(self, variables: Linear, key: str) -> None:
        """The variables with one label of this key count the same thing."""
        columns = pd.Series(variables.columns)
        labels = np.concatenate([part.keys[key] for part in variables.parts])
        self._alike += [group.to_numpy() for _, group in columns.groupby(labels)]

    def rule(
        self, name: str, constraint: Constraint, for_each: pd.DataFrame, data: tuple[str, str] | None = None
    ) -> None:
        """Add a row for each cell. `data` is the table and column of an amount that they ask for, such as demand."""
        self._add(Rows(name, None, (), data, is_capacity=False), constraint, for_each)

    def policy(self, name: str, constraint: Constraint, for_each: pd.DataFrame, data: tuple[str, str]) -> None:
        """Add rows for a limit that the user chose, and might relax."""
        self._add(Rows(name, None, (), data, is_capacity=False, is_policy=True), constraint, for_each)

    def capacity(
        self, name: str, constraint: Constraint, for_each: pd.DataFrame, data: tuple[str, str] | None = None
    ) -> None:
        """Add rows `used <= available`. With `data` they have a marginal value; without, they only switch goods off.

        `for_each` gives each row's `load`, the most that it has use for, and says whether that `is_estimate`.
        Where inf × a binary is available, the load stands in for inf. Each solve checks the estimates.
        """
        assert constraint.sense == "<"
        load = for_each["load"].to_numpy(float)
        estimated = for_each["is_estimate"].to_numpy(bool)
        self._add(Rows(name, None, (), data, data is not None, load, estimated), constraint, for_each)

    def _add(self, family: Rows, constraint: Constraint, cells: pd.DataFrame) -> None:
        self._check_unmade()
        assert family.name not in self.rows, f"two families of rows are named {family.name!r}"
        if not len(cells):
            return
        matrix, constants = constraint.difference.rows(cells, len(self._lower))
        rows = len(self._sides) + np.arange(len(cells))
        if family.load is not None:
            row_of = np.repeat(np.arange(len(cells)), np.diff(matrix.indptr))
            endless = np.isinf(matrix.data)
            matrix.data[endless] = -family.load[row_of[endless]]
            entries = np.column_stack([rows[row_of[endless]], matrix.indices[endless]])
            self.ceilings = np.concatenate([self.ceilings, entries])
            matrix.eliminate_zeros()
        self._matrices.append(matrix)
        self._senses = np.append(self._senses, np.full(len(cells), constraint.sense))
        self._sides = np.append(self._sides, 0.0 - constants)
        keys = self.network.shown(cells[key_names(cells)]).reset_index(drop=True)
        self.rows[family.name] = replace(family, rows=rows, cells=keys)

    def _add_columns(self, count: int, lower: float, upper: ArrayLike, integer: bool) -> np.ndarray:
        self._check_unmade()
        first = len(self._lower)
        self._lower = np.append(self._lower, np.full(count, lower))
        self._upper = np.append(self._upper, np.broadcast_to(upper, count))
        self._integer = np.append(self._integer, np.full(count, integer))
        return first + np.arange(count)

    def _check_unmade(self) -> None:
        assert not self.has_model, "once `model` has been asked for, rows and variables are added to that"

    def _add_objective(self, name: str, expression: Any, sign: float) -> None:
        if not isinstance(expression, Linear):
            super()._add_objective(name, expression, sign)
            return
        self._check_unmade()
        matrix, constants = expression.rows(pd.DataFrame(index=[0]), len(self._lower))
        self._numbers[name] = Objective(sign, sign * matrix.toarray()[0], sign * float(constants[0]), None)

    # Reading it

    @property
    def has_model(self) -> bool:
        return "model" in vars(self)

    @property
    def width(self) -> int:
        return super().width if self.has_model else len(self._lower)

    def standard_form(self) -> StandardForm:
        if self.has_model:
            return super().standard_form()
        return StandardForm(
            matrix=self._matrix(),
            row_lower=np.where(self._senses == "<", -np.inf, self._sides),
            row_upper=np.where(self._senses == ">", np.inf, self._sides),
            lower=self._lower.copy(),
            upper=self._upper.copy(),
            integer=self._integer.copy(),
            cost=np.zeros(self.width),
        )

    def _matrix(self) -> sparse.csr_array:
        width = len(self._lower)
        parts = [
            sparse.csr_array((each.data, each.indices, each.indptr), (each.shape[0], width)) for each in self._matrices
        ]
        return sparse.vstack([sparse.csr_array((0, width)), *parts], format="csr")

    def columns(self) -> Plan:
        return self._columns

    def like_columns(self) -> list[np.ndarray]:
        return self._alike

    # Its gurobipy model

    def __getattr__(self, name: str) -> Any:
        if name not in _OF_GUROBI:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        self.make_model()
        if self.has_estimates:
            warnings.warn(ESTIMATED, stacklevel=2)
        return vars(self)[name]

    @property
    def has_estimates(self) -> bool:
        """Whether some figure that stands in for inf is not proven to be large enough."""
        families = [family for family in self.rows.values() if family.estimated is not None]
        estimated = [indices(family.rows)[family.estimated] for family in families]
        return any(np.isin(rows, self.ceilings[:, 0]).any() for rows in estimated)

    def make_model(self) -> None:
        if self.has_model:
            return
        model = gp.Model(self.network.schema.name, env=environment())
        kinds: Any = np.where(self._integer, "B", "C")
        x: Any = model.addMVar(len(self._lower), self._lower, self._upper, vtype=kinds)
        rows: Any = model.addMConstr(self._matrix(), x, self._senses, self._sides)
        model.update()
        self.model = model
        self.open, self.flows, self.other = (
            {name: x[columns] for name, columns in kind.items()}
            for kind in (self._columns.open, self._columns.flows, self._columns.other)
        )
        self.rows = {name: replace(family, rows=rows[family.rows]) for name, family in self.rows.items()}
        self.objectives = {
            name: each.sign * (each.cost @ x + each.offset) for name, each in self.coefficients().items()
        }
        self._last = (model.getVars()[-1], model.NumVars - 1)
        self._set_objective(model, self.objective_names[0])
        if self.built is not None:  # Gurobi drops the tiniest entries, which is no change of the user's
            self.mark_built()
