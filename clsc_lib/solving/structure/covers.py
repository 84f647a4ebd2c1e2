"""Open capacity covers the load: a row for each role, period and scenario.

The relaxation knows the cover already, spread over many rows. Written as one, it is a knapsack, which can be rounded.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from ...formulation.patterns import connected_parts, marks
from ...formulation.standard_form import StandardForm
from ..control import Control
from ..engines.highs import Lp
from .layout import NOWHERE, Layout

MOST_COVERS = 500  # each may take a small LP
SHADE = 1e-6  # off each load, so that an LP's tolerance is never rounded up to a whole site

Rows = tuple[sparse.csr_array, np.ndarray]  # (matrix, least), meaning matrix·x ≥ least


def covers(form: StandardForm, layout: Layout, row_units: np.ndarray, control: Control) -> Rows:
    """Open capacity and shortages make up the load. `row_units` turn the rows back into the user's, to be summed."""
    rows = np.flatnonzero((layout.capacities != NOWHERE) & (layout.capacities < MOST_COVERS))
    rows = rows[np.isfinite(form.row_upper[rows])]
    total = _sums(layout.capacities[rows], rows, row_units, len(form.row_upper))
    summed = total @ form.matrix
    is_binary = form.integer & (form.lower >= 0) & (form.upper <= 1)
    capacity = (-summed @ sparse.diags_array(1.0 * is_binary)).maximum(0)
    used = summed + capacity
    sides = total[:, rows] @ form.row_upper[rows]
    least, relief = _least(form, layout, row_units, used, control)
    # A load of 0 can come out as 1e-13, and would then open a site. So the shade is a share of the largest load.
    load = least - SHADE * np.abs(least[np.isfinite(least)]).max(initial=1.0) - sides
    useful = np.flatnonzero((load > 0) & (np.diff(capacity.indptr) > 0))
    matrix, load = strongest((capacity + relief)[useful], load[useful])
    most = np.where(is_binary[matrix.indices], np.repeat(load, np.diff(matrix.indptr)), np.inf)
    matrix.data = np.minimum(matrix.data, most)
    return matrix, load


def strongest(matrix: sparse.csr_array, sides: np.ndarray) -> Rows:
    """Of rows with the same terms, such as one for each scenario, that with the greatest side says all."""
    greatest_first = np.argsort(-sides, kind="stable")
    _, first = np.unique(marks(matrix)[greatest_first], return_index=True)
    kept = np.sort(greatest_first[first])
    return matrix[kept], sides[kept]


def _least(
    form: StandardForm, layout: Layout, row_units: np.ndarray, used: sparse.csr_array, control: Control
) -> tuple[np.ndarray, sparse.csr_array]:
    """For each sum `used`, a load and the `relief` that shortages give, so that used + relief·x ≥ load.

    They come from a small LP in which all the sites of a role are one. It sums the rows that hold the same kinds of
    column, and then merges the columns that have become the same.
    """
    entries = form.matrix[: len(layout.capacities)]
    node = layout.local(entries)
    rows = np.flatnonzero((abs(entries) @ form.integer == 0) & (node != NOWHERE))
    demands = rows[(form.row_lower[rows] > 0) & ~np.isin(node[rows], layout.tail[layout.opens])]
    is_shortage = (entries[demands].sum(axis=0) > 0) & ~layout.on_lane & (form.lower == 0)
    kinds = sparse.csr_array((np.ones(len(form.cost)), (np.arange(len(form.cost)), layout.kind + 1)))
    pattern = sparse.hstack([(1.0 * (entries[rows] > 0)) @ kinds, (1.0 * (entries[rows] < 0)) @ kinds], format="csr")
    sense = 2 * np.isinf(form.row_lower[rows]) + np.isinf(form.row_upper[rows])
    total = _sums(marks(1.0 * (pattern > 0)) + sense, rows, row_units, len(form.row_upper))
    matrix = sparse.vstack([total @ form.matrix, used], format="csc")
    _, one, merged = np.unique(marks(matrix.T) + is_shortage, return_index=True, return_inverse=True)
    count = total.shape[0]
    small = StandardForm(
        matrix=sparse.csr_array(matrix[:, one][:count]),
        row_lower=total @ form.row_lower,
        row_upper=total @ form.row_upper,
        lower=np.bincount(merged, form.lower),
        upper=np.bincount(merged, np.where(is_shortage, 0, form.upper)),
        integer=np.zeros(len(one), dtype=bool),
        cost=np.zeros(len(one)),
    )
    lp = Lp(small)
    least = np.full(used.shape[0], -np.inf)
    relief = np.zeros((used.shape[0], len(one)))
    sums = used[:, one]
    # Parts that no row joins, such as scenarios, are solved together: in each turn, one sum of each part.
    part_of_row, part_of_column = connected_parts(matrix[:, one])
    part_of_sum = part_of_row[count:]
    turns = pd.Series(part_of_sum).groupby(part_of_sum).cumcount().to_numpy()
    for turn in np.unique(turns):
        if control.stopped:
            break
        chosen = np.flatnonzero(turns == turn)
        lp.set_cost(sums[chosen].sum(axis=0))
        found = lp.solve(control)
        if found.x is not None:
            least[chosen] = sums[chosen] @ found.x
            is_own = part_of_sum[chosen, None] == part_of_column
            relief[chosen] = np.maximum(-lp.duals()[1], 0) * is_shortage[one] * is_own
    return least, sparse.csr_array(relief)[:, merged]


def _sums(labels: np.ndarray, rows: np.ndarray, units: np.ndarray, count: int) -> sparse.csr_array:
    """The matrix that adds up the rows of each label, in the unit of the largest."""
    _, group = np.unique(labels, return_inverse=True)
    largest = np.zeros(group.max(initial=-1) + 1)
    np.maximum.at(largest, group, units[rows])
    return sparse.csr_array((units[rows] / largest[group], (group, rows)), (len(largest), count))
