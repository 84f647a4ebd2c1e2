"""Solving `general`: without a licence or a big M, in any units, and with all that the other models can do."""

import json

import gurobipy as gp
import highspy
import pytest
from general.handy import LOOP, PLANTS, network

import clsc_lib as clsc
from clsc_lib.cli import main
from clsc_lib.formulation import environment
from clsc_lib.solving.engines import gurobi

SCRAP = {
    "sites": "role,site,fixed_cost|mines,Leeds,5|yards,Luton,1000000",
    "demand": "site,demand|Derby,1",
    "supply": "role,unit_cost|mines,1",
    "disposal": "role,unit_cost|yards,-1.01",
    "legs": "leg,from,to,unit_cost|delivery,mines,customers,0|ore,mines,yards,0",
}


def cost(problem, **options):
    result = clsc.solve(problem, **{"solver": "highs"} | options)
    assert result.status == "optimal"
    return pytest.approx(result.objectives["cost"])


@pytest.fixture
def no_licence(monkeypatch):
    def expired(*_, **__):
        raise gp.GurobiError(10009, "License expired 2028-11-29")

    monkeypatch.setattr(gp, "Env", expired)
    monkeypatch.setattr(gp, "Model", expired)
    monkeypatch.setattr(environment, "_environment", environment._environment.__wrapped__)  # as in a new process
    monkeypatch.setattr(gurobi, "starts", gurobi.starts.__wrapped__)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("solver", ["auto", "highs", "scip"])
def test_it_needs_no_licence(no_licence, solver, tmp_path, capsys):
    network(PLANTS).save(tmp_path / "mine")
    arguments = ["general", str(tmp_path / "mine"), "--solver", solver, "--json"]
    assert main(["solve", *arguments, "--out", str(tmp_path / "out")]) == 0
    assert json.loads(capsys.readouterr().out)["objectives"]["cost"] == pytest.approx(1990)
    assert main(["pareto", *arguments, "--points", "2"]) == 0
    assert main(["solve", *arguments, "--shut", "Leeds"]) == 3


def test_only_gurobi_itself_asks_for_a_licence(no_licence):
    with pytest.raises(clsc.SolverError, match="Gurobi will not start"):
        clsc.solve(network(PLANTS), solver="gurobi")


def test_auto_takes_gurobi_where_a_licence_takes_the_model():
    assert clsc.solve(network(PLANTS)).solver == "gurobi"


@pytest.mark.parametrize("solver", ["gurobi", "highs"])
def test_rows_can_be_added_to_the_gurobipy_model(solver):
    with clsc.build(network(PLANTS)) as problem:
        assert not problem.has_model
        problem.model.addConstr(problem.open["plants"].sum() >= 2)
        assert cost(problem, solver=solver) == 2010


def test_what_ifs_caps_and_held_designs():
    plants = network(PLANTS)
    assert cost(plants, force_open=["Luton"]) == 2010
    assert cost(plants, caps={"distance": 2000}) == 2010
    assert clsc.solve(plants, "distance", max_open={"plants": 1}).open == {"plants": ["Leeds"]}
    both = clsc.solve(plants, "distance")
    assert cost(plants.scale("demand", "demand", 0.5), design=both) == 1600 + 205


def test_a_front_has_both_designs():
    front = clsc.pareto(network(PLANTS), 3, solver="highs")
    assert front.table[["cost", "distance"]].to_numpy().ravel() == pytest.approx([1990, 8700, 2010, 1900])


def test_a_marginal_value_is_what_one_more_unit_saves():
    values = clsc.marginal_values(clsc.solve(network(LOOP), solver="highs"))
    assert values.loc[values["table"] == "processes", "marginal_value"].tolist() == pytest.approx([20 + 5])


def test_a_shortage_is_told_in_the_users_words():
    result = clsc.solve(network(PLANTS).scale("demand", "demand", 3), solver="highs")
    assert result.diagnosis[0] == "Plants (Leeds, Luton) can take 220, and must take 330: 110 short (sites.capacity)."


