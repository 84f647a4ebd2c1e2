"""A map's flows, and their part of its legend."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D

from ..briefing.words import spaced
from ..network.schema import Leg
from ..results.result import number
from .map_layout import BOWS, MapLayout
from .map_scene import Atlas, Scene
from .style import DIRECTIONS, GREY, literal, shortened

WIDEST = 4.0  # in points, as the dashes are
THINNEST = 0.9  # where there is no crowd
BUSY = 30  # with more traffic than this many largest flows, lanes of the full width would run together
DASHES = ((7, 2), (2, 2), (7, 2, 2, 2), (4, 4), (7, 2, 2, 2, 2, 2), (12, 4))


def draw_lanes(ax: Axes, layout: MapLayout, atlas: Atlas, shrink: float) -> list[Artist]:
    """`shrink` thins the small flows of a crowd. Returns the legend's entries, which are those of the whole atlas."""
    sites = atlas.own.sites
    row = {key: n for n, key in enumerate(zip(sites["role"], sites["site"], strict=True))}
    dashes = _dashes(atlas)
    thinnest = THINNEST * shrink
    widest = max(WIDEST * (BUSY / max(atlas.traffic, BUSY)) ** 0.5, thinnest + 0.8)

    def width(amount: Any) -> Any:
        return thinnest + (widest - thinnest) * amount / (atlas.most or 1)

    for leg in _in_use(atlas.own):
        own = atlas.own.lanes[atlas.own.lanes["leg"] == leg.name]
        sources = [row[leg.source, site] for site in own["from"]]
        targets = [row[leg.target, site] for site in own["to"]]
        ends = np.column_stack([sources, targets])
        colour = DIRECTIONS[leg.reverse].colour
        widths = width(own["amount"].to_numpy())
        lines = LineCollection(list(layout.places[ends]), linewidths=widths, color=colour, alpha=0.65, gid=leg.name)
        heads = PolyCollection([], facecolors=colour, edgecolors="white", linewidths=0.4 * shrink, zorder=3)
        heads.set_gid(f"{leg.name} heads")
        if len(own) > 100:  # a mass of small flows must not bury the few large ones
            lines.set(zorder=1.5, alpha=0.5)
            heads.set(zorder=1.6)
        if (leg.name, leg.reverse) in dashes:
            lines.set_linestyle([_dashed(dashes[leg.name, leg.reverse], each) for each in widths])
        ax.add_collection(lines, autolim=False)
        ax.add_collection(heads, autolim=False)
        layout.lanes.append((lines, heads, ends, BOWS[leg.reverse] + 0.2 * _twins(atlas.own, leg).index(leg)))

    handles = _directions(atlas, dashes)
    if atlas.most:
        top = float(f"{atlas.most:.1g}")
        for amount in (top, top / 5):
            label = literal(f"{number(amount)} {shortened(atlas.unit)}")
            handles.append(Line2D([], [], color=GREY, lw=width(amount), solid_capstyle="butt", label=label))
    return handles


def _in_use(scene: Scene) -> list[Leg]:
    used = set(scene.lanes["leg"])
    return [leg for leg in scene.network.schema.legs if leg.name in used]


def _twins(scene: Scene, leg: Leg) -> list[Leg]:
    """The legs whose lanes would be drawn on top of this one's, such as road and rail. It is one of them."""
    way = leg.source, leg.target, leg.reverse
    return [other for other in scene.network.schema.legs if (other.source, other.target, other.reverse) == way]


def _dashes(atlas: Atlas) -> dict[tuple[str, bool], tuple[int, ...]]:
    """By a leg's name and direction. Twins are dashed, unless only the first of them is in use."""
    used = {leg.name for scene in atlas.scenes for leg in _in_use(scene)}
    dashes: dict[tuple[str, bool], tuple[int, ...]] = {}
    for scene in atlas.scenes:
        for leg in scene.network.schema.legs:
            if any(twin.name in used for twin in _twins(scene, leg)[1:]):
                before = sum(reverse == leg.reverse for _, reverse in dashes)
                dashes.setdefault((leg.name, leg.reverse), DASHES[before % len(DASHES)])
    return dashes


def _dashed(pattern: tuple[int, ...], width: float) -> Any:
    """matplotlib stretches dashes with a line's width, and a wide lane would not look like its entry in the legend."""
    return 0, tuple(length / width for length in pattern)


def _directions(atlas: Atlas, dashes: dict[tuple[str, bool], tuple[int, ...]]) -> list[Artist]:
    """Each direction and, where it has dashed legs, what each kind of line stands for."""
    used = dict.fromkeys((leg.name, leg.reverse) for scene in atlas.scenes for leg in _in_use(scene))
    handles: list[Artist] = []
    for reverse, (direction, colour) in DIRECTIONS.items():
        legs: dict[tuple[int, ...], list[str]] = {}
        for name, way in used:
            if way == reverse:
                legs.setdefault(dashes.get((name, way), ()), []).append(spaced(name))
        if not legs:
            continue
        line = "" if any(legs) else "-"
        handles.append(Line2D([], [], color=colour, lw=2, ls=line, marker=">", ms=7, label=f"{direction} flow"))
        for pattern in filter(None, legs):
            label = literal(shortened(", ".join(legs[pattern])))
            handles.append(Line2D([], [], color=colour, lw=2, ls=_dashed(pattern, 2), label=label))
        if any(legs) and () in legs:
            handles.append(Line2D([], [], color=colour, lw=2, label="other legs"))
    return handles
