"""The page and the workbook of a comparison."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import pandas as pd

from .. import plots
from ..analysis.comparison import Comparison, change_columns
from ..briefing import decision_in
from ..briefing.answer import Answer
from ..briefing.options import about_choice, about_options, about_service_of, shared_goals, units_of
from ..briefing.words import role_noun, term_noun
from ..network.schema import Goal
from ..plots.maps import enlargement
from ..results import storage
from .blocks import bullets, fold, image, row_of, section, subsection, table, text, write_page
from .names import COMPARISON_PAGE, COMPARISON_WORKBOOK
from .page import MOST_ROWS, caution, warnings_section
from .sheets import Sheets

MOST_WITH_CHANGES = 3  # options on the page; with more, the differences by kind are left to the workbook

Answers = Mapping[str, Mapping[str, Answer]]  # by the name of the result, and then by subject


def write(comparison: Comparison, answers: Answers, path: Path, overwrite: bool) -> list[Path]:
    """Whole or not at all, like a result's folder."""
    with storage.saving(path, "comparison", None, comparison.to_dict(), overwrite) as draft:
        _write_page(comparison, answers, draft / COMPARISON_PAGE)
        _write_workbook(comparison, answers, draft / COMPARISON_WORKBOOK)
    return [path / COMPARISON_PAGE, path / COMPARISON_WORKBOOK]


def _write_page(comparison: Comparison, answers: Answers, path: Path) -> None:
    results = comparison.results
    first, *others = shared_goals(results)
    scale = enlargement(results.values())
    maps = []
    for name, result in results.items():
        draw = partial(plots.map, result, among=list(results.values()))
        maps.append(subsection(name, image(f"The map of {name}", draw, 6 * scale, 4.5 * scale)))
    changed = table(_sites(comparison, comparison.changed_sites), most=MOST_ROWS)
    terms = [fold(f"{goal.title}, by kind", table(_terms(comparison, goal))) for goal in others]
    each = [subsection(name, bullets(decision_in(said))) for name, said in answers.items()]
    blocks = [
        section("The choice", bullets(about_choice(results, answers)), caution(comparison.warnings), style="decision"),
        section(
            "Objectives", *(subsection(goal.title, table(about_options(results, goal))) for goal in [first, *others])
        ),
        section("Sites that change", changed or text(["All the options have the same sites."])),
        section("Maps, on one scale", *([row_of(maps)] if scale == 1 else maps)),
        section(f"{first.title} by kind", table(_terms(comparison, first), first=40), *terms),
        section("Service", service) if (service := table(about_service_of(results, answers))) else None,
        section("Each option", *each),
        section("Assumptions", bullets(_assumptions(comparison, answers))),
        warnings_section(comparison.warnings),
    ]
    title = f"A comparison of {len(results)} options"
    write_page(path, title, title, blocks, COMPARISON_WORKBOOK, "Each option's own folder holds its input.")


def _write_workbook(comparison: Comparison, answers: Answers, path: Path) -> None:
    results = comparison.results
    sheets = Sheets()
    sheets.facts("finding", about_choice(results, answers))
    for name, said in answers.items():
        sheets.facts(name, decision_in(said))
    sheets.facts("assumption", _assumptions(comparison, answers))
    sheets.facts("warning", comparison.warnings)

    goals = {goal.name: goal for goal in shared_goals(results)}
    units = {name: units_of(results).of(goal.unit) for name, goal in goals.items()}

    def with_units(frame: pd.DataFrame) -> pd.DataFrame:
        objectives = frame.index.get_level_values("objective")
        shown = frame.rename(columns=_changes(comparison)).reset_index()
        shown["objective"] = [goals[name].title for name in objectives]
        shown.insert(frame.index.nlevels, _apart("unit", comparison), [units[name] for name in objectives])
        return shown

    sheets.table("objectives", with_units(comparison.objectives), {})
    sheets.table("sites that change", _sites_table(comparison, comparison.changed_sites), {})
    sheets.table("sites", _sites_table(comparison, comparison.sites), {})
    sheets.table("breakdown", with_units(comparison.breakdown), {})
    sheets.answer("service", about_service_of(results, answers))
    sheets.write(path)


def _assumptions(comparison: Comparison, answers: Answers) -> list[str]:
    """Those that all the options share, and then each one's own."""
    own = {}
    for name, said in answers.items():
        assumed = said["assumptions"]
        settings = [] if assumed.table is None else assumed.table[["setting", "value"]].to_numpy()
        own[name] = [*assumed.sentences, *(f"{setting}: {value}." for setting, value in settings)]
    shared = [sentence for sentence in own[comparison.names[0]] if all(sentence in each for each in own.values())]
    return shared + [
        f"For {name}: {each}" for name, sentences in own.items() for each in sentences if each not in shared
    ]


def _sites_table(comparison: Comparison, sites: pd.DataFrame) -> pd.DataFrame:
    network = next(iter(comparison.results.values())).network
    assert network is not None
    shown = sites.map(lambda way: way.replace("open; ", "open: ")).reset_index()
    shown["table"] = [role_noun(network, role) for role in shown["table"]]
    return shown.rename(columns={"table": _apart("role", comparison)})


def _sites(comparison: Comparison, sites: pd.DataFrame) -> Answer:
    return Answer((), _sites_table(comparison, sites), as_typed=tuple(comparison.names))


def _terms(comparison: Comparison, goal: Goal) -> Answer:
    network = next(iter(comparison.results.values())).network
    assert network is not None
    terms = comparison.breakdown[comparison.breakdown.index.get_level_values("objective") == goal.name]
    terms = terms[(terms != 0).any(axis=1)].droplevel("objective").rename(columns=_changes(comparison))
    if len(comparison.names) > MOST_WITH_CHANGES:
        terms = terms[comparison.names]
    terms = terms.loc[terms[comparison.names].abs().max(axis=1).sort_values(ascending=False).index]
    units = dict.fromkeys(terms.columns, units_of(comparison.results).of(goal.unit))
    shown = terms.rename(index=partial(term_noun, network)).rename_axis(_apart("kind", comparison)).reset_index()
    return Answer((), shown, units, as_typed=tuple(terms.columns))


def _changes(comparison: Comparison) -> dict[str, str]:
    first = comparison.names[0]
    return {
        column: _apart(f"{name} less {first}", comparison) for name, column in change_columns(comparison.names).items()
    }


def _apart(title: str, comparison: Comparison) -> str:
    """A heading that no option has for its name."""
    return _apart(f"{title} ", comparison) if title.casefold() in map(str.casefold, comparison.names) else title
