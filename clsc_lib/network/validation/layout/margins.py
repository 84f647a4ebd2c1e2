"""Cells around a table: columns without a title, and rows that have nothing but such cells."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....files.cells import column_letters, is_blank
from ....files.findings import Log
from ....files.headers import is_saved_index
from ....files.numbers import is_number
from .drafts import Draft, as_labels

_INDEX_TITLES = ("", "index", "level_0")


def drop_margins(draft: Draft, log: Log) -> None:
    """Empty columns and a saved index are dropped in silence, and others with a word."""
    sheet = draft.sheet
    keep: list[int] = []
    scratch = []
    for position, title in enumerate(draft.titles):
        if title.name or title.text not in _INDEX_TITLES:
            keep.append(position)
            continue
        cells = _filled(draft.column(position))
        if cells.empty or (not keep and len(cells) == len(sheet.frame) and is_saved_index(cells)):
            continue
        if title.text:
            keep.append(position)
        elif position - 1 in keep and _may_overflow(draft, position, cells):
            cause = "a cell under no title. Give its column one; put a number or name that holds a comma in quotes"
            log.cells(sheet.where, str(position + 1), cells, cause)
        else:
            scratch.append((position, cells))
    if scratch:
        position, cells = scratch[0]
        column = column_letters(position) if sheet.header_row else None
        log.warn(sheet.where, "cells under no title are passed over", cells.index[0], column, cells.iloc[0])
    if len(keep) < len(draft.titles):
        sheet.frame = sheet.frame.iloc[:, keep]
        draft.titles = [draft.titles[position] for position in keep]
    if scratch or len(draft.known) < len(keep):
        _drop_empty_rows(draft, log)


def fill_grouped_keys(draft: Draft, log: Log) -> None:
    """A pivot table, or a merged cell saved as CSV, gives a label only in the first row of its group.

    A single blank is as likely a slip, and stays.
    """
    spec = draft.spec
    frame = draft.sheet.frame
    positions = sorted(draft.keys.values())
    for position in positions[:-1]:
        key = draft.titles[position].name
        labels = as_labels(draft.column(position))
        blank = labels == ""
        if blank.sum() < 2 or blank[0] or (~blank[1:] & (labels[1:] == labels[:-1])).any():
            continue
        if (spec.layered or spec.is_shared) and key not in spec.needed and not _clash(draft, blank):
            continue  # there a blank means all
        filled = frame.copy()
        filled.isetitem(position, draft.column(position).mask(blank).ffill())
        has_inner_label = np.any([as_labels(draft.column(each)) != "" for each in positions if each > position], axis=0)
        if has_inner_label[blank].all():
            draft.sheet.frame = frame = filled
            cause = f"blank, so the {key} above is read, here and in any other such row"
            log.warn(draft.sheet.where, cause, frame.index[blank.argmax()], key)


def _clash(draft: Draft, rows: np.ndarray) -> bool:
    """Whether two of these rows have the same keys and fill the same column, as they may not."""
    keys = pd.DataFrame({key: as_labels(draft.column(position)) for key, position in draft.keys.items()})
    return any(keys[rows & (as_labels(draft.column(position)) != "")].duplicated().any() for position in draft.figures)


def _filled(cells: pd.Series) -> pd.Series:
    return cells[~cells.map(is_blank).astype(bool)]


def _may_overflow(draft: Draft, position: int, cells: pd.Series) -> bool:
    """Whether a stray delimiter may have pushed these cells out of the table."""
    delimiter = draft.sheet.delimiter
    if delimiter is None:
        return False
    return cells.map(is_number).any() or (delimiter == "," and position - 1 not in draft.figures)


def _drop_empty_rows(draft: Draft, log: Log) -> None:
    frame = draft.sheet.frame
    if not draft.known:
        return
    empty = np.arange(len(frame))
    for position in draft.known:
        empty = empty[as_labels(frame.iloc[empty, position]) == ""]
    for position in empty.tolist():
        if not (cells := _filled(frame.iloc[position])).empty:
            cause = "the row has nothing in the columns that are read, so it is passed over"
            log.warn(draft.sheet.where, cause, frame.index[position], value=cells.iloc[0])
            break
    draft.keep_rows(~np.isin(np.arange(len(frame)), empty))
