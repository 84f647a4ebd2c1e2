"""A network's tables with some of their rows taken out, so that the rest means what it meant."""

from __future__ import annotations

import pandas as pd

from ...errors import InputError
from ...network import Network
from ...network.cells import key_labels
from ...network.selection import Selection
from .structure import CUSTOMERS, WHEN

Frames = dict[str, pd.DataFrame]


def selected(network: Network, keep: Selection) -> Frames:
    """With only some periods, scenarios, or sites of a role."""
    if "product" in keep:
        raise InputError("Products cannot be selected, since recipes and returns tie them together. Use `replace`.")
    for name, labels in keep.items():
        if not labels:
            raise InputError(f"Select at least one label of {name}.")
    tables = network.tables
    if sites := {role: labels for role, labels in keep.items() if role not in WHEN}:
        tables = _with_sites(network, sites)
    for key in keep.keys() & set(WHEN):
        tables = {name: frame[key_labels(frame, key).isin([*keep[key], ""])] for name, frame in tables.items()}
    if "scenario" in keep and "scenarios" in tables:
        chances = tables["scenarios"]["probability"]
        if chances.sum() > 0:
            tables["scenarios"] = tables["scenarios"].assign(probability=chances / chances.sum())

    # A customer whose own rows are gone is still one, and a row with a blank site still means it.
    named = {site for name in ("demand", "returns") if name in tables for site in key_labels(tables[name], "site")}
    customers = keep.get(CUSTOMERS, network.sets.get(CUSTOMERS, ()))
    if lost := [site for site in customers if site not in named]:
        tables["demand"] = pd.concat([tables.get("demand"), pd.DataFrame({"site": lost})], ignore_index=True)
    return tables


def _with_sites(network: Network, keep: Selection) -> Frames:
    tables = network.tables
    if "groups" in tables:  # a group's limits may stand on a row that goes
        tables["groups"] = network.expanded("groups")
    for role, kept in keep.items():
        dropped = set(network.sets[role]) - set(kept)
        for table in network.schema.tables:
            is_of_customers = "role" not in table.axes
            if table.name in tables and is_of_customers == (role == CUSTOMERS):
                frame = tables[table.name]
                goes = key_labels(frame, "role").isin([role, ""]) & key_labels(frame, "site").isin(dropped)
                tables[table.name] = frame[~goes]
    if "groups" in tables:
        _check_groups(network.expanded("groups"), tables["groups"])

    left = {role.name: set(keep.get(role.name, network.sets[role.name])) for role in network.schema.roles}
    gone = {site for role in keep for site in network.sets[role]}.difference(*left.values())
    for name in {"distances", "lane_costs"} & tables.keys():
        frame = tables[name]
        tables[name] = frame[~(key_labels(frame, "from").isin(gone) | key_labels(frame, "to").isin(gone))]
    if "lane_costs" in tables:
        card = tables["lane_costs"]
        for leg in network.schema.legs:
            starts = key_labels(card, "from").isin([*left[leg.source], ""])
            ends = key_labels(card, "to").isin([*left[leg.target], ""])
            card = card[(key_labels(card, "leg") != leg.name) | (starts & ends)]
        tables["lane_costs"] = card
    return tables


def _check_groups(before: pd.DataFrame, after: pd.DataFrame) -> None:
    """A group with no row is no group, and its rule would be dropped unseen."""
    emptied = before[(before["min_open"] > 0) & ~before["group"].isin(after["group"])]
    if len(emptied):
        raise InputError(f"The group {emptied['group'].iloc[0]!r} needs an open site, and none of its sites is kept.")
