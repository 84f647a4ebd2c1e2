"""Networks that are small enough to work out by hand."""

import io

import pandas as pd

import clsc_lib as clsc
from clsc_lib.files.findings import without_input_warnings


def network(base=None, **texts):
    """Each table is CSV text, with `|` between its rows."""
    texts = (base or {}) | texts
    tables = {name: pd.read_csv(io.StringIO(text.replace("|", "\n")), dtype=str) for name, text in texts.items()}
    with without_input_warnings():
        return clsc.load("general", tables)


# Leeds alone costs 900 + 220 + 70 + 800 = 1,990, and both cost 1,600 + 220 + 70 + 120 = 2,010. Luton is too small.
PLANTS = {
    "sites": "role,site,fixed_cost,capacity|plants,Leeds,900,120|plants,Luton,700,100",
    "demand": "site,demand|Derby,70|Exeter,40",
    "supply": "role,unit_cost|plants,2",
    "legs": "leg,from,to,rate|delivery,plants,customers,0.1",
    "distances": "from,to,distance|Leeds,Derby,10|Leeds,Exeter,200|Luton,Derby,50|Luton,Exeter,30",
}

# Of 100 machines sold, 40 come back. Stripping one, of weight 10, gives a core of 6 and scrap of 3.
LOOP = {
    "products": "product,weight|machine,10|used,10|core,6|scrap,3",
    "sites": "role,site,fixed_cost,status|plants,Leeds,100,open|yards,Luton,50,candidate",
    "demand": "site,product,demand|Derby,machine,100",
    "return_rates": "sold,returned,share|machine,used,0.4",
    "returns": "product,leave_cost|used,5",
    "supply": "role,product,unit_cost|plants,core,20",
    "recipes": "process,product,input,output|make,core,1,|make,machine,,1|strip,used,1,|strip,core,,1|strip,scrap,,1",
    "processes": "process,role,capacity|make,plants,|strip,yards,30",
    "disposal": "role,product|yards,scrap",
    "legs": "leg,from,to,product,unit_cost|out,plants,customers,machine,0|back,customers,yards,used,0|"
    "cores,yards,plants,core,0",
}
