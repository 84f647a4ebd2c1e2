"""Distances for chosen pairs of places, for networks in which most pairs have no lane."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .distances import EARTH_RADIUS, between


class Geography:
    """A place is its position in `places`. Distances from coordinates are multiplied by `road_factor`."""

    def __init__(self, tables: Mapping[str, pd.DataFrame], places: pd.Index, road_factor: float) -> None:
        self._count = len(places)
        self._road_factor = road_factor
        locations = tables.get("locations", pd.DataFrame(columns=["site", "x", "y"]))
        self._is_globe = "latitude" in locations
        self._points = locations.set_index("site").reindex(places).to_numpy(float)
        self.is_placed = ~np.isnan(self._points).any(axis=1)

        listed = tables.get("distances", pd.DataFrame(columns=["from", "to", "distance"]))
        start = places.get_indexer(listed["from"])
        end = places.get_indexer(listed["to"])
        used = (start >= 0) & (end >= 0)
        each = np.arange(self._count)
        # The first of equal pairs counts: a place is at 0 from itself, and a given way wins over its mirror.
        pairs = [self._pair(each, each), self._pair(start[used], end[used]), self._pair(end[used], start[used])]
        given = listed["distance"].to_numpy(float)[used]
        self._pairs, first = np.unique(np.concatenate(pairs), return_index=True)
        self._lengths = np.concatenate([np.zeros(self._count), given, given])[first]
        self.is_listed = np.isin(each, [start, end])

    def lengths(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """From each start to its end: inf where the lane is closed, NaN where nothing says."""
        found = self._road_factor * between(self._points[start], self._points[end], self._is_globe)
        listed = pd.Index(self._pairs).get_indexer(pd.Index(self._pair(start, end)))
        return np.where(listed >= 0, self._lengths[listed], found)

    def pairs_within(self, starts: np.ndarray, ends: np.ndarray, reach: float, unknown: bool) -> np.ndarray:
        """Rows of start and end: all the pairs within `reach`, and some others.

        With `unknown`, also all whose distance nothing gives.
        """
        listed_start, listed_end = np.divmod(self._pairs, self._count)
        parts = [self._pairs[np.isin(listed_start, starts) & np.isin(listed_end, ends)]]
        parts.append(self._near(starts[self.is_placed[starts]], ends[self.is_placed[ends]], reach))
        if unknown:
            parts.append(self._pair(starts[~self.is_placed[starts], None], ends).ravel())
            parts.append(self._pair(starts[:, None], ends[~self.is_placed[ends]]).ravel())
        return np.column_stack(np.divmod(np.unique(np.concatenate(parts)), self._count))

    def _pair(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return start.astype(np.int64) * self._count + end

    def _near(self, starts: np.ndarray, ends: np.ndarray, reach: float) -> np.ndarray:
        if np.isinf(reach) or self._road_factor == 0 or not len(starts) or not len(ends):
            return self._pair(starts[:, None], ends).ravel()
        from scipy.spatial import KDTree

        points = self._points
        if self._is_globe:  # in space, where a chord is never longer than its arc
            latitude, longitude = np.radians(points).T
            ring = np.cos(latitude)
            points = EARTH_RADIUS * np.column_stack(
                [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
            )
        radius = (1 + 1e-6) * reach / self._road_factor
        near = KDTree(points[starts]).sparse_distance_matrix(KDTree(points[ends]), radius, output_type="ndarray")
        return self._pair(starts[near["i"]], ends[near["j"]])
