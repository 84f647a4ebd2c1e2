"""A `sustainable` network as the arrays that the decoder reads."""

import numpy as np

from ...formulation.network_problem import ENDLESS
from ...network import Network
from .decoder import ROLES, STEPS, Layout

ONWARD = {"remanufacture": "remanufacturing", "recycle": "recycling", "disposal": "disposal"}  # from collection


def lay_out(network: Network, fleet: np.ndarray) -> Layout:
    """`fleet` lists the vehicles by rising capacity."""
    data = network.array
    settings = network.settings
    demand = data("demand", "demand")
    probability = data("scenarios", "probability")
    returns = data("demand", "return_rate") * demand
    shares = {leg: settings[f"{leg}_share"] for leg in ("remanufacture", "recycle", "salvage")}
    shares["disposal"] = max(1 - shares["remanufacture"] - shares["recycle"], 0)

    collected = returns.sum(axis=0)
    delivered = demand.sum(axis=0)
    carried = {
        "plants": delivered - shares["remanufacture"] * collected,
        "distribution": delivered,
        "collection": collected,
    }
    for leg, role in ONWARD.items():
        carried[role] = shares[leg] * collected
    load = {role: float(np.max(carried.get(role, 0))) for role in ROLES}
    most = {role: min(settings.get(f"max_{role}", np.inf), len(network.sets[role])) for role in ROLES}

    # A site has one lane to each open partner, and so can use no more capacity than those lanes carry.
    holds = np.minimum(data("vehicles", "capacity")[fleet], ENDLESS)
    reach = {
        "distribution": holds[-1] * most["plants"],
        "collection": min(holds[-1] * most[role] / shares[leg] for leg, role in ONWARD.items() if shares[leg]),
    }
    capacities = []
    openings = []
    handlings = []
    merits = []
    for role in ROLES:
        capacity, opening, handling = _site_values(network, role)
        capacity = np.minimum(capacity, reach.get(role, ENDLESS))
        capacities.append(capacity)
        openings.append(opening)
        handlings.append(handling)
        merits.append(_merit(capacity, opening, handling, load[role]))

    steps = []
    charges = []
    lanes = 0
    for leg, served, partners, amount, room in STEPS:
        steps.append((ROLES.index(served), ROLES.index(partners), amount, room, lanes))
        charges.append(_lane_values(network, leg, served, fleet))
        lanes += len(charges[-1])
    bought_back = (data("demand", "price") * returns * data("scenarios", "price_factor") * probability).sum()
    uncollected = settings["uncollected_impact"] * ((demand - returns) * probability).sum()
    layout = Layout(
        first=np.cumsum([0, *network.shape(*ROLES)]),
        steps=np.array(steps),
        shares=np.array([shares.get(leg, 1.0) for leg, *_ in STEPS], dtype=float),
        limits=np.array([(most[role], load[role]) for role in ROLES], dtype=float),
        markets=np.array([returns.T, demand.T]),
        capacity=np.concatenate(capacities),
        opening=np.concatenate(openings),
        handling=np.concatenate(handlings),
        merit=np.concatenate(merits),
        intake=1 / (1 - data("technologies", "waste")),
        holds=holds,
        charges=np.concatenate(charges),
        scales=np.array([(bought_back, uncollected, 0.0), np.ones(3), np.ones(3)]),
    )
    layout.scales[1:] = _typical(layout, float(demand.mean()) or 1.0)
    return Layout(*map(np.ascontiguousarray, layout))  # one memory layout, so one compilation


def _site_values(network: Network, role: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A role's rows of `capacity`, `opening` and `handling`."""
    settings = network.settings
    shape = network.shape(role, "technology")
    known = [] if role == "customers" else [column.name for column in network.schema.table(role).columns]

    def column(name: str) -> np.ndarray:
        values = network.array(role, name, (role, "technology")) if name in known else 0.0
        return np.broadcast_to(values, shape)

    def harm(kind: str) -> np.ndarray:
        lost_days = column(f"{kind}_lost_days")
        jobs = column(f"{kind}_jobs")
        return settings["lost_day_weight"] * lost_days - settings["job_weight"] * jobs

    capacity = column("capacity")
    # The share of its price that the chain pays for a unit. Less than 0 is a sale.
    paid = {"remanufacturing": -1, "recycling": -1, "disposal": -settings["salvage_share"]}.get(role, 1)
    probability = network.array("scenarios", "probability")
    price_factor = network.array("scenarios", "price_factor")
    cost_factor = network.array("scenarios", "cost_factor")
    unit_cost = column("unit_cost")[..., None] * cost_factor + paid * column("price")[..., None] * price_factor
    unit_harm = harm("variable") / np.where(capacity > 0, capacity, np.inf)
    unit = np.broadcast_arrays(unit_cost, column("unit_impact")[..., None], unit_harm[..., None])
    opening = np.stack([column("fixed_cost"), column("opening_impact"), harm("fixed")], axis=-1)
    handling = np.stack(unit, axis=-1) * probability[:, None]
    return capacity, opening, handling


def _merit(capacity: np.ndarray, opening: np.ndarray, handling: np.ndarray, load: float) -> np.ndarray:
    """A role's rows of `merit`. A site without capacity counts as a very small one."""
    full = np.clip(capacity, 1e-3 * load, load) if load else np.ones_like(capacity)
    unit = opening / full[..., None] + handling.sum(axis=2)
    above = unit - np.median(unit, axis=(0, 1))
    spread = np.median(np.abs(above), axis=(0, 1))
    return np.stack(np.broadcast_arrays(above, spread), axis=-1)


def _lane_values(network: Network, leg: str, served: str, fleet: np.ndarray) -> np.ndarray:
    """A leg's rows of `charges`."""
    impact = network.distance(leg)[:, :, None] * network.array("vehicles", "impact_rate")
    charges = np.stack([network.lane_cost(leg), impact], axis=-1)[:, :, fleet]
    charges[~network.is_open(leg)] = np.inf
    charges = np.concatenate([charges, charges.min(axis=2, keepdims=True)], axis=2)
    if served != network.schema.leg(leg).source:
        charges = charges.swapaxes(0, 1)
    return charges.reshape(-1, len(fleet) + 1, 2)


def _typical(layout: Layout, load: float) -> np.ndarray:
    """In each objective, what a site with its lane adds, and how much the choice of a partner matters to a unit."""
    candidates = slice(layout.first[1], layout.first[-2])
    least = layout.charges[np.isfinite(layout.charges[:, -1, 0]), -1]
    lane = np.append(least.sum(axis=0) / max(len(least), 1), 0.0)
    unit = lane / load + layout.handling[candidates].sum(axis=2).std(axis=(0, 1))
    site = np.abs(layout.opening[candidates]).mean(axis=(0, 1)) + unit * load
    return np.array([np.where(site > 0, site, 1), unit])
