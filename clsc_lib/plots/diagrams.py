"""The diagram of a model: its roles and the legs between them."""

from __future__ import annotations

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from ..errors import InputError
from ..network import Network
from ..network.schema import Schema
from .diagram_layout import BOX, Arrow, arrange, half_size
from .roles import role_looks
from .style import DIRECTIONS, INK, LINK, axes, literal, set_title, shortened, styled

TITLE = 0.3  # its height
TEXT: dict[str, Any] = {"ha": "center", "va": "center", "zorder": 4, "color": INK}


@styled
def diagram(subject: Network | Schema, *, title: str | None = None, ax: Axes | None = None) -> Axes:
    """Roles as boxes, forward legs as blue arrows and reverse legs as orange ones. A network adds its counts.

    Legs that run the same way between the same roles share an arrow.
    """
    schema = subject.schema if isinstance(subject, Network) else subject
    network = subject if isinstance(subject, Network) else None
    if not schema.roles:
        raise InputError(f"Each network of the model {schema.name} has its own roles. Draw the diagram of a network.")
    centres, arrows = arrange(schema, network)
    corners = [centres - BOX, centres + BOX]
    for arrow in arrows:
        corners += [arrow.path, arrow.spot + np.outer([-1, 1], half_size(arrow.label))]
    low = np.concatenate(corners).min(axis=0) - [0.1, 0.5]
    high = np.concatenate(corners).max(axis=0) + 0.1
    spare = np.array([max(0, 5.4 - (high - low)[0]) / 2, 0])  # the legend needs this width
    low = low - spare
    high = high + spare
    ax = axes(ax, *(high - low + [0.1, 0.1 + TITLE]))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    ax.set_axis_off()
    fills_figure = len(ax.figure.axes) == 1 and ax.figure.get_layout_engine() is not None
    frame = ax.figure.bbox if fills_figure else ax.bbox
    inches = np.array(frame.size) / ax.figure.dpi
    if fills_figure:
        inches[1] -= TITLE
    zoom = min(1.2, *(inches / (high - low)))

    _draw_roles(ax, schema, network, centres, zoom)
    for arrow in arrows:
        _draw_arrow(ax, arrow, zoom)
    directions = [DIRECTIONS[reverse] for reverse in sorted({leg.reverse for leg in schema.legs})]
    handles = [Line2D([], [], color=colour, label=name) for name, colour in directions]
    shaded = "Shaded: the model chooses the sites"
    handles.append(Line2D([], [], marker="s", ls="", ms=9, mfc="#D5D5D5", mec=INK, label=shaded))
    ax.legend(handles=handles, loc="lower center", ncols=3, fontsize=8.5 * zoom, borderaxespad=0)
    counts = "" if network is None else ", with the number of sites in each"
    set_title(ax, title, f"What flows between the roles{counts}")
    return ax


def _draw_roles(ax: Axes, schema: Schema, network: Network | None, centres: np.ndarray, zoom: float) -> None:
    looks = role_looks(schema)
    shape = "round,pad=0,rounding_size=0.08"
    width, height = 2 * BOX
    for role, centre in zip(schema.roles, centres, strict=True):
        colour = looks[role.name].colour
        pale = tuple(0.78 + 0.22 * np.array(to_rgb(colour)))
        fill = "white" if role.opens is None or role.all_open else pale
        ax.add_patch(FancyBboxPatch(tuple(centre - BOX), width, height, boxstyle=shape, fc=fill, ec=colour, lw=1.5))
        words = shortened(role.title, 30)
        if network is not None:
            words += f" ({len(network.sets[role.name]):,})"
        ax.text(centre[0], centre[1], literal(textwrap.fill(words, 16)), fontsize=9 * zoom, **TEXT)


def _draw_arrow(ax: Axes, arrow: Arrow, zoom: float) -> None:
    if arrow.colour is None:
        ax.plot(*arrow.path.T, color=LINK, lw=7 * zoom, solid_capstyle="butt", zorder=0.5)
    else:
        before, end = arrow.path[-2:]
        neck = end - 0.1 * (end - before) / math.dist(before, end)
        ax.plot(*np.vstack([arrow.path[:-1], neck]).T, color=arrow.colour, lw=1.5)
        head: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 16 * zoom, "shrinkA": 0, "shrinkB": 0}
        ax.add_patch(FancyArrowPatch(tuple(neck), tuple(end), color=arrow.colour, lw=0, **head))
    backing = {"fc": "w", "lw": 0, "pad": 1}
    ax.text(arrow.spot[0], arrow.spot[1], literal(arrow.label), fontsize=8.5 * zoom, bbox=backing, **TEXT)
