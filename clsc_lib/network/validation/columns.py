"""A table's header: which of its columns is which, and whether any is missing."""

from __future__ import annotations

import re
from dataclasses import replace

from ...files.findings import Log, shown
from ...files.names import match, match_column, misspelt
from ...files.sheets import Sheet
from ..schema import Schema
from ..table_specs import TableSpec, table_specs

_COORDINATES = (["x", "y"], ["latitude", "longitude"])
# The words that show what a column counts, and how the units of such columns start.
_COUNTS = {
    "money": re.compile("cost|price|saving|fee|charge", re.IGNORECASE),
    "CO2": re.compile("co2|co₂|carbon|emission", re.IGNORECASE),
    "impact": re.compile("impact", re.IGNORECASE),
    "units": re.compile("capacit", re.IGNORECASE),
}


def name_columns(schema: Schema, sheet: Sheet, spec: TableSpec, log: Log) -> Sheet | None:
    """Keep the known columns, under their proper names. None if the keys cannot be told."""
    titles = list(sheet.frame.columns)
    matches = [match(title, spec.names) for title in titles]
    absent = [name for name in spec.names if name not in matches]
    if spec.name == "locations" and any(set(pair) <= set(matches) for pair in _COORDINATES):
        absent = [name for name in absent if name == "site"]  # beside x and y, `altitude` is no misspelling
    positions: dict[str, int] = {}
    for position, (title, name) in enumerate(zip(titles, matches, strict=True)):
        if name in positions:
            log.error(sheet.where, f"the column {name} is there twice; keep one", sheet.header_row, shown(title))
        elif name is not None:
            positions[name] = position
        elif meant := misspelt(title, _of_like_unit(title, absent, spec)):
            log.error(sheet.where, f"unknown column. Did you mean {meant!r}?", sheet.header_row, shown(title))
            positions[meant] = position  # so that its cells are checked too
            absent.remove(meant)
        else:
            log.warn(sheet.where, _why_passed_over(schema, spec, title), column=shown(title))
    missing_keys = [key for key in spec.needed if key in absent]
    for key in missing_keys:
        log.error(sheet.where, "this key column is missing, and cannot be left out here", sheet.header_row, key)
    if missing_keys:
        return None
    order = [name for name in spec.names if name in positions]
    frame = sheet.frame
    if order != titles:
        frame = frame.iloc[:, [positions[name] for name in order]].set_axis(order, axis=1)
    return replace(sheet, frame=frame)


def _of_like_unit(title: str, names: list[str], spec: TableSpec) -> list[str]:
    """`unit_cost` is no misspelling of `unit_co2`."""
    kinds = {kind for kind, words in _COUNTS.items() if words.search(str(title))}
    units = {column.name: column.unit.partition("/")[0] for column in spec.columns}
    others = _COUNTS.keys() - kinds if kinds else set()
    return [name for name in names if units.get(name) not in others]


def _why_passed_over(schema: Schema, spec: TableSpec, title: str) -> str:
    cause = "not a column of this table, so it is passed over"
    if spec.is_shared:
        return cause
    tables = [each for each in table_specs(schema).values() if each.name not in ("lane_costs", "settings")]
    homes = [each.name for each in tables if match_column(title, [column.name for column in each.columns])]
    if len(homes) == 1 and homes != [spec.name]:
        return f"{cause}. The table {homes[0]} has such a column"
    if not schema.is_layered and homes != [spec.name] and any(each.search(str(title)) for each in _COUNTS.values()):
        return f"{cause}. The model general has costs, CO2 and capacities for every site and lane"
    return cause


def has_value_columns(sheet: Sheet, spec: TableSpec, log: Log) -> bool:
    """Whether a table that every model shares has its values. A model's own tables are checked against their sets."""
    if not spec.is_shared:
        return True
    if spec.name == "locations":
        found = [column for column in sheet.frame if column != "site"]
        if found in _COORDINATES:
            return True
        cause = f"give either x and y, or latitude and longitude; the table has {', '.join(found) or 'none of them'}"
        log.error(sheet.where, cause, sheet.header_row)
        return False
    column, *earlier_names = spec.columns
    if any(each.name in sheet.frame for each in (column, *earlier_names)):
        return True
    log.error(sheet.where, "this column is missing, and it has no default", sheet.header_row, column.name)
    return False
