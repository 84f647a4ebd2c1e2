"""Every measure, on fronts small enough to work out by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import linprog

from clsc_lib.errors import InputError
from clsc_lib.fronts import metrics

# On one line, 5 and then 10 apart. The last two rows are a copy and a dominated point.
FRONT = [(0, 12), (9, 0), (3, 8), (3, 8), (9, 9)]


def test_count_skips_copies_and_dominated_points():
    assert metrics.count(FRONT) == 3


def test_diversity():
    assert metrics.diversity(FRONT) == approx((15 + 10 + 15) ** 0.5)


def test_spacing():
    assert metrics.spacing(FRONT) == approx(2.5 / 7.5)
    assert metrics.spacing([(0, 2), (1, 1), (2, 0)]) == 0


def test_hypervolume():
    assert metrics.hypervolume(FRONT, (10, 13)) == approx(3 * 1 + 6 * 5 + 1 * 13)


def test_igd():
    assert metrics.igd([(0, 12)], FRONT) == approx((0 + 5 + 15) / 3)


def test_dm():
    assert metrics.dm(FRONT) == approx(15)


def test_sns():
    assert metrics.sns([(0, 7), (3, 4), (9, 0)], ideal=(0, 0)) == approx(2)  # distances 7, 5 and 9


def test_pod():
    rival = [(2, 7), (9, 0)]  # beats (3, 8) and shares (9, 0)
    assert metrics.pod(FRONT, FRONT + rival) == approx(2 / 3)
    assert metrics.pod([(3, 8)], FRONT + rival) == 0


def test_dea():
    # For a unit of output they use (1, 4), (4, 1), (5, 5) and (2, 10). Half of each of the first two is (2.5, 2.5).
    assert metrics.dea([(1, 4), (8, 2), (5, 5), (2, 10)], [1, 2, 1, 1]) == approx([1, 1, 0.5, 0.5])


@pytest.mark.parametrize("size", [1, 2, 3])
def test_dea_agrees_with_its_linear_programme(size):
    generator = np.random.default_rng(size)
    inputs, output = generator.uniform(1, 9, (15, size)) * 100.0 ** np.arange(size), generator.uniform(1, 5, 15)
    rows = np.column_stack([output, -inputs])
    solved = [
        -linprog([-made, *[0] * size], A_ub=rows, b_ub=np.zeros(15), A_eq=[[0, *used]], b_eq=[1]).fun
        for used, made in zip(inputs, output, strict=True)
    ]
    assert metrics.dea(inputs, output) == approx(solved)


def test_rpd():
    assert metrics.rpd(pd.Series([8, 10, 5])).tolist() == approx([0.2, 0, 0.5])
    assert metrics.rpd(pd.Series([8, 10, 5]), higher_is_better=False).tolist() == approx([0.6, 1, 0])
    assert metrics.rpd(pd.Series([0.0, 0.0])).tolist() == [0, 0]


def test_compare_scales_by_the_pool_and_minds_the_senses():
    wide = pd.DataFrame({"cost": [100, 300], "jobs": [10, 20]})  # scaled: (0, 1) and (1, 0)
    middle = pd.DataFrame({"jobs": [15], "cost": [200]})  # (0.5, 0.5)
    table = metrics.compare({"wide": wide, "middle": middle}, maximise=["jobs"])
    assert table["dm"].tolist() == approx([2**0.5, 0])
    assert table["pod"].tolist() == approx([2 / 3, 1 / 3])
    assert table["dea"].tolist() == approx([(1 + 2 / 3) / 2, 0.75])
    assert table["hypervolume"].tolist() == approx([0.21, 0.36])
    assert table["hypervolume_share"].tolist() == approx([0.21 / 0.46, 0.36 / 0.46])
    against = metrics.compare({"middle": middle}, maximise=["jobs"], exact=wide).loc["middle"]
    assert (against["igd"], against["hypervolume_share"]) == approx((0.5**0.5, 0.36 / 0.21))


@pytest.mark.parametrize("columns", [{"cost": [-5.0], "delay": [0.0]}, {"cost": [7.0]}])
def test_one_point_is_a_front(columns):
    row = metrics.compare({"only": pd.DataFrame(columns)}).loc["only"]
    assert row[["count", "pod", "dea", "hypervolume_share"]].tolist() == approx([1, 1, 1, 1])
    assert row[["diversity", "spacing", "dm", "sns", "igd"]].tolist() == [0] * 5


def test_an_empty_front_is_refused():
    with pytest.raises(InputError, match="at least one point"):
        metrics.count(np.empty((0, 2)))
