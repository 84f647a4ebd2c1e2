"""The columns that each table may have: a model's own tables, and those that every model shares."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..files.names import match
from .lane_costs import cost_axes
from .schema import Column, Schema, Table

SHARED_TABLES = ("settings", "locations", "distances", "lane_costs")

X = Column("x", "Position from west to east, for straight-line distances", "distance", low=-math.inf)
Y = Column("y", "Position from south to north", "distance", low=-math.inf)
LATITUDE = Column(
    "latitude",
    "North of the equator is positive. In place of x and y, for great-circle distances",
    "degrees",
    low=-90,
    high=90,
)
LONGITUDE = Column("longitude", "East of Greenwich is positive", "degrees", low=-180, high=180)
DISTANCE = Column("distance", "Length of the lane; inf closes it", "distance", infinite=True)
UNIT_COST = Column(
    "unit_cost", "Replaces rate times distance, one way; inf closes the lane", "money/unit", infinite=True
)
LANE_CHARGE = replace(
    UNIT_COST, name="fixed_cost", meaning=f"Paid once if the lane is used. {UNIT_COST.meaning}", unit="money"
)
OLD_LANE_CHARGE = replace(LANE_CHARGE, name="unit_cost", meaning="Another name for fixed_cost. Give one of the two")
VALUE = Column("value", "The setting's value", low=-math.inf, infinite=True)


@dataclass(frozen=True)
class TableSpec:
    """The columns that a table may have."""

    name: str
    meaning: str
    keys: tuple[str, ...]
    needed: tuple[str, ...]  # the keys that cannot be left out
    columns: tuple[Column, ...]
    layered: bool = False

    @property
    def is_shared(self) -> bool:
        """Whether it is the same in every model."""
        return self.name in SHARED_TABLES and not self.layered

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.keys, *(column.name for column in self.columns))


def table_specs(schema: Schema) -> dict[str, TableSpec]:
    """Every table that a network of this model may hold."""
    own = [_own_spec(schema, table) for table in schema.tables]
    lane = ("from", "to")
    further = dict.fromkeys(axis for leg in schema.legs for axis in cost_axes(leg))
    costs = (LANE_CHARGE, OLD_LANE_CHARGE) if schema.charges_by_lane else (UNIT_COST,)
    shared = [
        TableSpec("settings", "One row for each scalar", ("name",), ("name",), (VALUE,)),
        TableSpec("locations", "Where the sites are", ("site",), ("site",), (X, Y, LATITUDE, LONGITUDE)),
        TableSpec("distances", "Distances that win over coordinates", lane, lane, (DISTANCE,)),
        TableSpec("lane_costs", "A rate card", ("leg", *lane, *further), lane, costs),
    ]
    specs = {spec.name: spec for spec in own}
    return specs | {spec.name: spec for spec in shared if spec.name not in specs}


def matrix_names(schema: Schema, legs: Iterable[str]) -> dict[str, str]:
    """The leg of each table that may hold its rate card as a matrix."""
    tables = list(table_specs(schema))
    names: dict[str, str] = {}
    for leg in legs:
        if not match(f"{leg}_costs", [*tables, *names]):
            names[f"{leg}_costs"] = leg
    return names


def table_keys(schema: Schema, table: Table) -> dict[str, str]:
    """The key column of each of a table's axes."""
    return dict(zip(table.axes, schema.key_columns(table.axes), strict=True))


def defining_table(schema: Schema, axis: str) -> str:
    """The name of the table that lists a set."""
    return next(table.name for table in schema.tables if axis in table.defines)


def _own_spec(schema: Schema, table: Table) -> TableSpec:
    keys = table.axes if table.layered else schema.key_columns(table.axes)
    needed = tuple(key for key, axis in zip(keys, table.axes, strict=True) if axis in table.defines)
    return TableSpec(table.name, table.meaning, keys, needed, table.columns, table.layered)
