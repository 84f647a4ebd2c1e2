"""Warnings about tables that break no rule, and yet are unlikely to say what their user meant."""

from __future__ import annotations

from collections.abc import Container

from ....files.findings import Log
from ...schema import Work
from ..checking import Contents
from .coordinates import doubt_coordinates
from .lanes import doubt_distances
from .periods import doubt_order
from .rows import doubt_missing_rows


def doubt(contents: Contents, tables: Container[str], work: Work, log: Log) -> None:
    """Look at these tables of a network that has no errors."""
    schema = contents.schema
    sheets = {name: sheet for name, sheet in contents.sheets.items() if name in tables and len(sheet.frame)}
    if "locations" in sheets:
        doubt_coordinates(contents, log)
    if "distances" in sheets:
        doubt_distances(contents, work, log)
    for table in schema.tables:
        if table.name not in sheets:
            continue
        if "period" in table.defines:
            doubt_order(sheets[table.name], log)
        doubt_missing_rows(schema, table, sheets[table.name], log)
