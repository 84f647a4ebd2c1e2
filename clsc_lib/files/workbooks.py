"""Workbooks: the saved values of their cells."""

from __future__ import annotations

import datetime
import io
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import InputError
from .cells import Merged, column_letters, is_blank
from .findings import Log, refusal
from .formats import as_shown
from .limits import check_cells, check_file, check_unpacked
from .marks.binary import xls_marks, xlsb_marks
from .marks.marks import Cell, Marks
from .marks.ods import ods_marks
from .marks.xlsx import xlsx_marks
from .names import some
from .numbers import is_number
from .sheets import Grid

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_XLS_START = b"\xd0\xcf\x11\xe0"
_NO_WORKBOOK = (
    "not a workbook, or one that is damaged or has a password. Save it as .xlsx without one; "
    "for CSV files, name their folder"
)

Choice = Callable[[dict[str, str]], dict[str, str]]
Rows = dict[int, list[Any]]  # counted from 0


def read_workbook(path: Path, choose: Choice, log: Log) -> dict[str, Grid]:
    """The cells of the sheets that `choose` picks. It maps {title: place} to {table: title}."""
    check_file(path)
    try:
        return _read(path, choose, log)
    except (InputError, PermissionError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage shows anywhere, and a panic in calamine is no Exception
        cause = f"cannot be read as a workbook ({error}). Open it and save it as .xlsx, without a password"
        raise refusal(path.name, cause) from error


def _read(path: Path, choose: Choice, log: Log) -> dict[str, Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    file = path.read_bytes()
    find_marks = _finder_of_marks(path, file)
    with CalamineWorkbook.from_filelike(io.BytesIO(file)) as book:
        sheets = {each.name: each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet}
        places = {title: _place(path, title) for title in sheets}
        grids = {}
        for name, title in choose(places).items():
            where = places[title]
            marks = find_marks(book.sheet_names.index(title), title)
            check_cells(where, marks.height * marks.width)  # calamine makes room for them all
            sheet = book.get_sheet_by_name(title, load_merged_cells=marks.calamine_lists_merged)
            rows = _read_rows(sheet, marks, where)
            if rows and sheets[title].visible != SheetVisibleEnum.Visible:
                log.warn(where, "this sheet is hidden, and is read like the others. Delete it if it should not count")
            _warn_of_hidden(rows, marks, where, log)
            grids[name] = Grid(where, {row + 1: rows[row] for row in sorted(rows)})
        return grids


def _place(path: Path, title: str) -> str:
    return f"{path.name}, sheet {title}"


def _finder_of_marks(path: Path, file: bytes) -> Callable[[int, str], Marks]:
    """A function of a sheet's position and title. The contents tell the format, since a suffix may be wrong."""
    if file.startswith(_XLS_START) and "EncryptedPackage".encode("utf-16-le") not in file:
        return lambda position, _: xls_marks(file, position)
    if not zipfile.is_zipfile(io.BytesIO(file)):
        raise refusal(path.name, _NO_WORKBOOK)
    archive = zipfile.ZipFile(io.BytesIO(file))
    check_unpacked(path, sum(member.file_size for member in archive.infolist()))
    if "xl/workbook.xml" in archive.namelist():
        return lambda _, title: xlsx_marks(archive, title)
    if "xl/workbook.bin" in archive.namelist():
        return lambda position, _: xlsb_marks(archive, position)
    if "content.xml" not in archive.namelist():
        raise refusal(path.name, _NO_WORKBOOK)
    sheets = ods_marks(archive)
    for title, marks in sheets.items():  # calamine reads them all on opening
        check_cells(_place(path, title), marks.height * marks.width)
    return lambda _, title: sheets[title]


def _read_rows(sheet: Any, marks: Marks, where: str) -> Rows:
    """The rows that hold anything. An empty cell is ""."""
    top, left = sheet.start or (0, 0)
    margin = [""] * left
    rows = {row: margin + cells for row, cells in enumerate(sheet.to_python(), top) if _holds_anything(cells)}
    for (row, column), code in marks.formats.items():
        if column < len(rows.get(row, ())):
            rows[row][column] = as_shown(rows[row][column], code)
    for cell, fault in marks.faults.items():
        _put(rows, cell, fault)
    merged = sheet.merged_cell_ranges if marks.calamine_lists_merged else marks.merged
    for first, last in merged:
        check_cells(where, (last[0] - first[0] + 1) * (last[1] - first[1] + 1))
        _spread(rows, first, last)
    return rows


def _holds_anything(cells: list[Any]) -> bool:
    return any(not isinstance(cell, str) or cell.strip() for cell in cells)


def _put(rows: Rows, cell: Cell, value: Any) -> None:
    cells = rows.setdefault(cell[0], [])
    cells += [""] * (cell[1] + 1 - len(cells))
    cells[cell[1]] = value


def _spread(rows: Rows, first: Cell, last: Cell) -> None:
    """Give a merged cell's value to each that it covers. Text is not spread sideways, where it is a title or a note."""
    top, left = first
    cells = rows.get(top, [])
    if left >= len(cells) or is_blank(cells[left]):
        return
    value = cells[left]
    right = last[1] if is_number(value) or isinstance(value, datetime.date) else left
    if type(value) in (int, float):
        value = Merged(value)
    for row in range(top, last[0] + 1):
        if row in rows:  # a record may be two rows high
            for column in range(left, right + 1):
                if (row, column) != first:
                    _put(rows, (row, column), value)


def _warn_of_hidden(rows: Rows, marks: Marks, where: str, log: Log) -> None:
    columns = [
        column
        for column in sorted(marks.hidden_columns)
        if any(column < len(cells) and cells[column] != "" for cells in rows.values())
    ]
    hidden = {
        "rows": [str(row + 1) for row in sorted(marks.hidden_rows & rows.keys())],
        "columns": [column_letters(column) for column in columns],
    }
    for kind, names in hidden.items():
        if names:
            log.warn(where, f"hidden {kind} are read like the others: {some(names)}. Delete any that should not count")
