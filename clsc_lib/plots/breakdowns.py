"""An objective's terms, as bars."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..briefing.words import spaced, term_noun
from ..errors import unknown
from ..results.result import Result
from .scales import Scale
from .style import INK, PALETTE, axes, goal_title, goal_unit, literal, set_title, shortened, styled

MOST_BARS = 40


@styled
def breakdown(
    result: Result,
    objective: str | None = None,
    *,
    unit: str | None = None,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A bar for each term of an objective that is not 0. By default the objective is the one that was optimised.

    `unit`, such as "kg", replaces the network's own. Labels have three significant digits, on one scale.
    """
    terms = result.breakdown
    goals = () if result.network is None else result.network.schema.goals  # one that is 0 may have no term
    known = list(dict.fromkeys([*(goal.name for goal in goals), *terms["objective"]]))
    if not objective:
        objective = str(result.objective if result.objective in known else known[0])
    if objective not in known:
        raise unknown("objective", objective, known)
    terms = terms[(terms["objective"] == objective) & (terms["value"] != 0)].sort_values("value", ascending=False)
    if len(terms) > MOST_BARS:
        terms = _with_the_small_in_one(terms)
    values = terms["value"].to_numpy()
    scale = Scale.of(values, goal_unit(result.network, objective) if unit is None else unit)

    ax = axes(ax, 7, 1.2 + 0.27 * max(len(terms), 2))
    rows = range(len(terms))
    ax.barh(rows, values, color=np.where(values > 0, PALETTE[0], PALETTE[1]).tolist())
    names = [spaced(term) if result.network is None else term_noun(result.network, term) for term in terms["term"]]
    ax.set_yticks(rows, [literal(shortened(name, 40)) for name in names])
    ax.grid(False, axis="y")
    for row, value in enumerate(values):
        end = (max(value, 0), row)  # right of the bar or of 0, where there is always room
        ax.annotate(scale.number(value), end, xytext=(4, 0), textcoords="offset points", va="center", fontsize="small")
    if len(terms):
        low = min(values.min(), 0)
        high = max(values.max(), 0)
        ax.set_xlim(low * 1.03, high + 0.2 * (high - low))
        ax.set_ylim(len(terms) - 0.4, -0.6)
        ax.axvline(0, color=INK, linewidth=0.8)

    name = goal_title(result.network, objective)
    scale.label(ax.xaxis, name)
    set_title(ax, title, f"{name} by term: {scale.amount(result.objectives[objective])} in all")
    return ax


def _with_the_small_in_one(terms: pd.DataFrame) -> pd.DataFrame:
    is_small = terms["value"].abs().rank(method="first", ascending=False) >= MOST_BARS
    rest = pd.DataFrame({"term": [f"{is_small.sum():,} smaller terms"], "value": terms["value"][is_small].sum()})
    return pd.concat([terms[~is_small], rest])
