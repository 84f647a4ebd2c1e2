"""From a folder, a workbook or DataFrames to a sheet for each table."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from .cards import RATE_CARD, lists_lanes, top_of
from .findings import Log, refusal
from .headers import table_from_frame, table_from_grid, top_rows
from .limits import check_cells, check_file
from .matrices import COSTS, DISTANCES, frame_is_matrix, grid_is_matrix, matrix_from_frame, matrix_from_grid
from .names import match, misspelt
from .sheets import Grid, Sheet
from .swapping import recover
from .textfiles import decode, split
from .workbooks import WORKBOOK_SUFFIXES, read_workbook

CSV_SUFFIXES = (".csv", ".tsv")
GUIDE = "guide"  # the sheet of a template that explains the others, and is passed over in silence

ColumnNames = Mapping[str, Sequence[str]]  # by the name of their table


def read_sheets(
    source: Path | Mapping[str, Any],
    tables: ColumnNames,
    encoding: str | None,
    log: Log,
    cost_matrices: Collection[str] = (),
) -> dict[str, Sheet | None]:
    """Those of the tables that are there. None stands for one that could not be read.

    The table `distances` and the `cost_matrices` may be matrices. Among DataFrames, `settings` may be a dict.
    """
    matrices = {"distances": DISTANCES} | dict.fromkeys(cost_matrices, COSTS)
    if isinstance(source, Mapping):
        return _read_frames(source, tables, matrices, log)
    sheets: dict[str, Sheet | None] = {}
    for name, grid in _read_grids(source, tables, encoding, log).items():
        if grid is None:
            sheets[name] = None
        elif grid.rows:
            if name == RATE_CARD and not lists_lanes(top_rows(grid).values(), tables[name]):
                matrices[name] = COSTS
            sheets[name] = _sheet_from_grid(grid, tables[name], matrices.get(name), log)
        else:
            log.warn(grid.where, "there is nothing in it, so it counts as left out")
    return sheets


def settings_frame(settings: Mapping[str, Any]) -> pd.DataFrame:
    """A dict as the table `settings`, with its values as they were typed."""
    return pd.DataFrame({"name": list(settings), "value": list(settings.values())}, dtype=object)


def _read_grids(source: Path, tables: ColumnNames, encoding: str | None, log: Log) -> Mapping[str, Grid | None]:
    grids: Mapping[str, Grid | None]
    if source.resolve().name == "network":  # a saved result's, which is swapped with the rest of it
        recover(source.resolve().parent)
    if source.is_dir():
        recover(source)
        grids = _read_folder(source, tables, encoding, log)
    elif source.is_file():
        grids = read_workbook(source, lambda places: _choose(places, tables, log), log)
    else:
        raise refusal(str(source), "there is no such folder or workbook")
    if not grids:
        kind = "CSV file" if source.is_dir() else "sheet"
        raise refusal(str(source), f"no {kind} is named for a table of this model: {', '.join(tables)}")
    return grids


def _sheet_from_grid(grid: Grid, columns: Sequence[str], matrix: str | None, log: Log) -> Sheet | None:
    width = max(map(len, grid.rows.values()))
    check_cells(grid.where, len(grid.rows) * width)
    if matrix and grid_is_matrix(grid, matrix):
        return matrix_from_grid(grid, matrix, log)
    return table_from_grid(grid, columns, log)


def _choose(places: Mapping[Any, str], names: Collection[str], log: Log) -> dict[str, Any]:
    """Which of these is which table. The keys of `places` are titles or files, and its values name them in messages."""
    titles = {key: key.stem if isinstance(key, Path) else key for key in places}
    chosen: dict[str, Any] = {}
    for key, title in titles.items():
        name = match(title, names)
        if name is None:
            continue
        if name in chosen:
            log.error(places[key], f"{places[chosen[name]]} is the table {name} too. Keep one")
        else:
            chosen[name] = key
    for key, title in titles.items():
        if match(title, [*names, GUIDE]):
            continue
        absent = [name for name in names if name not in chosen]
        if meant := misspelt(title, absent):
            log.error(places[key], f"unknown table. Did you mean {meant!r}?")
            chosen[meant] = key  # so that its cells are checked too
        else:
            log.warn(places[key], "not a table of this model, so it is passed over")
    return chosen


def _read_folder(folder: Path, tables: ColumnNames, encoding: str | None, log: Log) -> dict[str, Grid | None]:
    files = [file for file in sorted(folder.iterdir()) if not file.name.startswith((".", "~$")) and not file.is_dir()]
    places = {file: file.name for file in _text_files(files, tables)}
    chosen = _choose(places, tables, log)
    grids: dict[str, Grid | None] = dict.fromkeys(chosen)
    for file in files:
        name = match(file.stem, tables)
        if name and name not in chosen and file.suffix.lower() in ("", *WORKBOOK_SUFFIXES):
            log.error(file.name, f"a folder's tables are CSV files. Save this one as {name}.csv")
            grids[name] = None
    contents = _read_bytes(chosen.values(), log)
    texts = decode(contents, encoding, log)
    among_semicolons = any(";" in text.partition("\n")[0] for text in texts.values())
    for name, file in chosen.items():
        if file.name in texts:
            grids[name] = split(file.name, texts[file.name], tables[name], log, among_semicolons)
    return grids


def _text_files(files: list[Path], names: Collection[str]) -> list[Path]:
    """The CSV files, and the .txt files that stand in for one. Beside demand.csv, demand.txt is a note."""
    csv_files = [file for file in files if file.suffix.lower() in CSV_SUFFIXES]
    present = {match(file.stem, names) for file in csv_files}
    absent = sorted(name for name in names if name not in present)
    stand_ins = [file for file in files if file.suffix.lower() == ".txt" and misspelt(file.stem, absent)]
    return csv_files + stand_ins


def _read_bytes(files: Collection[Path], log: Log) -> dict[str, bytes]:
    for file in files:
        if not file.is_file():
            raise refusal(file.name, "this is a broken link, or not a regular file")
        check_file(file)
    contents = {}
    for file in files:
        try:
            contents[file.name] = file.read_bytes()
        except OSError as error:
            log.error(file.name, f"cannot be read: {error.strerror}")
    return contents


def _read_frames(
    source: Mapping[str, Any], tables: ColumnNames, matrices: Mapping[str, str], log: Log
) -> dict[str, Sheet | None]:
    places = {title: f"table {title}" for title, frame in source.items() if frame is not None}
    sheets: dict[str, Sheet | None] = {}
    for name, title in _choose(places, tables, log).items():
        frame = source[title]
        if name == "settings" and isinstance(frame, Mapping):
            frame = settings_frame(frame)
        if name == RATE_CARD and isinstance(frame, pd.DataFrame) and not lists_lanes(top_of(frame), tables[name]):
            matrices = {**matrices, name: COSTS}
        if not isinstance(frame, pd.DataFrame):
            log.error(places[title], f"a table must be a DataFrame, not {type(frame).__name__}")
            sheets[name] = None
        elif name in matrices and frame_is_matrix(frame, matrices[name]):
            sheets[name] = matrix_from_frame(places[title], frame, matrices[name], log)
        else:
            sheets[name] = table_from_frame(places[title], frame)
    return sheets
