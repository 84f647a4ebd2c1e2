import errno
import importlib
import json
import os
import signal
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib import models
from clsc_lib.errors import ClscError, InputError
from clsc_lib.resources import DATA
from clsc_lib.study import SweepError, read_store, sweep
from clsc_lib.sweeps import installation, keys, store


def draw(seed, scale=1.0):
    with open(os.environ["CALLS"], "a") as calls:
        print(seed, file=calls)
    return {"value": scale * np.random.default_rng(seed).random()}


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """The seeds computed since the last look."""
    log = tmp_path / "calls"
    monkeypatch.setenv("CALLS", str(log))

    def since():
        seeds = [int(line) for line in log.read_text().split()] if log.exists() else []
        log.write_text("")
        return seeds

    return since


def defined(source):
    """`run`, as a notebook would define it."""
    namespace = {"__name__": "__main__"}
    exec(source, namespace)
    return namespace["run"]


def test_the_table_is_tidy_and_in_the_grids_order():
    def run(a, b, offset):
        return pd.DataFrame({"total": [a + b + offset, np.nan]}, index=pd.Index(["x", "y"], name="row"))

    table = sweep(run, {"a": np.array([2, 1]), "b": range(2)}, offset=10, workers=1)
    assert list(table) == ["a", "b", "row", "total"]
    assert table.dropna().to_numpy().tolist() == [[2, 0, "x", 12], [2, 1, "x", 13], [1, 0, "x", 11], [1, 1, "x", 12]]
    pd.testing.assert_frame_equal(sweep(run, table[["a", "b"]].drop_duplicates(), offset=10, workers=1), table)


def test_a_second_sweep_computes_only_what_is_new(calls):
    first = sweep(draw, {"seed": [1, 2]}, workers=1)
    assert calls() == [1, 2]
    second = sweep(draw, {"seed": [1, 2, 3]}, workers=1)
    assert calls() == [3]
    pd.testing.assert_frame_equal(second[:2], first, check_exact=True)
    sweep(draw, {"seed": [1]}, scale=2.0, workers=1)
    assert calls() == [1]


@pytest.mark.sampled(2)
@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[: len(text) // 2],
        lambda text: "[]",
        lambda text: text.replace('"value": 0.', '"value": 1.'),
        lambda text: text.replace('"format": 2', '"format": 99'),
    ],
)
def test_a_damaged_entry_is_computed_again(calls, damage):
    first = sweep(draw, {"seed": [1, 2]}, store="store", workers=1)
    calls()
    entry = next(
        path for path in Path("store").rglob("*.json") if json.loads(path.read_text())["run"] == "draw(seed=2)"
    )
    entry.write_text(damage(entry.read_text()))
    pd.testing.assert_frame_equal(sweep(draw, {"seed": [1, 2]}, store="store", workers=1), first)
    assert calls() == [2]


SOURCE = """
import pandas as pd
RATE = 2
costs = pd.DataFrame({"site": ["a", "b"], "cost": [3.0, 4.0]})
class Tax:
    def on(self, amount): return amount * 5
def total(n, extra=6): return Tax().on(sum(RATE * cost for cost in costs["cost"])) + extra if n == 0 else total(n - 1)
def run(n): return {"total": total(n) + 7}
"""


@pytest.mark.sampled(2)
@pytest.mark.parametrize("old", ["RATE = 2", "4.0", "* 5", "extra=6", "+ 7"])
def test_changed_code_or_data_never_gets_an_old_answer(old):
    before = sweep(defined(SOURCE), {"n": [1]})["total"][0]
    changed = defined(SOURCE.replace(old, old[:-1] + "9"))
    assert sweep(changed, {"n": [1]})["total"][0] == changed(1)["total"] != before


def test_comments_and_unread_variables_keep_the_key():
    assert keys.fingerprint(defined("# moved\n\nother = 1\n" + SOURCE)) == keys.fingerprint(defined(SOURCE))


def test_the_key_covers_a_networks_tables():
    network = clsc.load("green", DATA / "green/example/network")
    same, other = (clsc.load("green", DATA / "green/example/network", settings=s) for s in ({}, {"truck_load": 7}))
    clsc.build(network)
    assert keys.fingerprint(network) == keys.fingerprint(same) != keys.fingerprint(other)


def test_the_key_covers_the_library(monkeypatch, calls):
    monkeypatch.setattr(installation, "FIRST_SEEN", {})
    for digest in ("one", "one", "another"):
        monkeypatch.setattr(installation, "IMPORTED_LIBRARY", digest)
        installation.FIRST_SEEN.clear()
        sweep(draw, {"seed": [1]})
    assert calls() == [1, 1]


def test_the_store_is_not_used_once_the_library_on_disk_is_not_the_one_running(monkeypatch, calls, capsys):
    source = Path("formulation.py")
    source.touch()
    monkeypatch.setattr(installation, "_IMPORTED_STAMPS", {source: source.stat().st_mtime_ns})

    def run(seed):
        if seed == 2:
            os.utime(source, (0, 0))
        return draw(seed)

    for _ in range(2):
        sweep(run, {"seed": [1, 2, 3]}, store="store", workers=1)
    assert calls() == [1, 2, 3] * 2
    assert read_store("store").index.unique("run").tolist() == ["run(seed=1)"]
    assert "Restart Python" in capsys.readouterr().err


