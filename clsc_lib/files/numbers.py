"""Numbers as people write them.

Text is read twice: with a decimal point, and with a decimal comma. Most cells allow one reading, or give the same
for both. `1,234` and `1.234` do not, and are settled by the cells around them, by the user, or not at all.
"""

from __future__ import annotations

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from .cells import Merged, formula_fault, is_blank, is_dash
from .findings import OVERRIDES, Log
from .sheets import Sheet
from .units import read_unit

POINT = "."
COMMA = ","
SETTLE = "set decimal_mark to comma or point, in the table settings or as in --set decimal_mark=comma"

_PLAIN = re.compile(r"-?[0-9]{1,99}(?:\.([0-9]+))?")
_ASCII = str.maketrans(
    {chr(zero + digit): str(digit) for zero in (0x660, 0x6F0, 0xFF10) for digit in range(10)}
    | dict.fromkeys("\u00a0\u2009\u202f'’٬", " ")  # these only ever group thousands
    | dict.fromkeys("\u200b\u200e\u200f\u061c\u202a\u202b\u202c\ufeff", "")
    | {"−": "-", "–": "-", "٪": "%", "،": ",", "．": ".", "，": ",", "∞": "inf"}
)
_CODES = {"EUR": "€", "USD": "$", "US$": "$", "GBP": "£", "JPY": "¥", "INR": "₹", "PLN": "zł", "CZK": "Kč"}
_CODES |= dict.fromkeys(("Euro", "Euros", "euro", "euros"), "€")
_CURRENCY = (
    r"(?:US|CA|AU|NZ|HK|MX|[RCAS])?\$|[€£¥₹﷼₺₽₩₪₫฿₦₱円元]|(?:kr|Rs|Fr)\.?|zł|Kč|Ft|TL|lei|[Ee]uros?"
    r"|EUR|USD|GBP|CHF|JPY|INR|PLN|CZK|SEK|NOK|DKK|HUF|RON|TRY|CNY|RMB|CAD|AUD|NZD|BRL|MXN|ZAR|AED|IRR"
)
_MONEY = re.compile(rf"^([+-]?)\s*({_CURRENCY})\s*|(?<!\s)\s*({_CURRENCY})$")
_NO_CENTS = re.compile(r"(?<=[0-9][.,])-{1,2}$")  # as in 1.200,-
_NO_LIMIT = re.compile(r"unlimited|no limit|infinite|uncapacitated", re.IGNORECASE)
_DEGREES = re.compile(r"(-?[0-9]{1,3}(?:[.,][0-9]+)?) ?[°º] ?([NSEW]?)")
_SWITCH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}

Dash = Literal["zero", "likely zero", "unclear"]  # what a dash means in a column


def _number_pattern(mark: str, separator: str) -> re.Pattern[str]:
    """A number with this decimal mark, whose thousands may be grouped by spaces or by this separator."""
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?P<by>[ {separator}])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*"
    if separator == COMMA:
        whole += "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # lakhs, as in 12,34,567
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{mark}٫]?[0-9])"
        rf"(?P<whole>{whole})"
        rf"(?:[{mark}٫](?P<part>[0-9]*))?"
        r"(?:[eE](?P<power>[+-]?[0-9]{1,3}))?"
    )


_NUMBER = {POINT: _number_pattern(POINT, COMMA), COMMA: _number_pattern(COMMA, POINT)}


def readings(cell: Any) -> tuple[float | None, float | None]:
    """A cell's value if the decimal mark is a point, and if it is a comma. None where it is no number."""
    if type(cell) is float and cell == cell:  # nearly every cell of a workbook
        return cell, cell
    if not isinstance(cell, str):
        value = _as_float(cell)
        return value, value
    if plain := _PLAIN.fullmatch(cell):  # nearly every cell of a clean file
        decimals = plain[1]
        if decimals is None:
            return float(cell), float(cell)
        if len(decimals) != 3:  # three might be a group of thousands
            return float(cell), None
    text = _MONEY.sub(r"\1", cell.translate(_ASCII).strip())
    text = _NO_CENTS.sub("00", text)
    if _NO_LIMIT.fullmatch(text):
        return math.inf, math.inf
    if re.fullmatch("[+-]?inf(inity)?", text, re.IGNORECASE | re.ASCII):
        return float(text), float(text)
    bare = text.removesuffix("%") if text.endswith("%") else text.removeprefix("%")
    shift = 0 if bare == text else -2
    bare = bare.strip()
    return _parse(bare, POINT, shift), _parse(bare, COMMA, shift)


