"""The parts of which a page is made. It holds its own figures, runs no script and fetches nothing."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from ..briefing.answer import Answer
from ..briefing.words import SHARE
from ..plots.style import png

DOTS = 150  # to the inch, so that a figure is sharp on paper
FIRST_ROWS = 20  # of a long table. The rest are folded away


@dataclass(frozen=True)
class Block:
    """`kind` names a branch of page.html, which says what the other fields hold."""

    kind: str
    title: str = ""
    parts: Sequence[Any] = ()
    facts: dict[str, Any] = field(default_factory=dict)


def section(title: str, *parts: Block | None, style: str = "") -> Block:
    return Block("section", title, [part for part in parts if part], {"style": style})


def subsection(title: str, *parts: Block | None) -> Block:
    return Block("subsection", title, [part for part in parts if part])


def fold(title: str, *parts: Block | None, is_open: bool = False) -> Block:
    return Block("fold", title, [part for part in parts if part], {"open": is_open})


def row_of(parts: Iterable[Block]) -> Block:
    """Side by side, as many as fit."""
    return Block("row", parts=list(parts))


def text(sentences: Iterable[str], style: str = "") -> Block | None:
    joined = " ".join(sentences)
    return Block("text", joined, facts={"style": style}) if joined else None


def bullets(sentences: Iterable[str]) -> Block | None:
    items = list(sentences)
    return Block("bullets", parts=items) if items else None


def image(description: str, draw: Callable[..., object], width: float, height: float) -> Block:
    data = base64.b64encode(png(draw, width, height, DOTS)).decode()
    return Block("image", description, facts={"data": data, "width": round(100 * width)})


def table(answer: Answer, bars: str | None = None, most: int | None = None, first: int = FIRST_ROWS) -> Block | None:
    """`bars` names a column to draw beside the figures. Rows past the `most` are left to the workbook."""
    if answer.table is None or answer.table.empty:
        return None
    is_filled = (answer.table.notna() & (answer.table != "")).any()
    frame = answer.table.loc[:, is_filled]
    shown = replace(answer, table=frame).for_reading()
    lengths = _lengths(frame[bars], answer.units.get(bars) == SHARE) if bars and bars in frame else [None] * len(frame)
    rows = [{"cells": cells, "bar": bar} for cells, bar in zip(shown.to_numpy().tolist(), lengths, strict=True)][:most]
    if len(rows) <= 1.5 * first:  # a few more are not worth folding
        first = len(rows)
    facts = {
        "columns": list(shown),
        "numeric": [pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes],
        "bars_after": list(frame).index(bars) if bars in frame else None,
        "folded": rows[first:],
        "left_out": len(frame) - len(rows),
    }
    return Block("table", parts=rows[:first], facts=facts)


def _lengths(values: pd.Series, is_share: bool) -> list[float | None]:
    """In percent of the room, and negative for a value that is."""
    longest = max(values.abs().max(), 1.0) if is_share else values.abs().max()
    return [None if pd.isna(value) or not longest else round(100 * value / longest, 1) for value in values]


def write_page(path: Path, title: str, heading: str, blocks: Iterable[Block | None], workbook: str, foot: str) -> None:
    source = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    template = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    page = template.render(
        title=title,
        heading=heading,
        blocks=[block for block in blocks if block],
        workbook=workbook,
        foot=f"Made by clsc {metadata.version('clsc')}. {foot}",
    )
    path.write_text(page, encoding="utf-8")
