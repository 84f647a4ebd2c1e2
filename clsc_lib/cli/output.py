"""Printing and writing what a command has found."""

import argparse
import json
import sys
from typing import Any

from ..errors import ClscError, InputError
from .status import NO_SOLUTION


def show(args: argparse.Namespace, answer: Any) -> None:
    """Print a Result, a Front or a comparison, as text or as JSON."""
    if args.json:
        print(json.dumps(answer.to_dict(), allow_nan=False), file=args.stdout)
    else:
        print(answer, file=args.stdout)


def check_out(args: argparse.Namespace, network: Any, front_tables: tuple[str, ...] | None) -> None:
    """A bad --out must be known before a long solve."""
    if args.baseline and not args.out:
        raise InputError("--baseline is for the report. Add --out DIR, or see `clsc compare`.")
    if args.out:
        from ..api.comparing import read_baseline
        from ..export.folder import check
        from ..models import lookup

        inputs = [each.expanduser() for each in (getattr(args, "design", None), args.baseline) if each]
        check(args.out.expanduser(), network, lookup(args.model).audit, front_tables, args.force, inputs)
        if args.baseline:
            read_baseline(args.baseline, network)


def finish(args: argparse.Namespace, answer: Any, problem: Any = None) -> int:
    """Write and show a Result or a Front, and give the exit status."""
    written = []
    if args.out and answer.has_plan:
        from ..api.reports import write_report

        try:
            written = write_report(answer, args.out, problem=problem, overwrite=args.force, baseline=args.baseline)
        except (ClscError, OSError):
            print(answer, file=sys.stderr)  # it may have taken hours
            raise
    show(args, answer)
    if written:
        print(f"Wrote {', '.join(file.name for file in written)} and the tables to {args.out}", file=sys.stderr)
    elif args.out and args.out.exists():
        print(f"Nothing was written: whatever {args.out} holds is from before.", file=sys.stderr)
    return 0 if answer.has_plan else NO_SOLUTION
