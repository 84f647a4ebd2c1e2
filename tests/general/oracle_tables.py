"""The oracle's reading of a valid `general` network. It shares no code with clsc_lib."""

from math import asin, cos, hypot, inf, radians, sin, sqrt

import pandas as pd

CUSTOMERS = "customers"
EARTH_RADIUS = 6371.0088
KEYS = {"role", "site", "size", "leg", "from", "to", "product", "process", "period", "scenario", "sold", "returned"}
TEXT = KEYS | {"status", "counts", "group", "name"}
SWITCH = {"yes": 1, "no": 0}


def is_blank(cell):
    return pd.isna(cell) or cell == ""


def number(cell):
    return float(SWITCH.get(cell, cell))


def read_rows(frame):
    """Each row as a dict of its filled cells."""
    rows = []
    for record in frame.to_dict("records"):
        filled = {column: cell for column, cell in record.items() if not is_blank(cell)}
        rows.append({column: str(cell) if column in TEXT else number(cell) for column, cell in filled.items()})
    return rows


def read_matrix(frame, column):
    """A matrix, with the senders in its first column, as rows."""
    rows = []
    for sender, *cells in frame.to_numpy().tolist():
        for receiver, cell in zip(frame.columns[1:], cells, strict=True):
            if not is_blank(cell):
                rows.append({"from": str(sender), "to": str(receiver), column: number(cell)})
    return rows


def named_keys(row, keys):
    named = {key for key in keys if key in row}
    if "site" in named:
        named.add("role")
    return named


def great_circle(here, there):
    north = radians(there["latitude"] - here["latitude"])
    east = radians(there["longitude"] - here["longitude"])
    narrowing = cos(radians(here["latitude"])) * cos(radians(there["latitude"]))
    return 2 * EARTH_RADIUS * asin(sqrt(sin(north / 2) ** 2 + narrowing * sin(east / 2) ** 2))


class Tables:
    """A site is a pair (role, name). Where a method takes `at`, that is a dict of key columns and their labels."""

    def __init__(self, frames):
        self.tables = {}
        for name, frame in frames.items():
            if name == "distances" and "distance" not in frame.columns:
                self.rows("distances").extend(read_matrix(frame, "distance"))
            elif name.endswith("_costs") and name != "lane_costs":
                for row in read_matrix(frame, "unit_cost"):
                    self.rows("lane_costs").append(row | {"leg": name.removesuffix("_costs")})
            else:
                self.rows(name).extend(read_rows(frame))
        self.products = self.labels("products", "product") or ["goods"]
        self.periods = self.labels("periods", "period") or ["only"]
        self.scenarios = self.labels("scenarios", "scenario") or ["only"]
        self.processes = self.labels("recipes", "process")
        self.legs = self.labels("legs", "leg")
        self.roles = self.labels("sites", "role")
        self.sites = list(dict.fromkeys((row["role"], row["site"]) for row in self.rows("sites")))
        names = self.labels("demand", "site") + self.labels("returns", "site")
        self.customers = [(CUSTOMERS, name) for name in dict.fromkeys(names)]

    def rows(self, table):
        return self.tables.setdefault(table, [])

    def labels(self, table, column):
        return list(dict.fromkeys(row[column] for row in self.rows(table) if column in row))

    def matching(self, table, at):
        return [row for row in self.rows(table) if all(row.get(key, at[key]) == at[key] for key in at)]

    def value(self, table, column, at, default=0.0):
        """The cell of the most specific row that matches and fills it."""
        rows = [row for row in self.matching(table, at) if column in row]
        found = set()
        for row in rows:
            if not any(named_keys(other, at) > named_keys(row, at) for other in rows):
                found.add(row[column])
        if len(found) > 1:
            raise ValueError(f"Rows of {table} disagree on {column} at {at}.")
        return found.pop() if found else default

    def grants(self, table, at):
        key, choices = ("process", self.processes) if table == "processes" else ("product", self.products)
        return any(key in row or len(choices) == 1 for row in self.matching(table, at))

    def setting(self, name, default=0.0):
        return self.value("settings", "value", {"name": name}, default)

    def weight(self, product):
        return self.value("products", "weight", {"product": product}, 1.0)

    def probability(self, scenario):
        return self.value("scenarios", "probability", {"scenario": scenario}, 1.0)

    def of_leg(self, leg, column, default=0.0):
        return self.value("legs", column, {"leg": leg}, default)

    def sites_of(self, role):
        return [site for site in self.sites + self.customers if site[0] == role]

    def members(self, group):
        at = {"group": group}
        return [site for site in self.sites if self.matching("groups", at | {"role": site[0], "site": site[1]})]

    def sizes(self, site):
        return self.matching("sites", {"role": site[0], "site": site[1]})

    def counts(self, role):
        has_leg_out = role in self.labels("legs", "from")
        return self.value("roles", "counts", {"role": role}, "out" if has_leg_out else "in")

    def return_share(self, lag, at):
        """A blank lag is 0, not all, so each lag has a table of its own."""
        table = f"return_rates at lag {lag}"
        self.tables[table] = [row for row in self.rows("return_rates") if row.get("lag", 0) == lag]
        return self.value(table, "share", at)

    def distance(self, here, there):
        """The distance between two names, or None if they have none."""
        for at in ({"from": here, "to": there}, {"from": there, "to": here}):
            listed = self.value("distances", "distance", at, None)
            if listed is not None:
                return listed
        if here == there:
            return 0.0
        places = {row["site"]: row for row in self.rows("locations")}
        if here not in places or there not in places:
            return None
        start, end = places[here], places[there]
        direct = hypot(start["x"] - end["x"], start["y"] - end["y"]) if "x" in start else great_circle(start, end)
        return direct * self.setting("road_factor", 1.0)

    def lanes(self):
        """Each lane as (leg, sender, receiver, distance)."""
        for leg in self.legs:
            for sender in self.sites_of(self.of_leg(leg, "from")):
                for receiver in self.sites_of(self.of_leg(leg, "to")):
                    distance = self.distance(sender[1], receiver[1])
                    if sender == receiver or distance == inf:
                        continue
                    if distance is None and self.setting("listed_lanes_only"):
                        continue
                    if distance is not None and distance > self.of_leg(leg, "max_distance", inf):
                        continue
                    yield leg, sender, receiver, distance

    def freight(self, at, distance):
        """The cost of a unit of weight of a product on a lane in a period: inf if it cannot go there."""
        on_leg = {"leg": at["leg"], "product": at["product"]}
        if not self.matching("legs", on_leg):
            return inf
        card = self.value("lane_costs", "unit_cost", at, None)
        if card is not None:
            return card
        rate = self.value("legs", "rate", on_leg, None)
        flat = self.value("legs", "unit_cost", on_leg, None)
        if rate is None and flat is None:
            return inf
        by_distance = rate * distance if rate else 0.0
        return by_distance + (flat or 0.0)
