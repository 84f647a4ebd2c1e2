"""Each table's cells on their own: labels as text, numbers in range, and no key twice."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...files.cells import formula_fault, label
from ...files.findings import Log, shown
from ...files.names import match, suggest
from ...files.numbers import Dash, NumberReader
from ...files.sheets import Sheet
from ...files.writing import unprotect
from ..schema import Column, Schema
from ..table_specs import LATITUDE, TableSpec
from .stated_units import apply_units

_HUGE = 1e100  # Gurobi's infinity


def clean_table(
    schema: Schema, sheet: Sheet, spec: TableSpec, numbers: NumberReader, units: Mapping[str, str], log: Log
) -> None:
    """Turn a sheet's cells into labels and floats. A wrong number becomes NaN, and a row with a wrong key goes."""
    keys = [key for key in spec.keys if key in sheet.frame]
    cells: dict[str, Any] = {}
    nameless = np.zeros(len(sheet.frame), dtype=bool)
    for key in keys:
        labels = _read_labels(sheet, key, log)
        nameless |= pd.isna(labels)
        if not _may_be_blank(spec, key):
            blank = labels == ""
            nameless |= blank
            _refuse_blank_keys(sheet, spec, key, blank, log)
        if key == "leg" and not spec.layered:
            labels = _spell_legs(schema, labels)
        cells[key] = pd.array(labels, dtype=str)
    blanks = {}
    for column in spec.columns:
        if column.name not in sheet.frame:
            continue
        if column.words is not None:
            cells[column.name] = pd.array(_read_words(sheet, column, log), dtype=str)
        else:
            values, blank = numbers.read(sheet, column.name, is_switch(column), _dash_means(spec, column))
            values = apply_units(sheet, column, values, units, log)
            cells[column.name] = check_range(values, column, sheet.where, column.name, log).to_numpy()
            blanks[column] = blank
    sheet.frame = pd.DataFrame(cells, index=sheet.frame.index)
    if spec.layered:  # its blanks and repeats have a meaning, but a row with nothing in it has none
        is_empty = (sheet.frame.isna() | (sheet.frame == "")).all(axis=1)
        sheet.frame = sheet.frame[~(nameless | is_empty.to_numpy())]
        return
    for column, blank in blanks.items():
        _fill_blanks(sheet, column, blank, keys, log, warn=not schema.is_layered)
    if nameless.any():
        sheet.frame = sheet.frame[~nameless]
    _drop_repeats(sheet, keys, log)


def is_switch(column: Column) -> bool:
    return column.whole and column.high == 1


def describe_key(row: Mapping[str, Any] | pd.Series, keys: Iterable[str]) -> str:
    """As in `site 'P1', product 'a'`. Blank labels are left out."""
    filled = [key for key in keys if isinstance(row[key], str) and row[key]]
    return ", ".join(f"{key} {shown(row[key])!r}" for key in filled)


def check_range(values: pd.Series, column: Column, where: str, title: str, log: Log, subject: str = "") -> pd.Series:
    """The values, with NaN for those that are wrong. NaN is let through: it marks what was reported already."""
    numbers = values.to_numpy()
    finite = np.isfinite(numbers)
    too_low = _bounds(column)
    too_high = too_low
    if column.high <= 1 and not column.whole:
        too_high += "; for 40%, write 0.4 or 40%"
    if column is LATITUDE:
        too_low = too_high = f"{too_low}. Are latitude and longitude swapped?"
    rules = []
    if not column.infinite:
        rules.append((np.isinf(numbers), "must be a finite number"))
    rules.append((numbers < column.low, too_low))
    rules.append((numbers > column.high, too_high))
    rules.append((finite & (abs(numbers) >= _HUGE), "is too large for a solver"))
    if column.whole:
        rules.append((finite & (numbers != np.floor(numbers)), "must be a whole number"))
    wrong = np.zeros(len(numbers), dtype=bool)
    for breaks, cause in rules:
        newly_wrong = breaks & ~wrong
        if newly_wrong.any():
            log.cells(where, title, values[newly_wrong], f"{subject} {cause}".strip())
            wrong |= newly_wrong
    return values.mask(wrong) if wrong.any() else values


def _bounds(column: Column) -> str:
    if column.high < math.inf:
        return f"must be between {column.low:g} and {column.high:g}"
    if column.low == 0:
        return "cannot be negative"
    return f"must be at least {column.low:g}"


def _may_be_blank(spec: TableSpec, key: str) -> bool:
    if spec.layered:
        return key not in spec.needed
    return spec.name == "lane_costs" and key not in ("leg", "from", "to")


