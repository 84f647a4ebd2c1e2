"""Writing files whole or not at all, with users' text kept as text."""

from __future__ import annotations

import hashlib
import io
import math
import os
import re
import secrets
import shutil
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError

# A spreadsheet runs CSV text that starts like this. An apostrophe in front stops it; text that already has
# apostrophes there gets one more, so that taking one off always gives back what was written.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SHEET_ROWS = 1_048_576
_WIDEST = 90  # characters in a column
_LINE = 15  # points
_TALLEST = 409  # points, of a row in Excel

Formats = Mapping[str, Sequence[str] | str]  # by column: Excel's number format, or one for each row


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a path that does not exist yet. The file made there becomes `path` if the block succeeds."""
    target = Path(path).resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    stage = hidden_folder(target.parent, ".clsc-")
    try:
        draft = stage / (target.name or "draft")
        yield draft
        if target.exists() and target.is_dir() != draft.is_dir():
            found = "folder" if target.is_dir() else "file"
            wanted = "folder" if draft.is_dir() else "file"
            raise InputError(f"{target} is a {found}, so a {wanted} cannot be written there. Choose another name.")
        move(draft, target)
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8, with the same line ends on every system."""
    with atomic(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def make_ignored(folder: Path) -> None:
    """Make a folder that git ignores, whatever repository it is in."""
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / ".gitignore").exists():
        (folder / ".gitignore").write_text("*\n")


def hidden_folder(parent: Path, prefix: str) -> Path:
    """A new folder for drafts. That of `mkdtemp` is private, and on Windows a file stays so when it is moved out."""
    folder = parent / f"{prefix}{secrets.token_hex(6)}"
    folder.mkdir()
    return folder


def move(source: Path, target: Path) -> None:
    """`os.replace`, with advice for its commonest failure."""
    try:
        os.replace(source, target)
    except PermissionError as error:
        advice = f"{target.name} is locked or read-only. If it is open in a program such as Excel, close it."
        raise reworded(error, advice) from error


def reworded(error: OSError, message: str) -> OSError:
    """An error of the same kind, whose message does not name a draft that is gone."""
    plain = type(error)(message)
    plain.errno = error.errno
    return plain


