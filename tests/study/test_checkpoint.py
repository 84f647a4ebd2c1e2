"""A study in profile `paper` that was stopped goes on in another clone, which has no store."""

import json
import os
import shutil
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

from clsc_lib import models
from clsc_lib.resources import DATA
from clsc_lib.study import Study, fairness
from clsc_lib.study import study as study_module
from clsc_lib.sweeps import installation

CHECKPOINT = Path("report/mine/checkpoint.jsonl")


@pytest.fixture(autouse=True)
def without_general(monkeypatch):
    """That model goes with every run, and its name is also that of a folder of tests, which would go too."""
    monkeypatch.setattr(models, "names", lambda: models.PAPERS)


def begin(profile="paper"):
    return Study("mine", profile=profile, out_dir="report", workers=1)


def stamped(n):
    """Each time that it is computed, it gives another stamp."""
    return {"square": n * n, "stamp": os.urandom(8).hex()}


def clone(monkeypatch):
    """Go on in another folder, with what git would carry there."""
    folder = Path("clone").resolve()
    shutil.copytree(".", folder, ignore=shutil.ignore_patterns("store", "clone"))
    monkeypatch.chdir(folder)


def test_only_the_runs_that_are_left_are_computed_and_the_manifest_says_so(monkeypatch):
    first = begin().sweep(stamped, {"n": [1, 2]})
    clone(monkeypatch)
    study = begin()
    second = study.sweep(stamped, {"n": [1, 2, 3]})
    study.finish()
    pd.testing.assert_frame_equal(second.head(2), first)
    assert second["square"].tolist() == [1, 4, 9]
    assert json.loads(Path("report/mine/manifest.json").read_text())["sweeps"][0]["reused"] == 2


def test_a_finished_study_is_computed_again_in_a_clone(monkeypatch):
    study = begin()
    first = study.sweep(stamped, {"n": [1]})
    assert CHECKPOINT.exists()
    study.finish()
    clone(monkeypatch)
    assert begin().sweep(stamped, {"n": [1]})["stamp"][0] != first["stamp"][0]


def test_runs_from_the_store_join_it():
    begin().sweep(stamped, {"n": [1, 2]})
    whole = CHECKPOINT.read_text()
    CHECKPOINT.unlink()
    for _ in range(2):
        begin().sweep(stamped, {"n": [1, 2]})
    assert CHECKPOINT.read_text() == whole


def test_a_line_that_is_cut_short_or_edited_is_computed_again(monkeypatch):
    first = begin().sweep(stamped, {"n": [1, 2, 3]})
    CHECKPOINT.write_text(CHECKPOINT.read_text().replace('"square": 4', '"square": 5')[:-9])
    clone(monkeypatch)
    second = begin().sweep(stamped, {"n": [1, 2, 3]})
    assert (second["stamp"] == first["stamp"]).tolist() == [True, False, False]
    clone(monkeypatch)
    pd.testing.assert_frame_equal(begin().sweep(stamped, {"n": [1, 2, 3]}), second)


@pytest.mark.parametrize("package", ["numpy", "clsc's source and data"])
def test_another_version_starts_afresh(monkeypatch, package):
    first = begin().sweep(stamped, {"n": [1]})
    clone(monkeypatch)
    other = installation.packages() | {package: ("99", "")}
    monkeypatch.setattr(installation, "packages", lambda: other)
    monkeypatch.setattr(installation, "FIRST_SEEN", dict(other))
    assert begin().sweep(stamped, {"n": [1]})["stamp"][0] != first["stamp"][0]


def test_other_code_starts_afresh(monkeypatch):
    begin().sweep(lambda n: {"value": n + 1}, {"n": [1]})
    clone(monkeypatch)
    assert begin().sweep(lambda n: {"value": n + 2}, {"n": [1]})["value"][0] == 3


def test_a_run_that_reads_the_users_files_or_variables_stays_out(monkeypatch):
    Path("rate-1.txt").write_text("5")
    monkeypatch.setenv("RATE", "5")
    begin().sweep(lambda n: {"rate": Path(f"rate-{n}.txt").read_text()}, {"n": [1]})
    begin().sweep(lambda n: {"rate": os.environ["RATE"]}, {"n": [1]})
    assert not CHECKPOINT.exists()


def test_a_run_may_read_bundled_data_and_no_path_is_written():
    begin().sweep(lambda n: {"rows": len(pd.read_csv(f"{DATA}/green/published/table{n}.csv"))}, {"n": [4]})
    assert '"rows": 11' in CHECKPOINT.read_text()
    assert os.sep not in CHECKPOINT.read_text()


def test_a_run_may_look_for_pythons_own_archive():
    """A new worker does, when it first lists the installed packages. The archive need not exist."""
    archives = [path for path in sys.path if path.endswith(".zip")]

    def looking(n):
        with suppress(FileNotFoundError):
            zipfile.ZipFile(archives[0]).close()
        return stamped(n)

    begin().sweep(looking, {"n": [1]})
    assert CHECKPOINT.exists()


def test_a_run_may_name_the_librarys_folders_but_not_the_users(monkeypatch):
    def reading(folder):
        return stamped(len(folder))

    grid = {"folder": [str(DATA), "mine"]}
    first = begin().sweep(reading, grid)
    clone(monkeypatch)
    Path("mine").mkdir()
    assert (begin().sweep(reading, grid)["stamp"] == first["stamp"]).tolist() == [True, False]


def test_profile_quick_keeps_none():
    begin("quick").sweep(stamped, {"n": [1]})
    assert not CHECKPOINT.exists()


def test_the_committed_report_does_not_cite_itself(monkeypatch):
    committed = Path("report/claims.csv").resolve()
    committed.parent.mkdir()
    committed.write_text("model,claim,verdict,basis\nmine,Best,consistent,assumed data\n")
    monkeypatch.setattr(fairness, "COMMITTED_CLAIMS", committed)
    monkeypatch.setattr(study_module, "COMMITTED_CLAIMS", committed)
    notes = {}
    for folder in ("report", "elsewhere"):
        study = Study("mine", profile="paper", out_dir=folder)
        study.trend("Table 1", "Best", "yes", "yes", True, budget={"runs": (1, 10)})
        notes[folder] = study.claims["note"][0]
    assert "committed report" in notes["elsewhere"]
    assert "committed report" not in notes["report"]
