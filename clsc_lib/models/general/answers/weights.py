"""Adding up over periods and scenarios: in weight, or product by product."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....network.cells import join, looked_up
from ..structure import Structure


def expected_weight(data: Structure, cells: pd.DataFrame, column: str) -> np.ndarray:
    """What each cell adds to the mean over the scenarios."""
    weight = looked_up(cells, data.products, "weight", 0)
    probability = looked_up(cells, data.scenarios, "probability", 0)
    return cells[column].to_numpy() * weight * probability


def missed(data: Structure, service: pd.DataFrame, whole: str, part: str) -> pd.Series:
    """Each product's `part` as a share of its `whole`, where it has one. This sees a product that weighs nothing."""
    service = join(service, data.scenarios)
    expected = service[[whole, part]].mul(service["probability"], axis=0)
    totals = expected.groupby(service["product"], observed=True).sum()
    return (totals[part] / totals[whole])[totals[part] > 0]
