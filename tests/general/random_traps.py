"""Additions to a network that make more flow than its demand, or flow without limit. They catch a big-M too small."""

from math import inf

LIMITS = ("supply", "process", "lane", "site", "disposal")


def core_product(draft):
    """What the core role is there for: the product that it delivers or collects."""
    return draft.labels("products", "product")[0]


def outlet(draft, role):
    """Somewhere for a surplus to go."""
    draft.role(role, 1)
    draft.leg(f"to {role}", draft.core, role, core_product(draft))
    draft.add("disposal", role=role, product=core_product(draft), unit_cost=draft.between(0, 1))
    draft.add("supply", role=draft.core, product=core_product(draft), unit_cost=draft.between(4, 9))


def no_trap(draft):
    """Leave the network as it is."""


def no_capacities(draft):
    for table in ("sites", "supply", "disposal", "processes", "stock", "lane_costs"):
        for row in draft.rows(table):
            if "capacity" in row:
                row["capacity"] = inf


def high_minimum(draft):
    outlet(draft, "outlets")
    row = draft.pick(*draft.rows("sites", role=draft.core))
    row.pop("capacity", None)
    row["min_throughput"] = draft.pick(300, 5000, 100_000)
    draft.add("roles", role=draft.core, counts="out")
    if draft.chance(0.7):
        draft.add("roles", role=draft.core, min_open=len(draft.labels("sites", "site", role=draft.core)))
        for limits in draft.rows("roles", role=draft.core):
            limits.pop("max_open", None)
    if draft.chance(0.3):
        draft.add("availability", role=draft.core, site=row["site"], scenario=draft.some_scenario(), share=0.5)


def initial_stock(draft):
    """A store that starts full. It may have to be emptied, to close or to fit, or be unable to move at all."""
    product = core_product(draft)
    initial = draft.pick(30, 2000, 50_000)
    (store,) = draft.role("stores", 1, status=draft.pick("existing", "open"), closing_cost=draft.between(0, 50))
    site = {"role": "stores", "site": store["site"]}
    draft.leg("release", "stores", draft.core, product)
    draft.add("stock", **site, product=product, initial=initial)
    capacity = draft.maybe(0.3, initial / 2)
    draft.add("stock", role="stores", holding_cost=draft.pick(0, 0.1, 8), capacity=capacity)
    draft.add("disposal", role=draft.core, product=product, unit_cost=draft.between(-0.5, 1))
    if draft.chance(0.4):
        draft.leg("refill", draft.core, "stores", product)
    if capacity is None and draft.chance(0.5):
        draft.add("availability", **site, period=draft.some_period(0.8), scenario=draft.some_scenario(), share=0)


def chain(draft, prefix, margin, limit, fixed_cost):
    """Mines buy ore, mills make metal and markets sell it. Each unit of ore earns `margin`, before fixed costs."""
    mines, mills, markets, ore, metal = (f"{prefix} {name}" for name in ("mines", "mills", "markets", "ore", "metal"))
    most = {limit: draft.pick(3000, 200_000)}
    gain = draft.pick(1, 1, 0.5, 3)
    weight = draft.pick(1, 1, 0.01, 20, 0)
    draft.product(ore, weight=weight)
    draft.product(metal)
    draft.role(mines, 1)
    draft.role(mills, 1, fixed_cost=fixed_cost, capacity=most.get("site"))
    draft.role(markets, 1)
    draft.add("roles", role=mills, counts="out")
    draft.leg(f"{ore} haul", mines, mills, ore, unit_cost=0.5)
    draft.leg(f"{metal} haul", mills, markets, metal, unit_cost=0.25)
    draft.card(f"{metal} haul", capacity=most.get("lane"), fixed_cost=draft.pick(0, 40))
    draft.recipe(f"{prefix} smelt", {ore: 1}, {metal: gain})
    draft.add("supply", role=mines, product=ore, unit_cost=2, capacity=most.get("supply"))
    draft.add("processes", process=f"{prefix} smelt", role=mills, unit_cost=1, capacity=most.get("process"))
    price = (2 + 0.5 * weight + 1 + margin) / gain + 0.25
    when = {"period": draft.some_period(0.3), "scenario": draft.some_scenario(0.3)}
    draft.add("disposal", role=markets, product=metal, **when, unit_cost=-price, capacity=most.get("disposal"))
    return mines, mills, markets


def limited_profit(draft):
    chain(draft, "rich", draft.pick(0.01, 1, 5), draft.pick(*LIMITS), draft.pick(100, 5000))


