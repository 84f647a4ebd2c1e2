"""A result's tables beyond the plan itself."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....network.cells import among, as_text, distinct, join, looked_up, positions
from ..network import GeneralNetwork
from ..structure import SITE, WHEN
from .accounts import Accounts
from .amounts import Amounts


def tables(network: GeneralNetwork, plan: Amounts, accounts: Accounts) -> dict[str, pd.DataFrame]:
    found = {"service": plan.service, "by_site": _by_site(network, plan, accounts)}
    found = {name: as_text(network.shown(table)) for name, table in found.items()}
    if len(network.structure.periods) > 1:
        found["timeline"] = _timeline(network, plan)
    if "scenarios" in network:
        found["by_scenario"] = as_text(accounts.by_scenario())
    return found


def _size_in(cells: pd.DataFrame, sizes: pd.DataFrame) -> np.ndarray:
    """The name of each site's size, which is blank if it is shut."""
    return np.append(sizes["size"].to_numpy(object), "")[positions(cells, sizes)]


def _by_site(network: GeneralNetwork, plan: Amounts, accounts: Accounts) -> pd.DataFrame:
    """Each site that is open, or has just closed. Its cost is not discounted, and holds no freight."""
    sites = plan.sites[plan.sites["is_open"] | among(plan.sites, plan.sizes_before)]
    capacity = sites["capacity"].where(np.isfinite(sites["capacity"]) & (sites["capacity"] > 0))
    table = sites[[*SITE, *WHEN]].assign(
        size=pd.Categorical(_size_in(sites, plan.sizes), plan.sizes["size"].cat.categories.union([""])),
        open=sites["is_open"],
        throughput=sites["quantity"],
        capacity=capacity,
        use=sites["quantity"] / capacity,
    )
    for goal in network.schema.goals:
        if goal.name in ("cost", "co2"):
            table[goal.name] = accounts.of_sites(sites, goal.name)
    return table


def changes(network: GeneralNetwork, plan: Amounts) -> pd.DataFrame:
    """Each site that is ever open, in each period: its size, that before, and the `event` between them."""
    ever_open = distinct(pd.concat([plan.sizes, plan.sizes_before]), SITE)
    cells = join(ever_open, network.structure.periods[["period"]])
    is_open = among(cells, plan.sizes)
    was_open = among(cells, plan.sizes_before)
    size = _size_in(cells, plan.sizes)
    size_before = _size_in(cells, plan.sizes_before)
    capacity = looked_up(cells, plan.sizes, "capacity", 0)
    capacity_before = looked_up(cells, plan.sizes_before, "capacity", 0)
    events = {
        "opens": is_open & ~was_open,
        "closes": was_open & ~is_open,
        "expands": capacity > capacity_before,
        "shrinks": capacity < capacity_before,
        "changes size": size != size_before,
    }
    event = np.select(list(events.values()), list(events), "")
    return cells.assign(is_open=is_open, size=size, size_before=size_before, capacity=capacity, event=event)


def _timeline(network: GeneralNetwork, plan: Amounts) -> pd.DataFrame:
    """A site is `expanded` while it is larger than the smallest size that it ever has."""
    cells = changes(network, plan)
    ever = pd.concat([plan.sizes, plan.sizes_before])
    smallest = ever.groupby(list(SITE), observed=True)["capacity"].min().reset_index()
    is_expanded = cells["capacity"] > looked_up(cells, smallest, "capacity", np.inf)
    state = np.select([is_expanded, cells["is_open"]], ["expanded", "open"], "closed")
    table = cells[[*SITE, "period"]].assign(state=state, level=cells["size"], event=cells["event"])
    table = table.rename(columns={"role": "table"}).astype("str")
    return table.mask(table == "")
