"""A formulation's families of rows, read in the user's terms: which site, how much used, how much available."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..formulation import NetworkProblem
from ..formulation.network_problem import Rows, indices
from ..formulation.plan import shape_of, tidy
from ..formulation.standard_form import StandardForm
from ..network.arrays import arrange


def families(problem: NetworkProblem) -> Iterator[tuple[Rows, np.ndarray]]:
    """Each family with its row numbers, but for those that are empty or that the user removed."""
    for family in problem.rows.values():
        rows = indices(family.rows).ravel()
        if rows.size and rows[0] >= 0:
            yield family, rows


def is_capacity(family: Rows) -> bool:
    """A limit on goods, as opposed to a setting that limits the number of sites."""
    return family.is_capacity and family.data is not None and family.data[0] != "settings"


def keyed(problem: NetworkProblem, family: Rows, where: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """The family's rows at `where`, with the table and column that they enforce, their labels and `columns`."""
    if family.axes or family.cells is not None:
        shape = shape_of(problem.network, family.over)
        shaped = {name: values.reshape(shape) for name, values in columns.items()}
        frame = tidy(problem.network, family.over, where.reshape(shape), **shaped)
    else:
        frame = pd.DataFrame({name: values[where] for name, values in columns.items()})
    table, column = family.data or (None, None)
    frame.insert(0, "table", pd.array([table] * len(frame), dtype="str"))
    frame.insert(1, "column", pd.array([column] * len(frame), dtype="str"))
    return frame


def load(form: StandardForm, rows: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What is used and what is available in rows `used - capacity × open ≤ capacity that is always there`."""
    matrix = form.matrix[rows]
    used = matrix @ (x * ~form.integer)
    available = form.row_upper[rows] - matrix @ (np.round(x) * form.integer) + 0.0
    return used, available


def gates(problem: NetworkProblem, family: Rows) -> np.ndarray | None:
    """For each row, the columns that open its site. None if the rows are not those of one candidate site each."""
    network = problem.network
    roles = [role for role in network.schema.roles if role.name in family.axes]
    if len(roles) != 1 or roles[0].opens is None:
        return None
    own = (roles[0].name, *roles[0].opens)
    axes = (*family.axes, *(axis for axis in own if axis not in family.axes))
    columns = np.broadcast_to(arrange(indices(problem.open[own[0]]), own, axes), network.shape(*axes))
    return columns.reshape(int(np.prod(network.shape(*family.axes))), -1)
