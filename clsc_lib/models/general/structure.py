"""A network as the model sees it: a frame for each kind of cell that exists, with every blank and default filled in.

Keys are categorical, as `network.cells` asks. `site`, `from` and `to` share their labels, and so do the roles.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ...network.cells import join
from ...network.schema import Goal, Work

CUSTOMERS = "customers"
SITE = ("role", "site")
LANE = ("leg", "from", "to")
WHEN = ("period", "scenario")
SENDER = {"from_role": "role", "from": "site"}  # renames a lane's keys to those of the site at one end
RECEIVER = {"to_role": "role", "to": "site"}

GOALS = (
    Goal("cost", "min", "Cost", "money"),
    Goal("co2", "min", "CO2", "CO2"),
    Goal("distance", "min", "Weight times distance, to and from customers", "weight*distance"),
    Goal("jobs", "max", "Jobs", "jobs"),
)


@dataclass(frozen=True)
class Structure:
    """Each comment gives a frame's keys, and then its values."""

    products: pd.DataFrame  # product: weight, min_served, min_collected
    periods: pd.DataFrame  # period: discount
    scenarios: pd.DataFrame  # scenario: probability
    roles: pd.DataFrame  # role, but for the customers: counts, min_open, max_open
    sites: pd.DataFrame  # role, site, but for the customers
    sizes: pd.DataFrame  # role, site, size: the columns of the table sites
    customers: pd.DataFrame  # role, site
    groups: pd.DataFrame  # group: min_open, max_open
    members: pd.DataFrame  # group, role, site
    availability: pd.DataFrame  # role, site, period, scenario: share

    demand: pd.DataFrame  # site, product, period, scenario, where there is some: demand, price, shortage_cost
    # The same keys, where something can come back: amount, unit_cost, leave_cost, and the `most` that can.
    returns: pd.DataFrame
    return_rates: pd.DataFrame  # site, sold, returned, scenario: lag, share

    supply: pd.DataFrame  # role, site, product, period, scenario: unit_cost, unit_co2, capacity
    disposal: pd.DataFrame  # the same
    runs: pd.DataFrame  # the same, with process for product
    recipes: pd.DataFrame  # process, product: input, output
    stock: pd.DataFrame  # role, site, product, period, scenario: holding_cost, capacity
    initial: pd.DataFrame  # role, site, product, where there is some: initial

    legs: pd.DataFrame  # leg, from_role, to_role: max_distance, single_source, single_destination, min_ and max_share
    carried: pd.DataFrame  # leg, product: rate, unit_cost, co2_rate
    lanes: pd.DataFrame  # leg, from_role, to_role, from, to: distance, which is NaN where none is known
    lane_periods: pd.DataFrame  # those and period: fixed_cost, capacity, and whether it `is_choice` of the design
    flows: pd.DataFrame  # those and product, scenario: weight, and a unit's freight, co2 and weight times distance

    @cached_property
    def openings(self) -> pd.DataFrame:
        """Each size in each period."""
        return join(self.sizes, self.periods[["period"]])

    @property
    def work(self) -> Work:
        """Stock to clear counts as something to deliver, and so does a sale through `disposal`."""
        sells = (self.disposal["unit_cost"] < 0).any()
        return Work(delivers=bool(len(self.demand) or len(self.initial) or sells), collects=len(self.returns) > 0)

    @property
    def lane_choices(self) -> pd.DataFrame:
        return self.lane_periods[self.lane_periods["is_choice"]]

    @property
    def markets(self) -> pd.DataFrame:
        """The demand that costs nothing to miss. It is a limit on sales, and may be a figure that stands for none."""
        return self.demand[self.demand["shortage_cost"] == 0]

    @property
    def orders(self) -> pd.DataFrame:
        """All other demand."""
        return self.demand[self.demand["shortage_cost"] > 0]

    @property
    def to_customers(self) -> pd.DataFrame:
        return self.legs.loc[self.legs["to_role"] == CUSTOMERS, ["leg"]]

    @property
    def from_customers(self) -> pd.DataFrame:
        return self.legs.loc[self.legs["from_role"] == CUSTOMERS, ["leg"]]

    @property
    def today(self) -> pd.DataFrame:
        """The sizes that are open before the first period."""
        return self.sizes[self.sizes["status"].isin(["existing", "open"])]


def at_sender(cells: pd.DataFrame) -> pd.DataFrame:
    """Lanes or flows, with the keys `role` and `site` for where they start."""
    return cells.rename(columns=SENDER)


def at_receiver(cells: pd.DataFrame) -> pd.DataFrame:
    """The same, for where they end."""
    return cells.rename(columns=RECEIVER)
