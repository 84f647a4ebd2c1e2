"""Why a problem has no plan: each kind of cause is made elastic in turn, to see whether that alone would do."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from ...formulation import NetworkProblem
from ...formulation.plan import Plan, stack
from ...formulation.standard_form import StandardForm
from ...results.front import Front
from ...results.result import Result, number
from ...solving.control import Control
from ...solving.scaling import Scaling
from ...solving.session import Session
from ..whatif import WhatIf
from .causes import possible_causes, with_free_lane_choices
from .elastic import Give, stretch
from .findings import AMOUNTS

SECONDS = 60.0  # for the whole diagnosis, where the user set no time limit
GAP = 1e-6
MOST_SENTENCES = 4  # for each remedy; the table has the rest
CAUSES = ("what-if", "design", "own rows", "settings", "capacity", "lanes")
COLUMNS = ("remedy", "table", "column", "rule", *AMOUNTS, "least")

Explanation = tuple[list[str], list[pd.DataFrame]]
Answer = TypeVar("Answer", Result, Front)


def explained(
    answer: Answer, session: Session, asked: WhatIf, design: Plan | None, time_limit: float | None, wanted: bool
) -> Answer:
    """With the what-ifs that it was solved under and, if it is infeasible, the reason, found in the time left."""
    texts = asked.texts if design is None else (*asked.texts, "the sites of a given design are kept")
    if isinstance(answer, Front) and texts:
        answer = replace(answer, results=tuple(replace(result, what_if=texts) for result in answer))
    answer = replace(answer, what_if=texts)
    if answer.status != "infeasible" or not wanted:
        return answer
    started = time.monotonic()
    sentences, table = _diagnose(session, asked, design, SECONDS if time_limit is None else time_limit - answer.seconds)
    seconds = answer.seconds + time.monotonic() - started
    return replace(answer, diagnosis=sentences, tables=answer.tables | {"shortfalls": table}, seconds=seconds)


def _diagnose(
    session: Session, asked: WhatIf, design: Plan | None, seconds: float
) -> tuple[tuple[str, ...], pd.DataFrame]:
    if session.needs_gurobi:
        return ("Only linear rows can be diagnosed. Use gurobipy's `computeIIS` on the model.",), _table([])
    control = Control(GAP, session.control.threads, interrupt=session.control.interrupt).within(seconds)
    obstacles = session.problem.network.obstacles if isinstance(session.problem, NetworkProblem) else ()
    with control.hearing_ctrl_c():
        form, gives = possible_causes(session, asked, design)
        sentences, frames = _blame_caps(session, form, asked, control)
        if not sentences:
            form = _for_stretching(session, form)
            sentences, frames = _blame_network(form, gives, session.scaling, control, is_blocked=bool(obstacles))
    sentences[:0] = obstacles
    if control.stopped:
        sentences.append("The diagnosis was cut short. A longer time limit may tell more.")
    if not sentences:
        sentences.append("No cause was found among the rows. Look at any bounds that you set.")
    return tuple(sentences), _table(frames)


def _for_stretching(session: Session, form: StandardForm) -> StandardForm:
    """With the capacities cut that no plan could fill, so that nothing leaks through a shut site."""
    if isinstance(session.problem, NetworkProblem):
        capacities = session.capacities
        in_doubt = capacities.in_doubt(session.problem, form, session.stakes(form))
        form = capacities.cut(form, np.where(in_doubt, capacities.reach, capacities.margin))
    return with_free_lane_choices(session, form)


def _blame_caps(session: Session, form: StandardForm, asked: WhatIf, control: Control) -> Explanation:
    """If there is a plan without the caps, say how near to each it can come, under those before it."""
    if not asked.caps:
        return [], []
    uncapped = stretch(_for_stretching(session, form), [], session.scaling, control.within(control.remaining / 2))
    if uncapped is None:
        return [], []
    restricted = session.form
    kept: dict[str, float] = {}
    try:
        session.form = form
        for (name, cap), text in zip(asked.caps.items(), asked.texts[len(asked.sites) :], strict=True):
            share = control.aside(control.remaining / (len(asked.caps) - len(kept)))
            found = session.minimise({name: 1.0}, kept, share)
            sign = session.objectives[name].sign
            if found.x is not None and (found.value > sign * cap or len(kept) == len(asked.caps) - 1):
                least = found.status(GAP) == "optimal"
                best = sign * found.value
                others = f", given the cap on {' and '.join(kept)}" if kept else ""
                sentence = (
                    f"'{text}' cannot be kept{others}: the best {'possible' if least else 'found'} is {number(best)}."
                )
                row = {"remedy": "caps", "rule": text, "needed": best, "available": cap, "short": abs(best - cap)}
                return [sentence], [pd.DataFrame([row | {"least": least}])]
            kept[name] = cap
    finally:
        session.form = restricted
    return [f"There is a plan, but none with {' and '.join(asked.texts[len(asked.sites) :])}."], []


def _blame_network(
    form: StandardForm, gives: Sequence[Give], scaling: Scaling, control: Control, is_blocked: bool
) -> Explanation:
    sentences: list[str] = []
    frames: list[pd.DataFrame] = []
    kinds = dict.fromkeys(give.kind for give in gives)
    policies = [kind for kind in kinds if kind not in (*CAUSES, "amounts", "rules")]  # each is a cause of its own
    present = [kind for kind in (*CAUSES, *policies) if kind in kinds]

    def attempt(remedy: str, kinds: Sequence[str], share: float, most: int = MOST_SENTENCES) -> Explanation:
        chosen = [give for give in gives if give.kind in kinds]
        found = stretch(form, chosen, scaling, control.within(control.remaining * share)) if chosen else None
        if found is None:
            return [], []
        explained = (g.explain(found.x, by) for g, by in zip(chosen, found.amounts, strict=True) if by.any())
        findings = [finding for finding in explained if finding is not None]
        # The gravest of each finding first, so that a cause with many periods does not crowd out another.
        ranked = sorted(((n, text) for f in findings for n, text in enumerate(f.sentences)), key=lambda pair: pair[0])
        lines = [text for _, text in ranked[: max(most, len(findings))]]
        if len(ranked) > len(lines):
            lines.append(f"And {len(ranked) - len(lines):,} more: see `shortfalls`.")
        if lines and not found.least:
            lines.append("These shortfalls are the least found in the time, and smaller ones may do.")
        return lines, [finding.rows.assign(remedy=remedy, least=found.least) for finding in findings]

    def note(explanation: Explanation, opening: str) -> None:
        lines, rows = explanation
        if lines:
            sentences.extend([f"{opening}{lines[0]}" if sentences else lines[0], *lines[1:]])
            frames.extend(rows)

    for n, kind in enumerate(present):
        note(attempt(kind, [kind], 2 / (len(present) - n + 2)), "Or else: ")
    if not sentences and len(present) > 1:
        note(attempt("together", present, 2 / 3), "")
    if is_blocked:  # what falls short may be a side effect, such as selling nothing so that nothing comes back
        frames.extend(attempt("amounts", ["amounts"], 1.0)[1])
        return sentences, frames
    if sentences:
        note(attempt("amounts", ["amounts"], 1.0, most=2), "As things stand: ")
    else:
        note(attempt("amounts", ["amounts"], 1 / 2), "")
    if not sentences:
        note(attempt("together", [*present, "amounts"], 1 / 2), "")
    if not sentences:
        note(attempt("rules", [*present, "amounts", "rules"], 1.0), "")
    return sentences, frames


def _table(frames: list[pd.DataFrame]) -> pd.DataFrame:
    empty = pd.DataFrame({name: pd.Series(dtype=float if name in AMOUNTS else "str") for name in COLUMNS})
    return stack([empty.astype({"least": bool}), *frames], last=(*AMOUNTS, "least"))
