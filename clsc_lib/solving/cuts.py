"""Cuts: rows that every plan meets, and that raise the bound of the relaxation."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..formulation.sums import widened
from .accelerator import Accelerator, Cuts, Task
from .control import Control
from .scaling import row_units, scaled_columns
from .structure.covers import covers
from .structure.links import Links
from .structure.roundings import roundings

SHORT_LANES = 5  # for each site on each leg
MOST_SHORT = 3000  # rows on short lanes that an engine gets before any relaxation has broken them

Declared = tuple[sparse.csr_array, ArrayLike]  # cuts in the user's units


def add_cuts(cuts: Iterable[Declared], lazy: bool = False) -> Accelerator:
    """A model's own. Those for each lane should be `lazy`: they then wait in the pool."""
    families = [(matrix, np.broadcast_to(np.ravel(least), matrix.shape[0])) for matrix, least in cuts]

    def add(task: Task, control: Control) -> Task:
        matrix, least = stacked(families, len(task.form.cost))
        scaled = _in_row_units(task, scaled_columns(matrix, task.scaled.columns), least)
        if lazy:
            return replace(task, pool=(*task.pool, scaled))
        return replace(task, form=task.form.with_rows(*scaled))

    return add


def add_links(links: Links) -> Accelerator:
    """For a model that knows a lesser bound on some flows than its rows imply."""

    def add(task: Task, control: Control) -> Task:
        most = sparse.diags_array(1 / task.scaled.columns[links.flows]) @ widened(links.most, len(task.form.cost))
        return replace(task, links=(*task.links, Links(links.flows, most)))

    return add


def from_structure(task: Task, control: Control) -> Task:
    """With the cuts that any network has: covers in the form, and their roundings and the links in the pool."""
    own = task.form.part(slice(len(task.layout.capacities)))
    cover = covers(own, task.layout, task.scaled.rows, control)
    fewest, rounded = roundings(cover, own.integer)
    links = (*task.links, Links.implied(own, task.layout))
    pool = [rounded, *((each.rows(), np.zeros(len(each.flows))) for each in links)]
    return replace(
        task,
        form=task.form.with_rows(*_in_row_units(task, *stacked([cover, fewest], len(own.cost)))),
        links=links,
        pool=(*task.pool, *(_in_row_units(task, *each) for each in pool)),
    )


def for_engine(task: Task, broken: np.ndarray | None = None, short_lanes: bool = True) -> Cuts:
    """Of the pool, the rows that a relaxation has `broken`, and those of the shortest lanes."""
    matrix, least = stacked(task.pool, len(task.form.cost))
    entries = matrix.tocoo()
    on_lane = task.layout.on_lane[entries.col] & (task.form.upper[entries.col] > 0)
    rank = np.full(len(least), -1)
    np.maximum.at(rank, entries.row[on_lane], task.layout.nearness()[entries.col[on_lane]])
    short = np.flatnonzero((rank >= 0) & (rank < SHORT_LANES) & short_lanes)
    short = short[np.argsort(rank[short], kind="stable")[:MOST_SHORT]]
    chosen = np.unique(short) if broken is None else np.union1d(short, broken)
    return matrix[chosen], least[chosen]


def stacked(families: Iterable[Cuts], columns: int) -> Cuts:
    families = [(sparse.csr_array((0, columns)), np.zeros(0)), *families]
    matrix = sparse.vstack([widened(matrix, columns) for matrix, _ in families], format="csr")
    return matrix, np.concatenate([least for _, least in families])


def _in_row_units(task: Task, matrix: sparse.csr_array, least: np.ndarray) -> Cuts:
    units = row_units(matrix, task.form.integer, least)
    return sparse.diags_array(1 / units) @ matrix, least / units
