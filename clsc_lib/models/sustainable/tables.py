"""The tables of `sustainable`."""

import math
from collections.abc import Iterator

from ...network import Network
from ...network.schema import Column, Decision, Goal, Leg, Objection, Role, Schema, Table

CANDIDATES = {  # the roles whose sites are opened, and what their capacity and unit values count
    "plants": "shipped",
    "distribution": "delivered",
    "collection": "received",
    "remanufacturing": "received",
    "recycling": "received",
    "disposal": "received",
}


def vehicles_of(leg: str) -> str:
    """The name of the decision, and of the result table, that gives each lane of a leg its vehicle."""
    return f"{leg}_vehicles"


def _leg(name: str, source: str, target: str, reverse: bool = True) -> Leg:
    axes = ("technology", "scenario") if "plants" in (source, target) else ("scenario",)
    return Leg(name, source, target, axes, rate=("vehicles", "rate"), cost_axes=("vehicle",), reverse=reverse)


def _price(meaning: str) -> Column:
    return Column("price", meaning, "money/unit", default=0, low=-math.inf)


def _candidates(role: str, meaning: str, price: str | None) -> Table:
    handled = CANDIDATES[role]
    columns = (
        Column("fixed_cost", "Cost of opening the site", "money"),
        Column("capacity", f"Most units {handled}", "units"),
        Column("unit_cost", f"Cost of a unit {handled}", "money/unit", default=0),
        *([_price(price)] if price else []),
        Column("opening_impact", "Environmental impact of opening the site", "impact", default=0),
        Column("unit_impact", f"Environmental impact of a unit {handled}", "impact/unit", default=0, low=-math.inf),
        Column("fixed_jobs", "Jobs at an open site, even an idle one", "jobs", default=0),
        Column("variable_jobs", "Further jobs at full capacity", "jobs", default=0),
        Column("fixed_lost_days", "Working days lost to injury at an open site", "days", default=0),
        Column("variable_lost_days", "Further days lost at full capacity", "days", default=0),
    )
    return Table(role, meaning, (role, "technology") if role == "plants" else (role,), columns, defines=(role,))


def _check(network: Network) -> Iterator[Objection]:
    if network.settings["remanufacture_share"] + network.settings["recycle_share"] > 1 + 1e-9:
        yield Objection("settings", "remanufacture_share and recycle_share add up to more than 1", "recycle_share")
    for technology, waste in zip(network.sets["technology"], network.array("technologies", "waste"), strict=True):
        if waste == 1:
            yield Objection(
                "technologies", "a technology cannot waste all its input", "waste", {"technology": technology}
            )


LEGS = (
    _leg("supply", "suppliers", "plants", reverse=False),
    _leg("shipment", "plants", "distribution", reverse=False),
    _leg("delivery", "distribution", "customers", reverse=False),
    _leg("return", "customers", "collection"),
    _leg("remanufacture", "collection", "remanufacturing"),
    _leg("recycle", "collection", "recycling"),
    _leg("disposal", "collection", "disposal"),
    _leg("remanufactured", "remanufacturing", "distribution"),
    _leg("recycled", "recycling", "plants"),
    _leg("salvage", "disposal", "suppliers"),
)

SCHEMA = Schema(
    name="sustainable",
    title="Cost, environment and jobs, with a vehicle for each lane",
    goals=(
        Goal("cost", "min", "Cost", "money"),
        Goal("environment", "min", "Environmental impact"),
        Goal("social", "max", "Social benefit"),
    ),
    roles=(
        Role("suppliers", "Suppliers"),
        Role("plants", "Plants", opens=("technology",)),
        Role("distribution", "Distribution centres", opens=()),
        Role("customers", "Customers"),
        Role("collection", "Collection centres", opens=()),
        Role("remanufacturing", "Remanufacturers", opens=()),
        Role("recycling", "Recyclers", opens=()),
        Role("disposal", "Disposal sites", opens=()),
    ),
    legs=LEGS,
    decisions=tuple(
        Decision(
            vehicles_of(leg.name),
            f"The vehicle on each {leg.name} lane that is used",
            (leg.source, leg.target, "vehicle"),
            binary=True,
        )
        for leg in LEGS
    ),
    tables=(
        Table(
            "technologies",
            "The technologies, of which an open plant has one",
            ("technology",),
            (Column("waste", "Share of a plant's input that is lost", "share", default=0, high=1),),
            defines=("technology",),
            if_absent=("standard",),
        ),
        Table(
            "vehicles",
            "The vehicles. A lane in use has one, and pays for it once, whatever its load",
            ("vehicle",),
            (
                Column("capacity", "Most that a lane with this vehicle carries", "units"),
                Column("rate", "Cost for each unit of the lane's length", "money/distance"),
                Column("impact_rate", "Environmental impact for each unit of length", "impact/distance", default=0),
            ),
            defines=("vehicle",),
        ),
        Table(
            "scenarios",
            "The possible futures. Sites and vehicles serve all of them; each has its own flows",
            ("scenario",),
            (
                Column("probability", "Its probability", "share", high=1),
                Column("price_factor", "Multiplies every price", "factor", default=1),
                Column("cost_factor", "Multiplies every site's unit_cost", "factor", default=1),
            ),
            defines=("scenario",),
            if_absent=("base",),
            sums_to_one="probability",
        ),
        Table(
            "suppliers",
            "Suppliers, which are always there and take any amount of salvage",
            ("suppliers",),
            (Column("capacity", "Most that it can supply", "units"), _price("Paid for a unit supplied")),
            defines=("suppliers",),
        ),
        Table(
            "demand",
            "The customers",
            ("customers", "scenario"),
            (
                Column("demand", "Units that must be delivered", "units", default=0),
                Column("return_rate", "Share of them that must be collected", "share", default=0, high=1),
                _price("Paid for a returned unit"),
            ),
            defines=("customers",),
        ),
        _candidates("plants", "Candidate plants, under each technology", "Paid for a unit shipped"),
        _candidates("distribution", "Candidate distribution centres", None),
        _candidates("collection", "Candidate collection centres", "Paid for a unit sent on"),
        _candidates("remanufacturing", "Candidate remanufacturers", "Earned for a unit sent to distribution"),
        _candidates("recycling", "Candidate recyclers", "Earned for a unit sent to a plant"),
        _candidates("disposal", "Candidate disposal sites", "Earned for a unit of salvage"),
    ),
    settings=(
        Column("remanufacture_share", "Share of collected returns that is remanufactured", "share", default=0, high=1),
        Column("recycle_share", "Share that is recycled; the rest is disposed of", "share", default=0, high=1),
        Column("salvage_share", "Share of disposal that goes on to suppliers", "share", default=1, high=1),
        Column("uncollected_impact", "Environmental impact of a unit that never comes back", "impact/unit", default=0),
        Column("job_weight", "Social worth of a job", "factor", default=0.3),
        Column("lost_day_weight", "Social harm of a lost working day", "factor", default=0.7),
        *(
            Column(f"max_{role}", f"Most open sites of `{role}`", "sites", default=math.inf, infinite=True, whole=True)
            for role in CANDIDATES
        ),
    ),
    check=_check,
)
