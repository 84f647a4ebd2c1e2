"""From tables with blanks to the cells that exist, each with its values."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....network.cells import among, distinct, join, looked_up, positions, shifted
from ....network.layers import Layers
from ..structure import CUSTOMERS, SITE, WHEN, Structure
from .lanes import resolve_flows, resolve_lanes, resolve_legs
from .sheets import Tables

AT_CUSTOMER = ["site", "product", *WHEN]


def resolve(tables: Tables) -> Structure:
    layers = tables.layers
    roles = [role for role, sites in tables.members.items() for _ in sites]
    places = tables.frame(role=roles, site=[site for sites in tables.members.values() for site in sites])
    sites = places[places["role"] != CUSTOMERS].reset_index(drop=True)
    customers = places[places["role"] == CUSTOMERS].reset_index(drop=True)
    products = _filled(layers["products"], tables.every("product"))
    periods = tables.every("period")
    scenarios = tables.every("scenario")
    stated = tables.contents.sheets.get("scenarios")
    chances = 1.0 if stated is None else stated.frame.get("probability", pd.Series(np.nan, scenarios.index)).to_numpy()
    discounts = (1 + tables.contents.settings["interest_rate"]) ** -np.arange(len(periods), dtype=float)

    sizes = _sizes(layers["sites"])
    demand = _at_customers(tables, "demand", "demand", customers)
    return_rates = _return_rates(tables, customers)
    returns = _returns(tables, customers, demand, return_rates)
    supply = granted(tables, "supply", "product", sites)
    disposal = granted(tables, "disposal", "product", sites)
    runs = granted(tables, "processes", "process", sites)
    recipes = _recipes(layers["recipes"])
    initial = _initial_stock(tables, sizes)
    legs, carried = resolve_legs(tables)
    lanes, lane_periods, freight = resolve_lanes(tables, legs, carried, places)

    made = join(distinct(runs, [*SITE, "process"]), recipes)
    sources = [supply, initial, made[made["output"] > 0], returns.assign(role=_customers(tables, len(returns)))]
    sinks = [disposal, initial, made[made["input"] > 0], demand.assign(role=_customers(tables, len(demand)))]
    return Structure(
        products=products,
        periods=periods.assign(discount=discounts),
        scenarios=scenarios.assign(probability=chances),
        roles=_roles(tables, sizes, legs, [runs, disposal]),
        sites=sites,
        sizes=sizes,
        customers=customers,
        groups=layers["groups"].agreed(tables.every("group"), "min_open", "max_open"),
        members=layers["groups"].cells(layers["groups"].rows, distinct(layers["groups"].rows, ["group"]), sites),
        availability=_filled(layers["availability"], join(sites, periods, scenarios)),
        demand=demand,
        returns=returns,
        return_rates=return_rates,
        supply=supply,
        disposal=disposal,
        runs=runs,
        recipes=recipes,
        stock=_stock(tables, sites, initial),
        initial=initial,
        legs=legs,
        carried=carried,
        lanes=lanes,
        lane_periods=lane_periods,
        flows=resolve_flows(tables, freight, products, demand, returns, sources, sinks),
    )


def _filled(layers: Layers, cells: pd.DataFrame) -> pd.DataFrame:
    return layers.values(cells, *(column.name for column in layers.table.columns))


def _customers(tables: Tables, count: int) -> pd.Categorical:
    return pd.Categorical([CUSTOMERS], dtype=tables.dtypes["role"]).repeat(count)


def _sizes(layers: Layers) -> pd.DataFrame:
    rows = layers.rows
    sizes = _filled(layers, rows[[*SITE, "size"]].drop_duplicates())
    sizes["status"] = sizes["status"].fillna("candidate")
    today = sizes[sizes["status"].isin(["existing", "open"])]
    cause = "another size of this site is existing or open already, and only one can be"
    layers.refuse(today[today.duplicated(list(SITE))], cause, "status")
    # A role's rows stand together, in the order of its sites.
    first_row = positions(sizes, sizes, SITE)
    return sizes.iloc[np.lexsort((first_row, sizes["role"].cat.codes))].reset_index(drop=True)


def _roles(tables: Tables, sizes: pd.DataFrame, legs: pd.DataFrame, changing: list[pd.DataFrame]) -> pd.DataFrame:
    """`changing` holds the activities by which what a site sends can differ from what it receives."""
    layers = tables.layers["roles"]
    roles = _filled(layers, distinct(sizes, ["role"]))
    sends = roles["role"].isin(legs["from_role"])
    receives = roles["role"].isin(legs["to_role"])
    changes = np.any([among(roles, cells) for cells in changing], axis=0)
    figures = sizes[["min_throughput", "unit_cost", "unit_co2"]]
    is_measured = among(roles, sizes[np.isfinite(sizes["capacity"]) | (figures != 0).any(axis=1)])
    is_silent = roles["counts"].isna() & ~among(roles, layers.rows[layers.is_wrong("counts")])
    for role in roles["role"][is_silent & sends & receives & changes & is_measured]:
        cause = (
            f"what the {role} receive can differ from what they send, so say which of the two their capacity and "
            f"unit figures count: give the role {role!r} a row in the table roles, with counts in or out"
        )
        own = layers.rows.index[layers.rows["role"] == role]
        where, row = layers.place(own[0]) if len(own) else (tables.where("roles"), None)
        if "roles" not in tables.broken:
            layers.log.error(where, cause, row, "counts")
    usual = pd.Series(np.where(sends, "out", "in"), roles.index)
    return roles.assign(counts=roles["counts"].fillna(usual))


def _at_customers(tables: Tables, name: str, amount: str, customers: pd.DataFrame) -> pd.DataFrame:
    """The cells in which there is some of an amount."""
    layers = tables.layers[name]
    sets = customers[["site"]], *map(tables.every, ("product", *WHEN))
    cells = _filled(layers, layers.cells(layers.rows[layers.rows[amount].notna()], *sets))
    return cells[cells[amount] > 0].reset_index(drop=True)


def _return_rates(tables: Tables, customers: pd.DataFrame) -> pd.DataFrame:
    layers = tables.layers["return_rates"]
    kinds = distinct(layers.rows, ["sold", "returned", "lag"])
    rates = _filled(layers, layers.cells(layers.rows, customers[["site"]], kinds, tables.every("scenario")))
    rates["lag"] = rates["lag"].astype("str").astype(int)
    return rates[rates["share"] > 0].reset_index(drop=True)


def _returns(tables: Tables, customers: pd.DataFrame, demand: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    waiting = _at_customers(tables, "returns", "amount", customers)
    sold = join(demand.rename(columns={"product": "sold"}), rates)
    back = shifted(sold, "period", sold["lag"].to_numpy()).rename(columns={"returned": "product"})
    cells = _filled(tables.layers["returns"], distinct(pd.concat([waiting[AT_CUSTOMER], back[AT_CUSTOMER]])))
    most_back = np.bincount(positions(back, cells), back["share"] * back["demand"], len(cells))
    return cells.assign(most=cells["amount"] + most_back)


def granted(tables: Tables, name: str, what: str, sites: pd.DataFrame) -> pd.DataFrame:
    """The cells that the rows of a table allow. `what` is the key for a product or a process."""
    layers = tables.layers[name]
    grants = layers.rows
    if len(tables.every(what)) > 1:
        grants = grants[grants[what].notna()]
    elif tables.every(what).empty:
        layers.refuse(grants, "there is no process to run. The table recipes says what each takes and gives")
    return _filled(layers, layers.cells(grants, sites, *map(tables.every, (what, *WHEN))))


def _recipes(layers: Layers) -> pd.DataFrame:
    recipes = _filled(layers, distinct(layers.rows))
    recipes = recipes[(recipes["input"] > 0) | (recipes["output"] > 0)].reset_index(drop=True)
    processes = layers.rows["process"]
    is_unread = processes.isin(processes[layers.is_wrong("input") | layers.is_wrong("output")])
    empty = layers.rows[~processes.isin(recipes["process"]) & ~is_unread]
    layers.refuse(empty.drop_duplicates("process"), "this process takes nothing and gives nothing", "process")
    return recipes


def _initial_stock(tables: Tables, sizes: pd.DataFrame) -> pd.DataFrame:
    layers = tables.layers["stock"]
    products = tables.every("product")
    rows = layers.rows[layers.rows["initial"] > 0]
    today = sizes[sizes["status"].isin(["existing", "open"])]
    sites = tables.layers["sites"]
    is_shut = ~among(rows, today) & ~among(rows, sites.rows[sites.is_wrong("status")])
    faults = {
        "initial stock is held before the first period, so its row names no period": rows["period"].notna(),
        "initial stock needs the name of its product": rows["product"].isna() & (len(products) > 1),
        "initial stock needs the name of its site": rows["site"].isna(),
        "only a site that is existing or open can have initial stock": rows["site"].notna() & is_shut,
    }
    for cause, wrong in faults.items():
        layers.refuse(rows[wrong], cause, "initial")
    sound = rows[~np.any(list(faults.values()), axis=0)]
    initial = layers.values(layers.cells(sound, today[list(SITE)], products), "initial")
    return initial[initial["initial"] > 0].reset_index(drop=True)


def _stock(tables: Tables, sites: pd.DataFrame, initial: pd.DataFrame) -> pd.DataFrame:
    stock = granted(tables, "stock", "product", sites).drop(columns="initial")
    is_last = stock["period"] == tables.dtypes["period"].categories[-1]
    # After the last period, no more may be held than before the first.
    return stock[~is_last | (looked_up(stock, initial, "initial", 0) > 0)].reset_index(drop=True)
