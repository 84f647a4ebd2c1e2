"""`clsc check`, `template`, `generate` and `reference`."""

import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.cli import main
from clsc_lib.models import BUILT_IN, PAPERS, lookup


def run(*words):
    return main([str(word) for word in words])


@pytest.mark.sampled(1)
@pytest.mark.filterwarnings("error::clsc_lib.network.InputWarning")
@pytest.mark.parametrize("model", PAPERS)
def test_a_template_explains_itself_and_solves(tmp_path, model):
    assert run("template", model, tmp_path / "t.xlsx") == run("template", model, tmp_path / "t") == 0
    network = clsc.load(model, tmp_path / "t.xlsx")
    assert network.digest() == clsc.load(model, tmp_path / "t").digest()
    sheets = pd.read_excel(tmp_path / "t.xlsx", sheet_name=None, engine="openpyxl")
    guide = sheets.pop("guide").dropna(subset="meaning")
    columns = {(name, column) for name, sheet in sheets.items() if name != "settings" for column in sheet}
    assert columns <= set(zip(guide.table, guide.column, strict=True))
    for table in lookup(model).schema.tables:
        pd.testing.assert_frame_equal(network.expanded(table.name), lookup(model).template().expanded(table.name))
    assert clsc.solve(network, gap=0.5, break_ties=False).has_plan


@pytest.mark.sampled(2)
@pytest.mark.parametrize("model", BUILT_IN)
def test_a_template_has_round_figures_real_places_and_units(tmp_path, model):
    assert run("template", model, tmp_path / "t.xlsx") == 0
    network = clsc.load(model, tmp_path / "t.xlsx")
    assert list(network.coordinates) == ["latitude", "longitude"]
    assert network.units.of("money/distance") in ("EUR/km", "GBP/km")
    for name, frame in network.tables.items():
        figures = frame.select_dtypes("number").stack().dropna()
        assert name == "locations" or all(float(f"{figure:.3g}") == figure for figure in figures)

    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert all(cell.comment for sheet in book.worksheets[1:] for cell in sheet[1])
    notes = {cell.value: cell.comment.text for cell in book["demand"][1]}
    assert f"Unit: units (here {network.units.of('units')})" in notes["demand"]
    assert "currency" in {cell.value for cell in book["guide"]["B"]}

    result = clsc.solve(network, solver="highs")
    assert (result.status, result.warnings) == ("optimal", ())
    assert any(len(sites) < len(network.sets[role]) for role, sites in result.open.items()), "there is no choice"


def test_check_gives_the_lengths_of_the_lanes(tmp_path, capsys):
    folder = Path(__file__).parent / "meanings/inf-capacity"
    assert run("check", "green", folder, "--set", "distance_unit=miles") == 0
    lines = capsys.readouterr().out.splitlines()
    assert "  delivery: 2 lanes; shortest 3 miles, typical 4 miles, longest 5 miles" in lines
    assert lines[-1] == "No errors. This green network is ready to solve."

    run("template", "general", tmp_path)
    (tmp_path / "demand.csv").write_text("site,demand\nLondon,1\n")
    capsys.readouterr()
    assert run("check", "general", tmp_path, "--json") == 0
    (delivery,) = json.loads(capsys.readouterr().out)["lane_lengths"]
    lengths = {"shortest": 46, "typical": 171, "longest": 272}  # from Luton, Bristol and Leeds
    assert delivery == pytest.approx({"leg": "delivery", "lanes": 3, "unit": "km", **lengths}, abs=1)
    assert run("check", "general", tmp_path) == 0
    assert "In locations, but in no role: Derby, Exeter, Manchester, Newcastle." in capsys.readouterr().out


def test_check_lists_everything(tmp_path, capsys):
    run("template", "green", tmp_path)
    assert run("check", "green", tmp_path) == 0
    assert "No errors" in capsys.readouterr().out
    (tmp_path / "transport.csv").write_text("rate,Notes\n-1,\n")
    (tmp_path / "settings.csv").write_text("name,value\ntruck_laod,1\n")
    assert run("check", "green", tmp_path) == 2
    text = capsys.readouterr().err
    assert "2 problems" in text and "Did you mean 'truck_load'" in text and text.count("Notes") == 1
    assert run("check", "green", tmp_path, "--json") == 2
    answer = json.loads(capsys.readouterr().out)
    negative = {"where": "transport.csv", "row": 2, "column": "rate", "value": "-1", "cause": "cannot be negative"}
    assert (answer["status"], answer["problems"][1], len(answer["warnings"])) == ("error", negative, 1)


def test_a_template_can_be_written_again(tmp_path):
    assert run("template", "green", tmp_path) == run("template", "green", tmp_path) == 0
    (tmp_path / "guide.csv").write_text("my notes")
    assert run("template", "green", tmp_path) == 2
    assert (tmp_path / "guide.csv").read_text() == "my notes"
    assert run("template", "green", tmp_path, "--force") == 0
    assert "fixed_cost" in (tmp_path / "guide.csv").read_text("utf-8")


def test_generate_is_seeded_and_replaces_nothing_unasked(tmp_path, capsys):
    for out in (tmp_path / "folder", tmp_path / "book.xlsx"):
        command = ("generate", "green", "--size", 1, "--out", out, "--seed")
        assert run(*command, 3) == run(*command, 3) == 0
        assert run(*command, 4) == run("template", "green", out) == 2
        assert "--force" in capsys.readouterr().err
        assert clsc.load("green", out).digest() == clsc.generate("green", seed=3).digest()
        assert run(*command, 4, "--force") == 0
        assert clsc.load("green", out).digest() == clsc.generate("green", seed=4).digest()


@pytest.mark.parametrize("flags", [("--option", "nonsense=1"), ("--option", "seed=1"), ("--size", 999), ("--seed", -1)])
def test_generate_refuses_bad_arguments(tmp_path, flags):
    assert run("generate", "green", "--out", tmp_path / "out", *flags) == 2
    assert not list(tmp_path.iterdir())


def test_the_reference_is_current(capsys):
    assert run("reference") == 0
    page = Path(__file__).parents[2] / "docs" / "tables.md"
    assert page.read_text("utf-8") == capsys.readouterr().out, "run: clsc reference > docs/tables.md"
