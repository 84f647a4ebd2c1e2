"""Labels that keep clear of each other, placed anew whenever the figure is drawn, since only then is its size known."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from .label_places import SIDES, Board, Markers
from .style import INK, literal, shortened

FONT = 8.0
SMALLEST_FONT = 1.0  # matplotlib's own limit
FEW = 30  # so many needed names are bold. More are plain, and a little smaller.
LINE = 32  # characters
FULLEST = 0.45  # the share of a frame that labels can fill


class Labels(Artist):
    """Names beside points, the most important first.

    The first `needed` are always drawn: on a leader line if they must be, and smaller if that is not enough.
    Any other that finds no room beside its point is left out. None covers an artist that it is to keep `clear_of`.
    Markers past `names` get none.
    """

    def __init__(
        self,
        ax: Axes,
        markers: Markers,
        names: Sequence[str],
        sides: np.ndarray = SIDES,
        needed: int = 0,
        clear_of: Sequence[Artist] = (),
    ) -> None:
        super().__init__()
        self.set_zorder(-1)  # before the texts that it moves
        self.set_in_layout(False)
        self._markers = markers
        self._sides = sides
        self._needed = needed
        self._clear_of = clear_of
        self._avoided = np.zeros((0, 2))
        look: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "fontsize": FONT,
            "color": INK,
            "zorder": 6,
            "in_layout": False,
            "bbox": {"fc": "white", "ec": "none", "alpha": 0.7, "pad": 0.5},
        }
        written = [*map(_wrapped, names[:needed]), *map(shortened, names[needed:])]
        self._texts = [
            ax.annotate(literal(name), tuple(place), (0, 0), textcoords="offset points", **look)
            for name, place in zip(written, markers.places, strict=False)
        ]
        for text in self._texts[: needed if needed <= FEW else 0]:
            text.set_fontweight("bold")
        self._leaders = PathPatch(Path(np.zeros((0, 2))), fill=False, ec=INK, lw=0.5, zorder=4.8, gid="leaders")
        self._leaders.set_in_layout(False)
        ax.add_artist(self._leaders)
        ax.add_artist(self)

    def move(self, places: np.ndarray, avoided: np.ndarray) -> None:
        """Follow markers that have moved. A name covers one of the `avoided` spots, in points, only if it must."""
        self._markers = self._markers._replace(places=places)
        self._avoided = avoided
        for text, place in zip(self._texts, places, strict=False):
            text.xy = tuple(place)

    def draw(self, renderer: Any) -> None:
        assert self.axes is not None
        point = renderer.points_to_pixels(1.0)
        centres = self.axes.transData.transform(self._markers.places) / point
        markers = self._markers._replace(places=centres)
        frame = self.axes.bbox.get_points() / point
        obstacles = [artist.get_window_extent(renderer).get_points() / point for artist in self._clear_of]
        font = FONT if self._needed <= FEW else FONT - 1
        while True:
            halves = self._measure(renderer, font)
            share = 4 * halves[: self._needed].prod(axis=1).sum() / np.ptp(frame, axis=0).prod()
            is_last = font == SMALLEST_FONT
            if share <= FULLEST or is_last:
                board = Board(frame, markers, halves, self._avoided, obstacles)
                if board.place(self._needed, self._sides, insist=is_last):
                    break
            font = max(font * min(0.88, (FULLEST / share) ** 0.5), SMALLEST_FONT)
            if font < FONT / 2:  # the markers themselves may fill the frame
                markers = markers._replace(is_firm=np.zeros(len(centres), bool))
        for n, text in enumerate(self._texts):
            text.set_visible(n in board.spots)
            if n in board.spots:
                text.set_position(tuple(board.spots[n] - centres[n]))
        ends = self.axes.transData.inverted().transform(board.leaders.reshape(-1, 2) * point)
        self._leaders.set_path(Path(ends, [Path.MOVETO, Path.LINETO] * len(board.leaders)))

    def _measure(self, renderer: Any, font: float) -> np.ndarray:
        """Half of each label's width and height in this font, with a margin."""
        sizes = []
        for text in self._texts:
            text.set(visible=True, fontsize=font)
            sizes.append(text.get_window_extent(renderer).size)
        return np.reshape(sizes, (-1, 2)) / renderer.points_to_pixels(1.0) / 2 + 0.1 * font


def area(names: Iterable[str]) -> float:
    """About how many square inches these names take."""
    blocks = [_wrapped(name).split("\n") for name in names]
    return sum((0.6 * max(map(len, lines)) + 1) * 1.3 * len(lines) for lines in blocks) * (FONT / 72) ** 2


def _wrapped(name: str) -> str:
    """A long name in full, since it may differ from another only at its end."""
    return name if len(name) <= LINE else textwrap.fill(name, max(LINE - 8, len(name) // 4))
