"""The rules that make a verdict fair."""

import operator
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from clsc_lib.errors import InputError
from clsc_lib.study import Bounds, Lead, Study, fairness

NEVER = {"the opposite": [False] * 30}
BEHIND = {"random search": -np.arange(1.0, 11)}


@pytest.fixture
def study():
    return Study("green", out_dir="out", workers=1)


def row(study):
    return study.claims.iloc[-1]


@pytest.mark.parametrize(
    ("held", "failed", "unproven", "verdict", "reason"),
    [
        (10, 0, 0, "consistent", ""),
        (27, 3, 0, "consistent", ""),
        (0, 10, 0, "differs", ""),
        (1, 29, 0, "differs", ""),
        (15, 15, 0, "inconclusive", "depends on the data"),
        (24, 6, 0, "inconclusive", "near the mark"),
        (3, 27, 0, "inconclusive", "near the mark"),
        (9, 0, 0, "inconclusive", "at least 10"),
        (20, 0, 10, "inconclusive", "Unproven"),
        (0, 20, 10, "inconclusive", "Unproven"),
        (0, 0, 10, "inconclusive", "Unproven"),
        (28, 0, 2, "consistent", ""),
    ],
)
def test_a_share_of_draws_decides_only_when_it_is_clear(study, held, failed, unproven, verdict, reason):
    study.share("Fig. 3", "Cost rises", "yes", [True] * held + [False] * failed + [None] * unproven, control=NEVER)
    assert study.verdict() == verdict
    assert reason in row(study)["note"]
    assert f"{held} of {held + failed + unproven} draws" in row(study)["ours"]


def test_a_mixed_share_names_the_input_that_it_turns_on(study):
    inputs = pd.DataFrame({"price": np.arange(40.0), "unit": ["kg", "tonne"] * 20, "fixed": 1})
    study.share("Fig. 3", "Dear", "yes", inputs["price"] > 19, control=NEVER, inputs=inputs)
    assert "on price: it holds in 0 of 20 draws at 19.5 or less, and in 20 of 20" in row(study)["note"]
    study.share("Fig. 3", "Light", "yes", inputs["unit"] == "kg", control=NEVER, inputs=inputs)
    assert "on unit" in row(study)["note"]
    study.share("Fig. 3", "Neither", "yes", inputs["price"] % 4 < 2, control=NEVER, inputs=inputs)
    assert "no one input" in row(study)["note"]


def test_the_values_that_a_share_turns_on_are_listed_by_size_and_only_if_decided(study):
    inputs = pd.DataFrame({"unit": [10, 1000.0, 2] * 20})
    holds = pd.Series(inputs["unit"] == 10, dtype="boolean")
    study.share("Fig. 3", "All", "yes", holds, control=NEVER, inputs=inputs)
    assert re.findall(r"draws at ([\d,]*\d)", row(study)["note"]) == ["2", "10", "1,000"]
    study.share("Fig. 3", "Some", "yes", holds.mask(inputs["unit"] == 2), control=NEVER, inputs=inputs)
    assert re.findall(r"draws at ([\d,]*\d)", row(study)["note"]) == ["10", "1,000"]


@pytest.mark.parametrize(
    ("leads", "verdict", "reason"),
    [
        (np.arange(1.0, 7), "consistent", ""),
        (np.arange(1.0, 6), "inconclusive", "too few"),
        (-np.arange(1.0, 11), "differs", ""),
        ([-9, -8, -7, -6, -5, -4, -3, -3, 1, 1], "inconclusive", "not in nearly all"),
        ([1, -1] * 5, "inconclusive", "a tie"),
        ([0] * 10, "inconclusive", "a tie"),
        ({"GA": [1] * 10, "SA": [1, -1] * 5}, "inconclusive", "over SA"),
        ({"GA": [0] * 10, "{SA}": [1, -1] * 5}, "inconclusive", "The lead over GA, {SA} is within noise"),
        (pd.DataFrame({"GA": [-1] * 10, "SA": [1] * 10}), "differs", ""),
        (Bounds.between([-1] * 10, [2] * 10), "inconclusive", "Unproven"),
        (Bounds.between([1] * 10, [np.inf] * 10), "consistent", ""),
    ],
)
def test_algorithms_are_compared_in_pairs(study, leads, verdict, reason):
    study.paired("Table 8", "HWISA is best", "yes", leads, control=BEHIND)
    assert study.verdict() == verdict
    assert reason in row(study)["note"]


