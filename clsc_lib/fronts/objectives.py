"""Which of a model's objectives a front trades off."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import pandas as pd

from ..errors import InputError, unknown


def choose(objectives: Iterable[str] | None, known: Sequence[str]) -> list[str]:
    """The objectives that a user names, in that order, or else all."""
    if len(known) < 2:
        raise InputError(f"A front needs two objectives, and this model has only {known[0]}. Use `solve`.")
    if objectives is None:
        return list(known)
    # A set has no order, and the order decides what is optimised and what each weight is for.
    if isinstance(objectives, str | set | frozenset) or not isinstance(objectives, Iterable):
        raise InputError(f"`objectives` is a list of names, such as {list(known[:2])}, not {objectives!r}.")
    names = list(objectives)
    for name in names:
        if name not in known:
            raise unknown("objective", name, known)
        if names.count(name) > 1:
            raise InputError(f"The objective {name!r} is chosen more than once.")
    if len(names) < 2:
        raise InputError(f"A front needs at least two objectives, of {', '.join(known)}. For one, use `solve`.")
    return names


def check_chosen(name: str, chosen: Sequence[str], known: Sequence[str]) -> None:
    if name not in known:
        raise unknown("objective", name, chosen)
    if name not in chosen:
        raise InputError(f"The objective {name!r} is not among those chosen for the front: {', '.join(chosen)}.")


def chosen_payoff(payoff: pd.DataFrame, chosen: Sequence[str], known: Sequence[str]) -> pd.DataFrame:
    """Another front's payoff table, less the other objectives: their optima would stretch the scales."""
    if not isinstance(payoff, pd.DataFrame):
        raise InputError("`payoff` is a table, such as another front's `payoff`.")
    others = [name for name in known if name not in chosen]
    table = payoff.drop(index=others, errors="ignore")
    if table.empty or any(name not in table for name in chosen):
        raise InputError(f"`payoff` needs a row and a column for each of the front's objectives: {', '.join(chosen)}.")
    return table[list(chosen)]
