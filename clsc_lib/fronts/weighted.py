"""Fronts from weights: the weighted sum, and the normalised L-P metric (p = 1)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from ..errors import InputError
from .objectives import check_chosen
from .tracer import Tracer

Weighting = Mapping[str, float] | Sequence[float]


def even_weights(names: Sequence[str], points: int) -> list[dict[str, float]]:
    """All weights that sum to 1 and are multiples of 1 / (points - 1)."""
    parts = (cell for cell in itertools.product(range(points), repeat=len(names)) if sum(cell) == points - 1)
    return [
        {name: part / (points - 1) for name, part in zip(names, cell, strict=True)} for cell in reversed(list(parts))
    ]


def named_weights(names: Sequence[str], known: Sequence[str], weights: Iterable[Weighting]) -> list[dict[str, float]]:
    named = []
    for each in weights:
        if isinstance(each, Mapping):
            for name in each:
                check_chosen(name, names, known)
            values = [each.get(name, 0.0) for name in names]
        else:
            values = list(each) if isinstance(each, Iterable) and not isinstance(each, str) else []
        if len(values) != len(names) or not all(0 <= value < math.inf for value in values) or not any(values):
            raise InputError(
                f"`weights` is a list of weights for ({', '.join(names)}), not negative nor all 0; got {each}."
            )
        named.append(dict(zip(names, map(float, values), strict=True)))
    return named


def by_weights(tracer: Tracer, weights: list[dict[str, float]], payoff: pd.DataFrame | None) -> None:
    """With a payoff table, each objective is first scaled from its best value there (0) to its worst (1)."""
    spans = dict.fromkeys(tracer.signs, 1.0) if payoff is None else tracer.extremes(payoff)[2]
    for asked in tracer.in_turns(weights):
        # An objective that has one value throughout the table has no scale, and is left to break ties.
        scaled = {name: weight / spans[name] for name, weight in asked.items() if weight and spans[name]}
        scaled = scaled or {max(asked, key=lambda name: asked[name]): 1.0}
        if payoff is not None:  # so that the sum is shown near the objectives' own size
            scaled = {name: weight / max(scaled.values()) for name, weight in scaled.items()}
        end = tracer.ends[next(iter(scaled))]
        run = end if len(scaled) == 1 and end.tries else tracer.solve(scaled, {}, break_ties=True)
        tracer.runs.append(({f"weight_{name}": weight for name, weight in asked.items()}, run))
