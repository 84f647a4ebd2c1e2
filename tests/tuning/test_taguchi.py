from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

from clsc_lib.errors import InputError
from clsc_lib.tuning import taguchi

PUBLISHED = Path(__file__).parents[2] / "data" / "reverse" / "published"
FACTORS = {"B": [50, 100, 150], "A": list("vwxyz"), **{name: [1, 2, 3] for name in "CDEF"}}


def table9():
    table = pd.read_csv(PUBLISHED / "table9.csv", index_col="run")
    table.loc[3, list("ABCDEF")] = [1, 3, 3, 3, 3, 3]  # our copy lost a cell in each of these rows
    table.loc[11, list("ABCDEF")] = [4, 2, 3, 3, 3, 2]
    return table


def test_every_pair_of_levels_meets_equally_often():
    array = taguchi.l18({"six": range(6), **{name: range(3) for name in "abcdef"}})
    for one in array:
        for other in array.columns.drop(one):
            assert len(np.unique(pd.crosstab(array[one], array[other]))) == 1


def test_the_dummy_level_repeats_the_first_and_keeps_the_array_orthogonal():
    array = taguchi.l18(FACTORS)
    analysis = taguchi.Analysis(array, np.zeros(18))
    assert array["A"].value_counts().sort_index().tolist() == [6, 3, 3, 3, 3]
    assert (analysis.entangled, analysis.rank, analysis.degrees_of_freedom) == ([], 15, 15)
    assert taguchi.settings(array.loc[18], FACTORS) == {"B": 150, "A": "v", "C": 2, "D": 1, "E": 2, "F": 3}


def test_factors_that_do_not_fit_are_refused():
    with pytest.raises(InputError, match="one with 2 to 6"):
        taguchi.l18({"a": range(4), "b": range(4)})


def test_signal_to_noise():
    assert taguchi.signal_to_noise([[10, 10], [2, 14]]) == approx([-20, -20])
    assert taguchi.signal_to_noise([10, 10], "larger") == approx(20)


def test_known_effects_are_found_predicted_and_confirmed():
    array = taguchi.l18(FACTORS)
    noise = np.random.default_rng(1).normal(0, 0.01, 18)
    analysis = taguchi.Analysis(array, 3.0 * (array["A"] == 4) + array["B"] - 2 * array["F"] + noise)
    assert analysis.best[["A", "B", "F"]].tolist() == [4, 3, 1]
    mean = analysis.ratios.mean()
    assert analysis.predict()["predicted"] == approx(mean + (analysis.level_means.max(axis=1) - mean).sum())
    assert analysis.confirm(3 + 3 - 2)["confirmed"]
    assert not analysis.confirm(3.5)["confirmed"]


def test_the_papers_level_means_follow_from_its_ratios():
    table = table9()
    analysis = taguchi.Analysis(table[list("ABCDEF")], table["sn"])
    published = pd.read_csv(PUBLISHED / "table10.csv", index_col="factor").drop(columns="best")
    np.testing.assert_allclose(analysis.level_means, published, atol=0.011)
    assert analysis.rank == 13
    assert ("D", "E") in analysis.entangled


def test_an_array_with_twin_columns_cannot_predict_them_apart():
    array = pd.read_csv(PUBLISHED / "table7.csv").query("array == 'modified'")[list("ABCDEF")]
    analysis = taguchi.Analysis(array, table9()["sn"])
    assert analysis.rank == 11
    assert analysis.predict({"A": 1, "B": 1, "C": 1, "D": 1, "E": 2, "F": 1}).isna().all()
    assert analysis.predict(array.iloc[0]).notna().all()


def test_the_plot_shows_the_level_means_under_their_values():
    analysis = taguchi.Analysis(taguchi.l18(FACTORS), np.arange(18.0))
    ax = Figure().subplots()
    assert analysis.plot(ax, FACTORS) is ax
    assert [label.get_text() for label in ax.get_xticklabels()][:4] == ["50", "100", "150", "v"]
    assert list(ax.lines[0].get_ydata()) == approx([7.5, 8.5, 9.5])
