"""Today's design: the sites that are open at the start stay so, and nothing opens or expands."""

from __future__ import annotations

from ...formulation.plan import Plan
from ...network import Network


def design_today(network: Network) -> Plan | None:
    plan = Plan.zeros(network)
    for role, is_open in plan.open.items():
        is_open[:] = network.array(role, "initially_open")[:, :1]
    return plan if any(is_open.any() for is_open in plan.open.values()) else None
