"""The store answers the question that it was asked before, and no other."""

import importlib
import json
import os
import shutil
import subprocess
import sys
import time
import warnings
from pathlib import Path

import psutil
import pytest

import clsc_lib as clsc
from clsc_lib.study import read_store, sweep
from clsc_lib.sweeps import installation

# In each case, # stands for the number that changes, and that `f` must return.
CODE = {
    "global": {"main.py": "R = #\ndef f(n): return R"},
    "closure": {"main.py": "def make(r):\n def f(n): return r\n return f\nf = make(#)"},
    "default of a dict": {
        "main.py": "from collections import defaultdict\nR = defaultdict(lambda: #)\nf = lambda n: R[n]"
    },
    "method of a tuple": {
        "main.py": "from typing import NamedTuple\nclass P(NamedTuple):\n a: int\n def tax(self): return #\n"
        "p = P(1)\ndef f(n): return p.tax()"
    },
    "dataclass, enum and set": {
        "main.py": "import dataclasses, enum\nclass E(enum.Enum):\n A = #\n@dataclasses.dataclass\nclass P:\n"
        " e: E\n rule: object = lambda: 0\n tags: frozenset = frozenset('abcdef')\n"
        "p = P(E.A)\ndef f(n): return p.e.value"
    },
    "attribute of a function": {"main.py": "def f(n): return f.rate\nf.rate = #"},
    "attribute of a table": {
        "main.py": "import pandas as pd\nt = pd.DataFrame({'a': ['x']})\nt.attrs['r'] = #\nf = lambda n: t.attrs['r']"
    },
    "wrapped library function": {
        "main.py": "import functools, clsc_lib\n@functools.wraps(clsc_lib.generate)\ndef f(n): return #"
    },
    "cached function": {
        "rate": "#",
        "main.py": "import functools\n@functools.cache\ndef g(): return int(open('ra' + 'TE'.lower()).read())\n"
        "g()\ndef f(n): return g()",
    },
    "compiled function": {"main.py": "import numba\n@numba.njit\ndef g(): return #\ndef f(n): return g()"},
    "distribution": {"main.py": "from scipy import stats\nd = stats.norm(#)\ndef f(n): return d.mean()"},
    "command line": {"main.py": "import sys\nsys.argv = ['main', '#']\ndef f(n): return int(sys.argv[1])"},
    "variable": {"main.py": "import os\nos.environ['RATE_1'] = '#'\ndef f(n): return int(os.getenv(f'RATE_{n}'))"},
    "module": {"h1.py": "def g(): return #", "main.py": "import h1\ndef f(n): return h1.g()"},
    "module in the body": {
        "p2/__init__.py": "",
        "p2/h.py": "import p2\ndef g(): return #",
        "main.py": "def f(n):\n from p2 import h\n return h.g()",
    },
    "relative import in the body": {
        "p3/__init__.py": "",
        "p3/h.py": "def g(): return #",
        "p3/m.py": "def f(n):\n from .h import g\n return g()",
        "main.py": "from p3.m import f",
    },
    "package without __init__": {"p4/h.py": "R = #", "main.py": "import p4.h\ndef f(n): return p4.h.R"},
    "module by a computed name": {
        "rates_1.py": "R = #",
        "main.py": "import importlib\ndef f(n): return importlib.import_module(f'rates_{n}').R",
    },
    "module changed in memory": {
        "h5.py": "R = 0",
        "main.py": "import h5\nh5.R = #\ndef f(n):\n import h5\n return h5.R",
    },
    "module that cannot be copied": {
        "h6.py": "import threading\nLOCK = threading.Lock()\nR = #",
        "main.py": "def f(n):\n import h6\n return h6.R",
    },
    "file read by another process": {
        "rate.txt": "#",
        "main.py": "import subprocess, sys\ndef f(n):\n code = 'import sys; print(open(sys.argv[1]).read())'\n"
        " return int(subprocess.check_output([sys.executable, '-S', '-c', code, 'rate.txt']))",
    },
    "network beside the script": {
        "main.py": "import clsc_lib as clsc, pathlib\nHERE = pathlib.Path.cwd()\n"
        "clsc.generate('green').with_settings(truck_load=#).save('net1')\n"
        "def f(n): return clsc.load('green', HERE / f'net{n}').settings['truck_load']"
    },
}
DRIVER = """
import contextlib, json, pathlib, sys, time
from clsc_lib.study import sweep
answers = {}
for folder in sorted(pathlib.Path("cases").resolve().iterdir()):
    with contextlib.chdir(folder):
        sys.path.insert(0, str(folder))
        space = {"__name__": "__main__", "time": time}
        exec(open("main.py").read() + "\\ndef run(n): return {'value': f(n), 'at': time.time_ns()}", space)
        answers[folder.name] = sweep(space["run"], {"n": [1]}).to_dict("records")[0]
print(json.dumps(answers))
"""


