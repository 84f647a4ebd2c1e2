"""Every rule that a plan must keep."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....network.cells import among, distinct, join, key_names, looked_up
from ....results.audit import Ledger
from ..network import GeneralNetwork
from ..structure import SITE, WHEN, at_receiver, at_sender
from .amounts import Amounts, times, total


def check(network: GeneralNetwork, amounts: Amounts, ledger: Ledger) -> None:
    checks = _Checks(network, amounts, ledger)
    checks.design()
    checks.sites()
    checks.activities()
    checks.lanes()
    checks.customers()


class _Checks:
    def __init__(self, network: GeneralNetwork, amounts: Amounts, ledger: Ledger) -> None:
        self.network = network
        self.data = network.structure
        self.plan = amounts
        self.ledger = ledger

    def at(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Their labels, as the user knows them."""
        return self.network.shown(cells[key_names(cells)])

    def design(self) -> None:
        data, plan, ledger = self.data, self.plan, self.ledger
        sites = join(data.sites, data.periods)
        count = total(sites, plan.sizes)
        ledger.at_most("a site has one size", count, 1, self.at(sites))
        must_stay = among(sites, data.sizes[data.sizes["status"] == "open"])
        ledger.at_least("a site with the status open stays", count, must_stay, self.at(sites))
        ledger.equal("a size with the status shut stays so", plan.sizes["status"] == "shut", 0, self.at(plan.sizes))
        for limits, sizes in (data.roles, plan.sizes), (data.groups, join(plan.sizes, data.members)):
            cells = join(limits, data.periods)
            ledger.at_least("min_open", total(cells, sizes), cells["min_open"], self.at(cells))
            ledger.at_most("max_open", total(cells, sizes), cells["max_open"], self.at(cells))

    def sites(self) -> None:
        plan, ledger = self.plan, self.ledger
        cells = distinct(pd.concat([*plan.moving, plan.stock, plan.stock_before]), [*SITE, "product", *WHEN])
        coming = total(cells, plan.stock_before, plan.received, plan.supplied, plan.outputs)
        going = total(cells, plan.sent, plan.disposed, plan.inputs, plan.stock)
        ledger.equal("goods are conserved", coming, going, self.at(cells))

        sites = plan.sites
        moved = total(sites, *plan.moving)
        held = total(sites, plan.stock)
        ledger.equal("a shut site does nothing", (moved + held) * ~sites["is_open"], 0, self.at(sites))
        ledger.equal("a site in an outage only keeps its stock", moved * (sites["share"] == 0), 0, self.at(sites))
        ledger.capacity(("sites", "capacity"), sites["quantity"], sites["capacity"], self.at(sites))
        ledger.at_least("min_throughput", sites["quantity"], sites["min_throughput"], self.at(sites))

    def activities(self) -> None:
        data, plan, ledger = self.data, self.plan, self.ledger
        activities = {
            "supply": (data.supply, plan.supplied),
            "processes": (data.runs, plan.runs),
            "disposal": (data.disposal, plan.disposed),
            "stock": (data.stock, plan.stock),
        }
        for table, (allowed, done) in activities.items():
            cells = allowed[np.isfinite(allowed["capacity"]) & among(allowed, plan.sizes)]
            share = 1.0 if table == "stock" else looked_up(cells, data.availability, "share", 1)
            if len(cells):
                ledger.capacity((table, "capacity"), total(cells, done), cells["capacity"] * share, self.at(cells))
        last = join(plan.stock, data.periods[-1:])
        initial = looked_up(last, data.initial, "initial", 0)
        ledger.at_most("the last stock is at most the initial", last["quantity"], initial, self.at(last))

    def lanes(self) -> None:
        data, plan, ledger = self.data, self.plan, self.ledger
        flows = plan.flows
        is_barred = among(flows, data.lane_choices) & ~among(flows, plan.lanes)
        ledger.equal("a lane that is not chosen carries nothing", flows["quantity"] * is_barred, 0, self.at(flows))
        for column, end in ("single_source", at_receiver), ("single_destination", at_sender):
            chosen = end(join(plan.lanes, data.legs[data.legs[column] > 0]))
            sites = distinct(chosen, [*SITE, "period"])
            ledger.at_most(column, total(sites, chosen), 1, self.at(sites))

        weights = times(flows, "weight")
        limited = join(data.lane_periods[np.isfinite(data.lane_periods["capacity"])], data.scenarios)
        limited = limited[~limited["is_choice"] | among(limited, plan.lanes)]
        if len(limited):
            ledger.capacity(("lane_costs", "capacity"), total(limited, weights), limited["capacity"], self.at(limited))

        legs = join(data.legs, data.periods, data.scenarios)
        carried = total(legs, weights)
        sent_by_role = total(legs[["from_role", *WHEN]], weights)
        ledger.at_least("min_share", carried, legs["min_share"] * sent_by_role, self.at(legs))
        ledger.at_most("max_share", carried, legs["max_share"] * sent_by_role, self.at(legs))

    def customers(self) -> None:
        data, ledger = self.data, self.ledger
        service = self.plan.service
        ledger.equal("demand is met", service["received"] + service["short"], service["demand"], self.at(service))
        ledger.equal(
            "returns are collected", service["collected"] + service["left"], service["returns"], self.at(service)
        )
        products = join(data.products, data.periods, data.scenarios)
        for least, done, whole in ("min_served", "received", "demand"), ("min_collected", "collected", "returns"):
            reached = total(products, service.assign(quantity=service[done]))
            possible = total(products, service.assign(quantity=service[whole]))
            ledger.at_least(least, reached, products[least] * possible, self.at(products))
