"""The share of the returns that is collected, and where it ends.

A plan does not say which unit goes where. So goods are taken to mix: whatever leaves a site or a process holds the same
share of returned weight as all that came in.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ....briefing.answer import Answer
from ....briefing.coverage import COLLECTED
from ....briefing.words import SHARE, percent
from ....network.cells import among, distinct, positions, shifted, totals
from ..audit.amounts import Amounts
from ..network import GeneralNetwork
from ..structure import CUSTOMERS, SITE, WHEN, Structure, at_receiver, at_sender
from .weights import expected_weight, missed

GOODS = [*SITE, "product", *WHEN]
LEAK = 1e-12  # at each node, so that a circle with no way out leaves the equations solvable
DUST = 1e-9  # of the returns


def about_returns(network: GeneralNetwork, plan: Amounts) -> Answer | None:
    data = network.structure
    if not plan.service["returns"].any():
        return None
    returns = expected_weight(data, plan.service, "returns").sum()
    left = expected_weight(data, plan.service, "left").sum()
    by_product = missed(data, plan.service, "returns", "left")
    sentences = [] if len(by_product) else ["All returns are collected."]
    if left > 0:
        sentences.append(f"{percent(max(1 - left / returns, 0))} of the returns are collected, by weight.")
    if data.returns["product"].nunique() > 1 or left == 0:
        sentences += [f"Of {product}, {percent(share)} is left." for product, share in by_product.items()]
    if returns == 0:
        return Answer(tuple(sentences))
    ends = pd.concat([_ends(data, plan), pd.DataFrame({"end": ["left with customers"], "weight": [left]})])
    table = ends.groupby("end", as_index=False)[["weight"]].sum()
    table = table[table["weight"] > DUST * returns].sort_values("weight", ascending=False, ignore_index=True)
    table["share"] = table["weight"] / returns
    units = {"weight": network.units.of("weight"), "share": SHARE}
    return Answer(tuple(sentences), table, units, {COLLECTED: max(1 - left / returns, 0)})


def _ends(data: Structure, plan: Amounts) -> pd.DataFrame:
    """Each way out of the network, with the returned weight that takes it."""

    def weigh(cells: pd.DataFrame) -> np.ndarray:
        return expected_weight(data, cells, "quantity")

    goods = distinct(pd.concat([*plan.moving, plan.stock, plan.stock_before]), GOODS)
    count = len(goods) + len(plan.runs)

    def at_site(cells: pd.DataFrame) -> np.ndarray:
        return positions(cells[GOODS], goods)

    def in_run(cells: pd.DataFrame) -> np.ndarray:
        return len(goods) + positions(cells, plan.runs)

    lanes = plan.flows[(plan.flows["from_role"] != CUSTOMERS) & (plan.flows["to_role"] != CUSTOMERS)]
    is_last = among(plan.stock, data.periods[-1:])
    kept = plan.stock[~is_last]
    inputs = plan.inputs[plan.inputs["quantity"] > 0]
    outputs = plan.outputs[plan.outputs["quantity"] > 0]
    arcs = [
        (at_site(at_sender(lanes)), at_site(at_receiver(lanes)), weigh(lanes)),
        (at_site(kept), at_site(shifted(kept, "period", 1)), weigh(kept)),
        (at_site(inputs), in_run(inputs), weigh(inputs)),
        (in_run(outputs), at_site(outputs), weigh(outputs)),
    ]
    tails, heads, weights = map(np.concatenate, zip(*arcs, strict=True))

    sold = at_sender(plan.flows[plan.flows["to_role"] == CUSTOMERS])
    unsold = plan.stock[is_last]
    lost = totals(plan.runs, inputs, weigh(inputs)) - totals(plan.runs, outputs, weigh(outputs))
    exits = pd.concat(
        [
            _exits("delivered as {product}", sold, at_site(sold), weigh(sold)),
            _exits("disposed of as {product}, at {role}", plan.disposed, at_site(plan.disposed), weigh(plan.disposed)),
            _exits("in stock at the end, as {product}", unsold, at_site(unsold), weigh(unsold)),
            _exits("used up in {process}, at {role}", plan.runs, in_run(plan.runs), np.maximum(lost, 0)),
        ]
    )

    collected = at_receiver(plan.flows[plan.flows["from_role"] == CUSTOMERS])
    entering = np.bincount(at_site(collected), weigh(collected), count)
    if not entering.any():
        return exits[:0]
    # At each node, returned share × all that leaves = what customers return + the returned part of each arc in.
    leaving = np.bincount(tails, weights, count) + np.bincount(exits["node"], exits["weight"], count)
    arriving = sparse.csc_array((weights, (heads, tails)), shape=(count, count))
    balance = sparse.diags_array(np.where(leaving > 0, (1 + LEAK) * leaving, 1.0), format="csc") - arriving
    returned_share = np.atleast_1d(spsolve(balance, entering))
    return exits.assign(weight=exits["weight"] * returned_share[exits["node"]])


def _exits(wording: str, cells: pd.DataFrame, nodes: np.ndarray, weights: np.ndarray) -> pd.DataFrame:
    labels = cells.filter(["role", "product", "process"]).to_dict("records")
    names = pd.array([wording.format_map(row) for row in labels], dtype="str")
    return pd.DataFrame({"end": names, "node": nodes, "weight": weights})
