"""How much of its work a plan does. One that may leave some undone can look cheap or clean by doing less."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .answer import Answer
from .words import listed, percent

SERVED = "demand served"
COLLECTED = "returns collected"
_WORDS = {SERVED: "serves {} of the demand", COLLECTED: "collects {} of the returns"}
_SAME = 1e-6

Coverage = Mapping[str, float]


def coverage_of(answers: Mapping[str, Answer]) -> dict[str, float]:
    return {name: share for answer in answers.values() for name, share in answer.shares.items()}


def about_coverage(coverage: Coverage) -> Answer | None:
    """Nothing, if all is done."""
    parts = [_WORDS[name].format(percent(share)) for name, share in coverage.items() if share < 1 - _SAME]
    return Answer((f"It {listed(parts)}.",)) if parts else None


def changes_in(before: Coverage, after: Coverage) -> list[str]:
    """Such as "serves 72.0% of the demand, not 95.0%"."""
    return [
        f"{_WORDS[name].format(percent(share))}, not {percent(before[name])}"
        for name, share in after.items()
        if abs(share - before.get(name, share)) > _SAME
    ]


def incomplete(coverages: Sequence[Coverage]) -> list[str]:
    """The shares that are not whole in all of these."""
    return [name for name in _WORDS if any(each.get(name, 1) < 1 - _SAME for each in coverages)]
