import html
import json
import re

import openpyxl
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.api import solving as api
from clsc_lib.export import workbook

EXAMPLE = clsc.DATA / "green" / "example" / "network"


def contents(folder):
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(scope="module")
def report(hostile, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    clsc.write_report(hostile, folder)
    return folder


@pytest.mark.sampled(1)
def test_every_model_gets_a_page_a_workbook_and_marginal_values(solved, tmp_path):
    assert [file.name for file in clsc.write_report(solved, tmp_path)] == ["report.html", "results.xlsx"]
    sheets = pd.read_excel(tmp_path / "results.xlsx", sheet_name=None, engine="openpyxl")
    summary = sheets["summary"].set_index("name")["value"]
    assert {name: summary[name] for name in solved.objectives} == pytest.approx(solved.objectives)
    assert sheets["flows"]["quantity"].sum() == pytest.approx(solved.flows["quantity"].sum())
    again = clsc.load_result(tmp_path)
    assert clsc.audit(again) == [] and len(again["marginal_values"]) == len(sheets["marginal_values"]) > 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(link.startswith("data:image/png") for link in re.findall(r'(?:src|href)="([^"]*)', page))


def test_names_stay_text_and_come_back_unchanged(report, hostile, hostile_names):
    pd.testing.assert_frame_equal(clsc.load_result(report).flows, hostile.flows)
    cells = [cell for sheet in openpyxl.load_workbook(report / "results.xlsx") for row in sheet for cell in row]
    assert set(hostile_names) <= {cell.value for cell in cells} and all(cell.data_type != "f" for cell in cells)
    page = (report / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page and "<img src=x" not in page and hostile_names[1] in html.unescape(page)
    features = json.loads((report / "map.geojson").read_text(encoding="utf-8"))["features"]
    points = {f["properties"]["site"]: f["geometry"]["coordinates"] for f in features if "site" in f["properties"]}
    assert set(hostile_names) <= set(points)
    assert points["007"] == hostile.network.coordinates.loc["007", ["longitude", "latitude"]].tolist()


def test_the_interactive_map_holds_names_as_inert_text(report, hostile_names):
    text = (report / "map.html").read_text(encoding="utf-8")
    labels = [json.loads(label) for label in re.findall(r'"label": ("[^"]*")', text)]
    assert not re.search(r"[<>{}`$\\'\"]", "".join(labels))
    assert all(any(html.unescape(label).startswith(f"{name}: ") for label in labels) for name in hostile_names)


def test_the_page_shows_its_map_and_runs_nothing_in_a_browser(browser, report, hostile_names):
    browser.get((report / "report.html").as_uri())
    text = browser.execute_script("return document.body.innerText")
    assert browser.title == "green: network design" and all(name in text for name in hostile_names[:3])
    assert browser.execute_script("return [...document.images].map(image => image.naturalWidth)") == [1350]


@pytest.mark.slow
def test_a_new_result_leaves_nothing_of_the_old_and_all_of_the_users(command, hostile, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "notes.csv").write_text("mine")
    assert command("pareto", "green", hostile.network.save(tmp_path / "in.xlsx"), "--points", 2, "--out", out)[0] == 0
    assert {"map.html", "map.geojson", "points/1/marginal_values.csv"} <= contents(out).keys()
    assert (out / "report.html").read_text(encoding="utf-8").count("<summary>Point") == len(clsc.load_result(out)) == 2
    assert command("solve", "green", EXAMPLE, "--out", out)[0] == 0
    listed = json.loads((out / "result.json").read_text())["files"]
    assert contents(out).keys() == {*listed, "result.json", "notes.csv"} and not (out / "points").exists()


def test_a_failure_while_writing_leaves_the_earlier_result_whole(report, best, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    before = contents(report)
    monkeypatch.setattr(workbook, "write", full)
    with pytest.raises(OSError):
        clsc.write_report(best, report)
    assert contents(report) == before


@pytest.mark.parametrize(
    "case", ["input", "file", "under a file", "report.html", "flows.csv", "results.xlsx", "design"]
)
def test_a_bad_folder_is_refused_before_the_solve(command, green, best, tmp_path, monkeypatch, case):
    source, out, flags = green.save(tmp_path / "in"), tmp_path / "out", []
    if case == "input":
        out = source
    elif case.endswith("file"):
        out.write_text("mine")
        out = out / "deeper" if case == "under a file" else out
    elif case == "design":
        best.save(out)
        flags = ["--design", out]
    elif case == "results.xlsx":
        source = green.save(out / case)
    else:
        out.mkdir()
        (out / case).write_text("mine")
    before = contents(tmp_path)
    monkeypatch.setattr(api, "solve", lambda *_, **__: pytest.fail("it began to solve"))
    status, _, error = command("solve", "green", source, "--out", out, *flags)
    assert status == 2 and "Choose another" in error and contents(tmp_path) == before


@pytest.mark.slow
def test_a_search_writes_the_report_too(command, tmp_path):
    path = clsc.generate("reverse").save(tmp_path / "in")
    assert command("search", "reverse", path, "--evaluations", 200, "--points", 2, "--out", tmp_path)[0] == 0
    assert {"report.html", "results.xlsx", "front.csv", "points/0/marginal_values.csv"} <= contents(tmp_path).keys()
