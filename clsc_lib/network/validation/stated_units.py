"""Units in a column's title or over a table. A multiplier is applied or refused, and nothing is converted."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal

import numpy as np
import pandas as pd

from ...files.cells import Percentage, label
from ...files.findings import Log
from ...files.sheets import Sheet
from ...files.units import Unit, read_unit
from ..schema import Column
from ..table_specs import TableSpec

_SETTINGS = {
    "money": "currency",
    "units": "quantity_unit",
    "weight": "weight_unit",
    "distance": "distance_unit",
    "CO2": "co2_unit",
    "time": "time_unit",
}
_NO_MULTIPLIER = re.compile(r"(?<![x×] )(?<![x×])\b10+\b(?![\^s])|\bk\b(?! ?[€$£])", re.IGNORECASE)  # in a sentence


def apply_units(sheet: Sheet, column: Column, values: pd.Series, named: Mapping[str, str], log: Log) -> pd.Series:
    """The values in full. `named` are the units in `settings`, which may have a multiplier of their own."""
    if column.name not in sheet.units:
        return values
    texts = sheet.units[column.name]
    numbers = values.to_numpy(copy=True)
    for text in filter(None, pd.unique(texts)):
        unit = read_unit(text)
        rows = texts == text
        place = sheet.header_row, column.name, text
        power = unit.power
        if power:
            power -= read_unit(named.get(_SETTINGS.get(_measured(column), ""), "")).power
        if unit.is_doubtful or (power and column.unit == "degrees"):
            cause = "the unit in the title may have a multiplier. Give the figures in full, and a plain unit"
            log.error(sheet.where, cause, *place)
        elif unit.is_percent and _measured(column) in _SETTINGS:
            log.error(sheet.where, f"this column is in {column.unit}, and takes no percentages", *place)
        elif unit.is_percent:
            rows &= _are_bare_percentages(sheet, column, numbers, rows, log)
            power = -2
        elif power:
            log.warn(sheet.where, f"the figures are multiplied by {Decimal(10) ** power:,f}, as the title says", *place)
        elif not unit.is_known:
            log.warn(sheet.where, "this part of the title is passed over, and the figures are read as they are", *place)
        if power:
            numbers[rows] = [float(Decimal(repr(number)).scaleb(power)) for number in numbers[rows].tolist()]
    return pd.Series(numbers, values.index)


def check_units(
    sheets: Mapping[str, Sheet], specs: Mapping[str, TableSpec], named: Mapping[str, str], log: Log
) -> None:
    """Warn where one thing is counted in two units, or a caption has a multiplier."""
    first: dict[tuple[str, str], tuple[str, str]] = {}
    if "locations" in sheets and "latitude" in sheets["locations"].frame:
        first["distance", "length"] = "km", "distances from latitude and longitude are"
    for measured, setting in _SETTINGS.items():
        for kind, word in read_unit(named.get(setting, "")).above.items():
            first[measured, kind] = word, f"{setting} is"
    for name, sheet in sheets.items():
        _warn_of_multiplier(sheet, named, log)
        for column in specs[name].columns:
            for text in pd.unique(sheet.units.get(column.name, np.array([]))):
                for subject, word in _claims(column, read_unit(text)):
                    other, owner = first.setdefault(subject, (word, f"{column.name} in {name} is"))
                    if other != word:
                        cause = f"{owner} {'per' if subject[0] == 'period' else 'in'} {other}, and no unit is converted"
                        log.warn(sheet.where, cause, sheet.header_row, column.name, text)


def _measured(column: Column) -> str:
    return column.unit.partition("/")[0]


def _claims(column: Column, unit: Unit) -> Iterator[tuple[tuple[str, str], str]]:
    """What a unit says, such as that money is in €."""
    for kind, word in unit.above.items():
        if kind != "share":
            yield (_measured(column), kind), word
    per = "weight" if "/weight" in column.unit else "units"
    for kind, word in unit.below.items():
        yield ({"length": "distance", "time": "period"}.get(kind, per), kind), word


def _are_bare_percentages(sheet: Sheet, column: Column, numbers: np.ndarray, rows: np.ndarray, log: Log) -> np.ndarray:
    """Under `(%)`, which cells hold 35 for 35%. Those that show the sign are shares already."""
    cells = sheet.cells(column.name)
    bare = rows & np.array([not (isinstance(cell, Percentage) or "%" in str(cell)) for cell in cells], dtype=bool)
    bare &= np.isfinite(numbers) & (numbers != 0)
    if not bare.any():
        return bare
    first = bare.argmax()
    is_hundredths = numbers[bare].max() > 1
    if not is_hundredths or column.high > 1:
        read = numbers[first] if is_hundredths else numbers[first] * 100
        cause = f"read as {read:g}%. To leave no doubt, write the sign in each cell"
        log.warn(sheet.where, cause, cells.index[first], column.name, cells.iloc[first])
    return bare & is_hundredths


def _warn_of_multiplier(sheet: Sheet, named: Mapping[str, str], log: Log) -> None:
    stated = {0, *(read_unit(text).power for text in named.values())}
    for number, row in sheet.above.items():
        for text in (label(cell) for cell in row if isinstance(cell, str)):
            is_unit = read_unit(text).is_known
            if read_unit(text if is_unit else _NO_MULTIPLIER.sub("", text).replace("/", " ")).power not in stated:
                cause = "this multiplier is not applied. Put it in the title of each column, as in fixed_cost (k€)"
                log.warn(sheet.where, cause, number, value=text)
                return
