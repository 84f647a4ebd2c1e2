"""Checks a `green` plan and adds up its objectives, with no code of the formulation."""

import numpy as np

from ...formulation.plan import Plan
from ...network import Network
from ...results.audit import Ledger
from .tables import recovery_ratio

Totals = dict[str, np.ndarray]  # leg → (site, product)


def audit(network: Network, plan: Plan, ledger: Ledger) -> None:
    sent = {leg: flow.sum(axis=1) for leg, flow in plan.flows.items()}
    received = {leg: flow.sum(axis=0) for leg, flow in plan.flows.items()}
    _check_balances(network, sent, received, ledger)
    _check_capacities(network, plan, sent, received, ledger)
    _add_cost(network, plan, sent, received, ledger)
    _add_co2(network, plan, sent, received, ledger)


def _check_balances(network: Network, sent: Totals, received: Totals, ledger: Ledger) -> None:
    data = network.array
    market = ("customers", "product")
    plant = ("plants", "product")
    centre = ("collection", "product")
    returns = data("demand", "returns")
    waste = data("products", "disposal_share") * received["return"]
    recoverable = recovery_ratio(returns) * sent["delivery"]

    ledger.at_least("demand is met", received["delivery"], data("demand", "demand"), market)
    ledger.equal("returns are collected", sent["return"], returns, market)
    ledger.at_most("returns were delivered", sent["return"], received["delivery"], market)
    ledger.equal("the disposal share is kept", sent["disposal"], waste, centre)
    ledger.equal("the rest is recovered", sent["recovery"], received["return"] - waste, centre)
    ledger.at_most("a plant recovers what it makes", received["recovery"], recoverable, plant)


def _check_capacities(network: Network, plan: Plan, sent: Totals, received: Totals, ledger: Ledger) -> None:
    def capacity(table: str, column: str, role: str, used: np.ndarray) -> None:
        available = network.array(table, column) * plan.open[role][:, None]
        ledger.capacity((table, column), used, available, (role, "product"))

    capacity("plant_capacity", "make_capacity", "plants", sent["delivery"])
    capacity("plant_capacity", "recover_capacity", "plants", received["recovery"])
    capacity("collection_capacity", "capacity", "collection", received["return"])


def _add_cost(network: Network, plan: Plan, sent: Totals, received: Totals, ledger: Ledger) -> None:
    data = network.array
    at = network.schema.role
    for role, is_open in plan.open.items():
        ledger.term("cost", f"opening {role}", data(role, "fixed_cost") * is_open, at(role))
    ledger.term("cost", "making", data("products", "make_cost") * sent["delivery"], at("plants"))
    ledger.term("cost", "recovery saving", -data("products", "recovery_saving") * received["recovery"], at("plants"))
    ledger.term("cost", "disposal", data("products", "disposal_cost") * received["disposal"], at("disposal"))
    for leg, flow in plan.flows.items():
        ledger.term("cost", f"transport: {leg}", network.lane_cost(leg) * flow, network.schema.leg(leg))


def _add_co2(network: Network, plan: Plan, sent: Totals, received: Totals, ledger: Ledger) -> None:
    data = network.array
    for role, is_open in plan.open.items():
        ledger.term("co2", f"opening {role}", data(role, "opening_co2") * is_open)
    ledger.term("co2", "making", data("plants", "unit_co2") @ sent["delivery"])
    ledger.term("co2", "handling returns", data("collection", "unit_co2") @ (sent["recovery"] + sent["disposal"]))
    ledger.term("co2", "disposal", data("disposal", "unit_co2") @ received["disposal"])
    for leg, flow in plan.flows.items():
        trucks = flow.sum(axis=2) / network.settings["truck_load"]
        ledger.term("co2", f"transport: {leg}", network.settings["truck_co2"] * network.distance(leg) * trucks)
