"""A lane needs its site: rows `flow ≤ the most that the lane can carry × open`, which the relaxation does not know.

Both halves are argued from the rows of the form at hand, so they hold under any objective, cap or added row.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...formulation.standard_form import StandardForm
from ...formulation.sums import flat_entries, widened
from .layout import Layout

ROUNDS = 5  # of propagation: a site's own rows are never a longer chain
LARGEST_BOUND = 1e7  # in a scaled form. A larger one is no help, and spoils an LP's arithmetic


@dataclass(frozen=True)
class Links:
    """x[flows] ≤ most·x, where `most` has a row for each flow and entries on binaries alone."""

    flows: np.ndarray
    most: sparse.csr_array

    @classmethod
    def of(cls, limits: Iterable[tuple[ArrayLike, np.ndarray, np.ndarray]]) -> Links:
        """From (most, flows, sites) that broadcast together."""
        most, flows, sites = flat_entries(limits)
        linked, rows = np.unique(flows, return_inverse=True)
        return cls(linked, sparse.csr_array((most, (rows, sites)), (len(linked), sites.max(initial=0) + 1)))

    @classmethod
    def implied(cls, form: StandardForm, layout: Layout) -> Links:
        """Of a scaled form, for each flow that has a bound and each site that it needs."""
        most = implied_bounds(form)
        binaries, needs = gates(form, layout)
        flows, gate = needs.nonzero()
        kept = layout.on_lane[flows] & ~form.integer[flows] & (most[flows] > 0) & (most[flows] < LARGEST_BOUND)
        return cls(flows[kept], sparse.diags_array(most[flows[kept]]) @ binaries[gate[kept]])

    def rows(self) -> sparse.csr_array:
        """As sums that cannot be negative."""
        return self.most - sparse.eye_array(self.most.shape[1], format="csr")[self.flows]


def upper_bounds(links: Sequence[Links], columns: int) -> sparse.csr_array:
    """The square matrix U of each flow's first link: where a row of U is not empty, every plan has x ≤ U·x."""
    flows, first = np.unique(np.concatenate([each.flows for each in links]), return_index=True)
    most = sparse.vstack([widened(each.most, columns) for each in links], format="csr")[first]
    return sparse.eye_array(columns, format="csc")[:, flows].tocsr() @ most


def as_upper_limits(form: StandardForm) -> tuple[sparse.csr_array, np.ndarray]:
    """The rows whose columns cannot be negative, as matrix·x ≤ side, without the columns that are held at 0."""
    matrix = form.matrix @ sparse.diags_array(1.0 * ((form.lower != 0) | (form.upper != 0)))
    matrix.eliminate_zeros()
    usable = abs(matrix) @ (form.lower < 0) == 0
    above = usable & np.isfinite(form.row_upper)
    below = usable & np.isfinite(form.row_lower)
    sides = np.concatenate([form.row_upper[above], -form.row_lower[below]])
    return sparse.vstack([matrix[above], -matrix[below]], format="csr"), sides


def implied_bounds(form: StandardForm) -> np.ndarray:
    """The most that the rows allow of each column."""
    matrix, sides = as_upper_limits(form)
    taking = matrix.maximum(0).tocoo()
    giving = (-matrix).maximum(0)
    most = form.upper.copy()
    for _ in range(ROUNDS):
        room = sides + giving @ most
        np.minimum.at(most, taking.col, room[taking.row] / taking.data)
        most = np.maximum(most, form.lower)
    return most


def gates(form: StandardForm, layout: Layout) -> tuple[sparse.csr_array, sparse.csr_array]:
    """A gate is a site in one period. Gives the binaries of each gate, and for each column the gates that it needs.

    A column needs a gate if it is 0 whenever all that gate's binaries are.
    """
    opens = np.flatnonzero(layout.opens)
    _, gate = np.unique(layout.tail[opens] * (layout.period.max() + 1) + layout.period[opens], return_inverse=True)
    binaries = sparse.csr_array((np.ones(len(opens)), (gate, opens)), (gate.max(initial=-1) + 1, len(form.cost)))
    matrix, sides = as_upper_limits(form)
    matrix = matrix[sides <= 0]
    taking = sparse.csr_array(1.0 * (matrix > 0).T)
    giving = 1.0 * (matrix < 0)
    givers = np.diff(giving.indptr)
    needs = sparse.csr_array(binaries.T)
    for _ in range(ROUNDS):
        # If all that gives room in a row needs a gate, so does all that takes room there.
        shut = giving @ needs
        shut.data = 1.0 * (shut.data == np.repeat(givers, np.diff(shut.indptr)))
        more = 1.0 * (needs + taking @ shut > 0)
        if more.nnz == needs.nnz:
            break
        needs = more
    return binaries, needs
