"""What a release wrote must open in every later one. Add a folder for each new version, and never edit an old one."""

from pathlib import Path

import pytest

import clsc_lib as clsc

HERE = Path(__file__).parent


def test_a_result_of_version_1_opens_whole():
    result = clsc.load_result(HERE / "version-1" / "result")
    assert (result.status, result.open) == ("optimal", {"plants": ["P2", "P3", "P4"], "collection": ["C1", "C2"]})
    assert result.objectives["cost"] == pytest.approx(22248551.92249054)
    assert result.tables.keys() == {"sites", "flows", "breakdown", "capacities"}
    assert clsc.audit(result) == []


def test_a_front_of_version_1_opens_whole():
    front = clsc.load_result(HERE / "version-1" / "front")
    assert (len(front), front.proven, len(front.runs)) == (2, True, 2)
    assert front.payoff.loc["co2", "co2"] == pytest.approx(352874419.350352)
    assert [clsc.audit(result) for result in front] == [[], []]
