"""What a model's own check holds against a network, placed in the user's files."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import pandas as pd

from ...files.findings import Log
from ...files.sheets import Sheet
from ..schema import Objection
from .checking import Contents
from .cleaning import describe_key


def log_objections(objections: Iterable[Objection], contents: Contents, log: Log) -> None:
    """Each is logged at the row that it is about or, if there is none, at its table."""
    for objection in log.each("the network", list(objections)):
        cause = objection.cause
        if objection.at:
            cause += f" ({describe_key(objection.at, objection.at)})"
        sheet = contents.sheets.get(objection.table)
        where = objection.table if sheet is None else sheet.where
        if objection.table == "settings" and objection.column:
            setting = objection.column
            if setting not in cause:
                cause = f"{setting}: {cause}"
            if not _log_at_row([contents.overrides, sheet], {"name": setting}, "value", cause, log):
                log.error(where, cause)
        elif not _log_at_row([sheet], objection.at, objection.column, cause, log):
            log.error(where, cause, column=objection.column)


def log_doubts(doubts: Iterable[Objection], contents: Contents, log: Log) -> None:
    """Each is a warning, at the first row that it is about."""
    for each in doubts:
        sheet = contents.sheets[each.table]
        rows = _rows_at(sheet.frame, each.at)
        log.warn(sheet.where, each.cause, rows.index[0] if each.at and len(rows) else None, each.column)


def refuse_idle(contents: Contents, log: Log) -> None:
    """The best plan would be to do nothing, and a table that was misread is the likely cause."""
    sheet = contents.sheets.get("demand")
    cause = "there is nothing to deliver or collect: every amount is 0 or left out. Check the names of the columns"
    log.error("demand" if sheet is None else sheet.where, cause)


def _log_at_row(sheets: list[Sheet | None], at: Mapping[str, str], column: str | None, cause: str, log: Log) -> bool:
    """Whether one of the sheets has the row."""
    for sheet in filter(None, sheets):
        rows = _rows_at(sheet.frame, at)
        if len(rows) == 1 or (at and len(rows) > 1):
            if not rows.isna().any(axis=None):  # else the row is wrong in a plainer way, and that has been said
                value = rows[column].iloc[0] if column in rows else None
                log.error(sheet.where, cause, rows.index[0], column, value)
            return True
    return False


def _rows_at(frame: pd.DataFrame, at: Mapping[str, str]) -> pd.DataFrame:
    for key, label in at.items():
        if key in frame:
            frame = frame[frame[key] == label]
    return frame