def profit_through_the_core(draft):
    """The sale shares its sites and lanes with the demand."""
    product = core_product(draft)
    most = {draft.pick("supply", "lane", "site", "disposal", "nothing"): draft.pick(3000, 200_000)}
    draft.role("traders", 1)
    draft.role("buyers", 1, capacity=most.get("site"))
    draft.leg("purchase", "traders", draft.core, product)
    draft.leg("sale", draft.core, "buyers", product)
    draft.card("purchase", capacity=most.get("lane", inf))
    draft.add("supply", role="traders", product=product, unit_cost=1, capacity=most.get("supply"))
    draft.add(
        "disposal", role="buyers", product=product, unit_cost=-draft.between(8, 25), capacity=most.get("disposal")
    )


def endless_profit(draft):
    chain(draft, "endless", draft.pick(0.001, 0.001, 2, 0, -0.001), None, draft.pick(100, 1e6, 1e8))


def impossible_profit(draft):
    """An endless chain that no design can complete."""
    mines, mills, markets = chain(draft, "barred", draft.pick(0.001, 2), None, draft.pick(100, 1e6))
    bar = draft.pick("shut", "max_open", "group", "availability", "single", "rival")
    if bar == "shut":
        draft.rows("sites", role=draft.pick(mines, mills, markets))[0]["status"] = "shut"
    elif bar == "max_open":
        draft.add("roles", role=mills, max_open=0)
    elif bar == "group":
        for role in (mines, markets):
            draft.add("groups", group="either", role=role, max_open=1)
    elif bar == "availability":
        draft.add("availability", role=draft.pick(mines, mills, markets), share=0)
    elif bar == "rival":
        draft.add("sites", role=mills, site="old mill", status="open", capacity=5000)
        draft.add("roles", role=mills, max_open=1)
    else:
        draft.role("flux pits", 1)
        draft.product("flux")
        draft.add("supply", role="flux pits", product="flux")
        draft.add("recipes", process="barred smelt", product="flux", input=1)
        draft.leg("flux haul", "flux pits", mills, "flux", unit_cost=0, single_source=1)
        draft.rows("legs", leg="barred ore haul")[0]["single_source"] = 1


def steep_recipe(draft):
    """A gain of 1000 or 0.001, with a co-input and a by-product that must go somewhere."""
    gain = draft.pick(1000, 0.001)
    for product in ("feed", "additive", "extract", "sludge"):
        draft.product(product, weight=draft.pick(1, 1, 0.001, 0))
    draft.role("wells", draft.pick(1, 2))
    draft.role("stills", 1)
    draft.role("ponds", 1)
    draft.recipe(
        "distil", {"feed": 1, "additive": draft.pick(0.001, 2)}, {"extract": gain, "sludge": draft.pick(1, 50)}
    )
    draft.add("processes", process="distil", role="stills", unit_cost=0.01)
    draft.leg("feed pipe", "wells", "stills", "feed", unit_cost=0.01)
    draft.add("legs", leg="feed pipe", product="additive", unit_cost=0.02)
    draft.leg("drain", "stills", "ponds", "sludge", unit_cost=0.001)
    draft.leg("bottling", "stills", "customers", "extract")
    for product in ("feed", "additive"):
        draft.add("supply", role="wells", product=product, unit_cost=0.02)
    draft.add("disposal", role="ponds", product="sludge")
    draft.add("demand", site=draft.customers[0], product="extract", demand=draft.between(1, 30))


def circle_of_recipes(draft):
    """Two roles pass goods back and forth. A loss is the only way to be rid of them, and a gain the only source."""
    gain = draft.pick(0.99, 0.99, 1.01, 2)
    draft.product("acid")
    draft.product("salt")
    draft.role("vats", 1)
    draft.role("kilns", 1, capacity=draft.maybe(0.3, 100_000))
    draft.recipe("react", {"acid": 1}, {"salt": 1})
    draft.recipe("roast", {"salt": 1}, {"acid": gain})
    draft.add("processes", process="react", role="vats", unit_cost=draft.pick(0, 0.01))
    draft.add("processes", process="roast", role="kilns", unit_cost=draft.pick(0, 0.01, -0.05))
    draft.leg("salt run", "vats", "kilns", "salt", unit_cost=0.01)
    draft.leg("acid run", "kilns", "vats", "acid", unit_cost=0)
    if gain < 1:
        draft.leg("acid pickup", "customers", "vats", "acid")
        draft.add("returns", site=draft.customers[0], product="acid", amount=draft.between(5, 30))
    else:
        draft.leg("acid delivery", "vats", "customers", "acid")
        draft.add("demand", site=draft.customers[0], product="acid", demand=draft.between(5, 30))
        if draft.chance(0.4):
            draft.add("disposal", role="vats", product="acid", unit_cost=-5, capacity=draft.maybe(0.6, 500))


