"""Checks a `dynamic` plan, adds up its profit and reports it by period, with no code of the formulation."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...formulation.plan import Plan, tidy
from ...network import Network
from ...results.audit import Ledger, Place
from .tables import EXPANSIONS


def audit(network: Network, plan: Plan, ledger: Ledger) -> None:
    check_flows(network, plan, ledger)
    check_expansions(plan, ledger)
    check_capacities(network, plan, ledger)
    periods = network.sets["period"]
    discount = np.array([1 / (1 + network.settings["interest_rate"]) ** t for t in range(len(periods))])
    by_term: dict[str, np.ndarray] = {}
    for term, amounts, at in cash_flows(network, plan):
        ledger.term("profit", term, discount * amounts, at)
        by_term[term] = by_term.get(term, 0.0) + amounts.reshape(-1, len(periods)).sum(axis=0)
    cash = pd.DataFrame(by_term, index=pd.Index(periods, name="period", dtype="str"))
    total = cash.sum(axis=1)
    cash = cash.assign(cash_flow=total, discount_factor=discount, present_value=discount * total)
    ledger.tables["by_period"] = cash.reset_index()
    ledger.tables["timeline"] = pd.concat([timeline(network, plan, role) for role in plan.open], ignore_index=True)
    highest = network.array("demand", "return_rate").max()
    if highest > 1:
        ledger.warnings.append(f"A return_rate of {highest:g} brings back more than is delivered. For 40%, write 0.4.")


def before(values: np.ndarray, start: Any = 0.0) -> np.ndarray:
    """Each period's value in the period before. The first has `start`."""
    earlier = np.roll(values, 1, axis=-1)
    earlier[..., 0] = start
    return earlier


def was_open(network: Network, plan: Plan, role: str) -> np.ndarray:
    return before(plan.open[role], network.array(role, "initially_open")[:, 0])


def check_flows(network: Network, plan: Plan, ledger: Ledger) -> None:
    data = network.array
    sent = {leg: flow.sum(axis=1) for leg, flow in plan.flows.items()}
    received = {leg: flow.sum(axis=0) for leg, flow in plan.flows.items()}
    new = plan.other["new_units"]
    demand = data("demand", "demand")
    market = ("customers", "product", "period")
    centre = ("collection", "product", "period")

    needed = np.einsum("ipt,pr->irt", new, data("bill_of_materials", "quantity"))
    ledger.equal("the bill of materials is bought", received["supply"], needed, ("plants", "material", "period"))

    def stock_adds_up(role: str, stock: np.ndarray, inflow: np.ndarray, outflow: np.ndarray) -> None:
        ledger.equal("stock adds up", before(stock) + inflow, outflow + stock, (role, "product", "period"))

    stock_adds_up("plants", plan.other["plant_stock"], new + received["recovery"], sent["shipment"])
    stock_adds_up("distribution", plan.other["distribution_stock"], received["shipment"], sent["delivery"])
    ledger.equal("demand is met", received["delivery"], demand, market)
    ledger.equal("returns are collected", sent["return"], data("demand", "return_rate") * demand, market)

    to_recover = data("products", "recover_share") * received["return"]
    to_refurbish = data("products", "refurbish_share") * received["return"]
    ledger.equal("the recover_share is kept", sent["recovery"], to_recover, centre)
    ledger.equal("the refurbish_share is kept", sent["refurbishing"], to_refurbish, centre)
    onward = sent["recovery"] + sent["refurbishing"] + sent["disposal"]
    ledger.equal("the rest goes to disposal", onward, received["return"], centre)


def check_expansions(plan: Plan, ledger: Ledger) -> None:
    for role, is_open in plan.open.items():
        levels = plan.other[f"{role}_expanded"]
        ledger.at_most("only an open site is expanded, to one level", levels.sum(axis=1), is_open, (role, "period"))
        ledger.at_most("an expansion is kept", before(levels), levels, (role, "level", "period"))