def write(folder, files, number):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text.replace("#", str(number)))


def printed(script, **options):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def three_processes(tmp_path_factory):
    """Every case's answer in a first process, in a second, and in a third after the change."""
    root, answers = tmp_path_factory.mktemp("code"), []
    for number in (2, 2, 300):
        for name, files in CODE.items():
            write(root / "cases" / name, files, number)
        answers.append(printed(DRIVER, cwd=root, env=os.environ | {"CLSC_STORE": str(root / "store")}))
    return answers


@pytest.mark.slow
@pytest.mark.parametrize("case", CODE)
def test_a_new_process_resumes_until_something_changes(three_processes, case):
    first, again, changed = (answers[case] for answers in three_processes)
    assert again == first
    assert (first["value"], changed["value"]) == (2, 300)


@pytest.mark.slow
def test_a_plug_in_counts_with_its_files_even_under_one_version_number():
    files = {
        "mine.py": "import dataclasses\nfrom clsc_lib.models.green import MODEL as G\ndef formulate(): return #\n"
        "MODEL = dataclasses.replace(G, schema=dataclasses.replace(G.schema, name='mine'), formulate=formulate)",
        "mine-1.dist-info/METADATA": "Name: mine\nVersion: 1\n",
        "mine-1.dist-info/entry_points.txt": "[clsc.models]\nmine = mine:MODEL\n",
    }
    script = (
        "import sys; sys.path.append('site-packages')\nfrom clsc_lib import models, study\n"
        "print(study.sweep(lambda n: {'v': models.lookup('mine').formulate()}, {'n': [1]}).v[0])"
    )
    for number in (2, 300):
        write(Path("site-packages"), files, number)
        assert printed(script) == number


def test_a_package_replaced_while_python_runs_turns_the_store_off(monkeypatch, capsys):
    monkeypatch.setattr(installation, "FIRST_SEEN", {})
    monkeypatch.syspath_prepend("site-packages")
    for number in (2, 300):
        write(Path("site-packages"), {"rates-1.dist-info/METADATA": "Name: rates\nVersion: #\n"}, number)
        sweep(lambda n: {"v": n}, {"n": [1]}, store="store")
    assert len(read_store("store")) == 1
    assert "rates has changed on disk. Restart Python" in capsys.readouterr().err

    installation.FIRST_SEEN.clear()  # as after a restart
    sweep(lambda n: {"v": n}, {"n": [1]}, store="store")
    assert len(read_store("store")) == 2


def demand(n, path):
    with warnings.catch_warnings(action="ignore"):
        return {"demand": clsc.load("green", path)["demand"]["demand"].sum()}


@pytest.fixture
def networks():
    network = clsc.load("green", clsc.DATA / "green/example/network")
    return network, network.scale("demand", "demand", 2)


@pytest.mark.sampled(2)
@pytest.mark.parametrize(
    ("path", "table"),
    [("~/mine.xlsx", ""), (Path("~/net"), ""), ("net", "demand.tsv"), ("net", "demand.txt"), ("net", "demand.CSV")],
)
def test_whatever_load_reads_counts(networks, tmp_path, monkeypatch, path, table):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    for network in networks:
        shutil.rmtree("net", ignore_errors=True)
        network.save(path)
        if table:
            Path("net/demand.csv").rename(f"net/{table}")
            Path("net/claims.csv").write_text("product,warranty_claims\n")
        assert sweep(demand, {"n": [1]}, path=path)["demand"][0] == network["demand"]["demand"].sum()


def test_a_file_that_appears_counts():
    def run(n):
        return {"flag": Path(f"flag{n}").exists(), "parts": len(list(Path(f"parts{n}").glob("*")))}

    Path("parts1").mkdir()
    answers = []
    for file in ("other", "flag1", "parts1/a"):
        Path(file).touch()
        answers += sweep(run, {"n": [1]})[["flag", "parts"]].to_numpy().tolist()
    assert answers == [[False, 0], [True, 0], [True, 1]]


