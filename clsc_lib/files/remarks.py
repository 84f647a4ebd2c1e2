"""What people put under a table: totals, averages and notes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from .cells import Unsaved, formula_fault
from .numbers import readings

_SUMS = (
    r"(grand |sub[- ]?)?totals?|sums?|overall|all|σ|∑|summe|gesamt(summe|ergebnis)?|totaal|totale|totalt|somme|suma"
    r"|soma|summa|razem|celkem|toplam|جمع|итого|всего|合计|总计|合計"
)
_MEANS = r"averages?|avg|mean|ø|durchschnitt|mittelwert|moyenne|promedio"
_NOTE = re.compile(
    r"(notes?|sources?|n\.?b\.?|remarks?|comments?|legend|assumptions?|units?|todo|quelle|(last )?updated|version)\s*:"
    r"|(notes?|sources?) [-–] |([#*†¹²³]|\([0-9]\)) [^\W\d]"
    r"|(last updated|prepared by|as of|all figures|all values|all costs)\b"
    r"|(#|\*|†|//|\([0-9a-z]\) |[0-9]\) |[¹²³]).*\w\s+\w",
    re.IGNORECASE,
)
_SMALL_WORDS = {"are", "is", "was", "were", "from", "by", "per", "see", "to", "not", "include", "exclude"}
_ROUNDING = 0.005  # a total may be shown with fewer digits


def is_total(text: str, means: bool = True) -> bool:
    """Whether it is a word such as `Total` or, with `means`, such as `Average`."""
    return bool(re.fullmatch(rf"({_words(means)})[.:]?", text.lower()))


def mentions_total(text: str, means: bool = True) -> bool:
    """As `Total demand` and `Berlin total` do. So does a refinery's name."""
    words = _words(means)
    return bool(re.search(rf"^({words})(?!\w)|(?<!\w)({words})[.:]?$", text.lower()))


def starts_as_note(text: str) -> bool:
    return bool(_NOTE.match(text)) and not formula_fault(text)


def is_sentence(text: str) -> bool:
    words = text.split()
    if len(words) >= 3 and (text.endswith(".") or _SMALL_WORDS.intersection(words)):
        return True
    return ": " in text


def is_statistic(text: str) -> bool:
    """Such a word is a fair name too, unless it follows a total."""
    return text.lower().rstrip(".:") in ("min", "max", "minimum", "maximum", "median", "count", "check")


def figures(cells: Iterable[Any]) -> np.ndarray:
    """Each cell with a decimal point and with a decimal comma, and 0 where it is no finite number."""
    both = np.array([readings(cell) for cell in cells], dtype=float).reshape(-1, 2)
    both = np.where(np.isnan(both), both[:, ::-1], both)
    return np.where(np.isfinite(both), both, 0.0)


def adds_up(cell: Any, parts: np.ndarray, means: bool = True) -> bool:
    """Whether a cell is the sum of these `figures` or, with `means`, their average."""
    if isinstance(cell, Unsaved | str) and re.match(r"=\s*(SUM|SUBTOTAL|AVERAGE|$)", str(cell), re.IGNORECASE):
        return True
    (total,) = figures([cell])
    sums = parts.sum(axis=0)
    candidates = [sums]
    if means:
        candidates += [sums / max(len(parts), 1), sums / np.count_nonzero(parts, axis=0).clip(1)]
    decimals = re.search(r"[.,]([0-9]{2,})$", str(cell))
    last_digit = 10.0 ** -len(decimals[1]) if decimals else 0
    return bool(total.any() and np.isclose(total, candidates, rtol=_ROUNDING, atol=last_digit / 2).any())


def _words(means: bool) -> str:
    return f"{_SUMS}|{_MEANS}" if means else _SUMS
