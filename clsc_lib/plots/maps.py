"""A map of sites and flows."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from ..briefing.words import spaced
from ..network import Network
from ..results.result import Result
from . import map_data
from .coasts import LAND, Coasts
from .label_places import Markers
from .labels import Labels, area
from .map_frame import frame
from .map_lanes import draw_lanes
from .map_layout import MapLayout
from .map_scene import Atlas, network_of
from .style import GREY, INK, LINK, axes, literal, set_title, shortened, size_in_inches, styled

MOST_LABELS = 80  # with more sites than this, only the open ones are named
CROWD = 60  # with more sites than this, markers and lines are smaller
MARKER = 8.5  # its width, in points, where there is no crowd
ROOM = 4.5  # square inches of names that a map of the usual size holds with ease


@styled
def map(
    subject: Result | Network,
    *,
    among: Iterable[Result | Network] = (),
    labels: bool = True,
    legend: bool = True,
    unit: str | None = None,
    outline: pd.DataFrame | None = None,
    title: str | None = None,
    ax: Axes | None = None,
    **select: Any,
) -> Axes:
    """A plan's open and shut sites and its flows, or a network's sites.

    Flows are expected over scenarios and summed over the other keys. A selection, such as `period=2`,
    `product="glass"` or `leg=["return", "recovery"]`, keeps the flows that have those labels.
    Products that have weights add up in weight, unless `unit` names what they are all counted in.
    Maps that are drawn `among` the same results have one extent, one legend and one width for the same flow.
    With latitude and longitude there are coasts and borders. `outline` is a border to draw in their place, with the
    coordinate columns of `locations`; a blank row parts two shapes.
    Without coordinates, the sites are laid out from their distances or, with none, in a column for each role.
    """
    network = network_of(subject)
    chosen = map_data.selection(network, select)
    among = list(among)
    atlas = Atlas.of(subject, among, chosen, unit)
    kind = atlas.own.kind
    shapes = [] if outline is None else map_data.shapes(outline, atlas.places, kind)

    zoom = enlargement([subject, *among])
    ax = axes(ax, 6.5 * zoom + (2 if legend else 0), 6 * zoom)
    if outline is None and kind == "geographic":
        ax.add_artist(Coasts())
    for shape in shapes:
        ax.add_patch(Polygon(shape, fc=LAND, ec="#B5B5B5", lw=0.8, zorder=0, gid="outline"))
    scale_bar = frame(ax, np.concatenate([atlas.places.to_numpy(), *shapes]), kind, network.units)

    inches = size_in_inches(ax)
    # On a small map, markers of the full size would push each other far from where they are.
    marker = MARKER * min(max(inches.min() / 4.5, 0.75), 1)
    shrink = _shrink(atlas.crowd(), CROWD, 0.3)
    shares = {
        "open": _shrink(atlas.crowd("open"), CROWD / 2, 0.5),
        "candidate": max(shrink, 0.7),
        "shut": 0.8 * max(shrink, 0.6),
        "fixed": 0.8 * shrink,
    }
    sites = atlas.own.sites.assign(width=marker * atlas.own.sites["state"].map(shares))
    layout = MapLayout(ax, sites, marker * shrink)
    handles = _draw_sites(ax, layout, atlas, sites)
    handles += _link_roles(ax, layout, atlas)
    handles += draw_lanes(ax, layout, atlas, shrink)
    if labels:
        _name_sites(ax, layout, sites, scale_bar)
    if legend:
        _draw_legend(ax, handles, kind, inches)
    set_title(ax, title, _title(network, chosen) if isinstance(subject, Result) else "The network's sites")
    return ax


def enlargement(subjects: Iterable[Result | Network]) -> float:
    """How many times as wide and high as usual a map should be, to name each one's open sites at full size."""
    results = [each for each in subjects if isinstance(each, Result)]
    needed = [area({site for sites in result.open.values() for site in sites}) for result in results]
    return min(math.sqrt(max([ROOM, *needed]) / ROOM), 5)


def _shrink(count: int, crowd: float, least: float) -> float:
    return max((crowd / max(count, crowd)) ** 0.45, least)