def check_capacities(network: Network, plan: Plan, ledger: Ledger) -> None:
    data = network.array
    flows = plan.flows

    def capacity(table: str, column: str, used: np.ndarray, is_open: Any = 1.0, added: Any = 0.0) -> None:
        available = data(table, column) * is_open + added
        ledger.capacity((table, column), used, available, network.schema.table(table).axes)

    def expandable_capacity(role: str, used: np.ndarray) -> None:
        added = (data(EXPANSIONS[role], "capacity") * plan.other[f"{role}_expanded"]).sum(axis=1)
        capacity(role, "capacity", used, plan.open[role], added)

    capacity("suppliers", "capacity", flows["supply"].sum(axis=1))
    capacity("refurbishing", "capacity", flows["refurbishing"].sum(axis=0))

    plants = plan.open["plants"]
    recovered = flows["recovery"].sum(axis=0)
    stored = plan.other["plant_stock"].sum(axis=1)
    added = np.einsum("inpt,int->ipt", data("plant_expansion_capacity", "capacity"), plan.other["plants_expanded"])
    capacity("plant_capacity", "make_capacity", plan.other["new_units"] + recovered, plants[:, None], added)
    capacity("plant_capacity", "recover_capacity", recovered, plants[:, None])
    capacity("plants", "storage_capacity", stored, plants)
    ledger.equal("a closed plant holds no stock", before(stored) * (1 - plants), 0, ("plants", "period"))

    distributed = flows["delivery"].sum(axis=(1, 2)) + plan.other["distribution_stock"].sum(axis=1)
    expandable_capacity("distribution", distributed)
    expandable_capacity("collection", flows["return"].sum(axis=(0, 2)))
    expandable_capacity("disposal", flows["disposal"].sum(axis=(0, 2)))


def cash_flows(network: Network, plan: Plan) -> Iterator[tuple[str, np.ndarray, Place | None]]:
    """Each term's amounts, with the period as their last axis, and not discounted. Costs are negative."""
    data = network.array
    at = network.schema.role
    received = {leg: flow.sum(axis=0) for leg, flow in plan.flows.items()}

    yield "revenue", data("demand", "price") * received["delivery"], None
    saved = np.zeros_like(plan.open["distribution"])
    collecting = dict(zip(network.sets["collection"], plan.open["collection"], strict=True))
    for n, site in enumerate(network.sets["distribution"]):
        if site in collecting and network.settings["use_hybrids"]:
            saved[n] = data("hybrids", "saving")[n] * plan.open["distribution"][n] * collecting[site]
    yield "hybrid saving", saved, at("distribution")
    for role, is_open in plan.open.items():
        change = is_open - was_open(network, plan, role)
        levels = plan.other[f"{role}_expanded"]
        yield "opening", -data(role, "fixed_cost") * (change > 0), at(role)
        yield "closing", -data(role, "closing_cost") * (change < 0), at(role)
        yield "expanding", -data(EXPANSIONS[role], "fixed_cost") * (levels > before(levels)), at(role)
        yield "operating", -data(role, "operating_cost") * is_open, at(role)
    made = plan.other["new_units"] + received["recovery"]
    stored = plan.other["distribution_stock"]
    yield "materials", -data("suppliers", "unit_cost") * plan.flows["supply"].sum(axis=1), at("suppliers")
    yield "making", -data("production", "make_cost") * made, at("plants")
    yield "holding", -data("production", "holding_cost") * plan.other["plant_stock"], at("plants")
    yield "holding", -data("distribution_costs", "holding_cost") * stored, at("distribution")
    yield "collecting", -data("collection", "unit_cost") * received["return"].sum(axis=1), at("collection")
    yield "recovering", -data("production", "recover_cost") * received["recovery"], at("plants")
    yield "refurbishing", -data("products", "refurbish_cost") * received["refurbishing"], at("suppliers")
    yield "disposal", -data("products", "disposal_cost") * received["disposal"], at("disposal")
    for leg, flow in plan.flows.items():
        yield f"transport: {leg}", -network.lane_cost(leg) * flow, network.schema.leg(leg)


def timeline(network: Network, plan: Plan, role: str) -> pd.DataFrame:
    """The state in every period of each site that is ever open, and what happened at that period's start."""
    now = plan.open[role] > 0.5
    earlier = was_open(network, plan, role) > 0.5
    levels = plan.other[f"{role}_expanded"]
    expanded = levels.sum(axis=1) > 0.5
    expands = expanded & ~before(expanded, False)
    opens = now & ~earlier
    events = {"opens and expands": opens & expands, "opens": opens, "expands": expands, "closes": earlier & ~now}
    event = np.select(list(events.values()), list(events), "")
    state = np.select([expanded, now], ["expanded", "open"], "closed")
    # The first name stands for no expansion.
    names = np.array(["", *network.sets["level"]], dtype=object)
    chosen = np.concatenate([~expanded[:, None], levels > 0.5], axis=1)
    level = names[chosen.argmax(axis=1)]
    ever_open = (now | earlier).max(axis=1, keepdims=True)
    frame = tidy(network, (role, "period"), ever_open, state=state, level=level, event=event)
    frame.insert(0, "table", role)
    return frame.astype("str").mask(frame == "")
