"""Small valid `general` networks with invented figures: a plain shape, then details, then traps."""

from math import inf

from general.random_details import add_details
from general.random_draft import Draft
from general.random_traps import TRAPS


def draw(seed):
    """A dict of DataFrames. Consecutive seeds take the traps in turn."""
    draft = Draft(seed)
    draw_time(draft)
    draft.customers = [f"customer {number}" for number in range(1, draft.pick(2, 2, 3) + 1)]
    draft.pick(one_product, forward, reverse, closed_loop, closed_loop)(draft)
    add_details(draft)
    trap = TRAPS[seed % len(TRAPS)]
    trap(draft)
    second = draft.pick(*TRAPS)
    if second is not trap and len(draft.periods) < 2 and draft.chance(0.3):
        second(draft)
    draw_geography(draft)
    return draft.frames()


def draw_time(draft):
    draft.periods = ["2030", "2031", "2032"][: draft.pick(0, 0, 0, 1, 2, 2, 2, 3)]
    for period in draft.periods:
        draft.add("periods", period=period)
    probabilities = draft.pick((), (), (), (1,), (0.3, 0.7), (0.95, 0.05), (1, 0), (0.6, 0, 0.4))
    for scenario, probability in zip(("low", "usual", "high"), probabilities, strict=False):
        draft.scenarios.append(scenario)
        draft.add("scenarios", scenario=scenario, probability=probability)
    if draft.chance(0.5 if draft.scenarios else 0.1):
        draft.settings["cost_risk"] = draft.pick(0.3, 0.7, 1)
        if draft.chance(0.7):
            draft.settings["cvar_level"] = draft.pick(0, 0.5, 0.8, 0.99)
    if draft.chance(0.5):
        draft.settings["interest_rate"] = draft.pick(0.05, 0.3)
    if draft.chance(0.3):
        draft.settings["carbon_price"] = draft.between(0.2, 3)


def width(draft):
    """How many sites a role gets. The oracle enumerates designs, so more periods leave room for fewer."""
    return draft.pick(1, 2) if len(draft.periods) > 1 else draft.pick(1, 2, 2, 3)


def draw_amounts(draft, table, column, product):
    varies = draft.pick("period", "scenario")
    labels = draft.periods if varies == "period" else draft.scenarios
    for customer in draft.customers:
        draft.add(table, site=customer, product=product, **{column: draft.between(5, 40)})
        for label in labels:
            if draft.chance(0.4):
                amount = draft.pick(0, draft.between(1, 60), draft.between(1, 60))
                draft.add(table, site=customer, product=product, **{varies: label, column: amount})


def deliver(draft, product):
    draft.core = "plants"
    draft.role("plants", width(draft))
    draw_amounts(draft, "demand", "demand", product)
    if draft.chance(0.6):
        draft.leg("delivery", "plants", "customers", product)
        return
    draft.role("hubs", width(draft))
    draft.leg("trunk", "plants", "hubs", draft.maybe(0.6, product))
    draft.leg("delivery", "hubs", "customers", draft.maybe(0.6, product))
    if draft.chance(0.4):
        draft.leg("direct", "plants", "customers", product)


def one_product(draft):
    """What comes back may be delivered again."""
    draft.product("goods")
    deliver(draft, "goods")
    draft.add("supply", role="plants", product="goods", unit_cost=draft.between(1, 5))
    if draft.chance(0.4):
        draft.add("return_rates", sold="goods", returned="goods", share=draft.pick(0.3, 0.99, 1))
        draft.leg("pickup", "customers", "plants", "goods")
        draft.add("disposal", role="plants", product="goods", unit_cost=draft.between(0, 3))


def forward(draft):
    draft.product("new")
    draft.product("raw")
    deliver(draft, "new")
    draft.recipe("make", {"raw": draft.between(0.5, 2)}, {"new": 1})
    draft.add("processes", process="make", role="plants", unit_cost=draft.between(0.5, 4))
    buyer = draft.pick("plants", "vendors")
    if buyer == "vendors":
        draft.role("vendors", width(draft))
        draft.leg("inbound", "vendors", "plants", draft.maybe(0.7, "raw"))
    draft.add("supply", role=buyer, product="raw", unit_cost=draft.between(1, 5))


