"""The share of the demand that is served from within each band of distance."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from ....network.cells import join, looked_up
from ....results.answer import Answer
from ....results.result import number
from ..audit.amounts import Amounts
from ..structure import LANE, Structure
from .weights import expected_weight

MOST_BANDS = 6


def about_service(data: Structure, plan: Amounts) -> Answer | None:
    demand = expected_weight(data, plan.service, "demand").sum()
    if demand == 0:
        return None
    short = expected_weight(data, plan.service, "short").sum()
    weight = expected_weight(data, plan.delivered, "quantity")
    lanes = plan.delivered.rename(columns={"site": "to"})[list(LANE)]
    distance = looked_up(lanes, data.lanes, "distance", np.nan)
    is_known = ~np.isnan(distance)

    sentences = ["All demand is served." if short == 0 else f"{1 - short / demand:.1%} of the demand is served."]
    if short > 0 and len(data.products) > 1:
        sentences += _by_product(data, plan)
    if weight[is_known].sum() == 0:
        return Answer(tuple(sentences))
    mean = np.average(distance[is_known], weights=weight[is_known])
    longest = distance[is_known].max()
    sentences.append(f"Deliveries travel {_rounded(mean)} on average, by weight, and {_rounded(longest)} at most.")

    rows = []
    start = -math.inf
    for end in _band_ends(longest):
        band = f"up to {number(end)}" if start < 0 else f"{number(start)} to {number(end)}"
        rows.append((band, weight[(distance > start) & (distance <= end)].sum()))
        start = end
    others = ("distance not given", weight[~is_known].sum()), ("not served", short)
    table = pd.DataFrame([*rows, *(row for row in others if row[1] > 0)], columns=["distance", "weight"])
    table["share"] = table["weight"] / demand
    table["cumulative share"] = table["share"].cumsum()
    return Answer(tuple(sentences), table)


def _by_product(data: Structure, plan: Amounts) -> list[str]:
    service = join(plan.service, data.scenarios)
    expected = service[["demand", "short"]].mul(service["probability"], axis=0)
    totals = expected.groupby(service["product"], observed=True).sum()
    shares = (totals["short"] / totals["demand"])[totals["short"] > 0]
    return [f"Of {product}, {share:.1%} is not." for product, share in shares.items()]


def _band_ends(longest: float) -> np.ndarray:
    """Round figures, at even steps."""
    if longest == 0:
        return np.zeros(1)
    power = 10.0 ** math.floor(math.log10(longest / MOST_BANDS))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10, 20) if power * factor * MOST_BANDS >= longest)
    ends = step * np.arange(1, MOST_BANDS + 1)
    return ends[: np.searchsorted(ends, longest) + 1]


def _rounded(distance: float) -> str:
    return number(float(f"{distance:.3g}") if distance < 100 else round(distance))
