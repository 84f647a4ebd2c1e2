"""Labels that keep clear of each other, placed anew whenever the figure is drawn, since only then is its size known."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from .style import INK, literal, shortened

SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (-1, 1), (1, -1)])
CORNERS_FIRST = np.roll(SIDES, 4, axis=0)  # clear of a staircase
MARKER_WEIGHT = 3  # hiding a marker is as bad as hiding this many avoided spots


class Labels(Artist):
    """Names beside points, the most important first. One that finds no room is left out.

    `reach` is the half width and half height, in points, of the markers at each place. Places past `names` get none,
    and a name covers them if it must.
    """

    def __init__(
        self, ax: Axes, places: np.ndarray, reach: np.ndarray, names: Sequence[str], sides: np.ndarray = SIDES
    ) -> None:
        super().__init__()
        self.set_zorder(-1)  # before the texts that it moves
        self.set_in_layout(False)
        self._places = places
        self._reach = reach
        self._sides = sides
        self._avoided = np.zeros((0, 2))
        look: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "fontsize": 8,
            "color": INK,
            "zorder": 6,
            "in_layout": False,
            "bbox": {"fc": "white", "ec": "none", "alpha": 0.7, "pad": 0.5},
        }
        self._texts = [
            ax.annotate(literal(shortened(name)), tuple(place), (0, 0), textcoords="offset points", **look)
            for name, place in zip(names, places, strict=False)
        ]
        ax.add_artist(self)

    def move(self, places: np.ndarray, reach: np.ndarray, avoided: np.ndarray) -> None:
        """Follow markers that have moved. A name covers one of the `avoided` spots, in points, only if it must."""
        self._places = places
        self._reach = reach
        self._avoided = avoided
        for text, place in zip(self._texts, places, strict=False):
            text.xy = tuple(place)

    def draw(self, renderer: Any) -> None:
        assert self.axes is not None
        point = renderer.points_to_pixels(1.0)
        centres = self.axes.transData.transform(self._places) / point
        frame = self.axes.bbox.get_points() / point
        # The boxes that are taken: at first, the markers.
        count = len(self._texts)
        middles = centres[:count]
        halves = self._reach[:count]
        avoided = np.concatenate([self._avoided, centres[count:].repeat(MARKER_WEIGHT, axis=0)])
        for text, centre, reach in zip(self._texts, centres, self._reach, strict=False):
            text.set_visible(True)
            half = text.get_window_extent(renderer).size / point / 2 + 0.8
            text.set_visible(False)
            spots = centre + self._sides * (reach + half + 0.2)
            covered = np.all(np.abs(avoided - spots[:, None]) < half + 3, axis=2).sum(axis=1)
            for middle in spots[np.argsort(covered, kind="stable")]:
                inside = np.all((middle - half >= frame[0]) & (middle + half <= frame[1]))
                if inside and not np.all(np.abs(middles - middle) < halves + half, axis=1).any():
                    text.set(position=tuple(middle - centre), visible=True)
                    middles = np.vstack([middles, middle])
                    halves = np.vstack([halves, half])
                    break