def test_what_a_run_writes_does_not_stop_it_resuming():
    def run(n, out):
        import tempfile

        with open("calls.log", "a") as log:
            print(n, file=log)
        network = clsc.generate("green", seed=n)
        network.save(out / str(n))
        with tempfile.TemporaryDirectory() as scratch:
            return demand(n, network.save(Path(scratch, "net")))

    for _ in range(2):
        sweep(run, {"n": [1, 2]}, out=Path("out"), workers=1)
    assert Path("calls.log").read_text().split() == ["1", "2"]


def test_a_run_whose_file_changes_under_it_is_not_stored(capsys):
    def run(n):
        count = int(Path("count").read_text())
        Path("count").write_text(str(count + 1))
        return {"count": count}

    Path("count").write_text("0")
    assert [sweep(run, {"n": [1]}, store="store")["count"][0] for _ in range(2)] == [0, 1]
    assert not Path("store").exists()
    assert "count is not as they found it" in capsys.readouterr().err


@pytest.mark.slow
def test_workers_have_the_callers_present_folder_environment_and_code(networks, tmp_path, monkeypatch):
    def run(n):
        import my_rates

        return demand(n, "net") | {"rate": my_rates.rate(), "tax": os.environ["TAX"]}

    def swept(workers):
        return sweep(run, {"n": [1, 2]}, store=tmp_path / "store", workers=workers).to_dict("records")

    monkeypatch.syspath_prepend(tmp_path)
    module = tmp_path / "my_rates.py"
    module.write_text("def rate(): return 2")
    for name, network in zip(("north", "south"), networks, strict=True):
        monkeypatch.chdir(network.save(tmp_path / name / "net").parent)
        monkeypatch.setenv("TAX", name)
        assert swept(2) == swept(1) == [{"n": n, **run(n)} for n in (1, 2)]

    module.write_text("def rate(): return 300")
    assert [row["rate"] for row in swept(2)] == [2, 2]  # as the caller still has it
    importlib.reload(sys.modules["my_rates"])
    assert [row["rate"] for row in swept(2) + swept(1)] == [300] * 4
    del sys.modules["my_rates"]


def test_an_answer_from_outdated_bytecode_is_not_stored(tmp_path, monkeypatch):
    def run(n):
        return {"rate": importlib.import_module(f"old_rates_{n}").RATE}

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    module = Path("old_rates_1.py")
    for rate in (2, 3):
        module.write_text(f"RATE = {rate}")
        os.utime(module, (1e9, 1e9))
        sweep(run, {"n": [1]})
    os.utime(module)
    assert sweep(run, {"n": [1]})["rate"][0] == 3


def test_a_run_can_set_a_modules_variable_and_leaves_the_callers_alone(tmp_path, monkeypatch):
    def run(n):
        import my_settings

        my_settings.RATE = n
        os.environ["LEFT_BEHIND"] = "1"
        os.chdir(os.pardir)
        return {"rate": my_settings.rate()}

    monkeypatch.syspath_prepend(tmp_path)
    Path("my_settings.py").write_text("RATE = 0\ndef rate(): return RATE")
    assert sweep(run, {"n": [1, 2]}, workers=1)["rate"].tolist() == [1, 2]
    assert (sys.modules.pop("my_settings").RATE, os.getenv("LEFT_BEHIND"), Path.cwd()) == (0, None, tmp_path)


def test_a_compiled_function_gets_the_present_value_of_its_variables():
    space = {"__name__": "__main__", "RATE": 2}
    exec("import numba\n@numba.njit\ndef rate(): return RATE\nrate()\ndef run(n): return {'rate': rate()}", space)
    space["RATE"] = 300
    assert sweep(space["run"], {"n": [1]})["rate"][0] == 300


def test_a_notebooks_class_still_reads_its_variables_after_a_sweep():
    cell = (
        "class Tax:\n def rate(self): return RATE\ndef run(tax): return {'rate': tax.rate(), 'same': type(tax) is Tax}"
    )
    space = {"__name__": "__main__"}
    exec(cell, space)
    for rate in (2, 300):
        space["RATE"] = rate
        table = sweep(space["run"], {"tax": [space["Tax"]()]})
        assert table[["rate", "same"]].to_numpy().tolist() == [[rate, True]]


def test_a_run_that_lists_the_machines_processes_is_stored(tmp_path):
    def run(n):
        psutil.pids()
        subprocess.Popen([sys.executable, "-c", "import time; time.sleep(1)"])
        return {"at": time.time_ns()}

    first = sweep(run, {"n": [1]}, store=tmp_path / "store", workers=1)
    assert sweep(run, {"n": [1]}, store=tmp_path / "store", workers=1).equals(first)