def is_number(cell: Any) -> bool:
    return readings(cell) != (None, None)


def has_unit(text: str) -> bool:
    """As `12 km` and `95k` have."""
    found = re.fullmatch(r"[$€£]?[0-9., ]*[0-9] *(\D+)", text)
    unit = read_unit(found[1] if found else "")
    return unit.is_measure or unit.is_doubtful


def _as_float(cell: Any) -> float | None:
    if not isinstance(cell, Real | Decimal) or isinstance(cell, bool) or is_blank(cell):
        return None
    if isinstance(cell, int) and abs(cell) > 1e300:  # a float may not hold it
        return None
    return float(cell)


def _parse(text: str, mark: str, shift: int) -> float | None:
    """`shift` moves the decimal mark, which unlike dividing by 100 adds no rounding."""
    found = _NUMBER[mark].fullmatch(text)
    if not found:
        return None
    whole = re.sub("[^0-9]", "", found["whole"])
    part = found["part"] or "0"
    power = int(found["power"] or 0) + shift
    value = float(f"{found['sign']}0{whole}.{part}e{power}")
    return value if math.isfinite(value) else None


@dataclass
class _Column:
    values: dict[str, np.ndarray]  # under each decimal mark; NaN where it does not allow a reading
    marks: set[str]  # those that some cell can only be read with
    groups_by_comma: bool  # some cell is like 1,234.5 or 1,234,567


