"""What a plan takes for granted: its data, its distances and its settings."""

from __future__ import annotations

import math

import pandas as pd

from ..network import Network
from ..network.schema import Column
from .answer import Answer
from .words import amount, capital, figure, in_words, listed, role_noun


def about_assumptions(network: Network, what_if: tuple[str, ...]) -> Answer:
    schema = network.schema
    sites = [f"{role_noun(network, role.name)} ({len(network.sets[role.name]):,})" for role in schema.roles]
    sentences = [f"The model is “{schema.name}”: {schema.title}.", f"The data lists {listed(sites)}."]
    sentences += _distances(network)
    if len(network.sets.get("period", ())) > 1:
        sentences.append("Unless a table says otherwise, amounts are added up over all periods.")
    if network.settings.get("interest_rate"):
        sentences.append("Money is discounted to the first period.")
    if len(network.sets.get("scenario", ())) > 1:
        sentences.append("One design serves all scenarios. Amounts are means, weighted by their probabilities.")
    if not network.units.of("money"):
        sentences.append(
            "The data names no currency, so figures are in its own units. The table settings can name them."
        )
    if what_if:
        sentences.append(f"The conditions are: {'; '.join(what_if)}.")
    given = set(network["settings"]["name"]) if "settings" in network else set()
    rows = []
    for setting in schema.settings:
        if _plays_a_part(setting, network.settings[setting.name]):
            value = _value(network, setting) + ("" if setting.name in given else " (the default)")
            rows.append((capital(in_words(network, setting.name)), value, in_words(network, setting.meaning)))
    return Answer(tuple(sentences), pd.DataFrame(rows, columns=["setting", "value", "meaning"]) if rows else None)


def _plays_a_part(setting: Column, value: float) -> bool:
    is_off = value == setting.default and value in (0, math.inf)
    return not (is_off or math.isnan(value))


def _distances(network: Network) -> list[str]:
    sources = ["the table of distances"] if network.units.has_distances else []
    if network.coordinates is not None:
        line = "great circles" if network.units.is_globe else "straight lines"
        factor = network.settings.get("road_factor", 1)
        sources.append(
            f"{line} between the sites" + (", not roads" if factor == 1 else f", times {factor:g} for roads")
        )
    return [f"Distances are from {', and otherwise '.join(sources)}."] if sources else []


def _value(network: Network, setting: Column) -> str:
    value = network.settings[setting.name]
    if math.isinf(value):
        return "unlimited"
    if setting.whole and setting.high == 1:
        return "yes" if value else "no"
    if setting.unit == "share":
        return f"{figure(100 * value)}%"
    return figure(value) if setting.whole else amount(value, network.units.of(setting.unit))
