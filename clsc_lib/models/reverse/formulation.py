"""The formulation of `reverse`. Numbers in brackets are the paper's equations.

A flow has the axes (from, to, product or part, scenario), and an opening (site, level).
"""

from typing import Any

import gurobipy as gp
import numpy as np

from ...formulation import NetworkProblem, dot
from ...formulation.sums import positions, weighted_sums
from ...network import Network
from .tables import PARTS, PRODUCTS


def formulate(problem: NetworkProblem) -> None:
    add_product_balances(problem)
    add_part_balances(problem)
    add_centres(problem)
    add_objectives(problem)


def add_product_balances(problem: NetworkProblem) -> None:
    data = problem.network.array
    flows = problem.flows
    returns = data("demand", "return_share") * data("demand", "demand")
    recycle_share = data("scenarios", "recycle_share")
    collected = flows["return"].sum(axis=0)
    by_customer = ("customers", *PRODUCTS)

    problem.require("collect returns (3)", flows["return"].sum(axis=1) == returns, by_customer, ("demand", "demand"))
    problem.require("recycle a share (12)", flows["recycling"].sum(axis=1) == recycle_share * collected)
    problem.require("repair the rest (13)", flows["repair"].sum(axis=1) == (1 - recycle_share) * collected)
    problem.require("resell what is repaired (14)", flows["resale"].sum(axis=1) == flows["repair"].sum(axis=0))


def add_part_balances(problem: NetworkProblem) -> None:
    data = problem.network.array
    flows = problem.flows
    recovered = data("bill_of_materials", "recovered")
    needed = data("bill_of_materials", "needed")
    demand = data("parts", "demand")
    # A variable for each total keeps the bill of materials from being written out on every lane.
    dismantled = total(problem, "dismantled", flows["recycling"].sum(axis=0))
    made = total(problem, "made", flows["delivery"].sum(axis=1), most=np.where(needed.any(axis=1), np.inf, 0))
    parts = in_parts(recovered, dismantled)
    scrapped = flows["disposal"].sum(axis=1)
    sent = flows["recovery"].sum(axis=1) + flows["part_sale"].sum(axis=1) + scrapped
    bought = flows["supply"].sum(axis=1)
    used = flows["recovery"].sum(axis=0) + flows["supply"].sum(axis=0)

    problem.require("send on every part (10)", sent == parts)
    problem.require("scrap a share (10a)", scrapped >= data("parts", "scrap_share") * parts)
    problem.require("meet demand for parts (11)", used.sum(axis=0) >= demand, PARTS, ("parts", "demand"))
    problem.require("make products of parts (16)", used == in_parts(needed, made))
    problem.limit(
        "capacity to supply (8)",
        used=bought,
        available=data("suppliers", "capacity"),
        axes=("suppliers", *PARTS),
        data=("suppliers", "capacity"),
    )
    problem.limit(
        "capacity to use parts (9)",
        used=used,
        available=data("plants", "capacity"),
        axes=("plants", *PARTS),
        data=("plants", "capacity"),
    )


def add_centres(problem: NetworkProblem) -> None:
    data = problem.data
    flows = problem.flows
    is_open = problem.open
    most = greatest_loads(problem.network)

    problem.limit(
        "collection capacity (4)",
        used=flows["return"].sum(axis=0),
        available=at_chosen_level(data("collection_capacity", "capacity"), is_open["collection"]),
        axes=("collection", *PRODUCTS),
        data=("collection_capacity", "capacity"),
        load=most["collection"],
    )
    problem.require("one collection level (18)", is_open["collection"].sum(axis=1) <= 1)

    problem.limit(
        "repair capacity (6)",
        used=flows["repair"].sum(axis=0),
        available=at_chosen_level(data("repair_capacity", "capacity"), is_open["repair"]),
        axes=("repair", *PRODUCTS),
        data=("repair_capacity", "capacity"),
        load=most["repair"],
    )
    problem.require("one repair level (17)", is_open["repair"].sum(axis=1) <= 1)

    problem.limit(
        "recycling capacity (7)",
        used=flows["recycling"].sum(axis=0),
        available=at_chosen_level(data("recycling_capacity", "capacity"), is_open["recycling"]),
        axes=("recycling", *PRODUCTS),
        data=("recycling_capacity", "capacity"),
        load=most["recycling"],
    )
    problem.require("one recycling level (20)", is_open["recycling"].sum(axis=1) <= 1)

    problem.limit(
        "disposal capacity (5)",
        used=flows["disposal"].sum(axis=0),
        available=at_chosen_level(data("disposal_capacity", "capacity"), is_open["disposal"]),
        axes=("disposal", *PARTS),
        data=("disposal_capacity", "capacity"),
        load=most["disposal"],
    )
    problem.require("one disposal level (19)", is_open["disposal"].sum(axis=1) <= 1)