def _draw_legend(ax: Axes, handles: list[Artist], kind: str, inches: np.ndarray) -> None:
    """Beside the map or, where that leaves more room for a wide country, beneath it."""
    shape = ax.viewLim.width / ax.viewLim.height / float(ax.get_aspect())
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    if kind == "geographic" and shape > max(inches[0] / inches[1], 1.3):
        longest = max(len(str(handle.get_label())) for handle in handles)
        columns = max(int(inches[0] / (0.35 + 0.055 * longest)), 1)
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": columns, "borderaxespad": 2}
    ax.legend(handles=handles, **place, frameon=False, fontsize=8, labelspacing=0.55, handlelength=2.4, columnspacing=1)


def _title(network: Network, chosen: map_data.Selection) -> str:
    """Such as "Open sites and expected flows over all periods, for product glass"."""
    axes_of_flows = {axis for leg in network.schema.legs for axis in leg.axes}
    mixed = {axis for axis in axes_of_flows if len(chosen.get(axis, network.sets[axis])) > 1}
    is_expected = bool(mixed & set(network.probabilities()))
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


def _draw_sites(ax: Axes, layout: MapLayout, atlas: Atlas, sites: pd.DataFrame) -> list[Artist]:
    looks = atlas.looks
    for role, own in sites.groupby("role", sort=False):
        colour, marker = looks[str(role)]
        states: dict[Any, dict[str, Any]] = {
            "open": {"mfc": colour, "mec": INK, "mew": 0.8, "zorder": 5},
            "candidate": {"mfc": colour, "mec": colour, "mew": 0.8, "zorder": 4.5},
            "fixed": {"mfc": colour, "mec": colour, "mew": 0.1 * layout.size, "zorder": 4 if len(own) <= 100 else 1.7},
            "shut": {"mfc": "white", "mec": colour, "mew": 0.8, "zorder": 4},
        }
        for state, group in own.groupby("state"):
            (line,) = ax.plot(group["x"], group["y"], marker=marker, ls="", ms=group["width"].iloc[0], **states[state])
            line.set_gid(f"{role} {state}")
            layout.markers.append((line, group.index.to_numpy()))

    networks = [scene.network for scene in atlas.scenes]
    titles = {role.name: role.title for each in networks for role in each.schema.roles if each.sets[role.name]}
    handles: list[Artist] = []
    for name, title in titles.items():
        colour, marker = looks[name]
        handles.append(Line2D([], [], marker=marker, ls="", color=colour, label=literal(shortened(title))))
    if any((scene.sites["state"] == "shut").any() for scene in atlas.scenes):
        handles.append(Line2D([], [], marker="s", ls="", mfc="white", mec=GREY, label="Hollow: shut"))
    return handles


def _link_roles(ax: Axes, layout: MapLayout, atlas: Atlas) -> list[Artist]:
    """One patch lies under all the markers of a site that has several roles."""
    sites = atlas.own.sites
    for _, group in sites[sites.duplicated("site", keep=False)].groupby("site"):
        patch = Polygon(group[["x", "y"]], closed=False, color=LINK, lw=1.7 * layout.size, zorder=0.5, gid="link")
        patch.set(joinstyle="round", capstyle="round", in_layout=False)
        ax.add_patch(patch)
        layout.links.append((patch, np.append(group.index, group.index[0])))
    if all(scene.sites["site"].is_unique for scene in atlas.scenes):
        return []
    return [Line2D([], [], color=LINK, lw=7, solid_capstyle="round", label="One site, several roles")]


def _name_sites(ax: Axes, layout: MapLayout, sites: pd.DataFrame, scale_bar: list[Artist]) -> None:
    """Every open site is named. The rest are where there is room, or in a crowd only some candidates."""
    order = sites["state"].map({"open": 0, "candidate": 1, "fixed": 2, "shut": 3})
    ranked = sites.assign(order=order).sort_values("order", kind="stable")
    named = ranked.drop_duplicates("site")
    needed = int((named["state"] == "open").sum())
    is_crowd = len(named) > MOST_LABELS
    if is_crowd:
        named = named[named["state"].isin(["open", "candidate"])].head(max(needed, MOST_LABELS))
    ranked = pd.concat([named, ranked.drop(named.index)])
    markers = Markers(
        ranked[["x", "y"]].to_numpy(float),
        0.58 * ranked["width"].to_numpy(),
        ranked["state"].isin(["open", "candidate"]).to_numpy() | (not is_crowd),
    )
    labels = Labels(ax, markers, list(named["site"]), needed=needed, clear_of=scale_bar)
    layout.names = (labels, ranked.index.to_numpy())
