"""`clsc reproduce` and `clsc init`."""

import argparse
from pathlib import Path

from .arguments import pairs
from .status import NOTEBOOK_FAILED


def add_commands(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "reproduce",
        help="run notebooks and write their report",
        description="Run notebooks through papermill, and write their tables, figures, verdicts and report.",
    )
    add = parser.add_argument
    add("notebooks", nargs="*", metavar="NOTEBOOK", help="a name, or the path of an .ipynb file (default: the papers)")
    add("--profile", choices=("quick", "paper"), help="smaller sizes and fewer seeds (default), or every size")
    add("--out", type=Path, metavar="DIR", help="the output folder (default: reports/PROFILE)")
    add("--scheduler", metavar="ADDRESS", help="run the sweeps on this Dask cluster")
    add("--workers", type=int, metavar="N", help="processes on this machine (default: one a core)")
    add("--seed", type=int, metavar="N", help="the seed from which all draws follow")
    add("--solver", choices=("auto", "gurobi", "highs", "scip"), help="the engine (default: the notebook's)")
    add("-p", "--set", action="append", default=[], metavar="NAME=VALUE", help="change a notebook's parameter")
    add("--grid", type=Path, metavar="FILE", help="a YAML file of parameter values: one run for each combination")
    add("--latex", action="store_true", help="also write each table as LaTeX")
    parser.set_defaults(handler=_reproduce)

    summary = "copy the notebooks, data and manual into a folder"
    parser = commands.add_parser("init", help=summary, description=f"{summary.capitalize()}. No file is overwritten.")
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.set_defaults(handler=_init)


def _reproduce(args: argparse.Namespace) -> int:
    from ..runner.grids import read_grid
    from ..runner.reproduce import reproduce

    flags = {name: getattr(args, name) for name in ("profile", "scheduler", "workers", "seed", "solver")}
    overrides = {name: value for name, value in flags.items() if value is not None}
    overrides.update(pairs("--set", args.set))
    grid = read_grid(args.grid) if args.grid else []
    succeeded = reproduce(args.notebooks, args.out, overrides, grid, args.latex)
    return 0 if succeeded else NOTEBOOK_FAILED


def _init(args: argparse.Namespace) -> int:
    from ..runner.starter import init

    copied, kept = init(args.folder)
    folder = args.folder.resolve()
    if kept:
        print(f"Copied {len(copied)} files to {folder}; kept the {len(kept)} already there.")
    else:
        print(f"Copied {len(copied)} files to {folder}.")
    print(f"Open {args.folder / 'notebooks' / 'start_here.ipynb'} in Jupyter, or run `clsc reproduce` in that folder.")
    return 0