def _read_words(sheet: Sheet, column: Column, log: Log) -> np.ndarray:
    """A column of text, "" where it is blank or wrong."""
    typed = pd.Series(_read_labels(sheet, column.name, log), sheet.frame.index).fillna("")
    words = column.words
    if not words:
        return typed.to_numpy()
    proper = typed.map({text: match(text, words) or "" for text in typed.unique()})
    wrong = (proper == "") & (typed != "")
    log.cells(sheet.where, column.name, typed[wrong], lambda text: f"unknown {column.name}. {suggest(text, words)}")
    return proper.to_numpy()


def _read_labels(sheet: Sheet, key: str, log: Log) -> np.ndarray:
    """A key column as text, "" where it is blank and None where it is wrong."""
    cells = sheet.frame[key]
    codes, distinct = pd.factorize(cells.to_numpy(dtype=object), use_na_sentinel=False)
    texts = [label(cell) for cell in distinct]
    if sheet.delimiter:
        texts = [unprotect(text) for text in texts]
    labels = np.array(texts, dtype=object)[codes]
    wrong = np.array([formula_fault(cell) is not None for cell in distinct], dtype=bool)[codes]
    if wrong.any():
        log.cells(sheet.where, key, cells[wrong], lambda cell: str(formula_fault(cell)))
        labels[wrong] = None
    return labels


def _refuse_blank_keys(sheet: Sheet, spec: TableSpec, key: str, blank: np.ndarray, log: Log) -> None:
    cause = "the key is blank. Give it in every row"
    if key not in spec.needed:
        cause += ", or leave the whole column out to mean the same for all"
    for row in log.each(sheet.where, sheet.frame.index[blank], key):
        log.error(sheet.where, cause, row, key)


def _spell_legs(schema: Schema, labels: np.ndarray) -> np.ndarray:
    """The schema names the legs, so unlike other labels they may be typed in any case."""
    legs = [leg.name for leg in schema.legs]
    proper = {typed: match(typed, legs) or typed for typed in set(labels)}
    return np.array([proper[typed] for typed in labels], dtype=object)


def _dash_means(spec: TableSpec, column: Column) -> Dash:
    """Accounts show 0 as a dash. For a price or a distance it may as well mean that there is no such thing."""
    if column.default == 0:
        return "likely zero" if column.unit.startswith("money/") else "zero"
    if column.default is None and not spec.is_shared and "/" not in column.unit:
        return "likely zero"
    return "unclear"


def _fill_blanks(sheet: Sheet, column: Column, blank: np.ndarray, keys: list[str], log: Log, warn: bool) -> None:
    """A default stands in for a blank cell. Without a default it is an error."""
    frame = sheet.frame
    rows = np.flatnonzero(blank)
    places = sheet.cells(column.name).index
    if column.default is None:
        for position in log.each(sheet.where, rows, column.name):
            cause = "the cell is blank, and a value is required"
            if key := describe_key(frame.iloc[position], keys):
                cause += f" for {key}"
            log.error(sheet.where, cause, places[position], column.name)
    elif len(rows):
        others = f" here and in {len(rows) - 1:,} more rows" if len(rows) > 1 else ""
        cause = f"the cell is blank{others}, so the default, {column.default:g}, is used"
        if warn:
            log.warn(sheet.where, cause, places[rows[0]], column.name)
        frame[column.name] = frame[column.name].mask(blank, float(column.default))


def _drop_repeats(sheet: Sheet, keys: list[str], log: Log) -> None:
    frame = sheet.frame
    first = _first_with_same_key(frame, keys)
    repeated = first != np.arange(len(frame))
    if not repeated.any():
        return
    row_numbers = frame.index.get_level_values(0)
    for position in log.each(sheet.where, np.flatnonzero(repeated)):
        if key := describe_key(frame.iloc[position], keys):
            cause = f"repeats the key of row {row_numbers[first[position]]}: {key}"
        else:
            cause = "a table without key columns has just one row"
        log.error(sheet.where, cause, frame.index[position])
    sheet.frame = frame[~repeated]


def _first_with_same_key(frame: pd.DataFrame, keys: list[str]) -> np.ndarray:
    """For each row, the position of the first that has its labels."""
    groups = np.zeros(len(frame), dtype=int)
    for key in keys:
        codes, _ = pd.factorize(frame[key].array)
        groups, _ = pd.factorize(groups * len(frame) + codes)
    _, first_of_group = np.unique(groups, return_index=True)
    return first_of_group[groups]
