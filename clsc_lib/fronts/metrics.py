"""How good a front is. `compare` gives every measure for several fronts of one problem.

The single measures take *costs*: a row for each point, and a column for each objective, all to be minimised.
They count only the distinct non-dominated points.
"""

from collections.abc import Collection, Mapping

import moocore
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import HalfspaceIntersection
from scipy.spatial.distance import cdist

from ..errors import InputError, unknown
from ..results.front import Front

REFERENCE = 1.1  # of the hypervolume, where the pool's best is 0 and its worst 1: the ends then count too


def non_dominated(costs: ArrayLike) -> np.ndarray:
    """The distinct non-dominated points, by rising first objective."""
    points = np.asarray(costs, dtype=float)
    if points.ndim != 2 or not points.size or not np.isfinite(points).all():
        raise InputError("A front needs at least one point, and a finite number for each objective.")
    points = np.unique(points, axis=0)
    return points[:1] if points.shape[1] == 1 else points[moocore.is_nondominated(points)]


def count(costs: ArrayLike) -> int:
    return len(non_dominated(costs))


def diversity(costs: ArrayLike) -> float:
    """The root of the sum, over the points, of the distance to the farthest other."""
    points = non_dominated(costs)
    return float(np.sqrt(cdist(points, points).max(axis=1).sum()))


def spacing(costs: ArrayLike) -> float:
    """The mean deviation of the gaps between neighbours along the first objective, over their mean. 0 is even."""
    gaps = np.linalg.norm(np.diff(non_dominated(costs), axis=0), axis=1)
    return float(np.abs(gaps - gaps.mean()).mean() / gaps.mean()) if len(gaps) else 0.0


def hypervolume(costs: ArrayLike, reference: ArrayLike) -> float:
    """The volume that the points dominate, up to a reference point."""
    points = non_dominated(costs)
    corner = np.broadcast_to(np.asarray(reference, dtype=float), points.shape[1:])
    if points.shape[1] == 1:
        return max(float(corner[0] - points[0, 0]), 0.0)
    return float(moocore.hypervolume(points, ref=corner.copy()))


def igd(costs: ArrayLike, exact: ArrayLike) -> float:
    """Inverted generational distance: the mean distance from a point of the exact front to the nearest of these."""
    points = non_dominated(costs)
    targets = non_dominated(exact)
    if points.shape[1] == 1:
        return abs(float(points[0, 0] - targets[0, 0]))
    return float(moocore.igd(points, ref=targets))


def dm(costs: ArrayLike) -> float:
    """Diversification: the diagonal of the bounding box."""
    return float(np.linalg.norm(np.ptp(non_dominated(costs), axis=0)))


def sns(costs: ArrayLike, ideal: ArrayLike) -> float:
    """Spread: the sample standard deviation of the distances from the ideal point, or 0 for one point."""
    distances = np.linalg.norm(non_dominated(costs) - np.asarray(ideal), axis=1)
    return float(distances.std(ddof=1)) if len(distances) > 1 else 0.0


def pod(costs: ArrayLike, pool: ArrayLike) -> float:
    """Percentage of domination, as a share: how many of the pool's non-dominated points are among these."""
    own = {tuple(point) for point in non_dominated(costs)}
    return float(np.mean([tuple(point) in own for point in non_dominated(pool)]))


def dea(inputs: ArrayLike, output: ArrayLike) -> np.ndarray:
    """Each unit's CCR efficiency among all of them, from 0 to 1, for positive inputs and one positive output."""
    used = np.asarray(inputs, dtype=float)
    made = np.asarray(output, dtype=float)
    if (used <= 0).any() or (made <= 0).any():
        raise InputError("DEA needs positive inputs and outputs.")
    ratios = used / made[:, None]
    ratios /= ratios.min(axis=0)
    size = ratios.shape[1]
    if size == 1:
        return 1 / ratios[:, 0]
    # Every unit's LP has the same region, prices ≥ 0 with prices · ratio ≥ 1 for all units, so list its vertices once.
    # After the scaling no price need pass 1; a cap of 2 closes the region, and leaves 1.5 inside it.
    peers = non_dominated(ratios)
    normals = np.vstack([-peers, -np.eye(size), np.eye(size)])
    offsets = np.concatenate([np.ones(len(peers)), np.zeros(size), np.full(size, -2.0)])
    prices = HalfspaceIntersection(np.column_stack([normals, offsets]), np.full(size, 1.5)).intersections
    return np.minimum(1 / (ratios @ prices.T).min(axis=1), 1.0)


