"""The README and the manual: their examples run, and their links lead somewhere."""

import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib import models
from clsc_lib.cli import main
from clsc_lib.resources import COMMITTED_CLAIMS
from clsc_lib.study.verdicts import VERDICTS

ROOT = Path(__file__).resolve().parents[1]
PAGES = ["README.md", *sorted(path.relative_to(ROOT).as_posix() for path in (ROOT / "docs").rglob("*.md"))]
GENERAL = "docs/models/general.md"  # its examples have a test of their own


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), flags=re.MULTILINE | re.DOTALL)


def run_examples(page):
    scope = {"__name__": "example"}
    for block in blocks(page, "python"):
        exec(compile(block, page, "exec"), scope)
    return scope


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CLSC_WORKERS", "1")
    monkeypatch.delenv("CLSC_STORE", raising=False)
    monkeypatch.setattr(models, "_registered", {})
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.mark.sampled(5)
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python") and page != GENERAL])
def test_the_python_examples_run(page):
    if page == "README.md":
        assert main(["template", "general", "mine.xlsx"]) == 0
    assert len(run_examples(page)) > 2


@pytest.mark.slow
def test_the_recipes_for_general_do_what_they_say():
    found = run_examples(GENERAL)
    best = found["best"]

    def deliveries(result):
        return result.flows.query("leg == 'delivery'")

    def longest_delivery(result):
        latitude, longitude = np.radians(result.network["locations"].set_index("site")).T.to_numpy()
        place = pd.Index(result.network["locations"]["site"])
        a, b = (place.get_indexer(deliveries(result)[end]) for end in ("from", "to"))
        along = np.cos(latitude[a]) * np.cos(latitude[b]) * np.cos(longitude[a] - longitude[b])
        angle = np.arccos(np.minimum(np.sin(latitude[a]) * np.sin(latitude[b]) + along, 1))
        return 6371 * angle.max() * result.network.settings["road_factor"]

    assert len(found["four_sites"].open["warehouses"]) <= 4 < len(best.open["warehouses"])
    assert deliveries(found["one_source"])["to"].is_unique and not deliveries(best)["to"].is_unique
    assert longest_delivery(found["nearby"]) <= 200 < longest_delivery(best)

    sold = best["service"]["received"].sum()
    terms = found["deposit"].breakdown.query("objective == 'cost'").set_index("term")["value"]
    assert terms["returns collected"] == pytest.approx(25 * 0.7 * sold)
    assert terms["revenue: washer"] == pytest.approx(-20 * sold)

    resold = found["second_hand"].flows.query("leg == 'resale'")
    assert set(resold["to"]) == {"Berlin", "Dortmund"}
    assert resold.groupby("to")["quantity"].sum().max() <= 8000 + 1e-6
    assert found["second_hand"].objectives["cost"] < best.objectives["cost"]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("page", ["docs/command-line.md", "docs/inputs.md", "docs/your-network.md", GENERAL])
def test_the_commands_run(page):
    commands = [shlex.split(line, comments=True) for line in blocks(page, "sh")[0].splitlines()]
    assert [main(command[1:]) for command in commands] == [0] * len(commands)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
        return {re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings}

    broken = []
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", re.sub(r"(?s)```.*?```", "", text(page))):
        path = (ROOT / page).parent / file if file else ROOT / page
        if not path.exists() or (anchor and anchor not in anchors(path)):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def test_the_scorecard_counts_the_claims_of_the_report():
    claims = pd.read_csv(COMMITTED_CLAIMS)
    rows = ("`" + claims["model"] + "`").mask(claims["basis"] == "arithmetic", "Arithmetic on the papers' own numbers")
    counts = pd.crosstab(rows, claims["verdict"]).reindex(columns=VERDICTS, fill_value=0)
    table = re.search(r"^\| Claims \|.*?\|\n\n", text("README.md"), re.MULTILINE | re.DOTALL)[0]
    header, _, *lines = table.splitlines()
    assert header.lower() == f"| claims | {' | '.join(VERDICTS)} |"
    assert set(lines) - {""} == {f"| {' | '.join(map(str, row))} |" for row in counts.itertuples()}


def test_a_sixth_model_gets_loading_solving_fronts_and_templates_for_nothing(capsys):
    run_examples("docs/new-model.md")
    assert main(["template", "batteries", "mine.xlsx"]) == main(["check", "batteries", "mine.xlsx"]) == 0
    network = clsc.load("batteries", "mine.xlsx")
    result = clsc.solve(network, solver="highs")
    assert (result.objectives, result.open) == ({"cost": 120, "haulage": 200}, {"depots": ["North"]})
    assert clsc.pareto(network).table[["cost", "haulage"]].to_numpy().tolist() == [[120, 200], [220, 0]]
    assert main(["pareto", "batteries", "mine.xlsx", "--out", "front"]) == 0
    assert len(clsc.load_result("front")) == 2
    assert clsc.solve(network.scale("depots", "capacity", 0.25))["shortfalls"]["table"].str.contains("depots").any()


def test_an_installed_package_can_offer_a_model(tmp_path, monkeypatch):
    source = "\n".join(blocks("docs/new-model.md", "python")).partition("clsc.register")[0]
    (tmp_path / "my_package.py").write_text(source, encoding="utf-8")
    (record := tmp_path / "my_package-1.dist-info").mkdir()
    (record / "METADATA").write_text("Name: my_package\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[clsc.models]\nbatteries = my_package:MODEL\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert main(["template", "batteries", "mine"]) == main(["solve", "batteries", "mine"]) == 0
