"""What a map shows, measured on what is drawn."""

import html
import json
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

import clsc_lib as clsc
from clsc_lib import plots
from clsc_lib.export.maps import write_map
from clsc_lib.plots.coasts import LAND, WATER
from clsc_lib.plots.roles import role_looks
from clsc_lib.plots.style import LAYOUT

LEEDS = {"Leeds": (53.8, -1.55)}
TOWNS = {"London": (51.5, -0.1), "Belfast": (54.6, -5.9)}


def network(depots=LEEDS, towns=TOWNS, demand=10, role="depots", settings=None, **tables):
    """Depots that are all open, and the towns that they serve, each with its latitude and longitude."""
    places = [(name, *place) for name, place in (depots | towns).items()]
    usual = {
        "locations": pd.DataFrame(places, columns=["site", "latitude", "longitude"]),
        "sites": pd.DataFrame({"role": role, "site": list(depots), "status": "open"}),
        "legs": pd.DataFrame({"leg": ["delivery"], "from": role, "to": "customers", "rate": 1}),
        "demand": pd.DataFrame({"site": list(towns), "demand": demand}),
        "supply": pd.DataFrame({"role": [role], "unit_cost": 1}),
    }
    if settings:
        usual["settings"] = pd.DataFrame(settings.items(), columns=["name", "value"])
    return clsc.load("general", usual | tables)


def plan(*args, **kwargs):
    return clsc.solve(network(*args, **kwargs), solver="highs", break_ties=False, progress=False)


def cloud(name, count, spread):
    places = np.random.default_rng(count).normal((50, 9), spread, (count, 2))
    return {f"{name} {n}": tuple(place) for n, place in enumerate(places)}


def draw(subject, plot=plots.map, **options):
    figure = Figure((6, 4.5), layout=LAYOUT)
    canvas = FigureCanvasAgg(figure)
    ax = plot(subject, ax=figure.subplots(), **options)
    canvas.draw()
    return ax


def drawn(ax, gid):
    return next(artist for artist in ax.get_children() if artist.get_gid() == gid)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def count_overlaps(texts):
    boxes = [text.get_window_extent() for text in texts]
    return sum(box.count_overlaps(boxes) - 1 for box in boxes)


def test_maps_among_each_other_have_one_extent_one_legend_and_one_width_for_a_flow():
    small = plan()
    large = plan({"Lyon": (45.8, 4.8)}, TOWNS | {"Rome": (41.9, 12.5)}, demand=[10, 10, 90], role="hubs")
    one, other = (draw(result, among=[small, large]) for result in (small, large))
    assert one.viewLim.bounds == other.viewLim.bounds and one.viewLim.contains(12.5, 41.9)
    assert one.bbox.bounds == pytest.approx(other.bbox.bounds, abs=0.5)
    assert legend(one) == legend(other)
    width = drawn(one, "delivery").get_linewidth()[0]
    assert sorted(drawn(other, "delivery").get_linewidth()) == pytest.approx([width, width, 4])
    assert drawn(one, "depots open").get_marker() != drawn(other, "hubs open").get_marker()


def test_maps_on_either_side_of_the_date_line_share_a_frame_across_it():
    west = plan({"Suva": (-18.1, 178.4)}, {"Auckland": (-36.9, 174.8)})
    east = plan({"Apia": (-13.8, -171.8)}, {"Tonga": (-21.1, -175.2)})
    ax = draw(east, among=[west, east])
    assert ax.viewLim.width < 45 and ax.viewLim.contains(*drawn(ax, "depots open").get_xydata()[0])
    assert "170°W" in [tick.get_text() for tick in ax.get_xticklabels()]


