"""The tables `locations` and `distances`: between them, every lane must have a length."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...files.findings import Log
from ...files.names import misspelt
from ...files.sheets import Sheet
from ..distances import distances
from ..schema import Schema
from ..sets import Sets


def check_distances(schema: Schema, sheets: Mapping[str, Sheet | None], sets: Sets, log: Log) -> None:
    given = {name: sheets[name] for name in ("locations", "distances") if name in sheets}
    if not given:
        _check_no_length_is_needed(schema, sets, log)
        return
    usable = {name: sheet for name, sheet in given.items() if sheet is not None}
    if "distances" in usable:
        zero_loops(usable["distances"], log)
    if len(usable) == len(given):
        _check_lanes(schema, usable, sets, log)


def _check_no_length_is_needed(schema: Schema, sets: Sets, log: Log) -> None:
    for leg in schema.legs:
        for source, target in itertools.product(sets.get(leg.source, ()), sets.get(leg.target, ())):
            if source != target:
                lane = f"{source!r} to {target!r}"
                cause = f"this table is missing, and so is distances, so no lane has a length, such as {lane}"
                log.error("locations", cause)
                return


def zero_loops(sheet: Sheet, log: Log) -> None:
    frame = sheet.frame
    is_loop = ((frame["from"] == frame["to"]) & (frame["distance"] > 0)).to_numpy()
    loops = frame[is_loop]
    if loops.empty:
        return
    sheet.frame = frame.assign(distance=frame["distance"].mask(is_loop, 0.0))
    cause = f"a location is at distance 0 from itself, so 0 is used for {loops['from'].iloc[0]!r}"
    if len(loops) > 1:
        cause += f" and {len(loops) - 1:,} more"
    log.warn(sheet.where, cause, loops.index[0], "distance", loops["distance"].iloc[0])


def _check_lanes(schema: Schema, sheets: Mapping[str, Sheet], sets: Sets, log: Log) -> None:
    # A cell that has been reported already should not be reported again as a lane without a length.
    tables = {name: sheet.frame.fillna(0.0) for name, sheet in sheets.items()}
    placed: set[str] = set()
    listed: set[str] = set()
    if "locations" in tables:
        tables["locations"] = tables["locations"].replace([np.inf, -np.inf], 0.0)
        placed = set(tables["locations"]["site"])
    if "distances" in tables:
        listed = {*tables["distances"]["from"], *tables["distances"]["to"]}
    named = placed | listed
    used = {site for role in schema.roles for site in sets.get(role.name, ())}
    if listed and placed and all(role.name in sets for role in schema.roles):
        warn_of_unused(sheets["distances"], sorted(listed - used - placed), used, log)

    home_of_lanes = sheets.get("distances") or sheets["locations"]
    home_of_sites = sheets.get("locations") or sheets["distances"]
    nowhere = _check_lengths(schema, tables, sets, named, home_of_lanes.where, log)
    spare = sorted(named - used)[:2000]
    for site, (source, target) in log.each(home_of_sites.where, list(nowhere.items())):
        cause = f"{site!r} has neither coordinates nor distances, which the lane from {source!r} to {target!r} needs"
        if meant := misspelt(site, spare):
            cause += f". Is {meant!r} meant to be {site!r}?"
        log.error(home_of_sites.where, cause)


def _check_lengths(
    schema: Schema, tables: Mapping[str, pd.DataFrame], sets: Sets, named: set[str], where: str, log: Log
) -> dict[str, tuple[str, str]]:
    """Log the lanes without a length between named sites, and return the other sites, each with one such lane.

    A site that neither table names is one problem, not one for each of its lanes.
    """
    nowhere: dict[str, tuple[str, str]] = {}
    for leg in schema.legs:
        if leg.source not in sets or leg.target not in sets:
            continue
        sources = sets[leg.source]
        targets = sets[leg.target]
        unknown = np.isnan(distances(tables, sources, targets))
        lost_source = np.array([site not in named for site in sources], dtype=bool)
        lost_target = np.array([site not in named for site in targets], dtype=bool)
        for row in np.flatnonzero(lost_source & unknown.any(axis=1)):
            column = unknown[row].argmax()
            nowhere.setdefault(sources[row], (sources[row], targets[column]))
        for column in np.flatnonzero(lost_target & unknown.any(axis=0)):
            row = unknown[:, column].argmax()
            nowhere.setdefault(targets[column], (sources[row], targets[column]))
        between_named = ~lost_source[:, None] & ~lost_target
        for row, column in log.each(where, np.argwhere(unknown & between_named)):
            lane = f"{sources[row]!r} to {targets[column]!r}"
            log.error(where, f"the lane from {lane} has neither a distance nor coordinates. Write inf to close it")
    return nowhere


def warn_of_unused(sheet: Sheet, strangers: list[str], used: set[str], log: Log) -> None:
    """Coordinates would stand in for a distance whose site is misspelt, and nobody would notice."""
    frame = sheet.frame
    if not (frame["from"].isin(used) & frame["to"].isin(used)).any():
        log.warn(sheet.where, "no distance is between two sites of the network, so only coordinates are used")
    by_digits = defaultdict(list)  # P12 is another site than P13, not a misspelling of it
    for site in sorted(used):
        by_digits[_digits(site)].append(site)
    for site in strangers[:200]:
        alike = by_digits[_digits(site)][:500]
        if meant := misspelt(site, alike):
            key = "from" if (frame["from"] == site).any() else "to"
            row = frame.index[(frame[key] == site).to_numpy().argmax()]
            cause = f"no role has this site, so it is passed over. Did you mean {meant!r}?"
            log.warn(sheet.where, cause, row, key, site)


def _digits(site: str) -> str:
    return re.sub(r"\D", "", site)
