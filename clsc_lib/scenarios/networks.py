"""Networks derived from one with scenarios."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..files.findings import without_input_warnings
from ..formulation.plan import tidy
from ..network import Network
from ..network.arrays import to_frame
from ..network.lane_costs import closed_by, cost_axes, rows_of
from ..network.schema import Table

MEAN = "mean"


def probabilities(network: Network) -> pd.Series:
    """By scenario."""
    table = _scenario_table(network)
    return pd.Series(network.array(table.name, str(table.sums_to_one)), index=list(network.sets["scenario"]))


def risk_weights(network: Network) -> list[str]:
    """The settings, named OBJECTIVE_risk, that now make an objective more than an expected value."""
    names = [f"{goal.name}_risk" for goal in network.schema.goals]
    return [name for name in names if network.settings.get(name)]


def risk_neutral(network: Network) -> Network:
    weights = risk_weights(network)
    if not weights:
        return network
    return network.with_settings(**dict.fromkeys(weights, 0))


def equally_likely(network: Network) -> Network:
    """So that any scenarios can be selected, and none is solved carelessly for being unlikely."""
    table = _scenario_table(network)
    shares = probabilities(network)
    if shares.nunique() == 1:
        return network
    frame = network[table.name]
    frame[table.sums_to_one] = 1 / len(shares)
    return network.replace(**{table.name: frame})


def mean_scenario(network: Network) -> Network:
    """The network with one scenario, "mean", in which each uncertain value is its expected value."""
    shares = probabilities(network).to_numpy()
    sets = {**network.sets, "scenario": (MEAN,)}
    tables = {}
    for table in network.schema.tables:
        if table.name not in network or "scenario" not in table.axes or "scenario" not in network[table.name]:
            continue
        if table.layered:
            tables[table.name] = _mean_rows(network, table)
        else:
            axis = table.axes.index("scenario")
            given = [column.name for column in table.columns if column.name in network[table.name]]
            means = {name: _mean(network.array(table.name, name), shares, axis) for name in given}
            if table.sums_to_one:
                means[table.sums_to_one] = np.ones(1)
            tables[table.name] = to_frame(network.schema, table, sets, means)
    if "scenario" in network["lane_costs"]:
        tables["lane_costs"] = _mean_lane_costs(network, shares)
    with without_input_warnings():
        averaged = network.replace(**tables)
    averaged.schema = replace(averaged.schema, goals=network.schema.goals)  # even one that has no figure left
    return averaged


def _mean_rows(network: Network, table: Table) -> pd.DataFrame:
    """A layered table with no scenario. A value's mean is over the scenarios in which it is in force."""
    given = network[table.name]
    if (given["scenario"] == "").all():
        return given
    rows = network.in_force(table.name)
    rows = rows.assign(chance=rows["scenario"].map(probabilities(network)).astype(float))
    rows = rows[rows["chance"] > 0]  # 0 × inf has no value
    keys = [rows[key] for key in table.axes if key in rows and key != "scenario"]
    means = {}
    for column in table.columns:
        values = rows[column.name]
        chances = rows["chance"].where(values.notna())
        mean = (values * chances).groupby(keys, sort=False).sum() / chances.groupby(keys, sort=False).sum()
        cells = values.groupby(keys, sort=False)
        means[column.name] = mean.clip(cells.min(), cells.max())  # rounding must not move a value that is certain
    return pd.DataFrame(means).reset_index()


def _mean(values: np.ndarray, shares: np.ndarray, axis: int) -> np.ndarray:
    possible = np.compress(shares > 0, values, axis)  # 0 × inf has no value
    mean = np.average(possible, axis, shares[shares > 0], keepdims=True)
    # Rounding must not take a share past 1.
    return np.clip(mean, possible.min(axis, keepdims=True), possible.max(axis, keepdims=True))


def _mean_lane_costs(network: Network, shares: np.ndarray) -> pd.DataFrame:
    """A lane that is priced for some scenario is listed in full, since its other scenarios go by rate and distance."""
    card = network["lane_costs"]
    parts = []
    for leg in network.schema.legs:
        rows = card[rows_of(card, leg, network.sets)]
        axes = (leg.source, leg.target, *cost_axes(leg))
        lanes = _lanes(rows)
        varying = lanes[rows["scenario"] != ""]
        parts.append(rows[~lanes.isin(varying)])
        if len(varying) and "scenario" in axes:
            axis = axes.index("scenario")
            cost = np.where(closed_by(card, leg, network.sets), np.inf, network.lane_cost(leg))
            mean = _mean(cost, shares, axis).squeeze(axis)
            other_axes = axes[:axis] + axes[axis + 1 :]
            full = tidy(network, other_axes, np.array(True), unit_cost=mean)
            parts.append(full[_lanes(full).isin(varying)].assign(leg=leg.name))
    return pd.concat(parts, ignore_index=True).drop(columns="scenario").fillna("")


def _lanes(rows: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(rows[["from", "to"]])


def _scenario_table(network: Network) -> Table:
    if not isinstance(network, Network):
        raise InputError(f"Expected a network, from `load` or `generate`, and got {type(network).__name__}.")
    for table in network.schema.tables:
        if "scenario" in table.defines and table.sums_to_one:
            return table
    raise InputError(f"The model {network.schema.name} has no scenarios.")