@pytest.mark.parametrize("solver", ["gurobi", "highs", "scip"])
def test_a_chain_that_earns_without_limit_is_named(solver):
    """The yard pays for itself only from a hundred million times the demand."""
    result = clsc.solve(network(SCRAP), solver=solver)
    assert result.status == "unbounded"
    for step in "supply at Leeds", "ore from Leeds to Luton", "disposal at Luton":
        assert step in result.diagnosis[0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("solver", ["gurobi", "highs", "scip"])
def test_a_sale_at_a_profit_may_dwarf_the_demand(solver):
    sites = "role,site,fixed_cost|mines,Leeds,5|yards,Luton,100"
    selling = network(SCRAP, sites=sites, disposal="role,unit_cost,capacity|yards,-1.01,100000")
    assert cost(selling, solver=solver) == 5 + 100 + 1 - 1000


def test_goods_that_circle_to_meet_a_least_throughput_get_a_warning():
    circle = network(
        PLANTS,
        sites="role,site,status,min_throughput|plants,Leeds,open,5000|plants,Luton,open,",
        legs="leg,from,to,unit_cost|delivery,plants,customers,0|transfer,plants,plants,1",
    )
    result = clsc.solve(circle, solver="highs")
    assert result.objectives["cost"] == pytest.approx(220 + 2 * (5000 - 110))
    assert "in a circle" in result.warnings[0]


@pytest.mark.parametrize(("exeter", "words"), [("100", "serves nobody"), ("", "passes over demand")])
def test_the_least_distance_warns_of_those_who_go_without(exeter, words):
    optional = network(PLANTS, demand=f"site,demand,shortage_cost|Derby,70,100|Exeter,40,{exeter}")
    (warning,) = clsc.solve(optional, "distance", solver="highs").warnings
    assert words in warning
    assert "min_served" in warning


@pytest.mark.sampled(1)
@pytest.mark.parametrize(("money", "goods"), [(1e6, 1e6), (1e-6, 1e7), (1e8, 1e-5)])
def test_units_do_not_matter(money, goods):
    loop = network(LOOP).scale("sites", "fixed_cost", money)
    for table, column in ("demand", "demand"), ("processes", "capacity"):
        loop = loop.scale(table, column, goods)
    for table, column in ("supply", "unit_cost"), ("returns", "leave_cost"):
        loop = loop.scale(table, column, money / goods)
    assert cost(loop) == (150 + 70 * 20 + 10 * 5) * money


def test_only_the_lanes_that_exist_get_a_column():
    count = 2000  # of plants and of customers, so four million pairs
    sparse = network(
        sites="role,site|" + "|".join(f"plants,P{n}" for n in range(count)),
        demand="site,demand|" + "|".join(f"C{n},1" for n in range(count)),
        supply="role|plants",
        legs="leg,from,to|delivery,plants,customers",
        lane_costs="leg,from,to,unit_cost|" + "|".join(f"delivery,P{n},C{n},1" for n in range(count)),
    )
    assert clsc.build(sparse).size()["variables"] == 3 * count


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("made_on", "held_on"),
    [
        ({"periods": "period|2030|2031"}, {}),
        ({}, {"periods": "period|2030|2031"}),
        ({}, {"legs": "leg,from,to,rate,single_source|delivery,plants,customers,0.1,1"}),
    ],
)
def test_a_design_with_other_choices_is_refused(made_on, held_on):
    design = clsc.solve(network(PLANTS, **made_on), solver="highs")
    with pytest.raises(clsc.InputError, match="the same choices"):
        clsc.solve(network(PLANTS, **held_on), design=design)


def test_a_held_design_that_is_too_small_names_what_would_have_to_open():
    sites = "role,site,size,fixed_cost,capacity|plants,Leeds,small,900,120|plants,Luton,,700,100"
    plants = network(PLANTS, sites=sites)
    result = clsc.solve(plants.scale("demand", "demand", 1.5), design=clsc.solve(plants), solver="highs")
    assert result.diagnosis[0] == "The fixed design would have to open, in plants: Luton."


