"""Networks to type over. The places and their coordinates are real; every other figure is invented.

The first line of each docstring is shown to the user.
"""

from ...network import Network
from ..templates import typed
from .tables import SCHEMA


def smallest() -> Network:
    """Which plants to open, to serve a few customers."""
    return typed(
        SCHEMA,
        sites="""
            role,   site,    fixed_cost, capacity
            plants, Leeds,   900,        200
            plants, Luton,   1200,       200
            plants, Bristol, 1500,       150
        """,
        legs="""
            leg,      from,   to,        rate
            delivery, plants, customers, 0.1
        """,
        demand="""
            site,       demand
            London,     120
            Manchester, 80
            Derby,      50
            Newcastle,  40
            Exeter,     30
        """,
        supply="""
            role,   unit_cost
            plants, 2
        """,
    )


def distribution() -> Network:
    """Which warehouses to keep, close or open, and in what size, for two products. Cost against CO2."""
    return typed(
        SCHEMA,
        sites="""
            role,       site,       size,  status,    fixed_cost, closing_cost, capacity, unit_cost
            plants,     Derby,      ,      open,      ,           ,             ,
            plants,     Cardiff,    ,      open,      ,           ,             ,
            warehouses, Birmingham, ,      existing,  150000,     20000,        6000,     10
            warehouses, Leeds,      ,      existing,  80000,      20000,        4000,     10
            warehouses, Luton,      small, candidate, 60000,      ,             2000,     10
            warehouses, Luton,      large, candidate, 100000,     ,             5000,     8
            warehouses, Bristol,    ,      candidate, 70000,      ,             3000,     10
            warehouses, Glasgow,    ,      candidate, 50000,      ,             2000,     10
        """,
        legs="""
            leg,      from,       to,         rate, co2_rate, max_distance, single_source
            trunk,    plants,     warehouses, 0.1,  0.06,     ,
            delivery, warehouses, customers,  0.3,  0.2,      400,          1
        """,
        demand="""
            site,        product, demand
            ,            fridge,  5000
            ,            washer,  5000
            London,      fridge,  20000
            London,      washer,  25000
            Birmingham,  washer,  10000
            Manchester,  washer,  10000
            Glasgow,     washer,  8000
            Newcastle,   fridge,  3000
            Southampton, fridge,  4000
            Exeter,      fridge,  2000
            Norwich,     fridge,  2000
        """,
        supply="""
            site,    product, unit_cost, capacity
            Derby,   fridge,  100,
            Derby,   washer,  120,       50000
            Cardiff, washer,  120,       50000
        """,
        lane_costs="""
            leg,   from,    to,    unit_cost
            trunk, Cardiff, Luton, 15
        """,
        products="""
            product, weight
            fridge,  0.05
            washer,  0.07
        """,
        settings="""
            name,          value
            currency,      GBP
            quantity_unit, pcs
            distance_unit, km
            weight_unit,   t
            co2_unit,      kg
            road_factor,   1.2
        """,
    )


def take_back() -> Network:
    """Where to sort and recycle used batteries, when 80% of them must be collected."""
    return typed(
        SCHEMA,
        sites="""
            role,      site,       fixed_cost, capacity
            sorters,   Luton,      60000,      2000
            sorters,   Bristol,    50000,      1000
            sorters,   Warrington, 50000,      2000
            sorters,   Newcastle,  40000,      1000
            recyclers, Derby,      200000,     3000
            recyclers, Swindon,    180000,     3000
        """,
        legs="""
            leg,        product, from,      to,        rate, co2_rate
            collection, battery, customers, sorters,   0.6,  0.2
            transfer,   cells,   sorters,   recyclers, 0.2,  0.06
        """,
        returns="""
            site,       product, amount, leave_cost
            ,           battery, ,       100
            London,     battery, 1200,
            Birmingham, battery, 600,
            Manchester, battery, 600,
            Leeds,      battery, 400,
            Glasgow,    battery, 400,
            Cardiff,    battery, 200,
            Exeter,     battery, 100,
            Norwich,    battery, 100,
        """,
        disposal="""
            role,      product, unit_cost
            sorters,   waste,   100
            recyclers, waste,   100
            recyclers, metal,   -600
        """,
        processes="""
            process, role,      unit_cost
            sort,    sorters,   50
            recycle, recyclers, 200
        """,
        recipes="""
            process, product, input, output
            sort,    battery, 1,
            sort,    cells,   ,      0.8
            sort,    waste,   ,      0.2
            recycle, cells,   1,
            recycle, metal,   ,      0.6
            recycle, waste,   ,      0.4
        """,
        roles="""
            role,    counts
            sorters, in
        """,
        products="""
            product, min_collected
            battery, 0.8
            cells,
            metal,
            waste,
        """,
        settings="""
            name,          value
            currency,      GBP
            quantity_unit, t
            distance_unit, km
            co2_unit,      kg
        """,
    )


def closed_loop() -> Network:
    """When to grow a plant and open repair centres over four years, as sales rise and used bikes come back."""
    first_year = {"London": 4000, "Birmingham": 2000, "Manchester": 2000, "Glasgow": 1000, "Bristol": 1000}
    growth = {"2027": 1, "2028": 1.25, "2029": 1.5, "2030": 2}
    demand = [f"{site},bike,{year},{sold * growth[year]}" for year in growth for site, sold in first_year.items()]
    return typed(
        SCHEMA,
        sites="""
            role,    site,       size,  status,    fixed_cost, opening_cost, closing_cost, capacity
            plants,  Derby,      small, open,      200000,     300000,       ,             15000
            plants,  Derby,      large, candidate, 300000,     500000,       ,             25000
            plants,  Swindon,    ,      candidate, 150000,     300000,       ,             10000
            centres, Derby,      ,      existing,  40000,      40000,        20000,        4000
            centres, Luton,      ,      candidate, 50000,      40000,        20000,        4000
            centres, Warrington, ,      candidate, 50000,      40000,        20000,        4000
        """,
        legs="""
            leg,        product, from,      to,        rate, co2_rate
            delivery,   bike,    plants,    customers, 0.05, 0.004
            collection, used,    customers, centres,   0.1,  0.006
            recovery,   frame,   centres,   plants,    0.02, 0.002
        """,
        demand="\n".join(["site,product,period,demand", *demand]),
        return_rates="""
            sold, returned, lag, share
            bike, used,     1,   0.2
            bike, used,     2,   0.3
        """,
        supply="""
            role,   product, unit_cost, unit_co2
            plants, frame,   120,       50
        """,
        disposal="""
            role,    product, unit_cost
            centres, scrap,   -5
        """,
        processes="""
            process,  role,    unit_cost
            assemble, plants,  150
            strip,    centres, 20
        """,
        recipes="""
            process,  product, input, output
            assemble, frame,   1,
            assemble, bike,    ,      1
            strip,    used,    1,
            strip,    frame,   ,      0.7
            strip,    scrap,   ,      0.3
        """,
        roles="""
            role,    counts
            plants,  out
            centres, in
        """,
        products="\n".join(["product", "bike", "frame", "used", "scrap"]),
        periods="\n".join(["period", *growth]),
        settings="""
            name,          value
            currency,      GBP
            quantity_unit, pcs
            distance_unit, km
            co2_unit,      kg
            interest_rate, 0.08
            road_factor,   1.2
        """,
    )


STARTERS = {"distribution": distribution, "take-back": take_back, "closed-loop": closed_loop}
