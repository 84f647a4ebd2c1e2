"""From a source to checked contents, by every rule of docs/inputs.md."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...files.findings import OVERRIDES, Log
from ...files.numbers import NumberReader
from ...files.reading import read_sheets, settings_frame
from ...files.sheets import Sheet
from ..schema import Schema
from ..table_specs import TableSpec, table_specs
from .cleaning import clean_table
from .columns import has_value_columns, name_columns
from .distances import check_distances
from .lane_costs import check_lane_costs, matrix_specs
from .layout.arranging import arrange
from .layout.asides import KEEP_ALL_ROWS
from .sets import check_table, define_sets, has_every_set
from .settings import read_settings, take_decimal_mark, take_encoding, take_switch, take_units, with_defaults
from .size import check_size
from .stated_units import check_units, take_caption_units


@dataclass
class Contents:
    schema: Schema
    sheets: dict[str, Sheet]
    sets: dict[str, tuple[str, ...]]
    settings: dict[str, float]  # with defaults
    given: dict[str, float]  # the settings that were given; NaN for one that was left blank
    overrides: Sheet
    units: dict[str, str]  # the settings that name a unit
    whole: bool  # every table could be read and every set is known, so arrays can be made

    @property
    def stated(self) -> dict[str, float]:
        """The settings that were given a value."""
        return {name: value for name, value in self.given.items() if not math.isnan(value)}


def examine(schema: Schema, source: Path | Mapping[str, Any], overrides: Mapping[str, Any], log: Log) -> Contents:
    """Read and check everything. The contents can be relied on only if the log holds no error."""
    specs = table_specs(schema)
    matrices = matrix_specs(schema)
    sheets, given, units, override_sheet = read_cells(schema, specs | matrices, source, overrides, log, matrices)
    readable = {name: sheet for name, sheet in sheets.items() if sheet is not None}
    sets = define_sets(schema, sheets, log)
    for table in schema.tables:
        check_table(schema, table, sheets, sets, log)
    fits = check_size(schema, sets, log)
    if fits:
        check_distances(schema, sheets, sets, log)
        if card := check_lane_costs(schema, sheets, sets, log):
            readable["lane_costs"] = card
    return Contents(
        schema=schema,
        sheets={name: readable[name] for name in specs if name in readable},
        sets=sets,
        settings=with_defaults(schema, given, log),
        given=given,
        overrides=override_sheet,
        units=units,
        whole=fits and all(sheets.values()) and has_every_set(schema, sets),
    )


def read_cells(
    schema: Schema,
    specs: Mapping[str, TableSpec],
    source: Path | Mapping[str, Any],
    overrides: Mapping[str, Any],
    log: Log,
    cost_matrices: Collection[str] = (),
) -> tuple[dict[str, Sheet | None], dict[str, float], dict[str, str], Sheet]:
    """The tables with each cell checked on its own, the settings and units that were given, and the overrides."""
    override_sheet = Sheet(OVERRIDES, settings_frame(overrides))
    sheets = _read_tables(schema, source, specs, override_sheet, log, cost_matrices)
    readable = {name: sheet for name, sheet in sheets.items() if sheet is not None}

    setting_sheets = [override_sheet]
    if "settings" in readable:
        setting_sheets.insert(0, readable["settings"])  # the later wins
    mark = take_decimal_mark(setting_sheets, log)
    units = take_units(setting_sheets, log)
    numbers = NumberReader([*_value_columns(readable, specs), (override_sheet, "value")], mark, log)
    given: dict[str, float] = {}
    for sheet in setting_sheets:
        given |= read_settings(schema, sheet, numbers, log)
    for name, sheet in readable.items():
        if name != "settings":
            take_caption_units(sheet, specs[name])
            clean_table(schema, sheet, specs[name], numbers, units, log)
    check_units(readable, specs, units, log)
    return sheets, given, units, override_sheet


def _read_tables(
    schema: Schema,
    source: Path | Mapping[str, Any],
    specs: Mapping[str, TableSpec],
    overrides: Sheet,
    log: Log,
    cost_matrices: Collection[str],
) -> dict[str, Sheet | None]:
    """The tables that are there, with their columns properly named. None stands for one that cannot be used."""
    column_names = {name: spec.names for name, spec in specs.items()}
    sheets = read_sheets(source, column_names, take_encoding(overrides, log), log, cost_matrices)

    def tidy(names: list[str], keep_all_rows: bool) -> None:
        for name, sheet in arrange(schema, {name: sheets[name] for name in names}, specs, keep_all_rows, log).items():
            named = sheet and name_columns(schema, sheet, specs[name], log)
            sheets[name] = named if named and has_value_columns(named, specs[name], log) else None

    tidy([name for name in sheets if name == "settings"], keep_all_rows=False)  # it says how to read the others
    setting_sheets = [sheet for sheet in (sheets.get("settings"), overrides) if sheet]
    tidy([name for name in sheets if name != "settings"], take_switch(setting_sheets, KEEP_ALL_ROWS, log))
    return sheets


def _value_columns(sheets: Mapping[str, Sheet], specs: Mapping[str, TableSpec]) -> list[tuple[Sheet, str]]:
    found = []
    for name, sheet in sheets.items():
        for column in specs[name].columns:
            if column.name in sheet.frame and column.words is None:
                found.append((sheet, column.name))
    return found
