"""The tables of `dynamic`. The period is the last axis of every array that has one."""

import math
from collections.abc import Iterator

import numpy as np

from ...network import Network
from ...network.schema import Column, Decision, Goal, Leg, Objection, Role, Schema, Table, Work, capacity

# The roles that open, close and expand, each with its table of expansions. Its decision is ROLE_expanded.
EXPANSIONS = {
    "plants": "plant_expansion",
    "distribution": "distribution_expansion",
    "collection": "collection_expansion",
    "disposal": "disposal_expansion",
}
BY_PRODUCT = "product", "period"


def unit_cost(name: str, meaning: str, low: float = 0.0) -> Column:
    return Column(name, meaning, "money/unit", default=0, low=low)


def candidates(role: str, meaning: str, *columns: Column) -> Table:
    common = (
        Column("fixed_cost", "Cost of each opening; negative for a grant", "money", low=-math.inf),
        Column("closing_cost", "Cost of each closing; negative for a sale", "money", default=0, low=-math.inf),
        Column("operating_cost", "Cost of being open for the period", "money", default=0, low=-math.inf),
        Column("initially_open", "1 if it is open at the start; read from the first period", "", 0, high=1, whole=True),
    )
    return Table(role, meaning, (role, "period"), common + columns, defines=(role,))


def expansions(role: str, meaning: str, *columns: Column) -> Table:
    cost = Column("fixed_cost", "Cost of expanding to this level, paid once", "money", default=0, low=-math.inf)
    return Table(EXPANSIONS[role], meaning, (role, "level", "period"), (cost, *columns))


def check(network: Network) -> Iterator[Objection]:
    products = network.sets["product"]
    periods = network.sets["period"]
    shares = network.array("products", "recover_share") + network.array("products", "refurbish_share")
    by_period = "period" in network["products"]
    for p, t in np.argwhere((shares if by_period else shares[:, :1]) > 1 + 1e-9):
        cause = f"recover_share and refurbish_share sum to {shares[p, t]:.9g}, and together they cannot pass 1"
        at = {"product": products[p]}
        if by_period:
            at["period"] = periods[t]
        yield Objection("products", cause, "refurbish_share", at)
    if "hybrids" in network and "site" in network["hybrids"]:
        for site in network["hybrids"]["site"].unique():
            if site not in network.sets["collection"]:
                cause = "a hybrid must be in both distribution and collection, and collection does not list it"
                yield Objection("hybrids", cause, "site", {"site": site})


ADDED = capacity("capacity", "Capacity that the level adds", default=0)
HOLDING = unit_cost("holding_cost", "Cost of a unit in stock at the end of the period")

