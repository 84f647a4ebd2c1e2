"""Checks a `robust` plan and adds up its objectives, with no code of the formulation.

Slack is not part of a plan: each rule's violation is measured from the flows.
"""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from ...formulation.plan import Plan, stack, tidy
from ...network import Network
from ...results.audit import Ledger, Place
from .plan_warnings import warnings_for
from .tables import WHEN

Terms = dict[str, tuple[np.ndarray, Place | None]]  # each one's amounts, with the scenario as their last axis


class Rules:
    """Checks each rule or, where the settings let it be broken, measures by how much."""

    def __init__(self, network: Network, ledger: Ledger) -> None:
        self.network = network
        self.ledger = ledger
        self.priced = math.isfinite(network.settings["violation_penalty"])
        self.all_soft = self.priced and network.settings["violate_all"] == 1
        self.violation = np.zeros(network.shape("scenario"))
        self.found: list[pd.DataFrame] = []

    def at_most(self, rule: str, left: np.ndarray, right: np.ndarray, *axes: str, uncertain: bool = False) -> None:
        may_be_broken = self.all_soft or (self.priced and uncertain)
        if not may_be_broken:
            self.ledger.at_most(rule, left, right, (*axes, *WHEN))
            return
        excess = np.maximum(left - right, 0)
        self.violation += _by_scenario(excess)
        frame = tidy(self.network, (*axes, *WHEN), excess > self.ledger.tolerance(left, right), quantity=excess)
        frame.insert(0, "violation", pd.array([rule] * len(frame), dtype="str"))
        self.found.append(frame)

    def capacity(self, role: str, column: str, used: np.ndarray, is_open: np.ndarray) -> None:
        """`used` is (site, product or material, period, scenario). All of them share the site's capacity."""
        used = used.sum(axis=1)
        available = (self.network.array(role, column) * is_open)[:, None, None]
        self.ledger.capacity((role, column), used, available, (role, *WHEN), soft=self.all_soft)
        if self.all_soft:
            self.at_most(f"over {role}.{column}", used, available, role)


def audit(network: Network, plan: Plan, ledger: Ledger) -> None:
    rules = Rules(network, ledger)
    _check(network, plan, rules)
    probability = network.array("scenarios", "probability")
    settings = network.settings
    opening = {role: network.array(role, "fixed_cost") * is_open for role, is_open in plan.open.items()}
    for role, fixed_costs in opening.items():
        ledger.term("cost", f"opening {role}", fixed_costs, network.schema.role(role))

    def add_up(objective: str, terms: Terms, price: float) -> tuple[np.ndarray, np.ndarray]:
        """Enter the terms, the risk and the violations. Returns each scenario's sum, without and with violations."""
        running = np.zeros(len(probability))
        for name, (amounts, at) in terms.items():
            ledger.term(objective, name, probability * amounts, at)
            running += amounts.reshape(-1, len(probability)).sum(axis=0)
        weight = settings[f"{objective}_risk"]
        if weight:
            ledger.term(objective, "risk", weight * _risk(running, probability, settings["cvar_level"]))
        penalty: np.ndarray | float = 0.0
        if rules.priced:
            penalty = price * rules.violation
            ledger.term(objective, "violations", probability * penalty)
        return running, running + penalty

    running_cost, charged_cost = add_up("cost", _costs(network, plan), settings["violation_penalty"])
    running_co2, charged_co2 = add_up("co2", _emissions(network, plan), settings["violation_co2"])

    amounts = _amounts(network, plan)
    every_row = np.array(True)
    ledger.tables["by_scenario"] = tidy(
        network,
        ("scenario",),
        every_row,
        probability=probability,
        cost=sum(fixed_costs.sum() for fixed_costs in opening.values()) + charged_cost,
        co2=charged_co2,
        running_cost=running_cost,
        running_co2=running_co2,
        violation=rules.violation,
        demand=amounts["demand"].sum(axis=0),
        delivered=amounts["delivered"].sum(axis=0),
        shortage=amounts["shortage"].sum(axis=0),
    )
    ledger.tables["by_period"] = tidy(network, WHEN, every_row, **amounts)
    if rules.priced:
        ledger.tables["violations"] = stack(rules.found, last=("quantity",))
    ledger.warnings += warnings_for(network, plan, ledger.tables)