@pytest.mark.parametrize(
    ("corners", "land", "water"),
    [
        ([(25, 44), (45, 63)], [(33, 55)], [(41, 51), (27, 51.5)]),  # Iran, the Caspian and the Gulf
        ([(51.2, 0), (51.9, 1.4)], [(51.75, 0.3)], [(51.55, 1.25)]),  # the mouth of the Thames
        ([(41, -93), (50, -80)], [(44, -90)], [(47.6, -87.5)]),  # Lake Superior
        ([(60, 170), (71, -165)], [(67, 176), (67.5, 180), (67, 183)], [(62, 185)]),  # across the date line
        ([(-50, -100), (60, -30), (60, 60), (0, 140)], [(-25, 135), (-10, -52)], [(-30, 80), (30, -40)]),  # the world
        ([(48.1, 11.5), (48.2, 11.6)], [(48.15, 11.55)], []),  # a city far from any coast
    ],
)
def test_land_and_water_are_where_they_should_be(corners, land, water):
    first, *others = corners
    ax = draw(network({"A": first}, {str(place): place for place in others}), labels=False)
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
    for colour, places in (LAND, land), (WATER, water):
        for latitude, longitude in places:
            x, y = ax.transData.transform((longitude, latitude)).astype(int)
            assert to_hex(pixels[y, x] / 255) == colour.lower(), (latitude, longitude)


@pytest.mark.parametrize("unit", ["km", "miles"])
def test_the_scale_bar_measures_the_networks_distances(unit):
    sites = network({"A": (50, 8)}, {"B": (50, 10)}, settings={"distance_unit": unit})
    bar = drawn(draw(sites), "scale bar")
    length, word = bar.txt_label.get_text().split()
    degrees = bar.size_bar.get_children()[0].get_width()
    assert word == unit
    assert float(length) / degrees == pytest.approx(sites.distance("delivery")[0, 0] / 2, rel=1e-3)


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("name", "count", "spread"),
    [("Depot", 120, 2), ("Regional distribution and returns centre number", 25, 0.5), ("Unit", 20, 0)],
)
def test_every_open_site_is_named_in_full_beside_its_marker_or_on_a_leader(name, count, spread):
    depots = cloud(name, count, spread)
    ax = draw(plan(depots, cloud("town", 90, 3)))
    texts = [text for text in ax.texts if text.get_visible()]
    assert [text.get_text().replace("\n", " ") for text in texts] == list(depots)
    assert count_overlaps(texts) == 0
    markers = ax.transData.transform(drawn(ax, "depots open").get_xydata())
    leaders = ax.transData.transform(drawn(ax, "leaders").get_path().vertices).reshape(-1, 2, 2)
    assert len(leaders)
    for text, marker in zip(texts, markers, strict=True):
        box = text.get_window_extent()
        assert ax.bbox.count_contains(box.corners()) == 4 and box.count_contains(markers) == 0
        tips = leaders[cdist(leaders[:, 0], [marker])[:, 0] < 6, 1]
        assert box.padded(9).contains(*marker) or box.padded(2).count_contains(tips)


def test_a_new_figure_grows_with_its_names():
    few = plots.map(plan()).figure.get_size_inches()
    many = plots.map(plan(cloud("Regional distribution centre", 60, 2))).figure.get_size_inches()
    assert (many > 1.5 * few).all()


def test_several_products_add_up_in_weight_and_one_is_counted():
    products = pd.DataFrame({"product": ["anvil", "feather"], "weight": [5, 0.1]})
    demand = pd.DataFrame({"site": list(TOWNS), "product": ["anvil", "feather"], "demand": [10, 100]})
    settings = {"weight_unit": "kg", "quantity_unit": "$ boxes $"}
    supply = products[["product"]].assign(role="depots")
    sites = network(settings=settings).replace(products=products, supply=supply, demand=demand)
    result = clsc.solve(sites, solver="highs")
    ax = draw(result)
    assert legend(ax)[-2:] == ["50 kg", "10 kg"]
    samples = [line.get_linewidth() for line in ax.get_legend().get_lines()[-2:]]
    assert sorted(drawn(ax, "delivery").get_linewidth()) == pytest.approx(sorted(samples))
    assert legend(draw(result, product="feather"))[-2] == r"100 \$ boxes \$"
    assert legend(draw(result, unit="pieces"))[-2] == "100 pieces"


