"""Readers for public location problems, as `general` networks. Their files are not part of this project."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from ..api.networks import load
from ..network import Network


def single_source(path: str | Path) -> Network:
    """One of Holmberg, Rönnqvist and Yuan's problems, in which each customer has one plant."""
    numbers = _numbers(path)
    plants, customers = numbers[:2].astype(int)
    capacity, fixed_cost, demand, whole_costs = np.split(numbers[2:], np.cumsum([plants, plants, customers]))
    delivery = whole_costs.reshape(customers, plants).T / demand
    return chain({"plants": (capacity, fixed_cost)}, demand, {"delivery": delivery}, single_source=True)


def two_stage(path: str | Path) -> Network:
    """One of the problems of Fernandes et al., with plants and depots."""
    numbers = _numbers(path)
    plants, depots, customers = numbers[:3].astype(int)
    parts = np.split(numbers[3:], np.cumsum([customers, 2 * plants, plants * depots, 2 * depots]))
    demand, of_plants, trunk, of_depots, delivery = parts
    sites = {"plants": tuple(of_plants.reshape(-1, 2).T), "depots": tuple(of_depots.reshape(-1, 2).T)}
    costs = {"trunk": trunk.reshape(plants, depots), "delivery": delivery.reshape(depots, customers)}
    return chain(sites, demand, costs)


def chain(
    sites: dict[str, tuple[np.ndarray, ...]],
    demand: np.ndarray,
    costs: dict[str, np.ndarray],
    single_source: bool = False,
) -> Network:
    """`sites` has the capacities and fixed costs of each role, and `costs` the unit costs of the leg that leaves it."""
    roles = [*sites, "customers"]
    legs = pd.DataFrame({"leg": list(costs), "from": roles[:-1], "to": roles[1:], "single_source": int(single_source)})
    candidates = [
        pd.DataFrame(
            {"role": role, "site": _named(role, len(capacity)), "capacity": capacity, "fixed_cost": fixed_cost}
        )
        for role, (capacity, fixed_cost) in sites.items()
    ]
    cards = []
    for (leg, card), source, target in zip(costs.items(), roles, roles[1:], strict=False):
        ends = _named(source, card.shape[0]), _named(target, card.shape[1])
        lanes = pd.MultiIndex.from_product(ends, names=["from", "to"])
        cards.append(lanes.to_frame(index=False).assign(leg=leg, unit_cost=card.ravel()))
    tables = {
        "sites": pd.concat(candidates),
        "demand": pd.DataFrame({"site": _named("customers", len(demand)), "demand": demand}),
        "supply": pd.DataFrame({"role": roles[:1]}),
        "legs": legs,
        "lane_costs": pd.concat(cards),
    }
    return load("general", tables)


def _named(role: str, count: int) -> list[str]:
    return [f"{role} {number}" for number in range(count)]


def _numbers(path: str | Path) -> np.ndarray:
    return np.array(Path(path).read_text().split(), dtype=float)
