"""The formulation of `sustainable`. Numbers in brackets are the paper's equations.

A flow has the axes (from, to, scenario) or, to and from a plant, (from, to, technology, scenario).
"""

from typing import Any

import numpy as np
from scipy import sparse

from ...formulation import NetworkProblem, dot
from ...network import Network
from .tables import CANDIDATES, LEGS, vehicles_of

# The leg on which a role's throughput is counted, and the axis of the sites at its other end.
THROUGHPUT = {
    "plants": ("shipment", 1),
    "distribution": ("delivery", 1),
    "collection": ("return", 0),
    "remanufacturing": ("remanufacture", 0),
    "recycling": ("recycle", 0),
    "disposal": ("disposal", 0),
}
# The sender's price is paid, except that these earn it. Distribution centres have none.
EARNERS = ("remanufacturing", "recycling", "disposal")


def formulate(problem: NetworkProblem) -> None:
    add_balances(problem)
    add_sites(problem)
    add_vehicles(problem)
    add_objectives(problem)


def add_balances(problem: NetworkProblem) -> None:
    data = problem.network.array
    settings = problem.network.settings
    sent = {leg: flow.sum(axis=1) for leg, flow in problem.flows.items()}
    received = {leg: flow.sum(axis=0) for leg, flow in problem.flows.items()}
    demand = data("demand", "demand")
    by_customer = ("customers", "scenario")
    returns = data("demand", "return_rate") * demand
    kept = 1 - data("technologies", "waste")[:, None]
    share = return_shares(problem.network)
    collected = received["return"]
    distributed = received["shipment"].sum(axis=1) + received["remanufactured"]

    problem.require("make from input (15)", kept * (received["supply"] + received["recycled"]) == sent["shipment"])
    problem.require("distribute (15)", distributed == sent["delivery"])
    problem.require("meet demand (16)", received["delivery"] == demand, by_customer, ("demand", "demand"))
    problem.require("collect returns (17)", sent["return"] == returns, by_customer, ("demand", "return_rate"))
    problem.require("remanufacture share (18)", sent["remanufacture"] == share["remanufacture"] * collected)
    problem.require("recycle share (18)", sent["recycle"] == share["recycle"] * collected)
    problem.require("disposal share (18)", sent["disposal"] == share["disposal"] * collected)
    problem.require("send on remanufactured (18)", sent["remanufactured"] == received["remanufacture"])
    problem.require("send on recycled (18)", sent["recycled"].sum(axis=1) == received["recycle"])
    problem.require("send on salvage (18)", sent["salvage"] == settings["salvage_share"] * received["disposal"])


def add_sites(problem: NetworkProblem) -> None:
    flows = problem.flows
    most = most_goods(problem.network)

    problem.limit(
        "supplier capacity (19)",
        used=flows["supply"].sum(axis=1).sum(axis=1),
        available=problem.network.array("suppliers", "capacity")[:, None],
        axes=("suppliers", "scenario"),
        data=("suppliers", "capacity"),
    )
    problem.require("one technology (46)", problem.open["plants"].sum(axis=1) <= 1)

    problem.limit(
        "plants capacity (20-25)",
        used=flows["shipment"].sum(axis=1),
        available=open_capacity(problem, "plants"),
        axes=("plants", "technology", "scenario"),
        data=("plants", "capacity"),
        load=most,
    )
    limit_count(problem, "plants")

    problem.limit(
        "distribution capacity (20-25)",
        used=flows["delivery"].sum(axis=1),
        available=open_capacity(problem, "distribution"),
        axes=("distribution", "scenario"),
        data=("distribution", "capacity"),
        load=most,
    )
    limit_count(problem, "distribution")

    problem.limit(
        "collection capacity (20-25)",
        used=flows["return"].sum(axis=0),
        available=open_capacity(problem, "collection"),
        axes=("collection", "scenario"),
        data=("collection", "capacity"),
        load=most,
    )
    limit_count(problem, "collection")

    problem.limit(
        "remanufacturing capacity (20-25)",
        used=flows["remanufacture"].sum(axis=0),
        available=open_capacity(problem, "remanufacturing"),
        axes=("remanufacturing", "scenario"),
        data=("remanufacturing", "capacity"),
        load=most,
    )
    limit_count(problem, "remanufacturing")

    problem.limit(
        "recycling capacity (20-25)",
        used=flows["recycle"].sum(axis=0),
        available=open_capacity(problem, "recycling"),
        axes=("recycling", "scenario"),
        data=("recycling", "capacity"),
        load=most,
    )
    limit_count(problem, "recycling")

    problem.limit(
        "disposal capacity (20-25)",
        used=flows["disposal"].sum(axis=0),
        available=open_capacity(problem, "disposal"),
        axes=("disposal", "scenario"),
        data=("disposal", "capacity"),
        load=most,
    )
    limit_count(problem, "disposal")


def open_capacity(problem: NetworkProblem, role: str) -> Any:
    """Each site's capacity if it is open, in any scenario."""
    is_open = problem.open[role]
    return problem.data(role, "capacity")[..., None] * is_open.reshape((*is_open.shape, 1))


