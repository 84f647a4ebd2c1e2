"""What a report says of a plan, for a manager: sentences, and tables in the user's own words and units."""

from __future__ import annotations

from collections.abc import Mapping

from ..results.audit import Auditor
from ..results.result import Result
from .amounts import Amounts
from .answer import Answer
from .assumptions import about_assumptions
from .capacities import about_limits, about_use
from .costs import about_site_costs, about_terms
from .coverage import about_coverage, coverage_of
from .lanes import about_lanes, about_service
from .outcome import about_objectives, about_proof
from .returns import about_returns
from .saving import Yardstick, about_saving
from .scenarios import about_scenarios
from .sites import about_sites

DECISION = ("sites", "objectives", "coverage", "saving", "proof")  # the subjects with which a report opens


def decision_in(answers: Mapping[str, Answer]) -> list[str]:
    return [sentence for subject in DECISION if subject in answers for sentence in answers[subject].sentences]


def brief(
    result: Result,
    auditor: Auditor,
    own: Mapping[str, Answer | None],
    yardstick: Yardstick | None = None,
    on_front: bool = False,
) -> dict[str, Answer]:
    """The answers by subject, in the order of a report. Those that are a model's `own` win."""
    plan = Amounts(result, auditor)
    usual = {
        "sites": lambda: about_sites(result),
        "objectives": lambda: about_objectives(result),
        "proof": lambda: about_proof(result, on_front),
        "cost by kind": lambda: about_terms(result, plan.goal),
        "cost by site": lambda: about_site_costs(plan),
        "use": lambda: about_use(plan),
        "lanes": lambda: about_lanes(plan),
        "service": lambda: about_service(plan),
        "returns": lambda: about_returns(plan),
        "scenarios": lambda: about_scenarios(result),
        "limits": lambda: about_limits(plan),
        "assumptions": lambda: about_assumptions(plan.network, result.what_if),
    }
    found = {subject: None if subject in own else ask() for subject, ask in usual.items()} | dict(own)
    answers = {subject: answer for subject, answer in found.items() if answer is not None}
    coverage = coverage_of(answers)
    if undone := about_coverage(coverage):
        answers["coverage"] = undone
    if yardstick:
        answers["saving"] = about_saving(result, coverage, yardstick)
    return {subject: answers[subject] for subject in (*DECISION, *answers) if subject in answers}
