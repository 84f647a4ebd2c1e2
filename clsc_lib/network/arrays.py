"""Between tables and dense arrays."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .schema import Column, Schema, Table
from .sets import Sets, table_sets


def to_array(schema: Schema, table: Table, column: Column, frame: pd.DataFrame | None, sets: Sets) -> np.ndarray:
    """A column over all of its table's axes. Left-out keys are repeated, and left-out rows take the default."""
    members = table_sets(schema, table, sets)
    shape = [len(labels) for labels in members.values()]
    fill = 1.0 if column.default is None else float(column.default)  # 1: the probability of the only scenario
    if frame is None or column.name not in frame or len(frame) == 0:
        return np.full(shape, fill)
    keys = dict(zip(schema.key_columns(table.axes), members.values(), strict=True))
    compact = np.full([len(labels) if key in frame else 1 for key, labels in keys.items()], fill)
    everywhere = np.zeros(len(frame), dtype=int)
    index = [pd.Index(labels).get_indexer(frame[key]) if key in frame else everywhere for key, labels in keys.items()]
    compact[None][(everywhere, *index)] = frame[column.name].to_numpy()
    return np.array(np.broadcast_to(compact, shape), order="C")


def arrange(values: np.ndarray, have: Sequence[str], want: Sequence[str]) -> np.ndarray:
    """A view in the wanted order of axes, of length 1 along those that it lacks."""
    if extra := [axis for axis in have if axis not in want]:
        raise ValueError(f"An array over {tuple(have)} cannot be arranged over {tuple(want)}, which lacks {extra}.")
    ordered = values.transpose([list(have).index(axis) for axis in want if axis in have])
    return ordered[(*(slice(None) if axis in have else None for axis in want), ...)]


def to_frame(schema: Schema, table: Table, sets: Sets, columns: Mapping[str, Any]) -> pd.DataFrame:
    """A row for every key of a table, from arrays that broadcast to its axes."""
    members = table_sets(schema, table, sets)
    shape = [len(members[axis]) for axis in table.axes]
    codes = np.indices(shape).reshape(len(shape), math.prod(shape))
    keys = zip(schema.key_columns(table.axes), members.values(), codes, strict=True)
    cells: dict[str, Any] = {key: pd.array(list(labels), dtype=str).take(code) for key, labels, code in keys}
    for name, values in columns.items():
        cells[name] = np.broadcast_to(np.asarray(values, dtype=float), shape).flatten()
    return pd.DataFrame(cells)


def from_arrays(
    schema: Schema,
    sets: Mapping[str, Sequence[str]],
    arrays: Mapping[str, Mapping[str, Any]],
    locations: pd.DataFrame | None = None,
    settings: Mapping[str, float] | None = None,
) -> dict[str, pd.DataFrame]:
    """A generator's arrays as tables for `read_network`.

    `arrays` maps a table to its columns, each broadcastable to the table's axes. A table that only defines a set
    may be left out: it is made from `sets`.
    """
    given = {axis: tuple(labels) for axis, labels in sets.items()}
    absent = {axis: t.if_absent for t in schema.tables if t.if_absent is not None for axis in t.defines}
    members = absent | given
    for name in arrays:
        schema.table(name)
    tables = {}
    for table in schema.tables:
        defines = any(members.get(axis) != table.if_absent for axis in table.defines)
        if (table.name in arrays or defines) and all(table_sets(schema, table, members).values()):
            tables[table.name] = to_frame(schema, table, members, arrays.get(table.name, {}))
    if locations is not None:
        tables["locations"] = locations if "site" in locations else locations.rename_axis("site").reset_index()
    if settings:
        tables["settings"] = pd.DataFrame({"name": list(settings), "value": [float(v) for v in settings.values()]})
    return tables
