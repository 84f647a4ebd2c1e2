"""What `clsc template dynamic` writes."""

from ...network import Network
from ..templates import typed
from .tables import SCHEMA


def template() -> Network:
    """When to open and expand sites for bicycles over three years, as demand doubles."""
    return typed(
        SCHEMA,
        periods="""
            period
            2027
            2028
            2029
        """,
        levels="""
            level
            extension
        """,
        products="""
            product, recover_share, refurbish_share, refurbish_cost, disposal_cost
            bicycle, 0.5,           0.2,             30,             10
        """,
        materials="""
            material, rate
            frame,    0.005
            wheel,    0.002
        """,
        bill_of_materials="""
            product, material, quantity
            bicycle, frame,    1
            bicycle, wheel,    2
        """,
        suppliers="""
            site,      material, capacity, unit_cost
            Le Havre,  frame,    80000,    100
            Le Havre,  wheel,    160000,   30
            Marseille, frame,    60000,    110
            Marseille, wheel,    120000,   30
        """,
        plants="""
            site,    fixed_cost, closing_cost, operating_cost, initially_open, storage_capacity
            Le Mans, 3000000,    500000,       1000000,        1,              5000
            Dijon,   2000000,    500000,       800000,         0,              5000
        """,
        distribution="""
            site,     fixed_cost, closing_cost, operating_cost, initially_open, capacity
            Orleans,  500000,     100000,       200000,         1,              50000
            Valence,  400000,     100000,       150000,         0,              40000
            Bordeaux, 400000,     100000,       150000,         0,              30000
        """,
        collection="""
            site,    fixed_cost, operating_cost, capacity, unit_cost
            Orleans, 100000,     50000,          15000,    5
            Valence, 100000,     50000,          10000,    5
        """,
        disposal="""
            site,    fixed_cost, operating_cost, capacity
            Bourges, 50000,      20000,          10000
        """,
        plant_capacity="""
            site,    make_capacity, recover_capacity
            Le Mans, 70000,         10000
            Dijon,   50000,         10000
        """,
        production="""
            site,    make_cost, recover_cost, holding_cost
            Le Mans, 80,        40,           20
            Dijon,   80,        40,           20
        """,
        distribution_costs="""
            holding_cost
            25
        """,
        plant_expansion="""
            level,     fixed_cost
            extension, 1500000
        """,
        plant_expansion_capacity="""
            level,     capacity
            extension, 30000
        """,
        distribution_expansion="""
            level,     fixed_cost, capacity
            extension, 200000,     20000
        """,
        hybrids="""
            site,    saving
            Orleans, 20000
            Valence, 20000
        """,
        demand="""
            site,      period, demand, price, return_rate
            Paris,     2027,   20000,  400,   0.2
            Paris,     2028,   30000,  400,   0.2
            Paris,     2029,   40000,  400,   0.2
            Lyon,      2027,   10000,  400,   0.2
            Lyon,      2028,   15000,  400,   0.2
            Lyon,      2029,   20000,  400,   0.2
            Marseille, 2027,   8000,   400,   0.2
            Marseille, 2028,   12000,  400,   0.2
            Marseille, 2029,   16000,  400,   0.2
            Toulouse,  2027,   6000,   400,   0.2
            Toulouse,  2028,   9000,   400,   0.2
            Toulouse,  2029,   12000,  400,   0.2
            Lille,     2027,   6000,   400,   0.2
            Lille,     2028,   9000,   400,   0.2
            Lille,     2029,   12000,  400,   0.2
        """,
        transport="""
            leg,          rate
            shipment,     0.01
            delivery,     0.03
            return,       0.04
            recovery,     0.01
            refurbishing, 0.01
            disposal,     0.01
        """,
        settings="""
            name,          value
            currency,      EUR
            quantity_unit, pcs
            distance_unit, km
            interest_rate, 0.08
        """,
    )
