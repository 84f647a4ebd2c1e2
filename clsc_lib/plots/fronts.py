"""A front, or several to compare."""

from __future__ import annotations

import string
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from ..errors import InputError, NoSolutionError, unknown
from ..results.front import Front
from .label_places import CORNERS_FIRST, Markers
from .labels import Labels
from .scales import Scale
from .style import GREY, INK, MARKERS, PALETTE, axes, goal_title, goal_unit, literal, set_title, styled

BETTER = {"min": "less is better", "max": "more is better"}
MOST_DESIGNS = 8  # that a legend tells apart
MOST_NUMBERED = 60
LONGEST_DESIGN = 36  # characters of site names in a legend


@styled
def front(
    fronts: Front | pd.DataFrame | Mapping[str, Front | pd.DataFrame],
    x: str | None = None,
    y: str | None = None,
    *,
    colour: str | None = None,
    mark: int | None = None,
    units: Mapping[str, str] | None = None,
    labels: bool = True,
    numbered: bool = False,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One front, or several by label. A DataFrame has a column for each objective.

    `x` and `y` default to the first two objectives that the front trades off. A third, or the column `colour`,
    colours the points. The title names any further one, as not shown.
    `mark` rings that point of the first front. `units`, such as `{"co2": "kg"}`, replaces the network's own.
    A lone front of up to 60 points has them numbered, unless `labels` is false, and those of one design share a marker.
    `numbered` numbers every point of the first front, however many, and leaves the designs to a table.
    Two objectives make a staircase, since a plan on the straight line between two points may not be possible.
    """
    named = dict(fronts) if isinstance(fronts, Mapping) else {"": fronts}
    tables = {label: each.table if isinstance(each, Front) else each for label, each in named.items()}
    if not any(len(table) for table in tables.values()):
        raise NoSolutionError("There is no point to draw.")
    # A table does not know the senses and titles of its objectives, so they come from the first Front.
    described = next((each for each in named.values() if isinstance(each, Front)), None)
    senses = {} if described is None else described.senses
    network = None if described is None else described.network
    x, y, colour = _columns(list(tables.values()), described, x, y, colour)
    first = next(iter(tables.values()))
    everything = pd.concat(tables.values())
    units = units or {}
    for name in units:
        if name not in everything:
            raise unknown("objective", name, everything.select_dtypes("number").columns)

    def name_axis(axis: Axis, name: str) -> None:
        remark = BETTER[senses[name]] if name in senses else ""
        Scale.of(everything[name], units.get(name, goal_unit(network, name))).label(
            axis, goal_title(network, name), remark
        )

    ax = axes(ax, 7.5, 4.4)
    ax.margins(0.07)
    name_axis(ax.xaxis, x)
    name_axis(ax.yaxis, y)
    shades = None
    if colour:
        shades = ScalarMappable(Normalize(everything[colour].min(), everything[colour].max()))
        name_axis(ax.figure.colorbar(shades, ax=ax).ax.yaxis, colour)
    if senses.keys() <= {x, y}:
        for n, table in enumerate(tables.values()):
            shade = PALETTE[n % len(PALETTE)] if len(tables) > 1 else GREY
            _draw_stairs(ax, table, x, y, senses.get(x, "min"), shade)

    designs = _designs(fronts) if isinstance(fronts, Front) else {}
    by_design = 1 < len(designs) <= MOST_DESIGNS and not numbered
    groups = {name: first.iloc[points] for name, points in designs.items()} if by_design else tables
    handles = _draw_points(ax, groups, (x, y, colour), shades, shrink=len(tables) > 1)
    if by_design or isinstance(fronts, Mapping):
        heading = "Open sites" if by_design else None
        ax.legend(handles=handles, title=heading, frameon=True, fontsize="small", title_fontsize="small")
    if mark is not None:
        point = first.iloc[mark]
        ax.scatter(point[x], point[y], s=260, facecolors="none", edgecolors=INK, linewidths=1.5, zorder=4)
    if numbered or (labels and len(tables) == 1 and len(first) <= MOST_NUMBERED):
        radii = np.full(len(first), 3.8 if len(first) <= MOST_NUMBERED else 2.4)
        if mark is not None:
            radii[mark] = 8.5
        _label_points(ax, first[[x, y]], radii)

    across = goal_title(network, x)
    if across != x and across[1:].islower():  # a model's "Cost" in mid-sentence, but not its "CO2"
        across = across.lower()
    default = f"{goal_title(network, y)} against {across}"
    if designs:
        default += f": {_counted(len(first), 'plan')}, {_counted(len(designs), 'design')}"
    # In an objective that is not drawn, a point that looks beaten may be the best.
    if unseen := [goal_title(network, name) for name in senses if name not in (x, y, colour)]:
        default += f"\nNot shown: {', '.join(unseen)}"
    set_title(ax, title, default)
    return ax


def _label_points(ax: Axes, points: pd.DataFrame, radii: np.ndarray) -> None:
    """A point with a blank name gets no label, and so no leader line that leads nowhere."""
    names = np.array([str(name) for name in points.index], dtype=object)
    named_first = np.argsort(names == "", kind="stable")
    markers = Markers(points.to_numpy(float)[named_first], radii[named_first], np.ones(len(points), bool))
    shown = [name for name in names if name]
    legend = ax.get_legend()
    Labels(ax, markers, shown, CORNERS_FIRST, len(shown), [legend] if legend else [])


def _columns(
    tables: list[pd.DataFrame], described: Front | None, x: str | None, y: str | None, colour: str | None
) -> tuple[str, str, str | None]:
    """`x`, `y` and `colour` with their defaults. Every table must have them."""
    names = list(tables[0].select_dtypes("number") if described is None else described.senses)
    spare = [name for name in names if name not in (x, y)]
    if len(spare) < [x, y].count(None):
        raise InputError("A front is drawn from two or more objectives.")
    x = x or spare.pop(0)
    y = y or spare.pop(0)
    if colour is None and described is not None and spare and all(spare[0] in table for table in tables):
        colour = spare[0]
    for table in tables:
        for name in (x, y, colour):
            if name is not None and name not in table:
                raise unknown("objective", name, table.columns)
    return x, y, colour


def _designs(front: Front) -> dict[str, list[int]]:
    """The points that open the same sites in the same way, under a name for the legend."""
    if front.network is None:
        return {}
    points: dict[frozenset[str], list[int]] = {}
    for n, result in enumerate(front):
        openings = frozenset(map(str, result.sites.itertuples(index=False)))
        points.setdefault(openings, []).append(n)
    groups = list(points.values())
    opened = [[site for sites in front[group[0]].open.values() for site in sites] for group in groups]
    names = [", ".join(sites) or "none" for sites in opened]
    if len(set(names)) < len(names) or max(map(len, names)) > LONGEST_DESIGN:
        letters = string.ascii_uppercase if len(groups) <= MOST_DESIGNS else range(len(groups))
        names = [f"design {letter}: {len(sites)} open" for letter, sites in zip(letters, opened, strict=False)]
    return dict(zip(names, groups, strict=True))


def _draw_stairs(ax: Axes, table: pd.DataFrame, x: str, y: str, sense_of_x: str, colour: str) -> None:
    """The edge of what the points attain. A cloud, in which some points beat others, gets none."""
    ordered = table.sort_values(x)
    if ordered[y].is_monotonic_decreasing or ordered[y].is_monotonic_increasing:
        steps = "steps-post" if sense_of_x == "min" else "steps-pre"
        ax.plot(ordered[x], ordered[y], drawstyle=steps, color=colour, linewidth=1.2, alpha=0.7)


def _draw_points(
    ax: Axes,
    groups: Mapping[str, pd.DataFrame],
    columns: tuple[str, str, str | None],
    shades: ScalarMappable | None,
    shrink: bool,
) -> list[Line2D]:
    x, y, colour = columns
    handles = []
    for n, (label, table) in enumerate(groups.items()):
        marker = MARKERS[n % len(MARKERS)]
        own = PALETTE[n % len(PALETTE)] if shades is None else INK
        size: float = 52 if len(table) <= MOST_NUMBERED else 18
        if shrink:  # each is smaller than the last, so that a point of several fronts shows them all
            size *= max(0.45, 1.5 - 0.45 * n)
        paint: dict[str, Any] = {"color": own, "edgecolors": "w"}
        if shades is not None:
            paint = {"c": table[colour], "norm": shades.norm, "edgecolors": INK}
        ax.scatter(table[x], table[y], s=size, marker=marker, linewidths=0.5, zorder=3, label=literal(label), **paint)
        handles.append(Line2D([], [], marker=marker, ls="", color=own, label=literal(label)))
    return handles


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
