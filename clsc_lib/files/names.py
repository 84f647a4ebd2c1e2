"""Matching the names that people type to the names of tables, columns, settings and legs."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from .units import read_unit

_SHORT_NAMES = {"lat": "latitude", "lon": "longitude", "lng": "longitude", "long": "longitude"}
_BRACKETS = re.compile(r"(.*?\S)\s*((?:[(\[{][^()\[\]{}]*[)\]}][\s*]*)+)", re.DOTALL)
LONGEST_TITLE = 100


def squash(name: object) -> str:
    """A name without case, spacing or punctuation: `Fixed Cost`, `fixed-cost` and `FixedCost` are one name."""
    return re.sub(r"[\s_.\-*:\u200b-\u200f\ufeff]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def match(name: object, known: Iterable[str]) -> str | None:
    return _by_squashed(known).get(squash(name))


def match_column(title: object, known: Iterable[str]) -> tuple[str, str] | None:
    """The column that a title names, and the unit that follows: `capacity [t]`, `Fixed cost in EUR`, `distance_km`."""
    names = _by_squashed(known)
    names |= {short: name for short, name in _SHORT_NAMES.items() if name in names}
    if name := names.get(squash(title)):
        return name, ""
    if not isinstance(title, str) or len(title) > LONGEST_TITLE:
        return None
    rest, bracketed = split_brackets(title)
    if name := names.get(squash(rest)):
        return name, bracketed
    for cut in reversed(list(re.finditer(r"[\s_,/€$£%]", rest))):
        unit = rest[cut.start() :].lstrip(" _,\n-–")
        name = names.get(squash(rest[: cut.start()].rstrip(" ,–")))
        if name and read_unit(unit).is_measure:
            return name, f"{unit} {bracketed}".strip()
    return None


def split_brackets(title: str) -> tuple[str, str]:
    """A title without the brackets at its end, and what they hold."""
    found = _BRACKETS.fullmatch(unicodedata.normalize("NFC", title).replace("（", "(").replace("）", ")"))
    if not found:
        return title, ""
    return found[1], " ".join(re.sub(r"[()\[\]{}*]", " ", found[2]).split())


def misspelt(name: object, known: Iterable[str]) -> str | None:
    """The known name that this one seems to be meant for: `prodcut`, or `demand (units)`."""
    candidates = _by_squashed(known)
    typed = squash(name)
    if near := get_close_matches(typed, candidates, n=1, cutoff=0.75):
        return candidates[near[0]]
    without_unit = squash(re.sub(r"[(\[].*", "", str(name)))
    for squashed, candidate in candidates.items():
        if squashed == without_unit or sorted(squashed) == sorted(typed):
            return candidate
    return None


def suggest(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else the first few."""
    names = list(known)
    if not names:
        return "There are none."
    candidates = _by_squashed(names[:5000])
    if near := get_close_matches(squash(name), candidates, n=1):
        return f"Did you mean {candidates[near[0]]!r}?"
    listed = [each if each.isprintable() else repr(each) for each in names[:20]]
    if len(names) > len(listed):
        listed.append("…")
    return f"Choose from: {', '.join(listed)}."


def _by_squashed(names: Iterable[str]) -> dict[str, str]:
    return {squash(name): name for name in names}


def some(names: Iterable[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
