"""What a user should know of a plan that breaks no rule."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ....files.names import some
from ....network.cells import among, distinct, positions
from ..network import GeneralNetwork
from ..structure import CUSTOMERS, SITE, WHEN, at_receiver, at_sender
from .amounts import Amounts


def about(network: GeneralNetwork, plan: Amounts) -> Iterator[str]:
    service = plan.service
    if service["demand"].any() and not service["received"].any():
        yield "This plan serves nobody, as the shortage_cost allows. To prevent that, set products.min_served."
    if service["returns"].any() and not service["collected"].any():
        yield "This plan collects no returns, as the leave_cost allows. To prevent that, set products.min_collected."
    circling = _in_circles(plan)
    is_forced = (plan.sites["min_throughput"] > 0) & np.isclose(
        plan.sites["quantity"], plan.sites["min_throughput"], atol=0
    )
    if among(circling, plan.sites[is_forced]).any():
        sites = some(circling["site"].unique())
        yield f"This plan ships goods in a circle, through {sites}, to meet a min_throughput. Consider a lower one."
    if network.settings["cost_risk"] == 1 and len(network.structure.scenarios) > 1:
        yield "With a cost_risk of 1 only the worst scenarios count, so the flows of the others need not be their best."


def _in_circles(plan: Amounts) -> pd.DataFrame:
    """The sites that send goods which come back in the same period, as they are or through processes."""
    keys = [*SITE, "product", *WHEN]
    lanes = plan.flows[(plan.flows["from_role"] != CUSTOMERS) & (plan.flows["to_role"] != CUSTOMERS)]
    goods = distinct(pd.concat(plan.moving), keys)
    inputs = plan.inputs[plan.inputs["quantity"] > 0]
    outputs = plan.outputs[plan.outputs["quantity"] > 0]
    starts = positions(at_sender(lanes), goods)
    ends = positions(at_receiver(lanes), goods)
    # The runs are nodes too, numbered after the goods.
    tails = np.concatenate([starts, positions(inputs, goods), len(goods) + positions(outputs, plan.runs)])
    heads = np.concatenate([ends, len(goods) + positions(inputs, plan.runs), positions(outputs, goods)])
    count = len(goods) + len(plan.runs)
    graph = sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))
    _, circle = connected_components(graph, connection="strong")
    return distinct(at_sender(lanes[circle[starts] == circle[ends]]), [*SITE, *WHEN])
