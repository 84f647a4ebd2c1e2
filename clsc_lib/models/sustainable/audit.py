"""Checks a `sustainable` plan and adds up its objectives, with no code of the formulation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...formulation.plan import Plan, stack, tidy
from ...network import Network
from ...results.audit import Ledger, Place
from .tables import vehicles_of


class Term(NamedTuple):
    objective: str
    name: str
    amounts: np.ndarray
    at: Place | None = None
    varies: bool = True  # then the last axis of the amounts is the scenario


def audit(network: Network, plan: Plan, ledger: Ledger) -> None:
    sent = {leg: flow.sum(axis=1) for leg, flow in plan.flows.items()}  # (site, [technology,] scenario)
    received = {leg: flow.sum(axis=0) for leg, flow in plan.flows.items()}
    handled = {
        "plants": sent["shipment"],
        "distribution": sent["delivery"],
        "collection": received["return"],
        "remanufacturing": received["remanufacture"],
        "recycling": received["recycle"],
        "disposal": received["disposal"],
    }
    _check_balances(network, ledger, sent, received)
    _check_sites(network, plan, ledger, handled)
    _check_lanes(network, plan, ledger)

    probability = network.array("scenarios", "probability")
    totals = {goal.name: np.zeros(len(probability)) for goal in network.schema.goals}
    terms = [
        *_site_terms(network, plan, handled),
        *_trade_terms(network, sent),
        *_lane_terms(network, plan),
        _uncollected_term(network),
    ]
    for objective, name, amounts, at, varies in terms:
        ledger.term(objective, name, amounts * probability if varies else amounts, at)
        totals[objective] += _over_sites(amounts) if varies else amounts.sum()
    scenarios = pd.array(list(network.sets["scenario"]), dtype="str")
    ledger.tables["by_scenario"] = pd.DataFrame({"scenario": scenarios, "probability": probability, **totals})


def _check_balances(
    network: Network, ledger: Ledger, sent: dict[str, np.ndarray], received: dict[str, np.ndarray]
) -> None:
    demand = network.array("demand", "demand")
    settings = network.settings
    taken_in = received["supply"] + received["recycled"]
    made = taken_in - network.array("technologies", "waste")[:, None] * taken_in
    stocked = received["shipment"].sum(axis=1) + received["remanufactured"]
    returns = network.array("demand", "return_rate") * demand
    collected = received["return"]
    to_remanufacture = settings["remanufacture_share"] * collected
    to_recycle = settings["recycle_share"] * collected
    to_salvage = settings["salvage_share"] * received["disposal"]
    sorted_out = sent["remanufacture"] + sent["recycle"] + sent["disposal"]

    def equal(rule: str, left: np.ndarray, right: np.ndarray, *axes: str) -> None:
        ledger.equal(rule, left, right, (*axes, "scenario"))

    equal("a plant ships what it makes", sent["shipment"], made, "plants", "technology")
    equal("a centre delivers what it gets", sent["delivery"], stocked, "distribution")
    equal("demand is met", received["delivery"], demand, "customers")
    equal("returns are collected", sent["return"], returns, "customers")
    equal("the remanufacture share is kept", sent["remanufacture"], to_remanufacture, "collection")
    equal("the recycle share is kept", sent["recycle"], to_recycle, "collection")
    equal("the rest is disposed of", sorted_out, collected, "collection")
    equal("remanufactured goods go on", sent["remanufactured"], received["remanufacture"], "remanufacturing")
    equal("recycled goods go on", sent["recycled"].sum(axis=1), received["recycle"], "recycling")
    equal("the salvage share is kept", sent["salvage"], to_salvage, "disposal")


def _check_sites(network: Network, plan: Plan, ledger: Ledger, handled: dict[str, np.ndarray]) -> None:
    supplied = plan.flows["supply"].sum(axis=(1, 2))
    can_supply = network.array("suppliers", "capacity")[:, None]
    ledger.capacity(("suppliers", "capacity"), supplied, can_supply, ("suppliers", "scenario"))
    ledger.at_most("a plant has one technology", plan.open["plants"].sum(axis=1), 1, ("plants",))
    for role, is_open in plan.open.items():
        available = (network.array(role, "capacity") * is_open)[..., None]
        ledger.capacity((role, "capacity"), handled[role], available, (*network.schema.table(role).axes, "scenario"))
        ledger.capacity(("settings", f"max_{role}"), is_open.sum(), network.settings[f"max_{role}"], ())


def _check_lanes(network: Network, plan: Plan, ledger: Ledger) -> None:
    frames = []
    for leg in network.schema.legs:
        flow = plan.flows[leg.name]
        vehicle = plan.other[vehicles_of(leg.name)]
        lane = (leg.source, leg.target)
        load = flow.sum(axis=2) if "technology" in leg.axes else flow
        holds = vehicle * network.array("vehicles", "capacity")
        ledger.at_most(f"one vehicle on an open {leg.name} lane", vehicle.sum(axis=2), network.is_open(leg), lane)
        ledger.capacity(("vehicles", "capacity"), load, holds.sum(axis=2, keepdims=True), (*lane, "scenario"))
        frame = tidy(
            network,
            (*lane, "vehicle"),
            vehicle > 0,
            distance=network.distance(leg)[:, :, None],
            cost=network.lane_cost(leg),
            heaviest_load=load.max(axis=2, keepdims=True),
            capacity=holds,
        )
        frame.insert(0, "leg", pd.array([leg.name] * len(frame), dtype="str"))
        frames.append(frame)
    ledger.tables["lanes"] = stack(frames)


def _over_sites(amounts: np.ndarray) -> np.ndarray:
    return amounts.reshape(-1, amounts.shape[-1]).sum(axis=0)


def _site_terms(network: Network, plan: Plan, handled: dict[str, np.ndarray]) -> Iterator[Term]:
    data = network.array
    job = network.settings["job_weight"]
    lost_day = -network.settings["lost_day_weight"]
    for role, is_open in plan.open.items():
        used = handled[role]
        capacity = data(role, "capacity")[..., None]
        busy = np.divide(used, capacity, out=np.zeros_like(used), where=capacity > 0)
        at = network.schema.role(role)
        running = data(role, "unit_cost")[..., None] * used
        yield Term("cost", f"opening {role}", data(role, "fixed_cost") * is_open, at, varies=False)
        yield Term("cost", "handling", data("scenarios", "cost_factor") * running, at)
        yield Term("environment", f"opening {role}", data(role, "opening_impact") * is_open, varies=False)
        yield Term("environment", "handling", data(role, "unit_impact")[..., None] * used)
        yield Term("social", "fixed jobs", job * data(role, "fixed_jobs") * is_open, varies=False)
        yield Term("social", "variable jobs", job * data(role, "variable_jobs")[..., None] * busy)
        yield Term("social", "fixed lost days", lost_day * data(role, "fixed_lost_days") * is_open, varies=False)
        yield Term("social", "variable lost days", lost_day * data(role, "variable_lost_days")[..., None] * busy)


def _trade_terms(network: Network, sent: dict[str, np.ndarray]) -> Iterator[Term]:
    data = network.array
    at = network.schema.role

    def paid(name: str, price: np.ndarray, amount: np.ndarray, place: Place | None = None) -> Term:
        return Term("cost", name, data("scenarios", "price_factor") * price * amount, place)

    sorted_out = sent["remanufacture"] + sent["recycle"] + sent["disposal"]
    yield paid("purchases", data("suppliers", "price")[:, None, None], sent["supply"], at("suppliers"))
    yield paid("purchases", data("plants", "price")[:, :, None], sent["shipment"], at("plants"))
    yield paid("purchases", data("demand", "price"), sent["return"])
    yield paid("purchases", data("collection", "price")[:, None], sorted_out, at("collection"))
    yield paid("sales", -data("remanufacturing", "price")[:, None], sent["remanufactured"])
    yield paid("sales", -data("recycling", "price")[:, None, None], sent["recycled"])
    yield paid("sales", -data("disposal", "price")[:, None], sent["salvage"])


def _lane_terms(network: Network, plan: Plan) -> Iterator[Term]:
    for leg in network.schema.legs:
        vehicle = plan.other[vehicles_of(leg.name)]
        driven = np.einsum("ij,ijk->k", network.distance(leg), vehicle)
        name = f"transport: {leg.name}"
        yield Term("cost", name, network.lane_cost(leg) * vehicle, leg, varies=False)
        yield Term("environment", name, driven * network.array("vehicles", "impact_rate"), varies=False)


def _uncollected_term(network: Network) -> Term:
    kept = (1 - network.array("demand", "return_rate")) * network.array("demand", "demand")
    return Term("environment", "uncollected", network.settings["uncollected_impact"] * kept)