def test_a_leg_is_dashed_only_if_that_tells_it_from_another():
    def by(road, rail):
        return plan(
            legs=pd.DataFrame({"leg": ["road", "rail"], "from": "depots", "to": "customers", "rate": [road, rail]})
        )

    by_road = by(1, 2)
    by_rail = by(2, 1)
    ax = draw(by_road)
    assert "road" not in legend(ax) and drawn(ax, "road").get_linestyle()[0][1] is None
    assert "rail" in legend(draw(by_rail))
    assert legend(draw(by_road, among=[by_road, by_rail]))[2:5] == ["Forward flow", "road", "rail"]


def test_a_role_keeps_its_look_when_another_joins():
    def looks(*roles):
        sites = pd.DataFrame({"role": roles, "site": "Leeds"})
        legs = pd.DataFrame({"leg": roles, "from": roles, "to": "customers", "rate": 1})
        return role_looks(network(role=roles[0], sites=sites, legs=legs, supply=sites).schema)

    alone = looks("warehouses", "Lager")
    assert alone.items() < looks("factories", "ports", "Lager", "warehouses").items()
    assert alone["warehouses"] == role_looks(clsc.generate("sustainable").schema)["distribution"]


def test_a_front_and_a_breakdown_are_in_the_networks_units():
    legs = pd.DataFrame({"leg": ["by_road", "by_rail"], "from": "depots", "to": "customers"})
    legs = legs.assign(rate=[1, 2], co2_rate=[2, 1])
    sites = network(legs=legs, settings={"currency": "£", "co2_unit": "kg"})
    front = clsc.pareto(sites, 3, objectives=["cost", "co2"], solver="highs", progress=False)
    ax = draw(front, plots.front, numbered=True)
    assert ax.get_xlabel() == "Cost (thousand £; less is better)"
    assert ax.get_ylabel() == "CO2 (thousand kg; less is better)"
    ax = draw(front[0], plots.breakdown)
    assert ax.get_xlabel() == "Cost (£)" and ax.get_yticklabels()[0].get_text() == "Transport: by road"


def test_a_numbered_front_has_every_number_however_close_its_points():
    costs = np.sort(np.random.default_rng(1).exponential(1, 80))
    results = [clsc.Result("optimal", {"a": cost, "b": 1 / (1 + 3 * cost)}) for cost in costs]
    front = clsc.Front.of(results, {"a": "min", "b": "min"}, "test")
    ax = draw(front, partial(plots.front, numbered=True))
    numbers = {text.get_text(): text.xy for text in ax.texts if text.get_visible()}
    assert numbers == {str(n): tuple(result.objectives.values()) for n, result in enumerate(front)}
    assert count_overlaps(ax.texts) == 0 and len(ax.lines) == 1


def test_the_names_of_a_timeline_of_forty_sites_keep_apart():
    ax = draw(plan(cloud("Depot", 40, 2), periods=pd.DataFrame({"period": ["2030", "2031"]})), plots.timeline)
    assert len(ax.get_yticklabels()) == 40 and count_overlaps(ax.get_yticklabels()) == 0


def test_the_interactive_map_has_direction_units_and_names(tmp_path):
    write_map(plan(towns={"London": TOWNS["London"]}, settings={"quantity_unit": "pallets"}), tmp_path / "map.html")
    page = (tmp_path / "map.html").read_text(encoding="utf-8")
    layers = [json.loads(layer) for layer in re.findall(r"_add\((\{.*\})\);", page)]
    lane = layers[0]["features"][0]
    assert html.unescape(lane["properties"]["label"]) == "delivery: Leeds → London, 10 pallets"
    assert lane["properties"]["style"]["color"] == plots.PALETTE[0]
    curve, (barb, tip, other) = map(np.array, lane["geometry"]["coordinates"])
    assert curve[[0, -1]].tolist() == [[-1.55, 53.8], [-0.1, 51.5]]
    assert np.dot(tip - (barb + other) / 2, curve[-1] - curve[0]) > 0
    assert page.count("L.divIcon") == 1
