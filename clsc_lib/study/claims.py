"""A paper's claims, each beside what we get. The verdict is always computed."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypedDict, Unpack

import pandas as pd

from ..errors import InputError, unknown
from . import comparisons, fairness, pairs, shares, showing, verdicts
from .text import as_text
from .verdicts import ASSUMED_DATA, PRINTED, PRINTED_INPUTS, PRINTED_RANGES, Outcome

Controls = Mapping[str, Any]


class About(TypedDict, total=False):
    """What any claim may say of itself."""

    source: str  # where the paper says it; the exhibit by default
    basis: str
    test: str
    budget: fairness.Budget  # such as {"runs": (ours, the paper's)}
    rests_on: str  # an assumption of ours that no draw varies


class Claims:
    """The part of a `Study` that judges. A `control` names wrong evidence, which the same test must reject."""

    def __init__(self, name: str) -> None:
        self.name = name
        # Keyed by what they say, so that running a cell again replaces its entries.
        self._claims: dict[tuple[str, str], tuple[dict[str, str], bool]] = {}
        self._latest: tuple[str, str] | None = None
        self._cites_report = True

    def exact(
        self,
        exhibit: str,
        claim: str,
        published: Any,
        ours: Any,
        *,
        decimals: int | None = None,
        tolerance: float | None = None,
        control: Controls | None = None,
        note: str = "",
        volatile: bool = False,
        **about: Unpack[About],
    ) -> None:
        """`reproduced` if our value, or each of a list, is the paper's to `decimals` places or within `tolerance`."""
        if about.setdefault("basis", PRINTED_INPUTS) not in PRINTED:
            raise InputError(f"An exact claim rests on {' or '.join(PRINTED)}. On draws, use `within` or `share`.")

        def judge(values: Any) -> Outcome:
            return comparisons.exact(published, values, decimals, tolerance)

        self._claim(exhibit, claim, judge(ours), _judged(control, judge), note, volatile, about)

    def within(
        self,
        exhibit: str,
        claim: str,
        published: float,
        draws: Any,
        coverage: float = 0.95,
        *,
        control: Controls | None = None,
        note: str = "",
        volatile: bool = False,
        **about: Unpack[About],
    ) -> None:
        """`consistent` if the paper's value lies in the central share `coverage` of our draws.

        A control is a wrong value, or the draws of a wrong model.
        """
        about.setdefault("basis", PRINTED_RANGES)

        def judge(wrong: Any) -> Outcome:
            if pd.api.types.is_scalar(wrong):
                return comparisons.within(wrong, draws, coverage)
            return comparisons.within(published, wrong, coverage)

        outcome = comparisons.within(published, draws, coverage)
        self._claim(exhibit, claim, outcome, _judged(control, judge), note, volatile, about)

    def share(
        self,
        exhibit: str,
        claim: str,
        published: Any,
        holds: Any,
        *,
        control: Controls,
        ours: str = "",
        inputs: pd.DataFrame | None = None,
        note: str = "",
        volatile: bool = False,
        **about: Unpack[About],
    ) -> None:
        """`consistent` if a finding `holds` in 80% of draws, and `differs` if in 10% or fewer.

        `inputs` has a row of what was drawn for each, to tell what the finding turns on.
        """
        about.setdefault("basis", ASSUMED_DATA)
        outcome = shares.share(published, holds, inputs)
        controls = _judged(control, lambda wrong: shares.share(published, wrong), needed=True)
        if ours:
            outcome = replace(outcome, ours=f"{ours}; {outcome.ours}")
        self._claim(exhibit, claim, outcome, controls, note, volatile, about)

    def paired(
        self,
        exhibit: str,
        claim: str,
        published: Any,
        leads: Any,
        *,
        control: Controls,
        style: str = "",
        note: str = "",
        volatile: bool = False,
        **about: Unpack[About],
    ) -> None:
        """`consistent` if the paper's winner leads beyond noise, on the same instances and seeds.

        `leads` is positive where it is ahead: a series, or one for each rival in a DataFrame or dict.
        """
        about.setdefault("basis", ASSUMED_DATA)

        def judge(values: Any) -> Outcome:
            return pairs.paired(published, values, style)

        self._claim(exhibit, claim, judge(leads), _judged(control, judge, needed=True), note, volatile, about)

    def trend(
        self,
        exhibit: str,
        claim: str,
        published: Any,
        ours: Any,
        holds: Any,
        *,
        all_inputs_published: bool = False,
        control: Controls | None = None,
        note: str = "",
        volatile: bool = False,
        **about: Unpack[About],
    ) -> None:
        """`consistent` if the test `holds`; `reproduced` if it also rests on nothing but the paper's own inputs.

        One test is no evidence on a `basis` of assumed data: that takes `share`.
        """
        is_one_data_set = about.get("basis") == ASSUMED_DATA
        basis = about.setdefault("basis", PRINTED_INPUTS if all_inputs_published else ASSUMED_DATA)
        agreeing = verdicts.REPRODUCED if basis in PRINTED else verdicts.CONSISTENT

        def judge(result: Any) -> Outcome:
            return comparisons.trend(published, ours, result, agreeing)

        outcome = fairness.on_one_data_set(judge(holds)) if is_one_data_set else judge(holds)
        self._claim(exhibit, claim, outcome, _judged(control, judge), note, volatile, about)

    def unchecked(
        self,
        exhibit: str,
        claim: str,
        published: Any,
        ours: Any,
        note: str,
        *,
        volatile: bool = False,
        **about: Unpack[About],
    ) -> None:
        """`not checkable`: the note says which data is neither printed nor bounded."""
        about.setdefault("basis", ASSUMED_DATA)
        about.setdefault("test", "None is possible.")
        outcome = Outcome(as_text(published), as_text(ours), verdicts.NOT_CHECKABLE)
        self._claim(exhibit, claim, outcome, {}, note, volatile, about)

    @property
    def claims(self) -> pd.DataFrame:
        return pd.DataFrame([row for row, _ in self._claims.values()], columns=verdicts.COLUMNS)

    def verdict(self, claim: str | None = None) -> str:
        """The verdict on the claim of that wording; by default, on the one just made."""
        rows = {key[1]: row for key, (row, _) in self._claims.items()}
        if claim is None and self._latest:
            return self._claims[self._latest][0]["verdict"]
        if claim not in rows:
            raise unknown("claim", str(claim), rows)
        return rows[claim]["verdict"]

    def outcome(self, claim: str | None = None) -> str:
        """That verdict as the end of a sentence, such as "holds" or "is left open"."""
        return verdicts.IN_A_SENTENCE[self.verdict(claim)]

    def _claim(
        self,
        exhibit: str,
        claim: str,
        outcome: Outcome,
        controls: dict[str, Outcome],
        note: str,
        volatile: bool,
        about: About,
    ) -> None:
        if strange := about.keys() - About.__annotations__.keys():
            raise unknown("option of a claim", min(strange), About.__annotations__)
        if about["basis"] not in verdicts.BASES:
            raise unknown("basis", about["basis"], verdicts.BASES)
        control = fairness.describe(controls, outcome)
        outcome = fairness.controlled(outcome, controls)
        outcome = fairness.resting_on(outcome, about.get("rests_on", ""))
        may_cite = self._cites_report and "budget" in about
        committed = fairness.committed_verdict(self.name, claim) if may_cite else ""
        outcome = fairness.budgeted(outcome, about.get("budget", {}), committed)
        row = {
            "model": self.name,
            "exhibit": exhibit,
            "claim": claim,
            "published": outcome.published,
            "ours": outcome.ours,
            "verdict": outcome.verdict,
            "note": f"{outcome.reason} {note}".strip(),
            "source": about.get("source", exhibit),
            "basis": about["basis"],
            "test": f"{about.get('test', '')} {outcome.test}".strip(),
            "control": control,
        }
        self._latest = exhibit, claim
        self._claims[self._latest] = row, volatile
        showing.claim(row, volatile)


def _judged(control: Controls | None, judge: Callable[[Any], Outcome], needed: bool = False) -> dict[str, Outcome]:
    if not isinstance(control, Mapping | None) or (needed and not control):
        raise InputError("`control` is a dict that names what the test should reject, and gives its evidence.")
    return {name: judge(evidence) for name, evidence in (control or {}).items()}
