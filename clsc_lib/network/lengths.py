"""How long each leg's lanes are: the quickest way to see that coordinates or units are wrong."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .network import Network


@dataclass(frozen=True)
class Lengths:
    """Of a leg's open lanes. `typical` is the median. The figures are None if no lane has a length."""

    leg: str
    lanes: int
    shortest: float | None
    typical: float | None
    longest: float | None
    unit: str  # "" if it is not known

    def __str__(self) -> str:
        if not self.lanes:
            return f"{self.leg}: no lane is open"
        count = f"{self.lanes:,} {'lane' if self.lanes == 1 else 'lanes'}"
        if self.shortest is None or self.typical is None or self.longest is None:
            return f"{self.leg}: {count}, with no distances"
        shortest, typical, longest = (self._shown(each) for each in (self.shortest, self.typical, self.longest))
        return f"{self.leg}: {count}; shortest {shortest}, typical {typical}, longest {longest}"

    def _shown(self, length: float) -> str:
        figure = f"{length:,.0f}" if length >= 100 else f"{length:.3g}"
        return f"{figure} {self.unit}".strip()


def lane_lengths(network: Network) -> list[Lengths]:
    found = []
    for leg in network.schema.legs:
        lengths = network.open_lengths(leg)
        known = lengths[~np.isnan(lengths)]
        shortest, typical, longest = np.quantile(known, [0, 0.5, 1]).tolist() if known.size else [None] * 3
        found.append(Lengths(leg.name, len(lengths), shortest, typical, longest, network.units.of("distance")))
    return found


def lengths_in_words(network: Network) -> list[str]:
    """A heading that says in what unit they are, and a line for each leg."""
    if network.units.of("distance"):
        heading = "Lane lengths:"
    elif network.units.has_distances:
        heading = "Lane lengths, in the unit of the table distances (the setting distance_unit names it):"
    elif network.coordinates is not None:
        heading = "Lane lengths, in the unit of x and y (the setting distance_unit names it):"
    else:
        heading = "Lanes:"
    return [heading, *(f"  {each}" for each in lane_lengths(network))]
