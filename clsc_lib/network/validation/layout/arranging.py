"""All of a network's tables, each in the light of the labels that the others hold."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, partial

import numpy as np
import pandas as pd

from ....files.findings import Log
from ....files.headers import warn_of_data_above
from ....files.names import misspelt
from ....files.reading import settings_frame
from ....files.remarks import is_total
from ....files.sheets import Sheet
from ...schema import Schema
from ...table_specs import TableSpec, table_specs
from .asides import KEEP_ALL_ROWS, drop_asides
from .drafts import Draft, Title, as_labels, figure_names, key_cells, may_be_average
from .margins import drop_margins, fill_grouped_keys
from .titles import read_header
from .wide import lengthen, settle_titles


def arrange(
    schema: Schema, sheets: Mapping[str, Sheet | None], specs: Mapping[str, TableSpec], keep_all_rows: bool, log: Log
) -> dict[str, Sheet | None]:
    """Each table with one row of titles, a row for each key, and nothing else. None if it cannot be used."""
    usable = {name: sheet for name, sheet in sheets.items() if sheet is not None}
    drafts = {}
    for name in sorted(usable, key=lambda name: len(specs[name].keys)):  # those that list the labels come first
        if usable[name].frame.index.nlevels > 1:  # it was a matrix
            continue
        labels = cache(partial(_labels, schema, usable, keep_all_rows))
        draft = read_header(usable[name], specs[name], labels)
        if settle_titles(draft, labels, log) and _has_header(draft, log):
            warn_of_data_above(draft.sheet, sum(bool(title.text) for title in draft.titles), log)
            drafts[name] = draft
        else:
            del usable[name]
    if not keep_all_rows:
        drop_asides(drafts, usable, log)
    labels = cache(partial(_labels, schema, usable, keep_all_rows))
    for name, draft in drafts.items():
        drop_margins(draft, log)
        fill_grouped_keys(draft, log)
        if any(title.labels for title in draft.titles) and not lengthen(draft, labels, log):
            del usable[name]
        for title in draft.titles:
            if title.unit and title.name in figure_names(draft.spec) and not title.labels:
                draft.sheet.units[title.name] = np.full(len(draft.sheet.frame), title.unit, dtype=object)
    return {name: usable.get(name) for name in sheets}


def to_read_back(schema: Schema, tables: Mapping[str, pd.DataFrame]) -> Mapping[str, pd.DataFrame]:
    """A network's tables, with the setting that keeps all rows if one of them could pass for a total or a note."""
    specs = table_specs(schema)
    sheets = {name: Sheet(name, frame) for name, frame in tables.items()}
    drafts = {
        name: Draft(sheet, specs[name], [Title(column, column) for column in sheet.frame])
        for name, sheet in sheets.items()
    }
    log = Log()
    drop_asides(drafts, sheets, log)
    if not log.warnings:
        return tables
    settings = dict(tables["settings"].to_numpy()) if "settings" in tables else {}
    return {**tables, "settings": settings_frame(settings | {KEEP_ALL_ROWS: "yes"})}


def _labels(schema: Schema, sheets: Mapping[str, Sheet], keep_totals: bool, key: str) -> dict[str, str]:
    """The labels that any table gives a key, each by itself and by its spelling without case."""
    found = dict.fromkeys(leg.name for leg in schema.legs if key == "leg")
    if not found:
        found = dict.fromkeys(text for _, cells in key_cells(sheets, key) for text in as_labels(cells))
    labels = [text for text in found if text and (keep_totals or not is_total(text, may_be_average(key)))]
    return {text.casefold(): text for text in labels} | {text: text for text in labels}


def _has_header(draft: Draft, log: Log) -> bool:
    sheet = draft.sheet
    names = draft.spec.names
    if sheet.header_row is None or any(title.name and not title.labels for title in draft.titles):
        return True
    if all(title.labels for title in draft.titles if title.text) or any(
        misspelt(title.text, names) for title in draft.titles[:200]
    ):
        return True
    cause = f"there is no header. Above the data, name the columns: {', '.join(names)}"
    log.error(sheet.where, cause, min(sheet.above, default=sheet.header_row))
    return False
