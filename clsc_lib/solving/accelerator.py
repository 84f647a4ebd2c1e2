"""Accelerators: ways to solve a network faster than an engine does alone.

They come in two kinds. One tightens a task, for any engine: it keeps the form's columns and at least one optimum, and
returns the task unchanged where it does not apply. The other is a search for plans and bounds, which runs beside HiGHS.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..formulation.standard_form import StandardForm
from .control import Control
from .outcome import Outcome
from .scaling import Scaled
from .stakes import Stakes
from .structure.layout import Layout
from .structure.links import Links

Cuts = tuple[sparse.csr_array, np.ndarray]  # (matrix, least), meaning matrix·x ≥ least


@dataclass
class Memory:
    """What the solves of one session leave to the next, such as the points of a front."""

    neighbour: np.ndarray | None = None  # a plan in the user's units, whose design is worth a try
    broken: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))  # the pool's rows that proved useful
    recourse: Any = None  # the scenarios' LPs and cuts, of the last decomposition

    def forget_cuts(self) -> None:
        self.broken = self.broken[:0]
        self.recourse = None


@dataclass(frozen=True)
class Task:
    """One minimisation. The form starts with the model's own rows and columns, which the user has not loosened.

    All is in the units of `scaled`, whose form has no cuts. What a model declares is in the user's.
    """

    form: StandardForm
    scaled: Scaled
    stakes: Stakes
    layout: Layout
    best: Outcome = field(default_factory=Outcome)
    memory: Memory = field(default_factory=Memory)
    links: tuple[Links, ...] = ()
    pool: tuple[Cuts, ...] = ()  # too many to add them all: they wait until a relaxation breaks them
    searches: tuple[Search, ...] = ()

    @property
    def neighbour(self) -> np.ndarray | None:
        return None if self.memory.neighbour is None else self.memory.neighbour / self.scaled.columns

    @property
    def added_rows(self) -> np.ndarray:
        """Caps, what-ifs and the user's own."""
        return np.arange(len(self.layout.capacities), len(self.scaled.rows))


class Board:
    """The best plan and bound that a search may build on. The engine can post to it at any moment."""

    def __init__(self, best: Outcome) -> None:
        self.best = best
        self.hint: np.ndarray | None = None  # a point with good sites and split lanes, until a search takes it up
        self._lock = threading.Lock()

    def post(self, found: Outcome) -> None:
        with self._lock:
            self.best = self.best.merge(found)


class Step(NamedTuple):
    """What a search yields after each piece of work. The engine starts once a step has given it its `cuts`."""

    found: Outcome = Outcome()  # a point that holds for the whole model, a bound that does, or both
    leads: bool = False  # if the two must take turns, the search should go on
    cuts: Cuts | None = None
    work: int = 0  # all that the searches had done by its end. The race fills it in


Accelerator = Callable[[Task, Control], Task]
Search = Callable[[Task, Board, Control], Iterator[Step]]


def searched_by(*searches: Search) -> Accelerator:
    """These searches, one after the other, in place of the usual."""
    return lambda task, control: replace(task, searches=searches)


def unless_rewarded(columns: np.ndarray, accelerator: Accelerator) -> Accelerator:
    """For an accelerator that takes it that more of these columns never helps."""

    def guarded(task: Task, control: Control) -> Task:
        return task if task.stakes.rewards(columns) else accelerator(task, control)

    return guarded
