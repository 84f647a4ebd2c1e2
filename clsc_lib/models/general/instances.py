"""Closed loops drawn at random. Every figure is invented.

Plants assemble two models from parts, and ship them through warehouses. Some come back to centres, which strip them
for parts. The sites that exist today can carry the busiest period by themselves, so there is always a plan.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...network import Network
from .tables import SCHEMA


class Size(NamedTuple):
    customers: int
    plants: int
    warehouses: int
    centres: int


SIZES = {
    1: Size(10, 2, 4, 3),
    2: Size(25, 3, 6, 4),
    3: Size(60, 4, 10, 6),
    4: Size(150, 5, 16, 10),
    5: Size(400, 6, 30, 16),
    6: Size(1000, 8, 50, 25),
}
SIDE = 1000  # of the square in which everything lies, in km
MODELS = ("standard", "premium")
RETURN_SHARES = {0: 0.1, 1: 0.3}  # by lag
CHOICES = 3  # the fewest sites of a role that are within reach of each customer


def generate(size: int, seed: int, periods: int = 3, scenarios: int = 1) -> Network:
    """Demand grows from period to period, and the scenarios, which are equally likely, scale it."""
    if size not in SIZES:
        known = ", ".join(f"{number} ({each.customers:,} customers)" for number, each in SIZES.items())
        raise InputError(f"The model general has no size {size}. Choose from: {known}.")
    for name, count in ("periods", periods), ("scenarios", scenarios):
        if not isinstance(count, int | np.integer) or not 1 <= count <= 100:
            raise InputError(f"{name} is a whole number from 1 to 100, not {count!r}.")
    rng = np.random.default_rng(seed)
    counts = SIZES[size]
    customers = _places("Customer", counts.customers, rng)
    plants = _places("Plant", counts.plants, rng)
    warehouses = _places("Warehouse", counts.warehouses, rng)
    centres = _places("Centre", counts.centres, rng)

    demand = _demand(customers, periods, scenarios, rng)
    # Every product that moves to or from a customer weighs 1, so these are weights too.
    peak = demand.groupby(["site", "period", "scenario"])["demand"].sum().groupby("site").max()
    sold = peak[customers["site"]].to_numpy()
    returned = sold * sum(RETURN_SHARES.values())
    sites = [
        _sites("plants", plants, customers, sold, 20, rng),
        _sites("warehouses", warehouses, customers, sold, 6, rng),
        _sites("centres", centres, customers, returned, 8, rng),
    ]
    prices = rng.uniform(35, 45, len(plants)).round(1)
    tables = {
        "sites": pd.concat(sites, ignore_index=True),
        "legs": _legs(_reach(warehouses, customers), _reach(centres, customers)),
        "demand": demand,
        "supply": pd.DataFrame({"site": plants["site"], "product": "part", "unit_cost": prices, "unit_co2": 10}),
        "locations": pd.concat([plants, warehouses, centres, customers], ignore_index=True),
        "periods": demand[["period"]].drop_duplicates(),
        **_recovery(),
    }
    if scenarios > 1:
        tables["scenarios"] = demand[["scenario"]].drop_duplicates().assign(probability=1 / scenarios)
    else:
        tables["demand"] = demand.drop(columns="scenario")
    return Network(SCHEMA, tables, {"interest_rate": 0.08})


def _places(name: str, count: int, rng: np.random.Generator) -> pd.DataFrame:
    x, y = rng.uniform(0, SIDE, (2, count)).round(1)
    return pd.DataFrame({"site": [f"{name} {number}" for number in range(1, count + 1)], "x": x, "y": y})


def _demand(customers: pd.DataFrame, periods: int, scenarios: int, rng: np.random.Generator) -> pd.DataFrame:
    labels = {
        "site": list(customers["site"]),
        "product": list(MODELS),
        "period": [str(number) for number in range(1, periods + 1)],
        "scenario": [f"s{number}" for number in range(1, scenarios + 1)],
    }
    count = len(customers)
    first = rng.uniform(200, 1000, (count, len(MODELS), 1, 1))
    growth = 1 + rng.uniform(0, 0.2, (count, 1, 1, 1)) * np.arange(periods)[:, None]
    outlook = np.linspace(0.8, 1.2, scenarios) if scenarios > 1 else np.ones(1)
    cells = pd.MultiIndex.from_product(list(labels.values()), names=list(labels)).to_frame(index=False)
    return cells.assign(demand=(first * growth * outlook).round().ravel())


def _existing(places: pd.DataFrame) -> pd.DataFrame:
    return places.iloc[: (len(places) + 1) // 2]


def _distances(places: pd.DataFrame, customers: pd.DataFrame) -> np.ndarray:
    """Over (customer, place)."""
    offsets = customers[["x", "y"]].to_numpy()[:, None] - places[["x", "y"]].to_numpy()
    return np.linalg.norm(offsets, axis=2)


def _reach(places: pd.DataFrame, customers: pd.DataFrame) -> float:
    """A distance within which each customer has an existing site, and a choice."""
    to_existing = _distances(_existing(places), customers).min(axis=1)
    to_last_choice = np.sort(_distances(places, customers), axis=1)[:, CHOICES - 1]
    return float(np.floor(max(to_existing.max(), to_last_choice.max())) + 1)


def _sites(
    role: str, places: pd.DataFrame, customers: pd.DataFrame, weights: np.ndarray, rent: float, rng: np.random.Generator
) -> pd.DataFrame:
    """Two sizes of each site. One that exists is large enough for the `weights` of the customers nearest to it.

    `rent` is about what a unit of a large site's capacity costs in a period.
    """
    existing = _existing(places)
    loads = np.bincount(_distances(existing, customers).argmin(axis=1), weights, len(existing))
    large = 200 * (loads.max() // 200 + 1)
    small = large / 2
    today = {site: "small" if load <= small else "large" for site, load in zip(existing["site"], loads, strict=True)}
    rows = []
    for site in places["site"]:
        large_cost = rent * large * rng.uniform(0.7, 1.3)
        for size, capacity, fixed_cost in ("small", small, 0.6 * large_cost), ("large", large, large_cost):
            rows.append(
                {
                    "role": role,
                    "site": site,
                    "size": size,
                    "status": "existing" if today.get(site) == size else "candidate",
                    "fixed_cost": round(fixed_cost),
                    "opening_cost": round(0.5 * fixed_cost),
                    "closing_cost": round(0.2 * fixed_cost),
                    "capacity": capacity,
                    "fixed_co2": round(capacity),
                }
            )
    return pd.DataFrame(rows)


def _legs(delivery_reach: float, collection_reach: float) -> pd.DataFrame:
    rows = [("trunk", model, "plants", "warehouses", 0.02, 0.005, np.nan) for model in MODELS]
    rows += [("delivery", model, "warehouses", "customers", 0.08, 0.015, delivery_reach) for model in MODELS]
    rows.append(("collection", "used", "customers", "centres", 0.08, 0.015, collection_reach))
    rows.append(("recovery", "part", "centres", "plants", 0.02, 0.005, np.nan))
    return pd.DataFrame(rows, columns=["leg", "product", "from", "to", "rate", "co2_rate", "max_distance"])


def _recovery() -> dict[str, pd.DataFrame]:
    """The tables that are the same in every draw. A centre may dispose of what it collects, so nothing is stranded."""
    recipes = [
        ("make standard", "part", 2, None),
        ("make standard", "standard", None, 1),
        ("make premium", "part", 3, None),
        ("make premium", "premium", None, 1),
        ("strip", "used", 1, None),
        ("strip", "part", None, 1),
        ("strip", "scrap", None, 0.7),
    ]
    processes = [("make standard", "plants", 20), ("make premium", "plants", 30), ("strip", "centres", 25)]
    rates = [(model, "used", lag, share) for model in MODELS for lag, share in RETURN_SHARES.items()]
    return {
        "products": pd.DataFrame({"product": [*MODELS, "used", "part", "scrap"], "weight": [1, 1, 1, 0.3, 1]}),
        "recipes": pd.DataFrame(recipes, columns=["process", "product", "input", "output"]),
        "processes": pd.DataFrame(processes, columns=["process", "role", "unit_cost"]),
        "return_rates": pd.DataFrame(rates, columns=["sold", "returned", "lag", "share"]),
        "disposal": pd.DataFrame({"role": "centres", "product": ["used", "scrap"], "unit_cost": 5, "unit_co2": 2}),
        "roles": pd.DataFrame({"role": ["plants", "centres"], "counts": ["out", "in"]}),
    }
