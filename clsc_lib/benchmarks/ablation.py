"""Switching off one accelerator, to measure what it pays. Each is replaced by a stand-in that does nothing."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np
from scipy import sparse

from ..errors import unknown
from ..solving.outcome import Outcome
from ..solving.structure.links import Links


def _giving(value: object) -> object:
    return lambda *_, **__: value


def _no_rows(columns: int) -> tuple[sparse.csr_array, np.ndarray]:
    return sparse.csr_array((0, columns)), np.zeros(0)


def _no_links(columns: int = 0) -> Links:
    return Links(np.zeros(0, dtype=int), sparse.csr_array((0, columns)))


_NO_ACCELERATOR = _giving(lambda task, control: task)
_NOTHING = _giving(())

# For each accelerator, the names in `clsc_lib` that are replaced, and by what.
STAND_INS: dict[str, dict[str, object]] = {
    "covers": {"solving.cuts.covers": lambda form, *_: _no_rows(len(form.cost))},
    "roundings": {"solving.cuts.roundings": lambda _, integer: [_no_rows(len(integer))] * 2},
    "links": {"solving.cuts.Links.implied": lambda form, _: _no_links(len(form.cost))},
    "short lanes": {"solving.cuts.SHORT_LANES": 0},
    "plain branch and bound": {"solving.speed.SMALL": 0},
    "local search": {"solving.primal_heuristics.local_search._LocalSearch.steps": _NOTHING},
    "sites first": {"solving.race._sites_first": _giving(Outcome())},
    "HiGHS's options": {"solving.engines.highs.suited_options": _giving({})},
    "Benders decomposition": {
        "solving.primal_heuristics.local_search.MOST_GROWTH": math.inf,
        "solving.decomposition.benders.decomposed": _NOTHING,
    },
    "dominance": {
        f"models.{model}.accelerators.undominated": _NO_ACCELERATOR for model in ("robust", "reverse", "sustainable")
    },
    "aggregation": {"models.dynamic.accelerators.searched_by": _NO_ACCELERATOR},
    "production cover": {"models.dynamic.accelerators._production_cover": _giving(_no_rows(0))},
    "lane limits": {"models.dynamic.accelerators.lane_limits": _NOTHING},
    "delivery limits": {"models.green.accelerators.add_links": _NO_ACCELERATOR},
    "return limits": {"models.reverse.accelerators.add_links": _NO_ACCELERATOR},
    "smaller vehicles": {"models.sustainable.accelerators.smaller_vehicles": _NO_ACCELERATOR},
    "vehicles need sites": {"models.sustainable.accelerators.lanes_need_sites": _NOTHING},
    "sites need vehicles": {"models.sustainable.accelerators.sites_need_lanes": _NOTHING},
}


@contextmanager
def switched_off(accelerator: str | None) -> Iterator[None]:
    """For the whole process, so nothing else should be solved in it meanwhile. None switches off nothing."""
    if accelerator is not None and accelerator not in STAND_INS:
        raise unknown("accelerator", accelerator, STAND_INS)
    with ExitStack() as stack:
        for name, stand_in in STAND_INS.get(accelerator or "", {}).items():
            stack.enter_context(patch(f"clsc_lib.{name}", stand_in))
        yield
