"""What was understood of a network, in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...files.names import some
from .structure import Structure


def describe(structure: Structure, settings: Mapping[str, float]) -> Iterator[str]:
    for role in structure.roles.to_dict("records"):
        yield _role(structure, role["role"], role["counts"]) + _limits(role["min_open"], role["max_open"])
    for group in structure.groups.to_dict("records"):
        sites = structure.members["site"][structure.members["group"] == group["group"]]
        yield f"group {group['group']}: {some(sites)}{_limits(group['min_open'], group['max_open'])}"
    if len(structure.customers):
        yield _customers(structure)
    yield from _return_rates(structure)
    for leg in structure.legs.to_dict("records"):
        yield _leg(structure, {str(key): value for key, value in leg.items()})
    periods = structure.periods["period"]
    if len(periods) > 1:
        interest = f", discounted at {_percent(settings['interest_rate'])}" if settings["interest_rate"] else ""
        yield f"{len(periods)} periods, {periods.iloc[0]} to {periods.iloc[-1]}{interest}"
    if len(structure.scenarios) > 1:
        text = f"{len(structure.scenarios)} scenarios, with one design for all: {some(structure.scenarios['scenario'])}"
        if settings["cost_risk"]:
            worst = _percent(1 - settings["cvar_level"])
            text += f"; {_percent(settings['cost_risk'])} of cost is that of the worst {worst}"
        yield text


def _counted(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or one + 's'}"


def _role(structure: Structure, role: str, counts: str) -> str:
    sizes = structure.sizes[structure.sizes["role"] == role]
    statuses = sizes.groupby("site", observed=True)["status"].agg(_status).value_counts()
    words = {
        "open": ("that stays open", "that stay open"),
        "existing": ("existing", "existing"),
        "candidate": ("candidate", "candidates"),
        "shut": ("shut", "shut"),
    }
    text = ", ".join(_counted(statuses[status], *words[status]) for status in words if status in statuses)
    if sizes["site"].duplicated().any():
        text += f", in the sizes {some(size for size in sizes['size'].unique() if size)}"
    measured = "what they send" if counts == "out" else "what they receive"
    if np.isfinite(sizes["capacity"]).any():
        text += f", capacity counts {measured}"
    elif sizes[["min_throughput", "unit_cost", "unit_co2"]].any(axis=None):
        text += f", throughput is {measured}"

    def of(cells: pd.DataFrame, key: str = "product") -> list[str]:
        return list(cells[key][cells["role"] == role].unique())

    abilities = [f"supply {some(of(structure.supply))}"] if of(structure.supply) else []
    abilities += [_recipe(structure, process) for process in of(structure.runs, "process")]
    for verb, cells in ("dispose of", structure.disposal), ("hold", structure.stock):
        if of(cells):
            abilities.append(f"{verb} {some(of(cells))}")
    if not abilities:
        return f"{role}: {text}; they only pass goods on"
    return f"{role}: {text}; they can {'; '.join(abilities)}"


def _status(statuses: pd.Series) -> str:
    return next(status for status in ("open", "existing", "candidate", "shut") if (statuses == status).any())


def _recipe(structure: Structure, process: str) -> str:
    recipe = structure.recipes[structure.recipes["process"] == process]
    inputs = " and ".join(recipe["product"][recipe["input"] > 0]) or "nothing"
    outputs = " and ".join(recipe["product"][recipe["output"] > 0])
    return f"make {outputs} from {inputs} ({process})" if outputs else f"use up {inputs} ({process})"


def _limits(fewest: float, most: float) -> str:
    parts = [f"at least {fewest:g}"] if fewest else []
    if np.isfinite(most):
        parts.append(f"at most {most:g}")
    return f"; {' and '.join(parts)} open" if parts else ""


def _customers(structure: Structure) -> str:
    parts = [f"customers: {len(structure.customers):,}"]
    kinds = (
        ("want", structure.demand, "shortage_cost", "min_served", "delivered"),
        ("return", structure.returns, "leave_cost", "min_collected", "collected"),
    )
    for verb, cells, price, floor, done in kinds:
        is_optional = np.isfinite(cells[price]).groupby(cells["product"], observed=True).any()
        if must := list(is_optional.index[~is_optional]):
            parts.append(f"they {verb} {some(must)}, all of which must be {done}")
        optional = structure.products[structure.products["product"].isin(is_optional.index[is_optional])]
        for share in optional[floor].unique():
            rule = f"at least {_percent(share)} of which must be" if share else "not all of which has to be"
            parts.append(f"they {verb} {some(optional['product'][optional[floor] == share])}, {rule} {done}")
    return "; ".join(parts)


def _return_rates(structure: Structure) -> Iterator[str]:
    for (sold, returned), rates in structure.return_rates.groupby(["sold", "returned"], observed=True):
        parts = []
        for lag in np.unique(rates["lag"]):
            shares = rates["share"][rates["lag"] == lag]
            is_uniform = shares.nunique() == 1 and len(shares) == len(structure.customers) * len(structure.scenarios)
            when = f"after {_counted(lag, 'period')}" if lag else "in the same period"
            parts.append(f"{'' if is_uniform else 'up to '}{_percent(shares.max())} {when}")
        yield f"{sold} comes back as {returned}: {', '.join(parts)}"


def _percent(share: float) -> str:
    return f"{100 * share:g}%"


def _leg(structure: Structure, leg: Mapping[str, Any]) -> str:
    products = structure.flows["product"][structure.flows["leg"] == leg["leg"]].unique()
    lanes = int((structure.lanes["leg"] == leg["leg"]).sum())
    text = f"{leg['leg']}: {some(products) or 'nothing'} from {leg['from_role']} to {leg['to_role']}"
    text += f", on {_counted(lanes, 'lane')}"
    if leg["max_distance"] != np.inf:
        text += f" no longer than {leg['max_distance']:g}"
    if leg["single_source"]:
        text += "; each receiver has one source"
    if leg["single_destination"]:
        text += "; each sender has one destination"
    if leg["min_share"] != 0 or leg["max_share"] != 1:
        text += f"; {_percent(leg['min_share'])} to {_percent(leg['max_share'])} of what its role sends"
    return text
