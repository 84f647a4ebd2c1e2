import math

import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

from clsc_lib.errors import InputError
from clsc_lib.tuning.anova import anova

RUNS = pd.DataFrame({"the method": list("bbbaaa"), "problem": [1, 2, 3] * 2, "gap (%)": [1, 2, 3, 4, 5, 6]})


def test_one_way():
    found = anova(RUNS, "gap (%)", "the method")
    assert found.table["sum_of_squares"].tolist() == approx([13.5, 4])
    assert (found.table.loc["the method", "F"], found.p_value) == approx((13.5, 0.0213), abs=1e-4)
    margin = 2.776 / 3**0.5  # t for 4 degrees of freedom; the pooled variance is 1
    assert found.intervals.loc["b"].tolist() == approx([3, 2, 2 - margin, 2 + margin], abs=1e-3)


def test_blocks_take_their_variance_out():
    found = anova(RUNS.assign(y=[1, 2, 3, 4, 6, 5]), "y", "the method", block="problem")
    assert found.table["sum_of_squares"].to_dict() == approx({"the method": 13.5, "problem": 3, "residual": 1})


def test_a_constant_response_has_no_p_value():
    assert math.isnan(anova(RUNS.assign(y=0.0), "y", "the method").p_value)


def test_single_runs_are_refused():
    with pytest.raises(InputError, match="repeated runs"):
        anova(RUNS.query("problem == 1"), "gap (%)", "the method")


def test_the_plot_keeps_the_groups_in_order():
    ax = anova(RUNS, "gap (%)", "the method").plot(Figure().subplots())
    assert [label.get_text() for label in ax.get_xticklabels()] == ["b", "a"]
    assert list(ax.lines[0].get_ydata()) == [2, 5]
