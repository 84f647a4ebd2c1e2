"""A matrix with names on both edges, read as a list of from, to and a `value`: DISTANCES or COSTS.

Distances have the same places on both edges, which shows how the matrix was written. Costs need not.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .cells import is_blank, label
from .findings import Log
from .headers import count_filled, count_named, is_saved_index, rows_under, top_rows
from .names import misspelt, squash
from .numbers import is_number, readings
from .sheets import Grid, Sheet
from .writing import unprotect

DISTANCES = "distance"
COSTS = "unit_cost"
_STRUCK_OUT = ["-", "–", "—", "x", "X"]  # as people mark the diagonal


def grid_is_matrix(grid: Grid, value: str) -> bool:
    """Whether no row is the header of a list."""
    return not any(_heads_a_list(row, value) for row in top_rows(grid).values())


def frame_is_matrix(frame: pd.DataFrame, value: str) -> bool:
    return not frame.empty and not _heads_a_list([*frame.index.names, *frame.columns], value)


def matrix_from_grid(grid: Grid, value: str, log: Log) -> Sheet | None:
    return _read_matrix(grid, _find_upper_edge(top_rows(grid)), value, log)


def matrix_from_frame(where: str, frame: pd.DataFrame, value: str, log: Log) -> Sheet | None:
    """The names down the edge are the index or, if that only counts the rows, the first column."""
    rows = {0: [None, *frame.columns]}
    for number, row in enumerate(frame.itertuples(name=None), 1):
        rows[number] = list(row)
    if isinstance(frame.index, pd.RangeIndex) and _starts_with_names(frame, value):
        rows = {number: row[1:] for number, row in rows.items()}
    grid = Grid(where, rows)
    header = 0 if value == COSTS else _find_upper_edge({0: rows[0]})
    return _read_matrix(grid, header, value, log)


def _starts_with_names(frame: pd.DataFrame, value: str) -> bool:
    """Senders that are numbers look like costs, so then the corner has to show what they are."""
    corner, *titles = frame.columns
    if squash(corner) == "from" or not pd.api.types.is_numeric_dtype(frame.iloc[:, 0]):
        return True
    is_odd_one = bool(titles) and all(map(is_number, titles)) and not is_number(corner)
    return value == COSTS and (is_odd_one or corner in ("", "Unnamed: 0"))


def _heads_a_list(row: list[Any], value: str) -> bool:
    """Whether a row names two of the columns: for distances, which are a list as often as not, however misspelt."""
    columns = ("from", "to", value)
    meant = {misspelt(cell, columns) for cell in row[:10]} if value == DISTANCES else set()
    return count_named(row, columns) >= 2 or len(meant - {None}) >= 2


def _read_matrix(grid: Grid, header: int | None, value: str, log: Log) -> Sheet | None:
    """A row for each filled cell. `header` is the row of the upper edge, if one was found."""
    is_square = value == DISTANCES
    either_way = f"the columns from, to and {value}, or a matrix with the names on both edges"
    if header is None:
        log.error(grid.where, f"give {either_way}")
        return None
    frame = rows_under(grid, header, log)
    filled = ~frame.map(is_blank).to_numpy(dtype=bool)
    used = np.flatnonzero(filled.any(axis=0)).tolist()
    if len(used) < 2 and not is_square:  # a card that lists nothing yet
        return Sheet(grid.where, pd.DataFrame(columns=["from", "to", value]), grid.delimiter, header)
    if len(used) < 2:
        log.error(grid.where, f"give {either_way}")
        return None

    titles = np.array([label(cell) for cell in grid.rows[header]] + [""] * frame.shape[1], dtype=object)
    if is_square and _starts_with_saved_index(frame, titles, used):
        used.pop(0)
    edge = used[0]
    body = np.array(used[1:], dtype=int)
    names = frame[edge].map(label).to_numpy(dtype=object)
    lacks_corner = len(grid.rows[header]) == frame.shape[1] - 1  # as R writes it
    if lacks_corner and titles[edge] == names[0] != "":
        titles = np.roll(titles, 1)
    if is_square and all(map(is_number, titles[body])) and set(titles[body]).isdisjoint(names):
        log.error(grid.where, f"there is no header. Give {either_way}", header)
        return None
    if is_square:
        _compare_edges(names, titles[body], grid.where, header, log)

    row, within_body = np.nonzero(filled[:, body])
    column = body[within_body]
    cells = frame.to_numpy(dtype=object)[row, column]
    lanes = pd.DataFrame({"from": frame[edge].to_numpy()[row], "to": titles[column], value: cells}, dtype=object)
    lanes.index = pd.MultiIndex.from_arrays([frame.index[row], [unprotect(title) for title in titles[column]]])

    rank = {name: position for position, name in enumerate(dict.fromkeys(names))}
    row_rank = np.array([rank[name] for name in names])[row]
    column_rank = np.array([rank.get(title, -1) for title in titles])[column]
    side = np.sign(column_rank - row_rank)  # 1 above the diagonal, -1 below it
    keep = (side != 0) | ~lanes[value].isin(_STRUCK_OUT).to_numpy()
    if is_square and len(rank) > 2 and (column_rank >= 0).all():
        padded = _half_of_zeros(cells, side)
        if padded is not None:
            keep &= side != padded
            cause = "one half of the matrix is all 0, so it is read as empty. If 0 is meant, list from, to, distance"
            log.warn(grid.where, cause)
    return Sheet(grid.where, lanes[keep], grid.delimiter, header)


def _find_upper_edge(top: dict[int, list[Any]]) -> int | None:
    """The first row that is as full as any, but for its corner."""
    widest = max(map(count_filled, top.values()))
    for number, row in top.items():
        heads_one_column = widest == len(row) == 2 and is_blank(row[0]) and count_filled(row) == 1
        if count_filled(row) >= max(2, widest - 1) or heads_one_column:
            return number
    return None


def _starts_with_saved_index(frame: pd.DataFrame, titles: np.ndarray, used: list[int]) -> bool:
    """Whether the first column holds row numbers, and the second the names."""
    first = set(frame[used[0]].map(label))
    second = set(frame[used[1]].map(label))
    return is_saved_index(frame[used[0]]) and titles[used[1]] not in first and second <= set(titles[used[2:]])


def _compare_edges(names: np.ndarray, titles: np.ndarray, where: str, header: int, log: Log) -> None:
    """Edges that mostly agree were meant to be the same."""
    down = set(names) - {""}
    along = set(titles) - {""}
    if len(down & along) > len(down) / 2 and down - along and along - down:
        cause = f"the edges of the matrix differ: {min(down - along)!r} has a row, and {min(along - down)!r} a column"
        log.warn(where, cause, header)


def _half_of_zeros(cells: np.ndarray, side: np.ndarray) -> int | None:
    """The side of the diagonal that is all 0, if the other holds something else."""
    above = cells[side == 1]
    below = cells[side == -1]
    if len(above) == 0 or len(below) == 0:
        return None
    zero_above = all(0 in readings(cell) for cell in above)
    zero_below = all(0 in readings(cell) for cell in below)
    if zero_above == zero_below:
        return None
    return 1 if zero_above else -1
