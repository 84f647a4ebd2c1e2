"""The one style, and users' text as it must be given to matplotlib."""

from __future__ import annotations

import functools
import io
from collections.abc import Callable
from typing import Any, Final, NamedTuple, ParamSpec

import matplotlib as mpl
import numpy as np
import seaborn as sns
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..network import Network

# Okabe and Ito's colours without their yellow, then four of Paul Tol's. Markers repeat what colour says.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#999933", "#882255", "#555555")
MARKERS = "osD^vPXph*"
INK = "#222222"
GREY = "#888888"
LINK = "#DEDEDE"  # joins the roles of one site


class Direction(NamedTuple):
    name: str
    colour: str


DIRECTIONS = {False: Direction("Forward", PALETTE[0]), True: Direction("Reverse", PALETTE[1])}  # by `Leg.reverse`

RC: dict[Any, Any] = {
    **sns.axes_style("whitegrid"),
    **sns.plotting_context("notebook", font_scale=0.85),
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.titlelocation": "left",
    "figure.figsize": (7, 4.2),
    "figure.dpi": 100,
    "font.sans-serif": ["DejaVu Sans"],  # comes with matplotlib, and has Persian
    "grid.color": "#E8E8E8",
    "image.cmap": "viridis",
    "legend.frameon": False,
    "savefig.bbox": "tight",
}

LAYOUT: Final = "compressed"  # "constrained" can cut off the legend of a map, whose shape is fixed

P = ParamSpec("P")


def use_style() -> None:
    """Give your own matplotlib and seaborn figures the style of ours."""
    mpl.rcParams.update(RC)


def literal(text: object) -> str:
    """A label that is drawn as it is spelt: `$x$` is not mathematics, and `_a` is not left out of a legend."""
    escaped = str(text).replace("$", r"\$")
    return f"\N{ZERO WIDTH SPACE}{escaped}" if escaped.startswith("_") else escaped


def thousands(axis: Axis) -> None:
    """Write an axis's numbers in full, with separators: `thousands(ax.yaxis)`."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 10) + 0.0:,.12g}"))
    if axis.axis_name == "x" and axis.get_scale() == "linear":  # type: ignore[attr-defined]
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))


def styled(plot: Callable[P, Axes]) -> Callable[P, Axes]:
    """Draw in our style without changing the user's."""

    @functools.wraps(plot)
    def draw(*args: P.args, **kwargs: P.kwargs) -> Axes:
        # Not rc_context: a notebook turns on its display when the first figure is made, and that would be undone too.
        before = {key: mpl.rcParams[key] for key in RC}
        use_style()
        # Axes have a title on each side. Ours goes where the caller's `ax.set_title` will, so that it is replaced.
        mpl.rcParams["axes.titlelocation"] = before["axes.titlelocation"]
        try:
            return plot(*args, **kwargs)
        finally:
            mpl.rcParams.update(before)

    return draw


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    """`ax`, or else that of a new figure of this size."""
    if ax is None:
        _, ax = pyplot.subplots(figsize=(width, height), layout=LAYOUT)
    return ax


def size_in_inches(ax: Axes) -> np.ndarray:
    """The width and height that these axes have before the figure is laid out."""
    return np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size) / ax.figure.dpi


def png(draw: Callable[..., object], width: float, height: float, dpi: int = 100) -> bytes:
    """What `draw(ax=...)` draws. pyplot never sees the figure, so it opens no window and shows in no notebook."""
    image = io.BytesIO()
    with mpl.rc_context(RC | {"savefig.bbox": None}):
        figure = Figure((width, height), dpi=dpi, layout=LAYOUT)
        draw(ax=figure.subplots())
        figure.savefig(image, format="png", metadata={"Software": None})
    return image.getvalue()


def set_title(ax: Axes, given: str | None, default: str) -> None:
    ax.set_title(literal(default if given is None else given))


def goal_title(network: Network | None, objective: str) -> str:
    goals = () if network is None else network.schema.goals
    return next((goal.title for goal in goals if goal.name == objective), str(objective))


def goal_unit(network: Network | None, objective: str) -> str:
    return "" if network is None else network.goal_unit(objective)


def shortened(text: str, most: int = 32) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
