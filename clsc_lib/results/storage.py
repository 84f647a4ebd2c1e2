"""The folder of a result or a front: a CSV file for each table, the network, and a manifest that lists them."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..files.findings import without_input_warnings
from ..files.swapping import recover, staging
from ..files.writing import read_csv, write_csv
from ..network import Network
from ..network.schema import Schema
from .overwriting import MANIFESTS, replaceable, with_record

FORMAT_VERSION = 1

FindSchema = Callable[[str], Schema]


def refuse_input(path: Path, network: Network | None) -> None:
    """Output never lands on the tables that it came from."""
    source = network.source.resolve() if network is not None and network.source is not None else None
    if source is not None and path.resolve() in (source, source.parent if source.name == "network" else None):
        raise InputError(f"{path} holds the network that was read, and is not written over. Choose another folder.")


@contextmanager
def saving(path: Path, kind: str, network: Network | None, manifest: dict[str, Any], overwrite: bool) -> Iterator[Path]:
    """Yield a draft of the folder. It takes the place of an earlier result there, and of nothing else."""
    refuse_input(path, network)
    with staging(path) as stage:
        yield stage.draft
        if network is not None:
            network.save(stage.draft / "network")
        head = {"format": f"clsc {kind}", "version": FORMAT_VERSION, "model": network.schema.name if network else None}
        whole = with_record(head | manifest, stage.draft)
        text = json.dumps(whole, indent=1, ensure_ascii=False)
        (stage.draft / MANIFESTS[kind]).write_text(text + "\n", encoding="utf-8")
        # The old manifest leaves first and the new one arrives last, so a folder that has one is whole.
        arriving = [*whole["files"], MANIFESTS[kind]]
        stage.swap(replaceable(path, arriving, network, overwrite, kind), arriving)


@contextmanager
def opening(path: Path, kind: str, find_schema: FindSchema) -> Iterator[tuple[dict[str, Any], Network | None]]:
    file = path / MANIFESTS[kind]
    if not file.is_file():
        raise InputError(f"{path} is not a saved {kind}: it has no {file.name}.")
    try:
        text = file.read_text(encoding="utf-8")
        manifest = json.loads(text)
        if manifest["version"] > FORMAT_VERSION:
            raise InputError(f"{file} has format version {manifest['version']}, from a later clsc. Upgrade clsc.")
        model = manifest["model"]
        with without_input_warnings():  # the result holds them
            network = Network(find_schema(model), path / "network") if model else None
        yield manifest, network
        if not file.is_file() or file.read_text(encoding="utf-8") != text:  # the manifest is the first to be swapped
            raise InputError(f"{path} was written over while it was being read. Open it again.")
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, FileNotFoundError) as error:
        raise InputError(f"The {kind} in {path} is damaged: {type(error).__name__}: {error}") from None


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> dict[str, list[str]]:
    """Write each table, and return its text columns: a site named 007 must not come back as 7."""
    text_columns = {}
    for name, frame in tables.items():
        write_csv(frame, folder / f"{name}.csv")
        text_columns[name] = [column for column in frame if not pd.api.types.is_numeric_dtype(frame[column])]
    return text_columns


def read_tables(text_columns: Mapping[str, list[str]], folder: Path) -> dict[str, pd.DataFrame]:
    tables = {}
    for name, text in text_columns.items():
        frame = read_csv(folder / f"{name}.csv", text)
        tables[name] = frame.assign(**{column: frame[column].mask(frame[column] == "") for column in text})
        if frame.empty:
            tables[name] = tables[name].astype({column: float for column in frame if column not in text})
    return tables


def holds_front(path: Path) -> bool:
    """Asked first by whatever opens a folder, so a swap that was cut short is undone here."""
    recover(path)
    return (path / MANIFESTS["front"]).is_file()
