"""From a folder, a workbook or DataFrames to a sheet for each table."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from .common import Form
from .findings import Log
from .names import match
from .sheets import Sheet


def read_sheets(source: Path | Mapping[str, Any], forms: Mapping[str, Form], log: Log) -> dict[str, Sheet | None]:
    """The tables that are there. None stands for one that could not be read."""
    sheets = {}
    if isinstance(source, Mapping):
        for name, frame in source.items():
            if isinstance(frame, Mapping):
                frame = pd.DataFrame({"name": list(frame), "value": pd.Series(list(frame.values()), dtype=object)})
            if frame is not None:
                sheets[name] = Sheet(f"table {name}", frame.reset_index(drop=not any(frame.index.names)))
    elif source.is_dir():
        for file in sorted(source.glob("*.csv")):
            frame = pd.read_csv(file, dtype=str, keep_default_na=False)
            sheets[file.stem] = Sheet(file.name, frame.set_axis(frame.index + 2), ",")
    elif source.is_file():
        for name, frame in pd.read_excel(source, sheet_name=None, dtype=object, keep_default_na=False).items():
            sheets[name] = Sheet(f"{source.name}, sheet {name}", frame.set_axis(frame.index + 2))
    else:
        raise InputError(f"{source}: there is no such folder or workbook.")
    for name in sheets:
        if not match(name, forms):
            log.error(name, "unknown table")
    return {known: sheet for name, sheet in sheets.items() if (known := match(name, forms))}