def test_reading_a_store_names_a_damaged_entry_and_refuses_another_folder(calls, capsys):
    sweep(draw, {"seed": [1, 2]}, store="store", workers=1)
    entry = next(Path("store").rglob("*.json"))
    entry.write_text("{")
    assert len(read_store("store")) == 1
    assert f"{entry} is damaged" in capsys.readouterr().err
    with pytest.raises(InputError, match="not a store"):
        read_store(".")


def test_a_pool_gives_the_serial_table_with_one_solver_thread_each():
    def solve(size, network):
        result = clsc.solve(clsc.load("green", network, settings={"truck_load": size}), objective="co2", solver="highs")
        return {"co2": result.objectives["co2"], "threads": os.environ["CLSC_THREADS"], "pid": os.getpid()}

    grid, network = {"size": [50, 100, 200]}, DATA / "green/example/network"
    serial, pooled = (sweep(solve, grid, network=network, store=f"store{n}", workers=n) for n in (1, 2))
    pd.testing.assert_frame_equal(serial.drop(columns="pid"), pooled.drop(columns="pid"), check_exact=True)
    assert serial["co2"].nunique() == 3 and set(pooled["threads"]) == {"1"}
    assert set(serial["pid"]) == {os.getpid()} and os.getpid() not in set(pooled["pid"])


@pytest.mark.slow
def test_a_pool_runs_the_reloaded_code_of_a_users_module(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    for factor in (2, 300):
        Path("my_costs.py").write_text(f"def cost(n): return {{'cost': {factor} * n}}")
        importlib.invalidate_caches()
        module = importlib.import_module("my_costs")
        assert sweep(module.cost, {"n": [1, 2]}, workers=2)["cost"].tolist() == [factor, 2 * factor]
        del sys.modules["my_costs"]


def test_no_run_can_change_the_data_of_the_next():
    def run(n, seen):
        seen.append(n)
        return {"seen": len(seen)}

    assert sweep(run, {"n": range(3)}, seen=[], workers=1)["seen"].tolist() == [1, 1, 1]


@pytest.mark.slow
def test_failed_and_crashed_runs_are_reported_and_lose_no_others():
    def run(n):
        if n == 3:
            os._exit(1)
        return {"inverse": 1 / n}

    with pytest.raises(
        SweepError, match=r"(?s)2 of 6 .*run\(n=0\): ZeroDivisionError.*run\(n=3\): Its worker"
    ) as caught:
        sweep(run, {"n": range(6)}, store="store", workers=2)
    assert caught.value.table["n"].tolist() == [1, 2, 4, 5]
    assert caught.value.failures["n"].tolist() == [0, 3]
    assert len(list(Path("store").rglob("*.json"))) == 4


@pytest.mark.slow
def test_a_worker_that_has_grown_is_replaced_without_a_warning(recwarn):
    def run(n):
        sys.kept = np.ones(50_000_000 * (n >= 2))
        time.sleep(1.1)  # loky looks at a worker's memory once a second
        return {"process": os.getpid()}

    assert sweep(run, {"n": range(8)}, workers=2)["process"].nunique() > 2
    assert [str(warning.message) for warning in recwarn] == []


def test_a_run_that_swallows_ctrl_c_is_not_stored():
    def run(n):
        try:
            if n == 2:
                signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            return {"status": "best so far"}
        return {"status": "optimal"}

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            sweep(run, {"n": [1, 2, 3]}, store="store", workers=1)
    finally:
        signal.signal(signal.SIGINT, before)
    assert [json.loads(path.read_text())["run"] for path in Path("store").rglob("*.json")] == ["run(n=1)"]


def test_a_full_disk_gives_a_clear_error_and_keeps_what_was_stored(monkeypatch, calls):
    sweep(draw, {"seed": [1]}, store="store")

    def write_half(path, text, **_):
        path.write_bytes(text[:20].encode())
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as full, pytest.raises(ClscError, match="Cannot store .* store: No space left"):
        full.setattr(store.Path, "write_text", write_half)
        sweep(draw, {"seed": [1, 2, 3]}, store="store", workers=1)
    assert len([path for path in Path("store").rglob("*") if path.is_file() and path.name != ".gitignore"]) == 1
    assert calls() == [1, 2]
    assert len(sweep(draw, {"seed": [1, 2, 3]}, store="store", workers=1)) == 3
    assert calls() == [2, 3]


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ({"sed": [1]}, {}, "cannot be called with sed"),
        ({"seed": 1}, {}, "list of values for 'seed'"),
        ([1, 2], {}, "list of dicts"),
        ({"seed": [1]}, {"workers": -2}, "number of workers"),
        ({"seed": [1]}, {"scale": (n for n in [1])}, "cannot depend on a generator"),
    ],
)
def test_a_bad_request_is_refused_before_any_run(calls, grid, options, message):
    with pytest.raises(InputError, match=message):
        sweep(draw, grid, **options)
    assert calls() == []


def test_an_answer_that_is_not_plain_is_refused():
    with pytest.raises(SweepError, match="object cannot be stored"):
        sweep(lambda n: {"thing": object()}, {"n": [1]})


@pytest.mark.slow
def test_a_model_of_ones_own_reaches_the_workers_and_its_formulation_the_key(monkeypatch):
    monkeypatch.setattr(models, "_registered", {})
    green = models.lookup("green")

    def run(n):
        return {"factor": n * models.lookup("mine").formulate()}

    for factor in (2, 3):
        models.register(
            replace(green, schema=replace(green.schema, name="mine"), formulate=lambda factor=factor: factor)
        )
        assert sweep(run, {"n": [1, 2]}, workers=2)["factor"].tolist() == [factor, 2 * factor]
