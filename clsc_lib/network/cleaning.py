"""Each table on its own: known columns, labels as text, numbers in range."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..files import unprotect
from .common import Form
from .findings import Log, shown
from .names import match, misspelt
from .schema import Column
from .sheets import Sheet


def name_columns(sheet: Sheet, form: Form, log: Log) -> Sheet | None:
    """Keep the known columns, under their proper names. None if the keys cannot be told."""
    titles = list(sheet.frame.columns)
    names = [match(title, form.names) for title in titles]
    absent = [name for name in form.names if name not in names]
    usable = True
    for position, (title, name) in enumerate(zip(titles, list(names), strict=True)):
        if name is not None and name in names[:position]:
            log.error(sheet.where, f"the column {name} is there twice; keep one", sheet.header_row, shown(title))
            names[position] = None
        elif name is None and (meant := misspelt(title, absent)):
            log.error(sheet.where, f"unknown column. Did you mean {meant!r}?", sheet.header_row, shown(title))
            names[position] = meant  # so that its cells are checked too
            absent.remove(meant)
        elif name is None:
            log.warn(sheet.where, "not a column of this table, so it is passed over", column=shown(title))
    for key in form.needed:
        if key in absent:
            log.error(sheet.where, "this key column is missing, and cannot be left out here", sheet.header_row, key)
            usable = False
    order = [name for name in form.names if name in names]
    frame = sheet.frame.iloc[:, [names.index(name) for name in order]].set_axis(order, axis=1)
    return Sheet(sheet.where, frame, sheet.delimiter, sheet.header_row) if usable else None


def label(cell: Any) -> str:
    """A key's cell as text. A spreadsheet turns the label 2030 into a number, and 2030-01-01 into a date."""
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\u200e\u200f\ufeff").strip()
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return str(cell)


def labels(cells: pd.Series, from_csv: bool) -> pd.Series:
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    texts = [unprotect(label(cell)) if from_csv else label(cell) for cell in distinct]
    return pd.Series(np.array(texts, dtype=object)[codes], index=cells.index, dtype=str)


def key_of(row: Mapping[str, Any] | pd.Series, keys: Any) -> str:
    return ", ".join(f"{key} {shown(row[key])!r}" for key in keys if row[key] != "")


def check_range(values: pd.Series, column: Column, where: str, title: str, log: Log, subject: str = "") -> None:
    """NaN is let through: it marks a cell that has been reported already."""
    numbers = values.to_numpy()
    finite = np.isfinite(numbers)
    share = column.high == 1 and not column.whole
    rules = [
        (np.isinf(numbers) & (not column.infinite), "must be a finite number"),
        (
            (numbers < column.low) & (finite | column.infinite),
            "cannot be negative" if column.low == 0 else f"must be between {column.low:g} and {column.high:g}"
            if np.isfinite(column.high) else f"must be at least {column.low:g}",
        ),
        (
            (numbers > column.high) & (finite | column.infinite),
            f"must be between {column.low:g} and {column.high:g}" + ("; for 40%, write 0.4 or 40%" if share else ""),
        ),
        (finite & column.whole & (numbers != np.round(numbers)), "must be a whole number"),
    ]  # fmt: skip
    for broken, cause in rules:
        if broken.any():
            log.cells(where, title, values[broken], f"{subject} {cause}".strip())


def fill_blanks(sheet: Sheet, column: Column, blank: pd.Series, keys: list[str], log: Log) -> None:
    """A default stands in for a blank cell, with a warning. Without a default it is an error."""
    frame, rows = sheet.frame, np.flatnonzero(blank)
    if column.default is None:
        for position in log.each(sheet.where, rows, column.name):
            key = key_of(frame.iloc[position], keys)
            cause = f"the cell is blank, and a value is required{f' for {key}' if key else ''}"
            log.error(sheet.where, cause, frame.index[position], column.name)
    elif len(rows):
        others = f" here and in {len(rows) - 1:,} more rows" if len(rows) > 1 else ""
        cause = f"the cell is blank{others}, so the default, {column.default:g}, is used"
        log.warn(sheet.where, cause, frame.index[rows[0]], column.name)
        frame[column.name] = frame[column.name].mask(blank.to_numpy(), float(column.default))


def drop_repeats(sheet: Sheet, keys: list[str], log: Log) -> None:
    frame = sheet.frame
    groups = frame.groupby(keys, sort=False).ngroup().to_numpy() if keys else np.zeros(len(frame), dtype=int)
    first = np.unique(groups, return_index=True)[1][groups]
    repeated = first != np.arange(len(frame))
    for position in log.each(sheet.where, np.flatnonzero(repeated)):
        key = key_of(frame.iloc[position], keys)
        earlier = frame.index[first[position]]
        cause = f"repeats the key of row {earlier}: {key}" if key else "a table without key columns has just one row"
        log.error(sheet.where, cause, frame.index[position])
    sheet.frame = frame[~repeated]
