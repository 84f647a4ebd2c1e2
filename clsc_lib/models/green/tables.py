"""The tables of `green`."""

import math
from collections.abc import Iterator

import numpy as np

from ...network import Network
from ...network.schema import Column, Goal, Leg, Objection, Role, Schema, Table, Work, capacity

FIXED_COST = Column("fixed_cost", "Cost of opening the site", "money")
OPENING_CO2 = Column("opening_co2", "CO2 of opening the site", "CO2", default=0)
FINE_RATIO = 1e4


def recovery_ratio(returns: np.ndarray) -> np.ndarray:
    """β of (8), by product: how much a plant may recover for each unit that it delivers.

    The paper takes all the returns, so that one unit made lets a plant recover any amount. Where no market returns a
    whole unit, amounts are in thousands or millions, and that β would make of it a rule about shares.
    """
    is_fine = (returns.max(axis=0) > 0) & (returns.max(axis=0) < 1)
    return np.where(is_fine, FINE_RATIO, returns.sum(axis=0))


def doubts(network: Network) -> Iterator[Objection]:
    excess = network.array("demand", "returns") - network.array("demand", "demand")
    if (excess > 0).any():
        market, product = np.argwhere(excess > 0)[0]
        at = {"site": network.sets["customers"][market], "product": network.sets["product"][product]}
        cause = (
            f"{at['site']!r} returns more than it demands. In this model only what is delivered comes back, so the "
            f"plan delivers {excess[excess > 0].sum():,.10g} units in all that nobody ordered. The model general "
            "collects without delivering"
        )
        yield Objection("demand", cause, "returns", at)


def _work(network: Network) -> Work:
    data = network.array
    return Work(delivers=bool(data("demand", "demand").any()), collects=bool(data("demand", "returns").any()))


SCHEMA = Schema(
    name="green",
    title="Cost against CO2, one period",
    goals=(Goal("cost", "min", "Cost", "money"), Goal("co2", "min", "CO2", "CO2")),
    roles=(
        Role("plants", "Plants", opens=()),
        Role("customers", "Markets"),
        Role("collection", "Collection centres", opens=()),
        Role("disposal", "Disposal sites"),
    ),
    legs=(
        Leg("delivery", "plants", "customers", ("product",)),
        Leg("return", "customers", "collection", ("product",), reverse=True),
        Leg("recovery", "collection", "plants", ("product",), reverse=True),
        Leg("disposal", "collection", "disposal", ("product",), reverse=True),
    ),
    tables=(
        Table(
            "products",
            "The products",
            ("product",),
            (
                Column("make_cost", "Cost of making a unit", "money/unit", default=0),
                Column("recovery_saving", "Saving from recovering a unit", "money/unit", default=0, low=-math.inf),
                Column("disposal_cost", "Cost of disposing of a unit", "money/unit", default=0, low=-math.inf),
                Column("disposal_share", "Share of returns that goes to disposal", "share", default=0, high=1),
            ),
            defines=("product",),
        ),
        Table(
            "plants",
            "Candidate plants, which make and recover products",
            ("plants",),
            (FIXED_COST, OPENING_CO2, Column("unit_co2", "CO2 of making a unit", "CO2/unit", default=0)),
            defines=("plants",),
        ),
        Table(
            "plant_capacity",
            "What an open plant can do",
            ("plants", "product"),
            (
                capacity("make_capacity", "Most that it can make"),
                capacity("recover_capacity", "Most that it can recover"),
            ),
        ),
        Table(
            "collection",
            "Candidate collection centres",
            ("collection",),
            (FIXED_COST, OPENING_CO2, Column("unit_co2", "CO2 of handling a unit", "CO2/unit", default=0)),
            defines=("collection",),
        ),
        Table(
            "collection_capacity",
            "What an open collection centre can take",
            ("collection", "product"),
            (capacity("capacity", "Most returns that it can take"),),
        ),
        Table(
            "disposal",
            "Disposal sites, which are always open",
            ("disposal",),
            (Column("unit_co2", "CO2 of disposing of a unit", "CO2/unit", default=0),),
            defines=("disposal",),
        ),
        Table(
            "demand",
            "The markets",
            ("customers", "product"),
            (
                Column("demand", "Units that must be delivered", "units", default=0),
                Column("returns", "Units that must be collected", "units", default=0),
            ),
            defines=("customers",),
        ),
        Table(
            "transport",
            "Freight rates",
            ("leg", "product"),
            (Column("rate", "Cost of carrying a unit one unit of distance", "money/unit/distance"),),
        ),
    ),
    settings=(
        Column("truck_co2", "CO2 of a truck for each unit of distance", "CO2/distance", default=0),
        Column("truck_load", "Units in a truck", "units", default=100),
    ),
    doubts=doubts,
    work=_work,
    check=lambda network: (
        [Objection("settings", "a truck must hold more than 0 units", "truck_load")]
        if network.settings["truck_load"] == 0
        else []
    ),
)
