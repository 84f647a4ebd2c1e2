"""A table with a row for each of its cells, which means the same as the table that was given."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....network.cells import among, distinct, join
from ..structure import LANE, SITE, WHEN, Structure
from .resolving import granted
from .sheets import Tables


def expand(name: str, tables: Tables, structure: Structure) -> pd.DataFrame:
    layers = tables.layers[name]
    columns = [column.name for column in layers.table.columns]
    scenarios = tables.every("scenario")
    customers = structure.customers[["site"]]
    if name in ("demand", "returns"):
        return layers.values(join(customers, *map(tables.every, ("product", *WHEN))), *columns)
    if name == "return_rates":
        return layers.values(join(distinct(layers.rows, ["sold", "returned", "lag"]), customers, scenarios), *columns)
    if name in ("supply", "disposal", "processes"):
        allowed = structure.runs if name == "processes" else getattr(structure, name)
        # What is allowed in some scenarios has no capacity in the others, so that the table has a mean.
        cells = join(distinct(allowed.drop(columns="scenario")), scenarios)
        return pd.concat([allowed, cells[~among(cells, allowed)].assign(capacity=0.0)])
    if name == "stock":
        held = granted(tables, name, "product", structure.sites)
        held = held[held["scenario"] == scenarios["scenario"].iloc[0]].drop(columns=["scenario", "initial"])
        return pd.concat([held, structure.initial])  # whose rows name no period
    if name == "legs":
        legs = join(structure.carried, structure.legs).rename(columns={"from_role": "from", "to_role": "to"})
        return legs[[*layers.table.axes, *columns]]
    if name == "lane_costs":
        flows = structure.flows.drop_duplicates([*LANE, "product", "period"])
        freight = flows[[*LANE, "product", "period"]].assign(
            unit_cost=flows["freight"] / flows["weight"].replace(0, np.nan)
        )
        return pd.concat([freight, structure.lane_periods[[*LANE, "period", "fixed_cost", "capacity"]]])
    if name == "groups":
        return join(structure.members[["group", *SITE]], structure.groups)
    return getattr(structure, "sizes" if name == "sites" else name)
