"""A map's extent, its axes and its scale bar."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import FuncFormatter, MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from ..network.units import Units
from .map_data import signed
from .style import GREY, INK, literal, thousands

DEGREE = 111.195  # of latitude, in km
WIDE = 25  # degrees of latitude, over which a scale bar is true at one of them only


def frame(ax: Axes, corners: np.ndarray, kind: str, units: Units) -> list[Artist]:
    """Make room for all these corners. Returns the scale bar, if distances can be read off."""
    low = corners.min(axis=0)
    high = corners.max(axis=0)
    latitude = (low[1] + high[1]) / 2
    stretch = 1.0
    if kind == "geographic":  # a degree of longitude shrinks towards the poles
        stretch = 1 / max(math.cos(math.radians(latitude)), 0.2)
    longest = max((high - low) * [1, stretch]) or 1.0
    square = np.array([longest, longest / stretch])
    # Room for names at the edge, and some breadth even if the sites stand in a line.
    span = np.maximum(high - low + 0.18 * square, [0.9, 0.7] * square)
    left, bottom = (low + high - span) / 2
    right, top = (low + high + span) / 2
    if kind == "geographic":
        bottom = max(bottom, min(low[1] - 3, -62))
        top = min(top, max(high[1] + 3, 84))
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect=stretch)
    ax.grid(False)
    ax.spines[:].set(visible=True, color="#BBBBBB", linewidth=0.8)
    ax.tick_params(labelsize=8, labelcolor="#555555", color=GREY, length=2, pad=2)
    if kind in ("sketch", "roles"):
        basis = "from the distances" if kind == "sketch" else "by role"
        ax.set(xticks=[], yticks=[], xlabel=f"Laid out {basis}: not a true map")
        return []
    if kind == "geographic":
        _write_degrees(ax)
        unit = (units.of("distance") if units.kilometres else "") or "km"
        per_degree = DEGREE * math.cos(math.radians(latitude)) * units.coordinate_factor
        remark = f" at {_degrees(round(latitude), 'NS')}" if top - bottom > WIDE else ""
        return [_scale_bar(ax, corners, per_degree, unit + remark)] if per_degree > 1 else []
    # A table of distances may be in another unit than the coordinates are.
    unit = "" if units.has_distances else units.of("distance")
    for axis, name in (ax.xaxis, "x"), (ax.yaxis, "y"):
        axis.set_label_text(literal(f"{name} ({unit})") if unit else name)
        thousands(axis)
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    return [_scale_bar(ax, corners, 1, unit)] if unit else []


def _write_degrees(ax: Axes) -> None:
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _degrees(signed(value), "EW")))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _degrees(value, "NS")))
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 3, 5, 6, 10]))


def _degrees(value: float, sides: str) -> str:
    size = round(abs(value), 6)
    side = "" if size in (0, 180) else sides[int(value < 0)]
    return f"{size:.9g}°{side}"


def _scale_bar(ax: Axes, sites: np.ndarray, per_x: float, unit: str) -> Artist:
    """A round length, in the corner with the fewest sites. `per_x` is the distance that a step of 1 along x covers."""
    quarter = ax.viewLim.width * per_x / 4
    power = 10.0 ** math.floor(math.log10(quarter))
    length = power * max(step for step in (1, 2, 5) if step == 1 or step * power <= quarter)
    x, y = ((sites - ax.viewLim.min) / ax.viewLim.size).T
    crowds = {
        f"{height} {side}": (is_level & is_near).sum()
        for height, is_level in (("lower", y < 0.15), ("upper", y > 0.85))
        for side, is_near in (("left", x < 0.35), ("right", x > 0.65))
    }
    label = literal(f"{length:,.12g} {unit}")
    corner = min(crowds, key=crowds.__getitem__)
    font = FontProperties(size=8)
    bar = AnchoredSizeBar(
        ax.transData,
        length / per_x,
        label,
        corner,
        pad=0.5,
        color=INK,
        frameon=False,
        label_top=True,
        fontproperties=font,
    )
    bar.set(gid="scale bar", in_layout=False)
    return ax.add_artist(bar)
