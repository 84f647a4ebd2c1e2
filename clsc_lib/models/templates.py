"""Networks to type over. The places and their coordinates are real; every other figure is invented."""

import io

import pandas as pd

from ..network import Network
from ..network.schema import Schema

PLACES = {
    # Britain
    "Birmingham": (52.48, -1.90),
    "Bristol": (51.45, -2.59),
    "Cardiff": (51.48, -3.18),
    "Derby": (52.92, -1.48),
    "Exeter": (50.72, -3.53),
    "Glasgow": (55.86, -4.25),
    "Leeds": (53.80, -1.55),
    "London": (51.51, -0.13),
    "Luton": (51.88, -0.42),
    "Manchester": (53.48, -2.24),
    "Newcastle": (54.98, -1.61),
    "Norwich": (52.63, 1.30),
    "Southampton": (50.90, -1.40),
    "Swindon": (51.56, -1.78),
    "Warrington": (53.39, -2.59),
    # France
    "Bordeaux": (44.84, -0.58),
    "Bourges": (47.08, 2.40),
    "Dijon": (47.32, 5.04),
    "Le Havre": (49.49, 0.11),
    "Le Mans": (48.01, 0.20),
    "Lille": (50.63, 3.06),
    "Lyon": (45.76, 4.84),
    "Marseille": (43.30, 5.37),
    "Orleans": (47.90, 1.91),
    "Paris": (48.86, 2.35),
    "Toulouse": (43.60, 1.44),
    "Valence": (44.93, 4.89),
    # Germany
    "Berlin": (52.52, 13.40),
    "Cologne": (50.94, 6.96),
    "Erfurt": (50.98, 11.03),
    "Frankfurt": (50.11, 8.68),
    "Hamburg": (53.55, 9.99),
    "Hanover": (52.37, 9.73),
    "Kassel": (51.31, 9.48),
    "Leipzig": (51.34, 12.37),
    "Magdeburg": (52.13, 11.63),
    "Mannheim": (49.49, 8.47),
    "Munich": (48.14, 11.58),
    "Nuremberg": (49.45, 11.08),
    "Stuttgart": (48.78, 9.18),
    # Italy
    "Bari": (41.12, 16.87),
    "Bologna": (44.49, 11.34),
    "Brescia": (45.54, 10.21),
    "Florence": (43.77, 11.26),
    "Genoa": (44.41, 8.93),
    "Milan": (45.46, 9.19),
    "Naples": (40.85, 14.27),
    "Parma": (44.80, 10.33),
    "Perugia": (43.11, 12.39),
    "Rome": (41.90, 12.50),
    "Turin": (45.07, 7.69),
    "Verona": (45.44, 10.99),
    # Poland
    "Bydgoszcz": (53.12, 18.01),
    "Gdansk": (54.35, 18.65),
    "Katowice": (50.26, 19.02),
    "Kielce": (50.87, 20.63),
    "Krakow": (50.06, 19.94),
    "Lodz": (51.76, 19.46),
    "Plock": (52.55, 19.71),
    "Poznan": (52.41, 16.93),
    "Radom": (51.40, 21.15),
    "Warsaw": (52.23, 21.01),
    "Wroclaw": (51.11, 17.04),
    # Spain
    "Albacete": (38.99, -1.86),
    "Barcelona": (41.39, 2.17),
    "Bilbao": (43.26, -2.93),
    "Cordoba": (37.89, -4.78),
    "Guadalajara": (40.63, -3.17),
    "Lleida": (41.62, 0.62),
    "Madrid": (40.42, -3.70),
    "Segovia": (40.95, -4.12),
    "Seville": (37.39, -5.98),
    "Teruel": (40.34, -1.11),
    "Toledo": (39.86, -4.03),
    "Valencia": (39.47, -0.38),
    "Zaragoza": (41.65, -0.89),
}


def typed(schema: Schema, **texts: str) -> Network:
    """From tables in CSV, with the coordinates of the places that they name."""
    tables = {
        name: pd.read_csv(io.StringIO(text.strip()), skipinitialspace=True, dtype=str) for name, text in texts.items()
    }
    named = {site for frame in tables.values() for site in frame.get("site", ())}
    places = [(site, *point) for site, point in PLACES.items() if site in named]
    tables["locations"] = pd.DataFrame(places, columns=["site", "latitude", "longitude"])
    return Network(schema, tables)
