"""A table's header: which of its columns is which, and whether any is missing."""

from __future__ import annotations

from dataclasses import replace

from ...files.findings import Log, shown
from ...files.names import match, misspelt
from ...files.sheets import Sheet
from ..table_specs import TableSpec

_COORDINATES = (["x", "y"], ["latitude", "longitude"])


def name_columns(sheet: Sheet, spec: TableSpec, log: Log) -> Sheet | None:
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
        elif meant := misspelt(title, absent):
            log.error(sheet.where, f"unknown column. Did you mean {meant!r}?", sheet.header_row, shown(title))
            positions[meant] = position  # so that its cells are checked too
            absent.remove(meant)
        else:
            log.warn(sheet.where, "not a column of this table, so it is passed over", column=shown(title))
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
