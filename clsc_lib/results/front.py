"""A set of plans of which none is beaten in every objective."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..files.names import some
from ..files.writing import write_csv
from ..network import Network
from . import storage
from .result import Result, explanation, number, write_result

SAME = 1e-8  # objective values this close, relatively, are one value

# What a manifest holds of a front, beside its points.
SAVED_FIELDS = "senses", "method", "status", "proven", "seconds", "details"
SAVED_TEXTS = "what_if", "diagnosis"


@dataclass(frozen=True, repr=False, eq=False)
class Front:
    """`front[i]` is a Result and row i of `table`, from the best value of the first objective to the worst.

    `senses` has the objectives that are traded off. A point may hold others, which play no part in dominance.
    `proven` says that every solve behind it was proven optimal and none was left out for lack of time.
    `tables` holds what the method adds: for an exact front, `payoff` and `runs` (a row for each cap or weight).
    """

    results: tuple[Result, ...]
    senses: dict[str, str]  # objective → "min" or "max"
    method: str
    network: Network | None = None
    status: str = "feasible"  # with no point, the reason
    proven: bool = False
    seconds: float = 0.0
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    details: dict[str, float] = field(default_factory=dict)
    what_if: tuple[str, ...] = ()
    diagnosis: tuple[str, ...] = ()  # why there is no point; the table `shortfalls` has the amounts

    @classmethod
    def of(cls, results: Iterable[Result], senses: Mapping[str, str], method: str, **fields: Any) -> Front:
        """The distinct, non-dominated plans among `results`. Of equal ones, the first is kept."""
        plans = [result for result in results if result.has_plan]
        values = np.array([_minimised(plan, senses) for plan in plans]).reshape(len(plans), len(senses))
        kept: list[int] = []
        for n, point in enumerate(values):
            room = SAME * np.abs(point)
            if not np.all(values[kept] <= point + room, axis=1).any():
                beaten = np.all(point <= values[kept] + room, axis=1)
                kept = [*compress(kept, ~beaten), n]
        kept.sort(key=lambda n: tuple(values[n]))
        defaults = {"network": plans[0].network} if plans else {"status": "no_solution"}
        return cls(tuple(plans[n] for n in kept), dict(senses), method, **(defaults | fields))

    def position(self, result: Result) -> int | None:
        """The point with this result's objectives, if it is not dominated."""
        if not result.has_plan:
            return None
        same = np.all(np.abs(self._values - _minimised(result, self.senses)) <= SAME * np.abs(self._values), axis=1)
        return int(same.argmax()) if same.any() else None

    @cached_property
    def _values(self) -> np.ndarray:
        return np.array([_minimised(result, self.senses) for result in self]).reshape(len(self), len(self.senses))

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, index: int) -> Result:
        return self.results[index]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    @property
    def has_plan(self) -> bool:
        return bool(self.results)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of all the points. One that holds only at some says at which."""
        if not self.results:
            return self.network.warnings if self.network else ()
        found = []
        for text in dict.fromkeys(text for result in self for text in result.warnings):
            points = [str(n) for n, result in enumerate(self) if text in result.warnings]
            found.append(text if len(points) == len(self) else f"At point {some(points)}: {text}")
        return tuple(found)

    @property
    def _reported(self) -> list[str]:
        """The points' objectives that are not traded off."""
        return [name for name in self[0].objectives if name not in self.senses] if self.results else []

    @property
    def table(self) -> pd.DataFrame:
        """A column for each objective, those traded off first; for a network, also open sites, status and gap."""
        names = [*self.senses, *self._reported]
        table = pd.DataFrame([result.objectives for result in self], columns=names, dtype=float)
        if self.network is not None and self.results:
            sites = pd.DataFrame([{role: ", ".join(names) for role, names in result.open.items()} for result in self])
            taken = {*names, "status", "gap", "point"}  # a user's role may have any name
            sites.columns = [f"open {role}" if role in taken else role for role in sites]
            gaps = np.array([result.gap for result in self], dtype=float)
            table = table.join(sites).assign(status=[result.status for result in self], gap=gaps)
        return table.rename_axis("point")

    @property
    def payoff(self) -> pd.DataFrame:
        """Each objective's lexicographic optimum, a row each."""
        return self.tables["payoff"].set_index("optimised")

    @property
    def runs(self) -> pd.DataFrame:
        return self.tables["runs"]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        head = {name: getattr(self, name) for name in ("status", "method", "senses", "proven", "seconds", "details")}
        head["warnings"] = self.warnings
        head |= explanation(self.what_if, self.diagnosis, self.tables)
        return head | {"points": [result.to_dict() for result in self]}

    def save(self, path: str | Path, *, overwrite: bool = False) -> None:
        """Write a folder of plain tables, with each point's under points/, for `load_result`.

        It replaces an earlier result there. If a file of that one was edited since, this takes `overwrite=True`.
        """
        save_front(self, Path(path), overwrite)

    def summary(self) -> list[tuple[str, str]]:
        """The headline facts, as text."""
        lines = [("front", self._headline())]
        if self._reported:
            lines.append(("traded off", ", ".join(self.senses)))
            lines.append(("only reported", ", ".join(self._reported)))
        lines += [("what if", text) for text in self.what_if]
        lines += [("why", text) for text in self.diagnosis]
        return lines + [("warning", warning) for warning in self.warnings]

    def _headline(self) -> str:
        if not self.results:
            return f"No point by {self.method}: {self.status}"
        proof = "every solve proven optimal" if self.proven else "not proven optimal"
        points = "point" if len(self) == 1 else "points"
        return f"{len(self)} {points} by {self.method}, {proof}"

    def _shown(self) -> pd.DataFrame:
        hidden = ["status", "gap"] if self.proven else ["status"]
        table = self.table.drop(columns=hidden, errors="ignore")
        figures = {name: table[name].map(number) for name in (*self.senses, *self._reported)}
        table = table.dropna(axis=1, how="all").assign(**figures)
        if "gap" in table:
            table["gap"] = table["gap"].map("{:.2%}".format, na_action="ignore")
        return table

    def __repr__(self) -> str:
        lines = [self._headline(), *(f"{name}: {text}" for name, text in self.summary()[1:])]
        if self.results:
            lines.append(self._shown().to_string())
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        table = self._shown().to_html(classes="tex2jax_ignore mathjax_ignore", border=0) if self.results else ""
        notes = "".join(f"<br>{name}: {html.escape(text)}" for name, text in self.summary()[1:])
        return f'<p class="tex2jax_ignore mathjax_ignore">{html.escape(self._headline())}{notes}</p>{table}'


def _minimised(result: Result, senses: Mapping[str, str]) -> list[float]:
    return [result.objectives[name] * (1 if sense == "min" else -1) for name, sense in senses.items()]


def save_front(front: Front, path: Path, overwrite: bool, extras: Callable[[Path], None] = lambda _: None) -> None:
    """`extras` writes further files into the draft of the folder."""
    manifest = {name: getattr(front, name) for name in (*SAVED_FIELDS, *SAVED_TEXTS)}
    with storage.saving(path, "front", front.network, manifest, overwrite) as draft:
        write_csv(front.table.reset_index(), draft / "front.csv")
        manifest["tables"] = storage.write_tables(front.tables, draft)
        manifest["points"] = [write_result(result, draft / "points" / str(n)) for n, result in enumerate(front)]
        extras(draft)
