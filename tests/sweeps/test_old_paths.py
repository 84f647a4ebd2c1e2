"""A swept function may use a module path of the first release, though no file is behind it now."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from clsc_lib.study import read_store

# Each defines `found`, which gives the function `dot`.
IMPORTS = {
    "name at the top": "from clsc_lib.solving.formulation import dot\ndef found(): return dot",
    "name in the body": "def found():\n from clsc_lib.solving.formulation import dot\n return dot",
    "module at the top": "from clsc_lib.solving import formulation\ndef found(): return formulation.dot",
    "module in the body": "def found():\n from clsc_lib.solving import formulation\n return formulation.dot",
    "whole path": "import clsc_lib.solving.formulation\ndef found(): return clsc_lib.solving.formulation.dot",
}
RUN = """
def run(n):
    import gurobipy, multiprocessing, numpy, time
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
        model.setObjective(found()(numpy.array([n, 2.0]), model.addMVar(2)))
        model.update()
        return {"costs": model.getAttr("Obj"), "pooled": bool(multiprocessing.parent_process()), "at": time.time_ns()}
"""
BATCH = """
import sys
from clsc_lib.study import sweep
print(sweep(run, {"n": [1, 3]}, store="store", workers=int(sys.argv[1])).to_json(orient="records"))
"""


def swept(workers):
    done = subprocess.run([sys.executable, "batch.py", str(workers)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.slow
@pytest.mark.parametrize("case", IMPORTS)
def test_a_pool_runs_it_and_a_new_process_finds_it_in_the_store(case):
    Path("batch.py").write_text(IMPORTS[case] + RUN + BATCH)
    first = swept(workers=2)
    assert [(row["costs"], row["pooled"]) for row in first] == [([1, 2], True), ([3, 2], True)]
    assert swept(workers=1) == first
    assert len(read_store("store")) == 2
