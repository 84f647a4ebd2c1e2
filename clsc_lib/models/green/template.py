"""What `clsc template green` writes."""

from ...network import Network
from ..templates import typed
from .tables import SCHEMA


def template() -> Network:
    """Which plants and collection centres to open for washers and dryers. Figures are for a year."""
    return typed(
        SCHEMA,
        products="""
            product, make_cost, recovery_saving, disposal_cost, disposal_share
            washer,  200,       60,              10,            0.4
            dryer,   150,       40,              10,            0.5
        """,
        plants="""
            site,     fixed_cost, opening_co2, unit_co2
            Hanover,  2000000,    500000,      150
            Erfurt,   1500000,    600000,      180
            Mannheim, 2500000,    400000,      120
        """,
        plant_capacity="""
            site,     make_capacity, recover_capacity
            Hanover,  80000,         15000
            Erfurt,   60000,         10000
            Mannheim, 80000,         15000
        """,
        collection="""
            site,      fixed_cost, opening_co2, unit_co2
            Kassel,    200000,     50000,       2
            Leipzig,   150000,     60000,       3
            Nuremberg, 150000,     40000,       2
        """,
        collection_capacity="""
            site,      capacity
            Kassel,    20000
            Leipzig,   15000
            Nuremberg, 15000
        """,
        disposal="""
            site,      unit_co2
            Magdeburg, 20
        """,
        demand="""
            site,      product, demand, returns
            Berlin,    washer,  30000,  6000
            Berlin,    dryer,   15000,  3000
            Hamburg,   washer,  20000,  4000
            Hamburg,   dryer,   10000,  2000
            Munich,    washer,  20000,  4000
            Munich,    dryer,   10000,  2000
            Cologne,   washer,  20000,  4000
            Cologne,   dryer,   10000,  2000
            Frankfurt, washer,  10000,  2000
            Frankfurt, dryer,   5000,   1000
            Stuttgart, washer,  10000,  2000
            Stuttgart, dryer,   5000,   1000
        """,
        transport="""
            leg,      rate
            delivery, 0.04
            return,   0.06
            recovery, 0.02
            disposal, 0.01
        """,
        settings="""
            name,          value
            currency,      EUR
            quantity_unit, pcs
            distance_unit, km
            co2_unit,      kg
            truck_co2,     0.9
            truck_load,    100
        """,
    )