def test_a_lead_has_its_interval_without_a_verdict():
    lead = Lead.of([0.04] * 6, "{:.0%}")
    assert (lead.text, lead.is_clear) == ("ahead in 6 of 6, a lead of 4% (interval 4%)", True)
    assert not Lead.of([0.04] * 5).is_clear


@pytest.mark.parametrize("count", [6, 7, 8, 10, 16, 24, 40])
def test_a_lead_passes_only_if_the_exact_signed_rank_test_agrees(count):
    random = np.random.default_rng(count)
    samples = random.normal(2.5 / np.sqrt(count), 1, (100, count))
    passed = np.array([Lead.of(leads).is_clear for leads in samples])
    chance = stats.wilcoxon(samples, alternative="greater", method="exact", axis=1).pvalue
    assert passed.any() and chance[passed].max() <= 0.025
    assert passed[chance < 0.016].all()


@pytest.mark.parametrize(
    ("kind", "arguments", "control", "verdict"),
    [
        ("within", (60, range(101)), 120, "consistent"),
        ("within", (30, range(101)), 60, "inconclusive"),
        ("within", (60, range(101)), range(200, 300), "consistent"),
        ("within", (60, range(101)), range(120), "inconclusive"),
        ("within", (160, range(101)), 50, "differs"),
        ("exact", (190, 190), 180, "reproduced"),
        ("exact", (190, 190), 190, "inconclusive"),
        ("trend", ("up", "up", True), True, "inconclusive"),
        ("trend", ("up", "up", True), pd.NA, "inconclusive"),
        ("share", ("yes", [True] * 30), [True] * 24 + [False] * 6, "inconclusive"),
        ("share", ("yes", [True] * 30), [None] * 30, "inconclusive"),
        ("share", ("yes", [True] * 30), [True, False] * 15, "consistent"),
        ("paired", ("yes", [1] * 10), [1] * 10, "inconclusive"),
        ("paired", ("yes", [1] * 10), [1] * 3, "inconclusive"),
        ("paired", ("yes", [1] * 10), [1, -1] * 5, "consistent"),
    ],
)
def test_a_test_must_reject_its_control(study, kind, arguments, control, verdict):
    getattr(study, kind)("Table 1", "A claim", *arguments, control={"the wrong one": control})
    assert study.verdict() == verdict
    assert row(study)["control"].startswith("Rejects the wrong one") == (verdict in ("consistent", "reproduced"))


@pytest.mark.parametrize("leads", [[1] * 10, [-1] * 10])
def test_a_cut_budget_decides_nothing_and_cites_the_committed_report(study, monkeypatch, tmp_path, leads):
    committed = tmp_path / "claims.csv"
    committed.write_text(
        "model,claim,verdict,basis\nrobust,Best,differs,x\ngreen,Best,consistent,x\ngreen,Best,differs,\n"
    )
    monkeypatch.setattr(fairness, "COMMITTED_CLAIMS", committed)
    study.paired("Table 8", "Best", "yes", leads, control=BEHIND, budget={"iterations": (10, 210), "runs": (10, 10)})
    assert study.outcome("Best") == "is left open"
    assert row(study)["note"].startswith("The budget is cut: iterations 10 of 210. At this budget")
    assert row(study)["note"].endswith("verdict is: consistent.")
    study.paired("Table 8", "Best", "yes", leads, control=BEHIND, budget={"iterations": (210, 210)})
    assert study.verdict() == ("consistent" if leads[0] > 0 else "differs")


@pytest.mark.parametrize("holds", [True, False])
def test_one_assumed_data_set_decides_nothing(study, holds):
    study.trend("Fig. 2", "Tehran opens", "yes", holds, holds, basis="assumed data")
    assert study.verdict() == "inconclusive"


