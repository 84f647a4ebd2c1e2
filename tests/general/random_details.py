"""Details that any shape of network may get. Between them they use each column, and each way to leave a key blank."""

from math import inf


def add_details(draft):
    for probability, detail in DETAILS:
        if draft.chance(probability):
            detail(draft)


def some_site(draft):
    row = draft.pick(*draft.rows("sites"))
    return {"role": row["role"], "site": row["site"]}


def some_leg(draft):
    return draft.pick(*draft.labels("legs", "leg"))


def some_product(draft, leg):
    """A product that the leg carries."""
    rows = draft.rows("legs", leg=leg)
    carries_all = any("product" not in row for row in rows)
    products = draft.labels("products", "product") if carries_all else draft.labels("legs", "product", leg=leg)
    return draft.pick(*products)


def shared_name(draft):
    """One name in two roles, of which one may be the customers."""
    row = draft.pick(*draft.rows("sites"))
    others = [other["site"] for other in draft.rows("sites") if other["role"] != row["role"]]
    row["site"] = draft.pick(*others, draft.customers[0])


def weights(draft):
    choices = draft.pick((0.5, 1, 1.7), (0, 1, 2), (0.001, 1, 40))
    for row in draft.rows("products"):
        row["weight"] = draft.pick(*choices)


def site_figures(draft):
    for row in draft.rows("sites"):
        if draft.chance(0.5):
            row["unit_cost"] = draft.between(0, 2)
        if draft.chance(0.7):
            row["jobs"] = draft.pick(1, 3, 8)


def site_capacities(draft):
    for row in draft.rows("sites"):
        if draft.chance(0.6):
            row["capacity"] = draft.between(50, 250) if len(draft.names(row["role"])) > 1 else draft.between(150, 400)
        if draft.chance(0.15):
            row["min_throughput"] = draft.between(1, 20)


def emissions(draft):
    for row in draft.rows("sites"):
        row["fixed_co2"] = draft.between(0, 30)
        if draft.chance(0.4):
            row["unit_co2"] = draft.between(0, 0.5)
    for row in draft.rows("legs"):
        if draft.chance(0.6):
            row["co2_rate"] = draft.pick(0, 0.003, 0.01)
    for row in draft.rows("supply") + draft.rows("processes") + draft.rows("disposal"):
        if draft.chance(0.6):
            row["unit_co2"] = draft.between(-0.1, 1)


def statuses(draft):
    for row in draft.rows("sites"):
        row["opening_cost"] = draft.between(0, 200)
        row["closing_cost"] = draft.between(0, 150)
        if draft.chance(0.7):
            row["status"] = draft.pick("candidate", "existing", "existing", "open")
    row = draft.pick(*draft.rows("sites"))
    if len(draft.names(row["role"])) > 1 and draft.chance(0.4):
        row["status"] = "shut"


def sizes(draft):
    row = draft.pick(*draft.rows("sites"))
    row["size"] = "small"
    row["capacity"] = draft.between(20, 80)
    for size in ("large", "huge")[: draft.pick(1, 1, 2)]:
        draft.add(
            "sites",
            role=row["role"],
            site=row["site"],
            size=size,
            status=draft.maybe(0.5, "shut") if size == "huge" else None,
            capacity=draft.pick(None, inf, draft.between(150, 400)),
            min_throughput=draft.maybe(0.2, draft.between(1, 20)),
            fixed_cost=draft.between(50, 300),
            opening_cost=draft.maybe(0.7, draft.between(0, 400)),
            closing_cost=draft.maybe(0.5, draft.between(0, 150)),
            unit_cost=draft.maybe(0.7, draft.between(0, 3)),
            unit_co2=draft.maybe(0.3, draft.between(0, 1)),
            jobs=draft.maybe(0.5, 12),
        )


def counted_side(draft):
    draft.add("roles", role=some_site(draft)["role"], counts=draft.pick("in", "out"))


def role_limits(draft):
    role = some_site(draft)["role"]
    count = len(draft.names(role))
    limits = draft.pick({"min_open": min(2, count)}, {"max_open": max(1, count - 1)}, {"min_open": 1, "max_open": inf})
    draft.add("roles", role=role, **limits)


def group(draft):
    first = some_site(draft)
    second = some_site(draft)
    members = [first]
    if second != first:
        members.append(second)
    if draft.chance(0.4):
        members.append({"role": second["role"]})
    limits = draft.pick({"min_open": min(2, len(members) - 1)}, {"max_open": len(members)}, {"min_open": 1})
    bearer = draft.pick(*members)
    for member in members:
        draft.add("groups", group="north", **member, **(limits if member is bearer else {}))


def availability(draft):
    for _ in range(draft.pick(1, 2)):
        site = some_site(draft)
        when = {"period": draft.some_period(0.7), "scenario": draft.some_scenario(0.7)}
        if len(draft.names(site["role"])) > 1:
            draft.add("availability", **site, **when, share=draft.pick(0, 0, 0.4))
        else:
            draft.add("availability", role=draft.maybe(0.6, site["role"]), **when, share=draft.pick(0.6, 0.9))


def activity_rows(draft):
    """Rows for a site, a period or a scenario, which override one column and inherit the others."""
    for table, what in (("supply", "product"), ("disposal", "product"), ("processes", "process")):
        for row in draft.rows(table):
            for _ in range(draft.pick(0, 1, 2)):
                site = draft.maybe(0.7, draft.pick(*draft.names(row["role"])))
                keys = {"role": row["role"], "site": site, what: draft.maybe(0.8, row.get(what))}
                when = {"period": draft.some_period(), "scenario": draft.some_scenario()}
                cells = draft.pick({"unit_cost": draft.between(0, 6)}, {"capacity": draft.between(40, 200)})
                draft.add(table, **keys, **when, **cells)


