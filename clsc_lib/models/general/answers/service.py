"""The share of the demand that is served from within each band of distance."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from ....files.names import some
from ....network.cells import among, join, looked_up
from ....results.answer import Answer
from ....results.result import number
from ..audit.amounts import Amounts
from ..structure import LANE, Structure
from .weights import expected_weight, missed

MOST_BANDS = 6


def about_service(data: Structure, plan: Amounts) -> Answer | None:
    """Markets that cost nothing to miss are told apart, unless there is no other demand."""
    wanted = data.orders if len(data.orders) else data.markets
    service = plan.service[among(plan.service, wanted)]
    if not service["demand"].any():
        return None
    demand = expected_weight(data, service, "demand").sum()
    short = expected_weight(data, service, "short").sum()
    delivered = plan.delivered[among(plan.delivered, wanted)]
    weight = expected_weight(data, delivered, "quantity")
    lanes = delivered.rename(columns={"site": "to"})[list(LANE)]
    distance = looked_up(lanes, data.lanes, "distance", np.nan)
    is_known = ~np.isnan(distance)

    by_product = missed(data, service, "demand", "short")
    sentences = [] if len(by_product) else ["All demand is served."]
    if short > 0:
        sentences.append(f"{1 - short / demand:.1%} of the demand is served.")
    if len(data.products) > 1 or short == 0:
        sentences += [f"Of {product}, {share:.1%} is not served." for product, share in by_product.items()]
    if len(data.orders) and len(data.markets):
        sales = join(plan.service[among(plan.service, data.markets)], data.scenarios)
        sold = (sales["received"] * sales["probability"]).groupby(sales["product"], observed=True).sum()
        amounts = some(f"{number(amount)} of {product}" for product, amount in sold.items())
        sentences.append(f"Optional markets, which these figures leave out, buy {amounts}.")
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
