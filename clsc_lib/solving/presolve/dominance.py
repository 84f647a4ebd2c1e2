"""Dominated columns: lanes that do the same job as another and are no better at anything that is at stake."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..accelerator import Accelerator, Task
from ..control import Control

MOST_SUMS = 8  # that tell the columns apart; with more, hardly a column is beaten in all


def undominated(
    columns: np.ndarray,
    along: tuple[int, ...],
    rates: Mapping[str, np.ndarray] | None = None,
    merits: np.ndarray | None = None,
) -> Accelerator:
    """In the formulation's rules, columns that differ only `along` some axes stand in for each other.

    They may differ in any sum that is at stake. `rates` holds what a unit adds to each objective that the formulation
    sums in rows of its own, where the task's coefficients do not show it. A column stands in only for those whose
    `merits`, such as a vehicle's room, are no greater.
    """
    rates = rates or {}

    def grouped(values: np.ndarray) -> np.ndarray:
        moved = np.moveaxis(np.broadcast_to(values, columns.shape), along, range(len(along)))
        return moved.reshape(int(np.prod(moved.shape[: len(along)])), -1)

    def drop(task: Task, control: Control) -> Task:
        sums = task.stakes.on(columns)
        hidden = task.stakes.hidden
        if not columns.size or hidden is None or task.stakes.rewards_waste or sums.shape[0] > MOST_SUMS:
            return task
        at_stake = [*sums.toarray().reshape(-1, *columns.shape), *(rates[name] for name in hidden if name in rates)]
        if merits is not None:
            at_stake.append(-merits)
        rivals = grouped(columns)
        rate = np.array([grouped(each) for each in at_stake or [np.zeros(1)]])
        kept = task.form.upper[rivals] > 0  # the others are closed
        is_open = kept.copy()
        for n in reversed(range(len(rivals))):  # of equals, the first stays
            was_kept = kept[n].copy()
            kept[n] = False
            kept[n] = was_kept & ~np.any(kept & np.all(rate <= rate[:, n : n + 1], axis=0), axis=0)
        return replace(task, form=task.form.fixed(rivals[is_open & ~kept], 0.0))

    return drop
