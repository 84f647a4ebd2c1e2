"""A model that is too large for memory is refused in plain words."""

import json
import subprocess
import sys
import weakref
from types import SimpleNamespace

import gurobipy as gp
import numpy as np
import psutil
import pytest

import clsc_lib as clsc
from clsc_lib import memory
from clsc_lib.api import networks
from clsc_lib.api import searching as driver
from clsc_lib.api import solving as api
from clsc_lib.cli import main
from clsc_lib.network import network as network_module

EXAMPLE = clsc.DATA / "green" / "example" / "network"
GB = 10**9
on_linux = pytest.mark.skipif(not psutil.LINUX, reason="these limits are Linux's")


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """One with 100 GB free and no swap. Returns a function that puts this process in a control group."""
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=100 * GB, total=100 * GB))
    monkeypatch.setattr(psutil, "swap_memory", lambda: SimpleNamespace(free=0, total=0))
    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: SimpleNamespace(rss=0))
    monkeypatch.setattr(memory, "_process_limits", tuple)
    monkeypatch.setattr(memory, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)

    def confine(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return confine


@pytest.mark.slow
@on_linux
def test_16_million_columns_are_refused_under_a_limit_of_4_gb(tmp_path):
    code = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (4_096_000_000, 4_096_000_000))
import pandas as pd, clsc_lib as clsc
from clsc_lib.cli import run
plants, customers = ([f"{stem}{n}" for n in range(4000)] for stem in "PM")
tables = clsc.generate("green").select(product="copier1", collection="C1").tables
tables["plants"] = pd.DataFrame({"site": plants, "fixed_cost": 1})
tables["plant_capacity"] = pd.DataFrame({"make_capacity": [1e6], "recover_capacity": [1e6]})
tables["demand"] = pd.DataFrame({tables["demand"].columns[0]: customers, "demand": 1, "returns": 1})
tables["locations"] = pd.DataFrame({"site": [*plants, *customers, "C1", "D1"], "x": range(8002), "y": 0})
clsc.load("green", tables).save("large")
run()
"""
    words = [sys.executable, "-c", code, "solve", "green", "large", "--json"]
    process = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert process.returncode == 2
    assert "Traceback" not in process.stderr
    error = json.loads(process.stdout)["error"]
    assert "16,012,002 columns" in error
    assert "`ulimit -v` leaves 4.1 GB" in error


@pytest.mark.slow
@on_linux
def test_the_estimate_is_below_what_a_build_takes():
    code = """
import psutil, clsc_lib as clsc
network, build = clsc.generate("reverse", size=6), clsc.build
before = psutil.Process().memory_info().rss
columns = build(network).model.NumVars
peak = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
print((peak * 1024 - before) / columns)
"""
    assert float(subprocess.check_output([sys.executable, "-c", code])) > memory.BYTES_PER_COLUMN


@on_linux
@pytest.mark.parametrize(
    "files",
    [
        {
            "own": "0::/job/step\n",
            "job/step/memory.max": "max\n",
            "job/memory.max": f"{4 * GB}\n",
            "job/memory.stat": f"anon {GB}\nfile {2 * GB}\n",
        },
        {
            "own": "5:cpu:/\n4:memory:/unseen/container\n",
            "memory/memory.limit_in_bytes": f"{4 * GB}\n",
            "memory/memory.stat": f"total_rss {GB}\ntotal_cache {2 * GB}\n",
        },
    ],
)
def test_a_control_groups_limit_counts_and_its_cached_files_do_not(machine, files):
    machine(files)
    fitting = 3 * GB // memory.BYTES_PER_COLUMN
    memory.check_room(fitting)
    with pytest.raises(clsc.ClscError, match="container or job leaves 3.0 GB"):
        memory.check_room(fitting + 1)


def test_without_a_limit_the_machines_memory_counts(machine):
    with pytest.raises(clsc.ClscError, match="this machine's .* leaves 100.0 GB"):
        memory.check_room(GB)


def test_a_search_that_could_not_polish_is_refused_before_it_starts(monkeypatch):
    monkeypatch.setattr(memory, "BYTES_PER_COLUMN", 10**15)
    monkeypatch.setattr(driver, "optimise", raising(LookupError("it began")))
    network = clsc.generate("reverse")
    with pytest.raises(clsc.ClscError, match="--no-polish"):
        clsc.search(network)
    with pytest.raises(LookupError, match="it began"):
        clsc.search(network, polish=False)


@pytest.mark.sampled(4)
@pytest.mark.parametrize("error", [MemoryError(), gp.GurobiError(gp.GRB.Error.OUT_OF_MEMORY, "Out of memory")])
@pytest.mark.parametrize(
    ("module", "name", "call"),
    [
        (network_module, "examine", lambda _: clsc.load("green", EXAMPLE)),
        (networks, "lookup", lambda _: clsc.generate("green")),
        (networks, "ModelProblem", clsc.build),
        (api, "AuditedSession", clsc.solve),
        (api, "AuditedSession", clsc.pareto),
        (driver, "lookup", clsc.search),
    ],
)
def test_running_out_is_an_error_with_advice(monkeypatch, module, name, call, error):
    network = clsc.generate("green")
    monkeypatch.setattr(module, name, raising(error))
    with pytest.raises(clsc.ClscError, match="Memory ran out.*Group customers"):
        call(network)


def test_any_command_that_runs_out_prints_one_object(monkeypatch, capsys):
    monkeypatch.setattr(networks, "load", raising(MemoryError()))
    assert main(["check", "green", str(EXAMPLE), "--json"]) == 2
    assert "Memory ran out" in json.loads(capsys.readouterr().out)["error"]


def test_a_thread_that_cannot_start_means_memory_only_under_a_limit(machine, monkeypatch):
    start = memory.explaining_memory(raising(RuntimeError("can't start new thread")))
    with pytest.raises(RuntimeError):
        start()
    monkeypatch.setattr(memory, "_process_limits", lambda: [(GB, "`ulimit -v`")])
    with pytest.raises(clsc.ClscError, match="Memory ran out"):
        start()


def test_the_error_does_not_keep_what_filled_the_memory():
    held = []

    @memory.explaining_memory
    def fill():
        array = np.zeros(1)
        held.append(weakref.ref(array))
        raise MemoryError

    with pytest.raises(clsc.ClscError) as caught:
        fill()
    assert (held[0](), caught.value.__context__) == (None, None)
