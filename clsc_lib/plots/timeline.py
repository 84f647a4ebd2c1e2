"""When each site opens, expands or shrinks, and closes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..errors import InputError
from ..results.result import Result
from .roles import role_looks
from .style import GREY, INK, LINK, axes, literal, set_title, shortened, size_in_inches, styled

THICKNESS = {"open": 0.3, "expanded": 0.78}
EVENTS = {"opens": ">", "expands": "^", "shrinks": "v", "changes size": "D", "closes": "X"}
MOST_NAMED_PERIODS = 24
LONG = 20  # rows
ROW = 12  # the points of height that a row needs for text of the full size


@styled
def timeline(result: Result, *, title: str | None = None, ax: Axes | None = None) -> Axes:
    """A row for each site that is ever open, in each of its roles. A thick bar is an expanded site.

    The rows of a site with several roles stand together, on one band and under one name.
    """
    network = result.network if isinstance(result, Result) else None
    if network is None or (result.has_plan and "timeline" not in result.tables):
        raise InputError("A timeline is drawn of a plan whose sites can open and close over time.")
    table = result["timeline"]
    periods = network.sets["period"]
    looks = role_looks(network.schema)
    sites = table[["table", "site"]].drop_duplicates()
    sites = sites.iloc[np.argsort(sites["site"].factorize()[0], kind="stable")]
    sites = sites.assign(row=range(len(sites)))
    table = table.merge(sites)
    table["start"] = table["period"].map({period: n for n, period in enumerate(periods)})
    ax = axes(ax, min(5.5 + 0.8 * len(periods), 12), 1.2 + 0.26 * max(len(sites), 7))
    # On the caller's axes, many rows may have to be thinner than usual.
    points = 72 * size_in_inches(ax)[1]
    zoom = min(points / max(len(sites), 1) / ROW, 1)

    handles: list[Any] = []
    for role in sites["table"].unique():
        bars = table[(table["table"] == role) & table["state"].isin(THICKNESS)]
        colour = looks[role].colour
        ax.barh(bars["row"], 1, bars["state"].map(THICKNESS), left=bars["start"], color=colour, linewidth=0)
        handles.append(Patch(color=colour, label=literal(shortened(network.schema.role(role).title))))
    # A site that was open before the first period gets a stub in the margin, so that its closing ends something.
    margin = 0.06 * len(periods)
    at_first = table[table["start"] == 0]
    inherited = at_first[~at_first["event"].str.contains("opens", na=False)]
    inherited = inherited[inherited["state"].isin(THICKNESS) | inherited["event"].str.contains("closes", na=False)]
    colours = [looks[role].colour for role in inherited["table"]]
    ax.barh(inherited["row"], margin, THICKNESS["open"], left=-margin, color=colours, alpha=0.45, linewidth=0)
    if len(inherited):
        handles.append(Patch(color=GREY, alpha=0.45, label="Pale: open from before"))
    spans = sites.groupby("site", sort=False)["row"].agg(["min", "max", "mean"])
    shared = spans[spans["max"] > spans["min"]]
    for top, bottom in zip(shared["min"], shared["max"], strict=True):
        ax.axhspan(top - 0.45, bottom + 0.45, color=LINK, alpha=0.6, linewidth=0, zorder=0)
    if len(shared):
        handles.append(Patch(color=LINK, alpha=0.6, label="One site, several roles"))
    style: dict[str, Any] = {"linestyle": "", "markerfacecolor": "white", "markeredgecolor": INK}
    for event, marker in EVENTS.items():
        rows = table[table["event"].str.contains(event, na=False)]
        is_second = rows["event"].str.find(event) > 0
        beside = np.where(is_second, 0.025 * len(periods), 0)  # two events at once stand side by side
        ax.plot(rows["start"] + beside, rows["row"], marker=marker, ms=7 * zoom, clip_on=False, **style)
        if len(rows):
            handles.append(Line2D([], [], marker=marker, ms=7, label=event.capitalize(), **style))
    if len(periods) <= 8:
        is_news = table["event"].notna() | (table["start"] == 0)
        for _, cell in table[is_news & table["level"].notna()].iterrows():
            box = {"boxstyle": "square,pad=0.1", "facecolor": "white", "linewidth": 0}
            name = literal(shortened(cell["level"], 10))
            ax.text(cell["start"] + 0.6, cell["row"], name, ha="center", va="center", fontsize=7 * zoom, bbox=box)

    stride = math.ceil(len(periods) / MOST_NAMED_PERIODS)
    named = range(0, len(periods), stride)
    names = [shortened(periods[n], 16) for n in named]
    rotation = 90 if sum(map(len, names)) > 40 else 0
    ax.set_xticks([n + 0.5 for n in named], map(literal, names), rotation=rotation)
    ax.set_xticks(range(len(periods) + 1), minor=True)
    ax.set_yticks(spans["mean"], [literal(shortened(site, 56)) for site in spans.index], fontsize=9.35 * zoom)
    ax.grid(False)
    if len(sites) > LONG:  # the eye needs a line to follow, and the periods at both ends
        ax.grid(True, axis="y", linestyle=":")
        ax.tick_params(labeltop=True)
    ax.grid(True, which="minor", axis="x")
    ax.set(xlim=(-margin, len(periods)), ylim=(max(len(sites), 1) - 0.4, -0.6), xlabel="Period")
    default = "When each site is open" if len(sites) else "No site is ever open"
    if (table["state"] == "expanded").any():
        default += "; a thick bar is an expanded one"
    set_title(ax, title, default)
    if handles:
        ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1))
    return ax
