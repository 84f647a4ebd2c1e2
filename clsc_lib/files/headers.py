"""Finding the table among a file's cells: under a title, away from A1, or beside a saved index."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .cells import is_blank, label
from .findings import Log
from .names import match_column, misspelt
from .numbers import is_number
from .sheets import Grid, Sheet

_HEADER_ROWS = 50  # the header is among so many rows that hold anything
_HEADER_CELLS = 200  # and is known by so many of its cells


def table_from_grid(grid: Grid, columns: Sequence[str], log: Log) -> Sheet:
    """The rows under the one that names these columns or, if none does, under the first that is full."""
    top = top_rows(grid)
    header = _find_header(top, columns) or find_upper_edge(top) or min(top)
    frame = rows_under(grid, header, log)
    titles = [label(cell) for cell in top[header]]
    titles += [""] * (frame.shape[1] - len(titles))
    follows_gap = np.diff(frame.index, prepend=header) > 1
    after_gap = frozenset(frame.index[follows_gap])
    frame = _without_repeated_header(frame, titles, grid.where, log)
    return Sheet(grid.where, frame.set_axis(titles, axis=1), grid.delimiter, header, rows_over(grid, header), after_gap)


def table_from_frame(where: str, frame: pd.DataFrame) -> Sheet:
    """A DataFrame's named index is taken as columns. Rows go by its numbers, or else by their position."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if named:
        frame = frame.reset_index(named)
    if not (frame.index.is_unique and pd.api.types.is_integer_dtype(frame.index)):
        frame = frame.reset_index(drop=True)
    after_gap: frozenset[int] = frozenset()
    if frame.shape[1] and frame.iloc[:, 0].isna().any():
        is_empty = frame.isna().all(axis=1)
        after_gap = frozenset(frame.index[is_empty.shift(fill_value=False)])
        frame = frame[~is_empty]
    return Sheet(where, frame, after_gap=after_gap)


def top_rows(grid: Grid) -> dict[int, list[Any]]:
    """The rows that may be the header."""
    return dict(itertools.islice(grid.rows.items(), _HEADER_ROWS))


def rows_over(grid: Grid, header: int) -> dict[int, list[Any]]:
    return {number: row for number, row in top_rows(grid).items() if number < header}


def rows_under(grid: Grid, header: int, log: Log) -> pd.DataFrame:
    titles = grid.rows[header]
    body = {number: row for number, row in grid.rows.items() if number > header}
    longer = [number for number, row in body.items() if len(row) > len(titles)]
    if grid.delimiter == "," and 0 < len(longer) < len(body):
        surplus = body[longer[0]][len(titles) :]
        if not count_filled(surplus):
            cause = "the row has more commas than the header. Check that none is inside a number"
            log.warn(grid.where, cause, longer[0])
    width = max(map(len, [titles, *body.values()]))
    padded = [row + [None] * (width - len(row)) for row in body.values()]
    return pd.DataFrame(padded, index=list(body), columns=range(width), dtype=object)


def warn_of_data_above(sheet: Sheet, width: int, log: Log) -> None:
    """The rows above a header of so many titles are a title, unless they look like data."""
    for number, row in sheet.above.items():
        if count_filled(row) >= max(2, width - 1) and any(map(is_number, row)):
            cause = f"this row is above the header in row {sheet.header_row}, so it is passed over"
            log.warn(sheet.where, cause, number)


def find_upper_edge(top: dict[int, list[Any]]) -> int | None:
    """The first row that is as full as any, but for its corner."""
    end = _end_of_table(top)
    widest = max(count_filled(row[:end]) for row in top.values())
    for number, row in top.items():
        filled = count_filled(row[:end])
        heads_one_column = widest == len(row[:end]) == 2 and is_blank(row[0]) and filled == 1
        if filled >= max(2, widest - 1) or heads_one_column:
            return number
    return None


def count_named(row: list[Any], columns: Sequence[str]) -> int:
    """How many of the columns a row names."""
    found = (match_column(cell, columns) for cell in row[:_HEADER_CELLS] if isinstance(cell, str))
    return len({each[0] for each in found if each})


def count_filled(row: list[Any]) -> int:
    return sum(not is_blank(cell) for cell in row)


def is_saved_index(cells: pd.Series) -> bool:
    """Whether these could be the row numbers that pandas and R write before a table."""
    return all(label(cell).isdecimal() for cell in cells)


def _end_of_table(top: dict[int, list[Any]]) -> int | None:
    """The first empty column beyond which lie only a few stray cells."""
    counts = [count_filled(list(cells)) for cells in itertools.zip_longest(*top.values())]
    for column, count in enumerate(counts):
        if count == 0 and max(counts[column:]) <= max(counts[:column], default=0) / 2:
            return column
    return None


def _find_header(top: dict[int, list[Any]], columns: Sequence[str]) -> int | None:
    """The first full row of those that name the most columns or, if none names any, the first that misspells one."""
    named = {number: count_named(row, columns) for number, row in top.items()}
    most = max(named.values())
    if most:
        best = [number for number in top if named[number] == most]
        fullest = max(count_filled(top[number]) for number in best)
        return next(number for number in best if count_filled(top[number]) >= min(fullest, max(2, fullest - 1)))
    for number, row in top.items():
        if any(misspelt(cell, columns) for cell in row[:_HEADER_CELLS]):
            return number
    return None


def _without_repeated_header(frame: pd.DataFrame, titles: list[str], where: str, log: Log) -> pd.DataFrame:
    """Files that were joined end to end have their header more than once."""
    again = frame
    for position, title in enumerate(titles):
        if title and len(again):
            cells = again.iloc[:, position]
            spellings = [cell for cell in cells.unique() if label(cell).lower() == title.lower()]
            again = again[cells.isin(spellings)]
    if len(again) == 0:
        return frame
    log.warn(where, "this row repeats the header, so it is passed over", again.index[0])
    return frame.drop(again.index)