def rpd(values: pd.Series, *, higher_is_better: bool = True) -> pd.Series:
    """Relative percentage deviation, as a share: |best − value| / |best|. With a best of 0, only 0 has one."""
    best = values.max() if higher_is_better else values.min()
    deviations = (values - best).abs()
    return deviations / abs(best) if best else deviations.where(deviations == 0)


def compare(
    fronts: Mapping[str, Front | pd.DataFrame],
    *,
    maximise: Collection[str] = (),
    exact: Front | pd.DataFrame | None = None,
) -> pd.DataFrame:
    """A row of measures for each front. The first says which objectives count.

    A table has a column for each objective, in its natural sign, and `maximise` names those of which more is better.
    Of a Front, the objectives that it trades off count, in their own senses.
    `diversity` and `spacing` are in the objectives' own units. `dm`, `sns`, `hypervolume` and `igd` scale each
    objective by its range in the pool: all these fronts, with the exact one. `hypervolume_share` and `igd` are against
    the exact front, or without one against the pool's. `dea` takes the minimised objectives as inputs and the
    maximised one, if there is one, as output; either is shifted to at least 1 where it needs to be.
    """
    if not fronts:
        raise InputError("There is no front to compare.")
    first = next(iter(fronts.values()))
    names = list(first.senses if isinstance(first, Front) else first.columns)
    for name in maximise:
        if name not in names:
            raise unknown("objective", name, names)
    maximised = set(maximise)
    for front in (*fronts.values(), exact):
        if isinstance(front, Front):
            maximised.update(name for name, sense in front.senses.items() if sense == "max")
    signs = np.array([-1.0 if name in maximised else 1.0 for name in names])
    costs = {label: non_dominated(_values(front, names) * signs) for label, front in fronts.items()}
    found = np.vstack(list(costs.values()))
    best = non_dominated(found if exact is None else _values(exact, names) * signs)
    pool = np.vstack([found, best])
    ideal = pool.min(axis=0)
    spans = np.ptp(pool, axis=0)
    spans = np.where(spans > 1e-9 * np.abs(ideal), spans, np.abs(ideal) + 1)  # rounding error is not a range
    target = (best - ideal) / spans
    ends = np.cumsum([len(points) for points in costs.values()])
    efficiencies = np.split(_efficiencies(found, signs), ends[:-1])

    rows = {}
    for (label, points), efficiency in zip(costs.items(), efficiencies, strict=True):
        scaled = (points - ideal) / spans
        volume = hypervolume(scaled, REFERENCE)
        rows[label] = {
            "count": len(points),
            "diversity": diversity(points),
            "spacing": spacing(points),
            "dm": dm(scaled),
            "sns": sns(scaled, 0),
            "pod": pod(points, found),
            "dea": efficiency.mean(),
            "hypervolume": volume,
            "hypervolume_share": volume / hypervolume(target, REFERENCE),
            "igd": igd(scaled, target),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _values(front: Front | pd.DataFrame, names: list[str]) -> pd.DataFrame:
    table = front.table if isinstance(front, Front) else front
    for name in names:
        if name not in table:
            raise InputError(f"Each front needs a column for each objective of the first, and one has no {name!r}.")
    return table[names]


def _efficiencies(costs: np.ndarray, signs: np.ndarray) -> np.ndarray:
    inputs = costs[:, signs > 0]
    outputs = -costs[:, signs < 0]
    if outputs.shape[1] > 1 or not inputs.size:
        return np.full(len(costs), np.nan)
    output = np.ones(len(costs))
    if outputs.size:
        output = outputs[:, 0] + max(1 - outputs.min(), 0)
    least = inputs.min(axis=0)
    return dea(inputs + np.where(least > 0, 0, 1 - least), output)
