"""A model's tables, legs, decisions and objectives, held as data.

One schema drives loading, checking, templates, the input reference, result tables and plots.

An *axis* is the name of a set: a role ("plants"), or a key that names its own set ("product", "period").
In an input table a role's axis is the column `site`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Column:
    """A value column, or a row of `settings`. Without a default it is required.

    A default of NaN makes a setting optional, with no value.
    """

    name: str
    meaning: str
    unit: str = ""
    default: float | None = None
    low: float = 0.0
    high: float = math.inf
    infinite: bool = False  # whether `inf` is a meaningful value
    whole: bool = False  # whole numbers only; with high=1 it is a switch
    words: tuple[str, ...] | None = None  # makes a layered table's column text: one of these words or, if none, any


def capacity(name: str, meaning: str, unit: str = "units", default: float | None = None) -> Column:
    """A column in which inf means no limit. A formulation reads it with `problem.data`."""
    return Column(name, meaning, unit, default, infinite=True)


@dataclass(frozen=True)
class Table:
    """An input table. The axis "leg" ranges over the legs whose rate stands in this table."""

    name: str
    meaning: str
    axes: tuple[str, ...]
    columns: tuple[Column, ...] = ()
    defines: tuple[str, ...] = ()
    # Makes a defining table optional: the labels of its set when it is left out, such as ("base",) or ().
    # A required column of such a table then reads 1, which is the probability of the only scenario.
    if_absent: tuple[str, ...] | None = None
    sums_to_one: str | None = None  # a column of probabilities
    # Its `axes` are its key columns. A blank one means all, but for those that it `defines`, and a blank value leaves
    # the matter to a less specific row. The schema's own `network` class checks its labels.
    layered: bool = False
    keys: tuple[Column, ...] = ()  # for the guide: what a layered table's keys mean, where the set's name is not enough


@dataclass(frozen=True)
class Role:
    """A kind of site. If the model opens and shuts it, it bears the name of the table that defines it."""

    name: str
    title: str
    opens: tuple[str, ...] | None = None  # further axes of the opening decision; None if always there
    all_open: bool = False  # it has that decision, and the data leaves no choice


@dataclass(frozen=True)
class Leg:
    """All lanes from one role to another. A flow's axes are (source, target, *axes)."""

    name: str
    source: str
    target: str
    axes: tuple[str, ...]
    rate: tuple[str, str] = ("transport", "rate")  # table and column
    cost_axes: tuple[str, ...] | None = None  # further axes of a lane's cost, where they are not the flow's
    reverse: bool = False  # carries returns, or what is made of them


@dataclass(frozen=True)
class Decision:
    """A decision other than opening a site or a flow. It becomes a result table of the same name."""

    name: str
    meaning: str
    axes: tuple[str, ...]
    binary: bool = False  # binary decisions belong to the design, with the open sites
    shares: tuple[str, str] | None = None  # a table that it shares with others instead, and the column for its name


@dataclass(frozen=True)
class Goal:
    """An objective's name and direction."""

    name: str
    sense: Literal["min", "max"]
    title: str
    unit: str = ""  # as a column's: "money", "CO2"


@dataclass(frozen=True)
class Objection:
    """What a model's own check holds against a network. The loader adds the file, row and value."""

    table: str
    cause: str
    column: str | None = None  # in `settings`, the setting's name
    at: Mapping[str, str] = field(default_factory=dict)  # key column → label, such as {"site": "P1"}


@dataclass(frozen=True)
class Work:
    """Whether a network has anything to deliver, and anything to collect."""

    delivers: bool
    collects: bool


@dataclass(frozen=True)
class Schema:
    """Everything about a model that is not mathematics. The first goal is the default objective."""

    name: str
    title: str
    tables: tuple[Table, ...]
    roles: tuple[Role, ...]
    legs: tuple[Leg, ...]
    goals: tuple[Goal, ...]
    settings: tuple[Column, ...] = ()
    decisions: tuple[Decision, ...] = ()
    check: Callable[[Any], Iterable[Objection]] | None = None  # given a Network: rules that span columns or tables
    hybrids: tuple[tuple[str, str], ...] = ()  # pairs of roles that gain by sharing a site; the diagram links them
    # A subclass of Network, for a model whose data defines its roles and legs. Each network has a schema with its own.
    network: type | None = None
    charges_by_lane: bool = False  # a lane is paid for once, whatever its load
    doubts: Callable[[Any], Iterable[Objection]] | None = None  # like `check`, for what only earns a warning
    work: Callable[[Any], Work] | None = None  # given a Network

    @property
    def is_layered(self) -> bool:
        """Then a blank value is usual, and gets no warning."""
        return any(table.layered for table in self.tables)

    def table(self, name: str) -> Table:
        return {table.name: table for table in self.tables}[name]

    def role(self, name: str) -> Role:
        return {role.name: role for role in self.roles}[name]

    def leg(self, name: str) -> Leg:
        return {leg.name: leg for leg in self.legs}[name]

    def key_columns(self, axes: Iterable[str]) -> tuple[str, ...]:
        """The column for each axis: `site` for one role, `from` and `to` for two, else the axis's own name."""
        axes = tuple(axes)
        roles = {role.name for role in self.roles}
        role_count = sum(axis in roles for axis in axes)
        places = iter(["site"] if role_count == 1 else ["from", "to"])
        return tuple(next(places) if axis in roles else axis for axis in axes)
