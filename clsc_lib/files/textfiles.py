"""CSV files: their encoding and their delimiter."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress

from .findings import Log, shown
from .names import squash
from .numbers import is_number
from .sheets import Grid

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1256, 1251, 1250, 1254, 1253, 1255, 1257, 932, 936, 949, 950)]
_DELIMITERS = ",;\t|"


def decode(files: Mapping[str, bytes], encoding: str | None, log: Log) -> dict[str, str]:
    """The text of each file that has any. Those that are not Unicode share one code page, so their labels agree."""
    texts = {}
    legacy = {}
    for name, data in files.items():
        text = _unicode(data)
        if text is not None:
            texts[name] = text
        elif b"\0" in data:
            log.error(name, "this is not a text file, or it is cut short. Save it as CSV UTF-8")
        elif encoding is None and (row := _stray_row(data)):
            log.error(name, "the file is UTF-8, but a letter in this row is not. Type it again", row)
        else:
            legacy[name] = data
    if not legacy:
        return texts
    words = _words_beyond_ascii(legacy.values())
    page = encoding or _guess(words[:500], "\n".join(texts.values()))
    for name, data in legacy.items():
        try:
            texts[name] = data.decode(page)
        except UnicodeError:
            log.error(name, f"the text is neither Unicode nor {page}. Save it as CSV UTF-8, or set encoding")
    if encoding is None:
        example = shown(words[0].decode(page, "replace"))
        log.warn(
            ", ".join(legacy),
            f"not Unicode, so read as the code page {page}, which gives {example!r}. If that is wrong, save as "
            "CSV UTF-8, or name the code page, as in --set encoding=cp1250",
        )
    return texts


def _words_beyond_ascii(contents: Iterable[bytes]) -> list[bytes]:
    """The distinct cells that depend on the code page."""
    words = []
    for data in contents:
        words += [word for word in re.findall(rb'[^,;\t\r\n"]+', data) if not word.isascii()]
    return list(dict.fromkeys(words))


def _unicode(data: bytes) -> str | None:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data:  # UTF-16 without its mark: every other byte of a Latin letter is 0
        even = data[:400:2].count(0)
        odd = data[1:400:2].count(0)
        if abs(even - odd) > len(data[:400]) / 8:
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeError:
        return None
    if "\0" in text:
        return None
    return text.lstrip("\ufeff")


def _stray_row(data: bytes) -> int | None:
    """The first row that spoils what is otherwise UTF-8. As a code page, all of its other letters would be garbled."""
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    sound = len(re.findall("[^\0-\x7f\ufffd]", text))
    if data.startswith(codecs.BOM_UTF8) or sound > 2 * stray:
        return text.count("\n", 0, text.index("\ufffd")) + 1
    return None


def _guess(words: list[bytes], elsewhere: str) -> str:
    """The code page that spells these words as the other files do or, failing that, most like a language."""
    from charset_normalizer import from_bytes

    sample = b" ".join(words)
    pages = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeError):
            pages[page] = sample.decode(page)
    for page in pages:
        if not elsewhere.isascii() and any(word.decode(page, "replace") in elsewhere for word in words[:20]):
            return page

    def doubt(page: str) -> tuple[int, float]:
        found = from_bytes(sample, cp_isolation=[page], threshold=10).best()
        chaos = math.inf if found is None else found.chaos // 0.25
        letter_runs = re.findall("[A-Za-z\x80-\U0010ffff]+", pages[page])
        return sum(map(_is_odd, letter_runs)), chaos

    return min(pages, key=doubt)  # a few names say little, so a tie goes to the commoner code page


def _is_odd(word: str) -> bool:
    """Whether no language would have a word: with a stray sign, of two scripts, in mixed case, or all accents."""
    if not word.isalpha():
        return True
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in word}
    if scripts.isdisjoint({"LATIN", "CYRILLIC", "GREEK"}):  # the others have no case
        return False
    if len(scripts) > 1:
        return True
    if not (word.istitle() or word.islower() or word.isupper()):
        return True
    return scripts == {"LATIN"} and len(word) > 1 and not re.search("[A-Za-z]", word)


def split(where: str, text: str, names: Iterable[str], log: Log, among_semicolons: bool = False) -> Grid | None:
    """Cut text into cells, at the delimiter that it declares or that best brings out the header's names.

    A file of one column shows no delimiter. Where the others have semicolons, its commas are decimal.
    """
    text = text.rstrip("\x1a")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(\r\n?|\n)', text, re.IGNORECASE):
        delimiter = declared[1]
        text = text[declared.end() :]
    elif among_semicolons and _is_one_column(text):
        delimiter = ";"
    else:
        delimiter = _guess_delimiter(text, names)
    if delimiter not in _DELIMITERS:
        log.error(where, "separate the cells with commas, semicolons or tabs", value=delimiter)
        return None
    rows, bad_row = _read_rows(text, delimiter)
    if bad_row is not None:
        unpadded = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)  # spaces that line columns up
        rows, bad_row = _read_rows(unpadded, delimiter)
    if bad_row is not None:
        log.error(where, 'a quotation mark (") is not closed, or the cell is far too long', bad_row)
        return None
    return Grid(where, rows, delimiter)


def _is_one_column(text: str) -> bool:
    """Whether it has no delimiter but a comma inside a number, under a title without one."""
    if any(delimiter in text for delimiter in ";\t|"):
        return False
    lines = [line for line in text.splitlines() if "," in line]
    return bool(lines) and not text.startswith(lines[0]) and all(map(is_number, lines))


def _guess_delimiter(text: str, names: Iterable[str]) -> str:
    present = [delimiter for delimiter in _DELIMITERS if delimiter in text]
    if not present:
        return ","
    if len(present) == 1:
        return present[0]
    known = {squash(name) for name in names}
    return max(present, key=lambda delimiter: _fit(text[:200_000], delimiter, known))


def _read_rows(text: str, delimiter: str) -> tuple[dict[int, list[str]], int | None]:
    """The rows that hold anything, and the number of the first that cannot be read, if there is one."""
    rows = {}
    number = 0
    try:
        for number, row in enumerate(_reader(text, delimiter, strict=True), 1):
            if "".join(row).strip():
                rows[number] = row
    except csv.Error:
        return rows, number + 1
    return rows, None


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterable[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fit(text: str, delimiter: str, known: set[str]) -> tuple[int, int, bool]:
    """How well a delimiter suits: by the names that it brings out in one row, then by its rows of one width."""
    named = 0
    widths: Counter[int] = Counter()
    rows = filter(None, _reader(text, delimiter))
    with suppress(csv.Error):
        for row in itertools.islice(rows, 30):
            named = max(named, sum(squash(cell) in known for cell in row[:40]))
            if len(row) > 1:
                widths[len(row)] += 1
    regular = max(widths.values(), default=0)
    return named, regular, delimiter != ","  # in a tie, the commas are decimal
