"""The rate card, as `lane_costs` or as matrices: each row must be for a lane that exists, and no two may disagree."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...files.findings import Log
from ...files.names import suggest
from ...files.sheets import Sheet
from ..lane_costs import closed_by, cost_axes, cost_column, key_axes, rows_by_filled_keys, rows_of
from ..schema import Leg, Schema
from ..sets import Sets, site_names
from ..table_specs import UNIT_COST, TableSpec, matrix_names, table_specs
from .sets import has_every_set, why_unlisted


def matrix_specs(schema: Schema) -> dict[str, TableSpec]:
    """The tables LEG_costs."""
    lane = ("from", "to")
    names = matrix_names(schema, [leg.name for leg in schema.legs])
    return {name: TableSpec(name, "", lane, lane, (UNIT_COST,)) for name in names}


def check_lane_costs(schema: Schema, sheets: Mapping[str, Sheet | None], sets: Sets, log: Log) -> Sheet | None:
    """The list and the matrices, as the one card in which a network keeps them."""
    if not has_every_set(schema, sets):
        return None
    cards = []
    if (sheet := sheets.get("lane_costs")) is not None:
        _name_the_cost(schema, sheet, log)
        _check_legs(schema, sheet, sets, log)
        cards.append(sheet)
    for name, leg_name in matrix_names(schema, [leg.name for leg in schema.legs]).items():
        if (sheet := sheets.get(name)) is None:
            continue
        if "unit_cost" not in sheet.frame:
            log.error(sheet.where, "this column is missing, and it has no default", sheet.header_row, "unit_cost")
            continue
        sheet.frame.insert(0, "leg", pd.array([leg_name] * len(sheet.frame), dtype="str"))
        cards.append(sheet)
    for sheet, leg in itertools.product(cards, schema.legs):
        _check_labels(schema, sheet, leg, sheets, sets, log)
        _check_overlaps(sheet, leg, sets, log)
    if not cards:
        return None
    card = cards[0] if cards[-1] is sheets.get("lane_costs") else _one_card(schema, cards, sets, log)
    if not log.errors:
        _check_closures(schema, card, sets, log)
    return card


def _is_matrix(sheet: Sheet) -> bool:
    """A list with a column for each product has such an index too, and a further key."""
    return sheet.frame.index.nlevels > 1 and set(sheet.frame) <= {"leg", "from", "to", "unit_cost", "fixed_cost"}


def _name_the_cost(schema: Schema, sheet: Sheet, log: Log) -> None:
    if not schema.charges_by_lane or "unit_cost" not in sheet.frame:
        return
    if _is_matrix(sheet):
        sheet.frame = sheet.frame.rename(columns={"unit_cost": "fixed_cost"})
    elif "fixed_cost" in sheet.frame:
        log.error(sheet.where, "this is the earlier name of fixed_cost. Keep one of the two", column="unit_cost")
        sheet.frame = sheet.frame.drop(columns="unit_cost")
    elif len(sheet.frame):
        cause = (
            "this is paid once for the lane, whatever its load, and not for each unit. If that is meant, name the "
            "column fixed_cost. The model general has freight for each unit"
        )
        log.warn(sheet.where, cause, column="unit_cost")


def _check_legs(schema: Schema, sheet: Sheet, sets: Sets, log: Log) -> None:
    card = sheet.frame
    claimed = np.any([rows_of(card, leg, sets) for leg in schema.legs], axis=0)
    if "leg" in card:
        legs = [leg.name for leg in schema.legs]
        log.cells(sheet.where, "leg", card.loc[~claimed, "leg"], lambda name: f"unknown leg. {suggest(name, legs)}")
        return
    sites = site_names(schema, sets)
    for key in "from", "to":
        strangers = card.loc[~card[key].isin(sites), key].drop_duplicates()
        log.cells(sheet.where, key, strangers, lambda site: f"no role has this site. {suggest(site, sites)}")
    is_known = (card["from"].isin(sites) & card["to"].isin(sites)).to_numpy()
    is_square = _is_matrix(sheet) and set(card["from"]) == set(card["to"])  # it has to hold pairs that are no lanes
    if not (is_square and claimed.any()):
        cause = "no leg has a lane between these two sites. The model general takes legs of your own"
        log.cells(sheet.where, "to", card.loc[is_known & ~claimed, "to"], cause)
    sheet.frame = card[claimed]


def _one_card(schema: Schema, cards: list[Sheet], sets: Sets, log: Log) -> Sheet:
    """A lane that has a price for all its further keys in two of them is an error."""
    spec = table_specs(schema)["lane_costs"]
    cost = spec.columns[0].name
    parts = []
    for sheet, leg in itertools.product(cards, schema.legs):
        rows = sheet.frame[rows_of(sheet.frame, leg, sets)].rename(columns={"unit_cost": cost})
        parts.append(rows.assign(leg=leg.name, where=sheet.where, row=list(rows.index)))
    frame = pd.concat(parts, ignore_index=True)
    keys = [key for key in spec.keys if key in frame]
    frame[keys] = frame[keys].fillna("").astype("str")
    for where, repeats in frame[frame.duplicated(keys)].groupby("where"):
        for row in log.each(str(where), list(repeats["row"])):
            log.error(str(where), f"{cards[0].where} gives this lane a cost too. Keep one", row)
    frame.index = pd.Index(frame["row"].to_numpy(), tupleize_cols=False)
    return Sheet(cards[0].where, frame[[*keys, cost]])


def _check_closures(schema: Schema, sheet: Sheet, sets: Sets, log: Log) -> None:
    """A lane can be closed for some labels of a key only if its flow has that key."""
    for leg in schema.legs:
        closed = closed_by(sheet.frame, leg, sets)
        for position, axis in enumerate(cost_axes(leg), 2):
            if axis in leg.axes:
                continue
            is_partial = closed.any(axis=position) & ~closed.all(axis=position)
            rows = sheet.frame[rows_of(sheet.frame, leg, sets)]
            for source, target, *_ in log.each(sheet.where, np.argwhere(is_partial)):
                is_lane = (rows["from"] == sets[leg.source][source]) & (rows["to"] == sets[leg.target][target])
                row = rows.index[is_lane & (rows[axis] != "")][0]
                cause = f"inf closes a lane for every {axis} or for none. To rule out one {axis}, give it a high cost"
                log.error(sheet.where, cause, row, axis)


def _check_labels(
    schema: Schema, sheet: Sheet, leg: Leg, sheets: Mapping[str, Sheet | None], sets: Sets, log: Log
) -> None:
    rows = sheet.frame[rows_of(sheet.frame, leg, sets)]
    axes = key_axes(leg, cost_axes(leg))
    for key in rows.columns.drop(["leg", cost_column(rows)], errors="ignore"):
        filled = rows.loc[rows[key] != "", key]
        if key not in axes:
            log.cells(sheet.where, key, filled, f"the costs of the leg {leg.name} have no {key}; leave the cell blank")
            continue
        axis = axes[key]
        strays = filled[~filled.isin(sets[axis])]
        if _is_matrix(sheet):  # which has each name once, on its edge
            strays = strays.drop_duplicates()
        for row, label in log.each(sheet.where, list(strays.items()), key):
            cause = why_unlisted(schema, axis, sets[axis], sheets, label)
            if key in ("from", "to"):
                cause = f"the leg {leg.name} runs {key} {axis}, and {cause}"
            log.error(sheet.where, cause, row, key, label)


def _check_overlaps(sheet: Sheet, leg: Leg, sets: Sets, log: Log) -> None:
    """One row for a product and another for a period both cover that product in that period, and neither wins."""
    if _is_matrix(sheet):
        return
    cost = cost_column(sheet.frame)
    groups = {}
    for filled, rows in rows_by_filled_keys(sheet.frame, leg, sets):
        groups[frozenset(filled)] = rows.reset_index(names="row")
    lane = ["from", "to"]
    for keys, other_keys in itertools.combinations(groups, 2):
        if keys <= other_keys:
            continue
        rows = groups[keys][[*lane, *keys, "row", cost]]
        other_rows = groups[other_keys][[*lane, *other_keys, "row", cost]]
        pairs = rows.merge(other_rows, on=[*lane, *(keys & other_keys)])
        clashes = pairs[pairs[f"{cost}_x"] != pairs[f"{cost}_y"]]
        all_keys = keys | other_keys
        if all_keys in groups:  # a row that gives them all settles it
            settled = clashes.merge(groups[all_keys][[*lane, *all_keys]], how="left", indicator=True)
            clashes = clashes[(settled["_merge"] == "left_only").to_numpy()]
        named = " and ".join(sorted(all_keys))
        for first, second in log.each(sheet.where, clashes[["row_x", "row_y"]].to_numpy()):
            cause = f"overlaps row {first} at another cost. Add a row that gives both {named}, to say which holds"
            log.error(sheet.where, cause, second, cost)
