import pandas as pd
import pytest

import clsc_lib as clsc

SITES = {
    "plants": "P",
    "distribution": "D",
    "collection": "C",
    "remanufacturing": "M",
    "recycling": "R",
    "disposal": "N",
}


@pytest.fixture
def chain():
    """One site in each role, on a line, so that the only plan can be added up by hand."""
    site = {
        "fixed_cost": [100],
        "capacity": [200],
        "unit_cost": [1],
        "opening_impact": [5],
        "unit_impact": [0.1],
        "fixed_jobs": [20],
        "variable_jobs": [10],
        "fixed_lost_days": [2],
        "variable_lost_days": [4],
    }
    tables = {role: {"site": [name], **site} for role, name in SITES.items()}
    for role in SITES.keys() - {"distribution"}:
        tables[role]["price"] = [2]
    settings = {"remanufacture_share": 0.4, "recycle_share": 0.2, "salvage_share": 0.5, "uncollected_impact": 0.2}
    tables |= {
        "technologies": {"technology": ["T"], "waste": [0.2]},
        "vehicles": {"vehicle": ["lorry", "van"], "capacity": [500, 85], "rate": [3, 1], "impact_rate": [0.5, 1]},
        "suppliers": {"site": ["S"], "capacity": [1000], "price": [3]},
        "demand": {"site": ["K"], "demand": [100], "return_rate": [0.5], "price": [4]},
        "locations": {"site": list("SPDKCMRN"), "x": [0, 1, 2, 3, 4, 5, 6, 7], "y": [0] * 8},
    }
    return clsc.load("sustainable", {name: pd.DataFrame(table) for name, table in tables.items()}, settings)
