"""Sites come whole: what a cover, `sizes·open + shortages ≥ load`, implies for the numbers of sites that open."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .covers import Rows, strongest

SPLITS = 4  # the most sizes by which one cover is rounded, and at which it is split into large and small
LEAST_STEP = 1e-4  # of the largest size. A lesser one would give a shortage a huge coefficient


class Rounding(NamedTuple):
    """weights·open + shortages ÷ step ≥ least."""

    weights: np.ndarray
    least: float
    step: float


def roundings(covers: Rows, integer: np.ndarray) -> tuple[Rows, Rows]:
    """The fewest sites that meet each cover, and its other roundings, which are many."""
    matrix, loads = covers
    found: tuple[list, list] = [], []
    for number, load in enumerate(loads):
        span = slice(*matrix.indptr[number : number + 2])
        columns = matrix.indices[span]
        is_size = integer[columns]
        sizes = matrix.data[span][is_size]
        marks = np.unique(np.quantile(sizes, np.linspace(0, 1, SPLITS), method="nearest"))
        others = [each for mark in marks for each in (*_by_divisor(sizes, load, mark), *_by_counts(sizes, load, mark))]
        for kept, of_kind in zip(found, ([_fewest(sizes, load)], others), strict=True):
            for weights, least, step in of_kind:
                if is_size.all() or step > LEAST_STEP * sizes.max():
                    entries = matrix.data[span] / step
                    entries[is_size] = weights
                    kept.append((entries, columns, least))
    return _as_rows(found[0], len(integer)), _as_rows(found[1], len(integer))


def _fewest(sizes: np.ndarray, load: float) -> Rounding:
    left = load - _largest_first(sizes)
    fewest = int(np.count_nonzero(left > 0))
    return Rounding(np.ones(len(sizes)), fewest, min(left[fewest - 1], sizes.min()))


def _by_divisor(sizes: np.ndarray, load: float, divisor: float) -> Iterator[Rounding]:
    """Mixed-integer rounding."""
    whole, rest = np.divmod(load, divisor)
    if rest > 1e-3 * divisor and whole < 1e4:
        yield Rounding(sizes // divisor + np.minimum(sizes % divisor / rest, 1), whole + 1, rest)


def _by_counts(sizes: np.ndarray, load: float, split: float) -> Iterator[Rounding]:
    """The convex hull of the pairs (large sites, small sites) that can meet the load. Those above `split` are large."""
    is_large = sizes > split
    if not is_large.any():
        return
    short = load - _largest_first(sizes[is_large])[:, None] - _largest_first(sizes[~is_large])
    large, small = np.indices(short.shape)
    needed = np.count_nonzero(short > 0, axis=1)  # of the small, for each number of the large
    corners: list[tuple[int, int]] = []
    for count in np.flatnonzero(needed < short.shape[1]):
        point = int(count), int(needed[count])
        while len(corners) > 1 and _slope(corners[-2], corners[-1]) >= _slope(corners[-1], point):
            corners.pop()
        corners.append(point)
        if not needed[count]:
            break
    for first, second in pairwise(corners):
        worth = -_slope(first, second)  # of a large site, in small ones
        least = worth * first[0] + first[1]
        missing = least - worth * large - small
        is_short = missing > 1e-9
        step = np.min(short[is_short] / missing[is_short], initial=math.inf)
        if step < math.inf:
            yield Rounding(np.where(is_large, worth, 1.0), least, step)


def _slope(first: tuple[int, int], second: tuple[int, int]) -> float:
    return (second[1] - first[1]) / (second[0] - first[0])


def _largest_first(sizes: np.ndarray) -> np.ndarray:
    """The most that none, one, two and so on of them hold."""
    return np.append(0, np.sort(sizes)[::-1].cumsum())


def _as_rows(found: list[tuple[np.ndarray, np.ndarray, float]], columns: int) -> Rows:
    if not found:
        return sparse.csr_array((0, columns)), np.zeros(0)
    entries, indices, sides = zip(*found, strict=True)
    starts = np.cumsum([0, *map(len, entries)])
    matrix = sparse.csr_array((np.concatenate(entries), np.concatenate(indices), starts), (len(sides), columns))
    return strongest(matrix, np.array(sides, dtype=float))
