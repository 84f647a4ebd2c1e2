"""The one measure in which products, periods and scenarios can be added up."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....network.cells import looked_up
from ..structure import Structure


def expected_weight(data: Structure, cells: pd.DataFrame, column: str) -> np.ndarray:
    """What each cell adds to the mean over the scenarios."""
    weight = looked_up(cells, data.products, "weight", 0)
    probability = looked_up(cells, data.scenarios, "probability", 0)
    return cells[column].to_numpy() * weight * probability
