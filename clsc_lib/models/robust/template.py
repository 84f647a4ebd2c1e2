"""What `clsc template robust` writes."""

from ...network import Network
from ..templates import typed
from .tables import SCHEMA


def template() -> Network:
    """Where to make and collect glass bottles over two years, when demand may be low or high."""
    return typed(
        SCHEMA,
        periods="""
            period, price_index
            2027,   1
            2028,   1.05
        """,
        scenarios="""
            scenario, probability
            low,      0.6
            high,     0.4
        """,
        products="""
            product, disposal_share
            bottles, 0.1
        """,
        materials="""
            material, use, yield
            batch,    1.2, 1
        """,
        supply="""
            site,    quality,  unit_cost
            Segovia, standard, 60
            Teruel,  standard, 70
        """,
        plants="""
            site,     fixed_cost, capacity, storage_capacity, material_capacity
            Zaragoza, 5000000,    60000,    5000,             80000
            Toledo,   6000000,    80000,    5000,             100000
            Cordoba,  4000000,    50000,    5000,             70000
        """,
        production="""
            site,     make_cost, remake_cost, holding_cost, make_co2, remake_co2
            Zaragoza, 200,       160,         20,           700,      450
            Toledo,   200,       160,         20,           800,      500
            Cordoba,  220,       180,         20,           600,      400
        """,
        collection="""
            site,     fixed_cost, capacity
            Madrid,   600000,     30000
            Valencia, 400000,     20000
            Lleida,   300000,     20000
        """,
        disposal="""
            site,        fixed_cost, capacity
            Guadalajara, 200000,     10000
            Albacete,    100000,     10000
        """,
        demand="""
            site,      scenario, demand, returns, shortage_cost
            Madrid,    low,      30000,  12000,   800
            Madrid,    high,     45000,  15000,   800
            Barcelona, low,      20000,  8000,    800
            Barcelona, high,     30000,  10000,   800
            Valencia,  low,      10000,  4000,    800
            Valencia,  high,     15000,  5000,    800
            Seville,   low,      10000,  4000,    800
            Seville,   high,     15000,  5000,    800
        """,
        transport="""
            vehicle,  rate, co2_rate
            diesel,   0.08, 0.07
            electric, 0.1,  0.02
        """,
        settings="""
            name,          value
            currency,      EUR
            quantity_unit, t
            distance_unit, km
            co2_unit,      kg
            service_level, 0.9
        """,
    )
