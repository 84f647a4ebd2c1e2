"""A row that is left out counts as 0. Where nearly every other site has it, it was more likely lost."""

from __future__ import annotations

from ....files.findings import Log
from ....files.sheets import Sheet
from ...schema import Schema, Table
from ...table_specs import table_specs
from ..cleaning import describe_key

FEW = 0.1  # of the sites. If more lack rows, the table is sparse by design


def doubt_missing_rows(schema: Schema, table: Table, sheet: Sheet, log: Log) -> None:
    frame = sheet.frame
    keys = [key for key in table_specs(schema)[table.name].keys if key in frame]
    # The rows of a table with `role` say who may do a thing, and so are meant to be few.
    if "site" not in keys or "role" in table.axes or not table.columns or table.columns[0].default != 0:
        return
    given = [column.name for column in table.columns if column.name in frame and column.default == 0]
    if not given:
        return
    if table.layered:
        frame = frame[frame[given[0]].notna()]
        keys = [key for key in keys if (frame[key] != "").any()]
        if (frame[keys] == "").any(axis=None):  # a blank key fills the gaps
            return
    further = [key for key in keys if key != "site"]
    if "site" not in keys or not further:
        return
    counts = frame["site"].value_counts(sort=False)
    wanted = frame[further].drop_duplicates()
    lacking = counts.index[counts < len(wanted)]
    if len(counts) < 3 or not 0 < len(lacking) <= max(1, FEW * len(counts)):
        return
    own = frame[frame["site"] == lacking[0]]
    found = wanted.merge(own[further], how="left", indicator=True)
    first = found[found["_merge"] == "left_only"].iloc[0]
    cause = f"{lacking[0]!r} has no row for {describe_key(first, further)}, as the others do, so its {given[0]} is 0"
    if more := int((len(wanted) - counts).sum()) - 1:
        cause += f". {more:,} more {'rows are' if more > 1 else 'row is'} missing"
    log.warn(sheet.where, f"{cause}. If 0 is meant, write it")
