"""Writing a network's tables."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..files import atomic, write_csv, write_workbook
from .common import CSV_SUFFIXES
from .names import match


def tables_in(folder: Path, names: list[str]) -> list[Path]:
    """The files that would be read as these tables."""
    files = [file for file in folder.glob("[!.]*") if file.suffix.lower() in CSV_SUFFIXES and file.is_file()]
    return [file for file in files if match(file.stem, names)]


def save_tables(tables: Mapping[str, pd.DataFrame], known: Collection[str], path: Path) -> None:
    """Write a workbook, or a folder in which no table of an earlier network is left to be read with this one."""
    if path.suffix.lower() == ".xlsx":
        write_workbook(tables, path)
        return
    if path.suffix.lower() in (".csv", ".xls", ".xlsm", ".ods") and not path.is_dir():
        raise InputError(f"{path}: a network is written as a workbook that ends in .xlsx, or as a folder.")
    for file in path.glob("*.txt"):  # it may be a note, so it is not ours to delete
        if match(file.stem, known) and not match(file.stem, tables):
            raise InputError(f"{file} would be read as a table of this network. Move it, or choose another folder.")
    earlier = tables_in(path, list(known))
    with atomic(path) as draft:
        draft.mkdir()
        for name, frame in tables.items():
            write_csv(frame, draft / f"{name}.csv")
    for file in earlier:
        table = match(file.stem, tables)  # where names have no case, Plants.csv is now the new plants.csv
        if table is None or not file.samefile(path / f"{table}.csv"):
            file.unlink()
