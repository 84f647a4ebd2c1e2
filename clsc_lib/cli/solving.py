"""`clsc solve` and `clsc pareto`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from .arguments import add_network, load_network, pairs, show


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
    pareto.set_defaults(handler=_pareto)


def _add_solving(parser: argparse.ArgumentParser) -> None:
    add_network(parser)
    parser.add_argument("--objective", metavar="NAME", help="default: the model's first")
    parser.add_argument("--solver", default="auto", choices=("auto", "gurobi", "highs", "scip"))
    parser.add_argument("--gap", type=float, default=1e-6, metavar="G", help="relative gap to prove (default 1e-6)")
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds, for all the solves together")
    parser.add_argument("--threads", type=int, metavar="N")
    parser.add_argument(
        "--plain", action="store_true", help="give the engine the formulation as it is, with no shortcut"
    )
    parser.add_argument(
        "--option", action="append", default=[], metavar="NAME=VALUE", help="an option of the formulation"
    )
    parser.add_argument("--design", type=Path, metavar="RESULT_DIR", help="keep this result's sites; choose flows anew")
    parser.add_argument("--out", type=Path, metavar="DIR", help="save the result in this folder")


def _build(args: argparse.Namespace) -> Any:
    from ..api import build
    from ..solving.storage import refuse_input

    network = load_network(args)
    if args.out:
        refuse_input(args.out, network)
    return build(network, **dict(pairs("--option", args.option)))


def _common(args: argparse.Namespace) -> dict[str, Any]:
    return {
        name: getattr(args, name) for name in ("objective", "solver", "gap", "time_limit", "threads", "plain", "design")
    }


def _finish(args: argparse.Namespace, answer: Any) -> int:
    if args.out and answer.has_plan:
        answer.save(args.out)
    show(args, answer)
    return 0 if answer.has_plan else 3


def _solve(args: argparse.Namespace) -> int:
    from ..api import solve

    with _build(args) as problem:
        if args.export:
            problem.export(args.export, args.objective)
        return _finish(args, solve(problem, break_ties=not args.keep_ties, **_common(args)))


def _pareto(args: argparse.Namespace) -> int:
    from ..api import pareto

    with _build(args) as problem:
        return _finish(args, pareto(problem, args.points, method=args.method, **_common(args)))
