"""The legs, their lanes, and the flows that those can carry. The work grows with the lanes, not with all pairs."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....files.findings import refusal
from ....files.names import misspelt
from ....network.cells import among, codes, distinct, join, numbered, positions
from ....network.geography import Geography
from ....network.units import Units
from ....network.validation.size import MODEL_COLUMNS
from ..structure import CUSTOMERS, LANE, SITE, at_receiver, at_sender
from .sheets import Tables

ENDS = ["leg", "from_role", "to_role", "from", "to"]
_WHOLE_LEG = "max_distance", "single_source", "single_destination", "min_share", "max_share"


def resolve_legs(tables: Tables) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The legs, and the products that each carries."""
    layers = tables.layers["legs"]
    ends = tables.ends
    legs = layers.agreed(tables.frame(leg=ends), *_WHOLE_LEG)
    roles = tables.frame(from_role=[pair[0] for pair in ends.values()], to_role=[pair[1] for pair in ends.values()])
    carried = layers.cells(layers.rows, legs[["leg"]], tables.every("product"))
    return legs.join(roles), layers.values(carried, "rate", "unit_cost", "co2_rate")


def resolve_lanes(
    tables: Tables, legs: pd.DataFrame, carried: pd.DataFrame, places: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The lanes, each lane in each period, and the freight of each product on it: by period, only if that matters."""
    card = tables.layers["lane_costs"]
    settings = tables.contents.settings
    for column in "fixed_cost", "capacity":
        wrong = card.rows[card.rows[column].notna() & card.rows["product"].notna()]
        card.refuse(wrong, f"{column} is the whole lane's, so its row names no product", column)
    card.refuse(
        card.rows[card.rows["unit_cost"] == -np.inf], "only inf, which closes the lane, may be infinite", "unit_cost"
    )
    # A coordinate or a distance that was reported as wrong should not be reported again as missing.
    given = {name: sheet.frame for name, sheet in tables.contents.sheets.items() if name in ("locations", "distances")}
    given = {name: frame.fillna(0.0) for name, frame in given.items()}
    factor = np.nan_to_num(settings["road_factor"], nan=1)
    factor *= Units.for_tables(tables.contents.units, given).coordinate_factor
    geography = Geography(given, tables.dtypes["site"].categories, factor)

    lanes = join(
        _pairs(tables, legs, carried, places, geography), legs[["leg", "from_role", "to_role", "max_distance"]]
    )
    lanes["distance"] = geography.lengths(*codes(lanes, ["from", "to"]).values())
    is_loop = (lanes["from_role"] == lanes["to_role"]) & (lanes["from"] == lanes["to"])
    is_far = np.isinf(lanes["distance"]) | (lanes["distance"] > lanes["max_distance"])
    is_unlisted = lanes["distance"].isna() & bool(settings["listed_lanes_only"])
    lanes = lanes[~(is_loop | is_far | is_unlisted)]

    periods = tables.every("period")
    by_period = [periods] if card.rows["period"][card.rows["unit_cost"].notna()].notna().any() else []
    _check_count(len(lanes) and int(lanes["leg"].value_counts().mul(carried["leg"].value_counts()).sum()), *by_period)
    freight = _priced(tables, join(lanes, carried, *by_period), geography)
    lanes = lanes[among(lanes[list(LANE)], freight[list(LANE)])].reset_index(drop=True)

    served = distinct(freight, [*ENDS, "period"]) if by_period else join(lanes[ENDS], periods)
    lane_periods = card.values(served, "fixed_cost", "capacity")
    single = legs[(legs["single_source"] > 0) | (legs["single_destination"] > 0)]
    lane_periods["is_choice"] = (lane_periods["fixed_cost"] > 0) | lane_periods["leg"].isin(single["leg"])
    return lanes[[*ENDS, "distance"]], lane_periods, freight


def resolve_flows(
    tables: Tables,
    freight: pd.DataFrame,
    products: pd.DataFrame,
    demand: pd.DataFrame,
    returns: pd.DataFrame,
    sources: list[pd.DataFrame],
    sinks: list[pd.DataFrame],
) -> pd.DataFrame:
    """`sources` and `sinks` hold the sites and products at which goods can begin and end."""
    freight = join(_without_dead_ends(freight, sources, sinks), products[["product", "weight"]])
    for figure in "freight", "co2", "distance":
        freight[figure] *= freight["weight"]
    keys = ["site", "product", "period", "scenario"]
    delivers = freight["to_role"] == CUSTOMERS
    collects = freight["from_role"] == CUSTOMERS
    when = tables.every("period"), tables.every("scenario")
    _check_count(len(freight), *(each for each in when if each.columns[0] not in freight))
    parts = [
        join(freight[delivers], demand[keys].rename(columns={"site": "to"})),
        join(freight[collects], returns[keys].rename(columns={"site": "from"})),
        join(freight[~delivers & ~collects], *when),
    ]
    flows = pd.concat(parts)
    order = numbered(codes(flows, [*LANE, "product", "period", "scenario"]), len(flows))
    return flows.iloc[np.argsort(order)].reset_index(drop=True)


def _pairs(
    tables: Tables, legs: pd.DataFrame, carried: pd.DataFrame, places: pd.DataFrame, geography: Geography
) -> pd.DataFrame:
    """For each leg, the pairs of sites that may have a lane."""
    card = tables.layers["lane_costs"]
    priced = card.rows[np.isfinite(card.rows["unit_cost"])]
    only_listed = bool(tables.contents.settings["listed_lanes_only"])
    has_own_price = carried["rate"].notna() | carried["unit_cost"].notna()
    parts = [tables.frame(**dict.fromkeys(LANE, ()))]
    for leg, (from_role, to_role) in tables.ends.items():
        name = tables.frame(leg=[leg])
        senders = places.loc[places["role"] == from_role, ["site"]].rename(columns={"site": "from"})
        receivers = places.loc[places["role"] == to_role, ["site"]].rename(columns={"site": "to"})
        reach = legs["max_distance"][legs["leg"] == leg].iloc[0]
        rows = priced[priced["leg"].isna() | (priced["leg"] == leg)]
        is_on_card = not (has_own_price[carried["leg"] == leg].any() or (rows["from"].isna() & rows["to"].isna()).any())
        if is_on_card:
            parts.append(card.cells(rows, name, senders, receivers))
        elif only_listed or np.isfinite(reach):
            starts = codes(senders)["from"]
            ends = codes(receivers)["to"]
            pairs = geography.pairs_within(starts, ends, reach, unknown=not only_listed)
            found = [pd.Categorical.from_codes(column, dtype=tables.dtypes["site"]) for column in pairs.T]
            parts.append(join(name, pd.DataFrame({"from": found[0], "to": found[1]})))
        else:
            _check_count(len(senders), receivers)
            parts.append(join(name, senders, receivers))
    return pd.concat(parts)


def _priced(tables: Tables, cells: pd.DataFrame, geography: Geography) -> pd.DataFrame:
    """The cells that have a price, with the freight, CO2 and distance of a unit of weight."""
    on_card = tables.layers["lane_costs"].values(cells, "unit_cost")["unit_cost"]
    distance = cells["distance"].fillna(0)
    by_leg = cells["rate"].fillna(0) * distance + cells["unit_cost"].fillna(0)
    has_own_price = cells["rate"].notna() | cells["unit_cost"].notna()
    freight = on_card.fillna(by_leg.where(has_own_price))
    exists = np.isfinite(freight)
    needs_distance = (
        ((cells["rate"] > 0) & on_card.isna()) | (cells["co2_rate"] > 0) | np.isfinite(cells["max_distance"])
    )
    _refuse_unmeasured(tables, distinct(cells[exists & needs_distance & cells["distance"].isna()], LANE), geography)
    keys = [key for key in (*ENDS, "product", "period") if key in cells]
    return cells[keys].assign(freight=freight, co2=cells["co2_rate"] * distance, distance=distance)[exists]


def _refuse_unmeasured(tables: Tables, lanes: pd.DataFrame, geography: Geography) -> None:
    """A site that neither table names is one problem, not one for each of its lanes."""
    if lanes.empty or any(name in ("locations", "distances") or name.endswith("_costs") for name in tables.broken):
        return
    log = tables.log
    given = [tables.contents.sheets[name] for name in ("locations", "distances") if name in tables.contents.sheets]
    if not given:
        leg, start, end = lanes.iloc[0]
        cause = (
            f"this table is missing, and so is distances, but the leg {leg!r} needs a distance: {start!r} to {end!r}"
        )
        log.error("locations", cause)
        return
    names = tables.dtypes["site"].categories
    nowhere = names[~(geography.is_placed | geography.is_listed)]
    named = {label for sheet in given for key in ("site", "from", "to") for label in sheet.frame.get(key, ())}
    spare = sorted(named - set(names))[:2000]
    lost = pd.concat([lanes.assign(site=lanes[end]) for end in ("from", "to")])
    lost = lost[lost["site"].isin(nowhere)].drop_duplicates("site")
    for leg, _, _, site in log.each(given[0].where, lost.to_numpy()):
        cause = f"it has neither coordinates nor distances, which the leg {leg!r} needs. "
        meant = misspelt(site, spare)
        cause += f"Did you mean {meant!r}?" if meant else f"Add it to {given[0].where}"
        where, row = tables.first_row(site)
        log.error(where, cause, row, "site", site)
    others = lanes[~lanes["from"].isin(nowhere) & ~lanes["to"].isin(nowhere)].drop_duplicates(["from", "to"])
    for leg, start, end in log.each(given[-1].where, others.to_numpy()):
        cause = (
            f"the {leg} lane from {start!r} to {end!r} has neither a distance nor coordinates. "
            "Write inf to close it, or set listed_lanes_only to 1"
        )
        log.error(given[-1].where, cause)


def _without_dead_ends(freight: pd.DataFrame, sources: list[pd.DataFrame], sinks: list[pd.DataFrame]) -> pd.DataFrame:
    """Without a product's lanes from sites that cannot get it, or to sites that cannot be rid of it."""
    keys = [*SITE, "product"]
    starts = at_sender(freight)[keys]
    ends = at_receiver(freight)[keys]
    nodes = distinct(pd.concat([starts, ends]))
    tail = positions(starts, nodes)
    head = positions(ends, nodes)
    is_source = np.any([among(nodes, cells) for cells in sources], axis=0)
    is_sink = np.any([among(nodes, cells) for cells in sinks], axis=0)
    passes_on = (nodes["role"] != CUSTOMERS).to_numpy()
    alive = np.ones(len(freight), dtype=bool)
    while True:
        gets = is_source | (passes_on & (np.bincount(head[alive], minlength=len(nodes)) > 0))
        loses = is_sink | (passes_on & (np.bincount(tail[alive], minlength=len(nodes)) > 0))
        still = alive & gets[tail] & loses[head]
        if still.sum() == alive.sum():
            return freight[alive]
        alive = still


def _check_count(count: int, *times: pd.DataFrame) -> None:
    """A mistake is refused before it exhausts the machine."""
    for cells in times:
        count *= len(cells)
    if count > MODEL_COLUMNS:
        raise refusal(
            "the network",
            f"its model would have some {count:,} flows, and the limit is {MODEL_COLUMNS:,}. Give legs their products "
            "and a max_distance, group customers, or keep fewer periods or scenarios",
        )
