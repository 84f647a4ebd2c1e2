"""A network's sets: the labels along each axis, and how large a model they make."""

from __future__ import annotations

import math
from collections.abc import Mapping

from .schema import Schema, Table

Sets = Mapping[str, tuple[str, ...]]


def table_sets(schema: Schema, table: Table, sets: Sets) -> dict[str, tuple[str, ...]]:
    """The labels along each of a table's axes. An axis whose set is not known is left out."""
    members = {}
    for axis in table.axes:
        if axis == "leg":
            members[axis] = tuple(leg.name for leg in schema.legs if leg.rate[0] == table.name)
        elif axis in sets:
            members[axis] = sets[axis]
    return members


def count_columns(schema: Schema, sets: Sets) -> int:
    """The decisions that the schema declares: flows, openings and the rest."""
    flows = [(leg.source, leg.target, *leg.axes) for leg in schema.legs]
    openings = [(role.name, *role.opens) for role in schema.roles if role.opens is not None]
    others = [decision.axes for decision in schema.decisions]
    count = 0
    for axes in flows + openings + others:
        count += math.prod(len(sets[axis]) for axis in axes if axis in sets)
    return count


def site_names(schema: Schema, sets: Sets) -> list[str]:
    """Of every role, each once."""
    return list(dict.fromkeys(site for role in schema.roles for site in sets[role.name]))
