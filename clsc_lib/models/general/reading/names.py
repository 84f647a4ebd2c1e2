"""The sets that the tables define, and the labels that they use."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ....files.findings import LISTED, Log
from ....files.names import suggest
from ....files.sheets import Sheet
from ....network.cells import key_labels
from ..structure import CUSTOMERS, SITE

GOODS = "goods"
_TAKEN = ("product", "period", "scenario")  # a network's sets are named for these, and for its roles
_AT_OWN_SITES = ("supply", "disposal", "processes", "stock", "availability", "groups", "roles")
_HOMES = {"product": "products", "process": "recipes", "period": "periods", "scenario": "scenarios", "leg": "legs"}
_SET_OF = {"sold": "product", "returned": "product"}
_COINED_IN = {
    "role": ("sites",),
    "site": ("sites", "demand", "returns"),
    "leg": ("legs",),
    "process": ("recipes",),
    "group": ("groups",),
}


class Names:
    """Checks each label against its set. A row with a wrong one leaves `sheets`, so that nothing follows from it.

    `sheets` are copies. In them a row that names a site also names its role, and each label has one spelling.
    """

    def __init__(
        self, sheets: Mapping[str, Sheet], broken: Collection[str], sets: Mapping[str, tuple[str, ...]], log: Log
    ) -> None:
        """`sets` holds the periods and scenarios. The set of a `broken` table is whatever the others use."""
        self.log = log
        self.sheets = {name: replace(each, frame=each.frame.copy()) for name, each in sheets.items()}
        self._broken = set(broken)
        self._wrong = {name: np.zeros(len(each.frame), dtype=bool) for name, each in sheets.items()}
        self.sets = dict(sets)
        for key, home in _HOMES.items():
            if home in broken:
                self.sets[key] = self._used(key, *(other for other in _SET_OF if _SET_OF[other] == key)) or (key,)
            elif key not in sets:
                self.sets[key] = self._listed(key, home)
        self.sets["product"] = self.sets["product"] or (GOODS,)
        self.sites = self._check_sites() if "sites" in sheets else {}
        self.customers = self._listed("site", "demand", "returns")
        self.members = self.sites | {CUSTOMERS: self.customers}
        self.ends: dict[str, tuple[str, str]] = {}  # the roles of each leg that has them right

    def check(self, cards: Iterable[str]) -> None:
        """`cards` names the tables that hold rate cards."""
        for name in self.sheets:
            for key in *_HOMES, *_SET_OF:
                self._check_listed(name, key)
        for key, tables in _COINED_IN.items():
            self._warn_of_twins(key, [name for name in tables if name in self.sheets])
        if "return_rates" in self.sheets:
            self._check_return_rates("return_rates")
        if self.sites:
            for name in _AT_OWN_SITES:
                if name in self.sheets:
                    self._check_own_sites(name)
            if "legs" in self.sheets:
                self._check_legs(self.sheets["legs"])
            for name in cards:
                self._check_lanes(name)
        for name, sheet in self.sheets.items():
            sheet.frame = sheet.frame[~self._wrong[name]]

    def dtypes(self) -> dict[str, pd.CategoricalDtype]:
        """The labels of every key."""
        labels = dict(self.sets)
        roles = list(self.members)
        sites = [site for sites in self.members.values() for site in sites]
        if not (self.sites and self._knows_customers):
            roles += self._used("role")
            sites += self._used("site", "from", "to")
        labels["role"] = tuple(dict.fromkeys(roles))
        labels["site"] = tuple(dict.fromkeys(sites))
        labels["size"] = ("", *self._listed("size", "sites"))
        labels["group"] = self._listed("group", "groups")
        labels["lag"] = self._listed("lag", "return_rates")
        dtypes = {key: pd.CategoricalDtype(pd.Index(each, dtype="str")) for key, each in labels.items()}
        same = {"from": "site", "to": "site", **_SET_OF}
        return dtypes | {key: dtypes[other] for key, other in same.items()}

    def _listed(self, key: str, *tables: str) -> tuple[str, ...]:
        labels = (label for name in tables if name in self.sheets for label in self._labels(name, key).unique())
        return tuple(dict.fromkeys(label for label in labels if label))

    def _used(self, *keys: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(label for key in keys for label in self._listed(key, *self.sheets)))

    def _labels(self, name: str, key: str) -> pd.Series:
        return key_labels(self.sheets[name].frame, key)

    def _check_sites(self) -> dict[str, tuple[str, ...]]:
        """The sites of each of the user's roles."""
        sheet = self.sheets["sites"]
        frame = sheet.frame
        cause = "customers are the sites that demand or returns names, and have no row here"
        self._refuse("sites", frame["role"] == CUSTOMERS, "role", cause)
        taken = frame["role"][frame["role"].isin(_TAKEN)].drop_duplicates()
        self.log.cells(sheet.where, "role", taken, "this word is a key of the tables. Give the role another name")
        frame["size"] = self._labels("sites", "size")
        is_nameless = (frame["size"] == "") & frame.duplicated(list(SITE), keep=False)
        for row, site in self.log.each(sheet.where, list(frame["site"][is_nameless].items()), "size"):
            self.log.error(sheet.where, f"{site!r} has several rows, so name each one's size", row, "size")
        self._wrong["sites"] |= (is_nameless & frame.duplicated(list(SITE))).to_numpy()
        own = frame[frame["role"] != CUSTOMERS]
        return {str(role): tuple(group.unique()) for role, group in own.groupby("role", sort=False)["site"]}

    def _check_listed(self, name: str, key: str) -> None:
        if key not in self.sheets[name].frame:
            return
        axis = _SET_OF.get(key, key)
        known = self.sets[axis]
        wrong = ~self._labels(name, key).isin([*known, ""])
        home = _HOMES[axis]
        if home in self.sheets:
            self._refuse(name, wrong, key, f"the table {home} does not list it", known)
        else:
            cause = f"the table {home}, which lists them, is left out. Add it, or take this out"
            self._refuse(name, wrong, key, cause, once_each=True)

    def _warn_of_twins(self, key: str, tables: Iterable[str]) -> None:
        """No list holds these labels, so a slip of the keyboard makes a new one."""
        first = {CUSTOMERS: CUSTOMERS} if key == "role" else {}
        twins = []
        for name in tables:
            for row, label in self._labels(name, key).drop_duplicates().items():
                plain = " ".join(unicodedata.normalize("NFKC", label).casefold().rstrip(".").split())
                if (other := first.setdefault(plain, label)) != label:
                    twins.append((self.sheets[name].where, row, label, other))
        for where, row, label, other in twins[:LISTED]:
            self.log.warn(
                where, f"read as another {key} than {other!r}. If they are one, spell them alike", row, key, label
            )

    def _check_own_sites(self, name: str) -> None:
        roles = self._labels(name, "role")
        sites = self._labels(name, "site")
        if name != "availability":
            cause = "the row names neither a role nor a site, and needs one"
            self._refuse(name, (roles == "") & (sites == ""), None, cause)
        cause = "only your own roles, from the table sites, can be named here"
        self._refuse(name, ~roles.isin([*self.sites, ""]), "role", cause, self.sites)
        roles_of: dict[str, list[str]] = {}
        for role, known in self.sites.items():
            wrong = (roles == role) & ~sites.isin([*known, ""])
            self._refuse(name, wrong, "site", f"the table sites does not list it among the {role}", known)
            for site in known:
                roles_of.setdefault(site, []).append(role)
        wrong = ~roles.isin(self.sites) & ~sites.isin([*roles_of, ""])
        self._refuse(name, wrong, "site", "the table sites does not list it", roles_of)
        for site in sites[roles == ""].unique():
            if len(roles_of.get(site, ())) > 1:
                cause = f"this is a site of {' and of '.join(roles_of[site])}. Name the role too"
                self._refuse(name, (roles == "") & (sites == site), "site", cause)
        implied = sites.map({site: each[0] for site, each in roles_of.items()}).fillna("")
        self.sheets[name].frame["role"] = roles.where(roles != "", implied)

    def _check_return_rates(self, name: str) -> None:
        frame = self.sheets[name].frame
        if self._knows_customers:
            cause = "not a customer: neither demand nor returns names it"
            self._refuse(name, ~self._labels(name, "site").isin([*self.customers, ""]), "site", cause, self.customers)
        products = self.sets["product"]
        for key in "sold", "returned":
            if len(products) > 1:
                self._refuse(name, self._labels(name, key) == "", key, "there are several products, so name one here")
            frame[key] = self._labels(name, key).replace("", products[0])
        lags = pd.to_numeric(self._labels(name, "lag").replace("", "0").str.replace(",", "."), errors="coerce")
        is_whole = (lags >= 0) & (lags < 1e9) & (lags == np.floor(lags))
        self._refuse(name, ~is_whole, "lag", "a lag is a whole number of periods, from 0 up")
        frame["lag"] = lags.where(is_whole, 0).astype(int).astype("str")

    def _check_legs(self, sheet: Sheet) -> None:
        ends: dict[str, list[str]] = {leg: [] for leg in self.sets["leg"]}
        for end in "from", "to":
            typed = self._labels("legs", end)
            wrong = ~typed.isin([*self.members, ""])
            self.log.cells(sheet.where, end, typed[wrong], partial(_why_no_role, self.members))
            if not self.customers and self._knows_customers:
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
        for leg, found in ends.items():
            if found == [CUSTOMERS, CUSTOMERS]:
                row = sheet.frame.index[sheet.frame["leg"] == leg][0]
                self.log.error(sheet.where, "a leg cannot join customers to customers. Put a role between them", row)
            elif len(found) == 2:
                self.ends[leg] = found[0], found[1]

    def _check_lanes(self, name: str) -> None:
        """A card's sites, of which the leg gives the role."""
        if not self._knows_customers:
            return
        card = self.sheets[name]
        is_matrix = card.frame.index.nlevels > 1
        legs = self._labels(name, "leg")
        if is_matrix and len(legs) and self._is_turned(name, legs.iloc[0]):
            senders, receivers = self.ends[legs.iloc[0]]
            cause = (
                f"it is the wrong way round. Put the senders down ({senders}), and the receivers across ({receivers})"
            )
            self.log.error(card.where, cause)
            self._wrong[name][:] = True
            return
        every_site = [site for sites in self.members.values() for site in sites]
        for side, end in enumerate(("from", "to")):
            sites = self._labels(name, end)
            wrong = ~legs.isin(self.ends) & ~sites.isin([*every_site, ""])
            self._refuse(name, wrong, end, "no role has this site", every_site, once_each=is_matrix)
            for leg, roles in self.ends.items():
                known = self.members[roles[side]]
                cause = f"the leg {leg!r} goes {end} {roles[side]}, and this is not one of them"
                self._refuse(name, (legs == leg) & ~sites.isin([*known, ""]), end, cause, known, once_each=is_matrix)
        self._warn_of_idle_rows(name)

    def _fits(self, name: str, senders: str, receivers: str) -> pd.Series:
        """Which rows of a card can be for a lane between these roles."""
        starts = self._labels(name, "from").isin([*self.members[senders], ""])
        return starts & self._labels(name, "to").isin([*self.members[receivers], ""])

    def _is_turned(self, name: str, leg: str) -> bool:
        if leg not in self.ends:
            return False
        senders, receivers = self.ends[leg]
        return bool(self._fits(name, receivers, senders).all() and not self._fits(name, senders, receivers).all())

    def _warn_of_idle_rows(self, name: str) -> None:
        """A row without a leg may name any two sites."""
        if not self.ends or len(self.ends) < len(self.sets["leg"]):
            return
        card = self.sheets[name]
        fits = np.any([self._fits(name, *roles) for roles in set(self.ends.values())], axis=0)
        idle = card.frame.index[~fits & ~self._wrong[name]]
        if len(idle):
            more = f", and so are {len(idle) - 1:,} more" if len(idle) > 1 else ""
            self.log.warn(card.where, f"no leg goes this way, so the row is passed over{more}", idle[0])

    @property
    def _knows_customers(self) -> bool:
        return not self._broken & {"demand", "returns"}

    def _refuse(
        self,
        name: str,
        wrong: pd.Series,
        key: str | None,
        cause: str,
        known: Iterable[str] | None = None,
        once_each: bool = False,
    ) -> None:
        """An error for each of these rows or, with `once_each`, for the first with each label."""
        if not wrong.any():
            return
        sheet = self.sheets[name]
        typed = self._labels(name, key or "")[wrong]
        if once_each:
            typed = typed.drop_duplicates()
        for row, label in self.log.each(sheet.where, list(typed.items()), key):
            column = key
            if isinstance(row, tuple):  # in a matrix the label is on an edge
                row, column = (row[0], None) if key == "from" else (sheet.header_row, row[1])
            advice = "" if known is None else f". {suggest(label, known)}"
            self.log.error(sheet.where, cause + advice, row, column, label or None)
        self._wrong[name] |= wrong.to_numpy()


def _why_no_role(roles: Iterable[str], typed: str) -> str:
    return f"not a role: neither in the table sites, nor customers. {suggest(typed, roles)}"
