"""What `dynamic` tells the solver of its structure."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ...solving.formulation import NetworkProblem
from ...solving.large import local_search
from ...solving.shortcuts import Shortcut, sum_rows, valid_rows

Family = tuple[sparse.csr_array, np.ndarray | float]


def shortcuts(problem: NetworkProblem) -> list[Shortcut]:
    return [valid_rows([*covers(problem), *lane_limits(problem)]), local_search(problem, pooled="product")]


def _loads(problem: NetworkProblem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Demand and returns by (market, product, period), and the share of returns that is wasted."""
    data = problem.network.array
    wasted = np.maximum(1 - data("products", "recover_share") - data("products", "refurbish_share"), 0)
    return data("demand", "demand"), data("demand", "demand") * data("demand", "return_rate"), wasted


def covers(problem: NetworkProblem) -> Iterator[Family]:
    """Each role's open capacity is at least its load."""
    data, at = problem.network.array, problem.columns()
    demand, returns, wasted = _loads(problem)
    for role, load in ("distribution", demand), ("collection", returns), ("disposal", wasted * returns):
        total = load.sum(axis=(0, 1))
        base = np.minimum(data(role, "capacity"), total).T, at.open[role].T
        added = np.minimum(data(f"{role}_expansion", "capacity"), total).T, at.other[f"{role}_expanded"].T
        yield sum_rows(total.shape, base, added), total

    recovered = data("products", "recover_share") * returns.sum(axis=0)  # (product, period)
    can_recover = np.minimum(data("plant_capacity", "recover_capacity"), recovered)
    yield sum_rows(recovered.shape, (can_recover.transpose(1, 2, 0), at.open["plants"].T[None])), recovered

    # Stock lets plants work ahead, so theirs is the load of all periods so far: (product, period, ..., earlier period).
    so_far, earlier = demand.sum(axis=0).cumsum(axis=1), np.tri(demand.shape[2])
    made = np.minimum(data("plant_capacity", "make_capacity"), so_far[:, -1:]).transpose(1, 0, 2)
    more = np.minimum(data("plant_expansion_capacity", "capacity"), so_far[:, -1:]).transpose(2, 0, 1, 3)
    base = made[:, None] * earlier[:, None], at.open["plants"]
    added = more[:, None] * earlier[:, None, None], at.other["plants_expanded"]
    yield sum_rows(so_far.shape, base, added), so_far


def lane_limits(problem: NetworkProblem) -> Iterator[Family]:
    """A lane to a shut centre carries nothing, and one to an open centre no more than its other end has."""
    data, at = problem.network.array, problem.columns()
    demand, returns, wasted = _loads(problem)
    largest = data("collection", "capacity") + data("collection_expansion", "capacity").max(axis=1, initial=0)
    waste = np.minimum(largest * wasted.max(axis=0), (wasted * returns).sum(axis=(0, 1)))
    for leg, most, is_open in (
        ("delivery", demand.sum(axis=1)[None], at.open["distribution"][:, None]),
        ("return", returns.sum(axis=1)[:, None], at.open["collection"][None]),
        ("disposal", waste[:, None], at.open["disposal"][None]),
    ):
        flows = at.flows[leg].transpose(0, 1, 3, 2)  # (from, to, period, product)
        yield sum_rows(flows.shape[:3], (most, is_open), (-1, flows)), 0.0