def fingerprint(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _protect(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unprotect(text: str) -> str:
    """Take off the apostrophe that `write_csv` puts before text that looks like a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(frame: pd.DataFrame, path: str | Path) -> None:
    """Write a table without its index, with floats in full."""
    safe = frame.rename(columns=_protect)
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(_protect))
    text = safe.to_csv(index=False, lineterminator="\n")
    encoding = "utf-8" if text.isascii() else "utf-8-sig"  # without the mark, Excel does not see that it is UTF-8
    with atomic(path) as draft:
        draft.write_text(text, encoding=encoding, newline="")


def read_csv(path: str | Path, text_columns: Iterable[str] = ()) -> pd.DataFrame:
    """Read what `write_csv` wrote. Text columns stay text, with "" for a blank; elsewhere a blank is NaN."""
    text = {_protect(name) for name in text_columns}
    frame = pd.read_csv(path, dtype=str, keep_default_na=False)
    for name, cells in frame.items():
        if name in text:
            frame[name] = _as_text(cells)
        else:
            frame[name] = _as_values(cells.mask(cells == ""))
    return frame.rename(columns=unprotect)


def _as_text(cells: pd.Series) -> pd.Series:
    return cells.map(unprotect, na_action="ignore").astype(str)


def _as_values(cells: pd.Series) -> Any:
    """As booleans, integers, floats or text: the first that fits every cell."""
    if len(cells) and cells.isin(["True", "False"]).all():
        return cells == "True"
    whole = len(cells) and cells.str.fullmatch(r"-?[0-9]{1,18}").fillna(False).all()
    try:  # Python's own float is exact; not every pandas parser is
        return cells.to_numpy(dtype=object).astype("int64" if whole else float)
    except (ValueError, OverflowError):
        return _as_text(cells)


def write_workbook(
    sheets: Mapping[str, pd.DataFrame],
    path: str | Path,
    formats: Mapping[str, Formats] | None = None,
    notes: Mapping[str, Mapping[str, str]] | None = None,
) -> None:
    """Write a sheet for each table, without its index. Text is never a formula, and infinity is the text `inf`.

    A sheet with `formats` is for reading: it has filters and wrapped text too. `notes` are comments on the headers.
    """
    from openpyxl import Workbook

    for name, frame in sheets.items():
        if len(frame) >= _SHEET_ROWS:
            raise InputError(f"The table {name} has {len(frame):,} rows, more than a sheet holds. Write CSV files.")
    book = Workbook(write_only=True)
    packed = io.BytesIO()
    try:
        for name, frame in sheets.items():
            title = re.sub(r"[\\/*?:\[\]]", "_", name)[:31]  # as Excel allows
            _fill(book.create_sheet(title), frame, (formats or {}).get(name), (notes or {}).get(name, {}))
        book.save(packed)
    finally:
        # Each sheet has a temporary file. One that is left open on a full disk prints a traceback when it is collected.
        for sheet in book.worksheets:
            with suppress(Exception):
                sheet.close()
    with atomic(path) as draft:
        draft.write_bytes(packed.getvalue())


def _fill(sheet: Any, frame: pd.DataFrame, formats: Formats | None, notes: Mapping[str, str]) -> None:
    from openpyxl.comments import Comment
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    for position, title in enumerate(frame.columns):
        width = _width(str(title), frame.iloc[:, position], (formats or {}).get(title))
        sheet.column_dimensions[get_column_letter(position + 1)].width = width
    header = [_text(sheet, str(title)) for title in frame.columns]
    for cell in header:
        cell.font = Font(name="Calibri", size=11, bold=True)
        cell.fill = PatternFill("solid", fgColor="E8EEF4")
        if note := notes.get(cell.value):
            cell.comment = Comment(note, "clsc", width=360, height=60 + len(note) // 2)
    if formats is not None:
        sheet.auto_filter.ref = f"A1:{get_column_letter(max(len(header), 1))}{len(frame) + 1}"
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight = 0
        sheet.page_setup.orientation = "landscape"
        sheet.print_title_rows = "1:1"
    sheet.append(header)
    mixed = set(frame.columns[frame.dtypes.eq(object)])
    for number, row in enumerate(frame.itertuples(index=False, name=None)):
        cells = [_cell(sheet, value) for value in row]
        if formats is not None:
            cells = [_styled(sheet, *pair, formats, mixed, number) for pair in zip(cells, frame.columns, strict=True)]
            longest = max((len(value) for value in row if isinstance(value, str)), default=0)
            if longest > _WIDEST:  # not every spreadsheet makes room for wrapped text
                sheet.row_dimensions[number + 2].height = min(_LINE * math.ceil(longest / _WIDEST), _TALLEST)
        sheet.append(cells)
    sheet.close()


def _width(title: str, cells: pd.Series, number_format: Sequence[str] | str | None) -> int:
    """With room for a filter's button. A number that does not fit would show as ###."""
    if isinstance(number_format, str):
        largest = cells.abs().max() if len(cells) else 0
        longest = len(f"{largest:,.0f}") + len(number_format.removeprefix("#,##0"))
    else:
        longest = max((len(str(cell)) for cell in cells.iloc[:2000]), default=0)
    return min(max(longest + 3, len(title) + 5, 10), _WIDEST)


def _styled(sheet: Any, cell: Any, column: str, formats: Formats, among_text: Container[str], row: int) -> Any:
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.styles import Alignment

    is_long = len(str(cell.value if isinstance(cell, Cell) else cell)) > _WIDEST
    if cell is None or not (is_long or column in formats):
        return cell
    if not isinstance(cell, Cell):
        cell = WriteOnlyCell(sheet, cell)
    if is_long:
        cell.alignment = Alignment(wrap_text=True, vertical="top")
    elif isinstance(number_format := formats[column], str):
        cell.number_format = number_format
    else:
        cell.number_format = number_format[row]
        if column in among_text:  # then it is read from the left too
            cell.alignment = Alignment(horizontal="left")
    return cell


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, str) and value[:1].isalnum() and value.isprintable():
        return value  # the common case, for which openpyxl's own choice is right, and much faster
    from openpyxl.cell import WriteOnlyCell

    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if pd.api.types.is_bool(value) or pd.api.types.is_integer(value):
        return value
    if isinstance(value, float) and math.isfinite(value):
        cell = WriteOnlyCell(sheet, repr(float(value)))  # openpyxl would round to 16 digits; a float needs 17
        cell.data_type = "n"
        return cell
    return _text(sheet, str(value))


def _text(sheet: Any, value: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "\ufffd", value)  # XML cannot hold these
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    if _FORMULA.match(text):
        cell.quotePrefix = True  # and it stays text when the cell is edited
    return cell
