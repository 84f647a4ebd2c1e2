"""The marks of .ods, in which like rows and cells are written once, with a count."""

from __future__ import annotations

import itertools
import re
from xml.etree import ElementTree
from zipfile import ZipFile

from ..cells import Unsaved
from ..numbers import readings
from .marks import Marks

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_MOST_REPEATS = 20_000  # of a hidden row or column: beyond them lies the empty rest of the sheet


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    """By the title of each sheet."""
    sheets = {}
    marks = Marks(calamine_lists_merged=False)
    row = 0
    column = 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == f"{_TABLE}table-column":
                columns = range(column, column + _count(element, "columns-repeated"))
                if _is_hidden(element):
                    marks.hidden_columns.update(columns[:_MOST_REPEATS])
                column = columns.stop
            elif element.tag == f"{_TABLE}table-row":
                rows = range(row, row + _count(element, "rows-repeated"))
                if _is_hidden(element):
                    marks.hidden_rows.update(rows[:_MOST_REPEATS])
                _mark_row(element, rows, marks)
                row = rows.stop
                element.clear()
            elif element.tag == f"{_TABLE}table":
                sheets[element.attrib[f"{_TABLE}name"]] = marks
                marks = Marks(calamine_lists_merged=False)
                row = 0
                column = 0
    return sheets


def _mark_row(element: ElementTree.Element, rows: range, marks: Marks) -> None:
    column = 0
    for cell in element:
        columns = range(column, column + _count(cell, "columns-repeated"))
        column = columns.stop
        kind = cell.get(f"{_OFFICE}value-type")
        formula = cell.get(f"{_TABLE}formula")
        if not (kind or formula):
            continue
        marks.reach(rows[-1], columns[-1])
        if len(cell.attrib) == 2 and kind == "string" and not formula:  # plain text
            continue
        last = (rows[0] + _count(cell, "rows-spanned") - 1, columns[0] + _count(cell, "columns-spanned") - 1)
        if last != (rows[0], columns[0]):
            marks.merged.append(((rows[0], columns[0]), last))
        text = cell.findtext(f"{_TEXT}p")
        cells = itertools.product(rows[:_MOST_REPEATS], columns[:_MOST_REPEATS])
        if cell.get(f"{_CALC}value-type") == "error":
            marks.faults.update(dict.fromkeys(cells, text if text and text.startswith("#") else "#VALUE!"))
        elif formula and not kind and text is None:
            marks.faults.update(dict.fromkeys(cells, Unsaved(formula.removeprefix("of:"))))
        elif kind == "percentage":
            marks.formats.update(dict.fromkeys(cells, "0%"))
        elif kind == "float" and text and re.fullmatch("0[0-9]+", text):
            marks.formats.update(dict.fromkeys(cells, "0" * len(text)))
        elif text and (words := _words_beside(cell.get(f"{_OFFICE}value"), text)):
            marks.formats.update(dict.fromkeys(cells, f'0 "{words}"'))


def _words_beside(value: str | None, text: str) -> str:
    """What a cell shows beside its value. Nothing if it shows another figure, as `95 k€` for 95,000."""
    found = re.fullmatch(r"(\D*)([0-9](?:[0-9.,\s]*[0-9])?)(\D*)", text)
    if not (value and found and (words := f"{found[1]}{found[3]}".strip(" -"))):
        return ""
    is_same = any(shown is not None and abs(shown - abs(float(value))) <= 0.5 for shown in readings(found[2]))
    return words if is_same else ""


def _count(element: ElementTree.Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))


def _is_hidden(element: ElementTree.Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"
