"""The problem of a network: its variables, and named families of rows."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import gurobipy as gp
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from ..errors import unknown
from ..network import Network
from .environment import environment
from .plan import Axes, Plan, blocks, labels_at, stack
from .problem import Problem
from .standard_form import StandardForm

ENDLESS = 1e98  # marks a capacity of inf on its way into a row, since gurobipy takes no infinite coefficient
ROOM = 2.0  # times the load stands in for it, so that the row never binds


def indices(items: Any) -> np.ndarray:
    """The column of each variable of an MVar, or the row of each of an MConstr. Both must be whole, not slices."""
    if isinstance(items, np.ndarray):  # they are numbers still, in a problem whose model has not been made
        return items
    size = math.prod(items.shape)
    if not size:
        return np.zeros(items.shape, dtype=int)
    first = items[(0,) * len(items.shape)] if items.shape else items
    return first.item().index + np.arange(size).reshape(items.shape)


@dataclass(frozen=True)
class Rows:
    """A family of rows, one for each label of each axis or of its `cells`. It enforces the table and column `data`."""

    name: str
    rows: Any  # an MConstr or, until a sparse problem has its model, their numbers
    axes: tuple[str, ...]
    data: tuple[str, str] | None
    is_capacity: bool
    load: np.ndarray | None = None  # the most that each row of a capacity has use for
    estimated: np.ndarray | None = None  # the rows whose load is not proven
    cells: pd.DataFrame | None = None
    is_policy: bool = False  # a limit that the user chose, and might relax

    @property
    def over(self) -> Axes:
        return self.axes if self.cells is None else self.cells


class NetworkProblem(Problem):
    """A network's problem. Its variables come from the schema, as arrays whose axes follow `network.sets`:

    `open[role]` (site, ...), `flows[leg]` (from, to, ...) and `other[decision]`. A closed lane's flow is held at 0.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self._numbers = {}
        self.rows: dict[str, Rows] = {}
        # Objectives that only bound their true value from the worse side until they are optimised, as max(0, ·) does.
        self.loose: set[str] = set()
        # What a plan may hold more of than it needs. By lowering these alone, any plan comes within each `load`.
        self.surplus: list[gp.MVar | np.ndarray] = []
        # Objectives that such lowering can make worse, as it can the spread of a cost.
        self.rewards_waste: set[str] = set()
        # The formulation's own rows and bounds, before the user changed any. None until `mark_built`.
        self.built: StandardForm | None = None
        # The row and column of each entry in which a load stands in for a capacity of inf.
        self.ceilings = np.zeros((0, 2), dtype=int)
        self._has_endless = False
        self._begin()

    def _begin(self) -> None:
        """Make the plan's variables."""
        network = self.network
        super().__init__(gp.Model(network.schema.name, env=environment()))
        self.open: dict[str, gp.MVar] = {}
        self.flows: dict[str, gp.MVar] = {}
        self.other: dict[str, gp.MVar] = {}
        for block in blocks(network):
            shape = network.shape(*block.axes)
            upper: Any = 1.0 if block.binary else np.inf
            if block.kind == "flows":
                upper = np.where(network.may_flow(block.name), np.inf, 0.0)
            variables = self.model.addMVar(shape, ub=upper, vtype="B" if block.binary else "C")
            getattr(self, block.kind)[block.name] = variables

    def data(self, table: str, column: str) -> np.ndarray:
        """`network.array`, for what is `available` in a `limit` or a `switch`: a capacity may then be inf."""
        values = self.network.array(table, column)
        if not np.isposinf(values).any():
            return values
        self._has_endless = True
        return np.minimum(values, ENDLESS)

    def require(
        self, name: str, constraint: Any, axes: tuple[str, ...] = (), data: tuple[str, str] | None = None
    ) -> None:
        """Add a family of rows, named for what it says and for the paper's equation: "meet demand (1)".

        Give `axes` and `data` where the rows ask for an amount that the user gave, such as demand: the diagnosis of an
        infeasible network then reports how far it falls short.
        """
        self._add_rows(name, constraint, axes, data, is_capacity=False)

    def limit(
        self,
        name: str,
        used: Any,
        available: Any,
        axes: tuple[str, ...],
        data: tuple[str, str],
        load: ArrayLike | None = None,
    ) -> None:
        """Add the rows `used ≤ available` of a capacity, which also gives it a marginal value.

        `load` is the most that could ever be used, but for a `surplus`. A solve cuts far larger capacities down to it.
        It is needed wherever a site that may be shut has a capacity of inf.
        """
        self._add_rows(name, used - available <= 0, axes, data, is_capacity=True)
        if load is not None:
            self.rows[name] = replace(self.rows[name], load=np.broadcast_to(load, self.network.shape(*axes)).ravel())
        self._replace_endless(name)

    def switch(self, name: str, used: Any, available: Any, load: ArrayLike) -> None:
        """Add rows like those of `limit` that only switch a flow off, and so have no marginal value."""
        self.require(name, used - available <= 0)
        family = self.rows[name]
        self.rows[name] = replace(family, load=np.broadcast_to(load, family.rows.shape).ravel())
        self._replace_endless(name)

    def _replace_endless(self, name: str) -> None:
        """A capacity of inf that is always there frees its row. One that comes with a binary becomes a ceiling."""
        if not self._has_endless:
            return
        model = self.model
        model.update()
        family = self.rows[name]
        sides = family.rows.RHS
        family.rows.RHS = np.where(sides >= ENDLESS, np.inf, sides)
        rows = indices(family.rows).ravel()
        entries = sparse.csr_array(model.getA())[rows].tocoo()
        is_endless = entries.data <= -ENDLESS
        if not is_endless.any():
            return
        assert family.load is not None, f"{name}: a capacity of inf needs a load"
        places = entries.row[is_endless]
        columns = entries.col[is_endless]
        load = family.load.astype(float)
        load[np.unique(places)] *= ROOM
        constraints = model.getConstrs()
        variables = model.getVars()
        for place, column in zip(places.tolist(), columns.tolist(), strict=True):
            model.chgCoeff(constraints[rows[place]], variables[column], -load[place])
        self.rows[name] = replace(family, load=load)
        self.ceilings = np.concatenate([self.ceilings, np.column_stack([rows[places], columns])])

    def _add_rows(
        self, name: str, constraint: Any, axes: tuple[str, ...], data: tuple[str, str] | None, is_capacity: bool
    ) -> None:
        assert name not in self.rows, f"two families of rows are named {name!r}"
        rows = self.model.addConstr(constraint)
        assert not axes or np.prod(rows.shape) == np.prod(self.network.shape(*axes)), f"{name}: wrong axes"
        self.rows[name] = Rows(name, rows, axes, data, is_capacity)

    def mark_built(self) -> None:
        """The formulation is complete: whatever changes from here on is the user's doing."""
        self.built = self.standard_form()

    def columns(self) -> Plan:
        """The column of each decision, in the shape of a plan."""
        self.model.update()
        return Plan(
            open={role: indices(variables) for role, variables in self.open.items()},
            flows={leg: indices(variables) for leg, variables in self.flows.items()},
            other={name: indices(variables) for name, variables in self.other.items()},
        )

    def variables(self, table: str) -> pd.DataFrame:
        """The labels and the gurobipy `variable` of each decision that a result's table, such as flows, could hold."""
        chosen = [block for block in blocks(self.network) if block.table == table]
        if not chosen:
            raise unknown("table", table, dict.fromkeys(block.table for block in blocks(self.network)))
        self.model.update()
        every = np.array(self.model.getVars(), dtype=object)
        columns = self.columns()
        frames = [block.tidy(self.network, np.array(True), variable=every[block.of(columns)]) for block in chosen]
        return stack(frames, last=("variable",))

    def surplus_columns(self) -> np.ndarray:
        return np.concatenate([np.zeros(0, dtype=int), *(indices(each).ravel() for each in self.surplus)])

    def helper_columns(self) -> np.ndarray:
        """The formulation's own columns that are no part of a plan. They come after the schema's."""
        assert self.built is not None
        return np.arange(self.network.count_columns(), len(self.built.cost))

    def like_columns(self) -> list[np.ndarray]:
        return [indices(each).ravel() for kind in (self.flows, self.other) for each in kind.values()]

    def describe_row(self, row: int) -> str:
        for family in self.rows.values():
            rows = indices(family.rows).ravel()
            if rows.size and 0 <= rows[0] <= row <= rows[-1]:
                labels = ", ".join(labels_at(self.network, family.over, row - rows[0]))
                source = ".".join(family.data) if family.data else f"the rule '{family.name}'"
                return f"{source} ({labels})" if labels else source
        return super().describe_row(row)

    def is_intact(self, form: StandardForm) -> bool:
        """Whether a form still has all the formulation's own rows and bounds, or tighter ones."""
        built = self.built
        if built is None or form.matrix.shape[0] < built.matrix.shape[0]:
            return False
        rows, columns = built.matrix.shape
        own = form.matrix[:rows]
        return bool(
            own.nnz == built.matrix.nnz
            and (own[:, :columns] != built.matrix).nnz == 0
            and np.all(form.row_lower[:rows] >= built.row_lower)
            and np.all(form.row_upper[:rows] <= built.row_upper)
            and np.all(form.lower[:columns] >= built.lower)
            and np.all(form.upper[:columns] <= built.upper)
            and np.all(form.integer[:columns] >= built.integer)
        )

    def is_unchanged(self, form: StandardForm) -> bool:
        """Whether it also has nothing more."""
        if not self.is_intact(form):
            return False
        parts = "row_lower", "row_upper", "lower", "upper", "integer"
        return all(np.array_equal(getattr(form, part), getattr(self.built, part)) for part in parts)

    def _names(self, stem: str, axes: Axes, count: int) -> list[str]:
        stem = re.sub(r"\W+", "_", stem, flags=re.ASCII).strip("_")
        if isinstance(axes, pd.DataFrame) and axes.shape[1]:
            spelt = [np.array(_portable(cells.cat.categories))[cells.cat.codes] for _, cells in axes.items()]
            return [f"{stem}({','.join(key)})" for key in zip(*spelt, strict=True)]
        if isinstance(axes, pd.DataFrame) or not axes:
            return [f"{stem}({n})" for n in range(count)]
        labels = [_portable(self.network.sets[axis]) for axis in axes]
        return [f"{stem}({','.join(key)})" for key in itertools.product(*labels)]

    def _ready_for_export(self, copy: gp.Model, objective: str) -> None:
        variables = copy.getVars()
        rows = copy.getConstrs()
        columns = self.columns()
        taken = set()
        for number, block in enumerate(blocks(self.network), 1):
            at = block.of(columns).ravel()
            stem = f"open_{block.name}" if block.kind == "open" else block.name
            if stem in taken or not re.fullmatch(r"[A-Za-z]\w{0,60}", stem, flags=re.ASCII):  # a name of the user's
                stem = f"{block.kind}_{number}"
            taken.add(stem)
            copy.setAttr("VarName", [variables[j] for j in at], self._names(stem, block.over, at.size))
        for family in self.rows.values():
            at = indices(family.rows).ravel()
            if at.size and at[0] >= 0:  # not removed by the user
                copy.setAttr("ConstrName", [rows[i] for i in at], self._names(family.name, family.over, at.size))
        copy.update()


def _portable(labels: Iterable[str]) -> list[str]:
    """With its place in the list for each label that another solver's reader might not take."""
    return [label if re.fullmatch(r"[A-Za-z0-9_.]{1,30}", label) else f"#{n}" for n, label in enumerate(labels, 1)]
