"""Checks a `reverse` plan and adds up its objectives, with no code of the formulation."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...formulation.plan import Plan
from ...network import Network
from ...results.audit import Ledger, Place

Totals = dict[str, np.ndarray]  # leg → (site, product or part, scenario)


def audit(network: Network, plan: Plan, ledger: Ledger) -> None:
    sent = {leg: flow.sum(axis=1) for leg, flow in plan.flows.items()}
    received = {leg: flow.sum(axis=0) for leg, flow in plan.flows.items()}
    _check_products(network, sent, received, ledger)
    _check_parts(network, sent, received, ledger)
    _check_centres(network, plan, received, ledger)

    probability = network.array("scenarios", "probability")
    table = pd.DataFrame({"scenario": pd.array(network.sets["scenario"], dtype="str"), "probability": probability})
    table["cost"] = 0.0
    for role, is_open in plan.open.items():  # an opening is paid once, whatever the probabilities' rounding
        fixed_costs = network.array(role, "fixed_cost") * is_open
        ledger.term("cost", f"opening {role}", fixed_costs, network.schema.role(role))
        table["cost"] += fixed_costs.sum()
    for name, amounts, at in _running_costs(network, plan, sent, received):
        ledger.term("cost", name, probability * amounts, at)
        table["cost"] += _per_scenario(amounts)
    delays = _delays(network, plan, sent)
    for name, amounts in delays.items():
        ledger.term("delay", name, probability * amounts)
    table["delay"] = sum(delays.values())
    ledger.tables["by_scenario"] = table


def _check_products(network: Network, sent: Totals, received: Totals, ledger: Ledger) -> None:
    data = network.array
    keys = ("product", "scenario")
    returns = data("demand", "demand") * data("demand", "return_share")
    to_recycle = data("scenarios", "recycle_share") * received["return"]
    ledger.equal("returns are collected", sent["return"], returns, ("customers", *keys))
    ledger.equal("the recycle share is kept", sent["recycling"], to_recycle, ("collection", *keys))
    ledger.equal("the rest is repaired", sent["repair"], received["return"] - to_recycle, ("collection", *keys))
    ledger.equal("what is repaired is resold", sent["resale"], received["repair"], ("repair", *keys))
    partless = data("bill_of_materials", "needed").sum(axis=1) == 0
    ledger.equal("a product without parts is not made", sent["delivery"] * partless, 0, ("plants", *keys))


def _check_parts(network: Network, sent: Totals, received: Totals, ledger: Ledger) -> None:
    data = network.array
    keys = ("part", "scenario")
    recovered = np.einsum("mjt,jzt->mzt", received["recycling"], data("bill_of_materials", "recovered"))
    needed = np.einsum("fjt,jzt->fzt", sent["delivery"], data("bill_of_materials", "needed"))
    scrap = data("parts", "scrap_share") * recovered
    sent_on = sent["recovery"] + sent["disposal"] + sent["part_sale"]
    used = received["recovery"] + received["supply"]
    ledger.equal("every part is sent on", sent_on, recovered, ("recycling", *keys))
    ledger.at_least("scrap is disposed of", sent["disposal"], scrap, ("recycling", *keys))
    ledger.at_least("demand for parts is met", used.sum(axis=0), data("parts", "demand"), keys)
    ledger.equal("parts become products", used, needed, ("plants", *keys))
    ledger.capacity(("suppliers", "capacity"), sent["supply"], data("suppliers", "capacity"), ("suppliers", *keys))
    ledger.capacity(("plants", "capacity"), used, data("plants", "capacity"), ("plants", *keys))


def _check_centres(network: Network, plan: Plan, received: Totals, ledger: Ledger) -> None:
    def centres(kind: str, item: str, load: np.ndarray) -> None:
        is_open = plan.open[kind]  # (site, level)
        available = np.einsum("snit,sn->sit", network.array(f"{kind}_capacity", "capacity"), is_open)
        ledger.at_most("a centre has one level", is_open.sum(axis=1), 1, (kind,))
        ledger.capacity((f"{kind}_capacity", "capacity"), load, available, (kind, item, "scenario"))

    centres("collection", "product", received["return"])
    centres("repair", "product", received["repair"])
    centres("recycling", "product", received["recycling"])
    centres("disposal", "part", received["disposal"])


def _running_costs(
    network: Network, plan: Plan, sent: Totals, received: Totals
) -> Iterator[tuple[str, np.ndarray, Place | None]]:
    """Each term's amounts, with the scenario as their last axis."""
    data = network.array
    at = network.schema.role
    for leg, flow in plan.flows.items():
        yield f"transport: {leg}", network.lane_cost(leg) * flow, network.schema.leg(leg)
    yield "repairing", data("products", "repair_cost") * sent["resale"], at("repair")
    yield "making", data("products", "make_cost") * sent["delivery"], at("plants")
    yield "recycling", data("parts", "recycle_cost") * (sent["recovery"] + sent["part_sale"]), at("recycling")
    yield "disposal", data("parts", "disposal_cost") * received["disposal"], at("disposal")
    yield "buying parts", data("parts", "purchase_cost") * sent["supply"], at("suppliers")
    yield "sales of repaired products", -data("products", "repaired_price") * sent["resale"], None
    yield "sales of made products", -data("products", "made_price") * sent["delivery"], None
    yield "sales of parts", -data("parts", "price") * sent["part_sale"], None


def _delays(network: Network, plan: Plan, sent: Totals) -> dict[str, np.ndarray]:
    """Each term in each scenario. The allowance counts only as far as it is used, so a delay is never negative."""
    data = network.array
    terms = {}
    for leg in ("return", "repair", "resale"):
        travelled = np.einsum("ab,abjt->t", network.distance(leg), plan.flows[leg])
        terms[f"travel: {leg}"] = data("scenarios", "travel_time") * travelled
    terms["repairing"] = _per_scenario(data("products", "repair_time") * sent["resale"])
    allowed = _per_scenario(data("products", "allowed_time") * sent["resale"])
    terms["time allowed"] = -np.minimum(allowed, sum(terms.values()))
    return terms


def _per_scenario(amounts: np.ndarray) -> np.ndarray:
    return amounts.reshape(-1, amounts.shape[-1]).sum(axis=0)
