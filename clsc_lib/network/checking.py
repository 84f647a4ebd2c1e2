"""From a source to checked contents, by every rule of docs/inputs.md."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .cleaning import check_range, drop_repeats, fill_blanks, labels, name_columns
from .common import Form, forms
from .findings import Log
from .geography import check_geography
from .lanes import check_lane_costs
from .limits import check_size
from .names import match
from .numbers import NumberReader
from .reading import read_sheets
from .schema import Objection, Schema
from .sets import check_table, define_sets
from .settings import read_settings, take_decimal_mark, with_defaults
from .sheets import Sheet

OVERRIDES = "settings given apart from the tables"


@dataclass
class Contents:
    sheets: dict[str, Sheet]
    sets: dict[str, tuple[str, ...]]
    settings: dict[str, float]  # with defaults
    given: dict[str, float]  # the settings that were stated
    overrides: Sheet


def examine(schema: Schema, source: Path | Mapping[str, Any], overrides: Mapping[str, Any], log: Log) -> Contents:
    """Read and check everything. The contents can be relied on only if the log holds no error."""
    known = forms(schema)
    sheets = {
        name: sheet and name_columns(sheet, known[name], log) for name, sheet in read_sheets(source, known, log).items()
    }
    pairs = {"name": list(overrides), "value": list(overrides.values())}
    changes = Sheet(OVERRIDES, pd.DataFrame(pairs, dtype=object))
    for name, sheet in sheets.items():
        if sheet and not _has_values(sheet, name, log):
            sheets[name] = None
    scalars = [sheet for sheet in (sheets.get("settings"), changes) if sheet]
    mark = take_decimal_mark(scalars, log)
    columns = [
        (sheet, column.name)
        for name, sheet in sheets.items()
        for column in known[name].columns
        if sheet and column.name in sheet.frame
    ]
    numbers = NumberReader([*columns, (changes, "value")], mark, log)

    given: dict[str, float] = {}
    for sheet in scalars:
        values, blank = numbers.read(sheet, "value")
        sheet.frame = sheet.frame.assign(name=labels(sheet.frame["name"], False), value=values)
        given |= read_settings(schema, sheet, blank, log)
    for name, sheet in sheets.items():
        if sheet and name != "settings":
            _clean(schema, sheet, known[name], numbers, log)

    sets = define_sets(schema, sheets, log)
    for table in schema.tables:
        check_table(schema, table, sheets, sets, log)
    if check_size(schema, sets, log):
        check_geography(schema, sheets, sets, log)
        check_lane_costs(schema, sheets, sets, log)
    usable = {name: sheet for name in known if (sheet := sheets.get(name))}
    return Contents(usable, sets, with_defaults(schema, given, log), given, changes)


def _has_values(sheet: Sheet, name: str, log: Log) -> bool:
    """Whether a table that every model shares has its value columns."""
    if name == "locations":
        found = [column for column in sheet.frame if column != "site"]
        if found in (["x", "y"], ["latitude", "longitude"]):
            return True
        cause = f"give either x and y, or latitude and longitude; the table has {', '.join(found) or 'none of them'}"
        log.error(sheet.where, cause, sheet.header_row)
        return False
    needed = {"settings": "value", "distances": "distance", "lane_costs": "unit_cost"}.get(name)
    if needed and needed not in sheet.frame:
        log.error(sheet.where, "this column is missing, and it has no default", sheet.header_row, needed)
        return False
    return True


def _clean(schema: Schema, sheet: Sheet, form: Form, numbers: NumberReader, log: Log) -> None:
    keys = [key for key in form.keys if key in sheet.frame]
    read = {column: numbers.read(sheet, column.name) for column in form.columns if column.name in sheet.frame}
    cells = {key: labels(sheet.frame[key], from_csv=sheet.delimiter is not None) for key in keys}
    if "leg" in cells:
        legs = [leg.name for leg in schema.legs]
        cells["leg"] = cells["leg"].map({name: match(name, legs) or name for name in cells["leg"].unique()}).astype(str)
    cells |= {column.name: values for column, (values, _) in read.items()}
    sheet.frame = pd.DataFrame({name: values.array for name, values in cells.items()}, index=sheet.frame.index)
    for column, (values, blank) in read.items():
        check_range(values, column, sheet.where, column.name, log)
        fill_blanks(sheet, column, blank, keys, log)
    nameless = np.zeros(len(sheet.frame), dtype=bool)
    for key in keys[: keys.index("to") + 1] if form.name == "lane_costs" else keys:
        empty = (sheet.frame[key] == "").to_numpy()
        hint = "" if key in form.needed else ". To mean the same for all, leave the whole column out"
        for row in log.each(sheet.where, sheet.frame.index[empty], key):
            log.error(sheet.where, f"the key is blank{hint}", row, key)
        nameless |= empty
    sheet.frame = sheet.frame[~nameless]
    drop_repeats(sheet, keys, log)


def report(objection: Objection, contents: Contents, log: Log) -> None:
    """Log a model's own objection, at the row that it is about."""
    sheets, at, column = [contents.sheets.get(objection.table)], dict(objection.at), objection.column
    cause = objection.cause + (f" ({', '.join(f'{key} {label!r}' for key, label in at.items())})" if at else "")
    if objection.table == "settings" and column:
        sheets, at, column = [contents.overrides, *sheets], {"name": column}, "value"
        cause = cause if at["name"] in cause else f"{at['name']}: {cause}"
    for sheet in filter(None, sheets):
        rows = sheet.frame
        for key, label in at.items():
            if key in rows:
                rows = rows[
                    rows[key].map(lambda cell, label=label: match(cell, [label]) is not None)
                    if key == "name"
                    else rows[key] == label
                ]
        if len(rows) and (at or len(rows) == 1):
            log.error(sheet.where, cause, rows.index[0], column, rows[column].iloc[0] if column in rows else None)
            return
    log.error(sheets[-1].where if sheets[-1] else objection.table, cause, column=objection.column)
