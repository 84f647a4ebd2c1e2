"""Finding the sheets, some of which are named for the network's own legs, and checking their cells and labels."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ....files.findings import Log, NetworkError
from ....files.sheets import Sheet
from ....network.layers import Layers
from ....network.schema import Schema
from ....network.table_specs import TableSpec, matrix_names, table_specs
from ....network.validation.checking import Contents, read_cells
from ....network.validation.distances import warn_of_unused, zero_loops
from ....network.validation.sets import check_table, define_sets
from ....network.validation.settings import with_defaults
from .names import Names

Origin = Path | Mapping[str, Any]


@dataclass(frozen=True)
class Tables:
    """The tables with sound labels. `layers` holds every layered table, even one that was left out."""

    layers: dict[str, Layers]
    dtypes: dict[str, pd.CategoricalDtype]
    members: dict[str, tuple[str, ...]]  # the sites of each role
    ends: dict[str, tuple[str, str]]  # the roles of each leg
    contents: Contents
    log: Log
    broken: set[str]  # the tables that are beyond use, which is an error already

    def frame(self, **labels: Iterable[str]) -> pd.DataFrame:
        """Cells from their labels. `from_role` and `to_role` are roles."""
        dtypes = self.dtypes | dict.fromkeys(("from_role", "to_role"), self.dtypes["role"])
        return pd.DataFrame({key: pd.Categorical(list(each), dtype=dtypes[key]) for key, each in labels.items()})

    def every(self, key: str) -> pd.DataFrame:
        """The cells of one set."""
        return self.frame(**{key: self.dtypes[key].categories})

    def first_row(self, site: str) -> tuple[str, Any]:
        """The file and the row that bring a site into the network."""
        for name in "sites", "demand", "returns":
            rows = self.layers[name].rows
            if len(found := rows.index[rows["site"] == site]):
                return self.layers[name].place(found[0])
        return self.where("locations"), None  # its rows were all wrong

    def where(self, table: str) -> str:
        """How a message names a table."""
        sheet = self.contents.sheets.get(table)
        return table if sheet is None else sheet.where


def read(schema: Schema, origin: Origin, overrides: Mapping[str, Any], log: Log) -> tuple[Contents, Tables | None]:
    """No Tables without sites. Any other table may be beyond use, and the rest are still checked."""
    specs = table_specs(schema)
    matrices = matrix_names(schema, _leg_names(schema, origin, overrides))
    cost = specs["lane_costs"].columns[0]
    ends = ("from", "to")
    matrix_specs = {name: TableSpec(name, "", ends, ends, (cost,), layered=True) for name in matrices}
    # The column is required, but a blank in it is 0, as in the other tables.
    chances = tuple(replace(column, default=0.0) for column in specs["scenarios"].columns)
    specs["scenarios"] = replace(specs["scenarios"], columns=chances)
    sheets, given, units, override_sheet = read_cells(schema, specs | matrix_specs, origin, overrides, log, matrices)
    _check_presence(schema, sheets, log)
    plain = replace(schema, tables=tuple(table for table in schema.tables if not table.layered))
    sets = define_sets(plain, sheets, log)
    for table in plain.tables:
        check_table(plain, table, sheets, sets, log)
        if not sets.keys() >= set(table.defines):
            sheets[table.name] = None
    for name, leg in matrices.items():
        if (sheet := sheets.get(name)) is not None:
            sheet.frame = sheet.frame.assign(leg=pd.array([leg] * len(sheet.frame), dtype="str"))
    usable = {name: sheet for name in specs if (sheet := sheets.get(name)) is not None}
    settings = with_defaults(schema, given, log)
    contents = Contents(schema, usable, sets, settings, given, override_sheet, units, whole=False)
    _check_level(contents, log)

    broken = {name for name, sheet in sheets.items() if sheet is None}
    names = Names({name: sheet for name, sheet in sheets.items() if sheet is not None}, broken, sets, log)
    cards = [name for name in ("lane_costs", *matrices) if name in names.sheets]
    names.check(cards)
    dtypes = names.dtypes()
    layers = {}
    for table in schema.tables:
        if table.layered:
            own = cards if table.name == "lane_costs" else [table.name]
            layers[table.name] = Layers(
                table, [names.sheets[name] for name in own if name in names.sheets], dtypes, log
            )
    if not names.sites:
        return contents, None
    _check_geography(usable, names, log)
    if set(cards) - {"lane_costs"}:
        usable["lane_costs"] = _one_card([sheet for name in cards if (sheet := sheets[name])], specs["lane_costs"])
    contents.sheets = {name: usable[name] for name in specs if name in usable}
    return contents, Tables(layers, dtypes, names.members, names.ends, contents, log, broken)


def _leg_names(schema: Schema, origin: Origin, overrides: Mapping[str, Any]) -> list[str]:
    """A first look at one table. Whatever is wrong with it is told when all are read."""
    try:
        sheets, *_ = read_cells(schema, {"legs": table_specs(schema)["legs"]}, origin, overrides, Log())
    except NetworkError:
        return []
    legs = sheets.get("legs")
    return [] if legs is None else list(legs.frame["leg"].unique())


def _check_presence(schema: Schema, sheets: dict[str, Sheet | None], log: Log) -> None:
    for table in schema.tables:
        if not table.layered or table.if_absent is not None:
            continue
        if table.name not in sheets:
            log.error(table.name, f"this table is missing. It says: {table.meaning.split('.')[0].lower()}")
            sheets[table.name] = None
        elif (sheet := sheets[table.name]) is not None and sheet.frame.empty:
            log.error(sheet.where, f"the table has no rows. List at least one {table.defines[-1]}")
            sheets[table.name] = None


def _check_level(contents: Contents, log: Log) -> None:
    if contents.settings["cvar_level"] == 1:
        for sheet in contents.overrides, contents.sheets.get("settings"):
            if sheet is not None and (rows := sheet.frame.index[sheet.frame["name"] == "cvar_level"]).size:
                log.error(sheet.where, "cvar_level must be below 1", rows[0], "value", 1)
                return


def _check_geography(sheets: Mapping[str, Sheet], names: Names, log: Log) -> None:
    if "distances" not in sheets:
        return
    zero_loops(sheets["distances"], log)
    listed = {*sheets["distances"].frame["from"], *sheets["distances"].frame["to"]}
    used = {site for sites in names.members.values() for site in sites}
    placed = set(sheets["locations"].frame["site"]) if "locations" in sheets else set()
    if listed:
        warn_of_unused(sheets["distances"], sorted(listed - used - placed), used, log)


def _one_card(cards: list[Sheet], spec: TableSpec) -> Sheet:
    """The list and the matrices as the one table in which a network keeps them."""
    frame = pd.concat([card.frame for card in cards], ignore_index=True)
    frame = frame.fillna({key: "" for key in spec.keys if key in frame})
    return Sheet(cards[0].where, frame[[name for name in spec.names if name in frame]])
