"""Arguments that several commands share."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..models import BUILT_IN

if TYPE_CHECKING:
    from ..network import Network


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=f"{', '.join(BUILT_IN[:-1])} or {BUILT_IN[-1]}")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def add_network(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("path", metavar="PATH", type=Path, help="a folder of CSV files, or a workbook")
    parser.add_argument("--set", action="append", default=[], metavar="SETTING=VALUE", help="change a setting")
    add_json(parser)


def add_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", help="write a report, a workbook and tables here")
    parser.add_argument("--force", action="store_true", help="replace an earlier result in DIR even if it was edited")
    parser.add_argument(
        "--baseline", type=Path, metavar="RESULT_DIR", help="the report states the saving against this result"
    )


def pairs(flag: str, texts: list[str]) -> list[tuple[str, str]]:
    """Split each NAME=VALUE of a repeated flag."""
    found = []
    for text in texts:
        if "=" not in text:
            raise InputError(f"{flag} takes NAME=VALUE, not {text!r}.")
        name, _, value = text.partition("=")
        found.append((name.strip(), value.strip()))
    return found


def load_network(args: argparse.Namespace) -> Network:
    from ..api.networks import load

    return load(args.model, args.path, settings=dict(pairs("--set", args.set)))
