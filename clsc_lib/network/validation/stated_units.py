"""Units in a column's title or over a table. A multiplier is applied or refused, and nothing is converted."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal

import numpy as np
import pandas as pd

from ...files.cells import Percentage, label
from ...files.findings import Log
from ...files.names import split_brackets, squash
from ...files.numbers import readings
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
# In a sentence, a round number or a k multiplies nothing.
_NO_MULTIPLIER = re.compile(r"(?<![x×] )(?<![x×])(?<!in )\b10+\b(?![\^s])|\bk\b(?! ?[€$£])", re.IGNORECASE)


def take_caption_units(sheet: Sheet, spec: TableSpec) -> None:
    """A caption's unit, as in `Costs in k€`, becomes that of its columns, if it is clear which those are."""
    columns = [column for column in spec.columns if column.name in sheet.frame and _measured(column) in _SETTINGS]
    is_matrix = sheet.frame.index.nlevels > 1
    for number, row in list(sheet.above.items()):
        texts = [text for text in map(label, row) if text]
        if len(texts) != 1 or not (found := _split_caption(texts[0])):
            continue
        subject, unit = found
        meant = _meant_by(subject, unit, columns)
        has_own = any(sheet.units.get(column.name, np.array([])).any() for column in meant)
        if meant and not (has_own or unit.is_doubtful) and (unit.power or is_matrix):
            for column in meant:
                sheet.units[column.name] = np.full(len(sheet.frame), unit.text, dtype=object)
            del sheet.above[number]


def _split_caption(text: str) -> tuple[str, Unit] | None:
    """What a caption is about, and the unit that ends it."""
    text = text.rstrip(".")
    cuts = [(text[: cut.start()], text[cut.end() :]) for cut in re.finditer(r"\bin |, |: ", text)]
    for subject, rest in split_brackets(text), *cuts, ("", text):
        unit = read_unit(rest)
        is_unit = unit.is_measure or (unit.is_known and unit.is_doubtful)
        is_amount = any(readings(rest))  # as €1000 is, and €'000 is not
        if is_unit and not (unit.is_percent or is_amount):
            return subject, unit
    return None


def _meant_by(subject: str, unit: Unit, columns: list[Column]) -> list[Column]:
    """The columns that the unit suits, if they all have one unit and the subject names all or none of them."""
    if "time" in unit.above:  # as in `Demand, yearly`
        return []
    if unit.above:
        columns = [column for column in columns if (_measured(column) == "money") == ("money" in unit.above)]
    named = [column for column in columns if squash(column.name) in squash(subject)]
    units = {column.unit for column in named or columns}
    alike = [column for column in columns if column.unit in units]
    return alike if len(units) == 1 and named in ([], alike) else []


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
            power = read_unit(text if is_unit else _NO_MULTIPLIER.sub("", text).replace("/", " ")).power
            caption = _split_caption(text)
            if power not in stated or (caption and caption[1].is_doubtful and (caption[0] or caption[1].is_measure)):
                cause = "this multiplier is not applied. Put it in the title of each column, as in fixed_cost (k€)"
                log.warn(sheet.where, cause, number, value=text)
                return
