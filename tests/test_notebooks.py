"""The committed notebooks, as files. nbval executes them: see `make test-notebooks`."""

import ast
import html
import os
import re
import shutil
import subprocess
import sys

import nbformat
import pandas as pd
import pytest

from clsc_lib.models import PAPERS
from clsc_lib.resources import COMMITTED_CLAIMS, NOTEBOOKS
from clsc_lib.runner import opening
from clsc_lib.runner.parameters import declared
from clsc_lib.runner.refresh import CHECKED, IGNORED, blemishes
from clsc_lib.runner.reproduce import find
from clsc_lib.study import manifest

NAMES = ["start_here", *PAPERS, "general", "your_network", "benchmarks"]
REPORT = pd.read_csv(COMMITTED_CLAIMS)

# Each paper's tables and figures that hold data or results, and those among them that report a result.
EXHIBITS = {
    "green": ("T1 T2 T3 T4 F1 F2 F3 F4 F5", "F2 F3 F4 F5"),  # Figs. 4 and 5 score Table 4
    "robust": ("T4 T5 T6 F1 F2 F3 F4", "T4 T5 F2 F3 F4"),
    "dynamic": ("T1 T2 F1 F2 F3 F4", "T2 F3 F4"),
    "reverse": ("T4 T5 T6 T7 T8 T9 T10 T11 T12 F1", "T6 T7 T10 T11 T12"),
    "sustainable": ("T4 T5 T6 T7 T8 F1 F2 F3 F4", "T6 T7 T8 F3 F4"),
}


def read(name):
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4)


def code_cells(name):
    return [cell for cell in read(name).cells if cell.cell_type == "code"]


def shown(name):
    return [output.get("data", {}).get("text/plain", "") for cell in code_cells(name) for output in cell.outputs]


def spelt(codes):
    return {{"T": "Table ", "F": "Fig. "}[code[0]] + code[1:] for code in codes.split()}


def test_without_names_only_the_papers_are_reproduced():
    assert [path.stem for path in find([])] == list(PAPERS)


@pytest.mark.parametrize("name", NAMES)
def test_the_first_code_cell_holds_the_parameters_as_literals(name):
    first = code_cells(name)[0]
    assert "parameters" in first.metadata.get("tags", [])
    for statement in ast.parse(first.source).body:
        ast.literal_eval(statement.value)
    if name in PAPERS:
        defaults = declared(NOTEBOOKS / f"{name}.ipynb")
        assert {"seed", "solver", "workers"} <= defaults.keys()
        assert (defaults["profile"], defaults["out_dir"], defaults["scheduler"]) == ("quick", "", "")


@pytest.mark.parametrize("name", NAMES)
def test_it_was_run_from_top_to_bottom_and_nbval_has_outputs_to_compare(name):
    cells = code_cells(name)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    tags = [set(cell.metadata.get("tags", [])) for cell in cells if cell.outputs]
    assert any(CHECKED in own for own in tags)
    assert all(own & ({CHECKED} if name in PAPERS else {CHECKED, IGNORED}) for own in tags)


@pytest.mark.parametrize("name", NAMES)
def test_it_has_short_cells_and_no_trace_of_the_machine_that_ran_it(name):
    assert max(len(cell.source.splitlines()) for cell in code_cells(name)) <= 30
    assert blemishes(read(name)) == []
    assert not any("papermill" in part.metadata for part in [read(name), *read(name).cells])


@pytest.mark.parametrize("name", PAPERS)
def test_every_table_and_figure_of_the_paper_has_its_exhibit_and_every_result_a_claim(name):
    exhibits, results = map(spelt, EXHIBITS[name])
    number = r"((?:Table|Fig\.) \d+)"
    assert exhibits - {found[1] for text in shown(name) if (found := re.match(rf"{number}\. ", text))} == set()
    claim = rf"(?s)(?:\[[a-z ]+\] )?{number}: .*Published: "
    assert results - {found[1] for text in shown(name) if (found := re.match(claim, text))} == set()


