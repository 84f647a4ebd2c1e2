"""The tables of `robust`."""

import math
from collections.abc import Iterator

from ...network import Network
from ...network.schema import Column, Decision, Goal, Leg, Objection, Role, Schema, Table, Work, capacity

WHEN = ("period", "scenario")  # the last two axes of every flow and decision
CARRIED = ("product", "vehicle", *WHEN)
FIXED_COST = Column("fixed_cost", "Cost of opening the site", "money")
SAFE_RISK = 0.5  # up to this weight of the mean absolute deviation, a dearer scenario never helps


def rewards_waste(network: Network, objective: str) -> bool:
    """Whether making a good scenario worse can improve an objective."""
    settings = network.settings
    return (
        settings[f"{objective}_risk"] > SAFE_RISK and settings["cvar_level"] == 0 and len(network.sets["scenario"]) > 1
    )


def check(network: Network) -> Iterator[Objection]:
    settings = network.settings
    if settings["cvar_level"] >= 1:
        yield Objection("settings", "cvar_level must be below 1", "cvar_level")
    for risk in ("cost_risk", "co2_risk"):
        if settings["cvar_level"] > 0 and settings[risk] > 1:
            cause = f"with a cvar_level above 0, {risk} is the weight of CVaR against the mean, so it is at most 1"
            yield Objection("settings", cause, risk)
    if math.isfinite(settings["violation_penalty"]) and math.isnan(settings["violation_co2"]):
        cause = (
            "a finite violation_penalty needs the setting violation_co2 too: the CO2 charged for a unit of violation. "
            "At 0, the least CO2 comes from doing nothing"
        )
        yield Objection("settings", cause, "violation_penalty")


def _work(network: Network) -> Work:
    data = network.array
    return Work(delivers=bool(data("demand", "demand").any()), collects=bool(data("demand", "returns").any()))


SCHEMA = Schema(
    name="robust",
    title="Cost against CO2, over periods and scenarios",
    goals=(Goal("cost", "min", "Cost", "money"), Goal("co2", "min", "CO2", "CO2")),
    roles=(
        Role("suppliers", "Suppliers"),
        Role("plants", "Plants", opens=()),
        Role("customers", "Customers"),
        Role("collection", "Collection centres", opens=()),
        Role("disposal", "Disposal sites", opens=()),
    ),
    legs=(
        Leg("supply", "suppliers", "plants", ("material", "quality", "vehicle", *WHEN)),
        Leg("delivery", "plants", "customers", CARRIED),
        Leg("return", "customers", "collection", CARRIED, reverse=True),
        Leg("recovery", "collection", "plants", CARRIED, reverse=True),
        Leg("disposal", "collection", "disposal", CARRIED, reverse=True),
    ),
    decisions=(
        Decision("made", "Units made from bought material", ("plants", "product", *WHEN)),
        Decision("remade", "Units made from recovered material", ("plants", "product", *WHEN)),
        Decision("stock", "Units held at the end of a period", ("plants", "product", *WHEN)),
        Decision("shortage", "Demand that goes unmet, at its shortage cost", ("customers", "product", *WHEN)),
    ),
    tables=(
        Table(
            "periods",
            "The periods, in order; without it there is one",
            ("period",),
            (Column("price_index", "Multiplies every running cost of the period", "factor", default=1),),
            defines=("period",),
            if_absent=("1",),
        ),
        Table(
            "scenarios",
            "The scenarios; without it there is one, which is the deterministic model",
            ("scenario",),
            (Column("probability", "How likely it is; they sum to 1", "share", high=1),),
            defines=("scenario",),
            if_absent=("base",),
            sums_to_one="probability",
        ),
        Table(
            "products",
            "The products",
            ("product",),
            (Column("disposal_share", "Least share of returns that goes to disposal", "share", default=0, high=1),),
            defines=("product",),
        ),
        Table(
            "materials",
            "What each product is made of",
            ("material", "product"),
            (
                Column("use", "Material needed for a unit that is made or remade", "material/unit", default=0),
                Column("yield", "Material won from a unit that is recovered", "material/unit", default=0),
            ),
            defines=("material",),
        ),
        Table(
            "supply",
            "The suppliers and what they offer",
            ("suppliers", "material", "quality", "period"),
            (Column("unit_cost", "Price; inf if not on offer", "money/material", default=math.inf, infinite=True),),
            defines=("suppliers", "quality"),
        ),
        Table(
            "plants",
            "Candidate plants, which make, remake and store products",
            ("plants",),
            (
                FIXED_COST,
                capacity("capacity", "Most that it can make and remake in a period"),
                capacity("storage_capacity", "Most stock that it can hold"),
                capacity("material_capacity", "Most material, bought and recovered, in a period", "material"),
            ),
            defines=("plants",),
        ),
        Table(
            "production",
            "What making and storing cost",
            ("plants", "product", "period"),
            (
                Column("make_cost", "Cost of making a unit from bought material", "money/unit", default=0),
                Column("remake_cost", "Cost of making a unit from recovered material", "money/unit", default=0),
                Column("holding_cost", "Cost of a unit in stock at the end of a period", "money/unit", default=0),
                Column("make_co2", "CO2 of making a unit", "CO2/unit", default=0),
                Column("remake_co2", "CO2 of remaking a unit", "CO2/unit", default=0),
            ),
        ),
        Table(
            "collection",
            "Candidate collection centres",
            ("collection",),
            (FIXED_COST, capacity("capacity", "Most returns that it can take in a period")),
            defines=("collection",),
        ),
        Table(
            "disposal",
            "Candidate disposal sites",
            ("disposal",),
            (FIXED_COST, capacity("capacity", "Most waste that it can take in a period")),
            defines=("disposal",),
        ),
        Table(
            "demand",
            "The customers",
            ("customers", "product", *WHEN),
            (
                Column("demand", "Units wanted", "units", default=0),
                Column("returns", "Units that must be collected", "units", default=0),
                Column(
                    "shortage_cost",
                    "Cost of a unit not delivered; inf forbids a shortage",
                    "money/unit",
                    default=math.inf,
                    infinite=True,
                ),
            ),
            defines=("customers",),
        ),
        Table(
            "transport",
            "The vehicles and their rates",
            ("leg", "vehicle", "period"),
            (
                Column("rate", "Cost of carrying a unit one unit of distance", "money/unit/distance"),
                Column("co2_rate", "CO2 of carrying a unit one unit of distance", "CO2/unit/distance", default=0),
            ),
            defines=("vehicle",),
        ),
    ),
    settings=(
        Column("cost_risk", "Weight of the spread of cost over scenarios, or of its CVaR", default=0),
        Column("co2_risk", "Weight of the spread of CO2 over scenarios, or of its CVaR", default=0),
        Column("cvar_level", "Above 0, risk is the mean of the worst 1 - cvar_level", "share", default=0, high=1),
        Column("service_level", "Least share of each demand that must be delivered", "share", default=0, high=1),
        Column(
            "violation_penalty",
            "Cost of a unit of unserved demand or uncollected returns; inf forbids them",
            "money/unit",
            default=math.inf,
            infinite=True,
        ),
        Column("violation_co2", "CO2 charged for such a unit; needed with a penalty", "CO2/unit", default=math.nan),
        Column("violate_all", "1 lets every rule be broken at the penalty, as printed", default=0, high=1, whole=True),
    ),
    check=check,
    work=_work,
)
