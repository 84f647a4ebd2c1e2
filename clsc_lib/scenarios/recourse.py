"""What a fixed design achieves in each scenario, once that scenario is known."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from ..api.networks import build
from ..api.solving import open_session, read_design
from ..files.findings import without_input_warnings
from ..formulation import NetworkProblem
from ..formulation.patterns import connected_parts
from ..formulation.plan import Block, blocks
from ..formulation.standard_form import StandardForm
from ..network import Network
from ..results.audit import close
from ..results.audited_session import AuditedSession
from ..results.result import Result
from ..solving.engines import highs
from ..solving.presolve.ceilings import Ceilings
from ..solving.session import Session
from .networks import equally_likely, probabilities, risk_neutral

Design = Result | str | Path
BATCH_COLUMNS = 50_000  # scenarios share one LP up to this size, since building costs more than solving a small one


def outcomes(network: Network, designs: Mapping[str, Design], objective: str, solver: str) -> pd.DataFrame:
    """A row for each design and scenario, with its status and every objective, which are blank without a plan."""
    shares = probabilities(network)
    even = equally_likely(risk_neutral(network))
    labels = list(shares.index)
    goals = [goal.name for goal in network.schema.goals]
    size = max(1, BATCH_COLUMNS * len(labels) // network.count_columns())
    parts: list[pd.DataFrame] = []
    for start in range(0, len(labels), size):
        parts += _batch(even, labels[start : start + size], designs, objective, solver)
    order = pd.MultiIndex.from_product([list(designs), labels], names=["design", "scenario"])
    frame = pd.concat(parts).set_index(["design", "scenario"]).reindex(index=order, columns=["status", *goals])
    frame.insert(0, "probability", np.tile(shares, len(designs)))
    return frame.reset_index()


def optimise(
    session: AuditedSession, objective: str, design: Design | None = None, time_limit: float | None = None
) -> Result:
    """One of many solves. Ctrl-C ends them all, since a part of them would answer another question."""
    held = read_design(session.problem, design)
    result = session.optimise({objective: 1.0}, time_limit=time_limit, break_ties=False, design=held)
    if session.control.interrupt.is_set():
        raise KeyboardInterrupt
    return result


def _batch(
    network: Network, labels: list[str], designs: Mapping[str, Design], objective: str, solver: str
) -> Iterator[pd.DataFrame]:
    """Solve some scenarios together. Where that fails, set aside those without a plan, or else take each alone."""
    with without_input_warnings():
        network = network.select(scenario=labels)
    again = []
    with build(network) as problem:
        session = open_session(problem, solver=solver, progress=False)
        for name, design in designs.items():
            result = optimise(session, objective, design)
            if len(labels) == 1:
                yield pd.DataFrame({"design": name, "scenario": labels, "status": result.status, **result.objectives})
                continue
            if result.status == "optimal" and _is_expected_value(result, objective):
                yield result["by_scenario"].assign(design=name, status=result.status)
                continue
            failed = []
            if result.status == "infeasible":
                failed = _infeasible(session, network, design, objective)
            if failed:
                yield pd.DataFrame({"design": name, "scenario": failed, "status": "infeasible"})
                rest = [label for label in labels if label not in failed]
                again.append((rest, name))
            else:
                again += [([label], name) for label in labels]
    for rest, name in again:
        if rest:
            yield from _batch(network, rest, {name: designs[name]}, objective, solver)


def _infeasible(session: Session, network: Network, design: Design, objective: str) -> list[str]:
    """The scenarios whose own rows cannot be met. With the design held, no row joins one scenario to another."""
    form = session.posed({objective: 0.0}, design=read_design(session.problem, design))
    assert isinstance(session.problem, NetworkProblem)
    form = Ceilings(*session.problem.ceilings.T).lifted(form)  # a figure that stands in for inf proves nothing
    form = session.scaling.apply(form).form
    row_group, column_group = _connected_groups(form, session.switches)
    varying = [block for block in blocks(network) if "scenario" in block.over]
    failed = []
    seen = np.zeros(len(row_group), dtype=bool)
    for position, label in enumerate(network.sets["scenario"]):
        columns = [_in_scenario(block, block.of(session.columns), position) for block in varying]
        rows = np.isin(row_group, column_group[np.concatenate(columns)])
        if (seen & rows).any():  # the model joins two scenarios after all, so neither can be judged alone
            return []
        seen |= rows
        if highs.run(_only_rows(form, rows), session.control).infeasible:
            failed.append(label)
    return failed


def _in_scenario(block: Block, values: np.ndarray, position: int) -> np.ndarray:
    if block.cells is None:
        return values.take(position, block.axes.index("scenario")).ravel()
    return values[block.cells["scenario"].cat.codes == position]


def _connected_groups(form: StandardForm, switches: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row and each column, the same for those that are joined other than through a switch."""
    not_switch = np.ones(len(form.cost))
    not_switch[switches] = 0
    return connected_parts(form.matrix @ sparse.diags_array(not_switch))


def _only_rows(form: StandardForm, rows: np.ndarray) -> StandardForm:
    """These rows, and the columns that they use."""
    part = replace(form, matrix=form.matrix[rows], row_lower=form.row_lower[rows], row_upper=form.row_upper[rows])
    unused = np.setdiff1d(np.arange(len(form.cost)), part.matrix.indices)
    nearest_zero = np.clip(0, form.lower, form.upper)
    reduced, _ = part.fixed(unused, nearest_zero[unused]).reduced()
    return reduced


def _is_expected_value(result: Result, objective: str) -> bool:
    """If not, the scenarios of a batch were not solved independently."""
    if "by_scenario" not in result.tables:
        return False
    values = result["by_scenario"][objective]
    expected = values @ result["by_scenario"]["probability"]
    return close(expected, result.objectives[objective], np.abs(values).max())
