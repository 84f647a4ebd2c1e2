"""Where labels go, as boxes among markers. All lengths are in points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (-1, 1), (1, -1)])
CORNERS_FIRST = np.roll(SIDES, 4, axis=0)  # clear of a staircase
MARKER_WEIGHT = 4  # hiding a marker is as bad as hiding this many avoided spots
DOUBT = 3.0  # a label this close to another's marker might be taken for its name
SHORTEST_LEADER = 7.0
STEP = 3.0  # between the spots that are tried for a label on a leader
TRIED = 120  # of the nearest free spots


class Markers(NamedTuple):
    places: np.ndarray
    radii: np.ndarray
    is_firm: np.ndarray  # no label covers such a marker. One covers another only if it must.


class Board:
    """The first of the markers have labels, whose half widths and half heights are `halves`."""

    def __init__(
        self, frame: np.ndarray, markers: Markers, halves: np.ndarray, avoided: np.ndarray, taken: Sequence[np.ndarray]
    ) -> None:
        self.spots: dict[int, np.ndarray] = {}  # the middle of each label that has a place
        self.leaders = np.zeros((0, 2, 2))
        self._frame = frame
        self._centres = markers.places
        self._reach = markers.radii[:, None]
        self._halves = halves
        self._avoided = np.concatenate([avoided, markers.places[~markers.is_firm].repeat(MARKER_WEIGHT, axis=0)])
        self._taken = np.reshape(taken, (-1, 2, 2))  # each box by its lower left and upper right corners
        self._take(self._centres[markers.is_firm], self._reach[markers.is_firm])

    def place(self, needed: int, sides: np.ndarray, insist: bool) -> bool:
        """Whether the first `needed` all found room. Unless told to `insist`, it stops at one that does not."""
        waiting = [n for n in range(needed) if not self._beside(n, sides, needed)]
        for n in waiting:
            if not self._on_a_leader(n) and not insist:
                return False
        for n in range(needed, len(self._halves)):
            self._beside(n, sides, needed)
        return True

    def _take(self, middles: np.ndarray, halves: np.ndarray) -> None:
        boxes = np.stack([middles - halves, middles + halves], axis=-2)
        self._taken = np.concatenate([self._taken, boxes.reshape(-1, 2, 2)])

    def _beside(self, n: int, sides: np.ndarray, rivals: int) -> bool:
        """Put a label next to its marker, but not next to that of another of the first `rivals`."""
        half = self._halves[n]
        spots = self._centres[n] + sides * (self._reach[n] + half + 0.2)
        is_free = np.all((spots - half >= self._frame[0]) & (spots + half <= self._frame[1]), axis=1)
        is_free &= ~_within(spots, self._taken + np.stack([-half, half])).any(axis=1)
        others = np.flatnonzero(np.arange(rivals) != n)
        gaps = np.abs(spots[:, None] - self._centres[others]) - half - self._reach[others]
        is_free &= ~np.all(gaps < DOUBT, axis=2).any(axis=1)
        is_free &= ~self._on_leaders(spots, half)
        if not is_free.any():
            return False
        spots = spots[is_free]
        self.spots[n] = spots[self._hidden(n, spots).argmin()]
        self._take(self.spots[n], half)
        return True

    def _on_a_leader(self, n: int) -> bool:
        """Put a label in a free spot nearby, where it and its leader cross little."""
        half = self._halves[n]
        centre = self._centres[n]
        radius = self._reach[n, 0]
        spots = self._free_spots(half)
        tips = np.clip(centre, spots - half, spots + half)
        lengths = np.hypot(*(tips - centre).T)
        nearest = np.flatnonzero(lengths > radius + SHORTEST_LEADER)
        if not len(nearest):
            return False
        if len(nearest) > TRIED:
            nearest = np.sort(nearest[np.argpartition(lengths[nearest], TRIED)[:TRIED]])
        spots, tips, lengths = spots[nearest], tips[nearest], lengths[nearest]
        starts = centre + (tips - centre) * (0.8 * radius / lengths)[:, None]
        lines = np.stack([centre + (tips - centre) * (1.45 * radius / lengths)[:, None], tips], axis=1)
        crossed = _crosses(lines, self._taken).sum(axis=1) + self._on_leaders(spots, half)
        # A leader to the far corner of a long name is harder to follow than one to its middle.
        askew = np.hypot(*(spots - centre).T)
        best = (lengths + 0.1 * askew + 25 * crossed + 0.5 * self._hidden(n, spots)).argmin()
        self.spots[n] = spots[best]
        self._take(spots[best], half)
        self.leaders = np.concatenate([self.leaders, [[starts[best], tips[best]]]])
        return True

    def _free_spots(self, half: np.ndarray) -> np.ndarray:
        """The points of a grid at which a label of this size would be within the frame, and clear of all boxes."""
        step = max(STEP, np.ptp(self._frame, axis=0).max() / 200)
        xs, ys = (np.arange(low, high, step) for low, high in (self._frame + np.stack([half, -half])).T)
        left, right = np.searchsorted(xs, (self._taken[:, :, 0] + [-half[0], half[0]]).T)
        bottom, top = np.searchsorted(ys, (self._taken[:, :, 1] + [-half[1], half[1]]).T)
        # Summed along both axes, a mark at each corner of a box fills it.
        marks = np.zeros((len(xs) + 1, len(ys) + 1), int)
        for across, up, sign in (left, bottom, 1), (right, top, 1), (left, top, -1), (right, bottom, -1):
            np.add.at(marks, (across, up), sign)
        columns, rows = np.nonzero(marks.cumsum(axis=0).cumsum(axis=1)[:-1, :-1] == 0)
        return np.column_stack([xs[columns], ys[rows]])

    def _on_leaders(self, spots: np.ndarray, half: np.ndarray) -> np.ndarray:
        return _crosses(self.leaders, np.stack([spots - half, spots + half], axis=1)).sum(axis=0) > 0

    def _hidden(self, n: int, spots: np.ndarray) -> np.ndarray:
        """How much a label at each spot would hide of what it should avoid."""
        margin = self._halves[n] + 3
        around = np.array([[spots.min(axis=0) - margin, spots.max(axis=0) + margin]])
        others = np.delete(self._centres[: len(self._halves)], n, axis=0).repeat(MARKER_WEIGHT, axis=0)
        avoided = np.concatenate([self._avoided, others])
        near = avoided[_within(avoided, around)[:, 0]]
        return _within(near, np.stack([spots - margin, spots + margin], axis=1)).sum(axis=0)


def _within(points: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """For each point and each box, whether the one is in the other."""
    x, y = points.T[:, :, None]
    (left, right), (bottom, top) = boxes.T
    return (left < x) & (x < right) & (bottom < y) & (y < top)


def _crosses(lines: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """For each straight line and each box, whether they meet: no axis, nor the line itself, parts them."""
    x, y = lines.mean(axis=1).T[:, :, None]
    run, rise = (lines[:, 1] - lines[:, 0]).T[:, :, None] / 2
    across, up = boxes.mean(axis=1).T
    wide, high = (boxes[:, 1] - boxes[:, 0]).T / 2
    overlaps = (np.abs(across - x) < wide + np.abs(run)) & (np.abs(up - y) < high + np.abs(rise))
    return overlaps & (np.abs((across - x) * rise - (up - y) * run) < wide * np.abs(rise) + high * np.abs(run))