class NumberReader:
    """Reads a network's columns of numbers, each in the light of the others."""

    def __init__(self, columns: Iterable[tuple[Sheet, str]], mark: str | None, log: Log) -> None:
        self.mark = mark
        self.log = log
        self.columns: dict[tuple[str, str], _Column] = {}
        self.in_file: dict[str, set[str]] = defaultdict(set)
        self.in_like_files: dict[str | None, set[str]] = defaultdict(set)  # by delimiter
        self.grouping: set[str | None] = set()  # the delimiters of files in which a comma groups thousands
        for sheet, name in columns:
            if sheet.frame[name].dtype.kind in "biuf":
                continue
            column = _survey(sheet.frame[name].tolist())
            self.columns[sheet.where, name] = column
            if sheet.where != OVERRIDES:
                self.in_file[sheet.where] |= column.marks
                self.in_like_files[sheet.delimiter] |= column.marks
                if column.groups_by_comma:
                    self.grouping.add(sheet.delimiter)

    def read(
        self, sheet: Sheet, name: str, switch: bool | np.ndarray, dash: Dash = "unclear"
    ) -> tuple[pd.Series, np.ndarray]:
        """The values, NaN where blank or wrong, and which cells are blank. A switch also takes TRUE and FALSE."""
        cells = sheet.cells(name)
        column = self.columns.get((sheet.where, name))
        if column is None:  # it holds numbers already
            return cells.astype(float), cells.isna().to_numpy()
        point = column.values[POINT]
        comma = column.values[COMMA]
        values = np.where(np.isnan(point), comma, point)
        is_switch = np.broadcast_to(switch, len(cells))
        blank = np.zeros(len(cells), dtype=bool)
        wrong = []
        dashes = []
        typed = cells.to_numpy(dtype=object)
        for position in np.flatnonzero(np.isnan(values)):
            cell = typed[position]
            if is_blank(cell):
                blank[position] = True
                continue
            word = str(cell).strip().lower()
            if is_switch[position] and word in _SWITCH:
                values[position] = _SWITCH[word]
            elif (angle := _degrees(str(cell), name)) is not None:
                values[position] = angle
            elif dash != "unclear" and is_dash(cell):
                dashes.append(position)
            else:
                wrong.append(position)
        values[dashes] = 0
        if dashes and dash == "likely zero":
            self.log.warn(sheet.where, f"a dash is read as 0{_and_more(dashes)}", cells.index[dashes[0]], name)
        if Merged in (kinds := list(map(type, typed))):
            cause = "merged cells: the figure is read for each of them, and not shared among them"
            self.log.warn(sheet.where, cause, cells.index[kinds.index(Merged)], name)
        self._refuse(sheet, name, wrong, is_switch)
        self._check_currency(sheet, name)
        doubtful = ~np.isnan(point) & ~np.isnan(comma) & (point != comma)
        if doubtful.any():
            alone = bool((doubtful | blank | (values == 0)).all())
            mark = self._settle(sheet, name, doubtful, alone)
            values[doubtful] = column.values[mark][doubtful] if mark else np.nan
        elif len(column.marks) == 2 and sheet.where != OVERRIDES:
            first = np.flatnonzero(np.isnan(point) & ~np.isnan(comma))[0]
            cause = f"read as {comma[first]:.15g}, although other cells of the column have a decimal point"
            self.log.warn(sheet.where, cause, cells.index[first], name, cells.iloc[first])
        return pd.Series(values, index=cells.index), blank

    def _refuse(self, sheet: Sheet, name: str, positions: list[np.intp], is_switch: np.ndarray) -> None:
        frame = sheet.frame
        cells = sheet.cells(name)
        for position in self.log.each(sheet.where, positions, name):
            cell = cells.iloc[position]
            cause = _why_not(cell)
            if is_switch[position]:
                cause += ". A switch is 1 or 0, yes or no"
            if "name" in frame:  # a setting, whose override has no row to be found by
                cause = f"{frame['name'].iloc[position]}: {cause}"
            self.log.error(sheet.where, cause, cells.index[position], name, cell)

    def _settle(self, sheet: Sheet, name: str, doubtful: np.ndarray, alone: bool) -> str | None:
        """The decimal mark for a column's doubtful cells. Unless that is beyond doubt, the user is told."""
        column = self.columns[sheet.where, name]
        commas = doubtful & (abs(column.values[POINT]) > abs(column.values[COMMA]))  # 1,234 rather than 1.234
        cells = sheet.cells(name)
        mark, sure = self._weigh(sheet, column.marks, bool(commas.any()), alone)
        if mark == POINT and not (self.mark or column.marks or commas.any()):
            if _may_group(sheet, cells[doubtful]):
                mark, sure = None, False
            elif _are_round(sheet, cells[doubtful]):
                sure = False
        if sure:
            return mark
        first = commas.argmax() if commas.any() else doubtful.argmax()
        row = cells.index[first]
        cell = cells.iloc[first]
        read_as = {each: f"{values[first]:.15g}" for each, values in column.values.items()}
        cause = f"ambiguous: {read_as[POINT]} with a decimal point, {read_as[COMMA]} with a decimal comma"
        if mark is None:
            self.log.error(sheet.where, f"{cause}. To settle it, {SETTLE}", row, name, cell)
        else:
            way = "write the column one way, without thousands separators" if column.marks or self.mark else SETTLE
            cause = f"{cause}. Read as {read_as[mark]}. To settle it, {way}"
            self.log.warn(sheet.where, cause, row, name, cell)
        return mark

    def _weigh(self, sheet: Sheet, own: set[str], commas: bool, alone: bool) -> tuple[str | None, bool]:
        """The mark, if the evidence gives one, and whether it is beyond doubt.

        `own` are the marks that the column's other cells need. `commas` says that some doubtful cell is like 1,234,
        and `alone` that the column holds nothing but doubtful cells.
        """
        if sheet.where == OVERRIDES:  # typed one at a time, and by way of a program
            if commas:
                return self.mark, self.mark is not None
            return POINT, True
        in_file = self.in_file[sheet.where]
        if len(own) == 1:
            (mark,) = own
            if self.mark:
                return mark, mark == self.mark
            unusual = mark == COMMA and not commas and sheet.delimiter in (",", None)
            return mark, in_file == own and not unusual
        if self.mark == COMMA and not commas and in_file == {POINT}:  # one tidy file among the others
            return POINT, False
        if self.mark:
            return self.mark, True
        if own:
            return None, False
        around = in_file or self.in_like_files[sheet.delimiter]
        if around == {COMMA}:
            sure = bool(in_file) and not alone and (commas or sheet.delimiter == ";")
            return COMMA, sure
        if commas:
            if around == {POINT} and (not alone or sheet.delimiter in self.grouping):
                return POINT, False
            return None, False
        if not around and sheet.delimiter is None and sheet.header_row:
            return None, False  # a workbook holds a number as text when it was pasted from another locale
        if around == {POINT} or (not around and sheet.delimiter != ";"):
            return POINT, True
        if sheet.delimiter == ",":
            return POINT, False
        return None, False

    def _check_currency(self, sheet: Sheet, name: str) -> None:
        cells = sheet.frame[name].tolist()
        text = " ".join(cell for cell in cells if isinstance(cell, str) and not _PLAIN.fullmatch(cell))
        signs = sorted({_CODES.get(sign, sign).rstrip(".") for sign in re.findall(_CURRENCY, text)})
        if len(signs) > 1:
            self.log.error(sheet.where, f"mixes the currencies {' and '.join(signs)}. Use one", column=name)


