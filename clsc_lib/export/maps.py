"""For sites with latitude and longitude: GeoJSON, and an interactive map."""

from __future__ import annotations

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

import folium

from ..plots import map_data
from ..plots.roles import role_looks
from ..plots.style import DIRECTIONS
from ..results.front import Front
from ..results.result import Result, number

Feature = dict[str, Any]


def features(result: Result, unwrapped: bool = False) -> list[Feature]:
    """A line for each lane in use, with its expected flow over all periods, and a point for each site in each role.

    `unwrapped` lets longitudes pass 180, so that a network astride the date line is drawn in one piece.
    """
    network = result.network
    assert network is not None and network.coordinates is not None
    if unwrapped:
        places, _ = map_data.positions(network)
    else:
        places = network.coordinates[["longitude", "latitude"]]
    at = dict(zip(places.index, places.to_numpy().tolist(), strict=True))

    def feature(kind: str, coordinates: list[Any], properties: Any) -> Feature:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    flows = map_data.lanes(result, {})
    if map_data.weights(network) is None:
        flows = flows.drop(columns="weight")
    lanes = flows.to_dict("records")
    sites = map_data.sites(network, result, {}).to_dict("records")
    lines = [feature("LineString", [at[lane["from"]], at[lane["to"]]], lane) for lane in lanes]
    points = [feature("Point", at[site["site"]], site) for site in sites]
    return lines + points


def write_geojson(answer: Result | Front, path: Path) -> None:
    if isinstance(answer, Result):
        found = features(answer)
    else:
        found = []
        for n, result in enumerate(answer):
            for feature in features(result):
                feature["properties"] = {"point": n, **feature["properties"]}
                found.append(feature)
    text = json.dumps({"type": "FeatureCollection", "features": found}, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def write_map(answer: Result | Front, path: Path) -> None:
    """A layer for each leg and role or, for a front, a choice among its points."""
    assert answer.network is not None
    chart = folium.Map(tiles=None)
    folium.TileLayer("OpenStreetMap", control=False).add_to(chart)
    if isinstance(answer, Front):
        for n, result in enumerate(answer):
            name = f"Point {n}: " + ", ".join(f"{key} {number(value)}" for key, value in result.objectives.items())
            every = [feature for layer in _layers(result).values() for feature in layer]
            _add(chart, name, every, overlay=False, show=n == 0)
    else:
        for name, layer in _layers(answer).items():
            _add(chart, name, layer)
    many_points = isinstance(answer, Front) and len(answer) > 12
    folium.LayerControl(collapsed=many_points).add_to(chart)
    places, _ = map_data.positions(answer.network)
    places = places[["y", "x"]]
    chart.fit_bounds([places.min().tolist(), places.max().tolist()], padding=(30, 30), max_zoom=12)
    path.write_text(chart.get_root().render(), encoding="utf-8")


def _layers(result: Result) -> dict[str, list[Feature]]:
    """Features that hold only a label and a style."""
    assert result.network is not None
    schema = result.network.schema
    found = features(result, unwrapped=True)
    looks = role_looks(schema)
    most = max((each["properties"].get("quantity", 0) for each in found), default=1)
    layers: dict[str, list[Feature]] = {}
    rings: Counter[tuple[float, ...]] = Counter()  # the roles of one place are rings round each other
    for n, feature in enumerate(found):
        facts = feature["properties"]
        if "leg" in facts:
            leg = schema.leg(facts["leg"])
            layer = f"Flow: {facts['leg']}"
            label = f"{leg.name}: {facts['from']} → {facts['to']}, {number(facts['quantity'])}"
            style = _lane_style(DIRECTIONS[leg.reverse].colour, facts["quantity"] / most, leg.reverse)
        else:
            layer = schema.role(facts["role"]).title
            label = f"{facts['site']}: {layer}"
            if facts["state"] != "fixed":
                label += f", {facts['state']}"
            place = tuple(feature["geometry"]["coordinates"])
            style = _site_style(looks[facts["role"]].colour, rings[place], facts["state"] == "shut")
            rings[place] += 1
        properties = {"label": _inert(label), "style": style}
        layers.setdefault(layer, []).append(feature | {"id": n, "properties": properties})
    return layers


def _lane_style(colour: str, share: float, reverse: bool) -> dict[str, Any]:
    """`share` is the lane's flow over the largest."""
    style = {"color": colour, "weight": 1 + 6 * share**0.7, "opacity": 0.7}
    if reverse:
        style |= {"dashArray": "8 8", "lineCap": "butt"}
    return style


def _site_style(colour: str, ring: int, shut: bool) -> dict[str, Any]:
    return {
        "color": colour,
        "radius": 5 + 4 * ring,
        "weight": 1 if shut else 3.5,
        "fill": ring == 0,
        "fillColor": colour,
        "fillOpacity": 0 if shut else 1,
    }


def _add(chart: folium.Map, name: str, layer: list[Feature], **options: bool) -> None:
    folium.GeoJson(
        {"type": "FeatureCollection", "features": layer},
        name=_inert(name),
        marker=folium.CircleMarker(),
        style_function=lambda feature: feature["properties"]["style"],
        tooltip=folium.GeoJsonTooltip(["label"], labels=False),
        **options,  # type: ignore[arg-type]
    ).add_to(chart)


def _inert(text: str) -> str:
    """HTML that shows this text. On its way it passes through Jinja twice and a JavaScript string, so no sign stays."""
    return re.sub(r"[^\w ,.:-]", lambda sign: f"&#{ord(sign[0])};", text)
