"""Ways to solve faster on HiGHS. A model declares them in order; each may improve the form, the plan or the bound.

A shortcut keeps the form's columns, keeps at least one optimum, and returns the task unchanged where it does not apply.
Whatever gap is left after the last one goes to the engine.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..control import Control
from ..form import Form, Outcome


@dataclass(frozen=True)
class Task:
    """One minimisation. The form starts with the model's own rows and columns, which the user has not loosened."""

    form: Form
    weights: Mapping[str, float]  # of each objective in the form's cost; all positive
    caps: Mapping[str, float]  # objectives that a row of the form holds in check
    as_built: bool  # nothing but the caps was added to the formulation, and no column was fixed
    best: Outcome = field(default_factory=Outcome)

    def only(self, objective: str) -> bool:
        """Whether this is the formulation as it was built, with nothing at stake but one objective."""
        return self.as_built and not self.caps and set(self.weights) == {objective}

    def with_outcome(self, outcome: Outcome, control: Control) -> Task:
        """Take in a point that holds for the whole model, a bound that does, or both."""
        best = self.best.merge(outcome)
        control.progress.note(best.value, best.bound)
        return replace(self, best=best)


Shortcut = Callable[[Task, Control], Task]


def sum_rows(shape: tuple[int, ...], *terms: tuple[ArrayLike, np.ndarray]) -> sparse.csr_array:
    """A row for each cell of `shape`, from terms (coefficients, columns).

    A term's two arrays are broadcast together. Their leading axes are `shape`, and the others are summed.
    """
    count, parts = math.prod(shape), []
    for term in terms:
        coefficients, columns = np.broadcast_arrays(*term)
        full = shape + columns.shape[len(shape) :]
        rows = np.repeat(np.arange(count), math.prod(full[len(shape) :]))
        parts.append((np.broadcast_to(coefficients, full).ravel(), rows, np.broadcast_to(columns, full).ravel()))
    data, rows, columns = (np.concatenate(part) for part in zip(*parts, strict=True))
    matrix = sparse.csr_array((data.astype(float), (rows, columns)), shape=(count, int(columns.max(initial=0)) + 1))
    matrix.eliminate_zeros()
    return matrix


def widened(matrix: sparse.csr_array, columns: int) -> sparse.csr_array:
    return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(matrix.shape[0], columns))


def valid_rows(rows: Iterable[tuple[sparse.csr_array, ArrayLike]]) -> Shortcut:
    """Add rows (matrix, least), meaning matrix·x ≥ least, that every plan meets and the relaxation does not."""
    families = [(matrix, np.broadcast_to(np.ravel(least), matrix.shape[0])) for matrix, least in rows]

    def add(task: Task, control: Control) -> Task:
        if not families:
            return task
        matrix = sparse.vstack([widened(matrix, len(task.form.cost)) for matrix, _ in families])
        return replace(task, form=task.form.with_rows(matrix, lower=np.concatenate([least for _, least in families])))

    return add


def dominated(columns: np.ndarray, objective: str) -> Shortcut:
    """Hold at 0 the columns that some optimum of `objective` alone does without."""

    def drop(task: Task, control: Control) -> Task:
        return replace(task, form=task.form.fixed(columns, 0.0)) if task.only(objective) else task

    return drop
