"""What each table and column means, from the schema: a template's sheet `guide`, and the reference in docs/."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from ..files.reading import GUIDE
from .lane_costs import cost_axes
from .network import Network
from .saving import save_tables
from .schema import Column, Schema
from .sets import table_sets
from .table_specs import OLD_LANE_CHARGE, TableSpec, defining_table, table_specs
from .units import TEXT_SETTINGS, Units

_NEED_FOR_SHARED = {
    "settings": "May be left out",
    "locations": "Give x and y, or latitude and longitude. May be left out if distances has every lane",
    "distances": "May be left out, or be a matrix with the names on both edges. One way holds both ways",
    "lane_costs": "May be left out, or be a matrix with senders down and receivers across. Name one leg's LEG_costs",
}
_LAYERS = (
    "A blank key means all, unless the key is required.",
    "A value comes from the most specific row that matches and fills it, or else from the default.",
    "A column that is not required may be left out, or added.",
)


def guide(schema: Schema) -> pd.DataFrame:
    """A row for each table, then one for each of its columns."""
    rows = []
    for spec in table_specs(schema).values():
        rows.append((spec.name, "", _about(schema, spec), "", "", ""))
        for row in _columns(schema, spec):
            rows.append((spec.name, *row))
    return pd.DataFrame(rows, columns=["table", "column", "meaning", "unit", "default", "allowed"])


def write_template(example: Network, path: Path, summary: str = "") -> None:
    """Write a network and its guide, which `summary` opens. Where tables are layered it has only what it uses."""
    schema = example.schema
    tables = example.tables if schema.is_layered else _in_full(example)
    rows = guide(schema)
    rows["unit"] = [_in_own_units(unit, example.units) for unit in rows["unit"]]
    first = [summary, "The figures are invented. Type your own over them, and name your units in the table settings."]
    last = []
    if schema.is_layered:
        first += _LAYERS
        is_used = rows["table"].isin(list(tables))
        if not is_used.all():
            last.append(f"Further tables that you may add: {', '.join(rows['table'][~is_used].unique())}.")
            last.append(f"The command `clsc reference {schema.name}` describes them.")
        rows = rows[is_used]
    parts = [pd.DataFrame({"meaning": list(filter(None, first))}), rows, pd.DataFrame({"meaning": last})]
    sheets = {GUIDE: pd.concat(parts, ignore_index=True)[rows.columns]}
    sheets |= {name: _as_typed(frame) for name, frame in tables.items()}
    save_tables(sheets, example.table_names(), path, _notes(rows))


def _in_own_units(unit: str, units: Units) -> str:
    """The kind of unit stays in sight, for the user who names others."""
    own = units.of(unit)
    return f"{unit} (here {own})" if own and own != unit else unit


def _notes(rows: pd.DataFrame) -> dict[str, dict[str, str]]:
    """For each header, its row of the guide. The settings are rows, so one note has the units of them all."""
    notes: dict[str, dict[str, str]] = {}
    for table, column, meaning, unit, default, allowed in rows[rows["column"] != ""].to_numpy():
        facts = {"Unit": unit, "Default": default, "Allowed": allowed}
        lines = [f"{meaning}.", *(f"{name}: {fact}" for name, fact in facts.items() if fact)]
        notes.setdefault(table, {})[column] = "\n".join(lines)
    settings = rows[(rows["table"] == "settings") & (rows["unit"] != "")]
    units = [f"{name}: {unit}" for name, unit in settings[["column", "unit"]].to_numpy()]
    value = "\n".join(["A number, or a word for the currency and the units.", *units])
    notes["settings"] = {"name": f"The sheet {GUIDE} explains each setting.", "value": value}
    return notes


def _as_typed(frame: pd.DataFrame) -> pd.DataFrame:
    """900, not 900.0."""

    def plain(cell: object) -> object:
        return int(cell) if isinstance(cell, float) and cell.is_integer() else cell

    columns = {name: pd.Series(map(plain, cells), frame.index, dtype=object) for name, cells in frame.items()}
    return pd.DataFrame(columns)


def _in_full(example: Network) -> dict[str, pd.DataFrame]:
    """With every column and setting in sight, and the optional tables as headers."""
    schema = example.schema
    tables = {}
    for table in schema.tables:
        if table.name in example:
            frame = example[table.name]
        elif table.defines:
            continue  # with only a header it would define an empty set, which is an error
        else:
            frame = example[table.name].iloc[:0]
        defaults = {column.name: column.default for column in table.columns if column.name not in frame}
        tables[table.name] = frame.assign(**defaults)
    units = pd.DataFrame(example.units.named.items(), columns=["name", "value"])
    tables["settings"] = pd.concat([units, example.expanded("settings").astype({"value": object})], ignore_index=True)
    for name in ("locations", "distances", "lane_costs"):
        tables[name] = example[name]
    return tables


def reference(schemas: Iterable[Schema]) -> str:
    """The guides as one page of Markdown."""
    lines = [
        "# The tables of each model",
        "",
        "Written by `clsc reference > docs/tables.md` from the schemas that check the input.",
        "[Inputs](inputs.md) has the rules that hold for every table. Key columns are in bold.",
    ]
    for schema in schemas:
        lines += ["", f"## {schema.name}", "", f"{schema.title}.", ""]
        lines += _LAYERS if schema.is_layered else _legs_in_markdown(schema)
        for spec in table_specs(schema).values():
            if not spec.is_shared or spec.name in ("settings", "lane_costs"):
                lines += ["", f"### {schema.name}: `{spec.name}`", "", _about(schema, spec), ""]
                lines += _columns_in_markdown(schema, spec)
    return "\n".join(lines) + "\n"


def _legs_in_markdown(schema: Schema) -> list[str]:
    rows = []
    for leg in schema.legs:
        table, column = leg.rate
        rows.append([f"`{leg.name}`", leg.source, leg.target, f"`{table}.{column}`", ", ".join(cost_axes(leg))])
    return _markdown(["Leg", "From", "To", "Rate", "Further keys in `lane_costs`"], rows)


def _columns_in_markdown(schema: Schema, spec: TableSpec) -> list[str]:
    rows = []
    for name, *rest in _columns(schema, spec):
        marked = f"**{name}**" if name in spec.keys else f"`{name}`"
        rows.append([marked, *rest])
    return _markdown(["Name", "Meaning", "Unit", "Default", "Allowed"], rows)


def _markdown(header: list[str], rows: list[list[str]]) -> list[str]:
    rule = ["---"] * len(header)
    lines = []
    for row in [header, rule, *rows]:
        cells = [cell.replace("|", r"\|") for cell in row]
        lines.append(f"| {' | '.join(cells)} |")
    return lines


def _about(schema: Schema, spec: TableSpec) -> str:
    return f"{spec.meaning.rstrip('.')}. {_need(schema, spec)}."


def _need(schema: Schema, spec: TableSpec) -> str:
    if spec.is_shared:
        return _NEED_FOR_SHARED[spec.name]
    table = schema.table(spec.name)
    if table.layered:
        return "Required" if table.if_absent is None else "May be left out"
    if table.if_absent is not None:
        count = "one" if table.if_absent else "no"
        return f"May be left out: there is then {count} {spec.needed[0]}"
    if table.defines or any(column.default is None for column in table.columns):
        return "Required"
    return "May be left out"


def _columns(schema: Schema, spec: TableSpec) -> Iterator[tuple[str, str, str, str, str]]:
    """Name, meaning, unit, default and allowed values. For `settings`, of each setting."""
    if spec.name == "settings":
        columns = (*TEXT_SETTINGS, *schema.settings)
    elif spec.layered:
        columns = spec.columns
        yield from _layered_keys(schema, spec)
    else:
        columns = spec.columns
        for key in spec.keys:
            default = "required" if key in spec.needed else "same for all"
            yield key, _key_meaning(schema, spec, key), "", default, "text"
    for column in columns:
        yield column.name, column.meaning, column.unit, _default(spec, column), _allowed(column)


def _layered_keys(schema: Schema, spec: TableSpec) -> Iterator[tuple[str, str, str, str, str]]:
    described = {key.name: key for key in schema.table(spec.name).keys}
    for key in spec.keys:
        default = "required" if key in spec.needed else "all"
        if key not in described:
            yield key, _set_meaning(schema, spec, key, key), "", default, "text"
            continue
        column = described[key]
        if column.default is not None:  # then a blank does not mean all
            default = _default(spec, column)
        yield key, column.meaning, column.unit, default, _allowed(column)


def _key_meaning(schema: Schema, spec: TableSpec, key: str) -> str:
    if spec.is_shared:
        meanings = {
            "site": "The name of a location, in any role",
            "from": "The site where the lane starts",
            "to": "The site where the lane ends",
            "leg": "One of " + ", ".join(f"{leg.name} ({leg.source} to {leg.target})" for leg in schema.legs),
        }
        return meanings.get(key, f"The {key} that the cost is for; blank means all")
    table = schema.table(spec.name)
    axis = table.axes[spec.keys.index(key)]
    if axis == "leg":
        return "One of " + ", ".join(table_sets(schema, table, {})["leg"])
    return _set_meaning(schema, spec, key, axis)


def _set_meaning(schema: Schema, spec: TableSpec, key: str, axis: str) -> str:
    if axis in schema.table(spec.name).defines:
        return f"This table lists each {key}"
    return f"A {key} that the table {defining_table(schema, axis)} lists"


def _default(spec: TableSpec, column: Column) -> str:
    if spec.name == "locations":
        return "one pair is required"
    if column.default is None:
        return "none" if column is OLD_LANE_CHARGE else "required"
    if math.isnan(column.default):
        return "see the meaning" if column.words else "none"
    return f"{column.default:g}"


def _allowed(column: Column) -> str:
    if column.words is not None:
        return ", ".join(column.words) or "text"
    if column.whole and column.low == 0 and column.high == 1:
        return "0 or 1"
    if column.high < math.inf:
        allowed = f"{column.low:g} to {column.high:g}"
    elif column.low > -math.inf:
        allowed = f"{column.low:g} or more"
    else:
        allowed = "any number"
    if column.whole:
        allowed += ", whole"
    if column.infinite:
        allowed += ", or inf"
    return allowed