@pytest.mark.parametrize("name", PAPERS)
def test_a_paper_states_its_departures_and_ends_with_its_verdicts(name):
    assert any(text.startswith("Printed: ") for text in shown(name))
    assert any("## Where we depart from the printed text" in cell.source for cell in read(name).cells)
    assert "study.finish()" in code_cells(name)[-1].source


@pytest.mark.parametrize("name", PAPERS)
def test_a_paper_opens_with_its_citation_and_the_findings_of_its_committed_run(name):
    notebook = read(name)
    assert re.search("[\u0600-\u06ff]{3}", opening.citation(notebook)), "the Persian title"
    assert notebook.cells[1].source == opening.findings(notebook)
    assert notebook.cells[1].source.count("\n- ") >= 3
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert "## Conclusions" in prose and "## References" in prose


@pytest.mark.parametrize("name", PAPERS)
def test_every_claim_states_its_test_and_every_consistent_one_rejects_a_control(name):
    claims = [text for text in shown(name) if re.match(r"\[[a-z ]+\] .*\nPublished: ", text)]
    assert claims
    for text in claims:
        assert re.search(r"\nTest: .{15,} Basis: ", text), text
        assert "\nControl: Rejects " in text or not text.startswith("[consistent]"), text


def verdicts(name):
    """By exhibit and claim. They are read from the HTML, since plain text leaves out a verdict that is volatile."""
    pages = [output.get("data", {}).get("text/html", "") for cell in code_cells(name) for output in cell.outputs]
    badges = [re.match(r'<p [^>]*><b style="[^"]*">([a-z ]+)</b> <b>(.*?)\.</b>', page) for page in pages]
    return {html.unescape(badge[2]): badge[1] for badge in badges if badge}


@pytest.mark.parametrize("name", PAPERS)
def test_a_notebook_gives_each_claim_the_reports_verdict_or_leaves_it_open(name):
    claims = REPORT[REPORT["model"] == name]
    reported = dict(zip(claims["exhibit"] + ": " + claims["claim"].str.rstrip("."), claims["verdict"], strict=True))
    own = verdicts(name)
    assert own.keys() == reported.keys()
    decided = {claim: verdict for claim, verdict in own.items() if verdict != "inconclusive"}
    assert decided == {claim: reported[claim] for claim in decided}


@pytest.mark.parametrize("name", PAPERS)
def test_the_report_is_a_whole_run_of_profile_paper_with_no_further_flag(name):
    record = manifest.read(COMMITTED_CLAIMS.parent / name)
    defaults = declared(NOTEBOOKS / f"{name}.ipynb") | {"profile": "paper"}
    published = defaults.keys() - {"out_dir", "scheduler", "workers"}
    assert record["finished"]
    assert {key: record["parameters"][key] for key in published} == {key: defaults[key] for key in published}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "sound", "broken", "complaint"),
    [
        ("formulation.py", "(1 - disposal_share)", "(0.99 - disposal_share)", "AuditError"),
        ("instances.py", "draw(13.5, 16.5", "draw(13.5, 16.6", "Cell outputs differ"),
    ],
)
def test_nbval_fails_green_when_a_coefficient_is_broken(tmp_path, file, sound, broken, complaint):
    for folder in ("clsc_lib", "data", "notebooks"):
        shutil.copytree(NOTEBOOKS.parent / folder, tmp_path / folder)
    source = tmp_path / "clsc_lib/models/green" / file
    text = source.read_text(encoding="utf-8")
    assert sound in text
    source.write_text(text.replace(sound, broken), encoding="utf-8")
    options = ["--maxfail=2", "--nbval-lax", "--nbval-current-env"]  # the cell that shows the source may fail first
    command = [sys.executable, "-m", "pytest", *options, "notebooks/green.ipynb"]
    copy = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(command, cwd=tmp_path, env=copy, capture_output=True, text=True)
    assert done.returncode == 1 and complaint in done.stdout
