"""The colour and marker of each role, which are the same in every model."""

from __future__ import annotations

import zlib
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

# A role that a user names takes the look of its kind, by the first of these words that is in its name.
KINDS = {
    "recycling": "recycl shred smelt",
    "remanufacturing": "remanufactur recover dismantl disassembl",
    "repair": "repair refurbish workshop",
    "disposal": "dispos landfill incinerat waste scrap",
    "distribution": "distribut warehouse depot hub dock dcs",
    "collection": "collect return sort inspect centre center",
    "plants": "plant factor mill manufactur assembl",
    "suppliers": "suppl vendor mine farm",
    "markets": "market retail shop store",
}


def role_looks(*schemas: Schema) -> dict[str, Look]:
    """A look for each role of these schemas, and no two alike. Past the usual ones, colours and markers are mixed.

    A look follows from the role's name, so that it stays when other roles come and go, unless two want the same.
    """
    names = sorted({role.name for schema in schemas for role in schema.roles})
    looks = {name: LOOKS[name] for name in names if name in LOOKS}
    for name in names:
        kind = next((kind for kind, words in KINDS.items() if any(word in name.lower() for word in words.split())), "")
        if name not in looks and kind and LOOKS[kind] not in looks.values():
            looks[name] = LOOKS[kind]
    usual = [look for name, look in LOOKS.items() if name != "customers"]
    colours, markers = zip(*usual, strict=True)
    mixed = [Look(colours[n - shift], marker) for shift in range(1, len(usual)) for n, marker in enumerate(markers)]
    for name in names:
        if name not in looks:
            first = zlib.crc32(name.encode()) % len(usual)
            liked = usual[first:] + usual[:first] + mixed
            looks[name] = next((look for look in liked if look not in looks.values()), usual[first])
    return looks
