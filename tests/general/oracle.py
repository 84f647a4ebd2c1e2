"""A naive solver of the model `general`, for small valid networks. It shares no code with clsc_lib."""

from collections import defaultdict
from math import inf

from general.oracle_search import Program, minimum, scaled
from general.oracle_tables import CUSTOMERS, Tables


def optimum(tables, objective):
    """The best value of an objective, or "infeasible", or "unbounded". `tables` is a dict of DataFrames."""
    model = Model(Tables(tables))
    sign = -1 if objective == "jobs" else 1
    least = minimum(model.program, scaled(sign, model.objective(objective)))
    if least == inf:
        return "infeasible"
    if least == -inf:
        return "unbounded"
    return sign * least


class Model:
    """Periods are numbered from 0. A `when` is a pair (period, scenario)."""

    def __init__(self, tables):
        self.tables = tables
        self.program = Program()
        self.periods = range(len(tables.periods))
        self.whens = [(t, scenario) for t in self.periods for scenario in tables.scenarios]
        self.is_open = {}  # by site and period
        self.has_size = {}  # by site and period, a column for each of its rows
        self.sent = defaultdict(list)  # by site, product and when
        self.received = defaultdict(list)
        self.made = defaultdict(list)  # supplied and put out, less disposed of and put in
        self.carried = defaultdict(list)  # weight, by leg and when
        self.cost = defaultdict(list)  # by when
        self.co2 = defaultdict(list)
        self.distance = defaultdict(list)
        self.jobs = []

        for site in tables.sites:
            self.choose_sizes(site)
        for t in self.periods:
            self.count_open_sites(t)
            self.lay_lanes(t)
        for site in tables.sites:
            for when in self.whens:
                self.add_activities(site, when)
                self.add_throughput(site, when)
            for product in tables.products:
                for scenario in tables.scenarios:
                    self.balance(site, product, scenario)
        for when in self.whens:
            self.share_legs(when)
            for product in tables.products:
                self.serve(product, when)
                self.collect(product, when)

    def keys(self, site, when, **others):
        return {"role": site[0], "site": site[1], "period": self.tables.periods[when[0]], "scenario": when[1]} | others

    def availability(self, site, when):
        return 1.0 if site[0] == CUSTOMERS else self.tables.value("availability", "share", self.keys(site, when), 1.0)

    def charge(self, when, column, cost, co2=0.0):
        self.cost[when].append((cost, column))
        self.co2[when].append((co2, column))

    def charge_design(self, t, column, cost, co2=0.0):
        for scenario in self.tables.scenarios:
            self.charge((t, scenario), column, cost, co2)

    def choose_sizes(self, site):
        program = self.program
        rows = self.tables.sizes(site)
        statuses = [row.get("status", "candidate") for row in rows]
        at_first = [float(status in ("existing", "open")) for status in statuses]
        before = [program.column(state, state) for state in at_first]
        for t in self.periods:
            is_open = self.is_open[site, t] = program.switch()
            now = self.has_size[site, t] = [program.switch() for _ in rows]
            program.equal([(1, size) for size in now] + [(-1, is_open)], 0)
            if "open" in statuses:
                program.equal([(1, is_open)], 1)
            growth = []
            for row, size, size_before in zip(rows, now, before, strict=True):
                if row.get("status") == "shut":
                    program.equal([(1, size)], 0)
                self.charge_design(t, size, row.get("fixed_cost", 0), row.get("fixed_co2", 0))
                self.jobs.append((row.get("jobs", 0) / len(self.periods), size))
                growth += scaled(row.get("opening_cost", 0), [(1, size), (-1, size_before)])
                closes = program.column()
                program.row([(1, closes), (-1, size_before), (1, is_open)], lower=0)
                self.charge_design(t, closes, row.get("closing_cost", 0))
            investment = program.column()
            program.row([(1, investment)] + scaled(-1, growth), lower=0)
            self.charge_design(t, investment, 1)
            before = now

    def count_open_sites(self, t):
        tables = self.tables
        for role in tables.roles:
            self.limit_open(tables.sites_of(role), t, "roles", {"role": role})
        for group in tables.labels("groups", "group"):
            self.limit_open(tables.members(group), t, "groups", {"group": group})

    def limit_open(self, sites, t, table, at):
        least = self.tables.value(table, "min_open", at)
        most = self.tables.value(table, "max_open", at, inf)
        self.program.row([(1, self.is_open[site, t]) for site in sites], least, most)

    def lay_lanes(self, t):
        tables = self.tables
        rivals = defaultdict(list)
        for leg, sender, receiver, distance in tables.lanes():
            at = {"leg": leg, "from": sender[1], "to": receiver[1], "period": tables.periods[t]}
            needs = [self.is_open[site, t] for site in (sender, receiver) if site[0] != CUSTOMERS]
            fixed_cost = tables.value("lane_costs", "fixed_cost", at)
            ends = {"single_source": receiver, "single_destination": sender}
            rules = [rule for rule in ends if tables.of_leg(leg, rule)]
            if fixed_cost or rules:
                may_use = self.program.switch()
                needs.append(may_use)
                self.charge_design(t, may_use, fixed_cost)
                for rule in rules:
                    rivals[rule, ends[rule]].append((1, may_use))
            for scenario in tables.scenarios:
                self.add_flows(at, sender, receiver, distance, needs, (t, scenario))
        for lanes in rivals.values():
            self.program.row(lanes, upper=1)

    def add_flows(self, at, sender, receiver, distance, needs, when):
        tables = self.tables
        if self.availability(sender, when) == 0 or self.availability(receiver, when) == 0:
            return
        load = []
        for product in tables.products:
            freight = tables.freight(at | {"product": product}, distance)
            if freight == inf:
                continue
            flow = self.program.column(needs=needs)
            weight = tables.weight(product)
            co2_rate = tables.value("legs", "co2_rate", {"leg": at["leg"], "product": product})
            co2 = co2_rate * distance if co2_rate else 0.0
            self.charge(when, flow, freight * weight, co2 * weight)
            if CUSTOMERS in (sender[0], receiver[0]) and distance is not None:
                self.distance[when].append((distance * weight, flow))
            self.sent[sender, product, when].append((1, flow))
            self.received[receiver, product, when].append((1, flow))
            load.append((weight, flow))
        self.program.row(load, upper=tables.value("lane_costs", "capacity", at, inf))
        self.carried[at["leg"], when] += load

    def add_activities(self, site, when):
        tables = self.tables
        share = self.availability(site, when)
        if share == 0:
            return
        activities = []
        for product in tables.products:
            activities.append(("supply", {"product": product}, {product: 1}))
            activities.append(("disposal", {"product": product}, {product: -1}))
        for process in tables.processes:
            recipe = tables.matching("recipes", {"process": process})
            yields = defaultdict(float)
            for row in recipe:
                yields[row.get("product", tables.products[0])] += row.get("output", 0) - row.get("input", 0)
            activities.append(("processes", {"process": process}, yields))
        for table, what, yields in activities:
            at = self.keys(site, when, **what)
            if not tables.grants(table, at):
                continue
            capacity = share * tables.value(table, "capacity", at, inf)
            amount = self.program.column(upper=capacity, needs=[self.is_open[site, when[0]]])
            self.charge(when, amount, tables.value(table, "unit_cost", at), tables.value(table, "unit_co2", at))
            for product, units in yields.items():
                self.made[site, product, when].append((units, amount))

    def add_throughput(self, site, when):
        tables = self.tables
        share = self.availability(site, when)
        counted = self.sent if tables.counts(site[0]) == "out" else self.received
        weight = []
        for product in tables.products:
            weight += scaled(tables.weight(product), counted[site, product, when])
        by_size = []
        for row, size in zip(tables.sizes(site), self.has_size[site, when[0]], strict=True):
            throughput = self.program.column(needs=[size])
            by_size.append((-1, throughput))
            self.charge(when, throughput, row.get("unit_cost", 0), row.get("unit_co2", 0))
            self.program.row([(1, throughput), (-share * row.get("min_throughput", 0), size)], lower=0)
            if row.get("capacity", inf) < inf:
                self.program.row([(1, throughput), (-share * row["capacity"], size)], upper=0)
        self.program.equal(weight + by_size, 0)

    def balance(self, site, product, scenario):
        tables = self.tables
        initial = tables.value("stock", "initial", {"role": site[0], "site": site[1], "product": product})
        before = self.program.column(initial, initial)
        for t in self.periods:
            when = (t, scenario)
            at = self.keys(site, when, product=product)
            capacity = tables.value("stock", "capacity", at, inf) if tables.grants("stock", at) else 0.0
            after = self.program.column(upper=capacity, needs=[self.is_open[site, t]])
            self.charge(when, after, tables.value("stock", "holding_cost", at))
            gained = self.received[site, product, when] + self.made[site, product, when]
            self.program.equal([(1, before), (-1, after)] + gained + scaled(-1, self.sent[site, product, when]), 0)
            before = after
        self.program.row([(1, before)], upper=initial)

    def share_legs(self, when):
        tables = self.tables
        for leg in tables.legs:
            total = []
            for other in tables.legs:
                if tables.of_leg(other, "from") == tables.of_leg(leg, "from"):
                    total += self.carried[other, when]
            self.program.row(self.carried[leg, when] + scaled(-tables.of_leg(leg, "min_share"), total), lower=0)
            self.program.row(self.carried[leg, when] + scaled(-tables.of_leg(leg, "max_share", 1), total), upper=0)

    def shortfall(self, when, cost):
        """What is short or left, as a sum."""
        if cost == inf:
            return []
        amount = self.program.column()
        self.charge(when, amount, cost)
        return [(1, amount)]

    def serve(self, product, when):
        tables = self.tables
        all_received = []
        all_demand = 0.0
        for customer in tables.customers:
            at = self.keys(customer, when, product=product)
            demand = tables.value("demand", "demand", at)
            received = self.received[customer, product, when]
            short = self.shortfall(when, tables.value("demand", "shortage_cost", at, inf))
            self.program.equal(received + short, demand)
            self.cost[when] += scaled(-tables.value("demand", "price", at), received)
            all_received += received
            all_demand += demand
        self.program.row(all_received, lower=tables.value("products", "min_served", {"product": product}) * all_demand)

    def collect(self, product, when):
        tables = self.tables
        t, scenario = when
        all_sent = []
        all_left = []
        for customer in tables.customers:
            at = self.keys(customer, when, product=product)
            back = []
            for sold in tables.products:
                for lag in range(t + 1):
                    share = tables.return_share(lag, at | {"sold": sold, "returned": product})
                    back += scaled(share, self.received[customer, sold, (t - lag, scenario)])
            sent = self.sent[customer, product, when]
            left = self.shortfall(when, tables.value("returns", "leave_cost", at, inf))
            self.program.equal(sent + left + scaled(-1, back), tables.value("returns", "amount", at))
            self.cost[when] += scaled(tables.value("returns", "unit_cost", at), sent)
            all_sent += sent
            all_left += left
        least = tables.value("products", "min_collected", {"product": product})
        self.program.row(all_sent + scaled(-least, all_sent + all_left), lower=0)

    def objective(self, name):
        if name == "jobs":
            return self.jobs
        if name == "cost":
            return self.cost_with_risk()
        by_when = {"co2": self.co2, "distance": self.distance}[name]
        expected = []
        for when in self.whens:
            expected += scaled(self.tables.probability(when[1]), by_when[when])
        return expected

    def cost_with_risk(self):
        tables = self.tables
        risk = tables.setting("cost_risk")
        tail = 1 - tables.setting("cvar_level", 0.9)
        threshold = self.program.column(lower=-inf)
        terms = [(risk, threshold)]
        for scenario in tables.scenarios:
            total = []
            for t in self.periods:
                spent = self.cost[t, scenario] + scaled(tables.setting("carbon_price"), self.co2[t, scenario])
                total += scaled((1 + tables.setting("interest_rate")) ** -t, spent)
            terms += scaled((1 - risk) * tables.probability(scenario), total)
            if risk:
                excess = self.program.column()
                self.program.row([(1, excess), (1, threshold)] + scaled(-1, total), lower=0)
                terms.append((risk * tables.probability(scenario) / tail, excess))
        return terms
