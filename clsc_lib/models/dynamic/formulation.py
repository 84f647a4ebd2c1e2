"""The formulation of `dynamic`. Numbers in brackets are the paper's equations.

A flow has the axes (from, to, product or material, period), an open site (site, period), and an expansion
(site, level, period).
"""

from typing import Any

import numpy as np

from ...errors import unknown
from ...formulation import NetworkProblem, dot
from ...network import Network
from .tables import EXPANSIONS

FORMS = "tight", "paper", "quadratic"


def formulate(problem: NetworkProblem, form: str = "tight") -> None:
    """`form` says how a product of two binaries is written. All three have the same optimum."""
    if form not in FORMS:
        raise unknown("form", form, FORMS)
    add_balances(problem)
    add_capacities(problem)
    add_expansion_rules(problem)
    add_profit(problem, form)


def previous(values: Any) -> Any:
    """Each period's predecessor, and 0 before the first."""
    period = np.arange(values.shape[-1])
    has_predecessor = period > 0
    return has_predecessor * values[..., period - 1]


def returned_units(network: Network) -> np.ndarray:
    return network.array("demand", "return_rate") * network.array("demand", "demand")


def disposal_share(network: Network) -> np.ndarray:
    """The share of returns that is neither recovered nor refurbished."""
    rest = 1 - network.array("products", "recover_share") - network.array("products", "refurbish_share")
    return np.maximum(rest, 0).round(12)


def add_balances(problem: NetworkProblem) -> None:
    data = problem.network.array
    require = problem.require
    demand = data("demand", "demand")
    returns = returned_units(problem.network)
    bill = data("bill_of_materials", "quantity")  # (product, material)

    sent = {leg: flow.sum(axis=1) for leg, flow in problem.flows.items()}  # (site, product, period)
    received = {leg: flow.sum(axis=0) for leg, flow in problem.flows.items()}
    new: Any = problem.other["new_units"]
    at_plant = problem.other["plant_stock"]
    at_centre = problem.other["distribution_stock"]
    needed = (bill[:, :, None] * new[:, :, None]).sum(axis=1)
    output = new + received["recovery"]
    collected = received["return"]
    by_market = "customers", "product", "period"

    require("buy the bill of materials (4)", received["supply"] == needed)
    require("plant stock (5)", output + previous(at_plant) == sent["shipment"] + at_plant)
    require("distribution stock (6)", received["shipment"] + previous(at_centre) == sent["delivery"] + at_centre)
    require("meet demand (7)", received["delivery"] == demand, by_market, ("demand", "demand"))
    require("collect all returns (8)", sent["return"] == returns, by_market, ("demand", "return_rate"))
    require("recover a share (9)", sent["recovery"] == data("products", "recover_share") * collected)
    require("refurbish a share (10)", sent["refurbishing"] == data("products", "refurbish_share") * collected)
    require("dispose of the rest (11)", sent["disposal"] == disposal_share(problem.network) * collected)


def add_capacities(problem: NetworkProblem) -> None:
    data = problem.data
    flows = problem.flows
    other = problem.other
    is_open: dict[str, Any] = problem.open
    plant_is_open = is_open["plants"][:, None]  # for each product
    recovered = flows["recovery"].sum(axis=0)
    stored = other["plant_stock"].sum(axis=1)
    # Stock lets one period handle the whole horizon's units.
    most = (data("demand", "demand") * (1 + data("demand", "return_rate"))).sum()

    problem.limit(
        "capacity to supply (12)",
        used=flows["supply"].sum(axis=1),
        available=data("suppliers", "capacity"),
        axes=("suppliers", "material", "period"),
        data=("suppliers", "capacity"),
        load=most,
    )
    problem.limit(
        "capacity to make (13)",
        used=other["new_units"] + recovered,
        available=data("plant_capacity", "make_capacity") * plant_is_open + expansion(problem, "plants"),
        axes=("plants", "product", "period"),
        data=("plant_capacity", "make_capacity"),
        load=most,
    )
    problem.limit(
        "capacity to store (14)",
        used=stored,
        available=data("plants", "storage_capacity") * is_open["plants"],
        axes=("plants", "period"),
        data=("plants", "storage_capacity"),
        load=most,
    )
    problem.limit(
        "capacity to distribute (15)",
        used=flows["delivery"].sum(axis=1).sum(axis=1) + other["distribution_stock"].sum(axis=1),
        available=data("distribution", "capacity") * is_open["distribution"] + expansion(problem, "distribution"),
        axes=("distribution", "period"),
        data=("distribution", "capacity"),
        load=most,
    )
    problem.limit(
        "capacity to collect (16)",
        used=flows["return"].sum(axis=0).sum(axis=1),
        available=data("collection", "capacity") * is_open["collection"] + expansion(problem, "collection"),
        axes=("collection", "period"),
        data=("collection", "capacity"),
        load=most,
    )
    problem.limit(
        "capacity to dispose (17)",
        used=flows["disposal"].sum(axis=0).sum(axis=1),
        available=data("disposal", "capacity") * is_open["disposal"] + expansion(problem, "disposal"),
        axes=("disposal", "period"),
        data=("disposal", "capacity"),
        load=most,
    )
    problem.limit(
        "capacity to refurbish (18)",
        used=flows["refurbishing"].sum(axis=0),
        available=data("refurbishing", "capacity"),
        axes=("suppliers", "product", "period"),
        data=("refurbishing", "capacity"),
        load=most,
    )
    problem.limit(
        "capacity to recover (19)",
        used=recovered,
        available=data("plant_capacity", "recover_capacity") * plant_is_open,
        axes=("plants", "product", "period"),
        data=("plant_capacity", "recover_capacity"),
        load=most,
    )
    # This never binds at an open plant, and so leaves the storage capacity's whole marginal value to the row above.
    room = np.maximum(2 * data("plants", "storage_capacity")[:, :-1], most)
    problem.switch("close only when empty (14)", stored[:, :-1], room * is_open["plants"][:, 1:], load=most)

    problem.surplus += [flows["supply"], flows["shipment"]]
    problem.surplus += [other["new_units"], other["plant_stock"], other["distribution_stock"]]


