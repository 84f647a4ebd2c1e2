"""The formulation of `robust`. Numbers in brackets are the paper's equations."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...formulation import NetworkProblem, dot
from ...network import Network
from .algebra import Slack, Sums
from .tables import WHEN, rewards_waste

PLANT = ("plants", "product", *WHEN)
MATERIAL = ("plants", "material", *WHEN)
CUSTOMER = ("customers", "product", *WHEN)
CENTRE = ("collection", "product", *WHEN)


def formulate(problem: NetworkProblem) -> None:
    total = Sums(problem)
    slack = Slack(problem)
    add_capacities(problem, total, slack)
    add_balances(problem, total, slack)
    add_customers(problem, total, slack)
    add_objectives(problem, total, slack)


def add_capacities(problem: NetworkProblem, total: Sums, slack: Slack) -> None:
    data = problem.data
    plant = ("plants", *WHEN)
    centre = ("collection", *WHEN)
    dump = ("disposal", *WHEN)
    most = _most_load(problem.network)

    problem.limit(
        "capacity to hold material (8)",
        used=total("supply", plant) + total("recovery", plant, times=_total_yield(problem.network)),
        available=total.if_open("plants", data("plants", "material_capacity"), plant) + slack(plant),
        axes=plant,
        data=("plants", "material_capacity"),
        load=most,
    )
    problem.limit(
        "capacity to store (9)",
        used=total("stock", plant),
        available=total.if_open("plants", data("plants", "storage_capacity"), plant) + slack(plant),
        axes=plant,
        data=("plants", "storage_capacity"),
        load=most,
    )
    problem.limit(
        "capacity to make (10)",
        used=total("made", plant) + total("remade", plant),
        available=total.if_open("plants", data("plants", "capacity"), plant) + slack(plant),
        axes=plant,
        data=("plants", "capacity"),
        load=most,
    )
    problem.limit(
        "capacity to collect (11)",
        used=total("return", centre),
        available=total.if_open("collection", data("collection", "capacity"), centre) + slack(centre),
        axes=centre,
        data=("collection", "capacity"),
        load=most,
    )
    problem.limit(
        "capacity to dispose (12)",
        used=total("disposal", dump),
        available=total.if_open("disposal", data("disposal", "capacity"), dump) + slack(dump),
        axes=dump,
        data=("disposal", "capacity"),
        load=most,
    )

    problem.surplus += [problem.flows["supply"], problem.flows["delivery"]]
    problem.surplus += [problem.other["made"], problem.other["remade"], problem.other["stock"]]
    if slack.everywhere:  # then returns can be made up
        problem.surplus += [problem.flows["return"], problem.flows["recovery"], problem.flows["disposal"]]


def add_balances(problem: NetworkProblem, total: Sums, slack: Slack) -> None:
    recoverable = 1 - problem.network.along("return", "products", "disposal_share")
    collected = total("return", CENTRE)
    recovered = total("recovery", CENTRE)
    disposed = total("disposal", CENTRE)
    bought = total("supply", MATERIAL)
    won = total("recovery", MATERIAL, times=("materials", "yield"))
    for_making = total("made", MATERIAL, times=("materials", "use"))
    for_remaking = total("remade", MATERIAL, times=("materials", "use"))
    at_hand = total.opening_stock() + total("made", PLANT) + total("remade", PLANT)
    shipped = total("delivery", PLANT)
    stock = total("stock", PLANT)
    require = problem.require

    require("recover a share (13)", recovered <= total("return", CENTRE, recoverable) + slack(CENTRE), CENTRE)
    require("pass on all returns (14)", recovered + disposed == collected + slack.either_way(CENTRE), CENTRE)
    if slack.everywhere:  # otherwise it follows from (18)
        require("ship what is at hand (15)", shipped <= at_hand + slack(PLANT), PLANT)
    require("make from bought material (16)", for_making <= bought + slack(MATERIAL), MATERIAL)
    require("remake from recovered material (17)", for_remaking <= won + slack(MATERIAL), MATERIAL)
    require("carry stock (18)", stock == at_hand - shipped + slack.either_way(PLANT), PLANT)


def add_customers(problem: NetworkProblem, total: Sums, slack: Slack) -> None:
    network = problem.network
    require = problem.require
    demand = network.array("demand", "demand").ravel()
    returns = network.array("demand", "returns").ravel()
    delivered = total("delivery", CUSTOMER)
    shortage = total("shortage", CUSTOMER)
    collected = total("return", CUSTOMER)
    unserved = slack(CUSTOMER, uncertain=True)
    uncollected = slack(CUSTOMER, uncertain=True)
    made_up = slack(CUSTOMER)
    may_go_short = (1 - network.settings["service_level"]) * demand

    require("meet demand (19)", delivered + shortage + unserved >= demand, CUSTOMER, ("demand", "demand"))
    require("keep the service level (20)", shortage <= may_go_short + slack(CUSTOMER), CUSTOMER)
    require("collect all returns (21)", collected + uncollected - made_up == returns, CUSTOMER, ("demand", "returns"))

    _forbid_where_infinite(problem, problem.other["shortage"], network.array("demand", "shortage_cost"))
    _forbid_where_infinite(problem, problem.flows["supply"], network.along("supply", "supply", "unit_cost"))


def add_objectives(problem: NetworkProblem, total: Sums, slack: Slack) -> None:
    network = problem.network
    settings = problem.network.settings
    fixed_costs = sum(dot(network.array(role, "fixed_cost"), is_open) for role, is_open in problem.open.items())
    cost = fixed_costs + risk(problem, total, "cost", "(26)")
    co2 = risk(problem, total, "co2", "(27)")
    if slack.allowed:
        cost += settings["violation_penalty"] * slack.expected()
        co2 += settings["violation_co2"] * slack.expected()
        problem.loose |= {"cost", "co2"}
    problem.rewards_waste |= {name for name in ("cost", "co2") if slack.everywhere or rewards_waste(network, name)}
    problem.minimise("cost", cost)  # (24)
    problem.minimise("co2", co2)  # (25)


def risk(problem: NetworkProblem, total: Sums, objective: str, equation: str) -> Any:
    """R: the mean over scenarios of the running cost or CO2, with its spread or its tail."""
    network = problem.network
    model = problem.model
    scenario = ("scenario",)
    probability = network.array("scenarios", "probability")
    rates = unit_rates(network)[objective]
    weight = network.settings[f"{objective}_risk"]
    level = network.settings["cvar_level"]
    if weight == 0 or len(probability) == 1:
        variables = problem.flows | problem.other
        return sum(dot(probability * rate, variables[name]) for name, rate in rates.items())

    problem.loose.add(objective)
    outcome = model.addMVar(len(probability), lb=-np.inf)
    beyond = model.addMVar(len(probability))
    running = sum(total(name, scenario, times=rate) for name, rate in rates.items())
    problem.require(f"{objective} of each scenario {equation}", outcome == running, scenario)
    mean = probability @ outcome
    mark = model.addMVar(1, lb=-np.inf)
    if level > 0:  # CVaR, after Rockafellar and Uryasev: the best mark is the value at risk
        problem.require(f"{objective} above the value at risk", beyond >= outcome - mark, scenario)
        return (1 - weight) * mean + weight * (mark.sum() + probability @ beyond / (1 - level))
    problem.require(f"mean {objective}", mark == mean)
    problem.require(f"{objective} below the mean (5)", beyond >= mark - outcome, scenario)
    return mean + 2 * weight * (probability @ beyond)


def unit_rates(network: Network) -> dict[str, dict[str, np.ndarray]]:
    """What a unit of each flow and decision adds to its scenario's running cost (26) and CO2 (27).

    Each array broadcasts against its variables, whose last two axes are period and scenario.
    """
    data = network.array
    legs = [leg.name for leg in network.schema.legs]
    cost = {leg: network.lane_cost(leg) for leg in legs}
    cost["supply"] = cost["supply"] + _finite(network.along("supply", "supply", "unit_cost"))
    cost["shortage"] = _finite(data("demand", "shortage_cost"))
    cost["made"] = data("production", "make_cost", PLANT)
    cost["remade"] = data("production", "remake_cost", PLANT)
    cost["stock"] = data("production", "holding_cost", PLANT)
    cost = {name: rate * data("periods", "price_index", WHEN) for name, rate in cost.items()}

    co2 = {"made": data("production", "make_co2", PLANT), "remade": data("production", "remake_co2", PLANT)}
    for leg in legs:
        rate = network.along(leg, "transport", "co2_rate")
        co2[leg] = rate * np.expand_dims(network.distance(leg), tuple(range(2, rate.ndim)))
    return {"cost": cost, "co2": co2}


def _forbid_where_infinite(problem: NetworkProblem, variables: Any, price: np.ndarray) -> None:
    if np.isinf(price).any():
        problem.model.update()
        variables.setAttr("UB", np.where(np.isinf(price), 0.0, variables.UB))


def _finite(price: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(price), price, 0.0)


def _total_yield(network: Network) -> np.ndarray:
    return network.array("materials", "yield").sum(axis=0)[:, None, None, None]


def _most_load(network: Network) -> float:
    """More than any site has use for: all the demand and returns of a scenario, as products or as material."""
    data = network.array
    units = (data("demand", "demand") + data("demand", "returns")).sum(axis=(0, 1, 2)).max()
    material_per_unit = (data("materials", "use") + data("materials", "yield")).sum(axis=0).max()
    return float(units * max(1.0, material_per_unit))
