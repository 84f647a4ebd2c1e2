"""A map of sites and flows."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from ..errors import InputError
from ..network import Network
from ..network.schema import Leg
from ..results.result import Result, number
from . import map_data
from .labels import Labels
from .map_layout import MapLayout
from .roles import role_looks
from .style import DIRECTIONS, GREY, INK, LINK, axes, literal, set_title, shortened, spaced, styled

MOST_LABELS = 80
CROWD = 60  # with more sites than this, markers and lines are smaller
MARKER = 8.5  # its width, in points, where there is no crowd
DASHES = ((0, (5, 1)), (0, (1, 1)), (0, (4, 1, 1, 1)), (0, (2, 2)))  # of legs that run between the same roles


@styled
def map(
    subject: Result | Network,
    *,
    labels: bool = True,
    legend: bool = True,
    unit: str = "units",
    outline: pd.DataFrame | None = None,
    title: str | None = None,
    ax: Axes | None = None,
    **select: Any,
) -> Axes:
    """A plan's open and shut sites and its flows, or a network's sites.

    Flows are expected over scenarios and summed over the other keys. A selection, such as `period=2`,
    `product="glass"` or `leg=["return", "recovery"]`, keeps the flows that have those labels.
    `unit` names what flows are counted in. `outline` is a border to draw behind the sites, with the coordinate
    columns of `locations`; a blank row parts two shapes.
    Without coordinates, the sites are laid out from their distances or, with none, in a column for each role.
    """
    result = subject if isinstance(subject, Result) else None
    network = subject if result is None else result.network
    if not isinstance(network, Network):
        raise InputError("A map is drawn of a network or of its result. For a front, choose a point: `front[0]`.")
    chosen = map_data.selection(network, select)
    places, kind = map_data.positions(network)
    sites = map_data.sites(network, result, chosen).join(places, on="site")
    shapes = [] if outline is None else map_data.shapes(outline, places, kind)

    ax = axes(ax, 8.5 if legend else 6.5, 6)
    for shape in shapes:
        ax.add_patch(Polygon(shape, fc="#F7F6F2", ec="#B5B5B5", lw=0.8, zorder=0, gid="outline"))
    _frame(ax, places, shapes, kind)
    scale = 1.0 if len(sites) <= CROWD else max(0.5, (CROWD / len(sites)) ** 0.3)
    layout = MapLayout(ax, sites, MARKER * scale)
    handles = _draw_sites(ax, layout, network, sites)
    handles += _link_roles(ax, layout, sites)
    if result is not None:
        handles += _draw_lanes(ax, layout, network, sites, map_data.lanes(result, chosen), unit)
    if labels:
        _name_sites(ax, layout, sites)
    if legend:
        ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8.5, labelspacing=0.6)
    set_title(ax, title, "The network's sites" if result is None else _title(network, chosen))
    return ax


def _title(network: Network, chosen: map_data.Selection) -> str:
    """Such as "Open sites and expected flows over all periods, for product glass"."""
    axes_of_flows = {axis for leg in network.schema.legs for axis in leg.axes}
    mixed = {axis for axis in axes_of_flows if len(chosen.get(axis, network.sets[axis])) > 1}
    is_expected = bool(mixed & set(map_data.probabilities(network)))
    title = "Open sites and expected flows" if is_expected else "Open sites and flows"
    if "period" in mixed and "period" not in chosen:
        title += " over all periods"
    parts = []
    for key, labels in chosen.items():
        names = ", ".join(labels)
        names = shortened(spaced(names) if key == "leg" else names)
        noun = key if len(labels) == 1 else f"{key}s"
        parts.append(names if names.startswith(key) else f"{noun} {names}")  # not "period period2"
    return f"{title}, for {' and '.join(parts)}" if parts else title


def _frame(ax: Axes, places: pd.DataFrame, shapes: list[np.ndarray], kind: str) -> None:
    stretch = 1.0
    if kind == "geographic":  # a degree of longitude shrinks towards the poles
        latitude = np.radians(places["y"].mean())
        stretch = 1 / max(np.cos(latitude), 0.2)
    corners = np.concatenate([places.to_numpy(), *shapes])
    low = corners.min(axis=0)
    high = corners.max(axis=0)
    longest = max((high - low) * [1, stretch]) or 1.0
    square = np.array([longest, longest / stretch])
    # Room for names at the edge, and some breadth even if the sites stand in a line.
    span = np.maximum(high - low + 0.16 * square, 0.7 * square)
    left, bottom = (low + high - span) / 2
    right, top = (low + high + span) / 2
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect=stretch)
    ax.grid(False)
    if kind == "sketch":
        ax.set(xticks=[], yticks=[], xlabel="Laid out from the distances: not a true map")
    elif kind == "roles":
        ax.set(xticks=[], yticks=[], xlabel="Laid out by role: not a true map")
    elif kind == "geographic":
        ax.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    else:
        ax.set(xlabel="x", ylabel="y")


def _draw_sites(ax: Axes, layout: MapLayout, network: Network, sites: pd.DataFrame) -> list[Artist]:
    looks = role_looks(network.schema)
    handles: list[Artist] = []
    for role in network.schema.roles:
        colour, marker = looks[role.name]
        states: dict[Any, dict[str, Any]] = {
            "open": {"mfc": colour, "mec": INK, "ms": (layout.size + MARKER) / 2, "zorder": 5},
            "candidate": {"mfc": colour, "mec": colour, "ms": layout.size, "zorder": 4},
            "fixed": {"mfc": colour, "mec": colour, "ms": 0.8 * layout.size, "zorder": 4},
            "shut": {"mfc": "white", "mec": colour, "ms": 0.8 * layout.size, "zorder": 4},
        }
        for state, group in sites[sites["role"] == role.name].groupby("state"):
            (line,) = ax.plot(group["x"], group["y"], marker=marker, ls="", mew=0.8, **states[state])
            line.set_gid(f"{role.name} {state}")
            layout.markers.append((line, group.index.to_numpy()))
        if network.sets[role.name]:
            handles.append(Line2D([], [], marker=marker, ls="", color=colour, label=literal(shortened(role.title))))
    if (sites["state"] == "shut").any():
        handles.append(Line2D([], [], marker="s", ls="", mfc="white", mec=GREY, label="Hollow: shut"))
    return handles


def _link_roles(ax: Axes, layout: MapLayout, sites: pd.DataFrame) -> list[Artist]:
    """One patch lies under all the markers of a site that has several roles."""
    shared = sites[sites.duplicated("site", keep=False)]
    for _, group in shared.groupby("site"):
        patch = Polygon(group[["x", "y"]], closed=False, color=LINK, lw=2 * layout.size, zorder=0.5, gid="link")
        patch.set(joinstyle="round", capstyle="round")
        ax.add_patch(patch)
        layout.links.append((patch, np.append(group.index, group.index[0])))
    if shared.empty:
        return []
    return [Line2D([], [], color=LINK, lw=7, solid_capstyle="round", label="One site, several roles")]


def _name_sites(ax: Axes, layout: MapLayout, sites: pd.DataFrame) -> None:
    """Open sites come first, and in a crowd only they are named, or else the candidates."""
    order = sites["state"].map({"open": 0, "candidate": 1, "fixed": 2, "shut": 3})
    ranked = sites.assign(order=order).sort_values("order", kind="stable").drop_duplicates("site")
    named = ranked
    if len(ranked) > MOST_LABELS:
        named = ranked[ranked["state"].isin(["open", "candidate"])].head(MOST_LABELS)
    reach = np.full((len(ranked), 2), layout.size / 2)
    labels = Labels(ax, ranked[["x", "y"]].to_numpy(), reach, list(named["site"]))
    rows = sites.groupby("site").indices
    layout.names = (labels, [np.asarray(rows[site]) for site in ranked["site"]])


def _twins(network: Network, leg: Leg) -> list[Leg]:
    """The legs whose lanes would be drawn on top of this one's, such as road and rail. It is one of them."""
    way = leg.source, leg.target, leg.reverse
    return [other for other in network.schema.legs if (other.source, other.target, other.reverse) == way]