def expansion(problem: NetworkProblem, role: str) -> Any:
    """Σ over levels of the capacity that a level adds × whether the site stands at it."""
    network = problem.network
    expanded: Any = problem.other[f"{role}_expanded"]
    if role == "plants":  # whose capacity is by product
        capacity = problem.data("plant_expansion_capacity", "capacity")
        expanded = expanded[:, :, None]
    else:
        capacity = problem.data(EXPANSIONS[role], "capacity")
    return sum(capacity[:, level] * expanded[:, level] for level in range(len(network.sets["level"])))


def add_expansion_rules(problem: NetworkProblem) -> None:
    if not problem.network.sets["level"]:
        return
    for role in EXPANSIONS:
        expanded = problem.other[f"{role}_expanded"]
        problem.require(f"expand open {role} to one level (20-23, 28-31)", expanded.sum(axis=1) <= problem.open[role])
        problem.require(f"keep {role} expanded (24-27)", expanded[:, :, :-1] <= expanded[:, :, 1:])


def reward_both(problem: NetworkProblem, form: str, name: str, reward: np.ndarray, x: Any, y: Any) -> Any:
    """Σ reward × x × y, for arrays of binaries x and y."""
    at = np.nonzero(reward)
    if not at[0].size:
        return 0
    reward = reward[at]
    x = x[at]
    y = y[at]
    if form == "quadratic":
        return (reward * x) @ y
    problem.loose.add("profit")
    both: Any = problem.model.addMVar(reward.shape, ub=1, vtype="B" if form == "paper" else "C")
    if form == "paper":
        problem.require(f"{name} (35-37)", 2 * both <= x + y)
    else:
        problem.require(f"{name}: the first", both <= x)
        problem.require(f"{name}: the second", both <= y)
    # A reward lifts `both` as far as those rows allow. A penalty would leave it at 0.
    penalty = reward < 0
    if penalty.any():
        problem.require(f"{name}: a penalty", both[penalty] >= x[penalty] + y[penalty] - 1)
    return reward @ both


def site_costs(problem: NetworkProblem, form: str, role: str, discount: np.ndarray) -> Any:
    """With x open now and x' before: fixed x (1 - x') + closing x' (1 - x) + operating x, multiplied out."""
    data = problem.network.array
    is_open = problem.open[role]
    opening = discount * data(role, "fixed_cost")
    closing = discount * data(role, "closing_cost")
    running = discount * data(role, "operating_cost")
    at_start = data(role, "initially_open")[:, 0]
    now = is_open[:, 1:]
    before = is_open[:, :-1]
    cost = (
        dot(opening + running, is_open)
        + closing[:, 0] @ at_start
        + dot(closing[:, 1:], before)
        - dot((opening + closing)[:, 0] * at_start, is_open[:, 0])
        - reward_both(problem, form, f"{role} stay open", (opening + closing)[:, 1:], now, before)
    )
    if problem.network.sets["level"]:
        expanded = problem.other[f"{role}_expanded"]
        price = discount * data(EXPANSIONS[role], "fixed_cost")
        cost = cost + dot(price, expanded) - dot(price[:, :, 1:], expanded[:, :, :-1])
    return cost


def hybrid_savings(problem: NetworkProblem, form: str, discount: np.ndarray) -> Any:
    network = problem.network
    collection = {site: n for n, site in enumerate(network.sets["collection"])}
    twin: Any = np.array([collection.get(site, -1) for site in network.sets["distribution"]])
    saving = network.settings["use_hybrids"] * discount * network.array("hybrids", "saving")
    saving = np.where(twin[:, None] >= 0, saving, 0.0)
    return reward_both(problem, form, "hybrid", saving, problem.open["distribution"], problem.open["collection"][twin])


def add_profit(problem: NetworkProblem, form: str) -> None:
    network = problem.network
    data = problem.network.array
    along = problem.network.along
    other = problem.other
    discount = (1 + network.settings["interest_rate"]) ** -np.arange(len(network.sets["period"]), dtype=float)
    handling: dict[str, Any] = {
        "supply": along("supply", "suppliers", "unit_cost"),
        "shipment": 0,
        "delivery": -along("delivery", "demand", "price"),
        "return": along("return", "collection", "unit_cost"),
        "recovery": data("production", "make_cost") + data("production", "recover_cost"),
        "refurbishing": data("products", "refurbish_cost"),
        "disposal": data("products", "disposal_cost"),
    }
    problem.maximise(  # (1)-(3)
        "profit",
        hybrid_savings(problem, form, discount)
        - sum(site_costs(problem, form, role, discount) for role in problem.open)
        - sum(dot(discount * (network.lane_cost(leg) + handling[leg]), flow) for leg, flow in problem.flows.items())
        - dot(discount * data("production", "make_cost"), other["new_units"])
        - dot(discount * data("production", "holding_cost"), other["plant_stock"])
        - dot(discount * data("distribution_costs", "holding_cost"), other["distribution_stock"]),
    )
