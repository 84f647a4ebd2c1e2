import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from clsc_lib.errors import InputError
from clsc_lib.runner import report
from clsc_lib.study import Study, beside, settings
from clsc_lib.sweeps import keys


@pytest.fixture
def study():
    return Study("green", out_dir="out", workers=1)


@pytest.mark.parametrize(
    ("kind", "arguments", "options", "verdict"),
    [
        ("exact", (190, 190.0), {}, "reproduced"),
        ("exact", (190, 191), {}, "differs"),
        ("exact", (1.23, 1.2349), {"decimals": 2}, "reproduced"),
        ("exact", (1.23, 1.2351), {"decimals": 2}, "differs"),
        ("exact", ([1, 2], [1.05, 2.2]), {"tolerance": 0.1}, "differs"),
        ("exact", (1.0, np.nan), {"tolerance": 0.1}, "differs"),
        ("exact", (1.0, None), {}, "differs"),
        ("exact", ("A3", "A3"), {}, "reproduced"),
        ("within", (3, range(101)), {}, "consistent"),
        ("within", (2, range(101)), {}, "differs"),
        ("within", (100, range(101), 1), {}, "consistent"),
        ("trend", ("rises", "rises", np.True_), {}, "consistent"),
        ("trend", ("rises", "rises", True), {"all_inputs_published": True}, "reproduced"),
        ("trend", ("rises", "falls", False), {"all_inputs_published": True}, "differs"),
        ("unchecked", (5, 7, "Distances are withheld."), {}, "not checkable"),
    ],
)
def test_verdicts_follow_from_the_numbers(study, kind, arguments, options, verdict):
    getattr(study, kind)("Table 1", "A claim", *arguments, **options)
    study.finish()
    claims = pd.read_csv("out/claims.csv")
    released = ["model", "exhibit", "claim", "published", "ours", "verdict", "note"]
    assert list(claims) == [*released, "source", "basis", "test", "control"]
    assert claims[["model", "exhibit", "verdict"]].to_numpy().tolist() == [["green", "Table 1", verdict]]


@pytest.mark.parametrize(
    ("kind", "arguments"),
    [("exact", ([], [])), ("exact", ([1, 2], [1])), ("within", (1, [1, np.nan])), ("trend", ("a", "b", "consistent"))],
)
def test_a_claim_that_tests_nothing_is_refused(study, kind, arguments):
    with pytest.raises(InputError):
        getattr(study, kind)("Table 1", "A claim", *arguments)


def test_a_long_list_names_what_differs(study):
    published = pd.Series(np.arange(8.0), index=[f"P{n}" for n in range(8)])
    study.exact("Table 8", "Gaps", published, published.replace(5, 5.5), decimals=1)
    assert study.claims["ours"][0] == "7 agree (P5: 5.5 for 5.0)"


def test_a_misspelt_profile_is_refused():
    with pytest.raises(InputError, match="Did you mean 'paper'"):
        Study("green", profile="papre")


def test_seeds_extend_and_differ_between_studies():
    one, two = Study("a", seed=1), Study("a", seed=2)
    assert one.seeds(3) == one.seeds(1500)[:3]
    assert len({*one.seeds(1500), *two.seeds(1500)}) == 3000


def test_exhibits_do_not_change_the_key_of_a_function_that_reads_the_study(study):
    before = keys.fingerprint(study)
    study.table("Table 4", study.published("table4"), "As printed.")
    assert keys.fingerprint(study) == before != keys.fingerprint(Study("green", solver="highs"))


def test_the_manifest_says_how_the_run_was_made_and_names_no_folder(study, tmp_path):
    study.sweep(lambda seed: {"twice": 2 * seed}, {"seed": [1, 2, 3, 7]})
    study.finish()
    text = Path("out/green/manifest.json").read_text()
    manifest = json.loads(text)
    assert manifest["sweeps"] == [{"function": "<lambda>", "runs": 4, "reused": 0, "seeds": "1-3, 7"}]
    assert manifest["parameters"] == {"profile": "quick", "seed": 1, "solver": "auto"}
    assert manifest["engines"]["highspy"] and manifest["versions"]["numpy"] == np.__version__
    assert manifest["hardware"]["cores"] >= 1 and manifest["seconds"] >= 0
    assert str(tmp_path) not in text


def test_an_imported_constant_is_no_parameter(monkeypatch):
    cells = ["N = 3", "not Python (", "from math import pi, tau as TURN"]
    shell = SimpleNamespace(user_ns={"In": cells, "N": 3, "pi": 3.14, "TURN": 6.28}, user_ns_hidden={"In": cells})
    monkeypatch.setattr(settings, "get_ipython", lambda: shell)
    assert settings.notebook_parameters() == {"N": 3}


