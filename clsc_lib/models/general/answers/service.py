"""The share of the demand that is served from within each band of distance."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ....briefing.answer import Answer
from ....briefing.coverage import SERVED
from ....briefing.lanes import about_bands, who_goes_short
from ....briefing.words import amount, listed, percent
from ....network.cells import among, join, looked_up
from ..audit.amounts import Amounts
from ..network import GeneralNetwork
from ..structure import LANE
from .weights import expected_weight, missed


def about_service(network: GeneralNetwork, plan: Amounts) -> Answer | None:
    """Markets that cost nothing to miss are told apart, unless there is no other demand."""
    data = network.structure
    wanted = data.orders if len(data.orders) else data.markets
    service = plan.service[among(plan.service, wanted)]
    if not service["demand"].any():
        return None
    weights = service.assign(**{column: expected_weight(data, service, column) for column in ("demand", "short")})
    demand = weights["demand"].sum()
    short = weights["short"].sum()
    delivered = plan.delivered[among(plan.delivered, wanted)]
    weight = expected_weight(data, delivered, "quantity")
    lanes = delivered.rename(columns={"site": "to"})[list(LANE)]
    distance = looked_up(lanes, data.lanes, "distance", np.nan)

    by_product = missed(data, service, "demand", "short")
    sentences = [] if len(by_product) else ["All demand is served."]
    if short > 0:
        sentences.append(f"{percent(1 - short / demand)} of the demand is served.")
    if len(data.products) > 1 or short == 0:
        sentences += [f"Of {product}, {percent(share)} is not served." for product, share in by_product.items()]
    sentences += who_goes_short(weights)
    if len(data.orders) and len(data.markets):
        sales = join(plan.service[among(plan.service, data.markets)], data.scenarios)
        sold = (sales["received"] * sales["probability"]).groupby(sales["product"], observed=True).sum()
        amounts = listed(f"{amount(count, network.units.of('units'))} of {product}" for product, count in sold.items())
        sentences.append(f"Optional markets, which these figures leave out, buy {amounts}.")
    answer = about_bands(network, sentences, pd.Series(distance), pd.Series(weight), short)
    return replace(answer, shares={SERVED: max(1 - short / demand, 0)} if demand else {})
