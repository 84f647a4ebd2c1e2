"""The currency and units that `settings` names, and the warnings that travel with a result."""

import json
import pickle

import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.cli import main
from clsc_lib.models import BUILT_IN, lookup

pytestmark = pytest.mark.filterwarnings("ignore::clsc_lib.InputWarning")


@pytest.mark.sampled(2)
@pytest.mark.parametrize("model", BUILT_IN)
@pytest.mark.parametrize("name", ["saved", "saved.xlsx"])
def test_units_are_saved_with_the_network(model, name, tmp_path):
    plain = lookup(model).example()
    network = plain.with_settings(currency="=€", quantity_unit="pallets", co2_unit="kg")
    again = clsc.load(model, network.save(tmp_path / name))
    assert again.units == network.units
    assert again.units.of("money/unit") == "=€/pallets"
    assert again.digest() == network.digest() != plain.digest()
    assert again.with_settings(currency="").units.of("money") == ""


@pytest.mark.parametrize("word, tonnes", [("kg", 1e-3), ("t CO2e", 1), ("tonnes of CO₂", 1), ("tons", None)])
def test_a_unit_of_co2_is_known_in_tonnes(word, tonnes):
    assert lookup("green").example().with_settings(co2_unit=word).units.tonnes_of_co2 == tonnes


def test_a_number_is_no_currency():
    with pytest.raises(clsc.InputError, match="currency is a word or a sign"):
        lookup("green").example().with_settings(currency=1000)


@pytest.mark.parametrize("model", ["green", "general"])
def test_degrees_give_miles_if_asked(model):
    example = lookup(model).example()
    sites = list(dict.fromkeys(site for role in example.schema.roles for site in example.sets[role.name]))
    places = pd.DataFrame({"site": sites, "latitude": 50.0, "longitude": range(1, len(sites) + 1)})
    network = example.replace(locations=places, distances=None).with_settings(distance_unit="")
    leg = network.schema.legs[0]
    assert network.units.of("distance") == "km"
    in_miles = network.with_settings(distance_unit="miles")
    assert in_miles.distance(leg.name) * 1.609344 == pytest.approx(network.distance(leg.name))
    with pytest.raises(clsc.InputError, match="km or miles"):
        network.with_settings(distance_unit="furlongs")


def with_a_strange_column(model):
    tables = lookup(model).example().tables
    return clsc.load(model, tables | {"demand": tables["demand"].assign(salesman="x")})


def mentions(warnings):
    return sum("salesman" in warning for warning in warnings)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("model", BUILT_IN)
def test_a_warning_travels_with_the_result(model, tmp_path):
    network = with_a_strange_column(model)
    result = clsc.solve(network.scale("demand", "demand", 0.9), break_ties=False)
    assert mentions(result.warnings) == 1
    result.save(tmp_path / "out")
    assert clsc.load_result(tmp_path / "out").warnings == result.warnings


def test_a_warning_travels_with_fronts_searches_and_failures():
    network = pickle.loads(pickle.dumps(with_a_strange_column("green")))
    assert mentions(clsc.pareto(network, 2).to_dict()["warnings"]) == 1
    assert mentions(clsc.solve(network, max_open=0).warnings) == 1
    assert mentions(clsc.pareto(network, 2, max_open=0).warnings) == 1
    assert mentions(clsc.search(with_a_strange_column("reverse"), "sa", objective="cost", iterations=1).warnings) == 1


def test_a_new_table_leaves_the_old_one_s_warnings_behind():
    network = with_a_strange_column("green")
    assert mentions(network.replace(plants=network["plants"]).warnings) == 1
    assert mentions(network.replace(demand=network["demand"]).warnings) == 0


def test_the_json_holds_the_warning(tmp_path, capsys):
    folder = lookup("green").example().save(tmp_path / "network")
    pd.read_csv(folder / "demand.csv").assign(salesman="x").to_csv(folder / "demand.csv", index=False)
    assert main(["solve", "green", str(folder), "--json"]) == 0
    (warning,) = json.loads(capsys.readouterr().out)["warnings"]
    assert "demand.csv" in warning and "salesman" in warning
    assert str(tmp_path) not in warning
