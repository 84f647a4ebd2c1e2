"""The commands that check and write networks: `check`, `template`, `generate` and `reference`."""

from __future__ import annotations

import argparse
import inspect
import json
import sys
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError, unknown
from .arguments import add_model, add_network, load_network, pairs
from .status import BAD_INPUT

if TYPE_CHECKING:
    from ..network import Network

_OUT = "a workbook that ends in .xlsx, or a folder for CSV files"
_STARTER = "a richer network, where the model has one. For general: distribution, take-back or closed-loop"
_AS_JSON = {"true": "true", "false": "false", "none": "null", "inf": "Infinity"}


def add_commands(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("check", help="list everything that is wrong with a network, or what was read")
    add_network(parser)
    parser.set_defaults(handler=_check)

    parser = commands.add_parser("template", help="write a small network to fill in, with a guide to its columns")
    add_model(parser)
    parser.add_argument("out", metavar="OUT", type=Path, help=_OUT)
    parser.add_argument("--starter", metavar="NAME", help=_STARTER)
    parser.add_argument("--force", action="store_true", help="replace another network that is there")
    parser.set_defaults(handler=_template)

    parser = commands.add_parser("generate", help="draw a network at random, such as a paper's test problem")
    add_model(parser)
    parser.add_argument(
        "--size", type=int, default=1, metavar="N", help="the paper's problem number; for general, 1 to 6 (default 1)"
    )
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="the same seed gives the same network")
    parser.add_argument("--option", action="append", default=[], metavar="NAME=VALUE", help="a generator's option")
    parser.add_argument("--out", type=Path, required=True, help=_OUT)
    parser.add_argument("--force", action="store_true", help="replace another network that is there")
    parser.set_defaults(handler=_generate)

    parser = commands.add_parser("reference", help="describe each table and column, in Markdown")
    parser.add_argument("models", metavar="MODEL", nargs="*", help="by default, all that are built in")
    parser.set_defaults(handler=_reference)


def _check(args: argparse.Namespace) -> int:
    from ..network import InputWarning, NetworkError
    from ..network.lengths import lane_lengths

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            network = load_network(args)
            failure = None
        except NetworkError as error:
            network = None
            failure = error
    notes = [record.message.args[0] for record in caught if isinstance(record.message, InputWarning)]
    notes += network.advice if network else ()
    if args.json:
        answer: dict[str, Any]
        if failure:
            problems = [asdict(problem) for problem in failure.problems]
            answer = {"status": "error", "error": str(failure), "problems": problems}
        else:
            answer = {"status": "ok", "problems": []}
        answer["warnings"] = [asdict(note) for note in notes]
        answer["sets"] = {axis: len(labels) for axis, labels in network.sets.items()} if network else {}
        answer["in_words"] = network.in_words() if network else []
        answer["lane_lengths"] = [asdict(each) for each in lane_lengths(network)] if network else []
        print(json.dumps(answer), file=args.stdout)
        return BAD_INPUT if failure else 0
    for note in notes:
        print(f"warning: {note}", file=sys.stderr)
    if failure:
        raise failure
    assert network is not None
    for line in _understood(network):
        print(line)
    if notes:
        print(f"No errors; warnings: {len(notes)}. Read them before you solve this {network.schema.name} network.")
    else:
        print(f"No errors. This {network.schema.name} network is ready to solve.")
    return 0


def _understood(network: Network) -> list[str]:
    from ..files.names import some
    from ..network.lengths import lengths_in_words
    from ..network.sets import site_names
    from ..network.summary import as_words

    lines = network.in_words() or [f"Read {as_words(network.schema, network.sets)}."]
    places = network["locations"]["site"]
    if spare := some(places[~places.isin(site_names(network.schema, network.sets))]):
        lines.append(f"In locations, but in no role: {spare}.")
    return lines + lengths_in_words(network)


def _template(args: argparse.Namespace) -> int:
    from ..models import lookup
    from ..network.guide import write_template

    model = lookup(args.model)
    if model.example is None and model.template is None:
        raise InputError(f"The model {args.model} has no example to make a template from.")
    if args.starter is not None and not model.starters:
        raise InputError(f"The model {args.model} has one template. Leave --starter out.")
    if args.starter is not None and args.starter not in model.starters:
        raise unknown("starter", args.starter, model.starters)
    make = model.starters.get(args.starter, model.template or model.example)
    example = make()
    _write(args, example, lambda path: write_template(example, path, _summary(make)))
    print(f"{args.out} holds a network that solves as it stands. Its table 'guide' explains each column.")
    if others := [name for name in model.starters if name != args.starter]:
        print("For another network to start from, add one of these:")
        for name in others:
            print(f"  --starter {name:<{max(map(len, others))}}  {_summary(model.starters[name])}")
    return 0


def _summary(function: Callable[[], Network]) -> str:
    return (inspect.getdoc(function) or "").partition("\n")[0]


def _generate(args: argparse.Namespace) -> int:
    from ..api.networks import generate
    from ..network.summary import as_words

    options = {name: _literal(text) for name, text in pairs("--option", args.option)}
    if taken := options.keys() & {"model", "size", "seed"}:
        raise InputError(f"{taken.pop()} has its own argument, and is not given with --option.")
    try:
        network = generate(args.model, size=args.size, seed=args.seed, **options)
    except (TypeError, ValueError) as error:
        if isinstance(error, InputError) or not options:
            raise
        raise InputError(f"The generator cannot use --option {' '.join(args.option)}: {error}") from error
    _write(args, network, network.save)
    print(f"{args.out} holds a {network.schema.name} network with {as_words(network.schema, network.sets)}.")
    return 0


def _reference(args: argparse.Namespace) -> int:
    from ..models import BUILT_IN, lookup
    from ..network import guide

    print(guide.reference([lookup(name).schema for name in args.models or BUILT_IN]), end="")
    return 0


def _literal(text: str) -> Any:
    """An option's value: a number, true or false, a list in JSON, or else the text itself."""
    try:
        return json.loads(_AS_JSON.get(text.lower(), text))
    except ValueError:
        return text


def _write(args: argparse.Namespace, network: Network, save: Callable[[Path], object]) -> None:
    """Save to `args.out`. What is there may be days of someone's typing, so only --force replaces it."""
    from ..files.reading import GUIDE
    from ..files.swapping import recover
    from ..network.saving import tables_in

    args.out = args.out.expanduser()  # as saving does, or another folder would be checked
    recover(args.out)
    if args.out.is_file() and args.out.suffix.lower() == ".xlsx":
        at_risk = [args.out]
    else:
        at_risk = tables_in(args.out, [*network.table_names(), GUIDE])
    if at_risk and not args.force and _would_change(at_risk, save, args.out.suffix):
        raise InputError(f"{args.out} holds other data. Choose another name, or replace it with --force.")
    save(args.out)


def _would_change(files: list[Path], save: Callable[[Path], object], suffix: str) -> bool:
    """Save a draft elsewhere, to see whether any of these files would be lost or altered."""
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch) / f"draft{suffix}"
        save(draft)
        for file in files:
            twin = draft / file.name if draft.is_dir() else draft
            if not twin.exists() or _content(twin) != _content(file):
                return True
    return False


def _content(file: Path) -> object:
    """What a file holds. A workbook also records when it was made, which is left out."""
    import zipfile

    if not zipfile.is_zipfile(file):
        return file.read_bytes()
    with zipfile.ZipFile(file) as archive:
        return {part.filename: part.CRC for part in archive.infolist() if not part.filename.startswith("docProps/")}
