"""Dropping lanes that do the same job as another and are no better at anything that is at stake."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..control import Control
from . import Shortcut, Task


def undominated(columns: np.ndarray, along: tuple[int, ...], rates: Mapping[str, np.ndarray]) -> Shortcut:
    """Columns that differ only `along` some axes stand in for each other, but for what a unit adds to each objective.

    `rates` holds that for the objectives to which adding less never does harm. The shortcut steps aside for any
    other objective, and for a user's rows, which might tell the columns apart.
    """

    def grouped(values: np.ndarray) -> np.ndarray:
        moved = np.moveaxis(np.broadcast_to(values, columns.shape), along, range(len(along)))
        return moved.reshape(int(np.prod(moved.shape[: len(along)])), -1)

    def drop(task: Task, control: Control) -> Task:
        at_stake = {*task.weights, *task.caps}
        if not (task.as_built and columns.size and at_stake <= set(rates)):
            return task
        rivals, rate = grouped(columns), np.array([grouped(rates[name]) for name in at_stake])
        kept = task.form.upper[rivals] == np.inf  # the others are closed
        for n in reversed(range(len(rivals))):  # of equals, the first stays
            was_kept, kept[n] = kept[n].copy(), False
            kept[n] = was_kept & ~np.any(kept & np.all(rate <= rate[:, n : n + 1], axis=0), axis=0)
        return replace(task, form=task.form.fixed(rivals[~kept], 0.0))

    return drop