def narrow_grant(draft):
    """A site that may buy or dispose of a product where its role may not, perhaps only at one time."""
    table = draft.pick("supply", "disposal")
    product = draft.pick(*draft.labels("products", "product"))
    when = {"period": draft.some_period(0.7), "scenario": draft.some_scenario(0.7)}
    cells = {"unit_cost": draft.between(1, 4), "capacity": draft.maybe(0.6, draft.between(5, 40))}
    draft.add(table, **some_site(draft), product=product, **when, **cells)


def stock(draft):
    site = some_site(draft)
    for product in draft.labels("products", "product"):
        cells = {"holding_cost": draft.between(0, 0.5), "capacity": draft.maybe(0.5, draft.between(5, 60))}
        draft.add("stock", role=site["role"], product=product, **cells)
    draft.add("stock", **site, product=product, period=draft.some_period(0.7), capacity=draft.pick(0, 10, inf))


def soft_service(draft):
    for table, cost, floor in (("demand", "shortage_cost", "min_served"), ("returns", "leave_cost", "min_collected")):
        if not draft.rows(table) and (table == "demand" or not draft.rows("return_rates")):
            continue
        draft.add(table, **{cost: draft.pick(0, draft.between(2, 12), draft.between(10, 40))})
        if draft.chance(0.4):
            draft.add(table, site=draft.pick(*draft.customers), **{cost: draft.pick(inf, 0, 25)})
        for row in draft.rows("products"):
            if draft.chance(0.4):
                row[floor] = draft.pick(0.3, 0.8, 1)


def prices(draft):
    if draft.rows("demand"):
        draft.add("demand", period=draft.some_period(), price=draft.between(-2, 30))
        draft.add("demand", site=draft.pick(*draft.customers), price=draft.between(0, 40))
    if draft.rows("returns") or draft.rows("return_rates"):
        draft.add("returns", scenario=draft.some_scenario(), unit_cost=draft.between(-6, 4))


def demand_of_all(draft):
    """A blank site gives its demand to each customer whose own row does not."""
    if draft.rows("demand"):
        first = draft.rows("demand")[0]
        draft.add("demand", product=first.get("product"), demand=first.pop("demand"))


def second_mode(draft):
    sender, receiver = draft.ends(leg := some_leg(draft))
    draft.leg("rail", sender, receiver, draft.rows("legs", leg=leg)[0].get("product"))
    if draft.chance(0.6):
        draft.add("legs", leg="rail", product=draft.rows("legs", leg=leg)[0].get("product"), **share_limit(draft))


def share_limit(draft):
    return {draft.pick("min_share", "max_share"): draft.pick(0.2, 0.5)}


def product_freight(draft):
    leg = some_leg(draft)
    cells = draft.pick({"rate": draft.between(0, 0.1)}, {"unit_cost": draft.between(0, 3)}, {"co2_rate": 0.02})
    draft.add("legs", leg=leg, product=draft.pick(*draft.labels("products", "product")), **cells)


def reach(draft):
    draft.rows("legs", leg=some_leg(draft))[-1]["max_distance"] = draft.between(55, 95)


def single(draft):
    legs = draft.labels("legs", "leg")
    rule = draft.pick("single_source", "single_destination")
    for leg in draft.random.sample(legs, min(len(legs), 1 if len(draft.periods) > 1 else 3)):
        row = draft.pick(*draft.rows("legs", leg=leg))
        row[rule] = draft.pick(1, 1, "yes", "yes", 0, "no")
        if draft.chance(0.2):
            row["single_source"] = 1
            row["single_destination"] = 1


def lane_limits(draft):
    leg = some_leg(draft)
    sender, receiver = draft.pick(*draft.pairs(leg))
    draft.card(leg, sender, draft.maybe(0.6, receiver), period=draft.some_period(), fixed_cost=draft.between(5, 80))
    draft.card(leg, draft.maybe(0.5, sender), draft.maybe(0.5, receiver), capacity=draft.between(30, 150))


def rate_card(draft):
    """Rows of `lane_costs` or a matrix, beside the leg's own rate or in its place."""
    leg = some_leg(draft)
    is_alone = draft.chance(0.5)
    if is_alone:
        for row in draft.rows("legs", leg=leg):
            row.pop("rate", None)
            row.pop("unit_cost", None)
    pairs = draft.pairs(leg)
    listed = [pair for pair in pairs if pair == pairs[0] or draft.chance(0.85 if is_alone else 0.5)]
    for pair in listed:
        draft.card(leg, *pair, unit_cost=draft.between(0, 5))
    if draft.chance(0.5):
        draft.matrix_legs.append(leg)
    if draft.chance(0.5):
        draft.card(leg, pairs[0][0], unit_cost=draft.between(0, 5))
    if draft.chance(0.6):
        keys = {"product": some_product(draft, leg), "period": draft.some_period(0.7)}
        cost = inf if len(pairs) > 3 and draft.chance(0.5) else draft.between(-1, 8)
        draft.card(leg, *draft.pick(*pairs), **keys, unit_cost=cost)


DETAILS = (
    (0.3, shared_name),
    (0.5, weights),
    (0.6, site_figures),
    (0.4, site_capacities),
    (0.55, emissions),
    (0.5, statuses),
    (0.3, sizes),
    (0.2, counted_side),
    (0.2, role_limits),
    (0.2, group),
    (0.25, availability),
    (0.35, activity_rows),
    (0.25, narrow_grant),
    (0.35, stock),
    (0.5, soft_service),
    (0.4, prices),
    (0.15, demand_of_all),
    (0.2, second_mode),
    (0.2, product_freight),
    (0.15, reach),
    (0.3, single),
    (0.25, lane_limits),
    (0.35, rate_card),
)
