"""Results, or their folders, side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..analysis.comparison import Comparison, can_head, check_alike, check_comparable, side_by_side
from ..errors import InputError
from ..network import Network
from ..results.loading import read_result
from ..results.result import Result
from .networks import schema_of

Saved = Result | str | Path


def compare(
    first: Saved | Sequence[Saved] | Mapping[str, Saved],
    second: Saved | None = None,
    names: Sequence[str] | None = None,
) -> Comparison:
    """Results of one model, or their folders, side by side: objectives, their terms, and open sites.

    Give two, or any number as a list or as a dict by name. The others are measured against the first.
    `write_report` makes a page and a workbook of the comparison.
    """
    if isinstance(names, Result | str | Path):
        raise InputError("More than two results are compared as a list: `compare([a, b, c])`.")
    given: list[Saved]
    if second is not None:
        given = [first, second]  # type: ignore[list-item]
        default = ["first", "second"]
    elif isinstance(first, Mapping):
        given = list(first.values())
        default = [str(name) for name in first]
    else:
        given = list(first) if isinstance(first, list | tuple) else [first]  # type: ignore[list-item]
        default = _names_for(given)
    results = [_opened(each) for each in given]
    if len(results) < 2:
        raise InputError("A comparison takes two results or more.")
    names = default if names is None else [str(name) for name in names]
    if len(names) != len(results) or not can_head(names):
        count = "two" if len(results) == 2 else len(results)
        raise InputError(f"{tuple(names)!r} cannot head the {count} columns. Give {count} different names of your own.")
    return side_by_side(dict(zip(names, results, strict=True)))


def read_baseline(baseline: Saved, network: Network) -> Result:
    """A result against which the plans for this network can be measured."""
    result = _opened(baseline)
    check_comparable({"the baseline": result})
    assert result.network is not None
    check_alike([network, result.network])
    return result


def short_names(folders: Sequence[Path]) -> list[str]:
    """As many of the last parts of each path as tell them apart. A point of a front is "FRONT, point N"."""
    paths = []
    for folder in folders:
        parts = folder.expanduser().absolute().resolve().parts
        is_point = len(parts) > 2 and parts[-2] == "points"
        paths.append((*parts[:-3], f"{parts[-3]}, point {parts[-1]}") if is_point else parts)
    depth = 1
    while len({parts[-depth:] for parts in paths}) < len(set(paths)):
        depth += 1
    return ["/".join(parts[-depth:]) for parts in paths]


def _names_for(given: Sequence[Saved]) -> list[str]:
    folders = [Path(each) for each in given if isinstance(each, str | Path)]
    if len(folders) == len(given) and can_head(names := short_names(folders)):
        return names
    return [f"option {number}" for number in range(1, len(given) + 1)]


def _opened(result: Saved) -> Result:
    if not isinstance(result, Result | str | Path):
        raise InputError("Results are compared. Of a front, choose a point: `front[0]`.")
    return result if isinstance(result, Result) else read_result(Path(result).expanduser(), schema_of)
