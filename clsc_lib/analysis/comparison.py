"""Any number of results side by side."""

from __future__ import annotations

import html
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..briefing.sites import open_in_all, openings
from ..errors import InputError, NoSolutionError
from ..network import Network
from ..network.units import TEXT_SETTINGS
from ..results.result import Result, number

RESERVED = {"change", "%", "objective", "term", "table", "site"}  # head the other columns


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """`objectives` and `breakdown` have a column for each result, and its change from the first.

    With two results that is `change`, and with more `change: NAME`.
    `sites` lists each site that is open in any, and how: with its periods, size, level or technology if it has any.
    """

    objectives: pd.DataFrame
    breakdown: pd.DataFrame
    sites: pd.DataFrame
    notes: tuple[str, ...] = ()
    results: Mapping[str, Result] = field(default_factory=dict)  # by name

    @property
    def names(self) -> list[str]:
        return list(self.sites.columns)

    @property
    def open_in_all(self) -> dict[str, list[str]]:
        """For each table of candidates, the sites that every plan opens, at some time and in some size."""
        return open_in_all(list(self.results.values())) if self.results else {}

    @property
    def changed_sites(self) -> pd.DataFrame:
        return self.sites[self.sites.nunique(axis=1) > 1]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of all the results. One that holds only for some names them."""
        found = []
        for text in dict.fromkeys(text for result in self.results.values() for text in result.warnings):
            names = [name for name, result in self.results.items() if text in result.warnings]
            found.append(text if names == self.names else f"For {', '.join(names)}: {text}")
        return tuple(found)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        tables = {name: getattr(self, name).reset_index() for name in ("objectives", "breakdown", "sites")}
        records = {name: json.loads(t.to_json(orient="records", double_precision=15)) for name, t in tables.items()}
        lists = {name: list(getattr(self, name)) for name in ("notes", "names", "warnings")}
        return records | lists | {"open_in_all": self.open_in_all}

    def _shown(self) -> dict[str, pd.DataFrame]:
        changes = list(change_columns(self.names).values())

        def in_words(table: pd.DataFrame) -> pd.DataFrame:
            first = table[self.names[0]]
            shown = table.map(number)
            for column in changes:
                share = (table[column] / first.abs()).where(first != 0)
                text = share.map("{:+.2%}".format, na_action="ignore").fillna("")
                shown.insert(list(shown).index(column) + 1, "%", text, allow_duplicates=True)
            return shown

        return {
            "Objectives": in_words(self.objectives),
            "Sites that differ": self.changed_sites,
            "Terms that differ": in_words(self.breakdown[(self.breakdown[changes] != 0).any(axis=1)]),
        }

    def _remarks(self) -> list[str]:
        shared = [f"{role}: {', '.join(sites)}" for role, sites in self.open_in_all.items() if sites]
        warnings = [f"warning: {text}" for text in self.warnings]
        return [f"Open in all: {'; '.join(shared) or 'none'}", *self.notes, *warnings]

    def __repr__(self) -> str:
        parts = [f"{title}\n{t.to_string()}" if len(t) else f"{title}: none" for title, t in self._shown().items()]
        return "\n\n".join([*parts, "\n".join(self._remarks())])

    def _repr_html_(self) -> str:
        parts = [f"<h4>{title}</h4>{t.to_html(border=0) if len(t) else 'None'}" for title, t in self._shown().items()]
        parts += [f"<p>{html.escape(remark)}</p>" for remark in self._remarks()]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def change_columns(names: list[str]) -> dict[str, str]:
    """For each result but the first, the column of its change."""
    return {name: "change" if len(names) == 2 else f"change: {name}" for name in names[1:]}


def can_head(names: list[str]) -> bool:
    return len(set(names)) == len(names) and not set(names) & {*RESERVED, *change_columns(names).values()}


def side_by_side(results: Mapping[str, Result]) -> Comparison:
    check_comparable(results)
    names = list(results)

    def with_changes(columns: list[pd.Series]) -> pd.DataFrame:
        table = pd.concat(columns, axis=1, keys=names).fillna(0.0)
        noise = 1e-9 * table.abs().max(axis=1)
        for name, column in change_columns(names).items():
            change = table[name] - table[names[0]]
            table[column] = change.mask(change.abs() <= noise, 0.0)
        return table

    plans = list(results.values())
    notes = [f"{name}: {text}" for name, result in results.items() for text in result.what_if]
    notes += [f"{name} is not proven optimal." for name, result in results.items() if result.status != "optimal"]
    if len({result.network.digest() for result in plans if result.network}) > 1:
        notes.append(f"{'The two' if len(plans) == 2 else 'They'} were solved on different data or settings.")
    shared = [goal for goal in plans[0].objectives if all(goal in result.objectives for result in plans)]
    for goal in dict.fromkeys(goal for result in plans for goal in result.objectives if goal not in shared):
        owners = [name for name, result in results.items() if goal in result.objectives]
        notes.append(f"Only {', '.join(owners)} {'has' if len(owners) == 1 else 'have'} the objective {goal}.")

    terms = with_changes([result.breakdown.set_index(["objective", "term"])["value"] for result in plans])
    goals = terms.index.get_level_values("objective")
    return Comparison(
        with_changes([pd.Series(result.objectives)[shared].rename_axis("objective") for result in plans]),
        pd.concat([terms[goals == goal] for goal in shared]),
        pd.concat([openings(result) for result in plans], axis=1, keys=names).fillna("shut").sort_index(),
        tuple(notes),
        dict(results),
    )


def check_comparable(results: Mapping[str, Result]) -> None:
    for name, result in results.items():
        if not result.has_plan:
            sentence = f"{name!r} has no plan to compare: it is {result.status}."
            raise NoSolutionError(" ".join([sentence, *result.diagnosis]))
        if result.network is None:
            raise InputError(f"Only plans for networks can be compared, and {name} is not one.")
    check_alike([result.network for result in results.values() if result.network])


def check_alike(networks: list[Network]) -> None:
    """Figures are not converted, so those in different units must not stand side by side."""
    first, *others = dict.fromkeys(network.schema.name for network in networks)
    if others:
        raise InputError(f"One result is of the model {first} and the other of {others[0]}.")
    for setting in TEXT_SETTINGS:
        named = [network.units.named.get(setting.name) for network in networks]
        words = list({word.casefold(): word for word in named if word}.values())
        if len(words) > 1:
            raise InputError(f"One result's {setting.name} is {words[0]} and another's {words[1]}. Use the same units.")
