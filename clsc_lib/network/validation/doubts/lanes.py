"""Rows of `distances` that do more than they seem to, or less."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....files.findings import Log
from ....files.sheets import Sheet
from ...distances import between, distances
from ...sets import site_names
from ..checking import Contents

MOST_COMPARED = 200  # pairs at distance 0, each with all the other sites


def doubt_distances(contents: Contents, log: Log) -> None:
    sheet = contents.sheets["distances"]
    sites = site_names(contents.schema, contents.sets)
    rows = sheet.frame[sheet.frame["from"].isin(sites) & sheet.frame["to"].isin(sites)]
    is_lane = _are_lanes(rows["from"], rows["to"], contents)
    is_way_back = _are_lanes(rows["to"], rows["from"], contents)
    is_apart = (rows["from"] != rows["to"]).to_numpy()
    is_closed = np.isinf(rows["distance"]).to_numpy()
    is_used = is_lane | is_way_back

    _doubt_closures(sheet, rows[is_closed & is_lane & is_way_back & is_apart], log)
    _doubt_zeros(sheet, rows[(rows["distance"] == 0) & is_used & is_apart], contents, log)
    unused = rows[~is_used & ~is_closed & is_apart]
    if len(unused) and not _is_chart(rows, rows[~is_used], contents):
        advice = "Add a leg for it" if contents.schema.is_layered else "The model general takes legs of your own"
        _warn(
            sheet,
            unused,
            f"no leg joins {_pair(unused, 'and')}, so nothing can go straight between them. {advice}",
            log,
        )


def _are_lanes(starts: pd.Series, ends: pd.Series, contents: Contents) -> np.ndarray:
    sets = contents.sets
    found = np.zeros(len(starts), dtype=bool)
    for leg in contents.schema.legs:
        found |= starts.isin(sets.get(leg.source, ())).to_numpy() & ends.isin(sets.get(leg.target, ())).to_numpy()
    return found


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
