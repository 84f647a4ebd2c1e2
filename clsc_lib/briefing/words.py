"""Figures rounded for reading, and a schema's names as words."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable

import pandas as pd

from ..files.units import read_unit
from ..network import Network
from ..network.schema import Goal

SHARE = "%"  # the unit of a figure from 0 to 1
MOST_NAMES = 30  # in a sentence


def decimals(value: float, digits: int = 4) -> int:
    """None from 100 up, and below that enough for so many digits."""
    if not 0 < abs(value) < 100:
        return 0
    return digits - 1 - math.floor(math.log10(abs(value)))


def figure(value: float, digits: int = 4) -> str:
    text = f"{value + 0.0:,.{decimals(value, digits)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def amount(value: float, unit: str, digits: int = 4) -> str:
    """Such as "€1,200" or "35.5 km"."""
    text = figure(abs(value), digits)
    if _is_sign(unit):
        text = re.sub(r"\.\d$", r"\g<0>0", text)  # cents
    return _with_unit(text, value < 0, unit)


def roughly(value: float, unit: str) -> str:
    """For a headline: "€14.65 million", unless the unit has such a word of its own."""
    if read_unit(unit).power or abs(value) < 1e6:
        return amount(value, unit)
    size, word = (1e9, "billion") if abs(value) >= 999.95e6 else (1e6, "million")
    digits = f"{abs(value) / size:,.{2 if abs(value) < 100 * size else 1}f}".rstrip("0").rstrip(".")
    return _with_unit(f"{digits} {word}", value < 0, unit)


def _with_unit(digits: str, is_negative: bool, unit: str) -> str:
    sign = "-" if is_negative else ""
    return f"{sign}{unit}{digits}" if _is_sign(unit) else f"{sign}{digits} {unit}".rstrip()


def _is_sign(unit: str) -> bool:
    return len(unit) == 1 and unicodedata.category(unit) == "Sc"


def percent(share: float) -> str:
    """Rounding never makes all, or nothing, out of a part."""
    if 1e-9 < abs(share) < 0.0005:
        return f"{'-' if share < 0 else ''}{figure(100 * abs(share), 1)}%"
    if 0.9995 <= share < 1 - 1e-6:
        return "99.9%"
    return f"{round(share, 4) + 0.0:.1%}"


def column_decimals(cells: pd.Series) -> int:
    """One number of decimals for a column, so that its figures line up."""
    finite = cells[cells.abs() < math.inf]
    places = decimals(finite.abs().max(), 3) if len(finite) else 0
    shown = finite.round(places)
    return next(fewer for fewer in range(places + 1) if (shown.round(fewer) == shown).all())


def column_as_text(cells: pd.Series, unit: str) -> list[str]:
    if not pd.api.types.is_numeric_dtype(cells):
        return ["" if pd.isna(cell) else str(cell) for cell in cells]
    places = column_decimals(cells)

    def text(cell: float) -> str:
        if pd.isna(cell):
            return ""
        if unit == SHARE:
            return percent(cell)
        if cell and abs(cell) < 10 ** (1 - places) and cell != round(cell, places):  # a small one among large ones
            return figure(cell, 2)
        return f"{cell + 0.0:,.{places}f}"

    return [text(cell) for cell in cells]


def with_unit(heading: str, unit: str) -> str:
    return heading if unit in ("", SHARE) else f"{heading} ({unit})"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def spaced(name: str) -> str:
    """A schema's name, such as `part_sale`, as words."""
    return name.replace("_", " ")


def listed(names: Iterable[str], most: int = MOST_NAMES) -> str:
    """Such as "A, B and C"."""
    names = list(names)
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def told(key: str, labels: list[str]) -> str:
    """Such as "level 2", but not "level level2"."""
    text = ", ".join(labels)
    return text if key in labels[0].lower() else f"{key} {text}"


def role_noun(network: Network, role: str) -> str:
    """A role as it stands within a sentence. A user's own word is kept as it is spelt."""
    title = next((each.title for each in network.schema.roles if each.name == role), role)
    return spaced(role) if title == capital(role) else title[0].lower() + title[1:]


def goal_noun(goal: Goal) -> str:
    return goal.title if goal.title[1:2].isupper() else goal.title[0].lower() + goal.title[1:]


def in_words(network: Network, text: str) -> str:
    """A schema's own text, with its names spelt as words."""
    text = re.sub(r"`(\w+)`", lambda name: role_noun(network, name[1]), text)
    return re.sub(r"\b(co2|cvar)\b", lambda name: {"co2": "CO2", "cvar": "CVaR"}[name[0]], spaced(text))


def term_noun(network: Network, term: str) -> str:
    """A term of an objective, in which a leg's or a role's name may stand."""
    for name in [leg.name for leg in network.schema.legs] + [role.name for role in network.schema.roles]:
        if term.endswith(f" {name}"):
            term = term.removesuffix(name) + spaced(name)
    return capital(term)
