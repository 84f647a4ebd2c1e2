"""The tables of `reverse`."""

import math

from ...network import Network
from ...network.schema import Column, Goal, Leg, Role, Schema, Table, Work, capacity

# Each kind of centre: the leg that fills it, and what its capacity counts.
CENTRES = {
    "collection": ("return", "product"),
    "repair": ("repair", "product"),
    "recycling": ("recycling", "product"),
    "disposal": ("disposal", "part"),
}
PRODUCTS = ("product", "scenario")
PARTS = ("part", "scenario")
PART_RATE = ("part_transport", "rate")
RATE = Column("rate", "Cost of carrying a unit one unit of distance", "money/unit/distance")


def _centre_tables(kind: str, item: str) -> tuple[Table, Table]:
    return (
        Table(
            kind,
            f"Candidate {kind} centres",
            (kind, "level"),
            (Column("fixed_cost", "Cost of opening the centre at this level", "money"),),
            defines=(kind,),
        ),
        Table(
            f"{kind}_capacity",
            f"What a {kind} centre can take at each level",
            (kind, "level", item, "scenario"),
            (capacity("capacity", f"Most units of the {item} that it can receive"),),
        ),
    )


def _work(network: Network) -> Work:
    data = network.array
    returns = data("demand", "demand") * data("demand", "return_share")
    return Work(delivers=bool(data("parts", "demand").any()), collects=bool(returns.any()))


SCHEMA = Schema(
    name="reverse",
    title="Cost against delay, with scenarios",
    goals=(Goal("cost", "min", "Expected cost", "money"), Goal("delay", "min", "Expected delay", "units*time")),
    roles=(
        Role("customers", "Customers"),
        Role("collection", "Collection centres", opens=("level",)),
        Role("repair", "Repair centres", opens=("level",)),
        Role("recycling", "Recycling centres", opens=("level",)),
        Role("disposal", "Disposal centres", opens=("level",)),
        Role("suppliers", "Suppliers"),
        Role("plants", "Plants"),
        Role("markets", "Second-hand markets"),
        Role("part_markets", "Part markets"),
    ),
    legs=(
        Leg("return", "customers", "collection", PRODUCTS, reverse=True),
        Leg("repair", "collection", "repair", PRODUCTS, reverse=True),
        Leg("recycling", "collection", "recycling", PRODUCTS, reverse=True),
        Leg("resale", "repair", "markets", PRODUCTS, reverse=True),
        Leg("delivery", "plants", "markets", PRODUCTS),
        Leg("recovery", "recycling", "plants", PARTS, PART_RATE, reverse=True),
        Leg("disposal", "recycling", "disposal", PARTS, PART_RATE, reverse=True),
        Leg("part_sale", "recycling", "part_markets", PARTS, PART_RATE, reverse=True),
        Leg("supply", "suppliers", "plants", PARTS, PART_RATE),
    ),
    tables=(
        Table(
            "scenarios",
            "The scenarios. Centres are chosen once, and flows in each scenario",
            ("scenario",),
            (
                Column("probability", "Probability of the scenario", "share", high=1),
                Column("recycle_share", "Share of returns that is recycled; the rest is repaired", "share", high=1),
                Column("travel_time", "Time that a product takes over one unit of distance", "time/distance"),
            ),
            defines=("scenario",),
            sums_to_one="probability",
        ),
        Table("levels", "The sizes at which a centre can be opened", ("level",), defines=("level",)),
        Table(
            "products",
            "The products",
            PRODUCTS,
            (
                Column("make_cost", "Cost of making a unit from parts", "money/unit", default=0),
                Column("repair_cost", "Cost of repairing a unit", "money/unit", default=0),
                Column("made_price", "Price of a unit that was made", "money/unit", default=0, low=-math.inf),
                Column("repaired_price", "Price of a repaired unit", "money/unit", default=0, low=-math.inf),
                Column("repair_time", "Time to repair a unit", "time", default=0),
                Column("allowed_time", "Time allowed for a repaired unit, before it is late", "time", default=0),
            ),
            defines=("product",),
        ),
        Table(
            "parts",
            "The parts",
            PARTS,
            (
                Column("demand", "Least that the plants must use, in all", "units", default=0),
                Column("recycle_cost", "Cost of recycling a unit that is used or sold", "money/unit", default=0),
                Column("disposal_cost", "Cost of disposing of a unit", "money/unit", default=0, low=-math.inf),
                Column("purchase_cost", "Cost of buying a unit from a supplier", "money/unit", default=0),
                Column("price", "Price of a unit at a part market", "money/unit", default=0, low=-math.inf),
                Column("scrap_share", "Least share of recovered units to dispose of", "share", default=0, high=1),
            ),
            defines=("part",),
        ),
        Table(
            "bill_of_materials",
            "The parts in each product",
            ("product", "part", "scenario"),
            (
                Column("recovered", "Parts that recycling a unit yields", "parts/unit", default=0),
                Column("needed", "Parts that making a unit takes", "parts/unit", default=0),
            ),
        ),
        Table(
            "demand",
            "The customers, who return a share of what they bought",
            ("customers", *PRODUCTS),
            (
                Column("demand", "Units that the customer bought", "units", default=0),
                Column("return_share", "Share of them that must be collected", "share", default=0, high=1),
            ),
            defines=("customers",),
        ),
        *(table for kind, (_, item) in CENTRES.items() for table in _centre_tables(kind, item)),
        Table(
            "suppliers",
            "Suppliers of new parts",
            ("suppliers", *PARTS),
            (capacity("capacity", "Most units of the part that it can supply"),),
            defines=("suppliers",),
        ),
        Table(
            "plants",
            "Plants, which make products from parts and are always open",
            ("plants", *PARTS),
            (capacity("capacity", "Most units of the part that it can use"),),
            defines=("plants",),
        ),
        Table("markets", "Markets for repaired and made products, without limit", ("markets",), defines=("markets",)),
        Table("part_markets", "Markets for parts, without limit", ("part_markets",), defines=("part_markets",)),
        Table("transport", "Freight rates for products", ("leg", *PRODUCTS), (RATE,)),
        Table("part_transport", "Freight rates for parts", ("leg", *PARTS), (RATE,)),
    ),
    work=_work,
)
