"""Checks a `reverse` plan and adds up its objectives, with no code of the formulation."""

import numpy as np
import pandas as pd

from ...formulation.plan import Plan
from ...network import Network
from ...results.audit import Ledger, if_open

Totals = dict[str, np.ndarray]  # leg → (site, product or part, scenario)


def audit(network: Network, plan: Plan, ledger: Ledger) -> None:
    sent = {leg: flow.sum(axis=1) for leg, flow in plan.flows.items()}
    received = {leg: flow.sum(axis=0) for leg, flow in plan.flows.items()}
    _check_products(network, sent, received, ledger)
    _check_parts(network, sent, received, ledger)
    _check_centres(network, plan, received, ledger)

    probability = network.array("scenarios", "probability")
    table = pd.DataFrame({"scenario": pd.array(network.sets["scenario"], dtype="str"), "probability": probability})
    objectives = {"cost": _costs(network, plan, sent), "delay": _delays(network, plan, sent)}
    for objective, terms in objectives.items():
        for name, amounts in terms.items():
            # An opening is paid once, whatever the probabilities' rounding.
            ledger.term(objective, name, probability * amounts if np.ndim(amounts) else amounts)
        table[objective] = sum(terms.values())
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
        available = if_open(network.array(f"{kind}_capacity", "capacity"), is_open[:, :, None, None]).sum(axis=1)
        ledger.at_most("a centre has one level", is_open.sum(axis=1), 1, (kind,))
        ledger.capacity((f"{kind}_capacity", "capacity"), load, available, (kind, item, "scenario"))

    centres("collection", "product", received["return"])
    centres("repair", "product", received["repair"])
    centres("recycling", "product", received["recycling"])
    centres("disposal", "part", received["disposal"])


def _costs(network: Network, plan: Plan, sent: Totals) -> dict[str, np.ndarray]:
    """Each term in each scenario; an opening is one number."""
    data = network.array
    terms = {}
    for kind, is_open in plan.open.items():
        terms[f"opening {kind}"] = np.sum(data(kind, "fixed_cost") * is_open)
    for leg, flow in plan.flows.items():
        terms[f"transport: {leg}"] = _per_scenario(network.lane_cost(leg) * flow)
    terms["repairing"] = _per_scenario(data("products", "repair_cost") * sent["resale"])
    terms["making"] = _per_scenario(data("products", "make_cost") * sent["delivery"])
    terms["recycling"] = _per_scenario(data("parts", "recycle_cost") * (sent["recovery"] + sent["part_sale"]))
    terms["disposal"] = _per_scenario(data("parts", "disposal_cost") * sent["disposal"])
    terms["buying parts"] = _per_scenario(data("parts", "purchase_cost") * sent["supply"])
    terms["sales of repaired products"] = _per_scenario(-data("products", "repaired_price") * sent["resale"])
    terms["sales of made products"] = _per_scenario(-data("products", "made_price") * sent["delivery"])
    terms["sales of parts"] = _per_scenario(-data("parts", "price") * sent["part_sale"])
    return terms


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
