"""The formulation of `green`. Numbers in brackets are the paper's equations.

A flow has the axes (from, to, product).
"""

from ...formulation import NetworkProblem, dot
from .tables import recovery_ratio


def formulate(problem: NetworkProblem) -> None:
    add_balances(problem)
    add_capacities(problem)
    add_objectives(problem)


def add_balances(problem: NetworkProblem) -> None:
    data = problem.network.array
    flows = problem.flows
    demand = data("demand", "demand")
    returns = data("demand", "returns")
    disposal_share = data("products", "disposal_share")

    made = flows["delivery"].sum(axis=1)
    delivered = flows["delivery"].sum(axis=0)
    given_back = flows["return"].sum(axis=1)
    collected = flows["return"].sum(axis=0)
    recovered = flows["recovery"].sum(axis=0)
    by_market = "customers", "product"

    problem.require("meet demand (1)", delivered >= demand, by_market, ("demand", "demand"))
    problem.require("collect all returns (2)", given_back == returns, by_market, ("demand", "returns"))
    problem.require("dispose of a share (3)", flows["disposal"].sum(axis=1) == disposal_share * collected)
    problem.require("recover the rest (4)", flows["recovery"].sum(axis=1) == (1 - disposal_share) * collected)
    problem.require("recover only where made (8)", recovered <= recovery_ratio(returns) * made)
    problem.require("return no more than delivered (9)", given_back <= delivered)


def add_capacities(problem: NetworkProblem) -> None:
    data = problem.data
    flows = problem.flows
    plant_is_open = problem.open["plants"].reshape((-1, 1))
    centre_is_open = problem.open["collection"].reshape((-1, 1))
    most = (data("demand", "demand") + data("demand", "returns")).sum(axis=0)

    problem.limit(
        "capacity to make (5)",
        used=flows["delivery"].sum(axis=1),
        available=data("plant_capacity", "make_capacity") * plant_is_open,
        axes=("plants", "product"),
        data=("plant_capacity", "make_capacity"),
        load=most,
    )
    problem.limit(
        "capacity to recover (6)",
        used=flows["recovery"].sum(axis=0),
        available=data("plant_capacity", "recover_capacity") * plant_is_open,
        axes=("plants", "product"),
        data=("plant_capacity", "recover_capacity"),
        load=most,
    )
    problem.limit(
        "capacity to collect (7)",
        used=flows["return"].sum(axis=0),
        available=data("collection_capacity", "capacity") * centre_is_open,
        axes=("collection", "product"),
        data=("collection_capacity", "capacity"),
        load=most,
    )
    problem.surplus.append(flows["delivery"])


def add_objectives(problem: NetworkProblem) -> None:
    network = problem.network
    data = problem.network.array
    flows = problem.flows
    handling_co2 = network.along("recovery", "collection", "unit_co2")
    co2_per_distance = network.settings["truck_co2"] / network.settings["truck_load"]

    problem.minimise(  # (12)
        "cost",
        sum(dot(data(role, "fixed_cost"), is_open) for role, is_open in problem.open.items())
        + sum(dot(network.lane_cost(leg), flow) for leg, flow in flows.items())
        + dot(data("products", "make_cost"), flows["delivery"])
        - dot(data("products", "recovery_saving"), flows["recovery"])
        + dot(data("products", "disposal_cost"), flows["disposal"]),
    )
    problem.minimise(  # (13)
        "co2",
        sum(dot(data(role, "opening_co2"), is_open) for role, is_open in problem.open.items())
        + sum(dot(co2_per_distance * network.distance(leg)[:, :, None], flow) for leg, flow in flows.items())
        + dot(network.along("delivery", "plants", "unit_co2"), flows["delivery"])
        + dot(handling_co2, flows["recovery"])
        + dot(handling_co2 + network.along("disposal", "disposal", "unit_co2"), flows["disposal"]),
    )