def test_a_new_run_replaces_its_own_exhibits_and_nothing_else(study):
    frame = pd.DataFrame({"a": [1]})
    for caption in ("One.", "Two.", "One."):
        study.table("Table 1", frame, caption)
    study.finish()
    assert {path.name for path in Path("out/green").glob("table*")} == {"table-1.csv", "table-1-part-2.csv"}
    Path("out/green/notes.txt").write_text("mine")
    Study("green", out_dir="out").table("Table 2", frame, "Three.")
    assert {path.name for path in Path("out/green").iterdir()} == {"table-2.csv", "manifest.json", "notes.txt"}
    report.write(Path("out"))
    assert "(**unfinished**)" in Path("out/README.md").read_text()
    assert "did not reach" in Path("out/green/README.md").read_text()


def test_the_report_has_every_exhibit_and_keeps_text_as_text(study):
    name = "<b>A|B</b> $5 *&* 100%_"
    frame = pd.DataFrame(
        {"site": [name, "=1+1"], "label": ["1.10", "007"], "gap": [0.1234, None], "cost": [21889434.4, -1e-12]}
    )
    study.table("Beyond: carbon price", frame[["cost"]], "1. Prices.")
    study.table("Table 4", frame, "Ours beside theirs.", formats={"gap": "{:.1%}"})
    study.figure("Fig. 2", Figure().subplots(), "A map.")
    study.exact("Model size", "Variables", 190, 191)
    study.departure("F = 5e6", "F = 5e5", "never below 29.1e6")
    study.finish()
    report.write(Path("out"), latex=True)

    page = Path("out/green/README.md").read_text()
    headings = [line.lstrip("# ") for line in page.splitlines() if line.startswith("##")]
    ours = ["Table 4", "Fig. 2", "Model size", "Departures from the printed text", "Beyond the paper", "Carbon price"]
    assert headings == ["Verdicts", *ours]
    assert "| [green](green/README.md) | quick | 0 | 0 | 1 | 0 | 0 |" in Path("out/README.md").read_text()
    assert "| 1.10 | 12.3% | 21,889,434 |\n| =1+1 | 007 |  | 0 |" in page
    assert "![Fig. 2](fig-2.png)" in page and Path("out/green/fig-2.png").read_bytes().startswith(b"\x89PNG")
    html = Path("out/green/index.html").read_text()
    assert "<td>&lt;b&gt;A|B&lt;/b&gt; $5 *&amp;* 100%_</td>" in html and "<ol>" not in html
    assert r"\$5 {*}\&{*} 100\%\_ & 1.10 & 12.3\% & 21,889,434 \\" in Path("out/latex/green/table-4.tex").read_text()
    assert "\n'=1+1," in Path("out/green/table-4.csv").read_text()


def test_the_report_opens_with_the_weightiest_findings_and_counts_arithmetic_apart(study):
    study.finding("A detail.", importance=3)
    study.finding("Second <b>rank</b>.")
    study.exact("Table 4", "The sum", 3, 4, basis="arithmetic")
    study.comment("Table 4", "1. It adds up.")
    study.finish()
    other = Study("robust", out_dir="out")
    other.finding("The headline.", importance=1)
    other.finish()
    report.write(Path("out"))

    front = Path("out/README.md").read_text()
    assert front.index("The headline.") < front.index("Second") < front.index("Scorecard")
    assert "A detail." not in front
    assert "| [green](green/README.md) | quick | 0 | 0 | 0 | 0 | 0 |" in front
    assert "| Notebook | Differs |\n| --- | --: |\n| [green](green/README.md) | 1 |" in front
    page = Path("out/green/index.html").read_text()
    assert page.index("Second &lt;b&gt;") < page.index("A detail.") < page.index("<p>1. It adds up.</p>")
    assert 'href="green/index.html"' in Path("out/index.html").read_text()


def test_a_comment_stands_after_the_part_that_it_was_made_on(study):
    for name in ("first", "second"):
        study.table("Table 4", pd.Series([1], name="cost"), f"The {name} part.")
        study.table("Table 5", pd.Series([1], name="cost"), f"Another {name} table.")
        study.comment("Table 4", f"On the {name} part.")
    study.finish()
    report.write(Path("out"))
    page = Path("out/green/README.md").read_text()
    order = ["The first part", "On the first part", "The second part", "On the second part", "## Table 5"]
    assert sorted(order, key=page.index) == order
    assert page.count("On the") == 2