def _draw_lanes(
    ax: Axes, layout: MapLayout, network: Network, sites: pd.DataFrame, lanes: pd.DataFrame, unit: str
) -> list[Artist]:
    if lanes.empty:
        return []
    most = lanes["quantity"].max()
    row = {key: n for n, key in enumerate(zip(sites["role"], sites["site"], strict=True))}

    def width(quantity: Any) -> Any:
        return layout.size / MARKER * (0.9 + 3.1 * quantity / most)

    legs = [leg for leg in network.schema.legs if (lanes["leg"] == leg.name).any()]
    of_twins = []
    for leg in legs:
        twins = _twins(network, leg)
        rank = twins.index(leg)
        dashes = DASHES[rank % len(DASHES)]
        own = lanes[lanes["leg"] == leg.name]
        sources = [row[leg.source, site] for site in own["from"]]
        targets = [row[leg.target, site] for site in own["to"]]
        ends = np.column_stack([sources, targets])
        colour = DIRECTIONS[leg.reverse].colour
        widths = width(own["quantity"].to_numpy())
        lines = LineCollection(list(layout.places[ends]), linewidths=widths, color=colour, alpha=0.65, gid=leg.name)
        if len(twins) > 1:
            lines.set_linestyle(dashes)
            of_twins.append(Line2D([], [], color=colour, lw=1.3, ls=dashes, label=literal(shortened(spaced(leg.name)))))
        heads = PolyCollection([], facecolors=colour, edgecolors="white", linewidths=0.4, zorder=3)
        heads.set_gid(f"{leg.name} heads")
        ax.add_collection(lines, autolim=False)
        ax.add_collection(heads, autolim=False)
        bow = 0.4 if leg.reverse else 0.15
        layout.lanes.append((lines, heads, ends, bow + 0.2 * rank))

    handles: list[Artist] = []
    for reverse in sorted({leg.reverse for leg in legs}):
        name, colour = DIRECTIONS[reverse]
        handles.append(Line2D([], [], color=colour, lw=2, marker=">", ms=7, label=f"{name} flow"))
    handles += of_twins
    top = float(f"{most:.1g}")
    for amount in (top, top / 5):
        label = literal(f"{number(amount)} {unit}")
        handles.append(Line2D([], [], color=GREY, lw=width(amount), solid_capstyle="butt", label=label))
    return handles
