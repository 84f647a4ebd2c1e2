"""Units as people write them beside a column's name: `€`, `t/yr`, `k€`, `'000 units`."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field

# By what they measure, each unit with its spellings.
_SPELLINGS = {
    "money": {
        "€": "€ eur euro euros",
        "$": "$ usd us$ dollar dollars cad aud",
        "£": "£ gbp",
        "¥": "¥ jpy cny rmb yen yuan",
        "₹": "₹ inr rs rupee rupees",
        "rials": "﷼ irr rial rials",
        "kr": "kr",
        "PLN": "pln zł",
        "cents": "¢ ct cent cents pence",
        **{code.upper(): code for code in ("chf", "sek", "nok", "dkk", "czk", "huf", "brl", "mxn", "zar")},
    },
    "mass": {
        "g": "g gram grams",
        "kg": "kg kgs kilogram kilograms",
        "t": "t ton tons tonne tonnes",
        "lb": "lb lbs",
    },
    "length": {
        "km": "km kms kilometre kilometres kilometer kilometers",
        "miles": "mi mile miles",
        "metres": "metre metres meter meters",
    },
    "time": {
        "hour": "h hr hrs hour hours",
        "day": "d day days daily",
        "week": "wk week weeks weekly",
        "month": "mo mth month months monthly",
        "quarter": "qtr quarter quarters quarterly",
        "year": "a pa y yr yrs year years yearly annum annual annually",
    },
    "share": {"%": "% pct percent"},
}
_UNITS = {
    spelling: (kind, unit)
    for kind, units in _SPELLINGS.items()
    for unit, spellings in units.items()
    for spelling in spellings.split()
}
_COUNTED = r"(unit|piece|pc|item|pallet|case|crate|carton|degree|deg|litre|liter)s?|box(es)?|teu|m2|m3|sqm"
_PLAIN = re.compile(
    rf"{_COUNTED}|(load|truck|trip|run|job|site|period|part)s?"
    r"|each|ea|u|qty|l|°[ne]?|decimal|tkm|co2(e|eq)?|eq|in|of|x|×|name|id|code|money|distance"
    r"|weight|share|fraction|factor|time|impact|material"
)
_POWERS = {
    **dict.fromkeys(("hundred", "hundreds"), 2),
    **dict.fromkeys(("k", "thousand", "thousands", "tsd", "ths", "000", "000s", "1000", "1000s"), 3),
    **dict.fromkeys(("tausend", "millier", "milliers", "migliaia", "duizend", "tys", "тыс", "千元", "千円"), 3),
    **dict.fromkeys(("万元", "万円"), 4),
    **dict.fromkeys(("millionen", "millones", "milioni", "miljoen", "млн", "百万円"), 6),
    **dict.fromkeys(("lakh", "lakhs"), 5),
    **dict.fromkeys(("million", "millions", "mn", "mln", "mio", "mill", "000000", "1000000"), 6),
    **dict.fromkeys(("crore", "crores"), 7),
    **dict.fromkeys(("billion", "billions", "bn", "mrd"), 9),
}
_MONEY_POWERS = {"k": 3, "t": 3, "m": 6, "mm": 6, "b": 9, "bn": 9, "mn": 6}  # as in kEUR, TEUR and $MM
_MAY_MULTIPLY = ("m", "mm", "mil", "b", "kt", "mt")  # metres or millions; metric tons or megatonnes
_WORD = re.compile(r"us\$|1e[0-9]+|10\^[0-9]+|[0-9]+(?:s\b)?|co2[a-z]*|m[23]\b|°[ne]?|[^\W\d]+|[€$£¥₹¢%×]")


@dataclass
class Unit:
    text: str
    power: int = 0  # of ten, by which its figures are to be multiplied
    is_known: bool = True  # every word of it
    is_doubtful: bool = False  # it seems to have a multiplier, but which is not sure
    above: dict[str, str] = field(default_factory=dict)  # its units by what they measure, as in {"money": "€"}
    below: dict[str, str] = field(default_factory=dict)  # the same, after "per"

    @property
    def is_measure(self) -> bool:
        """Whether it is surely a unit, even without brackets around it."""
        counts = bool(re.search(_COUNTED, self.text.lower()))
        return self.is_known and bool(self.power or self.above or self.below or counts)

    @property
    def is_percent(self) -> bool:
        return "share" in self.above


def read_unit(text: str) -> Unit:
    unit = Unit(text.strip())
    above, *below = (_words(part) for part in re.split(r"/|\bper\b", _plain(text)))
    is_money = any(_UNITS.get(word, ("",))[0] == "money" for word in above)
    for word in above:
        if is_money and word in _MONEY_POWERS and word != "t":
            unit.power += _MONEY_POWERS[word]
        elif word in _POWERS:
            unit.power += _POWERS[word]
        elif power := re.fullmatch(r"(?:10\^|1e)([0-9]{1,2})", word):
            unit.power += int(power[1])
        else:
            _note(word, unit, unit.above)
    for word in (word for part in below for word in part):
        _note(word, unit, unit.below)
    if "time" in unit.above and len(above) > 1:  # as in "t a year" and "€ p.a."
        unit.below["time"] = unit.above.pop("time")
    return unit


def _note(word: str, unit: Unit, found: dict[str, str]) -> None:
    if word in _UNITS:
        kind, name = _UNITS[word]
        found[kind] = name
    elif word in _POWERS or word in _MAY_MULTIPLY or re.fullmatch(r"10+|10\^.*", word):
        unit.is_doubtful = True
    elif not _PLAIN.fullmatch(word):
        unit.is_known = False


def _plain(text: str) -> str:
    text = re.sub("10([²³⁴-⁹])", r"10^\1", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("_", " ")
    text = re.sub(r"(?<=[0-9])[,.' ](?=000)", "", text)
    text = re.sub(r"\bt(?=[€$])", "k", text)  # T€
    text = re.sub(r"\bp\.a\b", "pa", text)
    return re.sub(r"\b(k?g|t)co2", r"\1 co2", text)


def _words(text: str) -> list[str]:
    words = []
    for word in _WORD.findall(text):
        words += _split_money(word)
    return words


def _split_money(word: str) -> list[str]:
    """`keur` as `thousand` and `eur`."""
    if word not in _UNITS:
        for affix, power in _MONEY_POWERS.items():
            for rest in word.removeprefix(affix), word.removesuffix(affix):
                if (len(rest) == 3 or rest == "kr") and _UNITS.get(rest, ("",))[0] == "money":
                    return [f"10^{power}", rest]
    return [word]