def _check(network: Network, plan: Plan, rules: Rules) -> None:
    data = network.array
    at_most = rules.at_most
    ledger = rules.ledger
    goods = {leg: flow.sum(axis=3) for leg, flow in plan.flows.items() if leg != "supply"}
    sent = {leg: flow.sum(axis=1) for leg, flow in goods.items()}  # (site, product, period, scenario)
    received = {leg: flow.sum(axis=0) for leg, flow in goods.items()}
    made = plan.other["made"]
    remade = plan.other["remade"]
    stock = plan.other["stock"]
    shortage = plan.other["shortage"]
    bought = plan.flows["supply"].sum(axis=(0, 3, 4))  # (plant, material, period, scenario)
    won = np.einsum("rp,jpts->jrts", data("materials", "yield"), received["recovery"])
    needed = np.einsum("rp,jpts->jrts", data("materials", "use"), made)
    reneeded = np.einsum("rp,jpts->jrts", data("materials", "use"), remade)

    rules.capacity("plants", "material_capacity", bought + won, plan.open["plants"])
    rules.capacity("plants", "storage_capacity", stock, plan.open["plants"])
    rules.capacity("plants", "capacity", made + remade, plan.open["plants"])
    rules.capacity("collection", "capacity", received["return"], plan.open["collection"])
    rules.capacity("disposal", "capacity", received["disposal"], plan.open["disposal"])

    centre = ("collection", "product")
    plant = ("plants", "product")
    customer = ("customers", "product")
    passed_on = sent["recovery"] + sent["disposal"]
    waste_share = data("products", "disposal_share")[:, None, None]
    at_most("waste recovered", sent["recovery"], (1 - waste_share) * received["return"], *centre)
    at_most("returns from nothing at a centre", passed_on, received["return"], *centre)
    at_most("returns vanished", received["return"], passed_on, *centre)
    at_most("made without material", needed, bought, "plants", "material")
    at_most("remade without material", reneeded, won, "plants", "material")
    at_hand = made + remade
    at_hand[:, :, 1:] += stock[:, :, :-1]
    at_most("shipped but not at hand", sent["delivery"], at_hand, *plant)
    at_most("stock from nothing", stock + sent["delivery"], at_hand, *plant)
    at_most("stock vanished", at_hand, stock + sent["delivery"], *plant)

    demand = data("demand", "demand")
    returns = data("demand", "returns")
    at_most("unserved demand", demand, received["delivery"] + shortage, *customer, uncertain=True)
    at_most("below the service level", shortage, (1 - network.settings["service_level"]) * demand, *customer)
    at_most("uncollected returns", returns, sent["return"], *customer, uncertain=True)
    at_most("returns from nothing at a customer", sent["return"], returns, *customer)

    offers = plan.flows["supply"].sum(axis=(1, 4, 6))
    axes = network.schema.table("supply").axes
    ledger.equal("bought but not on offer", offers * np.isinf(data("supply", "unit_cost")), 0, axes)
    ledger.equal("forbidden shortage", shortage * np.isinf(data("demand", "shortage_cost")), 0, (*customer, *WHEN))


def _costs(network: Network, plan: Plan) -> Terms:
    """The terms of the running cost."""
    data = network.array
    other = plan.other
    plants = network.schema.role("plants")
    prices = np.nan_to_num(network.along("supply", "supply", "unit_cost"), posinf=0)
    spent: Terms = {
        "purchases": (prices * plan.flows["supply"], network.schema.role("suppliers")),
        "making": (data("production", "make_cost")[..., None] * other["made"], plants),
        "remaking": (data("production", "remake_cost")[..., None] * other["remade"], plants),
        "holding": (data("production", "holding_cost")[..., None] * other["stock"], plants),
        "shortage": (np.nan_to_num(data("demand", "shortage_cost"), posinf=0) * other["shortage"], None),
    }
    for leg, flow in plan.flows.items():
        spent[f"transport: {leg}"] = (network.lane_cost(leg) * flow, network.schema.leg(leg))
    index = data("periods", "price_index")
    return {name: (np.einsum("...ts,t->...s", amounts, index), at) for name, (amounts, at) in spent.items()}


def _emissions(network: Network, plan: Plan) -> Terms:
    emitted = {
        "making": network.array("production", "make_co2")[..., None] * plan.other["made"],
        "remaking": network.array("production", "remake_co2")[..., None] * plan.other["remade"],
    }
    for leg, flow in plan.flows.items():
        by_distance = network.along(leg, "transport", "co2_rate") * flow
        emitted[f"transport: {leg}"] = np.tensordot(network.distance(leg), by_distance, axes=2)
    return {name: (_by_scenario(amounts), None) for name, amounts in emitted.items()}


def _risk(outcomes: np.ndarray, probability: np.ndarray, level: float) -> float:
    """What a weight of 1 adds to the mean: the mean absolute deviation, or the excess of CVaR over the mean."""
    if len(outcomes) == 1:
        return 0.0
    mean = probability @ outcomes
    if level == 0:  # deviations above and below the mean are equal in sum
        return float(2 * probability @ np.maximum(mean - outcomes, 0))
    worst_first = np.argsort(-outcomes)
    in_tail = np.diff(np.minimum(np.cumsum(probability[worst_first]), 1 - level), prepend=0)
    return float(in_tail @ outcomes[worst_first] / (1 - level) - mean)


def _amounts(network: Network, plan: Plan) -> dict[str, np.ndarray]:
    """Totals over sites and products, by period and scenario."""
    amounts = {
        "demand": network.array("demand", "demand"),
        **plan.other,
        "delivered": plan.flows["delivery"],
        "collected": plan.flows["return"],
        "recovered": plan.flows["recovery"],
        "disposed": plan.flows["disposal"],
    }
    return {name: _by_period(units) for name, units in amounts.items()}


def _by_period(amounts: np.ndarray) -> np.ndarray:
    return amounts.reshape(-1, *amounts.shape[-2:]).sum(axis=0)


def _by_scenario(amounts: np.ndarray) -> np.ndarray:
    return _by_period(amounts).sum(axis=0)
