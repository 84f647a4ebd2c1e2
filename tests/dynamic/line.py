"""A network small enough to add up by hand: one site of each role along a line, and one product."""

import pandas as pd

import clsc_lib as clsc


def line(demand=(10, 20), settings=None, **changes):
    """Each keyword gives a table's columns, over those below; None drops the table."""
    periods = [f"t{n + 1}" for n in range(len(demand))]
    tables = {
        "periods": {"period": periods},
        "products": {"product": ["p"]},
        "materials": {"material": ["m"], "rate": 0},
        "suppliers": {"site": ["S"], "capacity": 1000},
        "plants": {"site": ["P"], "fixed_cost": 0},
        "plant_capacity": {"site": ["P"], "make_capacity": 100, "recover_capacity": 100},
        "distribution": {"site": ["H"], "fixed_cost": 0, "capacity": 100},
        "distribution_costs": {"holding_cost": [1000]},
        "collection": {"site": ["H"], "fixed_cost": 0, "capacity": 100},
        "disposal": {"site": ["X"], "fixed_cost": 0, "capacity": 100},
        "demand": {"site": "M", "period": periods, "demand": list(demand), "price": 100},
        "transport": {"rate": [0]},
        "locations": {"site": ["S", "P", "H", "M", "X"], "x": [0, 1, 3, 7, 11], "y": 0},
    }
    for name, columns in changes.items():
        tables[name] = None if columns is None else tables.get(name, {}) | columns
    frames = {name: pd.DataFrame(columns) for name, columns in tables.items() if columns is not None}
    return clsc.load("dynamic", frames, settings)


def terms(result):
    return {term: value for term, value in result.breakdown[["term", "value"]].to_numpy() if value}


def events(result, role):
    return result["timeline"].query("table == @role")["event"].fillna("").tolist()
