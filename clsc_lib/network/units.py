"""The currency and the units that a user names in `settings`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .schema import Column

TEXT_SETTINGS = tuple(
    Column(name, meaning, default=float("nan"), words=())
    for name, meaning in (
        ("currency", "What money is counted in, such as EUR, $ or million rials"),
        ("quantity_unit", "What products are counted in, such as pallets"),
        ("weight_unit", "What weights are in, such as t, if products have a weight"),
        ("distance_unit", "Such as km. Distances from latitude and longitude are in km, or in miles if you say so"),
        ("co2_unit", "What CO2 is counted in, such as kg or t"),
        ("time_unit", "What delays are counted in, such as hours"),
    )
)

_KILOMETRES = {
    **dict.fromkeys(("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"), 1.0),
    **dict.fromkeys(("mi", "mile", "miles"), 1.609344),
}
_TONNES = {
    **dict.fromkeys(("t", "tonne", "tonnes"), 1.0),
    **dict.fromkeys(("kg", "kgs", "kilogram", "kilograms"), 1e-3),
    **dict.fromkeys(("g", "gram", "grams"), 1e-6),
    "kt": 1e3,
}
_OWN_WORDS = ("jobs", "sites", "runs", "run", "periods", "days", "material")  # which need no naming


@dataclass(frozen=True)
class Units:
    """`named` holds the settings that were given. `is_globe` says that the sites are placed by their degrees."""

    named: Mapping[str, str] = field(default_factory=dict)
    is_globe: bool = False
    has_distances: bool = False  # a table of them, which may be in any unit
    is_weighed: bool = False  # some product's weight is not 1, so weight and quantity differ

    @classmethod
    def for_tables(cls, named: Mapping[str, str], tables: Mapping[str, pd.DataFrame]) -> Units:
        is_globe = "locations" in tables and "latitude" in tables["locations"]
        listed = tables["distances"]["distance"] if "distances" in tables else []
        weights = tables["products"].get("weight") if "products" in tables else None
        is_weighed = weights is not None and bool((weights.dropna() != 1).any())
        return cls(dict(named), is_globe, bool(np.isfinite(listed).any()), is_weighed)

    def of(self, unit: str) -> str:
        """A schema's unit, such as "money/unit" or "weight*distance", in the user's words. "" if one is not named."""
        if "/" in unit:
            above, *below = unit.split("/")
            words = [self.of(above), *(self.of(part) or part for part in below)]
            return "/".join(words) if words[0] else ""
        words = [self._word(part) for part in unit.split("*")]
        return "·".join(words) if all(words) else ""

    def _word(self, kind: str) -> str:
        quantity = self.named.get("quantity_unit", "")
        weight = self.named.get("weight_unit", "")
        if not self.is_weighed:
            quantity, weight = quantity or weight, weight or quantity
        words = {
            "money": self.named.get("currency", ""),
            "units": quantity,
            "unit": quantity,
            "weight": weight,
            "distance": self.named.get("distance_unit", "km" if self.is_globe and not self.has_distances else ""),
            "CO2": self.named.get("co2_unit", ""),
            "time": self.named.get("time_unit", ""),
        }
        return words.get(kind, kind if kind in _OWN_WORDS else "")

    @property
    def kilometres(self) -> float | None:
        """In one unit of distance, or None if it is not a unit that we know."""
        return _KILOMETRES.get(self.named.get("distance_unit", "km").lower().rstrip("."))

    @property
    def coordinate_factor(self) -> float:
        """Turns a distance from coordinates into the unit of distance."""
        return 1 / self.kilometres if self.is_globe and self.kilometres else 1.0

    @property
    def tonnes_of_co2(self) -> float | None:
        """In one unit of CO2, which may be written as "kg" or "kg CO2e"."""
        word = self.named.get("co2_unit", "").lower().replace("₂", "2").partition("co2")[0]
        return _TONNES.get(word.strip().removesuffix(" of"))
