"""A plan's decisions as arrays, and the tidy tables that they become and are read back from."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..errors import InputError, unknown
from ..network import Network
from ..network.cells import as_text, positions

DUST = 1e-14  # a smaller share of a plan's largest amount is rounding

# The sets along a dense array, or the cell of each entry of a sparse one.
Axes: TypeAlias = tuple[str, ...] | pd.DataFrame


@dataclass
class Plan:
    """Arrays by role, by leg and by decision, with the axes that the schema gives each or along its cells."""

    open: dict[str, np.ndarray] = field(default_factory=dict)
    flows: dict[str, np.ndarray] = field(default_factory=dict)
    other: dict[str, np.ndarray] = field(default_factory=dict)

    @classmethod
    def zeros(cls, network: Network) -> Plan:
        """The plan in which nothing opens and nothing moves."""
        plan = cls()
        for block in blocks(network):
            getattr(plan, block.kind)[block.name] = np.zeros(shape_of(network, block.over))
        return plan

    def read(self, x: np.ndarray) -> Plan:
        """For a plan that holds column numbers: the plan that a solution x stands for."""
        return Plan(
            open={role: x[columns] for role, columns in self.open.items()},
            flows={leg: x[columns] for leg, columns in self.flows.items()},
            other={name: x[columns] for name, columns in self.other.items()},
        )


@dataclass(frozen=True)
class Block:
    """One array of a plan, and where it stands in a result's tables."""

    kind: str  # the field of Plan
    name: str
    axes: tuple[str, ...]
    binary: bool
    table: str
    tag: str | None  # the column that holds `name`, in a table that several blocks share
    cells: pd.DataFrame | None  # in a sparse network, in place of the axes

    @property
    def over(self) -> Axes:
        return self.axes if self.cells is None else self.cells

    def of(self, plan: Plan) -> np.ndarray:
        return getattr(plan, self.kind)[self.name]

    def tidy(self, network: Network, where: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
        """Its part of its table."""
        frame = tidy(network, self.over, where, **columns)
        if self.tag:
            frame.insert(0, self.tag, pd.array([self.name] * len(frame), dtype="str"))
        return frame


def blocks(network: Network) -> Iterator[Block]:
    def block(kind: str, name: str, axes: tuple[str, ...], binary: bool, table: str, tag: str | None) -> Block:
        return Block(kind, name, axes, binary, table, tag, network.cells(kind, name))

    schema = network.schema
    for role in schema.roles:
        if role.opens is not None:
            yield block("open", role.name, (role.name, *role.opens), True, "sites", "table")
    for leg in schema.legs:
        yield block("flows", leg.name, (leg.source, leg.target, *leg.axes), False, "flows", "leg")
    for decision in schema.decisions:
        table, tag = decision.shares or (decision.name, None)
        yield block("other", decision.name, decision.axes, decision.binary, table, tag)


def shape_of(network: Network, axes: Axes) -> tuple[int, ...]:
    return (len(axes),) if isinstance(axes, pd.DataFrame) else network.shape(*axes)


def keys_of(network: Network, axes: Axes) -> tuple[str, ...]:
    return tuple(axes.columns) if isinstance(axes, pd.DataFrame) else network.schema.key_columns(axes)


def labels_at(network: Network, axes: Axes, position: int) -> list[str]:
    """Of one entry of an array, counted in C order."""
    if isinstance(axes, pd.DataFrame):
        return [label for label in axes.iloc[position] if label]
    cell = np.unravel_index(position, network.shape(*axes)) if axes else ()
    return [network.sets[axis][n] for axis, n in zip(axes, cell, strict=True)]


def tidy(network: Network, axes: Axes, where: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """A row for each true cell of `where`, with its labels and its value in each of `columns`."""
    shape = shape_of(network, axes)
    where = np.broadcast_to(where, shape)
    amounts = {name: np.broadcast_to(values, shape)[where] for name, values in columns.items()}
    if isinstance(axes, pd.DataFrame):
        return as_text(axes[where]).assign(**amounts)
    cells = np.argwhere(where)
    keys = {
        key: pd.array(np.array(network.sets[axis], dtype=object)[cells[:, n]], dtype="str")
        for n, (key, axis) in enumerate(zip(network.schema.key_columns(axes), axes, strict=True))
    }
    return pd.DataFrame(keys | amounts)


def stack(frames: list[pd.DataFrame], last: tuple[str, ...] = ()) -> pd.DataFrame:
    """Frames with different keys, one below the other. A key that a row does not have is blank."""
    frame = pd.concat(frames, ignore_index=True)
    return frame[sorted(frame.columns, key=lambda column: last.index(column) if column in last else -1)]


def largest_amount(network: Network, plan: Plan) -> float:
    amounts = (np.abs(block.of(plan)) for block in blocks(network) if not block.binary)
    return max((float(each.max(initial=0, where=np.isfinite(each))) for each in amounts), default=0.0)


def to_tables(network: Network, plan: Plan) -> dict[str, pd.DataFrame]:
    """`sites`, `flows` and a table for each other decision. Zeros and shut sites have no row."""
    parts: dict[str, list[pd.DataFrame]] = {}
    dust = DUST * largest_amount(network, plan)
    for block in blocks(network):
        values = np.asarray(block.of(plan), dtype=float)
        if block.binary:
            frame = block.tidy(network, values > 0.5)
        else:
            frame = block.tidy(network, ~(np.abs(values) <= dust), quantity=values)
        parts.setdefault(block.table, []).append(frame)
    return {name: stack(frames, last=("quantity",)) for name, frames in parts.items()}


def from_tables(
    network: Network,
    tables: Mapping[str, pd.DataFrame],
    design_only: bool = False,
    on_stray: Callable[[str], None] | None = None,
) -> Plan:
    """The arrays that a result's tables stand for, by label, so that they may come from another network.

    In a sparse network, a row may be for a cell that does not exist. `on_stray` is told of it, in place of an error.
    """
    plan = Plan()
    every = list(blocks(network))
    hint = "Is it from another model?"
    if network.is_sparse and design_only:
        hint = "A design needs a network with the same choices. To hold the sites alone, force them open and shut."
    for block in every:
        if design_only and not block.binary:
            continue
        if block.table not in tables:
            raise InputError(f"The plan has no table {block.table!r}. {hint}")
        frame = tables[block.table]
        if design_only and block.cells is not None and block.kind == "open":
            for key in frame.columns.difference([block.tag, *block.cells]):
                if frame[key].nunique() > 1:
                    raise InputError(f"The plan's {block.table} go by {key}, and this network's do not. {hint}")
        if block.tag:
            known = [other.name for other in every if other.table == block.table]
            if strange := sorted(set(frame[block.tag]) - set(known)):
                raise unknown(f"{block.tag} in the plan's {block.table}:", strange[0], known)
            frame = frame[frame[block.tag] == block.name]
        for key in keys_of(network, block.over):
            if key not in frame:
                raise InputError(f"The plan's {block.table} has no column {key!r}. {hint}")
        amounts = np.ones(len(frame)) if block.binary else frame["quantity"].to_numpy(float)
        values = np.zeros(shape_of(network, block.over))
        if block.cells is None:
            np.add.at(values, _dense_places(network, block, frame), amounts)
        else:
            places = _sparse_places(block.cells, frame)
            np.add.at(values, places[places >= 0], amounts[places >= 0])
            is_lost_lane = design_only and block.kind != "open"  # a design does without one that has since closed
            if (places < 0).any() and not is_lost_lane:
                labels = ", ".join(frame[list(block.cells)].iloc[int(np.argmin(places))].dropna())
                message = f"The plan's {block.table} has {block.name} at {labels}, which this network does not have."
                if on_stray is None:
                    raise InputError(message)
                on_stray(message)
        getattr(plan, block.kind)[block.name] = values
    return plan


def _dense_places(network: Network, block: Block, frame: pd.DataFrame) -> tuple[np.ndarray, ...]:
    places = []
    for key, axis in zip(network.schema.key_columns(block.axes), block.axes, strict=True):
        places.append(pd.Index(network.sets[axis], dtype="str").get_indexer(frame[key]))
        if (places[-1] < 0).any():
            label = frame[key].iloc[int(np.argmin(places[-1]))]
            raise InputError(f"The plan's {block.table} names {label!r}, which is not among this network's {axis}.")
    return tuple(places)


def _sparse_places(cells: pd.DataFrame, frame: pd.DataFrame) -> np.ndarray:
    """-1 for a row that is none of the cells."""
    coded = {}
    for key, labels in cells.items():
        found = labels.cat.categories.get_indexer(frame[key].astype(object).fillna(""))
        coded[key] = pd.Categorical.from_codes(found, dtype=labels.dtype)
    return positions(pd.DataFrame(coded), cells)
