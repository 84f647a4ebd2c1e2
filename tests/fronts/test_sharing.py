"""A front under a time limit, whose solves are cut short: here by a stand-in for the clock."""

from dataclasses import replace

import numpy as np
import pytest

import clsc_lib as clsc
from clsc_lib.results.audited_session import AuditedSession

OPTIONS = {"points": 4, "solver": "highs", "method": "epsilon"}


@pytest.fixture(scope="module")
def network():
    return clsc.generate("green", seed=1)


@pytest.fixture(scope="module")
def proven(network):
    return clsc.pareto(network, **OPTIONS).tables["runs"]


def cut_short(monkeypatch, cap, tries, uses_its_time):
    """The first `tries` under this cap end with nothing. Gives the list of each solve's caps and start."""
    optimise = AuditedSession.optimise
    asked = []

    def stand_in(session, weights, caps, **options):
        asked.append((caps, options["start"]))
        if caps == {"co2": cap} and [each for each, _ in asked].count(caps) <= tries:
            seconds = options["time_limit"] if uses_its_time else 0.0
            return replace(clsc.Result("no_solution"), seconds=seconds)
        return optimise(session, weights, caps, **options)

    monkeypatch.setattr(AuditedSession, "optimise", stand_in)
    return asked


def test_the_time_that_is_left_goes_to_the_point_that_is_open(monkeypatch, network, proven):
    cap = proven["cap_co2"][1]
    asked = cut_short(monkeypatch, cap, tries=1, uses_its_time=True)
    front = clsc.pareto(network, time_limit=1e4, **OPTIONS)
    assert asked[-1][0] == {"co2": cap}
    assert all(start is not None for caps, start in asked if caps)
    assert front.proven
    assert front.tables["runs"]["cost"].tolist() == pytest.approx(proven["cost"].tolist(), rel=3e-6)


def test_a_point_with_no_plan_of_its_own_takes_its_neighbours_plan_and_bound(monkeypatch, network, proven):
    cut_short(monkeypatch, proven["cap_co2"][1], tries=np.inf, uses_its_time=False)
    front = clsc.pareto(network, time_limit=1e4, **OPTIONS)
    run = front.tables["runs"].iloc[1]
    looser, _, tighter, _ = proven["cost"]
    assert not front.proven
    assert run["status"] == "feasible"
    assert run["cost"] == pytest.approx(tighter, rel=3e-6)
    assert run["gap"] == pytest.approx(1 - looser / tighter, abs=1e-5)
    assert len(front) == 3


@pytest.mark.parametrize("status", ["optimal", "feasible"])
def test_the_grid_starts_from_its_tight_end_unless_the_loose_one_is_proven(monkeypatch, network, proven, status):
    optimise = AuditedSession.optimise
    asked = []

    def stand_in(session, weights, caps, **options):
        asked.extend(caps.values())
        result = optimise(session, weights, caps, **options)
        return result if caps else replace(result, status=status)

    monkeypatch.setattr(AuditedSession, "optimise", stand_in)
    runs = clsc.pareto(network, **OPTIONS).tables["runs"]
    assert asked == sorted(proven["cap_co2"], reverse=status == "optimal")
    assert runs[["cap_co2", "cost"]].to_numpy() == pytest.approx(proven[["cap_co2", "cost"]].to_numpy(), rel=3e-6)


def test_an_unproven_point_keeps_its_own_plan_if_that_passes_the_cap_by_a_tolerance(monkeypatch, network, proven):
    optimise = AuditedSession.optimise

    def on_the_edge(session, weights, caps, **options):
        result = optimise(session, weights, caps, **options)
        if not caps:
            return result
        return replace(result, status="feasible", objectives={**result.objectives, "co2": caps["co2"] * (1 + 1e-8)})

    monkeypatch.setattr(AuditedSession, "optimise", on_the_edge)
    runs = clsc.pareto(network, **OPTIONS).tables["runs"]
    assert runs["cost"].tolist() == pytest.approx(proven["cost"].tolist(), rel=3e-6)


def test_a_points_seconds_are_those_of_all_its_tries(monkeypatch, network, proven):
    cut_short(monkeypatch, proven["cap_co2"][1], tries=1, uses_its_time=True)
    front = clsc.pareto(network, time_limit=1e4, **OPTIONS)
    point = front.tables["runs"]["point"][1]
    assert front[point].seconds > 1e3  # which only the stand-in reports, for the first try


@pytest.mark.parametrize(("weights", "share"), [([(1, 1)], 1), ([(1, 1), (1, 2)], 0.75 / 2)])
def test_time_is_held_back_only_where_solves_compete_for_it(monkeypatch, network, weights, share):
    optimise = AuditedSession.optimise
    limits = []

    def noted(session, weights, caps, **options):
        limits.append(options["time_limit"])
        return optimise(session, weights, caps, **options)

    monkeypatch.setattr(AuditedSession, "optimise", noted)
    clsc.pareto(network, method="weighted", weights=weights, solver="highs", time_limit=1e6)
    assert limits[0] == pytest.approx(share * 1e6, rel=0.01)
