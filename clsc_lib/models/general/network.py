"""A network whose tables define its roles, legs and objectives."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError, unknown
from ...files.findings import Finding, Log
from ...network import Network
from ...network.cells import among, as_text
from ...network.network import empty_table
from ...network.schema import Decision, Leg, Role, Schema
from ...network.selection import check_selection
from ...network.table_specs import table_specs
from ...network.validation.checking import Contents
from ...network.validation.layout.asides import KEEP_ALL_ROWS
from .chains import Chains
from .changes import selected
from .description import describe
from .reading import sheets
from .reading.expanding import expand
from .reading.resolving import resolve
from .reading.traps import find_traps, optional_service
from .structure import CUSTOMERS, GOALS, LANE, SITE, WHEN, Structure, at_sender

_ACTIVITY = ("activities", "activity")
_DEFINED_BY = {"product": "products", "period": "periods", "scenario": "scenarios"}


class GeneralNetwork(Network):
    """`structure` holds its cells. Its `schema` is its own, with the roles, legs and objectives that it has."""

    is_sparse = True

    @cached_property
    def structure(self) -> Structure:
        """Reading sets it. A pickled network comes without it, and finds it again here."""
        return resolve(self._read_again())

    @cached_property
    def _cells(self) -> dict[tuple[str, str], pd.DataFrame]:
        return {}

    def __getstate__(self) -> dict[str, Any]:
        """Without what follows from the tables: it is large, and a sweep's key must not depend on what was cached."""
        return {name: value for name, value in super().__getstate__().items() if name not in ("structure", "_cells")}

    def _read_again(self) -> sheets.Tables:
        _, tables = sheets.read(self.schema, self._tables, {KEEP_ALL_ROWS: True}, Log())
        assert tables is not None
        return tables

    def _examine(
        self, schema: Schema, origin: Path | Mapping[str, Any], settings: Mapping[str, Any], log: Log
    ) -> Contents:
        contents, tables = sheets.read(schema, origin, settings, log)
        if tables is None:
            return contents
        self.structure = resolve(tables)
        if log.errors:
            return contents
        chains = Chains.of(self.structure)
        traps = list(find_traps(tables, self.structure, chains))
        for trap in traps:
            if trap.cause not in log.warned_of:  # a change in one table can bring on a warning about another
                log.warnings.append(Finding(tables.where(trap.table), trap.cause))
        self.told = tuple(trap.cause for trap in traps)
        self.obstacles = tuple(f"{trap.cause} ({trap.table})." for trap in traps if trap.is_fatal)
        self._unused_keys = [key for key, table in _DEFINED_BY.items() if table not in contents.sheets]
        if (self.structure.sizes["size"] == "").all():
            self._unused_keys.append("size")
        sets = {key: tuple(tables.dtypes[key].categories) for key in _DEFINED_BY}
        sets = {role: sites for role, sites in tables.members.items() if sites} | contents.sets | sets
        own_schema = self._own_schema(schema, contents, tables, chains)
        if any(goal.name in ("co2", "distance") for goal in own_schema.goals):
            optional = optional_service(self.structure)
            self.advice = tuple(Finding(tables.where(trap.table), trap.cause) for trap in optional)
        return replace(contents, schema=own_schema, sets=sets, whole=True)

    def _own_schema(self, schema: Schema, contents: Contents, tables: sheets.Tables, chains: Chains) -> Schema:
        structure = self.structure
        chosen = set(structure.sizes["role"][structure.sizes["status"] != "open"])
        opens = self._used("size", "period")
        roles = [Role(role, _title(role), opens, all_open=role not in chosen) for role in structure.roles["role"]]
        if len(structure.customers):
            roles.append(Role(CUSTOMERS, _title(CUSTOMERS)))
        forward = among(at_sender(structure.flows), chains.fed_by([structure.supply, structure.initial]))
        outbound = set(structure.flows["leg"][forward])
        has_returns = len(structure.returns) > 0
        legs = []
        for name, (source, target) in tables.ends.items():
            reverse = source == CUSTOMERS or (has_returns and name not in outbound)
            legs.append(Leg(name, source, target, self._used("product", *WHEN), ("legs", "rate"), reverse=reverse))
        decisions = {
            "lane_choices": Decision("lanes", "The lanes that may be used", (), binary=True),
            "supply": Decision("supply", "What is bought, or made from nothing", (), shares=_ACTIVITY),
            "runs": Decision("runs", "How often each process runs", (), shares=_ACTIVITY),
            "disposal": Decision("disposal", "What leaves the network", (), shares=_ACTIVITY),
        }
        present = [decision for cells, decision in decisions.items() if len(getattr(structure, cells))]
        if "stock" in contents.sheets:
            present.append(Decision("stock", "What is held at the end of each period", ()))
        offered = _offered(structure, contents)
        goals = [goal for goal in GOALS if goal.name in offered]
        goals += [goal for goal in schema.goals if goal not in GOALS]  # of a model that extends this one
        return replace(schema, roles=tuple(roles), legs=tuple(legs), goals=tuple(goals), decisions=tuple(present))

    def _used(self, *keys: str) -> tuple[str, ...]:
        return tuple(key for key in keys if key not in self._unused_keys)

    # Sets and tables

    def cells(self, kind: str, name: str) -> pd.DataFrame:
        if (kind, name) not in self._cells:
            self._cells[kind, name] = self._list_cells(kind, name)
        return self._cells[kind, name]

    def _list_cells(self, kind: str, name: str) -> pd.DataFrame:
        structure = self.structure
        if kind == "open":
            openings = structure.openings
            return self.shown(openings.loc[openings["role"] == name, ["site", "size", "period"]])
        if kind == "flows":
            return self.shown(structure.flows.loc[structure.flows["leg"] == name, ["from", "to", "product", *WHEN]])
        if name == "lanes":
            return self.shown(structure.lane_choices[[*LANE, "period"]])
        return self.shown(getattr(structure, name)[[*SITE, "process" if name == "runs" else "product", *WHEN]])

    def shown(self, cells: pd.DataFrame) -> pd.DataFrame:
        return cells.drop(columns=[*self._unused_keys, "from_role", "to_role"], errors="ignore")

    def count_columns(self) -> int:
        structure = self.structure
        kinds = "openings", "lane_choices", "flows", "supply", "runs", "disposal", "stock"
        return sum(len(getattr(structure, kind)) for kind in kinds)

    def __getitem__(self, name: str) -> pd.DataFrame:
        """A copy of a table as it was given. One that was left out has no rows."""
        if name in self or not self._is_layered(name):
            return super().__getitem__(name)
        return empty_table(table_specs(self.schema)[name])

    def expanded(self, name: str) -> pd.DataFrame:
        if not self._is_layered(name):
            return super().expanded(name)
        table = self.schema.table(name)
        cells = expand(name, self._read_again(), self.structure)
        shown = self.shown(cells).columns
        unused = [key for key in cells if key not in shown and key not in table.defines]
        frame = as_text(cells.drop(columns=unused))
        return frame.fillna({key: "" for key in table.axes if key in frame})

    def in_force(self, name: str) -> pd.DataFrame:
        """A price, for one, plays no part where there is no demand."""
        frame = self.expanded(name)
        if name not in ("demand", "returns"):
            return frame
        keys = [key for key in self.schema.table(name).axes if key in frame]
        existing = pd.MultiIndex.from_frame(as_text(getattr(self.structure, name)[keys]))
        is_void = ~pd.MultiIndex.from_frame(frame[keys]).isin(existing)
        frame.loc[is_void, frame.columns.difference([*keys, "demand", "amount"])] = np.nan
        return frame

    def _is_layered(self, name: str) -> bool:
        return any(table.layered and table.name == name for table in self.schema.tables)

    # Arrays

    def array(self, table: str, column: str, axes: Any = None) -> np.ndarray:
        if self._is_layered(table):
            raise InputError(f"The table {table} has no array, since it is sparse. `expanded` gives its cells.")
        return super().array(table, column, axes)

    def lane_cost(self, leg: str | Leg) -> np.ndarray:
        raise InputError("Lanes are sparse here. `expanded('lane_costs')` gives the freight on each.")

    def open_lengths(self, leg: str | Leg) -> np.ndarray:
        lanes = self.structure.lanes
        return lanes["distance"][lanes["leg"] == self._leg(leg).name].to_numpy(float)

    def _lengths(self, leg: Leg) -> np.ndarray:
        lanes = self.structure.lanes[self.structure.lanes["leg"] == leg.name]
        rows = pd.Index(self.sets[leg.source]).get_indexer(lanes["from"])
        columns = pd.Index(self.sets[leg.target]).get_indexer(lanes["to"])
        lengths = np.full(self.shape(leg.source, leg.target), np.inf)
        lengths[rows, columns] = lanes["distance"].fillna(0)
        return lengths

    def weights(self, flows: pd.DataFrame) -> np.ndarray:
        weights = as_text(self.structure.products).set_index("product")["weight"]
        if "product" not in flows:
            return np.full(len(flows), weights.iloc[0])
        return weights.reindex(flows["product"]).to_numpy()

    def lane_lengths(self, lanes: pd.DataFrame) -> np.ndarray:
        known = as_text(self.structure.lanes[[*LANE, "distance"]])
        return lanes[list(LANE)].merge(known, how="left")["distance"].to_numpy()

    # Changed copies

    def scale(self, table: str, column: str, factor: float) -> Network:
        if not self._is_layered(table):
            return super().scale(table, column, factor)
        defaults = {each.name: each.default for each in self.schema.table(table).columns if each.words is None}
        if column not in defaults:
            raise unknown("column", column, defaults)
        frame = self.expanded(table) if defaults[column] == 1 else self[table]  # what is left out is scaled too
        if column not in frame or frame.empty:
            return self
        frame[column] = frame[column].mask(np.isfinite(frame[column]), frame[column] * factor)
        return self._changed({**self._tables, table: frame})

    def select(self, **labels: str | Iterable[str]) -> Network:
        """With only some periods, scenarios or sites, and the same objectives. Probabilities are scaled to sum to 1."""
        part = self._changed(selected(self, check_selection(labels, self.sets)))
        part.schema = replace(part.schema, goals=self.schema.goals)
        return part

    def in_words(self) -> list[str]:
        objectives = ", ".join(goal.name for goal in self.schema.goals)
        return [*describe(self.structure, self.settings), f"objectives: {objectives}"]


def _title(role: str) -> str:
    return role[0].upper() + role[1:]


def _offered(structure: Structure, contents: Contents) -> set[str]:
    def is_given(*columns: str) -> bool:
        frames = (sheet.frame for sheet in contents.sheets.values())
        return any(frame[column].fillna(0).any() for frame in frames for column in columns if column in frame)

    lanes = structure.lanes
    distances = lanes["distance"][(lanes["from_role"] == CUSTOMERS) | (lanes["to_role"] == CUSTOMERS)]
    offers = {
        "cost": True,
        "co2": is_given("fixed_co2", "unit_co2", "co2_rate"),
        "distance": len(distances) > 0 and not math.isnan(distances.to_numpy().sum()),
        "jobs": is_given("jobs"),
    }
    return {name for name, is_offered in offers.items() if is_offered}
