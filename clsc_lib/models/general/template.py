"""What `clsc template general` writes."""

from ...network import Network
from ..templates import typed
from .tables import SCHEMA


def template() -> Network:
    """Which plants to open, to serve a few customers. Figures are for a year."""
    return typed(
        SCHEMA,
        sites="""
            role,   site,    fixed_cost, capacity
            plants, Leeds,   90000,      20000
            plants, Luton,   120000,     20000
            plants, Bristol, 150000,     15000
        """,
        legs="""
            leg,      from,   to,        rate
            delivery, plants, customers, 0.1
        """,
        demand="""
            site,       demand
            London,     12000
            Manchester, 8000
            Derby,      5000
            Newcastle,  4000
            Exeter,     3000
        """,
        supply="""
            role,   unit_cost
            plants, 20
        """,
        settings="""
            name,          value
            currency,      GBP
            quantity_unit, t
            distance_unit, km
        """,
    )
