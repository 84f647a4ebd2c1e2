"""The colour and marker of each role, which are the same in every model."""

from __future__ import annotations

import itertools
from typing import NamedTuple

from ..network.schema import Schema


class Look(NamedTuple):
    colour: str
    marker: str


# Paul Tol's and Okabe and Ito's colours, less the blues and oranges, which are the flows'. Each marker differs too.
LOOKS = {
    "plants": Look("#332288", "s"),
    "customers": Look("#555555", "o"),
    "collection": Look("#009E73", "D"),
    "disposal": Look("#882255", "v"),
    "suppliers": Look("#999933", "^"),
    "distribution": Look("#CC79A7", "h"),
    "recycling": Look("#117733", "X"),
    "repair": Look("#AA4499", "P"),
    "remanufacturing": Look("#44AA99", "p"),
    "markets": Look("#CC6677", "d"),
    "part_markets": Look("#000000", "*"),
}


def role_looks(schema: Schema) -> dict[str, Look]:
    """A role of another name takes a look that the model does not use. Past those, colours and markers are mixed."""
    names = [role.name for role in schema.roles]
    unused = [look for name, look in LOOKS.items() if name not in names]
    colours, markers = zip(*LOOKS.values(), strict=True)
    mixed = [Look(colours[n - shift], marker) for shift in range(1, len(LOOKS)) for n, marker in enumerate(markers)]
    spare = itertools.cycle(unused + mixed)
    return {name: LOOKS[name] if name in LOOKS else next(spare) for name in names}
