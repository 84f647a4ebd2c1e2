"""A matrix with names on both edges, read as a list of from, to and a `value`: DISTANCES or COSTS.

Distances have the same places on both edges, which shows how the matrix was written. Costs need not.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .cells import formula_fault, is_blank, is_dash, label
from .findings import Log
from .headers import (
    count_filled,
    count_named,
    find_upper_edge,
    is_saved_index,
    rows_over,
    rows_under,
    top_rows,
    warn_of_data_above,
)
from .names import misspelt, squash
from .numbers import has_unit, is_number, readings
from .remarks import adds_up, figures, is_total, starts_as_note
from .sheets import Grid, Sheet
from .writing import unprotect

DISTANCES = "distance"
COSTS = "unit_cost"
_STRUCK_OUT = ["-", "–", "—", "x", "X"]  # as people mark the diagonal
_TWO_EDGES = (
    "the matrix has two rows or two columns of names. Keep one along the top and one down the side, "
    "or give the columns from, to and {}"
)


def grid_is_matrix(grid: Grid, value: str) -> bool:
    """Whether no row is the header of a list."""
    return not any(_heads_a_list(row, value) for row in top_rows(grid).values())


def frame_is_matrix(frame: pd.DataFrame, value: str) -> bool:
    return not frame.empty and not _heads_a_list([*frame.index.names, *frame.columns], value)


def matrix_from_grid(grid: Grid, value: str, log: Log) -> Sheet | None:
    grid = _without_side_title(grid)
    return _read_matrix(grid, find_upper_edge(top_rows(grid)), value, log)


def matrix_from_frame(where: str, frame: pd.DataFrame, value: str, log: Log) -> Sheet | None:
    """The names down the edge are the index or, if that only counts the rows, the first column."""
    if frame.columns.nlevels > 1 or frame.index.nlevels > 1:
        log.error(where, _TWO_EDGES.format(value))
        return None
    rows = {0: [None, *frame.columns]}
    for number, row in enumerate(frame.itertuples(name=None), 1):
        rows[number] = list(row)
    if isinstance(frame.index, pd.RangeIndex) and _starts_with_names(frame, value):
        rows = {number: row[1:] for number, row in rows.items()}
    grid = Grid(where, rows)
    header = 0 if value == COSTS else find_upper_edge({0: rows[0]})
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
    frame = _without_notes(rows_under(grid, header, log), grid.rows[header], grid.where, log)
    filled = ~frame.map(is_blank).to_numpy(dtype=bool)
    used = np.flatnonzero(filled.any(axis=0)).tolist()
    if len(used) < 2 and not is_square:  # a card that lists nothing yet
        return Sheet(grid.where, pd.DataFrame(columns=["from", "to", value]), grid.delimiter, header)
    if len(used) < 2:
        log.error(grid.where, f"give {either_way}")
        return None

    titles = np.array([label(cell) for cell in grid.rows[header]] + [""] * frame.shape[1], dtype=object)
    if _starts_with_saved_index(frame, titles, used):
        used.pop(0)
    edge = used[0]
    body = np.array(used[1:], dtype=int)
    names = frame[edge].map(label).to_numpy(dtype=object)
    lacks_corner = len(grid.rows[header]) == frame.shape[1] - 1  # as R writes it
    if lacks_corner and titles[edge] == names[0] != "":
        titles = np.roll(titles, 1)
    if _has_second_edge(frame, edge, body):
        log.error(grid.where, _TWO_EDGES.format(value), header)
        return None
    body = _without_scratch(frame, titles, edge, body, grid.where, log)
    if is_square and all(map(is_number, titles[body])) and set(titles[body]).isdisjoint(names):
        log.error(grid.where, f"there is no header. Give {either_way}", header)
        return None
    inner = frame[body].to_numpy(dtype=object)
    total_rows = _find_totals(inner, names, titles[body])
    total_columns = _find_totals(inner.T, titles[body], names)
    if totals := [*names[total_rows], *titles[body][total_columns]]:
        log.warn(grid.where, "totals and averages at the edge of the matrix are passed over", value=totals[0])
        frame, filled, names = frame[~total_rows], filled[~total_rows], names[~total_rows]
        body = body[~total_columns]
    if is_square:
        _compare_edges(names, titles[body], grid.where, header, log)

    row, within_body = np.nonzero(filled[:, body])
    column = body[within_body]
    cells = frame.to_numpy(dtype=object)[row, column]
    lanes = pd.DataFrame({"from": frame[edge].to_numpy()[row], "to": titles[column], value: cells}, dtype=object)
    lanes.index = pd.MultiIndex.from_arrays([frame.index[row], [unprotect(title) for title in titles[column]]])

    rank = {name: position for position, name in enumerate(dict.fromkeys(names))}
    row_rank = np.array([rank[name] for name in names], dtype=int)[row]
    column_rank = np.array([rank.get(title, -1) for title in titles])[column]
    side = np.sign(column_rank - row_rank)  # 1 above the diagonal, -1 below it
    keep = (side != 0) | ~lanes[value].isin(_STRUCK_OUT).to_numpy()
    if is_square and len(rank) > 2 and (column_rank >= 0).all():
        padded = _half_of_zeros(cells, side)
        if padded is not None:
            keep &= side != padded
            cause = "one half of the matrix is all 0, so it is read as empty. If 0 is meant, list from, to, distance"
            log.warn(grid.where, cause)
    sheet = Sheet(grid.where, lanes[keep], grid.delimiter, header, rows_over(grid, header))
    warn_of_data_above(sheet, count_filled(grid.rows[header]), log)
    sheet.above[header] = [titles[edge]]  # the corner may name a unit
    return sheet


def _without_side_title(grid: Grid) -> Grid:
    """Without a column that holds only the word `from`, to the left of the names."""
    for column in range(3):
        cells = {number: row[column] for number, row in grid.rows.items() if len(row) > column}
        if {squash(cell) for cell in cells.values() if not is_blank(cell)} == {"from"} and len(grid.rows) > 1:
            rows = {number: [*row[:column], None, *row[column + 1 :]] for number, row in grid.rows.items()}
            return replace(grid, rows={number: row for number, row in rows.items() if count_filled(row)})
    return grid


def _starts_with_saved_index(frame: pd.DataFrame, titles: np.ndarray, used: list[int]) -> bool:
    """Whether the first column holds row numbers, and the second the names."""
    if len(used) < 3 or not is_saved_index(frame[used[0]]):
        return False
    first = set(frame[used[0]].map(label))
    second = set(frame[used[1]].map(label))
    if squash(titles[used[1]]) == "from" or all(map(_is_name, second)):
        return True
    return titles[used[1]] not in first and second <= set(titles[used[2:]])


def _is_name(cell: Any) -> bool:
    """Rather than something that stands for a figure."""
    if not isinstance(cell, str) or is_blank(cell) or is_number(cell) or is_dash(cell):
        return False
    return not (formula_fault(cell) or has_unit(cell)) and cell.strip().lower() not in ("x", "n/a")


def _has_second_edge(frame: pd.DataFrame, edge: int, body: np.ndarray) -> bool:
    """Whether the first row or the first column, where the figures should start, holds names too."""
    first_row = frame.iloc[0, body]
    first_column = frame[body[0]]
    if is_blank(frame[edge].iloc[0]) and count_filled(first_row.tolist()) > 1:
        return True
    return any(len(cells) > 1 and all(map(_is_name, cells)) for cells in (first_row, first_column))


def _without_notes(frame: pd.DataFrame, titles: list[Any], where: str, log: Log) -> pd.DataFrame:
    """Without the last rows, if they hold no lane."""
    names = set(map(label, titles))
    end = len(frame)
    note = None
    while end > 1:
        row = frame.iloc[end - 1].tolist()
        cells = [cell for cell in row if not is_blank(cell)]
        if not cells or label(cells[0]) in names:
            break
        is_text = all(map(_is_name, cells)) and (len(cells) == 1 or len(label(cells[0]).split()) > 2)
        if not (is_text or starts_as_note(label(cells[0]))):
            break
        end -= 1
        if len(label(cells[0]).split()) > 2 or starts_as_note(label(cells[0])):  # else a sender without lanes
            note = cells[0]
    if note is not None:
        log.warn(where, "a note under the matrix is passed over", frame.index[end], value=note)
    return frame.iloc[:end]


def _without_scratch(
    frame: pd.DataFrame, titles: np.ndarray, edge: int, body: np.ndarray, where: str, log: Log
) -> np.ndarray:
    """The columns but a last one of remarks, and those that have no title and stand apart, after an empty one."""
    remarks = [cell for cell in frame[body[-1]] if not is_blank(cell)]
    if len(body) > 1 and all(map(_is_name, remarks)) and titles[body[-1]] not in set(map(label, frame[edge])):
        log.warn(where, "a column of text beside the matrix is passed over", value=remarks[0])
        body = body[:-1]
    for position in np.flatnonzero(np.diff(body) > 1) + 1:
        if not any(titles[body[position:]]):
            row, cell = next((row, cell) for row, cell in frame[body[position]].items() if not is_blank(cell))
            log.warn(where, "cells beside the matrix are passed over", row, value=cell)
            return body[:position]
    return body


def _find_totals(cells: np.ndarray, names: np.ndarray, titles: np.ndarray) -> np.ndarray:
    """Which rows sum or average the others. The `titles` are those of the columns."""
    rows = np.array([is_total(name) for name in names], dtype=bool)
    others = ~rows
    for row in np.flatnonzero(rows):
        columns = [column for column in range(len(titles)) if not is_blank(cells[row, column])]
        is_place = any(0 in readings(cell) or is_dash(cell) for cell in cells[row, titles == names[row]])
        sums = [adds_up(cells[row, column], figures(cells[others, column])) for column in columns]
        rows[row] = not is_place and 2 * sum(sums) > len(sums)
    return rows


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
