"""The pieces of the local search that a comparison with `plain` does not reach, since its limits never bind."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from tasks import tightened

import clsc_lib as clsc
from clsc_lib.formulation.standard_form import StandardForm
from clsc_lib.solving.control import Control
from clsc_lib.solving.engines.highs import Lp
from clsc_lib.solving.primal_heuristics import diving
from clsc_lib.solving.primal_heuristics.fines import Fines
from clsc_lib.solving.primal_heuristics.guide import Guide
from clsc_lib.solving.session import Session


@pytest.fixture
def fines():
    """Ten units at 1 or 9 each. Added rows allow 4 of the cheap kind, which binds, and 50 of the dear."""
    form = StandardForm(
        matrix=sparse.csr_array([[1.0, 1], [1, 0], [0, 1]]),
        row_lower=np.array([10, -np.inf, -np.inf]),
        row_upper=np.array([np.inf, 4, 50]),
        lower=np.zeros(2),
        upper=np.full(2, 1000.0),
        integer=np.zeros(2, dtype=bool),
        cost=np.array([1.0, 9]),
    )
    return Fines(form, np.array([1, 2]))


def test_a_modest_fine_is_twice_the_rows_price_and_never_nothing(fines):
    lp = Lp(fines.elastic)
    x = lp.solve(Control()).x
    modest = fines.modest(fines.elastic, x, lp.duals()[0])
    assert x == pytest.approx([4, 6, 0, 0])
    assert modest.cost == pytest.approx([1, 9, 2 * (9 - 1), (4 * 1 + 6 * 9) / 50])


def test_only_a_broken_rows_fine_rises_and_no_further_than_the_prohibitive_one(fines):
    form = replace(fines.elastic, cost=np.array([1.0, 9, 2, 2]))
    x = np.array([10.0, 0, 6, 0])
    assert fines.raised(form, x).cost == pytest.approx([1, 9, 3, 2])
    assert fines.raised(fines.elastic, x).cost == pytest.approx(fines.elastic.cost)


def test_a_dive_whose_time_for_sites_is_up_rounds_them_in_haste(monkeypatch):
    with clsc.build(clsc.generate("general", 2, 1)) as problem:
        guide = Guide(tightened(Session(problem), {"cost": 1}), None)
    lp = guide.relaxation()
    relaxed = lp.solve(Control(), rounds=1).x
    sites = guide.form.integer & guide.layout.at_site
    completed = diving.completed
    handed_on = []
    monkeypatch.setattr(diving, "SITES_SHARE", 0)
    monkeypatch.setattr(diving, "completed", lambda form, x, *rest: handed_on.append(x) or completed(form, x, *rest))

    found = diving.dive(lp, relaxed, guide.layout, Control().within(1e4), diving.CAREFUL)
    assert relaxed[sites] != pytest.approx(np.round(relaxed[sites]), abs=1e-6)
    assert handed_on[0][sites] == pytest.approx(np.round(handed_on[0][sites]), abs=1e-6)
    assert guide.form.holds(found.x)
