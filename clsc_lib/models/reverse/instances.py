"""Networks of the sizes in the paper's Table 4, drawn from the ranges of its Table 5. Its own draws are not published.

The notebook's section "The data" says which ranges are printed and which are assumed.
"""

from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...network import Network, from_arrays
from .tables import CENTRES, SCHEMA

SIZES = {  # set → the stem of its labels, and how many it has in samples 1 to 6
    "product": ("product", (3, 5, 8, 10, 15, 20)),
    "part": ("part", (4, 4, 8, 10, 10, 10)),
    "level": ("level", (2, 3, 4, 4, 6, 8)),
    "scenario": ("scenario", (3, 4, 4, 4, 5, 5)),
    "customers": ("K", (3, 6, 10, 10, 15, 20)),
    "collection": ("C", (3, 6, 10, 10, 10, 15)),
    "repair": ("R", (3, 6, 6, 6, 10, 15)),
    "recycling": ("Y", (2, 4, 20, 20, 20, 20)),
    "disposal": ("D", (3, 4, 10, 10, 10, 10)),
    "suppliers": ("S", (3, 6, 10, 10, 10, 10)),
    "plants": ("P", (3, 6, 10, 10, 10, 10)),
    "markets": ("M", (2, 4, 10, 10, 15, 15)),
    "part_markets": ("B", (2, 4, 10, 10, 15, 15)),
}
RANGES: dict[str, dict[str, tuple[float, float]]] = {
    "scenarios": {"recycle_share": (0.3, 0.7), "travel_time": (3, 5)},
    "products": {
        "make_cost": (130, 160),
        "repair_cost": (10, 15),
        "made_price": (9, 20),
        "repaired_price": (250, 400),
        "repair_time": (0.3, 0.5),
        "allowed_time": (3, 5),
    },
    "parts": {
        "demand": (250, 300),
        "recycle_cost": (250, 300),
        "disposal_cost": (20, 25),
        "purchase_cost": (45, 55),
        "price": (45, 55),
    },
    "bill_of_materials": {"recovered": (2, 5), "needed": (2, 5)},
    "demand": {"demand": (200, 250), "return_share": (0.7, 0.9)},
    "collection": {"fixed_cost": (35, 45)},
    "collection_capacity": {"capacity": (400, 650)},
    "repair": {"fixed_cost": (3, 5)},
    "repair_capacity": {"capacity": (400, 650)},
    "recycling": {"fixed_cost": (3, 5)},
    "recycling_capacity": {"capacity": (500, 700)},
    "disposal": {"fixed_cost": (4, 5)},
    "disposal_capacity": {"capacity": (120, 200)},
    "suppliers": {"capacity": (650, 900)},
    "plants": {"capacity": (1100, 1500)},
    "transport": {"rate": (10, 20)},
    "part_transport": {"rate": (1, 2)},
}
FIXED_COST_SCALE = 100_000  # as printed, a centre costs less than carrying one unit to it
SCRAP = (50, 80)  # units of a part, for each disposal site


def generate(size: int, seed: int, printed_fixed_costs: bool = False) -> Network:
    """The paper's sample `size`, from 1 to 6. Fixed costs are 100,000 times the printed ones unless asked."""
    if size not in range(1, 7):
        raise InputError(f"The reverse paper has samples 1 to 6; there is no size {size}.")
    draw = np.random.default_rng(seed).uniform
    sets = {}
    for axis, (stem, counts) in SIZES.items():
        count = counts[int(size) - 1]
        sets[axis] = [f"{stem}{n + 1}" for n in range(count)]
    sites = [site for role in SCHEMA.roles for site in sets[role.name]]
    locations = pd.DataFrame({"site": sites, "x": draw(0, 100, len(sites)), "y": draw(0, 100, len(sites))})

    arrays: dict[str, dict[str, Any]] = {}
    for table, columns in RANGES.items():
        legs = [leg for leg in SCHEMA.legs if leg.rate[0] == table]
        shape = [len(legs if axis == "leg" else sets[axis]) for axis in SCHEMA.table(table).axes]
        arrays[table] = {column: draw(low, high, shape) for column, (low, high) in columns.items()}
    for kind in CENTRES:
        arrays[kind]["fixed_cost"].sort(axis=1)
        if not printed_fixed_costs:
            arrays[kind]["fixed_cost"] *= FIXED_COST_SCALE
        arrays[f"{kind}_capacity"]["capacity"].sort(axis=1)
    arrays["scenarios"]["probability"] = 1 / len(sets["scenario"])

    # The printed disposal capacities hold only a sliver of the parts, so the scrap share is set to fit them.
    returns = (arrays["demand"]["demand"] * arrays["demand"]["return_share"]).sum(axis=0)
    recycled = arrays["scenarios"]["recycle_share"] * returns
    parts = (arrays["bill_of_materials"]["recovered"] * recycled[:, None]).sum(axis=0)
    scrap = draw(*SCRAP, parts.shape) * len(sets["disposal"])
    arrays["parts"]["scrap_share"] = np.minimum(scrap / parts, 1)
    return Network(SCHEMA, from_arrays(SCHEMA, sets, arrays, locations))


def example() -> Network:
    return generate(1, seed=1)
