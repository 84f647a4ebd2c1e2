"""Number formats that make a cell say more than its value does: `007`, `35%` and `95 k€`."""

import re
from functools import cache
from typing import Any

from .cells import Percentage, label
from .units import read_unit

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]')


def tells_more(code: str) -> bool:
    return as_shown(1.0, code).__class__ is not float


def as_shown(value: Any, code: str) -> Any:
    if type(value) not in (int, float):
        return value
    digits, words = _split(code)
    if re.fullmatch("00+", code) and value == int(value):
        return f"{int(value):0{len(code)}d}"
    if "%" in digits:
        return Percentage(value)
    divides = re.search("[0#],+(?![0#?,])", digits)  # a comma after the digits shows 95,000 as 95
    if not divides and _multiplies(words):
        return f"{label(value)} {words}"
    return value


@cache
def _split(code: str) -> tuple[str, str]:
    """The digits of the format for positive numbers, and the text that it adds to them."""
    first = code.partition(";")[0]
    words = "".join("".join(parts) for parts in _LITERAL.findall(first))
    return _LITERAL.sub("", first), words.strip()


@cache
def _multiplies(words: str) -> bool:
    return read_unit(words).power != 0
