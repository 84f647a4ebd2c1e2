"""The rules that can turn a test's outcome into `inconclusive`, whichever the test."""

from collections.abc import Mapping
from dataclasses import replace

from ..errors import InputError
from ..files.writing import read_csv
from ..resources import COMMITTED_CLAIMS
from .text import as_text
from .verdicts import COLUMNS, CONSISTENT, DIFFERS, INCONCLUSIVE, NOT_CHECKABLE, REPRODUCED, Outcome

Budget = Mapping[str, tuple[float, float]]


def _left_open(outcome: Outcome, reason: str) -> Outcome:
    return replace(outcome, verdict=INCONCLUSIVE, reason=f"{reason} {outcome.reason}".strip())


def _passes(outcome: Outcome) -> bool:
    return outcome.verdict in (REPRODUCED, CONSISTENT)


def _rejected(control: Outcome) -> bool:
    return not _passes(control) and not control.might_pass


def controlled(outcome: Outcome, controls: Mapping[str, Outcome]) -> Outcome:
    """A test that also passes what is wrong shows nothing."""
    accepted = [name for name, control in controls.items() if not _rejected(control)]
    if accepted and _passes(outcome):
        return _left_open(
            outcome, f"The test is too weak, since it does not reject its control: {'; '.join(accepted)}."
        )
    return outcome


def describe(controls: Mapping[str, Outcome], tested: Outcome) -> str:
    """A control bears only on a test that passes, or that might with more evidence."""
    if _rejected(tested):
        return ""
    sentences = []
    for name, control in controls.items():
        if _rejected(control):
            said = f"Rejects {name}"
        elif _passes(control):
            said = f"Does not reject {name}"
        else:
            said = f"Has too little evidence to reject {name}"
        is_wrong_value = control.published != tested.published
        evidence = control.published if is_wrong_value else control.ours
        # A trend's control is a bare outcome, which has no words of its own.
        has_evidence = evidence and control.test
        sentences.append(f"{said}: {evidence}." if has_evidence else f"{said}.")
    return " ".join(sentences)


def on_one_data_set(outcome: Outcome) -> Outcome:
    if outcome.verdict in (INCONCLUSIVE, NOT_CHECKABLE):
        return outcome
    result = "passes" if _passes(outcome) else "fails"
    return _left_open(outcome, f"The test {result}, but on assumed data that was not drawn many times.")


def resting_on(outcome: Outcome, assumption: str) -> Outcome:
    """A failure that may be our own doing is not held against the paper, and any other outcome says so too."""
    if not assumption:
        return outcome
    if outcome.verdict == DIFFERS:
        return _left_open(outcome, f"The test fails, but that may come from {assumption}, which we could not vary.")
    return replace(outcome, reason=f"{outcome.reason} It rests on {assumption}.".strip())


def budgeted(outcome: Outcome, budget: Budget, committed: str) -> Outcome:
    cuts = []
    for name, amounts in budget.items():
        if not isinstance(amounts, tuple | list) or len(amounts) != 2:
            raise InputError(f"The budget of {name!r} is a pair, ours and then the paper's, not {amounts!r}.")
        ours, papers = amounts
        if ours < papers:
            cuts.append(f"{name} {as_text(ours)} of {as_text(papers)}")
    if not cuts or outcome.verdict == NOT_CHECKABLE:
        return outcome
    sentences = [f"The budget is cut: {', '.join(cuts)}."]
    if outcome.verdict != INCONCLUSIVE:
        sentences.append(f"At this budget the test {'passes' if _passes(outcome) else 'fails'}.")
    if committed:
        sentences.append(f"The committed report's verdict is: {committed}.")
    return _left_open(outcome, " ".join(sentences))


def committed_verdict(model: str, claim: str) -> str:
    if not COMMITTED_CLAIMS.exists():
        return ""
    rows = read_csv(COMMITTED_CLAIMS, COLUMNS).reindex(columns=COLUMNS, fill_value="")
    rows = rows[rows["basis"] != ""]  # a verdict without one took no account of its own budget
    same = rows[(rows["model"] == model) & (rows["claim"] == claim)]
    return str(same["verdict"].iloc[0]) if len(same) == 1 else ""
