"""The page of a result or a front, in the order in which a manager asks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from .. import plots
from ..briefing import DECISION
from ..briefing.amounts import money_goal
from ..briefing.answer import Answer
from ..briefing.costs import about_terms
from ..briefing.lanes import per
from ..briefing.outcome import goals_of, value_of
from ..briefing.steps import about_lone_point, about_points, about_steps
from ..briefing.words import MOST_NAMES, capital, counted, goal_noun, role_noun, spaced
from ..plots.maps import enlargement
from ..results.front import Front
from ..results.result import Result
from .blocks import Block, bullets, fold, image, row_of, section, subsection, table, text, write_page
from .names import WORKBOOK

Answers = Mapping[str, Answer]

MOST_ROWS = 3000  # of a table; the workbook has them all
MOST_ROWS_OF_A_POINT = 60
MOST_POINTS = 25  # that are shown in full
MOST_PERIODS = 12  # with a map each
CROWD = 150  # sites, past which a map is larger
MOST_SENTENCES = 4  # in a paragraph; more become a list


def write(answer: Result | Front, path: Path, answers: Sequence[Answers]) -> None:
    network = answer.network
    assert network is not None
    if isinstance(answer, Front) and len(answer) > 1:
        blocks = [*_front(answer, answers)]
    else:  # also what a search for one objective finds
        result = answer[0] if isinstance(answer, Front) else answer
        alone = about_lone_point(answer) if isinstance(answer, Front) else []
        blocks = [_decision(answers[0], answer.warnings, alone), *_plan(result, answers[0], is_point=False)]
    assumptions = answers[0]["assumptions"]
    blocks.append(section("Assumptions", bullets(assumptions.sentences), table(assumptions)))
    blocks.append(warnings_section(answer.warnings))
    source = network.source.name if network.source else ""
    heading = f"Network design: {source}" if source else "Network design"
    foot = f"The input, with the digest {network.digest()[:12]}, is saved in the folder network."
    write_page(path, f"{source or network.schema.name}: network design", heading, blocks, WORKBOOK, foot)


def caution(warnings: Sequence[str]) -> Block | None:
    """The warnings come last, and nobody should decide without knowing of them."""
    if not warnings:
        return None
    return text([f"Before deciding, read the {counted(len(warnings), 'warning')} at the end."], "caution")


def warnings_section(warnings: Sequence[str]) -> Block:
    if not warnings:
        return section("Warnings", text(["There are none."]))
    return section("Warnings", bullets(warnings), style="warnings")


def _decision(answers: Answers, warnings: Sequence[str] = (), remarks: Sequence[str] = ()) -> Block:
    sites, *others = [answers[subject].sentences for subject in DECISION if subject in answers]
    changes = answers["sites"].table
    every = None
    if changes is not None and len(changes) > MOST_NAMES:  # then a sentence may not name them all
        every = fold(f"All {len(changes):,} changes", table(answers["sites"], first=len(changes)))
    paragraphs = map(text, [*others, remarks])
    return section("The decision", bullets(sites), every, *paragraphs, caution(warnings), style="decision")


def _front(front: Front, answers: Sequence[Answers]) -> Iterator[Block | None]:
    points = about_points(front, answers)
    steps = about_steps(front, answers)
    prices = text(steps.sentences) if steps and len(front.senses) == 2 else None
    yield section("The choice", bullets(points.sentences), prices, caution(front.warnings), style="decision")
    figure = None
    if len(front.senses) > 1:
        figure = image("The trade-off between the objectives", partial(plots.front, front, numbered=True), 9, 5.2)
    yield section("The trade-off", figure, table(points, most=MOST_ROWS))
    if steps:
        yield section(
            "From each plan to the next", None if prices else text(steps.sentences), table(steps, most=MOST_ROWS)
        )

    shown = np.unique(np.linspace(0, len(front) - 1, MOST_POINTS).round().astype(int))
    folds = []
    for point in shown.tolist():
        result = front[point]
        values = ", ".join(f"{goal_noun(goal)} {value_of(result, goal, in_full=True)}" for goal in goals_of(result))
        parts = _decision(answers[point]), *_plan(result, answers[point], is_point=True)
        folds.append(fold(f"Point {point}: {values}", *parts, is_open=point == 0))
    notes = ["Open a plan to read it, or to print it."]
    if len(shown) < len(front):
        notes.append(f"These are {len(shown)} of the {len(front):,}; {WORKBOOK} has them all.")
    yield section("Each plan in full", text(notes, "aside"), *folds)


def _plan(result: Result, answers: Answers, is_point: bool) -> Iterator[Block | None]:
    most = MOST_ROWS_OF_A_POINT if is_point else MOST_ROWS

    def of(subject: str, bars: str | None = None) -> list[Block | None]:
        answer = answers[subject]
        return [_sentences(answer), table(answer, bars, most)]

    def about(title: str, subject: str, bars: str | None = None) -> Block | None:
        return section(title, *of(subject, bars)) if subject in answers else None

    assert result.network is not None
    is_crowded = sum(len(result.network.sets[role.name]) for role in result.network.schema.roles) > CROWD
    width, height = (10.5, 9) if is_crowded else (9, 6.6)
    picture = _map(result, "The open and shut sites, and the flows between them", width, height)
    yield section("Map", picture)
    kinds = subsection("By kind", *of("cost by kind", "amount"))
    sites = subsection("By site", *of("cost by site", "total")) if "cost by site" in answers else None
    yield section("Where the money goes", kinds, sites, *_against(answers), *_other_objectives(result))
    yield about("Use of each site", "use", "use")
    yield section("Who serves whom", _sentences(answers["lanes"]), *_legs(result, answers["lanes"], most))
    yield about("Service by distance", "service", "share")
    yield about("Where the returns end up", "returns", "share")
    yield _timeline(result, answers["sites"], is_point)
    if "scenarios" in answers:
        assert answers["scenarios"].table is not None
        yield about("The spread over scenarios", "scenarios", answers["scenarios"].table.columns[2])
    yield about("The limits that bind", "limits")
    usual = {*DECISION, "cost by kind", "cost by site", "use", "lanes", "service", "returns", "scenarios", "limits"}
    for subject in answers:
        if subject not in usual | {"assumptions"}:  # of a user's own model
            yield about(capital(subject), subject)


def _sentences(answer: Answer) -> Block | None:
    return bullets(answer.sentences) if len(answer.sentences) > MOST_SENTENCES else text(answer.sentences)


def _against(answers: Answers) -> Iterator[Block]:
    saving = answers.get("saving")
    if saving and saving.table is not None:
        yield subsection("Against today" if "today" in saving.table else "Against the baseline", table(saving))


def _other_objectives(result: Result) -> Iterator[Block]:
    assert result.network is not None
    for goal in result.network.schema.goals:
        if goal != money_goal(result.network) and (terms := table(about_terms(result, goal), "amount")):
            yield fold(f"{goal.title}: {value_of(result, goal)}, by kind", terms)


def _legs(result: Result, lanes: Answer, most: int) -> Iterator[Block]:
    network = result.network
    assert network is not None
    if lanes.table is None:
        return
    legs = {spaced(leg.name): leg for leg in network.schema.legs}
    for name, rows in lanes.table.groupby("leg", sort=False):
        leg = legs[str(name)]
        units = dict(lanes.units)
        if "unit" in rows:
            units["load"] = rows["unit"].iloc[0]
            units["cost by load"] = per(units["cost"], units["load"])
        own = replace(lanes, table=rows.drop(columns=["leg", "unit"], errors="ignore"), units=units)
        title = f"{capital(str(name))}: {role_noun(network, leg.source)} → {role_noun(network, leg.target)}"
        yield subsection(title, table(own, "load", most))


def _timeline(result: Result, sites: Answer, is_point: bool) -> Block | None:
    assert result.network is not None
    periods = result.network.sets.get("period", ())
    if len(periods) < 2:
        return None
    figure: Block | None
    if "timeline" in result.tables and len(result["timeline"]):
        count = len(result["timeline"].drop_duplicates(["table", "site"]))
        figure = image("Which sites are open in each period", partial(plots.timeline, result), 9, 1.6 + 0.3 * count)
    else:
        figure = text(["The same sites are open in every period."])
    maps = None
    if not is_point and len(periods) <= MOST_PERIODS and "period" in result.flows:
        each = [_map(result, f"The map of period {period}", 7, 4.8, period=period) for period in periods]
        maps = fold("A map of each period", row_of(each))
    changes = table(sites) if sites.table is not None and "period" in sites.table else None
    return section("Timeline", figure, changes, maps)


def _map(result: Result, description: str, width: float, height: float, **select: str) -> Block:
    scale = enlargement([result])
    return image(description, partial(plots.map, result, **select), scale * width, scale * height)  # type: ignore[arg-type]
