"""What speeds up `general` on HiGHS: variable upper bounds on the lanes of customers."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from ...formulation import NetworkProblem
from ...network.cells import gathered, join
from ...solving.accelerator import Accelerator
from ...solving.cuts import add_cuts, variable_upper_bounds
from .network import GeneralNetwork
from .structure import CUSTOMERS, SITE, Structure, at_receiver, at_sender


def accelerators(problem: NetworkProblem) -> list[Accelerator]:
    assert isinstance(problem.network, GeneralNetwork)
    bounds = lane_bounds(problem, problem.network.structure)
    bounded = np.diff(bounds.indptr) > 0
    room = (bounds - sparse.eye_array(len(bounded))).tocsr()[bounded]
    return [add_cuts([(room, 0.0)])]


def lane_bounds(problem: NetworkProblem, data: Structure) -> sparse.csr_array:
    """A lane of a shut site carries nothing, and one of an open site no more than its customer wants or returns."""
    at = problem.columns()
    flows = data.flows.assign(flow=gathered(data.flows["leg"], at.flows))
    openings = data.openings[[*SITE, "period"]].assign(opening=gathered(data.openings["role"], at.open))
    demand = data.demand.rename(columns={"site": "to", "demand": "most"})
    returns = data.returns.rename(columns={"site": "from"})
    deliveries = join(at_sender(flows[flows["to_role"] == CUSTOMERS]), demand, openings)
    collections = join(at_receiver(flows[flows["from_role"] == CUSTOMERS]), returns, openings)
    lanes = pd.concat([deliveries, collections])[["most", "flow", "opening"]]
    limits = lanes["most"].to_numpy(), lanes["flow"].to_numpy(), lanes["opening"].to_numpy()
    return variable_upper_bounds(problem.width, [limits])
