"""A manager's questions about a plan. Amounts are in weight, summed over periods and averaged over scenarios."""

from __future__ import annotations

from ....briefing.answer import Answer
from ....formulation.plan import from_tables
from ....results.result import Result
from ..audit.amounts import Amounts
from ..network import GeneralNetwork
from .returns import about_returns
from .service import about_service
from .sites import about_sites


def answers(result: Result) -> dict[str, Answer | None]:
    network = result.network
    assert isinstance(network, GeneralNetwork)
    plan = Amounts(network.structure, from_tables(network, result.tables, on_stray=lambda _: None))
    return {
        "sites": about_sites(network, plan),
        "service": about_service(network, plan),
        "returns": about_returns(network, plan),
    }
