"""What a solve or a search found, as plain tables."""

from __future__ import annotations

import html
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import AuditError, NoSolutionError
from ..formulation.plan import Plan, to_tables
from ..network import Network
from ..solving.outcome import Status
from . import storage
from .audit import Auditor, disagreements, inspect

# What a manifest holds of a result. The texts are tuples, which JSON turns into lists.
SAVED_FIELDS = "status", "objectives", "objective", "bound", "gap", "solver", "seconds", "details", "ties_broken"
SAVED_TEXTS = "warnings", "what_if", "diagnosis"


def number(value: float) -> str:
    """A figure for people: separated thousands and no exponent at the sizes that occur."""
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value + 0.0:,.6g}"


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A plan with its objectives, or the reason why there is none.

    `objective` names what was optimised: one objective, or a weighted sum. `bound` and `gap` are about that.
    `optimal` means proven to the gap that was asked for.
    """

    status: Status
    objectives: dict[str, float] = field(default_factory=dict)
    objective: str | None = None
    bound: float | None = None
    gap: float | None = None
    solver: str = ""
    seconds: float = 0.0
    network: Network | None = None
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    details: dict[str, float] = field(default_factory=dict)  # a model's own figures, such as `cost_gap`
    ties_broken: bool = False  # whether the other objectives, in their order, are proven best among the ties
    history: tuple[tuple[float, float, float], ...] = ()  # seconds, best value and bound, as the solve went on
    x: np.ndarray | None = None  # every column's value; not saved
    what_if: tuple[str, ...] = ()  # the restrictions under which it was solved
    diagnosis: tuple[str, ...] = ()  # why there is no plan; the table `shortfalls` has the amounts

    @classmethod
    def of_plan(
        cls,
        network: Network,
        plan: Plan,
        audit: Auditor,
        claimed: Mapping[str, float],
        loose: Collection[str] = (),
        strict: bool = True,
        **fields: Any,
    ) -> Result:
        """Audit a plan against the objective values that its maker claims. `loose` claims may err on the worse side.

        If not `strict`, what the audit finds becomes a warning and not an AuditError.
        """
        tables = to_tables(network, plan)
        ledger = inspect(network, tables, audit)
        faults = ledger.faults + disagreements(ledger, claimed, loose)
        if faults and strict:
            raise AuditError("The audit rejects the plan:\n  " + "\n  ".join(faults))
        broken = [f"The changed model's plan breaks a rule of the original: {fault}" for fault in faults]
        objectives = ledger.objectives
        for name, value in claimed.items():  # the user may have added objectives of their own
            objectives.setdefault(name, value)
        fields.setdefault("status", "feasible")
        return cls(
            objectives=objectives,
            network=network,
            tables=tables | ledger.reports(),
            warnings=(*network.warnings, *broken, *ledger.warnings),
            **fields,
        )

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def open(self) -> dict[str, list[str]]:
        """For each table of candidates, the sites that are open (in any period)."""
        if self.network is None or not self.has_plan:
            return {}
        sites = self.tables["sites"]
        candidates = [role.name for role in self.network.schema.roles if role.opens is not None]
        return {role: list(sites["site"][sites["table"] == role].unique()) for role in candidates}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if not self.has_plan and name not in self.tables:
            raise NoSolutionError(f"There is no plan: the status is {self.status}.")
        if name not in self.tables:
            raise KeyError(f"{name!r} is not among this result's tables: {', '.join(self.tables) or 'it has none'}")
        return self.tables[name]

    @property
    def sites(self) -> pd.DataFrame:
        return self["sites"]

    @property
    def flows(self) -> pd.DataFrame:
        return self["flows"]

    @property
    def breakdown(self) -> pd.DataFrame:
        return self["breakdown"]

    @property
    def capacities(self) -> pd.DataFrame:
        return self["capacities"]

    def value(self, variables: Any) -> Any:
        """The value of a gurobipy Var, or an array for an MVar, whichever engine solved the model."""
        if self.x is None:
            raise NoSolutionError("Only a plan that was just solved holds the values of its variables.")
        items = np.array(variables.tolist() if hasattr(variables, "tolist") else variables, dtype=object)
        return self.x[np.vectorize(lambda variable: variable.index, otypes=[int])(items)]

    def save(self, path: str | Path, *, overwrite: bool = False) -> None:
        """Write a folder of plain tables, the network's among them, for `load_result`.

        It replaces an earlier result there. If a file of that one was edited since, this takes `overwrite=True`.
        """
        save_result(self, Path(path), overwrite)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        names = "status", "objective", "objectives", "bound", "gap", "solver", "seconds", "open", "details", "warnings"
        return {name: getattr(self, name) for name in names} | explanation(self.what_if, self.diagnosis, self.tables)

    def summary(self) -> list[tuple[str, str]]:
        """The headline facts, as text."""
        lines = [("status", f"{self.status} ({self.solver})")]
        lines += [("what if", text) for text in self.what_if]
        lines += [("why", text) for text in self.diagnosis]
        lines += [(name, number(value)) for name, value in self.objectives.items()]
        if self.bound is not None:
            gap = "" if self.gap is None else f", gap {self.gap:.2%}"
            lines.append(("bound", f"{number(self.bound)} on {self.objective}{gap}"))
        for name, value in self.details.items():
            lines.append((name, f"{value:.2%}" if name.endswith("gap") else number(value)))
        lines += [(f"open {role}", ", ".join(sites) or "none") for role, sites in self.open.items()]
        return lines + [("warning", warning) for warning in self.warnings]

    def __repr__(self) -> str:
        lines = self.summary()
        width = max(len(name) for name, _ in lines)
        return "\n".join(f"{name:<{width}}  {text}" for name, text in lines)

    def __str__(self) -> str:
        if "breakdown" not in self.tables:
            return repr(self)
        terms = self.breakdown[self.breakdown["value"] != 0]
        if terms.empty:
            return repr(self)
        values = terms.set_index(["objective", "term"])["value"].map(number)
        return f"{self!r}\n\n{values.rename_axis([None, None]).to_string()}"

    def _repr_html_(self) -> str:
        row = '<tr><th style="text-align:left">{}</th><td style="text-align:left">{}</td></tr>'
        rows = "".join(row.format(html.escape(name), html.escape(text)) for name, text in self.summary())
        return f'<table class="tex2jax_ignore mathjax_ignore">{rows}</table>'


def explanation(
    what_if: tuple[str, ...], diagnosis: tuple[str, ...], tables: Mapping[str, pd.DataFrame]
) -> dict[str, Any]:
    """The part of `--json` that is there only after a what-if or a diagnosis."""
    parts: dict[str, Any] = {"what_if": what_if, "diagnosis": diagnosis}
    if "shortfalls" in tables:
        rows = tables["shortfalls"].to_dict("records")
        parts["shortfalls"] = [{key: cell for key, cell in row.items() if pd.notna(cell)} for row in rows]
    return {name: part for name, part in parts.items() if part}


def write_result(result: Result, folder: Path) -> dict[str, Any]:
    """Write a result's tables, and return the rest of it for the manifest."""
    fields = {name: getattr(result, name) for name in (*SAVED_FIELDS, *SAVED_TEXTS)}
    return fields | {"tables": storage.write_tables(result.tables, folder)}


def save_result(result: Result, path: Path, overwrite: bool, extras: Callable[[Path], None] = lambda _: None) -> None:
    """`extras` writes further files into the draft of the folder."""
    manifest: dict[str, Any] = {"open": result.open}
    with storage.saving(path, "result", result.network, manifest, overwrite) as draft:
        manifest.update(write_result(result, draft))
        extras(draft)
