"""The rows of a `general` network that is being drawn, kept valid as they are added."""

import random
from math import inf

import pandas as pd

KEYS = {
    "demand": ("site", "product", "period", "scenario"),
    "returns": ("site", "product", "period", "scenario"),
    "return_rates": ("sold", "returned", "lag", "site", "scenario"),
    "supply": ("role", "site", "product", "period", "scenario"),
    "disposal": ("role", "site", "product", "period", "scenario"),
    "processes": ("process", "role", "site", "period", "scenario"),
    "stock": ("role", "site", "product", "period"),
    "lane_costs": ("leg", "from", "to", "product", "period"),
    "availability": ("role", "site", "period", "scenario"),
    "legs": ("leg", "product"),
    "roles": ("role",),
}


def could_disagree(one, other):
    """Whether two sets of keys match the same thing, with neither the more specific."""
    if any(one[key] != other[key] for key in one.keys() & other.keys()):
        return False
    return not (one.keys() < other.keys() or one.keys() > other.keys())


class Draft:
    """A row that names a site of the user's roles also names its role here. A cell of None is blank."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.tables = {}
        self.settings = {}
        self.customers = []
        self.core = None  # the role to which traps attach
        self.matrix_legs = []  # their cards are written as matrices
        self.periods = []
        self.scenarios = []

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, *choices):
        return self.random.choice(choices)

    def between(self, low, high):
        return round(self.random.uniform(low, high), 2)

    def maybe(self, probability, value):
        return value if self.chance(probability) else None

    def rows(self, table, **cells):
        rows = self.tables.get(table, [])
        return [row for row in rows if all(row.get(column) == cell for column, cell in cells.items())]

    def labels(self, table, column, **cells):
        return list(dict.fromkeys(row[column] for row in self.rows(table, **cells) if column in row))

    def names(self, role):
        return self.customers if role == "customers" else self.labels("sites", "site", role=role)

    def add(self, table, **cells):
        """Add a row, less the cells on which it could disagree with an earlier one."""
        row = {column: cell for column, cell in cells.items() if cell is not None}
        if table in KEYS:
            keys = {key: row[key] for key in KEYS[table] if key in row}
            for earlier in self.rows(table):
                earlier_keys = {key: earlier[key] for key in KEYS[table] if key in earlier}
                if could_disagree(keys, earlier_keys):
                    row = {column: cell for column, cell in row.items() if column in keys or column not in earlier}
                if row == keys == earlier_keys:
                    return
        self.tables.setdefault(table, []).append(row)

    def product(self, name, **cells):
        if name not in self.labels("products", "product"):
            self.add("products", product=name, **cells)

    def role(self, role, count, **cells):
        """Add candidates, each with a fixed cost, and return their rows."""
        for number in range(1, count + 1):
            row = {"role": role, "site": f"{role[:-1]} {number}", "fixed_cost": self.between(20, 200)}
            self.add("sites", **row | cells)
        return self.rows("sites", role=role)

    def leg(self, leg, sender, receiver, product, **cells):
        """Add a leg, at a drawn cost unless `cells` has a `unit_cost`."""
        if "unit_cost" not in cells:
            rate = self.maybe(0.7, self.between(0.01, 0.06))
            cells |= {"rate": rate, "unit_cost": self.maybe(0.4 if rate else 1, self.between(0.2, 3))}
        self.add("legs", leg=leg, product=product, **{"from": sender, "to": receiver}, **cells)

    def card(self, leg, sender=None, receiver=None, **cells):
        self.add("lane_costs", leg=leg, **{"from": sender, "to": receiver}, **cells)

    def recipe(self, process, inputs, outputs):
        for product in inputs | outputs:
            self.add(
                "recipes", process=process, product=product, input=inputs.get(product), output=outputs.get(product)
            )

    def ends(self, leg):
        first = self.rows("legs", leg=leg)[0]
        return first["from"], first["to"]

    def pairs(self, leg):
        sender, receiver = self.ends(leg)
        pairs = [(here, there) for here in self.names(sender) for there in self.names(receiver)]
        return [(here, there) for here, there in pairs if sender != receiver or here != there]

    def some_period(self, probability=0.4):
        return self.maybe(probability, self.pick(*self.periods)) if self.periods else None

    def some_scenario(self, probability=0.4):
        return self.maybe(probability, self.pick(*self.scenarios)) if self.scenarios else None

    def state_counts(self):
        """Give `counts` to each role that must state it."""
        for role in self.labels("sites", "role"):
            has_both_legs = role in self.labels("legs", "from") and role in self.labels("legs", "to")
            changes_goods = self.rows("processes", role=role) or self.rows("disposal", role=role)
            columns = ("capacity", "min_throughput", "unit_cost", "unit_co2")
            is_measured = any(self.labels("sites", column, role=role) for column in columns)
            if has_both_legs and changes_goods and is_measured:
                self.add("roles", role=role, counts=self.pick("in", "out"))

    def leave_out_product(self):
        if self.rows("products") == [{"product": "goods"}]:
            del self.tables["products"]
        for table in KEYS:
            for row in self.tables.pop(table, []):
                blanks = {} if "initial" in row else dict.fromkeys(("product", "sold", "returned"))
                self.add(table, **row | blanks)

    def leave_out_keys(self):
        """Blank some of the keys that the rest of the network implies."""
        if self.labels("products", "product") == ["goods"] and self.chance(0.8):
            self.leave_out_product()
        for table in ("supply", "disposal", "processes", "stock", "availability", "groups"):
            for row in self.rows(table):
                if "site" in row and len(self.labels("sites", "role", site=row["site"])) == 1 and self.chance(0.5):
                    del row["role"]
        if len(self.labels("recipes", "process")) == 1 and len(self.rows("processes")) == 1 and self.chance(0.5):
            del self.rows("processes")[0]["process"]

    def move_to_matrix(self, leg):
        matrix = {}
        for row in self.rows("lane_costs", leg=leg):
            if row.keys() == {"leg", "from", "to", "unit_cost"}:
                self.tables["lane_costs"].remove(row)
                matrix.setdefault(row["from"], {"from": row["from"]})[row["to"]] = row["unit_cost"]
        self.tables[f"{leg}_costs"] = list(matrix.values())

    def frames(self):
        self.state_counts()
        self.leave_out_keys()
        for leg in self.matrix_legs:
            self.move_to_matrix(leg)
        for name, value in self.settings.items():
            self.add("settings", name=name, value=value)
        blank = self.pick(float("nan"), "")
        frames = {}
        for table, rows in self.tables.items():
            if not rows:
                continue
            columns = list(dict.fromkeys(column for row in rows for column in row))
            cells = [[written(row.get(column, blank), blank) for column in columns] for row in rows]
            frames[table] = pd.DataFrame(cells, columns=columns)
        return frames


def written(cell, blank):
    """Where blanks are empty text, as in a file, so is infinity a word."""
    return "inf" if cell == inf and blank == "" else cell
