"""A notebook's run: its settings, sweeps, exhibits and claims, saved under one folder."""

import inspect
import io
import os
import re
import textwrap
import time
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from ..errors import InputError, unknown
from ..files.writing import atomic, make_ignored, write_csv
from ..resources import COMMITTED_CLAIMS, DATA
from ..sweeps.grid import Grid, expand
from ..sweeps.sweep import DEFAULT_OUTPUT, resume
from ..sweeps.workers import count_workers
from . import manifest, plotted, showing
from .claims import Claims
from .settings import check_name, check_settings, notebook_parameters
from .text import Formats, as_text, flat, formatted

Choice = TypeVar("Choice")

CHECKPOINT = "checkpoint.jsonl"


class Study(Claims):
    """Make one in the cell after a notebook's parameters, and call `finish` in its last.

    Exhibits go to `out_dir/name`, and stored runs to `out_dir/store`. Without an `out_dir`, that is
    `clsc-output/PROFILE` in the working folder, which git ignores.
    """

    def __init__(
        self,
        name: str,
        *,
        profile: str = "quick",
        out_dir: str | Path = "",
        seed: int = 1,
        solver: str = "auto",
        scheduler: str = "",
        workers: int = 0,
    ) -> None:
        check_name(name)
        check_settings(profile=profile, seed=seed, solver=solver)
        super().__init__(name)
        self.profile = profile
        self.seed = seed
        self.solver = solver
        self.scheduler = scheduler
        self.workers = count_workers(workers)
        self._default_output = not out_dir
        self.out_dir = Path(out_dir or DEFAULT_OUTPUT / profile).expanduser().resolve()
        # `clsc reproduce` names the folder for the file, so that a copy of a notebook leaves the original's results.
        self.folder = self.out_dir / os.environ.get("CLSC_NOTEBOOK", name)
        self._checkpoint = self.folder / CHECKPOINT if profile == "paper" and out_dir else None
        self._cites_report = self.out_dir != COMMITTED_CLAIMS.parent  # the report does not cite itself
        self._parameters = notebook_parameters() | {"profile": profile, "seed": seed, "solver": solver}
        self._started = datetime.now(UTC)
        self._clock = time.perf_counter()
        self._sweeps: list[dict[str, Any]] = []
        # Keyed by what they say, so that running a cell again replaces its entries.
        self._exhibits: dict[tuple[str, str, str], dict[str, Any]] = {}
        self._departures: dict[str, dict[str, str]] = {}
        self._comments: dict[tuple[str, str], dict[str, Any]] = {}
        self._findings: dict[str, dict[str, Any]] = {}
        self._opened = False

        from ..plots import use_style  # here, so that a worker never loads matplotlib

        use_style()

    def __getstate__(self) -> dict[str, Any]:
        """A swept function that reads the study gets its settings, and its key does not move with each exhibit."""
        return {name: getattr(self, name) for name in ("name", "profile", "seed", "solver")}

    def pick(self, *, quick: Choice, paper: Choice) -> Choice:
        """The value for this run's profile."""
        return quick if self.profile == "quick" else paper

    def seeds(self, count: int) -> list[int]:
        """Seeds for repeated runs. A longer list starts with the shorter, and another `seed` gives other ones."""
        seeds = []
        for run in range(count):
            block, place = divmod(run, 1000)  # each `seed` has a thousand places in every block
            seeds.append(block * 10**9 + self.seed * 1000 + place)
        return seeds

    def published(self, table: str, model: str | None = None, **options: Any) -> pd.DataFrame:
        """A table of the paper, such as "table4". Options go to `pandas.read_csv`."""
        folder = DATA / (model or self.name) / "published"
        files = {path.stem: path for path in sorted(folder.glob("*.csv"))}
        if table not in files:
            raise unknown("published table", table, files)
        return pd.read_csv(files[table], **options)

    def sweep(self, function: Callable[..., Any], grid: Grid, /, **fixed: Any) -> pd.DataFrame:
        """`sweep`, with this run's store, workers and scheduler. `workers=1` runs this one sweep in series."""
        points = expand(grid)
        if self._default_output:
            make_ignored(self.out_dir.parent)
        store = os.environ.get("CLSC_STORE") or self.out_dir / "store"
        options: dict[str, Any] = {"store": store, "scheduler": self.scheduler, "workers": self.workers} | fixed
        table, reused = resume(function, points, self._checkpoint, **options)
        name = getattr(function, "__name__", "")
        seeds = _spans(_seeds_in(points, fixed))
        self._sweeps.append({"function": name, "runs": len(points), "reused": reused, "seeds": seeds})
        return table

    def sweep_longer(
        self,
        function: Callable[..., Any],
        grid: Grid,
        /,
        *,
        is_open: Callable[[pd.DataFrame], Any],
        factor: float,
        **fixed: Any,
    ) -> pd.DataFrame:
        """A sweep that spends its time where a test waits on a gap.

        Each run has a `limit` in the grid, and gives one row. `is_open` gets the table, and marks the runs that
        decided nothing. These are made again, with `factor` times their limit.
        """
        points = expand(grid)
        if not all("limit" in point for point in points):
            raise InputError("Each run of `sweep_longer` needs its time limit in the grid, as `limit`.")
        table = self.sweep(function, points, **fixed)
        if len(table) != len(points):
            raise InputError(f"Each run of `sweep_longer` must give one row, but {len(points)} gave {len(table)}.")
        again = table.index[list(is_open(table))]
        if factor == 1 or again.empty:
            return table
        longer = [points[run] | {"limit": factor * points[run]["limit"]} for run in again]
        remade = self.sweep(function, longer, **fixed).set_axis(again)
        return pd.concat([table.drop(again), remade]).sort_index()

    def source(self, *functions: Any) -> None:
        """Show the code of functions, classes or modules."""
        showing.source("\n\n\n".join(textwrap.dedent(inspect.getsource(one)).strip() for one in functions))

    def table(
        self,
        exhibit: str,
        frame: pd.DataFrame | pd.Series,
        caption: str,
        *,
        formats: Formats | str | None = None,
        show: Sequence[str] | None = None,
        volatile: bool | Sequence[str] = False,
        steady_rows: Sequence[bool] | None = None,
    ) -> None:
        """Save a table in full, and show its row labels and the columns in `show`, rounded.

        One format stands for all columns of floats. nbval skips the `volatile` columns (all, if True), except in
        the `steady_rows`.
        """
        width = frame.shape[1] if frame.ndim == 2 else 1
        frame = flat(frame)
        labels = list(frame.columns[: frame.shape[1] - width])
        if isinstance(formats, str):
            formats = dict.fromkeys(frame.drop(columns=labels).select_dtypes("floating").columns, formats)
        formats = dict(formats or {})
        skipped = list(frame.columns) if volatile is True else list(volatile or ())
        for column in [*formats, *skipped, *(show or ())]:
            if column not in frame.columns:
                raise unknown("column", column, frame.columns)
        shown = [*labels, *show] if show else None
        cells = formatted(frame, formats, shown)
        # The report reads the file back, and must not take a label such as "1.10" for a number.
        text = [name for name, column in frame.items() if any(isinstance(cell, str) for cell in column)]
        plain = frame.map(lambda cell: as_text(cell) if isinstance(cell, list | tuple) else cell)
        file = self._add(exhibit, "table", caption, ".csv", formats=formats, text=text, shown=shown)
        write_csv(plain, file)
        showing.table(exhibit, caption, cells, skipped, steady_rows)

    def figure(self, exhibit: str, figure: Any, caption: str, *, volatile: bool = False) -> None:
        """Save and show a Figure, or the one that holds an Axes or a seaborn grid. nbval compares what it plots."""
        from matplotlib import pyplot

        figure = figure.figure
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=110, bbox_inches="tight", metadata={"Software": None})
        pyplot.close(figure)
        file = self._add(exhibit, "figure", caption, ".png")
        with atomic(file) as draft:
            draft.write_bytes(png.getvalue())
        showing.figure(exhibit, caption, png.getvalue(), "" if volatile else plotted.summary(figure))

    def comment(self, exhibit: str, text: str, *, volatile: bool = False) -> None:
        """A sentence or two on what an exhibit shows, and why. The report has them after its latest part."""
        files = [entry["file"] for entry in self._exhibits.values() if entry["exhibit"] == exhibit]
        follows = files[-1] if files else None
        self._comments[exhibit, text] = {"exhibit": exhibit, "text": text, "follows": follows}
        showing.sentence(text, volatile)

    def finding(self, text: str, importance: int = 2, *, volatile: bool = False) -> None:
        """A sentence for "What we found". Those of importance 1 and 2 also open the report; those of 3 do not."""
        if importance not in (1, 2, 3):
            raise InputError(f"A finding's importance is 1 (the most), 2 or 3, not {importance!r}.")
        self._findings[text] = {"text": text, "importance": importance, "volatile": volatile}
        showing.sentence(text, volatile, label="Finding.")

    def departure(self, printed: str, used: str, evidence: str) -> None:
        """Where we do not follow the printed text, with evidence that the notebook has just computed."""
        self._departures[printed] = {"printed": printed, "used": used, "evidence": evidence}
        showing.departure(printed, used, evidence)

    def finish(self) -> None:
        """Write claims.csv and the manifest, and show the findings and verdicts."""
        self._open()
        write_csv(self.claims, self.folder / "claims.csv")
        self._write_manifest(finished=True)
        manifest.combine(self.out_dir)
        if self._checkpoint:  # whoever runs a finished study again expects it to be computed
            self._checkpoint.unlink(missing_ok=True)
            self._checkpoint = None
        if self._findings:
            showing.findings(self._ranked_findings(), f"profile {self.profile}, seed {self.seed}")
        if self._claims:
            steady = [not volatile for _, volatile in self._claims.values()]
            showing.verdicts(self.profile, self.claims, steady)

    def _ranked_findings(self) -> list[dict[str, Any]]:
        return sorted(self._findings.values(), key=lambda finding: finding["importance"])

    def _add(self, exhibit: str, kind: str, caption: str, suffix: str, **details: Any) -> Path:
        """Record one part of an exhibit, and return the path for its file."""
        self._open()
        key = (exhibit, kind, caption)
        taken = {entry["file"] for other, entry in self._exhibits.items() if other != key}
        stem = re.sub(r"[^a-z0-9]+", "-", exhibit.lower()).strip("-")[:60] or kind
        file = _free_name(stem, suffix, taken | {"claims.csv"})
        self._exhibits[key] = {"exhibit": exhibit, "kind": kind, "caption": caption, "file": file, **details}
        self._write_manifest(finished=False)
        return self.folder / file

    def _open(self) -> None:
        """Before the first write, clear what an earlier run made here, so that two runs' exhibits never mix."""
        if self._opened:
            return
        if self._default_output:
            make_ignored(self.out_dir.parent)
        self.folder.mkdir(parents=True, exist_ok=True)
        if earlier := manifest.read(self.folder):
            for file in ["claims.csv", *(entry["file"] for entry in earlier["exhibits"])]:
                (self.folder / Path(file).name).unlink(missing_ok=True)
        self._opened = True

    def _write_manifest(self, finished: bool) -> None:
        seconds = time.perf_counter() - self._clock
        record = manifest.new(self.name, self._parameters, self._started, seconds)
        record |= {
            "finished": finished,
            "workers": "Dask cluster" if self.scheduler else self.workers,
            "sweeps": self._sweeps,
            "exhibits": list(self._exhibits.values()),
            "departures": list(self._departures.values()),
            "comments": list(self._comments.values()),
            "findings": self._ranked_findings(),
        }
        manifest.write(self.folder, record)


def _free_name(stem: str, suffix: str, taken: set[str]) -> str:
    name = stem + suffix
    part = 1
    while name in taken:
        part += 1
        name = f"{stem}-part-{part}{suffix}"
    return name


def _seeds_in(points: list[dict[str, Any]], fixed: dict[str, Any]) -> set[int]:
    seeds = set()
    for point in points:
        for name, value in (fixed | point).items():
            if "seed" in name and isinstance(value, int):
                seeds.add(value)
    return seeds


def _spans(seeds: set[int]) -> str:
    """Seeds in short: "1-3, 7"."""
    starts = sorted(seed for seed in seeds if seed - 1 not in seeds)
    ends = sorted(seed for seed in seeds if seed + 1 not in seeds)
    spans = [str(start) if start == end else f"{start}-{end}" for start, end in zip(starts, ends, strict=True)]
    return ", ".join(spans)
