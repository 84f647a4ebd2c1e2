"""Rows of `distances` that do more than they seem to, or less."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ....files.findings import Log
from ....files.sheets import Sheet
from ...distances import between, distances
from ...schema import Schema, Work
from ...sets import site_names
from ..checking import Contents

MOST_COMPARED = 200  # pairs at distance 0, each with all the other sites


def doubt_distances(contents: Contents, work: Work, log: Log) -> None:
    sheet = contents.sheets["distances"]
    schema = contents.schema
    sites = site_names(schema, contents.sets)
    rows = sheet.frame[sheet.frame["from"].isin(sites) & sheet.frame["to"].isin(sites)]
    legs = [(leg.source, leg.target) for leg in schema.legs]
    is_lane = _run_between(rows, legs, contents)
    is_way_back = _run_between(rows, [(target, source) for source, target in legs], contents)
    is_apart = (rows["from"] != rows["to"]).to_numpy()
    is_closed = np.isinf(rows["distance"]).to_numpy()
    is_used = is_lane | is_way_back
    _doubt_closures(sheet, rows[is_closed & is_lane & is_way_back & is_apart], log)
    _doubt_zeros(sheet, rows[(rows["distance"] == 0) & is_used & is_apart], contents, log)

    is_idle = ~is_used
    if not work.collects:  # then a short cut to a customer was not listed for the sake of the way back
        is_idle |= ~is_lane & _run_between(rows, _short_cuts(schema), contents)
    idle = rows[is_idle & ~is_closed & is_apart]
    if len(idle) and not _is_chart(rows, rows[~is_used], contents):
        advice = "Add a leg for it" if schema.is_layered else "The model general takes legs of your own"
        _warn(sheet, idle, f"no leg goes straight from {_pair(idle, 'to')}, so nothing is sent that way. {advice}", log)


def _run_between(rows: pd.DataFrame, roles: Iterable[tuple[str, str]], contents: Contents) -> np.ndarray:
    """Which rows go from the first to the second of one of these pairs of roles."""
    found = np.zeros(len(rows), dtype=bool)
    for source, target in roles:
        starts_there = rows["from"].isin(contents.sets.get(source, ()))
        found |= (starts_there & rows["to"].isin(contents.sets.get(target, ()))).to_numpy()
    return found


def _short_cuts(schema: Schema) -> list[tuple[str, str]]:
    """The pairs of roles that are two forward legs apart."""
    forward = [leg for leg in schema.legs if not leg.reverse]
    return [(first.source, second.target) for first in forward for second in forward if first.target == second.source]


def _pair(rows: pd.DataFrame, word: str) -> str:
    return f"{rows['from'].iloc[0]!r} {word} {rows['to'].iloc[0]!r}"


def _warn(sheet: Sheet, rows: pd.DataFrame, cause: str, log: Log) -> None:
    more = _count_pairs(rows) - 1
    if more:
        cause += f". So too {more:,} more {'pairs' if more > 1 else 'pair'}"
    log.warn(sheet.where, cause, rows.index[0])


def _count_pairs(rows: pd.DataFrame) -> int:
    """Both ways count as one."""
    codes, names = pd.factorize(pd.concat([rows["from"], rows["to"]]))
    low, high = np.sort(codes.reshape(2, -1), axis=0)
    return len(pd.unique(low * len(names) + high))


def _doubt_closures(sheet: Sheet, closed: pd.DataFrame, log: Log) -> None:
    if closed.empty:
        return
    listed = pd.MultiIndex.from_frame(sheet.frame[["from", "to"]])
    one_way = closed[~pd.MultiIndex.from_frame(closed[["to", "from"]]).isin(listed)]
    if len(one_way):
        cause = (
            f"inf from {_pair(one_way, 'to')} closes the way back too. To close one leg's lane, write inf on the "
            "rate card, lane_costs. If both are meant, list both"
        )
        _warn(sheet, one_way, cause, log)


def _doubt_zeros(sheet: Sheet, zeros: pd.DataFrame, contents: Contents, log: Log) -> None:
    zeros = zeros.head(MOST_COMPARED)
    if zeros.empty:
        return
    doubtful = zeros[~_are_one_place(zeros, contents)]
    if len(doubtful):
        cause = f"{_pair(doubtful, 'and')} are 0 apart, so freight between them is free. To close a lane, write inf"
        _warn(sheet, doubtful, cause, log)


def _are_one_place(pairs: pd.DataFrame, contents: Contents) -> np.ndarray:
    """Whether their coordinates bear that out or, without any, their distances to the other sites."""
    listed = contents.sheets["distances"].frame
    lengths = listed["distance"][np.isfinite(listed["distance"])]
    near = 0.05 * lengths.median()
    names = pd.concat([listed["from"], listed["to"]]).unique()
    ends = pd.Index(pd.concat([pairs["from"], pairs["to"]]).unique())
    starts, finishes = ends.get_indexer(pairs["from"]), ends.get_indexer(pairs["to"])
    onward = distances({"distances": listed}, list(ends), list(names))
    onward[np.isinf(onward)] = np.nan
    gaps = np.abs(onward[starts] - onward[finishes])
    # Each is among the names, and that says nothing.
    agree = (np.isfinite(gaps).sum(axis=1) > 2) & ~(gaps > near).any(axis=1)
    if "locations" not in contents.sheets:
        return agree
    places = contents.sheets["locations"].frame.set_index("site")
    points = places.reindex(ends).to_numpy(float)
    apart = between(points[starts], points[finishes], is_globe="latitude" in places)
    return np.where(np.isnan(apart), agree, apart <= near)


def _is_chart(rows: pd.DataFrame, unused: pd.DataFrame, contents: Contents) -> bool:
    """Whether the table gives distances wholesale, as a mileage chart does, and so asks for no lane in particular."""
    if (unused["from"] == unused["to"]).any():
        return True
    roles = [contents.sets[role.name] for role in contents.schema.roles]
    if not any((unused["from"].isin(sites) & unused["to"].isin(sites)).any() for sites in roles):
        return False
    count = pd.concat([rows["from"], rows["to"]]).nunique()
    is_triangle = _count_pairs(rows) >= 0.9 * count * (count - 1) / 2
    is_rectangle = len(rows) >= 0.9 * rows["from"].nunique() * (rows["to"].nunique() - 1)
    return count > 3 and (is_triangle or (is_rectangle and _count_pairs(unused) > 2))
