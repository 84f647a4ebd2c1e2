"""Short numbers for a chart: one scale for an axis, which its label names."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from .style import literal

MINUS = "\N{MINUS SIGN}"
WORDS = {3: "thousand", 6: "million", 9: "billion", 12: "trillion"}
POWERS = {word: power for power, word in WORDS.items()}
LONGEST_UPRIGHT = 48  # characters of a label that fit beside a chart


def rounded(value: float) -> str:
    """Three significant digits, with the zeros among them: 5,180 and 0.120."""
    value = float(f"{value:.3g}")
    if value == 0:
        return "0"
    power = math.floor(math.log10(abs(value)))
    text = f"{value:,.{max(0, 2 - power)}f}" if -6 <= power < 15 else f"{value:.2e}"
    return f"{MINUS}{text[1:]}" if value < 0 else text


@dataclass(frozen=True)
class Scale:
    """Values in `unit`, shown in multiples of ten to the `power`."""

    power: int
    unit: str

    @classmethod
    def of(cls, values: ArrayLike, unit: str | None) -> Scale:
        sizes = np.abs(np.asarray(values, dtype=float))
        largest = sizes[np.isfinite(sizes)].max(initial=0)
        power = 0 if largest < 1e4 else 3 * int(math.log10(largest) // 3)
        return cls(power, unit or "")

    @property
    def words(self) -> str:
        """Such as "million kg". Thousands of "million rial" are "billion rial"."""
        if not self.power:
            return self.unit
        first, _, rest = self.unit.partition(" ")
        if first in POWERS and POWERS[first] + self.power in WORDS:
            return f"{WORDS[POWERS[first] + self.power]} {rest}".strip()
        multiple = WORDS.get(self.power, f"\N{MULTIPLICATION SIGN}1e{self.power}")
        return f"{multiple} {self.unit}".strip()

    def number(self, value: float) -> str:
        return rounded(value / 10**self.power)

    def amount(self, value: float) -> str:
        return f"{self.number(value)} {self.words}".strip()

    def label(self, axis: Axis, name: str, remark: str = "") -> None:
        """Name the axis and write its ticks to this scale. The data stay as they are, so a caller can add to them."""
        words = self.words
        if self.power in WORDS and not self.unit:
            words += "s"
        notes = "; ".join(filter(None, [words, remark]))
        text = f"{name} ({notes})" if notes else name
        if axis.axis_name == "y" and len(text) > LONGEST_UPRIGHT:  # type: ignore[attr-defined]
            text = textwrap.fill(name, LONGEST_UPRIGHT) + (f"\n({notes})" if notes else "")
        axis.set_label_text(literal(text))
        axis.set_major_formatter(FuncFormatter(lambda value, _: self._tick(value)))
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))

    def _tick(self, value: float) -> str:
        return f"{round(value / 10**self.power, 10) + 0.0:,.12g}".replace("-", MINUS)
