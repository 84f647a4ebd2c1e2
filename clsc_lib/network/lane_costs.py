"""The rate card `lane_costs`, whose rows replace rate times distance."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from .schema import Leg
from .sets import Sets


def cost_axes(leg: Leg) -> tuple[str, ...]:
    """The axes of a lane's cost, other than its source and target."""
    return leg.axes if leg.cost_axes is None else leg.cost_axes


def cost_column(card: pd.DataFrame) -> str:
    """Where a lane is paid for once, its cost has either name."""
    return "fixed_cost" if "fixed_cost" in card else "unit_cost"


def key_axes(leg: Leg, further: Iterable[str]) -> dict[str, str]:
    """The axis behind each key column of the card: `from`, `to` and these further ones."""
    return {"from": leg.source, "to": leg.target} | {axis: axis for axis in further}


def rows_of(card: pd.DataFrame, leg: Leg, sets: Sets) -> pd.Series:
    """Which rows are for a leg. Without the column `leg`, a row is for every leg that has its lane."""
    if "leg" in card:
        return card["leg"] == leg.name
    return card["from"].isin(sets[leg.source]) & card["to"].isin(sets[leg.target])


def rows_by_filled_keys(card: pd.DataFrame, leg: Leg, sets: Sets) -> Iterator[tuple[list[str], pd.DataFrame]]:
    """A leg's rows, grouped by the further keys that they fill in: the most general first."""
    rows = card[rows_of(card, leg, sets)]
    bits = {axis: 1 << position for position, axis in enumerate(cost_axes(leg)) if axis in rows}
    patterns = np.zeros(len(rows), dtype=int)
    for axis, bit in bits.items():
        patterns[(rows[axis] != "").to_numpy()] += bit
    for pattern in sorted(np.unique(patterns).tolist(), key=int.bit_count):
        filled = [axis for axis, bit in bits.items() if pattern & bit]
        yield filled, rows[patterns == pattern]


def lay_over(cost: np.ndarray, card: pd.DataFrame, leg: Leg, sets: Sets) -> None:
    """Write the card's costs into a leg's. A row that names more keys wins over one that leaves them blank."""
    axes = [leg.source, leg.target, *cost_axes(leg)]
    for filled, rows in rows_by_filled_keys(card, leg, sets):
        keys = key_axes(leg, filled)
        named_first = np.moveaxis(cost, [axes.index(axis) for axis in keys.values()], range(len(keys)))
        index = tuple(pd.Index(sets[axis]).get_indexer(rows[key]) for key, axis in keys.items())
        blank_axes = tuple(range(1, 1 + cost.ndim - len(keys)))
        named_first[index] = np.expand_dims(rows[cost_column(card)].to_numpy(), blank_axes)


def closed_by(card: pd.DataFrame | None, leg: Leg, sets: Sets) -> np.ndarray:
    """Where a card's inf holds, over (source, target, *further keys). Without any, those keys have length 1."""
    further = cost_axes(leg)
    lanes = len(sets[leg.source]), len(sets[leg.target])
    if card is None or not np.isinf(card[cost_column(card)]).any():
        return np.zeros(lanes + (1,) * len(further), dtype=bool)
    cost = np.zeros(lanes + tuple(len(sets[axis]) for axis in further))
    lay_over(cost, card, leg, sets)
    return np.isinf(cost)


def without_matrices(card: pd.DataFrame, legs: Iterable[str], cost: str) -> pd.DataFrame:
    """A rate card without the prices, in the column `cost`, that these legs' matrices would give."""
    if not {"leg", "from", "to", cost} <= set(card):
        return card
    further = card.select_dtypes(exclude="number").drop(columns=["leg", "from", "to"])
    is_lane = card["leg"].isin(list(legs)) & (card["from"] != "") & (card["to"] != "")
    card = card.assign(**{cost: card[cost].mask(is_lane & (further == "").all(axis=1))})
    return card[card.select_dtypes("number").notna().any(axis=1)]
