"""`clsc template general` and `clsc generate general`."""

import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.cli import main
from clsc_lib.models.general.instances import SIZES
from clsc_lib.models.general.starters import STARTERS

pytestmark = pytest.mark.filterwarnings("error::clsc_lib.network.InputWarning")


def run(*words):
    return main([str(word) for word in words])


@pytest.mark.sampled(1)
@pytest.mark.parametrize("starter", [None, *STARTERS])
def test_a_starter_explains_itself_and_solves(tmp_path, starter):
    flags = ["--starter", starter] if starter else []
    assert run("template", "general", tmp_path / "t.xlsx", *flags) == 0
    assert run("template", "general", tmp_path / "t", *flags) == 0
    network = clsc.load("general", tmp_path / "t.xlsx")
    assert network.digest() == clsc.load("general", tmp_path / "t").digest()

    sheets = pd.read_excel(tmp_path / "t.xlsx", sheet_name=None, engine="openpyxl")
    guide = sheets.pop("guide")
    assert set(guide["table"].dropna()) == set(sheets)
    columns = {(name, column) for name, sheet in sheets.items() if name != "settings" for column in sheet}
    assert columns <= set(zip(guide["table"], guide["column"], strict=True))
    assert all(sheet.notna().any().all() for sheet in sheets.values()), "a column is not used"

    result = clsc.solve(network, solver="highs")
    assert (result.status, list(result.warnings)) == ("optimal", [])
    assert any(len(sites) < len(network.sets[role]) for role, sites in result.open.items()), "there is no choice"


def test_the_template_is_four_tables_a_map_and_units_and_names_the_starters(tmp_path, capsys):
    assert run("template", "general", tmp_path) == 0
    tables = {"sites", "legs", "demand", "supply", "locations", "settings"}
    assert {file.stem for file in tmp_path.iterdir()} == {"guide", *tables}
    text = capsys.readouterr().out
    assert all(f"--starter {name}" in text for name in STARTERS)


def test_one_starter_replaces_another_only_by_force_and_then_wholly(tmp_path):
    assert run("template", "general", tmp_path, "--starter", "closed-loop") == 0
    assert run("template", "general", tmp_path, "--starter", "take-back") == 2
    assert run("template", "general", tmp_path, "--starter", "take-back", "--force") == 0
    assert clsc.load("general", tmp_path).digest() == STARTERS["take-back"]().digest()


@pytest.mark.parametrize(("model", "advice"), [("general", "Did you mean 'take-back'"), ("green", "one template")])
def test_an_unknown_starter_is_refused(tmp_path, capsys, model, advice):
    assert run("template", model, tmp_path / "t", "--starter", "takebak") == 2
    assert advice in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_same_seed_gives_the_same_network(tmp_path):
    assert run("generate", "general", "--seed", 3, "--option", "scenarios=2", "--out", tmp_path) == 0
    digest = clsc.load("general", tmp_path).digest()
    assert digest == clsc.generate("general", seed=3, scenarios=2).digest()
    assert digest != clsc.generate("general", seed=4, scenarios=2).digest()


@pytest.mark.sampled(1)
@pytest.mark.parametrize("seed", range(6))
def test_the_sites_that_exist_can_serve_a_drawn_network(seed):
    network = clsc.generate("general", size=1 + seed % 3, seed=seed, periods=1 + seed, scenarios=1 + seed % 2)
    sites = network["sites"]
    today = network.replace(sites=sites.assign(status=sites["status"].map({"existing": "open", "candidate": "shut"})))
    assert clsc.solve(today, solver="highs", break_ties=False).status == "optimal"


def test_the_largest_size_has_a_thousand_customers():
    assert len(clsc.generate("general", size=max(SIZES)).sets["customers"]) == 1000


@pytest.mark.parametrize("flags", [("--size", 7), ("--option", "periods=0"), ("--option", "scenarios=1.5")])
def test_generate_refuses_bad_arguments(tmp_path, flags):
    assert run("generate", "general", "--out", tmp_path / "out", *flags) == 2
    assert not list(tmp_path.iterdir())
