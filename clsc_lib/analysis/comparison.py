"""Two results side by side."""

from __future__ import annotations

import html
import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..errors import InputError, NoSolutionError
from ..results.result import Result, number


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """`objectives` and `breakdown` have a column for each result and the `change` from the first to the second.

    `sites` lists each site that is open in either, and how: with its periods, size, level or technology if it has any.
    """

    objectives: pd.DataFrame
    breakdown: pd.DataFrame
    sites: pd.DataFrame
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        tables = {name: getattr(self, name).reset_index() for name in ("objectives", "breakdown", "sites")}
        records = {name: json.loads(t.to_json(orient="records", double_precision=15)) for name, t in tables.items()}
        return records | {"notes": list(self.notes)}

    def _shown(self) -> dict[str, pd.DataFrame]:
        def in_words(table: pd.DataFrame) -> pd.DataFrame:
            share = (table["change"] / table.iloc[:, 0].abs()).where(table.iloc[:, 0] != 0)
            return table.map(number).assign(**{"%": share.map("{:+.2%}".format, na_action="ignore").fillna("")})

        return {
            "Objectives": in_words(self.objectives),
            "Sites that differ": self.sites[self.sites.iloc[:, 0] != self.sites.iloc[:, 1]],
            "Terms that differ": in_words(self.breakdown[self.breakdown["change"] != 0]),
        }

    def __repr__(self) -> str:
        parts = [f"{title}\n{t.to_string()}" if len(t) else f"{title}: none" for title, t in self._shown().items()]
        if self.notes:
            parts.append("\n".join(self.notes))
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        parts = [f"<h4>{title}</h4>{t.to_html(border=0) if len(t) else 'None'}" for title, t in self._shown().items()]
        parts += [f"<p>{html.escape(note)}</p>" for note in self.notes]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def side_by_side(first: Result, second: Result, names: tuple[str, str]) -> Comparison:
    if len(set(names)) != 2 or set(names) & {"change", "%", "objective", "term", "table", "site"}:
        raise InputError(f"{names!r} cannot head the two columns. Give two different names of your own.")
    results = dict(zip(names, (first, second), strict=True))
    models = []
    for name, result in results.items():
        if not result.has_plan:
            raise NoSolutionError(
                " ".join([f"{name!r} has no plan to compare: it is {result.status}.", *result.diagnosis])
            )
        if result.network is None:
            raise InputError(f"Only plans for networks can be compared, and {name} is not one.")
        models.append(result.network.schema.name)
    if models[0] != models[1]:
        raise InputError(f"One result is of the model {models[0]} and the other of {models[1]}.")

    def changes(columns: list[pd.Series]) -> pd.DataFrame:
        table = pd.concat(columns, axis=1, keys=names).fillna(0.0)
        change = table[names[1]] - table[names[0]]
        return table.assign(change=change.mask(change.abs() <= 1e-9 * table.abs().max(axis=1), 0.0))

    notes = [f"{name}: {text}" for name, result in results.items() for text in result.what_if]
    notes += [f"{name} is not proven optimal." for name, result in results.items() if result.status != "optimal"]
    if first.network and second.network and first.network.digest() != second.network.digest():
        notes.append("The two were solved on different data or settings.")
    shared = [objective for objective in first.objectives if objective in second.objectives]
    for name, result in results.items():
        notes += [f"Only {name} has the objective {each}." for each in result.objectives if each not in shared]
    terms = [result.breakdown[result.breakdown["objective"].isin(shared)] for result in (first, second)]
    return Comparison(
        changes([pd.Series(result.objectives)[shared].rename_axis("objective") for result in (first, second)]),
        changes([each.set_index(["objective", "term"])["value"] for each in terms]),
        pd.concat([openings(first), openings(second)], axis=1, keys=names).fillna("shut").sort_index(),
        tuple(notes),
    )


def openings(result: Result) -> pd.Series:
    """By table and site: "open", with its periods, size, level or technology."""
    every_period = result.network.sets.get("period", ()) if result.network else ()
    keys = [key for key in result.sites if key not in ("table", "site", "period")]
    chosen: dict[tuple[str, str], dict[str, list[str]]] = {}  # for each site, the periods of each way to be open
    for row in result.sites.to_dict("records"):
        way = "; ".join(_told(key, [row[key]]) for key in keys if pd.notna(row[key]))
        periods = chosen.setdefault((row["table"], row["site"]), {}).setdefault(way, [])
        if pd.notna(row.get("period")):
            periods.append(row["period"])

    def in_words(way: str, periods: list[str]) -> str:
        if not periods:
            return way
        when = "every period" if len(periods) == len(every_period) > 1 else _told("period", periods)
        return f"{way} in {when}" if way else when

    texts = []
    for ways in chosen.values():
        in_order = sorted(ways.items(), key=lambda way: [every_period.index(period) for period in way[1]])
        texts.append("; ".join(filter(None, ["open", *(in_words(*way) for way in in_order)])))
    return pd.Series(texts, pd.MultiIndex.from_tuples(list(chosen), names=["table", "site"]), dtype="str")


def _told(key: str, labels: list[str]) -> str:
    """Such as "level 2", but not "level level2"."""
    listed = ", ".join(labels)
    return listed if key in labels[0].lower() else f"{key} {listed}"
