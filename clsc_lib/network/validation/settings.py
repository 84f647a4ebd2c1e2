"""The table `settings`, and the overrides that are laid over it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...files.cells import label
from ...files.findings import Log
from ...files.names import match_column, squash, suggest
from ...files.numbers import COMMA, POINT, NumberReader
from ...files.sheets import Sheet
from ...files.units import Unit, read_unit
from ...files.writing import unprotect
from ..schema import Column, Schema
from ..units import TEXT_SETTINGS
from .cleaning import check_range, is_switch
from .stated_units import apply_units

# These two say how the files are written, so they are no part of the network.
DECIMAL_MARK = "decimal_mark"
ENCODING = "encoding"
_MARKS = {"comma": COMMA, ",": COMMA, "point": POINT, "dot": POINT, ".": POINT}


def take_decimal_mark(sheets: Iterable[Sheet], log: Log) -> str | None:
    mark = None
    for sheet in sheets:
        for row, cell in _take(sheet, DECIMAL_MARK):
            mark = _MARKS.get(label(cell).lower())
            if mark is None:
                log.error(sheet.where, f"{DECIMAL_MARK} is comma or point", row, "value", cell)
    return mark


def take_encoding(overrides: Sheet, log: Log) -> str | None:
    for _, cell in _take(overrides, ENCODING):
        try:
            b"test".decode(label(cell), "replace")
        except (LookupError, ValueError):
            log.error(overrides.where, f"unknown {ENCODING}. Name a code page, such as cp1252 or cp1256", value=cell)
        else:
            return label(cell)
    return None


def take_switch(sheets: Iterable[Sheet], name: str, log: Log) -> bool:
    """A setting that says how the files are read, and is off unless it is given."""
    is_on = False
    for sheet in sheets:
        for row, cell in _take(sheet, name):
            is_on = label(cell).lower() in ("1", "yes", "true")
            if not is_on and label(cell).lower() not in ("", "0", "no", "false"):
                log.error(sheet.where, f"{name} is yes or no", row, "value", cell)
    return is_on


def take_units(sheets: Iterable[Sheet], log: Log) -> dict[str, str]:
    """The currency and the units that are named. The later sheet wins, and a blank takes a name back."""
    named = {}
    for sheet in sheets:
        for setting in TEXT_SETTINGS:
            for position, (row, cell) in enumerate(_take(sheet, setting.name)):
                word = unprotect(label(cell)) if sheet.delimiter else label(cell)
                if position:
                    log.error(sheet.where, "this setting is given twice", row, "name", setting.name)
                elif word and not re.search(r"[^\d\s.,+-]", word):
                    log.error(sheet.where, f"{setting.name} is a word or a sign, not a number", row, "value", cell)
                named[setting.name] = word
    return {setting.name: named[setting.name] for setting in TEXT_SETTINGS if named.get(setting.name)}


def read_settings(schema: Schema, sheet: Sheet, numbers: NumberReader, log: Log) -> dict[str, float]:
    """The settings that one sheet gives. The sheet is left with proper names, and numbers for values."""
    if len(sheet.frame) == 0:
        return {}
    known = {setting.name: setting for setting in schema.settings}
    blank = _clean(sheet, known, numbers)
    given: dict[str, float] = {}
    seen = set()
    for position in log.each(sheet.where, range(len(sheet.frame))):
        row = sheet.frame.index[position]
        name = sheet.frame["name"].iloc[position]
        if name not in known:
            names = [*known, *(setting.name for setting in TEXT_SETTINGS)]
            log.error(sheet.where, f"unknown setting. {suggest(name, names)}", row, "name", name)
            continue
        setting = known[name]
        if name in seen:
            log.error(sheet.where, "this setting is given twice", row, "name", name)
        elif not blank[position]:
            cell = sheet.frame["value"].iloc[[position]]
            checked = check_range(cell, setting, sheet.where, "value", log, subject=name)
            given[setting.name] = float(checked.iloc[0])
        elif setting.default is not None:
            given[setting.name] = setting.default  # a blank override takes back the table's value
            outcome = "it has no value" if math.isnan(setting.default) else f"the default, {setting.default:g}, is used"
            if not schema.is_layered:
                log.warn(sheet.where, f"{name} is blank, so {outcome}", row, "value")
        seen.add(name)
    return given


def with_defaults(schema: Schema, given: dict[str, float], log: Log) -> dict[str, float]:
    settings = {}
    for setting in schema.settings:
        if setting.name in given:
            settings[setting.name] = given[setting.name]
        elif setting.default is not None:
            settings[setting.name] = float(setting.default)
        else:
            log.error("settings", f"the setting {setting.name} is required")
            settings[setting.name] = math.nan
    return settings


def _clean(sheet: Sheet, known: Mapping[str, Column], numbers: NumberReader) -> np.ndarray:
    """Spell the names as the schema does, and read the values. Returns which of those are blank."""
    typed = [label(cell) for cell in sheet.frame["name"]]
    names = [_setting_named(name, known) for name in typed]
    switches = np.array([name in known and is_switch(known[name]) for name in names])
    values, blank = numbers.read(sheet, "value", switches)
    for position, (text, name) in enumerate(zip(typed, names, strict=True)):
        if name in known and (unit := _unit_after(text, known)).is_percent:
            row = replace(sheet, frame=sheet.frame.iloc[[position]], units={"value": np.array([unit.text])})
            column = replace(known[name], name="value")
            values.iloc[position] = apply_units(row, column, values.iloc[[position]], {}, numbers.log).iloc[0]
    sheet.frame = pd.DataFrame({"name": names, "value": values.to_numpy()}, index=sheet.frame.index)
    return blank


def _setting_named(typed: str, known: Iterable[str]) -> str:
    """A plain unit may follow the name. With a multiplier, the name stays unknown."""
    name, _ = match_column(typed, known) or (typed, "")
    unit = _unit_after(typed, known)
    return name if unit.is_known and not (unit.power or unit.is_doubtful) else typed


def _unit_after(typed: str, known: Iterable[str]) -> Unit:
    _, text = match_column(typed, known) or (typed, "")
    return read_unit(text)


def _take(sheet: Sheet, name: str) -> list[tuple[Any, Any]]:
    """Remove a setting whose value is a word, and return its rows and cells."""
    chosen = np.array([squash(typed) == squash(name) for typed in sheet.frame["name"]], dtype=bool)
    if not chosen.any():
        return []
    found = list(sheet.frame.loc[chosen, "value"].items())
    sheet.frame = sheet.frame[~chosen]
    return found
