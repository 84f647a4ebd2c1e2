"""Writing a network's tables, so that nothing beside them is read back as one."""

from __future__ import annotations

from collections.abc import Collection, Container, Mapping
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..files.names import match, misspelt
from ..files.reading import CSV_SUFFIXES
from ..files.swapping import staging
from ..files.workbooks import WORKBOOK_SUFFIXES
from ..files.writing import write_csv, write_workbook


def tables_in(folder: Path, names: Collection[str]) -> list[Path]:
    """The files that would be read as these tables."""
    files = [file for file in folder.glob("[!.]*") if file.suffix.lower() in CSV_SUFFIXES and file.is_file()]
    return [file for file in files if match(file.stem, names)]


def mistakable(folder: Path, known: list[str], saved: Container[str]) -> list[Path]:
    """The files that, beside those of the tables `saved`, would be taken for a known table or for a misspelt one."""
    names_by_suffix = dict.fromkeys(CSV_SUFFIXES, known)
    names_by_suffix[".txt"] = [name for name in known if name not in saved]
    found = []
    for file in folder.glob("[!.~]*"):
        names = names_by_suffix.get(file.suffix.lower(), [])
        if misspelt(file.stem, names):
            found.append(file)
    return found


def save_tables(
    tables: Mapping[str, pd.DataFrame],
    known: Collection[str],
    path: Path,
    notes: Mapping[str, Mapping[str, str]] | None = None,
) -> None:
    """Write a workbook, or a folder in which no table of an earlier network is left to be read with this one."""
    if path.suffix.lower() == ".xlsx":
        write_workbook(tables, path, notes=notes)
        return
    if path.suffix.lower() in (".csv", *WORKBOOK_SUFFIXES) and not path.is_dir():
        raise InputError(f"{path}: a network is written as a workbook that ends in .xlsx, or as a folder.")
    for file in path.glob("*.txt"):  # it may be a note, so it is not ours to delete
        if match(file.stem, known) and not match(file.stem, tables):
            raise InputError(f"{file} would be read as a table of this network. Move it, or choose another folder.")
    with staging(path) as stage:
        for name, frame in tables.items():
            write_csv(frame, stage.draft / f"{name}.csv")
        earlier = [file.name for file in tables_in(path, [*known, *tables])]  # a template has its guide too
        stage.swap(earlier, [f"{name}.csv" for name in tables])
