"""The test of a finding on assumed data: the share of draws in which it holds."""

import math
from typing import Any

import pandas as pd
from scipy import stats

from ..errors import InputError
from .text import as_text
from .verdicts import CONSISTENT, DIFFERS, INCONCLUSIVE, OPEN_GAP, Outcome

MOST = 0.8
FEW = 0.1
FEWEST_DRAWS = 10


def share(published: Any, holds: Any, inputs: pd.DataFrame | None = None) -> Outcome:
    outcomes = _outcomes(holds)
    draws = len(outcomes)
    held = int(outcomes.sum())
    undecided = int(outcomes.isna().sum())
    ours = f"holds in {held} of {draws} draws ({held / draws:.0%})"
    if undecided:
        ours += f"; unproven in {undecided}"
    test = f"On {draws} draws: consistent from {MOST:.0%} of them, differs up to {FEW:.0%}, by a standard error."

    least = _verdict(held, draws)
    most = _verdict(held + undecided, draws)
    if draws < FEWEST_DRAWS:
        reason = f"It takes at least {FEWEST_DRAWS} draws to tell."
    elif least != most:
        reason = OPEN_GAP
    elif least != INCONCLUSIVE:
        return Outcome(as_text(published), ours, least, test)
    elif FEW < held / draws < MOST:
        reason = f"It depends on the data drawn. {_turns_on(outcomes, inputs)}".strip()
    else:
        reason = f"That is so near the mark that another {draws} draws could turn it."
    might_pass = draws < FEWEST_DRAWS or (held + undecided) / draws >= MOST
    return Outcome(as_text(published), ours, INCONCLUSIVE, test, reason, might_pass)


def _outcomes(holds: Any) -> pd.Series:
    outcomes = pd.Series(holds)
    if outcomes.empty or pd.api.types.infer_dtype(outcomes.dropna()) not in ("boolean", "empty"):
        raise InputError("`holds` has the outcome of a test for each draw: True, False, or missing if it is unproven.")
    return outcomes.astype("boolean")


def _verdict(held: int, draws: int) -> str:
    """A share must clear its mark by a standard error (Wilson's interval), or the seed would decide the verdict."""
    centre = (held + 0.5) / (draws + 1)
    error = math.sqrt(held * (draws - held) / draws + 0.25) / (draws + 1)
    if centre - error >= MOST:
        return CONSISTENT
    if centre + error <= FEW:
        return DIFFERS
    return INCONCLUSIVE


def _turns_on(outcomes: pd.Series, inputs: pd.DataFrame | None) -> str:
    """Name the drawn input that best tells the draws in which it holds from the rest, if one does beyond chance."""
    if inputs is None:
        return ""
    if len(inputs) != len(outcomes):
        raise InputError(f"`inputs` has {len(inputs)} rows, for {len(outcomes)} draws.")
    decided = outcomes.notna().to_numpy()
    held = outcomes[decided].to_numpy(dtype=bool)
    counts = {name: pd.crosstab(_groups(values)[decided], held) for name, values in inputs.items()}
    chance = {name: stats.chi2_contingency(table).pvalue for name, table in counts.items()}
    best = min(chance, key=lambda name: chance[name])
    if chance[best] > 0.05 / len(chance):  # Bonferroni's correction, for having tried every input
        return "These draws single out no one input."
    groups = [f"{row[True]} of {row.sum()} draws at {group}" for group, row in counts[best].iterrows()]
    return f"It turns most on {best}: it holds in {', and in '.join(groups)}."


def _groups(values: pd.Series) -> pd.Categorical:
    """An input's few values, or else the halves of its range. Numbers are in their own order, not that of text."""
    if not pd.api.types.is_numeric_dtype(values):
        return pd.Categorical(values.map(as_text))
    if values.nunique() <= 3:
        return pd.Categorical(values.map(as_text), values.sort_values().map(as_text).unique())
    median = values.median()
    halves = {False: f"{median:,.3g} or less", True: f"more than {median:,.3g}"}
    return pd.Categorical((values > median).map(halves), list(halves.values()))
