"""The marks of one sheet."""

from dataclasses import dataclass, field
from typing import Any

Cell = tuple[int, int]  # a row and a column, both from 0


@dataclass
class Marks:
    faults: dict[Cell, Any] = field(default_factory=dict)  # an error such as #REF!, or an `Unsaved` formula
    formats: dict[Cell, str] = field(default_factory=dict)  # number formats that change what a figure says
    calamine_lists_merged: bool = True
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)  # first and last, where it does not
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    height: int = 0  # up to the last cell that holds anything
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        self.height = max(self.height, row + 1)
        self.width = max(self.width, column + 1)
