"""A network at a glance: a line of text, or a table for a notebook."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Mapping

from .schema import Schema
from .sets import Sets

_LABELS_SHOWN = 8
_CELL = '<td style="text-align:left" class="tex2jax_ignore mathjax_ignore">{}</td>'


def as_text(schema: Schema, sets: Sets) -> str:
    sizes = ", ".join(f"{axis} {len(labels):,}" for axis, labels in _roles_first(schema, sets).items())
    return f"<Network {schema.name}: {sizes}>"


def as_words(schema: Schema, sets: Sets) -> str:
    """As in `plants: 3, customers: 5, products: 2`."""
    roles = {role.name for role in schema.roles}
    counts = []
    for axis, labels in _roles_first(schema, sets).items():
        name = axis.replace("_", " ") if axis in roles else _plural(axis)
        if labels:
            counts.append(f"{name}: {len(labels):,}")
    return ", ".join(counts)


def _plural(key: str) -> str:
    return f"{key[:-1]}ies" if key.endswith("y") else f"{key}es" if key.endswith("s") else f"{key}s"


def as_html(schema: Schema, sets: Sets, settings: Mapping[str, float]) -> str:
    rows = []
    for axis, labels in _roles_first(schema, sets).items():
        listed = ", ".join(labels[:_LABELS_SHOWN])
        if len(labels) > _LABELS_SHOWN:
            listed += ", …"
        rows.append(_row([axis, f"{len(labels):,}", listed]))
    for name, value in settings.items():
        if not math.isnan(value):
            rows.append(_row([name, f"{value:g}", "setting"]))
    title = html.escape(f"{schema.name}: {schema.title}")
    return f'<table><tr><th colspan="3" style="text-align:left">Network {title}</th></tr>{"".join(rows)}</table>'


def _roles_first(schema: Schema, sets: Sets) -> Sets:
    return {role.name: sets[role.name] for role in schema.roles} | dict(sets)


def _row(texts: Iterable[str]) -> str:
    cells = "".join(_CELL.format(html.escape(text)) for text in texts)
    return f"<tr>{cells}</tr>"
