"""The marks of .xls and .xlsb, which are streams of records. The numbers are those of [MS-XLS] and [MS-XLSB]."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from zipfile import ZipFile

from ..cells import Unsaved
from ..formats import telling_styles
from .marks import Marks
from .xlsx import linked_part

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_LAST_SECTOR = 0xFFFFFFFA

_XLS_FORMULA = 0x06
_XLS_END = 0x0A
_XLS_COLUMNS = 0x7D
_XLS_SHEET = 0x85
_XLS_NUMBERS = 0xBD  # several in a row
_XLS_STYLE = 0xE0
_XLS_SWITCH_OR_ERROR = 0x205
_XLS_ROW = 0x208
_XLS_FORMAT = 0x41E
_XLS_ONE_NUMBER = (_XLS_FORMULA, 0x203, 0x27E)

_XLSB_ROW = 0
_XLSB_FILLED = range(2, 12)
_XLSB_ERRORS = (3, 11)
_XLSB_FORMAT = 44
_XLSB_STYLE = 47
_XLSB_COLUMNS = 60
_XLSB_SHEET = 156
_XLSB_CELL_STYLES = 617


def xls_marks(file: bytes, position: int) -> Marks:
    """Of the sheet at this position in the workbook."""
    stream = _workbook_stream(file)
    starts = [_integers(body, 1)[0] for kind, body in _xls_records(stream, 0) if kind == _XLS_SHEET]
    marks = Marks()
    results = {}
    styles = _xls_styles(stream)
    for kind, body in _xls_records(stream, starts[position]):
        if styles and kind in (_XLS_NUMBERS, *_XLS_ONE_NUMBER):
            row, first = struct.unpack_from("<HH", body)
            for column, start in enumerate(range(4, len(body) - 2, 6) if kind == _XLS_NUMBERS else [4], first):
                if code := styles.get(struct.unpack_from("<H", body, start)[0]):
                    marks.formats[row, column] = code
        if kind == _XLS_ROW and body[12] & 0x20:
            marks.hidden_rows.add(struct.unpack_from("<H", body)[0])
        elif kind == _XLS_COLUMNS and body[8] & 1:
            first, last = struct.unpack_from("<HH", body)
            marks.hidden_columns.update(range(first, last + 1))
        elif kind == _XLS_SWITCH_OR_ERROR and body[7]:
            marks.faults[struct.unpack_from("<HH", body)] = _error(body[6])
        elif kind == _XLS_FORMULA:
            cell = struct.unpack_from("<HH", body)
            results[cell] = body[6] if body[12:14] == b"\xff\xff" else None  # None is a number
            if results[cell] == 2:
                marks.faults[cell] = _error(body[8])
            if b"\x17\0" in body[22:]:  # it names the text "", so that may well be its value
                results[cell] = None
    if set(results.values()) == {3}:  # a program that cannot calculate saves "" for each formula
        marks.faults.update(dict.fromkeys(results, Unsaved("=")))
    return marks


def xlsb_marks(archive: ZipFile, position: int) -> Marks:
    sheets = [body for kind, body in _xlsb_records(archive.read("xl/workbook.bin")) if kind == _XLSB_SHEET]
    length = _integers(sheets[position], 3)[2]
    link = sheets[position][12 : 12 + 2 * length].decode("utf-16-le")
    marks = Marks()
    styles = _xlsb_styles(archive)
    row = 0
    for kind, body in _xlsb_records(linked_part(archive, "workbook.bin", link)):
        if kind == _XLSB_ROW:
            (row,) = _integers(body, 1)
            if body[11] & 0x10:
                marks.hidden_rows.add(row)
        elif kind in _XLSB_FILLED:
            column, style = _integers(body, 2)
            marks.reach(row, column)
            if code := styles.get(style & 0xFFFFFF):
                marks.formats[row, column] = code
            if kind in _XLSB_ERRORS:
                marks.faults[row, column] = _error(body[8])
        elif kind == _XLSB_COLUMNS and body[16] & 1:
            first, last = _integers(body, 2)
            marks.hidden_columns.update(range(first, min(last + 1, 2**14)))
    return marks


def _xls_styles(stream: bytes) -> dict[int, str]:
    styles = []
    formats = {}
    for kind, body in _xls_records(stream, 0):
        if kind == _XLS_STYLE:
            styles.append(struct.unpack_from("<H", body, 2)[0])
        elif kind == _XLS_FORMAT and len(body) > 4:
            encoding = "utf-16-le" if body[4] & 1 else "latin-1"
            formats[struct.unpack_from("<H", body)[0]] = body[5:].decode(encoding, "replace")
    return telling_styles(styles, formats)


def _xlsb_styles(archive: ZipFile) -> dict[int, str]:
    if "xl/styles.bin" not in archive.namelist():
        return {}
    styles: list[int] = []
    formats = {}
    for kind, body in _xlsb_records(archive.read("xl/styles.bin")):
        if kind == _XLSB_CELL_STYLES:  # those before it are named styles
            styles = []
        elif kind == _XLSB_STYLE:
            styles.append(struct.unpack_from("<H", body, 2)[0])
        elif kind == _XLSB_FORMAT:
            formats[struct.unpack_from("<H", body)[0]] = body[6:].decode("utf-16-le", "replace")
    return telling_styles(styles, formats)


def _error(code: int) -> str:
    return _ERRORS.get(code, "#N/A")


def _integers(data: bytes, count: int, start: int = 0) -> tuple[int, ...]:
    return struct.unpack_from(f"<{count}I", data, start)


def _xls_records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    while start + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, start)
        if kind == _XLS_END:
            return
        yield kind, stream[start + 4 : start + 4 + size]
        start += 4 + size


def _xlsb_records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    start = 0
    while start < len(stream):
        kind, start = _seven_bits_a_byte(stream, start)
        size, start = _seven_bits_a_byte(stream, start)
        yield kind, stream[start : start + size]
        start += size


def _seven_bits_a_byte(stream: bytes, start: int) -> tuple[int, int]:
    """A number, and where the next thing starts."""
    number = 0
    for count, byte in enumerate(stream[start : start + 4]):
        number |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return number, start + count + 1
    raise ValueError("a record is cut short")


def _workbook_stream(file: bytes) -> bytes:
    """An .xls file is a small file system, [MS-CFB], whose files are chains of sectors."""
    size = 1 << file[30]
    sectors = [file[start : start + size].ljust(size, b"\0") for start in range(size, len(file), size)]
    directory, _, _, small_table, _, more, more_count = _integers(file, 7, 48)
    parts = list(_integers(file, 109, 76))
    for _ in range(min(more_count, len(sectors))):
        *listed, more = _integers(sectors[more], size // 4)
        parts += listed
    table = b"".join(sectors[part] for part in parts if part < len(sectors))
    entries = _chain(sectors, table, directory)
    for start in range(0, len(entries), 128):
        name = entries[start : start + 64].decode("utf-16-le", "replace").partition("\0")[0]
        if name.lower() in ("workbook", "book"):
            first, length = _integers(entries, 2, start + 116)
            if length >= 4096:
                return _chain(sectors, table, first)
            store = _chain(sectors, table, _integers(entries, 1, 116)[0])  # of the small files
            small_sectors = [store[offset : offset + 64] for offset in range(0, len(store), 64)]
            return _chain(small_sectors, _chain(sectors, table, small_table), first)
    raise ValueError("it holds no sheets")


def _chain(sectors: list[bytes], table: bytes, number: int) -> bytes:
    chain: list[bytes] = []
    while number <= _LAST_SECTOR and len(chain) < len(sectors):
        chain.append(sectors[number])
        (number,) = _integers(table, 1, 4 * number)
    return b"".join(chain)
