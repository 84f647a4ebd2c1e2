"""`clsc solve`, `clsc pareto` and `clsc compare`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Any

from ..errors import InputError
from .arguments import add_json, add_network, add_out, load_network, pairs
from .output import check_out, finish, show


def add_commands(commands: argparse._SubParsersAction) -> None:
    solve = commands.add_parser("solve", help="find the best design for one objective")
    _add_solving(solve)
    solve.add_argument("--keep-ties", action="store_true", help="spend no further solves on breaking ties")
    solve.add_argument("--export", type=Path, metavar="FILE", help="also write the model, as .lp or .mps")
    solve.set_defaults(handler=_solve)

    pareto = commands.add_parser("pareto", help="trace the trade-off between the objectives")
    _add_solving(pareto)
    pareto.add_argument("--points", type=int, default=11, metavar="N", help="steps along each objective (default 11)")
    pareto.add_argument("--method", default="augmecon2", help="augmecon2 (default), epsilon, weighted or lp_metric")
    pareto.add_argument(
        "--objectives",
        action="extend",
        type=_names,
        metavar="NAME,NAME",
        help="the objectives to trade off (default: all); the first is the default --objective",
    )
    # These stand for --objective, and argparse would find them ambiguous beside --objectives.
    abbreviations = ["--objective"[:length] for length in range(len("--ob"), len("--objective"))]
    pareto.add_argument(*abbreviations, dest="objective", help=argparse.SUPPRESS)
    pareto.set_defaults(handler=_pareto)

    compare = commands.add_parser("compare", help="set saved results side by side")
    compare.add_argument("first", type=Path, metavar="DIR", help="a result's folder, or FRONT/points/N")
    compare.add_argument("others", type=Path, metavar="DIR", nargs="+", help="those to measure against the first")
    compare.add_argument("--names", type=_names, metavar="NAME,NAME", help="what to call them (default: the folders')")
    compare.add_argument("--out", type=Path, metavar="DIR", help="write a page and a workbook here")
    compare.add_argument("--force", action="store_true", help="replace an earlier comparison even if it was edited")
    add_json(compare)
    compare.set_defaults(handler=_compare)


def _add_solving(parser: argparse.ArgumentParser) -> None:
    add_network(parser)
    parser.add_argument("--objective", metavar="NAME", help="default: the model's first")
    parser.add_argument("--solver", default="auto", choices=("auto", "gurobi", "highs", "scip"))
    parser.add_argument("--gap", type=float, default=1e-6, metavar="G", help="relative gap to prove (default 1e-6)")
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds, for all the solves together")
    parser.add_argument("--threads", type=int, metavar="N")
    parser.add_argument("--log", action="store_true", help="show the engine's own log, on standard error")
    parser.add_argument(
        "--plain", action="store_true", help="give the engine the formulation as it is, with no accelerator"
    )
    parser.add_argument(
        "--option", action="append", default=[], metavar="NAME=VALUE", help="an option of the formulation"
    )
    parser.add_argument(
        "--design", type=Path, metavar="RESULT_DIR", help="keep this result's sites and chosen lanes; choose flows anew"
    )
    add_out(parser)
    group = parser.add_argument_group("what if", "Each may be given several times.")
    for flag, form, meaning in (
        ("--open", "[TABLE:]SITE", "force a site open"),
        ("--shut", "[TABLE:]SITE", "force a site shut"),
        ("--max-open", "[TABLE=]N", "let at most N sites be open, in one table or in all"),
        ("--cap", "OBJECTIVE=VALUE", "the worst value allowed of an objective"),
    ):
        group.add_argument(flag, action="append", default=[], metavar=form, help=meaning)


def _build(args: argparse.Namespace, front_tables: tuple[str, ...] | None) -> Any:
    from ..api.networks import build

    network = load_network(args)
    check_out(args, network, front_tables)
    return build(network, **dict(pairs("--option", args.option)))


def _common(args: argparse.Namespace) -> dict[str, Any]:
    max_open = [text if "=" in text else f"all={text}" for text in args.max_open]
    return {
        "objective": args.objective,
        "solver": args.solver,
        "gap": args.gap,
        "time_limit": args.time_limit,
        "threads": args.threads,
        "plain": args.plain,
        "log": args.log,
        "design": args.design,
        "force_open": args.open or None,
        "force_shut": args.shut or None,
        "max_open": _numbers("--max-open", max_open) or None,
        "caps": _numbers("--cap", args.cap),
    }


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _numbers(flag: str, texts: list[str]) -> dict[str, float]:
    numbers = {}
    for name, text in pairs(flag, texts):
        try:
            numbers[name] = float(text)
        except ValueError:
            raise InputError(f"{flag} takes a plain number, such as 3 or 2.5e8, not {text!r}.") from None
    return numbers


def _solve(args: argparse.Namespace) -> int:
    from ..api.solving import solve

    with _build(args, front_tables=None) as problem:
        if args.export:
            problem.export(args.export, args.objective)
        result = solve(problem, break_ties=not args.keep_ties, **_common(args))
        return finish(args, result, problem)


def _pareto(args: argparse.Namespace) -> int:
    from ..api.solving import pareto

    with _build(args, front_tables=("payoff", "runs")) as problem:
        front = pareto(problem, args.points, method=args.method, objectives=args.objectives, **_common(args))
        return finish(args, front, problem)


def _compare(args: argparse.Namespace) -> int:
    from ..api.comparing import compare
    from ..api.reports import write_report

    folders = [args.first, *args.others]
    comparison = compare(folders, names=args.names)
    written = write_report(comparison, args.out, overwrite=args.force) if args.out else []
    if args.json and len(folders) == 2 and not args.names:  # then the keys are `first` and `second`
        comparison = compare(list(comparison.results.values()), names=("first", "second"))
    show(args, comparison)
    if written:
        print(f"Wrote {' and '.join(file.name for file in written)} to {args.out}", file=sys.stderr)
    elif not args.json:
        print("For a page with maps, and a workbook, add --out DIR.", file=sys.stderr)
    return 0