@pytest.mark.parametrize("periods", [{}, {"periods": "period|2030|2031"}])
def test_expanded_stock_means_what_the_table_did(periods):
    sites = "role,site,status,fixed_cost|plants,Leeds,open,900|plants,Luton,,700"
    held = network(PLANTS, sites=sites, stock="role,site,holding_cost,initial|plants,,1,|,Leeds,,150", **periods)
    assert cost(held.replace(stock=held.expanded("stock"))) == clsc.solve(held).objectives["cost"]


def exported_optimum(source, path):
    clsc.build(source).export(path)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    return highs.getInfo().objective_function_value


@pytest.mark.filterwarnings("error")
def test_an_export_has_the_optimum_where_flows_pass_the_estimates(tmp_path):
    sites = "role,site,fixed_cost|mines,Leeds,5|yards,Luton,100"
    selling = network(SCRAP, sites=sites, disposal="role,unit_cost,capacity|yards,-1.01,100000")
    assert exported_optimum(selling, tmp_path / "model.lp") == pytest.approx(5 + 100 + 1 - 1000)


def test_estimates_that_leave_unchecked_get_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="ended as unbounded"):
        clsc.build(network(SCRAP)).export(tmp_path / "model.mps")
    with pytest.warns(UserWarning, match="holds an estimate"):
        assert clsc.build(network(SCRAP)).model.NumBinVars == 2


def test_an_objective_without_a_best_is_named_beside_another():
    endless = network(SCRAP, supply="role,unit_cost|mines,1", sites="role,site,fixed_co2|mines,Leeds,1|yards,Luton,0")
    (warning,) = clsc.solve(endless, "co2", solver="highs").warnings
    assert "cost is arbitrary" in warning
    assert "ore from Leeds to Luton" in clsc.pareto(endless, solver="highs").diagnosis[0]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("solver", ["gurobi", "highs", "scip"])
@pytest.mark.parametrize("no_limit", ["1e8", "999999999", "1e12"])
def test_a_market_may_take_any_amount(no_limit, solver):
    demand = f"site,demand,price,shortage_cost|Derby,70,,|Exeter,{no_limit},6,0"

    assert cost(network(PLANTS, demand=demand), solver=solver) == 900 + 140 + 70
    # Once Leeds is dear, Luton has 30 to spare for Exeter, at a gain of 1 each.
    dear = PLANTS["sites"].replace("900", "1900")
    assert cost(network(PLANTS, demand=demand, sites=dear), solver=solver) == 700 + 140 + 350 - 30


def test_a_by_product_with_no_outlet_is_named():
    smelting = network(
        PLANTS,
        products="product|ore|steel|slag",
        demand="site,product,demand|Derby,steel,10|Exeter,steel,10",
        supply="role,product|plants,ore",
        recipes="process,product,input,output|smelt,ore,2,|smelt,steel,,1|smelt,slag,,1",
        processes="role|plants",
        roles="role,counts|plants,out",
    )
    assert "the process 'smelt' gives 'slag'" in clsc.solve(smelting, solver="highs").diagnosis[0]


def test_a_front_shows_the_warnings_of_its_points():
    optional = network(PLANTS, demand="site,demand,shortage_cost|Derby,70,100|Exeter,40,100")
    assert "warning: At point 1: This plan serves nobody" in repr(clsc.pareto(optional, 2, solver="highs"))


@pytest.mark.slow
@pytest.mark.filterwarnings("error::clsc_lib.network.InputWarning")
def test_an_idle_scenario_brings_no_warning_about_the_tables():
    demand = "site,scenario,demand|Derby,busy,70|Exeter,busy,40"
    uncertain = network(PLANTS, scenarios="scenario,probability|idle,0.5|busy,0.5", demand=demand)
    assert clsc.scenarios.value_of_information(uncertain, solver="highs").evpi == pytest.approx(450)


@pytest.mark.parametrize("solver", ["gurobi", "highs", "scip"])
def test_a_fixed_cost_of_billions_among_millions_is_proven(solver):
    sites = "role,site,fixed_cost|plants,Leeds,3e9|plants,Luton,2e9"
    dear = network(PLANTS, sites=sites, legs="leg,from,to,rate|delivery,plants,customers,100")
    assert cost(dear, solver=solver) == 2e9 + 220 + 100 * (70 * 50 + 40 * 30)