def recycle(draft):
    for product in ("used", "raw", "waste"):
        draft.product(product)
    draft.role("recyclers", width(draft))
    draft.leg("pickup", "customers", "recyclers", draft.maybe(0.8, "used"))
    draft.recipe("recycle", {"used": 1}, {"raw": draft.between(0.3, 0.8), "waste": draft.between(0.1, 0.5)})
    draft.add("processes", process="recycle", role="recyclers", unit_cost=draft.between(0.2, 2))
    draft.add("disposal", role="recyclers", product="raw", unit_cost=draft.between(-0.9, 1))
    tip = draft.pick("recyclers", "tips")
    if tip == "tips":
        draft.role("tips", 1)
        draft.leg("dump", "recyclers", "tips", draft.maybe(0.5, "waste"))
    draft.add("disposal", role=tip, product="waste", unit_cost=draft.between(0.5, 3))
    if draft.chance(0.5):
        draft.add("disposal", role=tip, product="used", unit_cost=draft.between(0.5, 5))


def reverse(draft):
    draft.core = "recyclers"
    recycle(draft)
    draw_amounts(draft, "returns", "amount", "used")


def closed_loop(draft):
    forward(draft)
    recycle(draft)
    draft.leg("recovery", "recyclers", "plants", "raw")
    for lag in draft.pick([0], [0], [1], [0, 1], [0, 1, 2]):
        draft.add("return_rates", sold="new", returned="used", lag=lag, share=draft.between(0.1, 0.5))
    if draft.chance(0.5):
        keys = {"site": draft.maybe(0.7, draft.pick(*draft.customers)), "scenario": draft.some_scenario()}
        draft.add("return_rates", sold="new", returned="used", lag=0, **keys, share=draft.pick(0, 0.6, 1.2))
    for row in draft.rows("return_rates", lag=0):
        if draft.chance(0.5):
            del row["lag"]
    if draft.chance(0.3):
        draw_amounts(draft, "returns", "amount", "used")


def draw_geography(draft):
    names = list(dict.fromkeys(draft.labels("sites", "site") + draft.customers))
    pairs = [(here, there) for index, here in enumerate(names) for there in names[:index]]
    draft.pick(plane, plane, globe, listed_distances, distance_matrix, no_geography)(draft, names, pairs)


def some_distance(draft):
    return inf if draft.chance(0.04) else draft.between(1, 100)


def list_distance(draft, here, there):
    draft.add("distances", **{"from": here, "to": there}, distance=some_distance(draft))


def correct_coordinates(draft, pairs):
    if draft.chance(0.4):
        draft.settings["road_factor"] = draft.between(1.1, 1.5)
    for pair in draft.random.sample(pairs, min(draft.pick(0, 0, 1, 3), len(pairs))):
        list_distance(draft, *pair)


def plane(draft, names, pairs):
    for name in [*names, "unused"]:
        draft.add("locations", site=name, x=draft.between(-30, 40), y=draft.between(0, 70))
    correct_coordinates(draft, pairs)


def globe(draft, names, pairs):
    for name in names:
        draft.add("locations", site=name, latitude=draft.between(50, 50.7), longitude=draft.between(-0.5, 0.5))
    correct_coordinates(draft, pairs)


def listed_distances(draft, names, pairs):
    is_partial = draft.chance(0.7)
    if is_partial:
        draft.settings["listed_lanes_only"] = draft.pick(1, "yes")
    for here, there in pairs:
        if is_partial and draft.rows("distances") and draft.chance(0.12):
            continue
        list_distance(draft, here, there)
        if draft.chance(0.2):
            list_distance(draft, there, here)


def distance_matrix(draft, names, pairs):
    for here in names:
        cells = {there: 0 if there == here else some_distance(draft) for there in names}
        draft.add("distances", **{"from": here}, **cells)


def no_geography(draft, names, pairs):
    for row in draft.rows("legs"):
        if "rate" in row:
            draft.add("legs", leg=row["leg"], product=row.get("product"), unit_cost=50 * row.pop("rate"))
        row.pop("co2_rate", None)
        row.pop("max_distance", None)
