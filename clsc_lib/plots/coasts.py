"""Land, lakes and borders behind a map. They are Natural Earth's: see data/outlines/README.md."""

from __future__ import annotations

import functools
import math
from importlib import resources
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Bbox

LAND = "#FAF9F5"
WATER = "#E3ECF2"
SHORE = "#B4C2CC"
PAINT: dict[str, dict[str, Any]] = {
    "land": {"fc": LAND, "ec": SHORE, "lw": 0.5},
    "lakes": {"fc": WATER, "ec": SHORE, "lw": 0.4},
    "borders": {"fill": False, "ec": "#B0AAA0", "lw": 0.6},
}
MARGIN = 1.1  # degrees: more than lie between two corners, so a line with an end beyond it is out of sight
GRAIN = 0.7  # points: finer detail is not drawn
SPECK = 4  # grains: nor is a smaller island or lake


class Layer(NamedTuple):
    corners: np.ndarray  # longitude and latitude
    line: np.ndarray  # that each corner is on
    low: np.ndarray  # of each line's bounds
    high: np.ndarray


class Coasts(Artist):
    """Draws what is in view, in as much detail as can be seen, so that a map can be zoomed and stays small as SVG."""

    def __init__(self) -> None:
        super().__init__()
        self.set(zorder=-3, in_layout=False, gid="coasts")

    def draw(self, renderer: Any) -> None:
        if self.axes is None or not self.get_visible():
            return
        view = Bbox(np.sort(self.axes.viewLim.get_points(), axis=0))
        grain = GRAIN * view.width / self.axes.bbox.width * renderer.points_to_pixels(1.0)
        patches = [PathPatch(Path.unit_rectangle(), fc=WATER, lw=0, transform=self.axes.transAxes)]
        for name, paint in PAINT.items():
            # Past the date line the world comes round again.
            turns = range(math.floor((view.x0 + 180) / 360), math.floor((view.x1 + 180) / 360) + 1)
            parts = [_in_view(name, view, 360 * turn, grain) for turn in turns]
            path = Path.make_compound_path(*parts)
            if name == "land":  # where the data is cut, along the date line, there is no shore
                patches.append(PathPatch(path, fc=LAND, lw=0, transform=self.axes.transData))
                path = _without_the_cut(path)
                paint = paint | {"fill": False}
            patches.append(PathPatch(path, joinstyle="round", transform=self.axes.transData, **paint))
        for patch in patches:
            patch.set(clip_box=self.axes.bbox, snap=False)
            patch.draw(renderer)


@functools.cache
def _layer(name: str) -> Layer:
    with resources.files(__package__).joinpath("outlines.npz").open("rb") as file, np.load(file) as stored:
        counts = stored[f"{name}_counts"]
        corners = stored[f"{name}_moves"].T.copy().view("<i4").cumsum(axis=0) * stored["step"]
    starts = counts.cumsum() - counts
    line = np.repeat(np.arange(len(counts)), counts)
    return Layer(corners, line, np.minimum.reduceat(corners, starts), np.maximum.reduceat(corners, starts))


def _in_view(name: str, view: Bbox, shift: float, grain: float) -> Path:
    """A layer, moved east by `shift`. What lies out of sight is pressed against a box round the view."""
    layer = _layer(name)
    low, high = view.padded(MARGIN + grain).translated(-shift, 0).get_points()
    is_seen = np.all((layer.high > low) & (layer.low < high), axis=1)
    if name != "borders":
        is_seen &= (layer.high - layer.low).max(axis=1) > SPECK * grain
    seen = is_seen[layer.line]
    corners = np.clip(layer.corners[seen], low, high)
    is_first = np.diff(layer.line[seen], prepend=-1) != 0
    cells = np.floor(corners / grain)
    has_moved = (np.diff(cells, axis=0, prepend=np.inf) != 0).any(axis=1)
    keep = has_moved | is_first | np.roll(is_first, -1) | _is_on_the_cut(corners)
    return Path(corners[keep] + [shift, 0], np.where(is_first[keep], Path.MOVETO, Path.LINETO))


def _is_on_the_cut(corners: np.ndarray) -> np.ndarray:
    return np.abs(corners[:, 0] % 360 - 180) < 1e-3


def _without_the_cut(path: Path) -> Path:
    if not len(path):
        return path
    on_cut = _is_on_the_cut(np.asarray(path.vertices))
    return Path(path.vertices, np.where(on_cut & np.roll(on_cut, 1), Path.MOVETO, np.asarray(path.codes)))