def add_objectives(problem: NetworkProblem) -> None:
    network = problem.network
    flows = problem.flows
    probability = network.array("scenarios", "probability")
    problem.minimise(  # (1)
        "cost",
        sum(dot(network.array(kind, "fixed_cost"), is_open) for kind, is_open in problem.open.items())
        + sum(dot(probability * cost, flows[leg]) for leg, cost in unit_costs(network).items()),
    )

    times = unit_times(network)
    delay = problem.model.addMVar(len(probability))  # not negative: the max in (2)
    lateness = sum(by_scenario(time, flows[leg]) for leg, time in times.items())
    problem.require("count the delay (2)", delay >= lateness)
    problem.minimise("delay", dot(probability, delay))
    problem.loose.add("delay")


def unit_costs(network: Network) -> dict[str, np.ndarray]:
    """What a unit costs on each lane of each leg: transport and processing, less what it sells for."""
    data = network.array
    processing = {
        "resale": data("products", "repair_cost") - data("products", "repaired_price"),
        "delivery": data("products", "make_cost") - data("products", "made_price"),
        "recovery": data("parts", "recycle_cost"),
        "part_sale": data("parts", "recycle_cost") - data("parts", "price"),
        "disposal": data("parts", "disposal_cost"),
        "supply": data("parts", "purchase_cost"),
    }
    return {leg.name: network.lane_cost(leg) + processing.get(leg.name, 0) for leg in network.schema.legs}


def unit_times(network: Network) -> dict[str, np.ndarray]:
    """What a unit adds to the delay on each lane of the legs that count."""
    data = network.array
    times = {
        leg: network.distance(leg)[:, :, None, None] * data("scenarios", "travel_time")
        for leg in ("return", "repair", "resale")
    }
    times["resale"] = times["resale"] + data("products", "repair_time") - data("products", "allowed_time")
    return times


def greatest_loads(network: Network) -> dict[str, np.ndarray]:
    """All that could reach each kind of centre, by item and scenario. Only disposal may be sent less."""
    data = network.array
    returns = (data("demand", "return_share") * data("demand", "demand")).sum(axis=0)
    recycled = data("scenarios", "recycle_share") * returns
    parts = (data("bill_of_materials", "recovered") * recycled[:, None]).sum(axis=0)
    return {"collection": returns, "repair": returns - recycled, "recycling": recycled, "disposal": parts}


def total(problem: NetworkProblem, name: str, amount: Any, most: Any = np.inf) -> gp.MVar:
    variables = problem.model.addMVar(amount.shape, ub=np.broadcast_to(most, amount.shape))
    problem.require(f"add up what is {name}", variables == amount)
    return variables


def in_parts(bill: np.ndarray, products: gp.MVar) -> Any:
    """Σ over products of bill (product, part, scenario) × products (site, product, scenario)."""
    shape = products.shape[0], *bill.shape[1:]
    return _sums(shape, bill.transpose(1, 2, 0), positions(products).transpose(0, 2, 1)[:, None], products)


def at_chosen_level(capacity: np.ndarray, is_open: gp.MVar) -> Any:
    """Σ over levels of capacity (site, level, item, scenario) × is_open (site, level)."""
    by_level = np.moveaxis(capacity, 1, -1)
    return _sums(by_level.shape[:-1], by_level, positions(is_open)[:, None, None], is_open)


def by_scenario(weights: np.ndarray, flow: gp.MVar) -> Any:
    """Σ weights × flow, in each scenario."""
    return _sums(flow.shape[-1:], weights.T, positions(flow).T, flow)


def _sums(shape: tuple[int, ...], weights: np.ndarray, places: np.ndarray, variables: gp.MVar) -> Any:
    sums = weighted_sums(shape, weights, places, variables)
    return sums[np.arange(sums.size).reshape(shape)]  # an expression has no `reshape`
