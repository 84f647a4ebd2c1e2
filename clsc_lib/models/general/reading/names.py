"""The sets that the tables define, and the labels that they use."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from ....files.findings import Log
from ....files.names import suggest
from ....files.sheets import Sheet
from ..structure import CUSTOMERS

GOODS = "goods"
_TAKEN = ("product", "period", "scenario")  # a network's sets are named for these, and for its roles
_AT_OWN_SITES = ("supply", "disposal", "processes", "stock", "availability", "groups")
_HOMES = {"product": "products", "process": "recipes", "period": "periods", "scenario": "scenarios", "leg": "legs"}
_SET_OF = {"sold": "product", "returned": "product"}


class Names:
    """Checks each label against its set. A row with a wrong one leaves `sheets`, so that nothing follows from it.

    `sheets` are copies. In them a row that names a site also names its role, and each label has one spelling.
    """

    def __init__(self, sheets: Mapping[str, Sheet | None], sets: Mapping[str, tuple[str, ...]], log: Log) -> None:
        """`sheets` holds a usable `sites`. `sets` holds the periods and scenarios, if their tables are usable."""
        self.log = log
        self.sheets = {name: Sheet(each.where, each.frame.copy()) for name, each in sheets.items() if each is not None}
        self._broken = {name for name, each in sheets.items() if each is None}
        self._check_roles()
        self.sets = dict(sets)
        for key in "product", "process", "leg":
            if _HOMES[key] not in self._broken:
                self.sets[key] = self._listed(key, _HOMES[key])
        if self.sets.get("product") == ():
            self.sets["product"] = (GOODS,)
        sites = self.sheets["sites"].frame
        self.sites = {str(role): tuple(group.unique()) for role, group in sites.groupby("role", sort=False)["site"]}
        self.customers = self._listed("site", "demand", "returns")
        self.members = self.sites | {CUSTOMERS: self.customers}

    def check(self) -> None:
        """All but the ends of the legs and of their lanes."""
        for name, sheet in self.sheets.items():
            for key in "product", "sold", "returned", "process", "period", "scenario", "leg":
                if _SET_OF.get(key, key) in self.sets:
                    self._check_listed(sheet, key)
            if name in (*_AT_OWN_SITES, "roles"):
                self._check_own_sites(sheet, must_name_one=name != "availability")
        if "return_rates" in self.sheets:
            self._check_return_rates(self.sheets["return_rates"])

    def check_legs(self) -> dict[str, tuple[str, str]]:
        """The roles at the ends of each leg that has them right."""
        if "legs" not in self.sheets:
            return {}
        sheet = self.sheets["legs"]
        ends: dict[str, list[str]] = {leg: [] for leg in self.sets["leg"]}
        for end in "from", "to":
            typed = _labels(sheet, end)
            wrong = ~typed.isin([*self.members, ""])
            self.log.cells(sheet.where, end, typed[wrong], partial(_why_no_role, self.members))
            if not self.customers and not self._broken & {"demand", "returns"}:
                cause = "there are no customers. They are the sites that the table demand or returns names"
                self.log.cells(sheet.where, end, typed[typed == CUSTOMERS].head(1), cause)
            for leg, roles in typed.groupby(sheet.frame["leg"], sort=False):
                named = roles[roles != ""]
                if named.empty:
                    self.log.error(sheet.where, f"the leg {leg!r} needs a role here", roles.index[0], end)
                elif named.iloc[0] in self.members:
                    ends[str(leg)].append(named.iloc[0])
                    cause = f"the leg {leg!r} has one role here, and row {named.index[0]} gives {named.iloc[0]!r}"
                    others = named[(named != named.iloc[0]) & named.isin(self.members)]
                    self.log.cells(sheet.where, end, others, cause)
        for leg, roles in list(ends.items()):
            if roles == [CUSTOMERS, CUSTOMERS]:
                row = sheet.frame.index[sheet.frame["leg"] == leg][0]
                self.log.error(sheet.where, "a leg cannot join customers to customers. Put a role between them", row)
                roles.clear()
        return {leg: (roles[0], roles[1]) for leg, roles in ends.items() if len(roles) == 2}

    def check_lanes(self, card: Sheet, ends: Mapping[str, tuple[str, str]]) -> None:
        """A card's sites, of which the leg gives the role."""
        for side, end in enumerate(("from", "to")):
            for leg in _labels(card, "leg").unique():
                if leg and leg not in ends:
                    continue
                roles = [ends[leg][side]] if leg else list(self.members)
                known = [site for role in roles for site in self.members[role]]
                what = f"the leg {leg!r} goes {end} {roles[0]}, and this is not one of them" if leg else "no such site"
                wrong = (_labels(card, "leg") == leg) & ~_labels(card, end).isin([*known, ""])
                self._drop(card, wrong, end, what, known, once_each=card.frame.index.nlevels > 1)

    def dtypes(self) -> dict[str, pd.CategoricalDtype]:
        """The labels of every key."""
        labels = dict(self.sets)
        labels["role"] = tuple(self.members)
        labels["site"] = tuple(dict.fromkeys(site for sites in self.members.values() for site in sites))
        labels["size"] = ("", *self._listed("size", "sites"))
        labels["group"] = self._listed("group", "groups")
        labels["lag"] = self._listed("lag", "return_rates")
        dtypes = {key: pd.CategoricalDtype(pd.Index(each, dtype="str")) for key, each in labels.items()}
        same = {"from": "site", "to": "site", **_SET_OF}
        return dtypes | {key: dtypes[other] for key, other in same.items()}

    def _listed(self, key: str, *tables: str) -> tuple[str, ...]:
        labels = (label for name in tables if name in self.sheets for label in _labels(self.sheets[name], key).unique())
        return tuple(dict.fromkeys(label for label in labels if label))

    def _check_roles(self) -> None:
        sheet = self.sheets["sites"]
        cause = "customers are the sites that demand or returns names, and have no row here"
        self._drop(sheet, sheet.frame["role"] == CUSTOMERS, "role", cause)
        taken = sheet.frame["role"][sheet.frame["role"].isin(_TAKEN)].drop_duplicates()
        self.log.cells(sheet.where, "role", taken, "this word is a key of the tables. Give the role another name")
        sheet.frame["size"] = _labels(sheet, "size")

    def _check_listed(self, sheet: Sheet, key: str) -> None:
        axis = _SET_OF.get(key, key)
        known = self.sets[axis]
        wrong = ~_labels(sheet, key).isin([*known, ""])
        home = _HOMES[axis]
        if home in self.sheets:
            self._drop(sheet, wrong, key, f"the table {home} does not list it", known)
        else:
            cause = f"the table {home}, which lists them, is left out. Add it, or take this out"
            self._drop(sheet, wrong, key, cause, once_each=True)

    def _check_own_sites(self, sheet: Sheet, must_name_one: bool) -> None:
        cause = "only your own roles, from the table sites, can be named here"
        self._drop(sheet, ~_labels(sheet, "role").isin([*self.sites, ""]), "role", cause, self.sites)
        for role, known in self.sites.items():
            wrong = (_labels(sheet, "role") == role) & ~_labels(sheet, "site").isin([*known, ""])
            self._drop(sheet, wrong, "site", f"the table sites does not list it among the {role}", known)

        roles_of: dict[str, list[str]] = {}
        for role, known in self.sites.items():
            for site in known:
                roles_of.setdefault(site, []).append(role)
        bare = _labels(sheet, "site").where(_labels(sheet, "role") == "", "")
        self._drop(sheet, ~bare.isin([*roles_of, ""]), "site", "the table sites does not list it", roles_of)
        for site in bare.unique():
            if len(roles_of.get(site, ())) > 1:
                cause = f"this is a site of {' and of '.join(roles_of[site])}. Name the role too"
                self._drop(sheet, (bare == site).reindex(sheet.frame.index), "site", cause)
        implied = _labels(sheet, "site").map({site: roles[0] for site, roles in roles_of.items()}).fillna("")
        sheet.frame["role"] = _labels(sheet, "role").where(_labels(sheet, "role") != "", implied)
        if must_name_one:
            self._drop(sheet, sheet.frame["role"] == "", None, "the row names neither a role nor a site, and needs one")

    def _check_return_rates(self, sheet: Sheet) -> None:
        if not self._broken & {"demand", "returns"}:
            cause = "not a customer: neither demand nor returns names it"
            self._drop(sheet, ~_labels(sheet, "site").isin([*self.customers, ""]), "site", cause, self.customers)
        products = self.sets.get("product", (GOODS,))
        for key in "sold", "returned":
            if len(products) > 1:
                self._drop(sheet, _labels(sheet, key) == "", key, "there are several products, so name one here")
            sheet.frame[key] = _labels(sheet, key).replace("", products[0])
        lags = pd.to_numeric(_labels(sheet, "lag").replace("", "0").str.replace(",", "."), errors="coerce")
        is_whole = (lags >= 0) & (lags < 1e9) & (lags == np.floor(lags))
        self._drop(sheet, ~is_whole, "lag", "a lag is a whole number of periods, from 0 up")
        sheet.frame["lag"] = lags[is_whole].astype(int).astype("str")

    def _drop(
        self,
        sheet: Sheet,
        wrong: pd.Series,
        key: str | None,
        cause: str,
        known: Iterable[str] | None = None,
        once_each: bool = False,
    ) -> None:
        """An error for each of these rows or, with `once_each`, for the first with each label."""
        if not wrong.any():
            return
        typed = _labels(sheet, key or "")[wrong]
        if once_each:
            typed = typed.drop_duplicates()
        for row, label in self.log.each(sheet.where, list(typed.items()), key):
            advice = "" if known is None else f". {suggest(label, known)}"
            self.log.error(sheet.where, cause + advice, row, key, label or None)
        sheet.frame = sheet.frame[~wrong.to_numpy()]


def _labels(sheet: Sheet, key: str) -> pd.Series:
    """A key that is left out is blank in every row."""
    if key in sheet.frame:
        return sheet.frame[key]
    return pd.Series("", sheet.frame.index, dtype="str")


def _why_no_role(roles: Iterable[str], typed: str) -> str:
    return f"not a role: neither in the table sites, nor customers. {suggest(typed, roles)}"
