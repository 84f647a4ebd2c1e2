"""The marks of .xlsx and .xlsm. A sheet is searched as text, since parsing it would take ten times as long."""

from __future__ import annotations

import html
import posixpath
import re
from xml.etree import ElementTree
from zipfile import ZipFile

from ..cells import Unsaved, column_letters
from ..formats import telling_styles
from .marks import Cell, Marks

_CELL = rb'<c r="([A-Z]+)(\d+)"'
_HIDDEN = rb'hidden="(?:1|true)"'


def xlsx_marks(archive: ZipFile, title: str) -> Marks:
    book = archive.read("xl/workbook.xml")
    sheet = next(each for each in ElementTree.fromstring(book).iterfind(".//{*}sheet") if each.get("name") == title)
    link = next(value for name, value in sheet.items() if name.endswith("}id"))
    xml = _in_usual_form(linked_part(archive, "workbook.xml", link))
    marks = Marks()
    _measure(xml, marks)
    # A program that cannot calculate saves 0 for each formula, and asks the spreadsheet to do it on opening.
    uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', book))
    _find_unsaved(xml, uncalculated, marks)
    if b't="e"' in xml:
        for letters, number, content in re.findall(_CELL + rb'[^>]* t="e"[^>/]*>(.*?)</c>', xml, re.DOTALL):
            marks.faults[_cell(letters, number)] = _saved_value(content) or "#N/A"
    for style, code in _telling_styles(archive).items():
        for letters, number in re.findall(_CELL + rb'[^>]* s="%d"' % style, xml):
            marks.formats[_cell(letters, number)] = code
    if re.search(_HIDDEN, xml):
        _find_hidden(xml, marks)
    return marks


def linked_part(archive: ZipFile, book: str, link: str) -> bytes:
    """The part of the archive to which the workbook refers by this id."""
    links = ElementTree.fromstring(archive.read(f"xl/_rels/{book}.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    path = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
    return archive.read(next(name for name in archive.namelist() if name.lower() == path.lower()))


def _in_usual_form(xml: bytes) -> bytes:
    """As Excel writes it: tags without a prefix, and each row and cell with its address first."""
    if prefixed := re.search(rb"<(\w+:)worksheet\b", xml[:2000]):
        xml = xml.replace(b"<" + prefixed[1], b"<").replace(b"</" + prefixed[1], b"</")
    if not re.search(rb'<(?:c|row)\b(?! r=")', xml):
        return xml
    row = 0
    column = -1

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        attributes = re.sub(rb"\s", b" ", tag[2].replace(b"'", b'"'))
        given = re.search(rb' r="([A-Z]*)(\d+)"', attributes)
        if tag[1] == b"row":
            row = int(given[2]) if given else row + 1
            column = -1
            return b'<row r="%d"%s>' % (row, attributes)
        column = _column(given[1]) if given else column + 1
        return b'<c r="%s%d"%s>' % (column_letters(column).encode(), row, attributes)

    return re.sub(rb"<(c|row)\b([^>]*)>", addressed, xml)


def _measure(xml: bytes, marks: Marks) -> None:
    """Some programs state a sheet's size wrongly, and cells that only have a colour do not count."""
    filled = rb"[^>]*(?<!/)>(?!</c>)"
    columns = set(re.findall(rb'<c r="([A-Z]+)' + filled, xml))
    if columns:
        last = re.match(rb".*" + _CELL + filled, xml, re.DOTALL)
        assert last
        marks.reach(int(last[2]) - 1, max(map(_column, columns)))


def _find_unsaved(xml: bytes, uncalculated: bool, marks: Marks) -> None:
    if not re.search(rb"<f\b", xml):
        return
    formulas = re.finditer(_CELL + rb"([^>]*)>\s*<f\b[^>]*>([^<]*)(.*?)</c>", xml, re.DOTALL)
    for letters, number, attributes, formula, rest in (found.groups() for found in formulas):
        value = _saved_value(rest)
        is_text = b't="str"' in attributes  # which may be ""
        is_unsaved = value in ("", "0", "0.0") if uncalculated else not (value or is_text)
        if is_unsaved and b"<is>" not in rest:
            marks.faults[_cell(letters, number)] = Unsaved("=" + html.unescape(formula.decode().strip()))


def _find_hidden(xml: bytes, marks: Marks) -> None:
    marks.hidden_rows = {int(number) - 1 for number in re.findall(rb'<row r="(\d+)"[^>]* ' + _HIDDEN, xml)}
    for attributes in re.findall(rb"<col( [^>]*" + _HIDDEN + rb"[^>]*)>", xml):
        ends = dict(re.findall(rb' (min|max)="(\d+)"', attributes))
        marks.hidden_columns.update(range(int(ends[b"min"]) - 1, min(int(ends[b"max"]), marks.width)))


def _telling_styles(archive: ZipFile) -> dict[int, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    return telling_styles([int(each.get("numFmtId", 0)) for each in styles.iterfind("{*}cellXfs/*")], own)


def _saved_value(content: bytes) -> str:
    found = re.search(rb"<v\b[^>/]*>([^<]*)", content)
    return found[1].decode() if found else ""


def _cell(letters: bytes, number: bytes) -> Cell:
    return int(number) - 1, _column(letters)


def _column(letters: bytes) -> int:
    column = 0
    for letter in letters:
        column = column * 26 + letter - ord("A") + 1
    return column - 1