def test_a_report_of_the_release_opens_whole(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored" / "report-1", "out")
    before = pd.read_csv("out/mine/claims.csv")
    report.write(Path("out"))
    pd.testing.assert_frame_equal(pd.read_csv("out/claims.csv")[list(before)], before)
    page = Path("out/mine/README.md").read_text()
    assert "**First cost: reproduced**" in page and "| 12.5% |" in page


def test_the_report_spares_a_page_of_the_users_own_in_a_notebooks_folder(study):
    study.finish()
    Path("out/green/README.md").write_text("My notes.")
    with pytest.raises(InputError, match="not a report"):
        report.check_folder(Path("out"))


def test_ours_stands_beside_theirs_and_further_columns_go_to_the_file(study, capsys):
    theirs = pd.DataFrame({"cost": [1.0, 2.0]}, index=pd.Index(["P2", "P10"], name="size"))
    ours = pd.DataFrame({"cost": [-0.004], "runs": [7]}, index=pd.Index(["P10"], name="size"))
    study.table("Table 8", beside(ours, theirs), "Costs.", formats="{:.2f}", show=["cost (paper)", "cost (ours)"])
    assert capsys.readouterr().out.split()[-5:] == ["P2", "1.00", "P10", "2.00", "0.00"]
    assert list(pd.read_csv("out/green/table-8.csv")) == ["size", "cost (paper)", "cost (ours)", "runs (ours)"]


def test_volatile_hides_only_the_cells_that_it_names(study, capsys):
    frame = pd.DataFrame({"size": [1, 3], "profit": [10, 30]})
    study.table("Table 2", frame, "Profits.", volatile=["profit"], steady_rows=frame["size"] < 3)
    assert capsys.readouterr().out.split()[-4:] == ["1", "10", "3", "*"]


@pytest.mark.sampled(2)
@pytest.mark.parametrize("kind", ["plot", "scatter", "bar", "fill_between", "vlines", "pcolormesh", "imshow"])
def test_a_figures_text_changes_with_its_data_but_not_with_its_last_digits(study, capsys, kind):
    def shown(heights, **options):
        ax = Figure().subplots()
        arguments = {"vlines": ([1, 2, 3], 0, heights), "pcolormesh": ([heights],), "imshow": ([heights],)}
        getattr(ax, kind)(*arguments.get(kind, ([1, 2, 3], heights)))
        study.figure("Fig. 1", ax, "Costs.", **options)
        return capsys.readouterr().out

    assert shown([0, 50, 100]) == shown([-1e-11, 50 + 1e-9, 100 - 1e-9])
    assert len({shown([0, 50, 100]), shown([0, 51, 100]), shown([0, 100, 200])}) == 3
    assert shown([0, 50, 100], volatile=True) == shown([0, 51, 100], volatile=True)


def test_a_column_of_whole_numbers_has_commas_throughout_or_not_at_all(study, capsys):
    study.table("Table 1", pd.DataFrame({"year": [2024, 2025], "rows": [9180, 12240]}), "Sizes.")
    assert capsys.readouterr().out.split()[-4:] == ["2024", "9,180", "2025", "12,240"]


def narrowed(width, limit, scale=1):
    return {"gap": scale * width / limit}


def is_wide(table):
    return table["gap"] > 1


def test_only_the_open_runs_get_more_time_and_keep_their_places(study):
    grid = {"width": [30, 1, 500, 2], "limit": [10]}
    table = study.sweep_longer(narrowed, grid, is_open=is_wide, factor=5, scale=2)
    assert table.to_numpy().tolist() == [[30, 50, 1.2], [1, 10, 0.2], [500, 50, 20], [2, 10, 0.4]]


@pytest.mark.parametrize(("width", "factor"), [(1, 5), (30, 1)])
def test_no_run_is_made_again_if_none_is_open_or_there_is_no_more_time(study, width, factor):
    table = study.sweep_longer(narrowed, {"width": [width], "limit": [10]}, is_open=is_wide, factor=factor)
    study.finish()
    assert table["limit"].tolist() == [10]
    assert len(json.loads(Path("out/green/manifest.json").read_text())["sweeps"]) == 1


def test_a_longer_sweep_needs_limits_and_a_row_for_each_run(study):
    with pytest.raises(InputError, match="as `limit`"):
        study.sweep_longer(narrowed, {"width": [1]}, is_open=is_wide, factor=5, limit=10)
    with pytest.raises(InputError, match="but 1 gave 2"):
        study.sweep_longer(lambda limit: [{"gap": 1}, {"gap": 2}], {"limit": [10]}, is_open=is_wide, factor=5)
