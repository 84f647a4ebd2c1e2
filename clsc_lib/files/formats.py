"""Number formats that make a cell say more than its value does: `007`, `35%` and `95 k€`."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from .cells import Percentage, label
from .units import read_unit

_BUILT_IN = {9: "0%", 10: "0.00%"}  # those that tell more, by their number
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]')


def telling_styles(styles: Iterable[int], own_formats: Mapping[int, str]) -> dict[int, str]:
    """Of the styles whose format tells more, the position and that format. Each style gives its format's number."""
    codes = [own_formats.get(number, _BUILT_IN.get(number, "")) for number in styles]
    return {style: code for style, code in enumerate(codes) if type(as_shown(1.0, code)) is not float}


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
