"""What `clsc template sustainable` writes."""

from ...network import Network
from ..templates import typed
from .tables import SCHEMA


def template() -> Network:
    """Which sites, technologies and vehicles to use for tyres that come back. Figures are for a week."""
    return typed(
        SCHEMA,
        technologies="""
            technology, waste
            standard,   0.1
            clean,      0.05
        """,
        vehicles="""
            vehicle,     capacity, rate, impact_rate
            one truck,   25,       1.5,  1
            four trucks, 100,      5,    4
            train,       400,      15,   6
        """,
        scenarios="""
            scenario, probability, price_factor, cost_factor
            usual,    0.7,         1,            1
            dear,     0.3,         1.2,          1.1
        """,
        suppliers="""
            site,   capacity, price
            Gdansk, 300,      1500
            Plock,  200,      1400
        """,
        demand="""
            site,    demand, return_rate, price
            Warsaw,  100,    0.5,         20
            Krakow,  60,     0.5,         20
            Wroclaw, 50,     0.4,         20
            Poznan,  40,     0.4,         20
        """,
        plants="""
            site,     technology, fixed_cost, capacity, unit_cost, opening_impact, unit_impact, fixed_jobs
            Lodz,     standard,   40000,      300,      500,       5000,           900,         60
            Lodz,     clean,      70000,      300,      500,       6000,           600,         50
            Katowice, standard,   30000,      200,      550,       4000,           1000,        50
            Katowice, clean,      50000,      200,      550,       5000,           700,         40
        """,
        distribution="""
            site,    fixed_cost, capacity, unit_cost, opening_impact, unit_impact, fixed_jobs, fixed_lost_days
            Lodz,    6000,       300,      20,        500,            5,           10,         1
            Warsaw,  5000,       150,      25,        400,            5,           8,          1
            Wroclaw, 4000,       150,      20,        400,            5,           8,          1
        """,
        collection="""
            site,   fixed_cost, capacity, unit_cost, opening_impact, unit_impact, fixed_jobs, fixed_lost_days
            Radom,  2000,       150,      30,        200,            5,           5,          1
            Poznan, 1500,       100,      30,        200,            5,           4,          1
        """,
        remanufacturing="""
            site,      fixed_cost, capacity, unit_cost, opening_impact, unit_impact, fixed_jobs, fixed_lost_days
            Kielce,    5000,       50,       600,       1000,           300,         15,         2
            Bydgoszcz, 4000,       50,       700,       1000,           250,         15,         2
        """,
        recycling="""
            site,     fixed_cost, capacity, unit_cost, opening_impact, unit_impact, fixed_jobs, fixed_lost_days
            Lodz,     4000,       80,       150,       1000,           100,         10,         2
            Katowice, 3000,       80,       150,       1000,           150,         10,         2
        """,
        disposal="""
            site,  fixed_cost, capacity, unit_cost, opening_impact, unit_impact, fixed_jobs, fixed_lost_days
            Plock, 1000,       50,       80,        500,            800,         2,          1
        """,
        settings="""
            name,                value
            currency,            EUR
            quantity_unit,       t
            distance_unit,       km
            remanufacture_share, 0.3
            recycle_share,       0.5
            salvage_share,       0.2
            uncollected_impact,  500
        """,
    )
