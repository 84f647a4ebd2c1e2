"""A small MILP on some of a form's columns, with the others held."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...formulation.standard_form import StandardForm
from ..control import Control
from ..engines import highs
from ..outcome import Outcome


def holding(form: StandardForm, x: np.ndarray, free: np.ndarray) -> StandardForm:
    return replace(form, lower=np.where(free, form.lower, x), upper=np.where(free, form.upper, x))


def solve_part(
    form: StandardForm, x: np.ndarray, free: np.ndarray, control: Control, start: bool, **options: Any
) -> Outcome:
    """Solve for the `free` columns, with the others held as in x. The bound holds for this part alone."""
    held = holding(form, x, free)
    small, columns = held.reduced()
    options |= highs.ONE_OF_MANY | {"mip_detect_symmetry": False}
    if start:
        options |= highs.NO_HEURISTICS
    found = highs.run(small, control, x[columns] if start else None, **options)
    if found.x is None:
        return found
    point = held.expand(columns, np.where(small.integer, np.round(found.x), found.x))
    return replace(found, x=point, value=form.value(point))
