"""What `clsc template reverse` writes."""

from ...network import Network
from ..templates import typed
from .tables import SCHEMA


def template() -> Network:
    """Where to collect, repair and recycle used printers, and at what size. Figures are for a year."""
    return typed(
        SCHEMA,
        scenarios="""
            scenario, probability, recycle_share, travel_time
            usual,    0.7,         0.5,           0.02
            worn,     0.3,         0.7,           0.02
        """,
        levels="""
            level
            small
            large
        """,
        products="""
            product, make_cost, repair_cost, made_price, repaired_price, repair_time, allowed_time
            printer, 40,        30,          80,         50,             8,           16
        """,
        parts="""
            part,  demand, recycle_cost, disposal_cost, purchase_cost, price, scrap_share
            motor, 10000,  4,            1,             20,            5,     0.2
            board, 10000,  6,            2,             30,            8,     0.3
        """,
        bill_of_materials="""
            product, part,  recovered, needed
            printer, motor, 1,         1
            printer, board, 1,         1
        """,
        demand="""
            site,   demand, return_share
            Milan,  50000,  0.3
            Rome,   60000,  0.2
            Naples, 30000,  0.2
            Turin,  20000,  0.3
            Bari,   10000,  0.2
        """,
        collection="""
            site,    level, fixed_cost
            Milan,   small, 100000
            Milan,   large, 150000
            Bologna, small, 80000
            Bologna, large, 120000
            Rome,    small, 100000
            Rome,    large, 150000
        """,
        collection_capacity="""
            level, capacity
            small, 25000
            large, 50000
        """,
        repair="""
            site,     level, fixed_cost
            Parma,    small, 160000
            Parma,    large, 240000
            Florence, small, 200000
            Florence, large, 300000
        """,
        repair_capacity="""
            level, capacity
            small, 15000
            large, 30000
        """,
        recycling="""
            site,    level, fixed_cost
            Brescia, small, 200000
            Brescia, large, 300000
            Perugia, small, 180000
            Perugia, large, 270000
        """,
        recycling_capacity="""
            level, capacity
            small, 15000
            large, 30000
        """,
        disposal="""
            site,    level, fixed_cost
            Verona,  small, 40000
            Verona,  large, 60000
            Perugia, small, 40000
            Perugia, large, 60000
        """,
        disposal_capacity="""
            level, capacity
            small, 10000
            large, 20000
        """,
        suppliers="""
            site,  capacity
            Genoa, 20000
        """,
        plants="""
            site,    capacity
            Bologna, 15000
        """,
        markets="""
            site
            Milan
            Rome
        """,
        part_markets="""
            site
            Turin
        """,
        transport="""
            leg,       rate
            return,    0.03
            repair,    0.01
            recycling, 0.01
            resale,    0.02
            delivery,  0.02
        """,
        part_transport="""
            rate
            0.002
        """,
        settings="""
            name,          value
            currency,      EUR
            quantity_unit, pcs
            distance_unit, km
            time_unit,     hours
        """,
    )
