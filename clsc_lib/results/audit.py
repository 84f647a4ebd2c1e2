"""The ledger in which a model's audit checks a plan's tables and adds up its objectives, apart from any formulation."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..formulation.plan import Axes, Plan, blocks, from_tables, labels_at, largest_amount, stack, tidy
from ..network import Network
from ..network.schema import Leg, Role
from ..solving.outcome import ROUNDING, without_rounding

# Every tolerance is a share, so that an audit is as strict in tonnes as in grams.
RELATIVE = 1e-6  # of the two sides that are compared
NOISE = 1e-8  # of the largest amount that a rule compares

# Where a term's amounts arise: along the sites of a role, along the senders and receivers of a leg, or in these cells.
Place: TypeAlias = Role | Leg | pd.DataFrame


def close(a: float, b: float, scale: float = 0.0) -> bool:
    """Whether two sums agree. `scale` is the size of their terms, which may have cancelled."""
    return math.isclose(a, b, rel_tol=RELATIVE, abs_tol=NOISE * scale)


class Entry(NamedTuple):
    objective: str
    term: str
    amounts: ArrayLike
    at: Place | None


class Ledger:
    """What an audit found. `axes` name the dimensions of the arrays that are compared, or list their cells."""

    def __init__(self, network: Network, largest: float = 0.0) -> None:
        self.network = network
        self._largest = largest  # amount in the plan
        self.faults: list[str] = []
        self.warnings: list[str] = []  # what a user should know of a plan that breaks no rule
        self.tables: dict[str, pd.DataFrame] = {}  # a model's own reports, such as `by_period`
        self.entries: list[Entry] = []
        self._terms: dict[tuple[str, str], float] = {}
        self._capacities: list[pd.DataFrame] = []

    def at_most(self, rule: str, left: ArrayLike, right: ArrayLike, axes: Axes = ()) -> None:
        self._compare(rule, left, "≤", right, axes)

    def at_least(self, rule: str, left: ArrayLike, right: ArrayLike, axes: Axes = ()) -> None:
        self._compare(rule, left, "≥", right, axes)

    def equal(self, rule: str, left: ArrayLike, right: ArrayLike, axes: Axes = ()) -> None:
        self._compare(rule, left, "=", right, axes)

    def tolerance(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """By how much each pair may differ through rounding."""
        size = np.minimum(np.abs(left), np.abs(right))
        counts = np.all(left == np.round(left)) and np.all(right == np.round(right))
        noise = NOISE * size.max(initial=0, where=np.isfinite(size)) + ROUNDING * self._largest
        # Sites are counted too, and no amount is so large as to excuse one of them.
        return RELATIVE * size + (min(noise, 0.5) if counts else noise)

    def _compare(self, rule: str, left: ArrayLike, sense: str, right: ArrayLike, axes: Axes) -> None:
        a, b = np.broadcast_arrays(np.asarray(left, dtype=float), np.asarray(right, dtype=float))
        excess = {"≤": a - b, "≥": b - a, "=": np.abs(a - b)}[sense]
        broken = ~(excess <= self.tolerance(a, b))  # NaN breaks every rule
        if broken.any():
            cell = tuple(np.argwhere(broken)[0])
            if isinstance(axes, pd.DataFrame):
                place = ", ".join(labels_at(self.network, axes, cell[0]))
            else:
                place = ", ".join(self.network.sets[axis][n] for axis, n in zip(axes, cell, strict=False))
            more = f", and {broken.sum() - 1} more" if broken.sum() > 1 else ""
            where = f" at {place}" if place else ""
            self.faults.append(f"{rule}{where}: {a[cell]:.8g} is not {sense} {b[cell]:.8g}{more}")

    def capacity(
        self, data: tuple[str, str], used: ArrayLike, available: ArrayLike, axes: Axes, soft: bool = False
    ) -> None:
        """Check the capacity in a table and column, unless it may be exceeded at a price, and record its use."""
        if not soft:
            self.at_most(".".join(data), used, available, axes)
        used = np.asarray(used, dtype=float)
        available = np.asarray(available, dtype=float)
        listed = np.isfinite(available) & ((available > 0) | (used > self.tolerance(used, available)))
        frame = tidy(self.network, axes, listed, used=used, available=available)
        frame.insert(0, "table", pd.array([data[0]] * len(frame), dtype="str"))
        frame.insert(1, "column", pd.array([data[1]] * len(frame), dtype="str"))
        self._capacities.append(frame.assign(utilisation=frame["used"] / frame["available"]))

    def term(self, objective: str, name: str, amounts: ArrayLike, at: Place | None = None) -> None:
        """Add the sum of `amounts` to a term. An objective is the sum of its terms, in its natural sign.

        `at` is what their first axes run along. With it, a report can give the cost of each site and lane.
        """
        self.entries.append(Entry(objective, name, amounts, at))
        self._terms[objective, name] = self._terms.get((objective, name), 0.0) + float(np.sum(amounts))

    @property
    def objectives(self) -> dict[str, float]:
        totals = {}
        for goal in self.network.schema.goals:
            total = math.fsum(value for (of, _), value in self._terms.items() if of == goal.name)
            totals[goal.name] = without_rounding(total, self.scale(goal.name))
        return totals

    def scale(self, objective: str) -> float:
        return sum(abs(value) for (of, _), value in self._terms.items() if of == objective)

    def reports(self) -> dict[str, pd.DataFrame]:
        order = [goal.name for goal in self.network.schema.goals]
        terms = sorted(((*key, value) for key, value in self._terms.items()), key=lambda row: order.index(row[0]))
        amounts = "used", "available", "utilisation"
        none = pd.DataFrame(columns=["table", "column", *amounts])
        return {
            "breakdown": pd.DataFrame(terms, columns=["objective", "term", "value"]),
            "capacities": stack(self._capacities or [none], last=amounts),
            **self.tables,
        }


Auditor = Callable[[Network, Plan, Ledger], None]


def inspect(network: Network, tables: Mapping[str, pd.DataFrame], auditor: Auditor) -> Ledger:
    """Check what holds in every model, and then the model's own rules."""
    strays: list[str] = []
    plan = from_tables(network, tables, on_stray=strays.append)
    ledger = Ledger(network, largest_amount(network, plan))
    ledger.faults += strays
    for block in blocks(network):
        values = block.of(plan)
        ledger.at_least(f"{block.name} is not negative", values, 0, block.over)
        if block.binary:
            ledger.at_most(f"{block.name} is chosen once", values, 1, block.over)
        if block.kind == "flows" and block.cells is None:
            carried = values.sum(axis=tuple(range(2, values.ndim)))
            ledger.equal(f"closed {block.name} lane", carried * ~network.is_open(block.name), 0, block.axes[:2])
    auditor(network, plan, ledger)
    return ledger


def disagreements(ledger: Ledger, claimed: Mapping[str, float], loose: Collection[str] = ()) -> list[str]:
    """Each claimed objective that the audit's sum does not bear out."""
    faults = []
    for goal in ledger.network.schema.goals:
        if goal.name in claimed:
            ours = ledger.objectives[goal.name]
            theirs = claimed[goal.name]
            modest = goal.name in loose and (theirs > ours if goal.sense == "min" else theirs < ours)
            if not (modest or close(ours, theirs, ledger.scale(goal.name))):
                faults.append(f"{goal.name} is given as {theirs:.10g}, but the plan adds up to {ours:.10g}")
    return faults