TABLES = (
    Table("periods", "The periods, in order", ("period",), defines=("period",)),
    Table("levels", "The sizes of expansion", ("level",), defines=("level",), if_absent=()),
    Table(
        "products",
        "The products, and what becomes of their returns; the rest goes to disposal",
        BY_PRODUCT,
        (
            Column("recover_share", "Share of returns that plants recover", "share", default=0, high=1),
            Column("refurbish_share", "Share of returns that suppliers refurbish", "share", default=0, high=1),
            unit_cost("refurbish_cost", "Cost of refurbishing a unit", low=-math.inf),
            unit_cost("disposal_cost", "Cost of disposing of a unit", low=-math.inf),
        ),
        defines=("product",),
    ),
    Table(
        "materials",
        "The materials",
        ("material", "period"),
        (Column("rate", "Cost of carrying a unit one unit of distance, on the leg supply", "money/unit/distance"),),
        defines=("material",),
    ),
    Table(
        "bill_of_materials",
        "What a new unit is made of",
        ("product", "material"),
        (Column("quantity", "Units of the material in a unit of the product", "units", default=0),),
    ),
    Table(
        "suppliers",
        "The suppliers",
        ("suppliers", "material", "period"),
        (capacity("capacity", "Most that it can supply"), unit_cost("unit_cost", "Price of a unit")),
        defines=("suppliers",),
    ),
    Table(
        "refurbishing",
        "Returns that suppliers take, which then leave the network",
        ("suppliers", *BY_PRODUCT),
        (capacity("capacity", "Most that it can refurbish", default=math.inf),),
    ),
    candidates(
        "plants",
        "Candidate plants, which make and recover products",
        capacity("storage_capacity", "Most stock of all products together", default=0),
    ),
    candidates(
        "distribution",
        "Candidate distribution centres",
        capacity("capacity", "Most deliveries plus closing stock, of all products together"),
    ),
    candidates(
        "collection",
        "Candidate collection centres",
        capacity("capacity", "Most returns of all products together"),
        unit_cost("unit_cost", "Cost of inspecting a unit", low=-math.inf),
    ),
    candidates("disposal", "Candidate disposal sites", capacity("capacity", "Most of all products together")),
    Table(
        "plant_capacity",
        "What an open plant can do",
        ("plants", *BY_PRODUCT),
        (
            capacity("make_capacity", "Most output, new and recovered together"),
            capacity("recover_capacity", "Most that it can recover"),
        ),
    ),
    Table(
        "production",
        "Unit costs at plants",
        ("plants", *BY_PRODUCT),
        (
            unit_cost("make_cost", "Cost of a unit of output, new or recovered"),
            unit_cost("recover_cost", "Further cost of a recovered unit", low=-math.inf),
            HOLDING,
        ),
    ),
    Table("distribution_costs", "Unit costs at distribution centres", ("distribution", *BY_PRODUCT), (HOLDING,)),
    expansions("plants", "The cost of expanding a plant"),
    Table("plant_expansion_capacity", "What a level adds to make_capacity", ("plants", "level", *BY_PRODUCT), (ADDED,)),
    expansions("distribution", "Expansions of distribution centres", ADDED),
    expansions("collection", "Expansions of collection centres", ADDED),
    expansions("disposal", "Expansions of disposal sites", ADDED),
    Table(
        "hybrids",
        "Sites that are in both distribution and collection",
        ("distribution", "period"),
        (Column("saving", "Saving in a period in which it is open in both roles", "money", default=0, low=-math.inf),),
    ),
    Table(
        "demand",
        "The customers",
        ("customers", *BY_PRODUCT),
        (
            Column("demand", "Units that must be delivered", "units", default=0),
            Column("price", "Revenue from a unit", "money/unit", default=0),
            Column("return_rate", "Units that must be collected, for each unit of demand", "share", default=0),
        ),
        defines=("customers",),
    ),
    Table(
        "transport",
        "Freight rates for products",
        ("leg", *BY_PRODUCT),
        (Column("rate", "Cost of carrying a unit one unit of distance", "money/unit/distance"),),
    ),
)


def _work(network: Network) -> Work:
    data = network.array
    returns = data("demand", "demand") * data("demand", "return_rate")
    return Work(delivers=bool(data("demand", "demand").any()), collects=bool(returns.any()))


SCHEMA = Schema(
    name="dynamic",
    title="Opening, closing and expanding over time",
    goals=(Goal("profit", "max", "Discounted profit", "money"),),
    roles=(
        Role("suppliers", "Suppliers"),
        Role("plants", "Plants", opens=("period",)),
        Role("distribution", "Distribution centres", opens=("period",)),
        Role("customers", "Customers"),
        Role("collection", "Collection centres", opens=("period",)),
        Role("disposal", "Disposal sites", opens=("period",)),
    ),
    hybrids=(("distribution", "collection"),),
    legs=(
        Leg("supply", "suppliers", "plants", ("material", "period"), rate=("materials", "rate")),
        Leg("shipment", "plants", "distribution", BY_PRODUCT),
        Leg("delivery", "distribution", "customers", BY_PRODUCT),
        Leg("return", "customers", "collection", BY_PRODUCT, reverse=True),
        Leg("recovery", "collection", "plants", BY_PRODUCT, reverse=True),
        Leg("refurbishing", "collection", "suppliers", BY_PRODUCT, reverse=True),
        Leg("disposal", "collection", "disposal", BY_PRODUCT, reverse=True),
    ),
    decisions=(
        *(
            Decision(f"{role}_expanded", "The level at which a site stands", (role, "level", "period"), binary=True)
            for role in EXPANSIONS
        ),
        Decision("new_units", "Units made from materials", ("plants", *BY_PRODUCT)),
        Decision("plant_stock", "Stock at the end of the period", ("plants", *BY_PRODUCT)),
        Decision("distribution_stock", "Stock at the end of the period", ("distribution", *BY_PRODUCT)),
    ),
    tables=TABLES,
    settings=(
        Column("interest_rate", "Rate at which each later period is discounted; 0.1 is 10%", "share", default=0),
        Column("use_hybrids", "0 drops the saving of hybrids, and nothing else", default=1, high=1, whole=True),
    ),
    check=check,
    work=_work,
)
