"""What a report says in reply to one of a manager's questions."""

from __future__ import annotations

import html
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from .words import capital, column_as_text, with_unit


@dataclass(frozen=True, repr=False, eq=False)
class Answer:
    """`units` has the unit of each column that has one. That of a share is "%"."""

    sentences: tuple[str, ...]
    table: pd.DataFrame | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    shares: Mapping[str, float] = field(default_factory=dict)  # of the work that is done: see coverage.py
    as_typed: tuple[str, ...] = ()  # the columns that a user named, whose spelling is kept

    def for_reading(self) -> pd.DataFrame:
        """The table with its units in the headings, and every cell as rounded text."""
        assert self.table is not None
        columns = {}
        for name, cells in self.table.items():
            unit = self.units.get(str(name), "")
            title = str(name) if name in self.as_typed else capital(str(name))
            columns[with_unit(title, unit)] = column_as_text(cells, unit)
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        text = "\n".join(self.sentences)
        if self.table is None:
            return text
        return f"{text}\n\n{self.for_reading().to_string(index=False, max_rows=60)}"

    def _repr_html_(self) -> str:
        table = "" if self.table is None else self.for_reading().to_html(index=False, border=0, max_rows=60)
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(" ".join(self.sentences))}</p>{table}</div>'
