"""One small network with all that a fixed shape never has, in plain names or in awkward ones. Figures are invented.

It has three legs between the same roles, a leg from a role to itself, a name in three roles, and sizes that change.
"""

import io

import pandas as pd

import clsc_lib as clsc

TABLES = {
    "periods": "period\nY1\nY2\nY3",
    "scenarios": "scenario,probability\nlow,0.25\nhigh,0.75",
    "products": "product,weight\nnew,2\nused,1",
    "locations": "site,x,y\nAsh,0,0\nBirch,60,10\nCedar,30,50\nDale,90,60\nElm,10,70\nFir,100,0",
    "sites": """role,site,size,status,fixed_cost,opening_cost,capacity,fixed_co2
plants,Ash,small,existing,100,0,200,5
plants,Ash,large,,900,50,600,9
hubs,Ash,,existing,9000,,,1
hubs,Birch,small,,50,10,200,1
hubs,Birch,large,,700,40,600,2
hubs,Cedar,,,80,20,300,40
tips,Elm,,,30,,,1
tips,Fir,,,300,,,0""",
    "legs": """leg,product,from,to,rate,co2_rate,max_distance,min_share,single_source
road,new,plants,hubs,0.02,0.003,59,,
rail,new,plants,hubs,0.03,0.001,,0.3,
barge,new,plants,hubs,0.04,0.0005,,0.2,
transfer,new,hubs,hubs,0.01,0.001,,0.05,
delivery,new,hubs,customers,0.1,0.002,,,1
pickup,used,customers,tips,0.05,0.002,,,""",
    "demand": """site,product,period,scenario,demand,shortage_cost
,,,,,90
Ash,new,,,20,
Dale,new,,,30,
Dale,new,Y2,,150,
Dale,new,Y2,high,200,
Fir,new,,,25,""",
    "return_rates": "sold,returned,lag,share\nnew,used,1,0.4",
    "supply": "role,product,unit_cost\nplants,new,3",
    "disposal": "role,product,unit_cost\ntips,used,1",
    "stock": "role,site,product,holding_cost,capacity\nhubs,Cedar,new,0.5,10",
    "settings": "name,value\ninterest_rate,0.05",
}

AWKWARD = {
    "plants": "make / buy",
    "hubs": "=1+1",
    "tips": "NA",
    "road": "a/b: c?",
    "rail": "007",
    "barge": "$\\nope{$",
    "transfer": "<b>Übergabe</b>",
    "delivery": "the last mile, by a van or else by a bicycle",
    "pickup": "None",
    "Ash": "NA",
    "Birch": "007",
    "Cedar": "=1+1",
    "Dale": "Zürich/تهران",
    "Elm": "7",
    "Fir": 'O\'Neil, "Jr"',
    "small": "1",
    "large": "1.0",
    "new": "TRUE",
    "used": "nan",
    "Y1": "01",
    "Y2": "2030-01",
    "Y3": "1e3",
    "low": "-1",
    "high": "N/A",
}


def tangle(names=None):
    """`names` gives labels other spellings."""
    tables = {name: pd.read_csv(io.StringIO(text)) for name, text in TABLES.items()}
    renamed = {name: table.map(lambda cell: (names or {}).get(cell, cell)) for name, table in tables.items()}
    return clsc.load("general", renamed)


def best(network, objective=None, **options):
    return clsc.solve(network, objective, solver="highs", break_ties=False, progress=False, **options)
