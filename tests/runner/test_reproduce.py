import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from clsc_lib.cli import main
from clsc_lib.resources import DATA, NOTEBOOKS
from clsc_lib.runner.refresh import blemishes, refresh

STUDY = """
from clsc_lib.study import Study
study = Study("mine", profile=profile, out_dir=out_dir, seed=seed, scheduler=scheduler, workers=workers)
assert not fail, "asked to fail"
def run(n): return {"cost": 3 * n * seed}
table = study.sweep(run, {"n": [1, 2]})
"""
RESULTS = """
import time
study.table("Table 1", table.assign(label=label, seconds=time.time_ns()), "Costs.", volatile=["seconds"])
study.exact("Table 1", "First cost", 3, table["cost"][0])
study.finish()
"""


def test_notebooks_add_to_one_report_and_a_failure_spoils_no_other(notebook, tmp_path, monkeypatch, capsys):
    foreign = tmp_path / "jupyter/kernels/python3/kernel.json"
    foreign.parent.mkdir(parents=True)
    foreign.write_text(json.dumps({"argv": ["false"], "display_name": "Another Python", "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    out = Path("my {results}")
    first, second, broken = (
        notebook("first", STUDY, RESULTS),
        notebook("second", STUDY, RESULTS),
        notebook("bad", "1/0"),
    )

    assert main(["reproduce", first, "--out", str(out), "-p", "fail=false", "-p", "label=007", "--latex"]) == 0
    assert main(["reproduce", broken, second, "--out", str(out), "--seed", "2"]) == 1
    assert "bad FAILED. In [3]: ZeroDivisionError" in capsys.readouterr().out

    assert pd.read_csv(out / "claims.csv")["verdict"].tolist() == ["reproduced", "differs"]
    assert "[bad](bad/README.md) (**failed**)" in (out / "README.md").read_text()
    page = (out / "first/README.md").read_text()
    assert "# The first study" in page and "| 007 |" in page
    assert 'href="executed/second.html"' in (out / "index.html").read_text()
    assert "First cost" in (out / "executed/second.html").read_text()
    assert (out / "latex/second/table-1.tex").exists()
    manifests = json.loads((out / "manifest.json").read_text())["notebooks"]
    assert manifests["first"]["parameters"] == {
        "profile": "quick",
        "seed": 1,
        "fail": False,
        "label": "007",
        "solver": "auto",
    }


@pytest.mark.slow
def test_a_notebook_opens_with_its_citation_and_the_findings_of_its_run(notebook):
    name = notebook("mine", STUDY, 'study.finding(f"It costs ${3 * seed}.")', RESULTS)
    draft = nbformat.read(name, 4)
    draft.cells[0].source += "\n\n> A. Author, *A title*\n> (in Persian).\n\nThe question."
    draft.cells.insert(1, nbformat.v4.new_markdown_cell("Stale.", metadata={"tags": ["findings"]}))
    nbformat.write(draft, name)

    assert refresh(Path(name)) == []
    assert nbformat.read(name, 4).cells[1].source.startswith("## What we found\n\n- It costs \\$3.\n")
    assert main(["reproduce", name, "--seed", "2", "--out", "out"]) == 0
    assert "It costs \\$6." in nbformat.read("out/executed/mine.ipynb", 4).cells[1].source
    assert "\nA. Author, A title (in Persian).\n" in Path("out/mine/README.md").read_text()


@pytest.mark.slow
def test_a_grid_gives_a_notebook_each_and_combined_tables(notebook):
    Path("grid.yml").write_text("seed: [1, 5]\nlabel: a/b\n")
    assert main(["reproduce", notebook("mine", STUDY, RESULTS), "--grid", "grid.yml"]) == 0
    grid = Path("reports/quick/grid")
    assert len(list(grid.glob("*/executed/mine.ipynb"))) == 2
    claims, table = pd.read_csv(grid / "claims.csv"), pd.read_csv(grid / "tables/mine/table-1.csv")
    assert claims[["seed", "verdict"]].to_numpy().tolist() == [[1, "reproduced"], [5, "differs"]]
    assert table[["seed", "cost"]].to_numpy().tolist() == [[1, 3], [1, 6], [5, 15], [5, 30]]


@pytest.mark.slow
def test_a_mapping_keeps_the_kinds_of_its_keys(notebook):
    book = nbformat.read(notebook("mine", "open('seen', 'w').write(repr(rates))", STUDY, RESULTS), 4)
    book.cells[1].source += "\nrates = {1: 2}"
    nbformat.write(book, "mine.ipynb")
    assert main(["reproduce", "mine.ipynb", "-p", "rates={1: 5, '2': [{0.5: true}]}"]) == 0
    assert Path("seen").read_text() == "{1: 5, '2': [{0.5: True}]}"
    manifest = json.loads(Path("reports/quick/mine/manifest.json").read_text())
    assert manifest["parameters"]["rates"]["1"] == 5


@pytest.mark.slow
def test_a_notebook_resumes_after_a_later_cell_is_edited(notebook):
    logged = STUDY.replace("def run(n): ", "def run(n): print(n, file=open('calls', 'a'), flush=True); ")
    for last in ("other = 1", "other = 2"):
        assert main(["reproduce", notebook("mine", logged, RESULTS, last)]) == 0
    assert Path("calls").read_text().split() == ["1", "2"]


@pytest.mark.parametrize(
    ("arguments", "grid", "message"),
    [
        (["-p", "sede=3"], "", "Unknown parameter 'sede'. Did you mean 'seed'?"),
        (["-p", "seed=three"], "", "seed takes a number"),
        (["-p", "fail=maybe"], "", "fail takes true or false"),
        (["-p", "profile=long"], "", "Unknown profile"),
        (["-p", "out_dir=x"], "", "--out"),
        (["grene"], "", "Unknown notebook"),
        (["README.md"], "", "not a Jupyter notebook"),
        (["--out", "."], "", "README.md, which is not a report"),
        (["--grid", "grid.yml"], "seed: [1]\nlable: [a]", "Did you mean 'label'?"),
        (["--grid", "grid.yml"], "seed: [1", "not valid YAML"),
        (["--grid", "grid.yml"], "seed: []", "list of values"),
        (["--grid", "grid.yml", "--seed", "2"], "seed: [1]", "both in the grid and"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_written(notebook, capsys, arguments, grid, message):
    Path("grid.yml").write_text(grid)
    Path("README.md").write_text("My own.")
    assert main(["reproduce", notebook("mine", STUDY), *arguments]) == 2
    assert message in capsys.readouterr().err
    assert sorted(os.listdir()) == ["README.md", "grid.yml", "mine.ipynb"]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_stops_all_the_notebooks_and_reports_the_exhibits_so_far(notebook, start):
    exhibit = 'study.table("Table 1", table, "Costs so far.")'
    slow = notebook("slow", STUDY, exhibit, "import time\nopen('begun', 'w').close()\ntime.sleep(600)")
    command = "import signal; signal.signal(2, signal.default_int_handler); from clsc_lib.cli import run; run()"
    process = start("-c", command, "reproduce", slow, notebook("next", "open('went on', 'w')"), stderr=subprocess.PIPE)
    while not Path("begun").exists() and process.poll() is None:
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    assert b"Traceback" not in process.communicate(timeout=300)[1]
    assert process.returncode == 130 and not Path("went on").exists()
    assert "Costs so far." in Path("reports/quick/slow/README.md").read_text()
    assert "(**unfinished**)" in Path("reports/quick/README.md").read_text()


@pytest.mark.slow
def test_plain_papermill_runs_from_any_folder_and_leaves_git_clean(notebook, tmp_path):
    source = tmp_path / notebook("mine", STUDY, RESULTS)
    subprocess.run(["git", "init", "-q", "elsewhere"], check=True)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = [sys.executable, "-m", "papermill", source, tmp_path / "out.ipynb", "-p", "seed", "3"]
    done = subprocess.run(command, cwd="elsewhere", env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert pd.read_csv("elsewhere/clsc-output/quick/mine/table-1.csv")["cost"].tolist() == [9, 18]
    assert subprocess.check_output(["git", "status", "--porcelain"], cwd="elsewhere") == b""
    assert "run: 100%" in done.stderr  # progress goes to the terminal,
    assert blemishes(nbformat.read("out.ipynb", 4)) == []  # and not into the notebook


@pytest.mark.slow
def test_nbval_passes_a_new_timing_and_fails_a_broken_coefficient(notebook):
    shutil.copy(NOTEBOOKS / "conftest.py", ".")
    assert refresh(Path(notebook("sound", STUDY, RESULTS))) == []
    text = Path("sound.ipynb").read_text()
    assert "papermill" not in text
    Path("broken.ipynb").write_text(text.replace("3 * n * seed", "3.01 ** (n - 1) * 3 * seed"))
    command = [sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env", "-q", "-rf"]
    report = subprocess.run(command, capture_output=True, text=True).stdout
    assert "1 failed, 5 passed" in report and "FAILED broken.ipynb::Cell 2" in report


def test_init_copies_notebooks_and_data_and_never_overwrites():
    assert main(["init", "my work"]) == 0
    table, lost = Path("my work/data/green/published/table4.csv"), Path("my work/data/green/example/expected.json")
    assert table.read_bytes() == (DATA / "green/published/table4.csv").read_bytes()
    assert sorted(path.name for path in Path("my work/notebooks").glob("*.ipynb")) == sorted(
        path.name for path in NOTEBOOKS.glob("*.ipynb")
    )
    table.write_text("edited")
    lost.unlink()
    assert main(["init", "my work"]) == 0
    assert table.read_text() == "edited" and lost.exists()


def test_the_wheel_holds_notebooks_and_data_and_no_output(notebook, tmp_path):
    root = Path(__file__).parents[2]
    for folder in ("clsc_lib", "data", "docs"):
        shutil.copytree(root / folder, f"project/{folder}")
    for file in ("pyproject.toml", "README.md", *(path.name for path in root.glob("LICEN*"))):
        shutil.copy(root / file, "project")
    litter = [
        "notebooks/clsc-output/quick/claims.csv",
        "notebooks/.ipynb_checkpoints/a.ipynb",
        "clsc_lib/__pycache__/a.nbi",
    ]
    for file in map(Path("project").joinpath, litter):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    shutil.move(notebook("green", "1"), "project/notebooks")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd="project", check=True)

    with zipfile.ZipFile(next(Path("project/dist").glob("*.whl"))) as wheel:
        names = wheel.namelist()
        wheel.extractall("site")
    assert [name for name in names if "/notebooks/" in name] == ["clsc_lib/_bundled/notebooks/green.ipynb"]
    assert not [name for name in names if "__pycache__" in name or not name.startswith("clsc")]
    command = [sys.executable, "-c", "from clsc_lib.cli import run; run()", "init", "copy"]
    subprocess.run(command, env=os.environ | {"PYTHONPATH": str(tmp_path / "site")}, check=True)
    assert os.listdir("copy/notebooks") == ["green.ipynb"] and Path("copy/data/green/published/table4.csv").exists()
    assert Path("copy/docs/models/green.md").exists()