def test_a_control_shows_its_evidence_and_says_if_there_is_too_little(study):
    always = [True] * 30
    half = [True, False] * 15
    study.share("Fig. 3", "Rises", "yes", always, control={"a fall": half, "any": always, "none": [False] * 4})
    assert row(study)["control"] == (
        "Rejects a fall: holds in 15 of 30 draws (50%). "
        "Does not reject any: holds in 30 of 30 draws (100%). "
        "Has too little evidence to reject none: holds in 0 of 4 draws (0%)."
    )
    study.share("Fig. 3", "Rises", "yes", half, control={"a fall": half})
    assert row(study)["control"] == ""


def test_a_failure_that_may_be_our_own_is_not_held_against_the_paper(study):
    study.paired("Table 8", "Best", "yes", [-1] * 10, control=BEHIND, rests_on="our encoding")
    assert study.verdict() == "inconclusive" and "our encoding" in row(study)["note"]
    study.paired("Table 8", "Best", "yes", [1] * 10, control=BEHIND, rests_on="our encoding")
    assert (study.verdict(), row(study)["note"]) == ("consistent", "It rests on our encoding.")


@pytest.mark.parametrize(
    ("low", "high", "verdict"), [(9.96, 10.04, "reproduced"), (9, 11, "inconclusive"), (10.1, 12, "differs")]
)
def test_an_unproven_value_decides_only_if_all_of_its_interval_agrees(study, low, high, verdict):
    study.exact("Table 2", "Profit", 10, Bounds.between(high, low), decimals=1)
    assert study.verdict() == verdict


@pytest.mark.parametrize(("published", "verdict"), [(50, "consistent"), (5, "inconclusive"), (120, "differs")])
def test_unproven_draws_decide_only_if_all_of_their_intervals_agree(study, published, verdict):
    study.within("Fig. 2", "Cost", published, Bounds.between(range(101), range(10, 111)))
    assert study.verdict() == verdict


def test_a_gain_over_an_unproven_baseline_is_an_interval():
    with_hybrids = Bounds.between([110, 110, 110], [110, 112, 112])
    without = Bounds.between([100, 75, None], [100, 140, 140])
    gain = with_hybrids / without - 1
    assert gain.text("{:.1%}").tolist() == ["10.0%", "-21.4% to 49.3%", "unknown"]
    assert gain.above(0).tolist() == [True, pd.NA, pd.NA]
    assert gain.below(0.05).tolist() == [False, pd.NA, pd.NA]
    assert (pd.Series([120, 120, 120]) - with_hybrids).text().tolist() == ["10", "8 to 10", "8 to 10"]


triples = st.lists(st.integers(-9, 9), min_size=3, max_size=3).map(sorted)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    triples,
    triples.filter(lambda triple: triple[1]),
    st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv]),
)
def test_bounds_hold_the_result_of_any_values_inside_them(one, other, operation):
    result = operation(Bounds.between(one[0], one[2]), Bounds.between(other[0], other[2]))
    assert result.low[0] <= operation(one[1], other[1]) <= result.high[0]


@pytest.mark.parametrize(
    ("kind", "arguments", "options"),
    [
        ("share", ("yes", [1, 0]), {"control": NEVER}),
        ("share", ("yes", []), {"control": NEVER}),
        ("share", ("yes", [True] * 10), {"control": {}}),
        ("paired", ("yes", [1, np.nan]), {"control": BEHIND}),
        ("paired", ("yes", [1] * 10), {"control": "random search"}),
        ("exact", (1, 1), {"basis": "assumed data"}),
        ("trend", ("a", "b", True), {"basis": "guess"}),
        ("trend", ("a", "b", True), {"budgit": {}}),
        ("trend", ("a", "b", True), {"budget": {"runs": 3}}),
    ],
)
def test_a_claim_that_is_not_well_made_is_refused(study, kind, arguments, options):
    with pytest.raises(InputError):
        getattr(study, kind)("Table 1", "A claim", *arguments, **options)
