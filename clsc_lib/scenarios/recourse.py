"""What a fixed design achieves in each scenario, once that scenario is known."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ..api import _design, build
from ..network import Network
from ..solving.audit import close
from ..solving.result import Result
from ..solving.session import Session
from .networks import equally_likely, probabilities, risk_neutral

Design = Result | str | Path
BATCH = 8  # scenarios in one LP: building a problem costs more than solving a small one


def outcomes(network: Network, designs: Mapping[str, Design], objective: str, solver: str) -> pd.DataFrame:
    """A row for each design and scenario, with its status and every objective, which are blank without a plan."""
    shares, even = probabilities(network), equally_likely(risk_neutral(network))
    labels = list(shares.index)
    parts = [
        part
        for start in range(0, len(labels), BATCH)
        for part in _batch(even, labels[start : start + BATCH], designs, objective, solver)
    ]
    order = pd.MultiIndex.from_product([list(designs), labels], names=["design", "scenario"])
    frame = pd.concat(parts).set_index(["design", "scenario"]).reindex(order).reset_index()
    frame.insert(2, "probability", frame["scenario"].map(shares))
    return frame


def optimise(session: Session, objective: str, design: Design | None = None, time_limit: float | None = None) -> Result:
    """One of many solves. Ctrl-C ends them all, since a part of them would answer another question."""
    held = _design(session.problem, design)
    result = session.optimise({objective: 1.0}, time_limit=time_limit, break_ties=False, design=held)
    if session.control.interrupt.is_set():
        raise KeyboardInterrupt
    return result


def _batch(
    network: Network, labels: list[str], designs: Mapping[str, Design], objective: str, solver: str
) -> Iterator[pd.DataFrame]:
    """Solve some scenarios together. For a design that fails in one of them, solve each alone to learn which."""
    network, goals, again = network.select(scenario=labels), [goal.name for goal in network.schema.goals], {}
    with build(network) as problem:
        session = Session(problem, solver, progress=False)
        for name, design in designs.items():
            result = optimise(session, objective, design)
            if len(labels) == 1:
                values = {goal: result.objectives.get(goal, math.nan) for goal in goals}
                yield pd.DataFrame([{"design": name, "scenario": labels[0], "status": result.status, **values}])
            elif result.status == "optimal" and _is_expected_value(result, objective):
                frame = result["by_scenario"].assign(design=name, status=result.status)
                yield frame[["design", "scenario", "status", *goals]]
            else:
                again[name] = design
    for label in labels if again else ():
        yield from _batch(network, [label], again, objective, solver)


def _is_expected_value(result: Result, objective: str) -> bool:
    """If not, the scenarios of a batch were not solved independently."""
    if "by_scenario" not in result.tables:
        return False
    values = result["by_scenario"][objective]
    return close(values @ result["by_scenario"]["probability"], result.objectives[objective], np.abs(values).max())