def limit_count(problem: NetworkProblem, role: str) -> None:
    network = problem.network
    problem.limit(
        f"most {role} (47-52)",
        used=problem.open[role].sum(),
        available=min(network.settings[f"max_{role}"], len(network.sets[role])),
        axes=(),
        data=("settings", f"max_{role}"),
    )


def add_vehicles(problem: NetworkProblem) -> None:
    """The paper writes these two rules out for each of the ten legs."""
    network = problem.network
    holds = problem.data("vehicles", "capacity")
    scenarios = len(network.sets["scenario"])
    for leg in LEGS:
        flow = problem.flows[leg.name]
        vehicle = problem.other[vehicles_of(leg.name)]
        vehicle.setAttr("UB", np.broadcast_to(network.is_open(leg)[:, :, None], vehicle.shape).astype(float))
        technologies = flow.shape[2] if "technology" in leg.axes else 1
        load = on_each_lane(np.tile(np.eye(scenarios), technologies), flow)
        room = on_each_lane(np.tile(holds, (scenarios, 1)), vehicle)
        vehicles = on_each_lane(np.ones((1, len(holds))), vehicle)

        problem.limit(
            f"{leg.name} vehicle capacity (26-35)",
            used=load,
            available=room,
            axes=(leg.source, leg.target, "scenario"),
            data=("vehicles", "capacity"),
            load=most_goods(network),
        )
        problem.require(f"one {leg.name} vehicle (36-45)", vehicles <= 1)


def add_objectives(problem: NetworkProblem) -> None:
    network = problem.network
    data = problem.network.array
    settings = problem.network.settings
    probability = data("scenarios", "probability")
    vehicles = {leg: problem.other[vehicles_of(leg.name)] for leg in LEGS}

    def opening(column: str) -> Any:
        return sum(dot(data(role, column), problem.open[role]) for role in CANDIDATES)

    def handling(column: str, weight: Any = 1.0, of_capacity: bool = False) -> Any:
        """The expected sum of a column times each site's throughput, or times the share of its capacity in use."""
        total = 0
        for role, (leg, _) in THROUGHPUT.items():
            capacity = network.along(leg, role, "capacity") if of_capacity else np.ones(1)
            value = network.along(leg, role, column) / np.where(capacity > 0, capacity, np.inf)
            total += dot(value * weight * probability, problem.flows[leg])
        return total

    trade = sum(
        dot(sender_price(network, leg.name) * data("scenarios", "price_factor") * probability, problem.flows[leg.name])
        for leg in LEGS
    )
    freight = sum(dot(network.lane_cost(leg), vehicle) for leg, vehicle in vehicles.items())
    processing = handling("unit_cost", data("scenarios", "cost_factor"))
    problem.minimise("cost", opening("fixed_cost") + freight + processing + trade)  # (1)-(5)

    impact_rate = data("vehicles", "impact_rate")
    exhaust = sum(dot(network.distance(leg)[:, :, None] * impact_rate, vehicle) for leg, vehicle in vehicles.items())
    uncollected = ((1 - data("demand", "return_rate")) * data("demand", "demand") * probability).sum()
    problem.minimise(  # (6)-(10)
        "environment",
        opening("opening_impact") + exhaust + handling("unit_impact") + settings["uncollected_impact"] * uncollected,
    )

    jobs = opening("fixed_jobs") + handling("variable_jobs", of_capacity=True)
    lost_days = opening("fixed_lost_days") + handling("variable_lost_days", of_capacity=True)
    problem.maximise("social", settings["job_weight"] * jobs - settings["lost_day_weight"] * lost_days)  # (11)-(14)


def return_shares(network: Network) -> dict[str, float]:
    """The share of what is collected that goes on along each leg."""
    remanufacture = network.settings["remanufacture_share"]
    recycle = network.settings["recycle_share"]
    return {"remanufacture": remanufacture, "recycle": recycle, "disposal": max(1 - (remanufacture + recycle), 0)}


def sender_price(network: Network, leg: str) -> np.ndarray:
    """What a unit on a leg costs to buy, or less what it earns."""
    sender = network.schema.leg(leg).source
    if sender == "distribution":
        return np.zeros(1)
    price = network.along(leg, "demand" if sender == "customers" else sender, "price")
    return -price if sender in EARNERS else price


def most_goods(network: Network) -> float:
    """No site or lane ever handles more than the input that the heaviest scenario's demand needs."""
    demand = network.array("demand", "demand").sum(axis=0).max()
    waste = network.array("technologies", "waste").max()
    return float(demand / (1 - waste))


def on_each_lane(matrix: np.ndarray, variables: Any) -> Any:
    """matrix × each lane's own variables, lane after lane. Broadcasting half a million variables is far slower."""
    lanes = variables.shape[0] * variables.shape[1]
    return sparse.kron(sparse.eye(lanes), sparse.csr_matrix(matrix), format="csr") @ variables.reshape(-1)
