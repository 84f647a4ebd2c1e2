"""Distances, from a table or from coordinates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

EARTH_RADIUS = 6371.0088  # km, the mean radius


def distances(
    tables: Mapping[str, pd.DataFrame], sources: Sequence[str], targets: Sequence[str], factor: float = 1.0
) -> np.ndarray:
    """From each source to each target: inf where the lane is closed, NaN where nothing says.

    `factor` multiplies those that come from coordinates.
    """
    rows = pd.Index(sources)
    columns = pd.Index(targets)
    found = np.full((len(rows), len(columns)), np.nan)
    if "locations" in tables:
        places = tables["locations"].set_index("site")
        start = places.reindex(rows).to_numpy()[:, None]
        end = places.reindex(columns).to_numpy()[None]
        found = factor * between(start, end, is_globe="latitude" in places)
    if "distances" in tables:
        listed = tables["distances"]
        for origin, destination in (("to", "from"), ("from", "to")):  # the way that is given wins over its mirror
            row = rows.get_indexer(listed[origin])
            column = columns.get_indexer(listed[destination])
            used = (row >= 0) & (column >= 0)
            found[row[used], column[used]] = listed["distance"].to_numpy()[used]
    own_column = columns.get_indexer(rows)
    is_target = own_column >= 0
    found[is_target, own_column[is_target]] = 0
    return found


def between(start: np.ndarray, end: np.ndarray, is_globe: bool) -> np.ndarray:
    """As the crow flies. The last axis holds x and y, or latitude and longitude."""
    if is_globe:
        return _great_circle(np.radians(start), np.radians(end))
    return np.hypot(start[..., 0] - end[..., 0], start[..., 1] - end[..., 1])


def _great_circle(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Kilometres by the haversine formula. The last axis holds latitude and longitude, in radians."""
    haversines = np.sin((end - start) / 2) ** 2
    of_angle = haversines[..., 0] + np.cos(start[..., 0]) * np.cos(end[..., 0]) * haversines[..., 1]
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(of_angle, 0, 1)))
