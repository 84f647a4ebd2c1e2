"""A workbook for reading: tables with their units, and with figures that are rounded only in how they show."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from ..briefing.answer import Answer
from ..briefing.words import SHARE, capital, column_decimals, decimals, with_unit
from ..files.writing import Formats, write_workbook

MOST_ROWS = 100_000  # a longer sheet takes minutes to write and to open


class Sheets:
    """The first is the summary, with a `name`, a `value` and a `unit` in each row."""

    def __init__(self) -> None:
        self._facts: list[tuple[str, object, str]] = []
        self._frames: dict[str, pd.DataFrame] = {}
        self._formats: dict[str, Formats] = {}

    def fact(self, name: str, value: object, unit: str = "") -> None:
        self._facts.append((name, value, unit))

    def facts(self, name: str, sentences: Iterable[str]) -> None:
        for sentence in sentences:
            self.fact(name, sentence)

    def answer(self, name: str, answer: Answer | None) -> None:
        """With its units in the headings."""
        if answer is None or answer.table is None:
            return
        headings = {column: with_unit(capital(column), answer.units.get(column, "")) for column in answer.table.columns}
        shares = {headings[column]: SHARE for column in headings if answer.units.get(column) == SHARE}
        self.table(name, answer.table.rename(columns=headings), shares)

    def table(self, name: str, frame: pd.DataFrame, units: Mapping[str, str]) -> None:
        """With its headings as they are, and the units beside the figures."""
        if len(frame) > MOST_ROWS:
            self.fact(name, f"{len(frame):,} rows, too many for a sheet: see the CSV files")
            return
        self._frames[name] = frame
        formats: dict[str, str | list[str]] = {}
        for column in frame.select_dtypes("float").columns:
            places = column_decimals(frame[column])
            small = frame[column][(frame[column] != 0) & (frame[column].round(places) == 0)]
            if small.abs().max() > 1e-9 * frame[column].abs().max() and units.get(column) != SHARE:  # would show as 0
                formats[column] = [_format(_places(cell), units.get(column, "")) for cell in frame[column]]
            else:
                formats[column] = _format(places, units.get(column, ""))
        self._formats[name] = formats

    def write(self, path: Path) -> None:
        summary = pd.DataFrame(self._facts, columns=["name", "value", "unit"])
        of_values = [
            _format(_places(value), unit) if isinstance(value, float) else "General" for _, value, unit in self._facts
        ]
        summary["unit"] = summary["unit"].mask(summary["unit"].isin(["", SHARE]))
        write_workbook({"summary": summary, **self._frames}, path, self._formats | {"summary": {"value": of_values}})


def _places(value: float) -> int:
    return 0 if value.is_integer() else min(decimals(value), 15)


def _format(places: int, unit: str) -> str:
    if unit == SHARE:
        return "0.0%"
    digits = "#,##0" + ("." + "0" * min(places, 15) if places else "")
    text = re.sub(r'["\\;\x00-\x1f]', "", unit)[:30]  # within quotes, anything else is shown as it is
    return f'{digits} "{text}"' if text else digits
