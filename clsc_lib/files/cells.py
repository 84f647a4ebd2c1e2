"""What one cell holds: nothing, a label, or a formula that has no value."""

import datetime
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import pandas as pd

_ERRORS = {"#REF!", "#N/A", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
_ERRORS |= {"#FIELD!", "#BLOCKED!", "#CONNECT!", "#BUSY!", "#UNKNOWN!", "#GETTING_DATA", "#ERROR!"}
_DASH = re.compile(r"[$€£¥₹]?\s*[-–—−]{1,2}\s*[$€£¥₹]?")  # as the format for accounts shows 0
_INVISIBLE = " \t\r\n\v\f\u00a0\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


@dataclass(frozen=True)
class Unsaved:
    """A formula whose value the workbook does not hold."""

    formula: str

    def __str__(self) -> str:
        return self.formula


class Percentage(float):
    """A share that its cell shows as a percentage."""


class Merged(float):
    """A figure that was typed once, in a cell that is merged with this one."""


def formula_fault(cell: Any) -> str | None:
    """Why a cell holds neither a label nor a number, if a formula is to blame."""
    if isinstance(cell, Unsaved):
        return "a formula with no saved value. Open the workbook in a spreadsheet, recalculate it and save it"
    if isinstance(cell, str) and cell.strip() in _ERRORS:
        return "a formula has failed here. Mend it in the spreadsheet"
    return None


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return pd.api.types.is_scalar(cell) and bool(pd.isna(cell))


def is_dash(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_DASH.fullmatch(cell.strip()))


def column_letters(column: int) -> str:
    """As a spreadsheet names the column at this position: 0 is A, and 26 is AA."""
    before = column_letters(column // 26 - 1) if column >= 26 else ""
    return before + chr(ord("A") + column % 26)


def label(cell: Any) -> str:
    """A key's cell as text. A spreadsheet turns the label 2030 into a number, and 2030-01-01 into a date."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell).strip(_INVISIBLE)
    if is_blank(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return str(cell)
