"""The table `settings`, and the overrides that are laid over it."""

from __future__ import annotations

import math
from collections.abc import Iterable

import pandas as pd

from .cleaning import check_range, label
from .findings import Log
from .names import match, squash, suggest
from .schema import Schema
from .sheets import Sheet

DECIMAL_MARK = "decimal_mark"  # says how the files are written, so it is no part of the network
_MARKS = {"comma": ",", ",": ",", "point": ".", "dot": ".", ".": "."}


def take_decimal_mark(sheets: Iterable[Sheet], log: Log) -> str | None:
    """Remove the setting `decimal_mark`, whose value is a word, and return "," or "." or None. The last wins."""
    mark = None
    for sheet in sheets:
        if "value" in sheet.frame:
            chosen = sheet.frame["name"].map(squash) == squash(DECIMAL_MARK)
            for row, cell in sheet.frame.loc[chosen, "value"].items():
                mark = _MARKS.get(label(cell).lower())
                if mark is None:
                    log.error(sheet.where, f"{DECIMAL_MARK} is comma or point", row, "value", cell)
            sheet.frame = sheet.frame[~chosen]
    return mark


def read_settings(schema: Schema, sheet: Sheet, blank: pd.Series, log: Log) -> dict[str, float]:
    """The settings that one sheet gives. Its values are numbers already."""
    known = {setting.name: setting for setting in schema.settings}
    given: dict[str, float] = {}
    seen = set()
    for position in log.each(sheet.where, range(len(sheet.frame))):
        row, typed = sheet.frame.index[position], sheet.frame["name"].iloc[position]
        name = match(typed, known)
        if name is None:
            log.error(sheet.where, f"unknown setting. {suggest(typed, known)}", row, "name", typed)
        elif name in seen:
            log.error(sheet.where, "this setting is given twice", row, "name", typed)
        elif not blank.iloc[position]:
            check_range(sheet.frame["value"].iloc[[position]], known[name], sheet.where, "value", log, name)
            given[name] = float(sheet.frame["value"].iloc[position])
        elif (default := known[name].default) is not None:
            outcome = "it has no value" if math.isnan(default) else f"the default, {default:g}, is used"
            log.warn(sheet.where, f"{name} is blank, so {outcome}", row, "value")
        seen.add(name)
    return given


def with_defaults(schema: Schema, given: dict[str, float], log: Log) -> dict[str, float]:
    for setting in schema.settings:
        if setting.default is None and setting.name not in given:
            log.error("settings", f"the setting {setting.name} is required")
    return {s.name: given.get(s.name, math.nan if s.default is None else float(s.default)) for s in schema.settings}
