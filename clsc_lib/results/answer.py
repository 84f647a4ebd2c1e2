"""What a report says in reply to one of a manager's questions."""

from __future__ import annotations

import html
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .result import number

SHARES = ("utilisation", "gap", "share", "cumulative share")  # the columns that are read as percentages


@dataclass(frozen=True, repr=False, eq=False)
class Answer:
    sentences: tuple[str, ...]
    table: pd.DataFrame | None = None

    def __repr__(self) -> str:
        text = "\n".join(self.sentences)
        return text if self.table is None else f"{text}\n\n{for_reading(self.table).to_string(index=False)}"

    def _repr_html_(self) -> str:
        table = "" if self.table is None else for_reading(self.table).to_html(index=False, border=0)
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(" ".join(self.sentences))}</p>{table}</div>'


def for_reading(table: pd.DataFrame) -> pd.DataFrame:
    """With every cell as text."""
    return pd.DataFrame({column: [_text(column, cell) for cell in table[column]] for column in table})


def _text(column: Hashable, cell: Any) -> str:
    if pd.isna(cell):
        return ""
    if isinstance(cell, str):
        return cell
    if column in SHARES:
        return f"{cell:.1%}"
    return number(cell)
