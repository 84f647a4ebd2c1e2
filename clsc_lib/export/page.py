"""One HTML page that holds its own figures, runs no script and fetches nothing."""

from __future__ import annotations

import base64
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from .. import plots
from ..analysis.comparison import openings
from ..plots.style import png
from ..results.answer import Answer, for_reading
from ..results.front import Front
from ..results.result import Result, number
from .names import MARGINALS

MOST_ROWS = 15  # of the tables that are sorted by what matters; the workbook has them all
MOST_PERIODS = 12  # with a map each
TITLES = {
    "sites": "What opens, grows and closes",
    "service": "How near the customers are served",
    "returns": "Where the returns end",
    "saving": "Against today's network",
}


def write(answer: Result | Front, path: Path, answers: Sequence[Mapping[str, Answer]]) -> None:
    network = answer.network
    assert network is not None
    if isinstance(answer, Front):
        front = _front(answer)
        designs = [_design(result, said, by_period=False) for result, said in zip(answer, answers, strict=True)]
    else:
        front = None
        designs = [_design(answer, answers[0], by_period=True)]
    template = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    text = jinja2.Template(template, autoescape=True, undefined=jinja2.StrictUndefined).render(
        schema=network.schema,
        source=network.source.name if network.source else "",
        sizes=", ".join(f"{role.title.lower()} {len(network.sets[role.name]):,}" for role in network.schema.roles),
        settings=_table(network.expanded("settings")),
        digest=network.digest()[:12],
        version=metadata.version("clsc"),
        front=front,
        designs=designs,
    )
    path.write_text(text, encoding="utf-8")


def _front(front: Front) -> dict[str, Any]:
    image = None
    if len(front.senses) > 1:
        image = _image(partial(plots.front, front), 7.5, 4.5)
    return {"facts": front.summary(), "image": image, "table": _table(front.table.reset_index())}


def _design(result: Result, answers: Mapping[str, Answer], by_period: bool) -> dict[str, Any]:
    assert result.network is not None
    periods = result.network.sets.get("period", ())
    period_maps = {}
    if by_period and 1 < len(periods) <= MOST_PERIODS and "period" in result.flows:
        period_maps = {period: _map(result, period=period) for period in periods}
    terms = result.breakdown[result.breakdown["value"] != 0].sort_values("value", ascending=False)
    breakdowns = {}
    for goal in result.network.schema.goals:
        heading = f"{goal.title}: {number(result.objectives[goal.name])}"
        breakdowns[heading] = _bars(terms[terms["objective"] == goal.name])
    sites = openings(result).rename("how").reset_index()
    marginals = result.tables.get(MARGINALS)
    return {
        "headline": ", ".join(f"{name} {number(value)}" for name, value in result.objectives.items()),
        "facts": result.summary(),
        "answers": [_answer(subject, answer) for subject, answer in answers.items()],
        "map": _map(result),
        "periods": period_maps,
        "sites": _table(sites) if (sites["how"] != "open").any() else None,
        "breakdowns": breakdowns,
        "capacities": _table(result.capacities.sort_values("utilisation", ascending=False, kind="stable"), MOST_ROWS),
        "marginals": None if marginals is None else _table(marginals[marginals["marginal_value"] != 0], MOST_ROWS),
    }


def _answer(subject: str, answer: Answer) -> dict[str, Any]:
    table = None if answer.table is None else _table(answer.table)
    return {"title": TITLES.get(subject, subject), "sentences": answer.sentences, "table": table}


def _bars(terms: pd.DataFrame) -> list[dict[str, Any]]:
    longest = terms["value"].abs().max()
    return [
        {"term": term, "value": number(value), "width": round(100 * abs(value) / longest, 1), "less": value < 0}
        for term, value in zip(terms["term"], terms["value"], strict=True)
    ]


def _table(frame: pd.DataFrame, most: int | None = None) -> dict[str, Any]:
    shown = frame.head(most or len(frame)).dropna(axis=1, how="all")
    return {
        "columns": [(name.replace("_", " "), pd.api.types.is_numeric_dtype(shown[name])) for name in shown],
        "rows": for_reading(shown).to_numpy().tolist(),
        "more": len(frame) - len(shown),
    }


def _map(result: Result, **select: Any) -> str:
    return _image(partial(plots.map, result, **select), 9, 6)


def _image(draw: Callable[..., object], width: float, height: float) -> str:
    return "data:image/png;base64," + base64.b64encode(png(draw, width, height)).decode()
