"""`clsc.search`: from a network to a front of audited plans."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from ..errors import InputError
from ..formulation.plan import Plan
from ..heuristics.archive import spread_out
from ..heuristics.encoding import Encoding
from ..heuristics.optimise import QUIET_SECONDS, Outcome, optimise
from ..heuristics.settings import checked, find
from ..memory import ADVICE, check_room, explaining_memory
from ..models import lookup
from ..models.model import Model
from ..network import Network
from ..results.front import Front
from ..results.result import Result
from ..solving.control import Control, default_progress
from ..solving.session import check_time_limit
from .polishing import polished

# Of a time limit. The audits need the rest.
SEARCH_SHARE = 0.9
SEARCH_SHARE_WITH_POLISH = 0.7
NOTES = {
    "interrupted": "Stopped by Ctrl-C: this is the best that was found so far.",
    "cut_short": "The time limit cut the work short, so the same seed may give another result.",
}


@explaining_memory
def search(
    network: Network,
    algorithm: str = "nsga2",
    *,
    objective: str | None = None,
    seed: int = 1,
    evaluations: float | None = None,
    time_limit: float | None = None,
    polish: bool = True,
    preset: str | None = None,
    points: int = 50,
    progress: bool | None = None,
    **parameters: Any,
) -> Front:
    """Search with `ga`, `sa`, `woa`, `hwisa` or `nsga2` for the front, or for the one best plan for an `objective`.

    It stops after `evaluations`, or the parameter `iterations`. `time_limit` and Ctrl-C cut it short, and keep what
    it has found. A well-spread `points` of its designs are audited, and with `polish` an LP chooses their flows anew.
    `front.tables` has `unpolished` (their objectives before that), `history` and `parameters`. Nothing is proven.
    """
    check_time_limit(time_limit)
    find(algorithm)
    points = checked("points", points)
    shown = default_progress() if progress is None else progress
    model, encoding = _encode(network, polish)
    # A token search first: compiling, on first use, could take up the whole time limit.
    if time_limit is not None and optimise(encoding, "sa", iterations=1, neighbours=1).stopped == "interrupted":
        raise KeyboardInterrupt

    started = time.monotonic()
    control = Control().within(time_limit)
    share = SEARCH_SHARE_WITH_POLISH if polish else SEARCH_SHARE
    outcome = optimise(
        encoding,
        algorithm,
        objective=objective,
        seed=seed,
        time_limit=time_limit and time_limit * share,
        preset=preset,
        progress=shown,
        evaluations=evaluations,
        **parameters,
    )
    senses: dict[str, str] = {goal.name: goal.sense for goal in encoding.goals}
    signs = [1 if sense == "min" else -1 for sense in senses.values()]
    searched = list(senses) if objective is None else [objective]
    costs = (outcome.objectives * signs)[searched].to_numpy()
    rows: list[int] = spread_out(costs, points).tolist() if len(costs) else []

    descents = _descents(encoding, outcome, searched, costs, control) if polish and rows else []
    stops = {run.stopped for run in (outcome, *descents)}
    chosen = [(run, 0) for run in descents] + [(outcome, row) for row in rows]

    def plan(point: int) -> Plan:
        assert encoding.plan is not None, "a model's encoding must make plans"
        run, row = chosen[point]
        return encoding.plan(run.genomes[row])  # made twice if need be: dense plans are too big to keep

    found: list[Result] = []
    better: list[Result] = []
    with control.hearing_ctrl_c():
        for point, (run, row) in enumerate(_shown(chosen, "auditing", shown)):
            if control.stopped and point >= len(descents) + len(searched):  # the ends come first, and are always kept
                break
            found.append(Result.of_plan(network, plan(point), model.audit, run.objectives.iloc[row].to_dict()))
        if polish and found and "interrupted" not in stops and not control.stopped:
            better = list(_shown(polished(model, found, plan, searched, control), "polishing", shown))

    flags = {
        "interrupted": "interrupted" in stops or control.interrupt.is_set(),
        "cut_short": "time limit" in stops or control.remaining == 0,
    }
    notes = tuple(NOTES[flag] for flag, raised in flags.items() if raised)
    seconds = time.monotonic() - started
    results = [
        replace(result, solver=algorithm, objective=objective, seconds=seconds, warnings=result.warnings + notes)
        for result in (*better, *found)
    ]
    details = {
        "evaluations": outcome.evaluations,
        "search_seconds": outcome.seconds,
        "archive": len(costs),
        "polished": len(better),
        **{flag: int(raised) for flag, raised in flags.items()},
    }
    tables = _tables(outcome, found[len(descents) :], senses)
    front = Front.of(results, senses, algorithm, network=network, seconds=seconds, details=details, tables=tables)
    if objective is None or not front.has_plan:
        return front
    best = min if senses[objective] == "min" else max
    return replace(front, results=(best(front, key=lambda result: result.objectives[objective]),))


def _descents(
    encoding: Encoding, outcome: Outcome, searched: Sequence[str], costs: np.ndarray, control: Control
) -> list[Outcome]:
    """From the best genome for each objective, the encoding's `descent`: annealing with no heat."""
    runs = [outcome]
    seconds = control.remaining / (2 * len(searched))
    for name, end in zip(searched, costs.argmin(axis=0), strict=True):
        if encoding.descent and runs[-1].stopped != "interrupted":
            start = replace(encoding, starts=outcome.genomes[end][None])
            run = optimise(
                start,
                "sa",
                objective=name,
                seed=outcome.seed,
                temperature=0,
                evaluations=encoding.descent,
                time_limit=seconds,
            )
            runs.append(run)
    return runs[1:]


def _encode(network: Network, polish: bool) -> tuple[Model, Encoding]:
    if not isinstance(network, Network):
        raise InputError(f"Expected a network, from `load` or `generate`, and got {type(network).__name__}.")
    model = lookup(network.schema.name)
    if model.encode is None:
        raise InputError(
            f"The model {network.schema.name} has no decoder, so it cannot be searched. "
            "Use `solve`, with a time limit if it is large, or `pareto`."
        )
    if polish:  # which builds the model, and only after the search
        advice = f"{ADVICE} A search with --no-polish (in Python, polish=False) builds no model."
        check_room(network.count_columns(), advice)
    return model, model.encode(network)


def _shown(items: Iterable[Any], doing: str, shown: bool) -> Iterable[Any]:
    if not shown:
        return items
    return tqdm(items, desc=doing, unit=" plans", delay=QUIET_SECONDS, mininterval=0.5, leave=False)


def _tables(outcome: Outcome, found: Sequence[Result], senses: dict[str, str]) -> dict[str, pd.DataFrame]:
    used = {"seed": outcome.seed} | {name: value for name, value in outcome.parameters.items() if value is not None}
    unpolished = [result.objectives for result in Front.of(found, senses, outcome.algorithm)]
    return {
        "unpolished": pd.DataFrame(unpolished, columns=list(senses), dtype=float),
        "history": outcome.history,
        "parameters": pd.DataFrame({"parameter": list(used), "value": [str(value) for value in used.values()]}),
    }