def circle_of_lanes(draft):
    """Goods may go round, to meet a minimum or to earn a negative cost."""
    product = core_product(draft)
    first, second = draft.role("depots", 2)
    draft.leg("to depots", draft.core, "depots", product)
    if draft.chance(0.5):
        draft.leg("shuttle", "depots", "depots", product, unit_cost=0.1)
    else:
        draft.leg("shuttle", "depots", draft.core, product, unit_cost=0.1)
    if draft.chance(0.6):
        first["status"] = "open"
        first["min_throughput"] = draft.pick(20, 4000)
    else:
        first[draft.pick("unit_cost", "unit_co2")] = -draft.pick(0.3, 15)
        draft.pick(first, second)["capacity"] = draft.pick(4000, 4000, inf)
    if draft.chance(0.3):
        draft.add("roles", role="depots", counts="in")


def forcing_share(draft):
    """A leg to an outlet must carry most of what the role sends, so far more is made than is wanted."""
    outlet(draft, "dumps")
    wanted = [leg for leg in draft.labels("legs", "leg") if draft.ends(leg)[0] == draft.core and leg != "to dumps"]
    if any(draft.labels("legs", column) for column in ("min_share", "max_share")):
        return
    if wanted and draft.chance(0.5):
        draft.rows("legs", leg=draft.pick(*wanted))[0]["max_share"] = draft.pick(0.5, 0.1, 0.001)
    else:
        draft.rows("legs", leg="to dumps")[0]["min_share"] = draft.pick(0.5, 0.9, 0.999)


def subsidy(draft):
    """A negative cost or CO2 on a site, a lane or a supply, on a chain with at most one capacity."""
    product = core_product(draft)
    column = draft.pick("unit_cost", "unit_co2")
    earns = {draft.pick("site", "lane", "supply"): -draft.between(2, 20)}
    most = {draft.pick("site", "lane", "supply", "disposal", "nothing"): draft.pick(2000, 100_000)}
    draft.role("farms", 1, **{column: earns.get("site")})
    draft.role("sinks", 1, capacity=most.get("site"))
    draft.leg("harvest", "farms", "sinks", product, unit_cost=earns.get("lane", 0.1))
    draft.leg("side line", "farms", draft.core, product)
    draft.card("harvest", capacity=most.get("lane", inf))
    draft.add("supply", role="farms", product=product, **{column: earns.get("supply")}, capacity=most.get("supply"))
    draft.add("disposal", role="sinks", product=product, unit_cost=0.5, capacity=most.get("disposal"))


def endless_size(draft):
    """A sale pays only in the size that has a capacity, or also in the one that has none."""
    product = core_product(draft)
    site = {"role": "works", "site": "works"}
    draft.add("sites", **site, size="lean", fixed_cost=50, opening_cost=30, capacity=draft.pick(500, 80_000))
    status = draft.pick(None, None, "existing", "shut")
    draft.add("sites", **site, size="vast", status=status, fixed_cost=20, unit_cost=draft.pick(2.999, 3, 3.001, 9))
    draft.role("shops", 1)
    draft.leg("wholesale", "works", "shops", product, unit_cost=0)
    weight = draft.rows("products", product=product)[0].get("weight", 1)
    draft.add("supply", role="works", product=product, unit_cost=1)
    draft.add("disposal", role="shops", product=product, unit_cost=-1 - 3 * weight)


def speculation(draft):
    """Goods are bought in the first period and sold in the last, as far as the stock holds them."""
    product = core_product(draft)
    first, last = (draft.periods[0], draft.periods[-1]) if draft.periods else (None, None)
    most = {draft.pick("stock", "stock", "supply", "disposal", "nothing"): draft.pick(900, 60_000)}
    if first == last and "stock" in most:
        most["supply"] = 900
    draft.role("silos", 1, opening_cost=100, closing_cost=30)
    keys = {"role": "silos", "product": product}
    draft.add("supply", **keys, period=first, unit_cost=1, capacity=most.get("supply"))
    draft.add("stock", **keys, holding_cost=0.1, capacity=most.get("stock"))
    draft.add("disposal", **keys, period=last, unit_cost=-4, capacity=most.get("disposal"))
    if len(draft.periods) > 2 and draft.chance(0.5):
        draft.add("availability", role="silos", period=draft.periods[1], share=0)


TRAPS = (
    no_trap,
    no_capacities,
    high_minimum,
    initial_stock,
    limited_profit,
    profit_through_the_core,
    endless_profit,
    impossible_profit,
    steep_recipe,
    circle_of_recipes,
    circle_of_lanes,
    forcing_share,
    subsidy,
    endless_size,
    speculation,
)
