"""A model's input: checked, and never changed in place."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Container, Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, Self

import numpy as np
import pandas as pd

from ..errors import InputError, unknown
from ..files.findings import Finding, Log
from ..memory import explaining_memory
from .arrays import to_frame
from .indexed import Indexed, column_named
from .lane_costs import cost_column, without_matrices
from .saving import save_tables
from .schema import Schema, Work
from .selection import check_selection, select_lane_costs, select_rows
from .sets import count_columns
from .summary import as_html, as_text
from .table_specs import SHARED_TABLES, TableSpec, matrix_names, table_specs
from .units import Units
from .validation.checking import Contents, examine
from .validation.doubts import doubt
from .validation.layout.arranging import to_read_back
from .validation.layout.asides import KEEP_ALL_ROWS
from .validation.objections import log_doubts, log_objections, refuse_idle

Source = str | Path | Mapping[str, Any]


class Network(Indexed):
    """The tables of one model. Methods that change something return a new, checked network."""

    obstacles: tuple[str, ...] = ()  # what the tables alone show to rule out every plan
    told: tuple[str, ...] = ()  # warnings about the whole network, which a changed copy does not repeat
    _warned: tuple[tuple[str | None, Finding], ...] = ()  # each warning, after its table if it has one
    advice: tuple[Finding, ...] = ()  # warnings for `check`, fronts and capped solves; other solves are not concerned

    def __new__(
        cls, schema: Schema | None = None, source: Any = None, settings: Any = None, *_: Any, **__: Any
    ) -> Self:
        """A schema may name a class of its own. `help` shows these arguments, and not those of `__init__`."""
        own = schema.network if cls is Network and schema is not None else None
        return object.__new__(own or cls)

    def __init__(self, schema: Schema, source: Source, settings: Mapping[str, Any] | None = None) -> None:
        """Read a folder of CSV files, a workbook or a dict of DataFrames. `settings` win over the table's.

        Raises a `NetworkError` that lists every problem.
        """
        if isinstance(source, str | Path):
            source = Path(source).expanduser()
        elif not isinstance(source, Mapping):
            raise InputError(f"A network is a folder, a workbook or a dict of DataFrames, not {type(source).__name__}.")
        self._read(schema, source, settings, Log(), needs_work=True)

    @classmethod
    def of_result(cls, schema: Schema, path: Path) -> Network:
        """A saved result's. It may be a changed copy, or from an earlier release, and have nothing to deliver."""
        network = cls.__new__(cls, schema)
        network._read(schema, path, {KEEP_ALL_ROWS: True}, Log())  # noqa: SLF001
        return network

    @explaining_memory
    def _read(
        self,
        schema: Schema,
        origin: Path | Mapping[str, Any],
        settings: Mapping[str, Any] | None,
        log: Log,
        doubted: Container[str] | None = None,
        needs_work: bool = False,
    ) -> None:
        """Only the `doubted` tables are searched for likely slips: by default, all."""
        contents = self._examine(schema, origin, settings or {}, log)
        if not contents.whole:
            log.close()
        self.schema = contents.schema
        self.source = origin.resolve() if isinstance(origin, Path) else None
        self._sets = contents.sets
        self._settings = contents.settings
        self._tables = {name: sheet.frame.reset_index(drop=True) for name, sheet in contents.sheets.items()}
        self._tables.pop("settings", None)
        self.units = Units.for_tables(contents.units, self._tables)
        if contents.stated or contents.units:
            self._tables["settings"] = _settings_table({**contents.stated, **contents.units})
        if self.units.is_globe and self.units.kilometres is None and not self.units.has_distances:
            log.error(
                "settings", "with latitude and longitude, distance_unit is km or miles", value=self.units.of("distance")
            )
        self._cache = {}
        if schema.check:  # even after errors, so that its objections are in the same report
            sound = not log.errors
            try:
                log_objections(schema.check(self), contents, log)
            except (ArithmeticError, LookupError, ValueError):
                if sound:  # it was written for sound tables, and may trip on others
                    raise
        if not log.errors:
            doubted = contents.sheets if doubted is None else doubted
            work = schema.work(self) if schema.work else Work(delivers=True, collects=True)
            doubt(contents, doubted, work, log)
            if schema.doubts:
                log_doubts((each for each in schema.doubts(self) if each.table in doubted), contents, log)
            if needs_work and not (work.delivers or work.collects):
                refuse_idle(contents, log)
        tables_at = {sheet.where: name for name, sheet in contents.sheets.items()}
        self._warned = tuple((tables_at.get(finding.where), finding) for finding in log.close())

    def _examine(
        self, schema: Schema, origin: Path | Mapping[str, Any], settings: Mapping[str, Any], log: Log
    ) -> Contents:
        return examine(schema, origin, settings, log)

    # Sets and tables

    @property
    def sets(self) -> Mapping[str, tuple[str, ...]]:
        """The labels of each role and each further key."""
        return MappingProxyType(self._sets)

    @property
    def settings(self) -> Mapping[str, float]:
        return MappingProxyType(self._settings)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was passed over, filled in or doubted when the tables were read. Every result carries them."""
        return tuple(str(finding) for _, finding in self._warned)

    def cells(self, kind: str, name: str) -> pd.DataFrame | None:
        """The labels for which a decision exists, or None if it does for all along its axes.

        `kind` is "open" for a role, "flows" for a leg, and otherwise "other".
        """
        return None

    def shown(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Cells without the keys that would tell this network's user nothing."""
        return cells

    def count_columns(self) -> int:
        """How many decisions a plan holds."""
        return count_columns(self.schema, self._sets)

    def table_names(self) -> list[str]:
        """Under which a file or a sheet is read as a table of this network."""
        return [*table_specs(self.schema), *self._matrices()]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Copies of the tables that were given, cleaned. What was left out is still left out."""
        return {name: frame.copy(deep=False) for name, frame in self._tables.items()}

    def __getitem__(self, name: str) -> pd.DataFrame:
        """A copy of a table as it was given or, if it was left out, its expansion."""
        return self._tables[name].copy(deep=False) if name in self._tables else self.expanded(name)

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def expanded(self, name: str) -> pd.DataFrame:
        """A table with every key and every default filled in."""
        if name == "settings":
            return _settings_table({key: value for key, value in self._settings.items() if not math.isnan(value)})
        if name in SHARED_TABLES:
            if name in self._tables:
                return self._tables[name].copy(deep=False)
            return empty_table(table_specs(self.schema)[name])
        table = self._table(name)
        arrays = {column.name: self.array(name, column.name) for column in table.columns}
        return to_frame(self.schema, table, self._sets, arrays)

    def in_force(self, name: str) -> pd.DataFrame:
        """An expanded table, blank where a value plays no part."""
        return self.expanded(name)

    @property
    def coordinates(self) -> pd.DataFrame | None:
        """Indexed by site: `x` and `y`, or `latitude` and `longitude`."""
        places = self._tables.get("locations")
        if places is None or places.empty:
            return None
        return places.set_index("site")

    # Changed copies

    def replace(self, **tables: pd.DataFrame | Mapping[str, Any] | None) -> Network:
        """With these tables in place of its own. None drops a table.

        A matrix LEG_costs is kept in `lane_costs`, so a new one takes the place of its rows there.
        """
        known = self.table_names()
        for name in tables:
            if name not in known:
                raise unknown("table", name, known)
        legs = [leg for name, leg in self._matrices().items() if name in tables]
        if legs and "lane_costs" in self and "lane_costs" not in tables:
            card = self["lane_costs"]
            cost = cost_column(card) if self.schema.charges_by_lane else "unit_cost"
            tables["lane_costs"] = without_matrices(card, legs, cost)
        return self._changed({**self._tables, **tables}, renewed=tables)

    def with_settings(self, **values: float | str) -> Network:
        return self._changed(self._tables, values)

    def scale(self, table: str, column: str, factor: float) -> Network:
        """With one column, or one setting, multiplied by a factor. What is infinite stays so."""
        if table == "settings":
            value = self._settings[column_named(self.schema.settings, column).name]
            if not math.isfinite(value):
                return self
            return self.with_settings(**{column: value * factor})
        frame = self[table]
        default = column_named(table_specs(self.schema)[table].columns, column).default
        if default in (0, math.inf) and (table not in self or column not in frame):
            return self
        if default not in (None, 0, math.inf):  # what is left out must be scaled too
            frame = self.expanded(table)
        if column not in frame:
            raise unknown("column", column, frame.columns)
        frame[column] = frame[column].mask(np.isfinite(frame[column]), frame[column] * factor)
        return self._changed({**self._tables, table: frame})

    def select(self, **labels: str | Iterable[str]) -> Network:
        """With only some labels of a set, as in `select(scenario=["low"])`. Probabilities are scaled to sum to 1."""
        keep = check_selection(labels, self._sets)
        tables = {}
        for table in self.schema.tables:
            if table.name in self:
                tables[table.name] = select_rows(self.schema, table, self[table.name], self.expanded, self._sets, keep)
        if "lane_costs" in self:
            tables["lane_costs"] = select_lane_costs(self.schema, self["lane_costs"], self._sets, keep)
        return self._changed({**self._tables, **tables})

    # Keeping and showing

    def save(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write a workbook (`.xlsx`) or a folder of CSV files. Replacing its own source takes `overwrite=True`."""
        path = Path(path).expanduser()
        if not overwrite and self._was_read_from(path):
            raise InputError(f"{path} is where this network was read from. Save it elsewhere, or pass overwrite=True.")
        save_tables(to_read_back(self.schema, self._tables), self.table_names(), path)
        return path

    def digest(self) -> str:
        """A hash of the contents: the same on any machine, and after saving and loading."""
        digest = hashlib.sha256(json.dumps([self.schema.name, sorted(self._settings.items())]).encode())
        if self.units.named:
            digest.update(json.dumps(self.units.named).encode())
        for name in sorted(self._tables.keys() - {"settings"}):
            for column, cells in self._tables[name].items():
                digest.update(json.dumps([name, column, len(cells)]).encode())
                if cells.dtype == float:
                    values = cells.to_numpy() + 0.0  # -0.0 becomes 0.0
                    values[np.isnan(values)] = np.nan  # a blank has several bit patterns
                    digest.update(values.astype("<f8").tobytes())
                else:
                    digest.update(json.dumps(cells.tolist()).encode())
        return digest.hexdigest()

    def in_words(self) -> list[str]:
        """What was understood of the tables, where the model's name does not say it all."""
        return []

    def __repr__(self) -> str:
        return as_text(self.schema, self._sets)

    def _repr_html_(self) -> str:
        return as_html(self.schema, self._sets, self._settings)

    def __getstate__(self) -> dict[str, Any]:
        import cloudpickle  # a schema's check may be a lambda

        return {**vars(self), "schema": cloudpickle.dumps(self.schema), "_cache": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        import cloudpickle

        vars(self).update(state, schema=cloudpickle.loads(state["schema"]))

    def _was_read_from(self, path: Path) -> bool:
        return self.source is not None and path.exists() and self.source.exists() and path.samefile(self.source)

    def _changed(
        self, tables: Mapping[str, Any], settings: Mapping[str, Any] | None = None, renewed: Container[str] = ()
    ) -> Network:
        """A copy keeps the warnings, but for those about the tables that are `renewed`."""
        changed = object.__new__(type(self))
        unchanged = {f"table {name}" for name, frame in self._tables.items() if tables.get(name) is frame}
        settings = {KEEP_ALL_ROWS: True, **(settings or {})}  # its rows are known to be data
        changed._read(self.schema, tables, settings, Log(warned_of=unchanged | set(self.told)), doubted=renewed)
        changed.source = self.source
        mended = set(self.told) - set(changed.told)
        kept = [
            (table, finding)
            for table, finding in self._warned
            if finding.cause in changed.told or (table not in renewed and finding.cause not in mended)
        ]
        causes = {finding.cause for _, finding in kept}
        changed._warned = (*kept, *(each for each in changed._warned if each[1].cause not in causes))
        return changed

    def _matrices(self) -> dict[str, str]:
        return matrix_names(self.schema, [leg.name for leg in self.schema.legs])


def empty_table(spec: TableSpec) -> pd.DataFrame:
    keys = {key: pd.Series(dtype=str) for key in spec.keys}
    columns = spec.columns[:2] if spec.name == "locations" else spec.columns  # of two pairs of coordinates, one
    if spec.name == "lane_costs" and spec.is_shared:
        columns = columns[:1]  # without its earlier name
    values = {column.name: pd.Series(dtype=float if column.words is None else str) for column in columns}
    return pd.DataFrame(keys | values)


def _settings_table(settings: Mapping[str, float | str]) -> pd.DataFrame:
    names = pd.array(list(settings), dtype=str)
    has_words = any(isinstance(value, str) for value in settings.values())
    values = np.array(list(settings.values()), dtype=object if has_words else float)
    return pd.DataFrame({"name": names, "value": values})