def _may_group(sheet: Sheet, doubtful: pd.Series) -> bool:
    """Whether cells such as `1.234` could be thousands, even among files that have a decimal point.

    No program writes a currency sign. Nor does one leave `95.000` in a workbook as text.
    """
    if any(re.search(_CURRENCY, cell) for cell in doubtful):
        return True
    is_workbook = sheet.delimiter is None and sheet.header_row is not None
    return is_workbook and any(cell.strip().endswith("0") for cell in doubtful)


def _are_round(sheet: Sheet, doubtful: pd.Series) -> bool:
    """Whether a text file's cells end as typed thousands do, like `12.000` and `7.500`. Decimals seldom do."""
    if sheet.delimiter == ",":
        return all(cell.strip().endswith("00") for cell in doubtful)
    return sheet.delimiter is not None and all(cell.strip().endswith("0") for cell in doubtful)


def _degrees(text: str, name: str) -> float | None:
    """A coordinate such as `52.52°` or `1.9° W`, if its letter suits the column."""
    signs = {"latitude": {"N": 1, "S": -1}, "longitude": {"E": 1, "W": -1}}.get(name)
    found = _DEGREES.fullmatch(text.strip())
    if not (signs and found):
        return None
    angle = float(found[1].replace(COMMA, POINT))
    if not found[2]:
        return angle
    return angle * signs[found[2]] if found[2] in signs and angle >= 0 else None


def _and_more(positions: list[np.intp]) -> str:
    return f", here and in {len(positions) - 1:,} more cells" if len(positions) > 1 else ""


def _survey(cells: list[Any]) -> _Column:
    point, comma = np.array([readings(cell) for cell in cells], dtype=float).reshape(-1, 2).T
    only_point = ~np.isnan(point) & np.isnan(comma)
    only_comma = np.isnan(point) & ~np.isnan(comma)
    marks = set()
    if only_point.any():
        marks.add(POINT)
    if only_comma.any():
        marks.add(COMMA)
    groups_by_comma = any("," in cells[position] for position in np.flatnonzero(only_point))
    return _Column({POINT: point, COMMA: comma}, marks, groups_by_comma)


def _why_not(cell: Any) -> str:
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return "a date or time, not a number. Format the cell as a number and type it again"
    if isinstance(cell, str) and cell.startswith("="):
        return "a formula as text, not a number. Give its value"
    if is_dash(cell):
        return "a dash could mean 0, no limit or not allowed here. Write the number or inf, or leave the cell blank"
    if isinstance(cell, str) and has_unit(cell):
        return "not a number, for it has a unit. Write the number in full, and the unit in the column's title"
    return formula_fault(cell) or "not a number"
