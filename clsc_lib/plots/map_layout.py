"""Where a map's markers and arrows go, worked out whenever it is drawn, since only then is its size known."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from scipy.spatial import KDTree

from .labels import Labels

# Distances between markers, in markers' widths.
CLEAR = 1.25  # so that neither hides the other
JOINED = 2.7  # so that an arrow shows between them
FURTHEST = 1.5  # that one is pushed aside: a crowd may overlap, but the map stays true
WIDEST_RING = 4.0  # its radius

FEW_LANES = 100  # of a leg, which names keep off. Among more, there is no keeping off.
NEIGHBOURS = 6  # that push a marker. All pairs of a dense cluster would be too many.
BOWS = {False: 0.15, True: 0.4}  # of a lane, by `Leg.reverse`
ALONG = np.linspace(0, 1, 13)[None, :, None]
HEADS = np.array([7, 6, 5, 8, 4, 9, 3])  # the points of a curve, out of those, that suit an arrowhead: the best first


class MapLayout(Artist):
    """Moves sites apart until each can be seen, and with them the lanes, links and names that are entered here.

    `sites` has a row for each marker, with its `site`, `state`, `x`, `y` and `width`. That and `size`, the width of a
    usual marker, are in points.
    """

    def __init__(self, ax: Axes, sites: pd.DataFrame, size: float) -> None:
        super().__init__()
        self.set_zorder(-2)  # before all that it moves
        self.set_in_layout(False)
        self.size = size
        self.places = sites[["x", "y"]].to_numpy(float)
        self.markers: list[tuple[Line2D, np.ndarray]] = []  # each with its rows of `sites`
        self.links: list[tuple[Any, np.ndarray]] = []
        self.lanes: list[tuple[LineCollection, PolyCollection, np.ndarray, float]] = []  # with their ends and bow
        self.names: tuple[Labels, np.ndarray] | None = None
        self._sites = sites
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        assert self.axes is not None
        point = renderer.points_to_pixels(1.0)
        back = self.axes.transData.inverted()

        def as_data(points: np.ndarray) -> np.ndarray:
            return back.transform(points.reshape(-1, 2) * point).reshape(points.shape)

        ends = np.concatenate([np.zeros((0, 2), int), *(lane[2] for lane in self.lanes)])
        centres = self.axes.transData.transform(self.places) / point
        sizes = np.maximum(self._sites["width"].to_numpy(), self.size)
        centres = centres + _rings(self._sites, sizes, ends)
        # The open sites are what a map is about, so it is mostly the others that give way.
        give = np.where(self._sites["state"] == "open", 0.5, 1.0)
        centres = _pushed_apart(centres, sizes, give, ends)
        for line, rows in self.markers:
            line.set_data(*as_data(centres[rows]).T)
        for patch, rows in self.links:
            patch.set_xy(as_data(centres[rows]))
        avoided = [np.zeros((0, 2))]
        for lines, heads, rows, bow in self.lanes:
            bent = curves(centres[rows[:, 0]], centres[rows[:, 1]], bow)
            lines.set_segments(list(as_data(bent)))
            triangles = _heads(bent, np.asarray(lines.get_linewidth()), centres, self.size)
            heads.set_verts(list(as_data(triangles)))
            avoided.append(triangles.mean(axis=1).repeat(2, axis=0))
            if len(bent) <= FEW_LANES:
                avoided.append(bent[:, 1:-1].reshape(-1, 2))
        if self.names is not None:
            labels, rows = self.names
            labels.move(as_data(centres[rows]), np.concatenate(avoided))


def _rings(sites: pd.DataFrame, sizes: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Offsets that stand the markers of one place in a ring: a wide one, if anything flows between them."""
    together = sites.groupby(["x", "y"])["site"]
    place = together.ngroup().to_numpy()
    count = together.transform("size").to_numpy()
    within = ends[place[ends[:, 0]] == place[ends[:, 1]], 0]
    gap = np.where(np.isin(place, place[within]), JOINED, CLEAR)
    radius = np.where(count > 1, gap / (2 * np.sin(np.pi / np.maximum(count, 2))), 0)
    radius = np.minimum(radius, WIDEST_RING) * (np.bincount(place, sizes)[place] / count)
    angle = np.pi - 2 * np.pi * together.cumcount().to_numpy() / count
    return radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


def _pushed_apart(start: np.ndarray, sizes: np.ndarray, give: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Points that are too close push each other away, a little at a time."""
    points = start
    for _ in range(30):
        distance, other = KDTree(points).query(points, NEIGHBOURS + 1, distance_upper_bound=CLEAR * sizes.max())
        one, rank = np.nonzero(np.isfinite(distance))
        near = np.column_stack([one, other[one, rank]])
        near = near[near[:, 0] < near[:, 1]]
        pairs = np.concatenate([near, ends])
        wanted = np.repeat([CLEAR, JOINED], [len(near), len(ends)]) * sizes[pairs].mean(axis=1)
        way = points[pairs[:, 1]] - points[pairs[:, 0]]
        length = np.maximum(np.hypot(*way.T), 1e-9)
        lack = np.maximum(wanted - length, 0)
        if lack.max(initial=0) < 0.15:
            break
        push = 0.3 * way * (lack / length)[:, None]
        moved = points - start
        np.add.at(moved, pairs[:, 1], push * give[pairs[:, 1], None])
        np.add.at(moved, pairs[:, 0], -push * give[pairs[:, 0], None])
        points = start + moved / np.maximum(np.hypot(*moved.T) / (FURTHEST * give * sizes), 1)[:, None]
    return points


def curves(start: np.ndarray, end: np.ndarray, bow: float) -> np.ndarray:
    """Each lane bows to its right, so that the way out and the way back do not hide each other."""
    way = (end - start)[:, None]
    right = way[..., ::-1] * [1, -1]
    return start[:, None] + ALONG * way + bow * ALONG * (1 - ALONG) * right


def _heads(curves: np.ndarray, widths: np.ndarray, markers: np.ndarray, size: float) -> np.ndarray:
    """A triangle near the middle of each curve. At its end, the heads of a busy site would pile up."""
    # Beside a marker that the lane only passes, a head would seem to point at it.
    clearance, _ = KDTree(markers).query(curves[:, HEADS])
    at = HEADS[np.minimum(clearance, 3.5 * size).argmax(axis=1)]
    lane = np.arange(len(curves))
    way = curves[lane, at + 1] - curves[lane, at - 1]
    way = way / np.maximum(np.hypot(*way.T), 1e-9)[:, None]
    length = (0.62 * size + 1.3 * widths)[:, None]
    aside = 0.45 * length * way[:, ::-1] * [1, -1]
    base = curves[lane, at] - 0.55 * length * way
    return np.stack([base + length * way, base + aside, base - aside], axis=1)
