import pandas as pd
import pytest
from pytest import approx

from clsc_lib.errors import InputError
from clsc_lib.tuning import surface

FACTORS = {"x": (0.0, 4.0), "n": (100, 200)}


@pytest.mark.parametrize(("size", "runs"), [(2, 13), (4, 29), (5, 47)])
def test_designs_have_the_papers_sizes_and_stay_in_range(size, runs):
    design = surface.central_composite({f"f{i}": (0.9, 0.999) for i in range(size)})
    assert (len(design), len(design.drop_duplicates())) == (runs, runs - 4)
    assert sorted(set(design["f0"])) == [0.9, approx(0.9495), 0.999]


def test_a_quadratic_is_recovered_and_its_least_point_chosen():
    runs = surface.central_composite(FACTORS).eval("y = (x - 1) ** 2 + ((n - 170) / 50) ** 2 + 7")
    fitted = surface.fit(runs, FACTORS, "y")
    assert fitted.r_squared == approx(1)
    assert fitted.predict(pd.DataFrame({"n": [170], "x": [1]})) == approx([7])
    chosen = surface.choose({"y": fitted})
    assert isinstance(chosen["n"], int)
    assert fitted.predict(pd.DataFrame([chosen]))[0] <= runs["y"].min() + 0.02  # α stops at the best observed


def test_r_squared_is_the_share_of_variance_explained():
    # The fit passes through the ends and the mean 1 of the centre runs: 2 is left of the total 6.
    runs = pd.DataFrame({"x": [0, 2, 2, 4], "y": [3, 0, 2, 3]})
    assert surface.fit(runs, {"x": (0, 4)}, "y").r_squared == approx(1 - 2 / 6)


@pytest.mark.parametrize(("weights", "expected"), [(None, 2), ({"quality": 2, "time": 1}, 3)])
def test_the_choice_balances_the_responses(weights, expected):
    # The satisfactions are 1 − (4 − x)² / 16 and 1 − x / 4.
    factors = {"x": (0.0, 4.0)}
    runs = surface.central_composite(factors).eval("quality = (4 - x) ** 2").eval("time = 9 * x")
    surfaces = {name: surface.fit(runs, factors, name) for name in ("quality", "time")}
    assert surface.choose(surfaces, weights) == {"x": approx(expected, abs=1e-3)}


def test_a_response_that_never_varies_has_no_say():
    runs = surface.central_composite(FACTORS).assign(cost=5.0).eval("time = n + x")
    surfaces = {name: surface.fit(runs, FACTORS, name) for name in ("cost", "time")}
    assert surface.choose(surfaces) == {"x": approx(0, abs=1e-4), "n": 100}


def test_too_few_runs_are_refused():
    with pytest.raises(InputError, match="three values"):
        surface.fit(surface.central_composite(FACTORS).head(4).assign(y=1.0), FACTORS, "y")
