"""What opens, grows and closes, and when."""

from __future__ import annotations

import pandas as pd

from ..network import Network
from ..results.result import Result
from .amounts import SITE
from .answer import Answer
from .words import capital, listed, role_noun, told

VERBS = {
    "opens": "open",
    "reopens": "reopen",
    "opens and expands": "open and grow",
    "expands": "grow",
    "changes size": "change",
    "shrinks": "shrink",
    "closes": "close",
}


def about_sites(result: Result) -> Answer:
    """From the table `timeline`. Without one, every site of the plan is new."""
    assert result.network is not None
    if "timeline" in result.tables:
        cells = result["timeline"].rename(columns={"level": "size"})
    else:
        cells = result.sites.assign(event="opens", size=ways(result.sites))
    cells = cells.rename(columns={"table": "role"}).filter(["period", *SITE, "event", "size"])
    return about_changes(result.network, cells.fillna(""))


def about_changes(network: Network, cells: pd.DataFrame) -> Answer:
    """`cells` has each site that is ever open, in each period: its `event` and `size`, which may be blank."""
    if cells.empty:
        return Answer(("No site is open.",))
    cells = cells.astype("str")
    names = cells["site"] + (" (" + cells["size"] + ")").where(cells["size"] != "", "")
    periods = network.sets["period"] if "period" in cells else ()
    rank = cells["period"].map(periods.index) if periods else pd.Series(0, cells.index)
    has_closed = (cells["event"] == "closes").groupby([cells[key] for key in SITE]).cummax()  # rows go by period
    cells["event"] = cells["event"].mask(has_closed & (cells["event"] == "opens"), "reopens")
    changed = cells.loc[rank[cells["event"] != ""].sort_values(kind="stable").index]

    def say(opening: str, sites: pd.DataFrame) -> list[str]:
        """A sentence for each role or, since periods make many, one for all."""
        roles = sites.groupby("role", sort=False)
        parts = [f"{role_noun(network, str(role))}: {listed(names[own.index])}" for role, own in roles]
        if parts and len(periods) > 1:
            parts = ["; ".join(parts)]
        return [capital(f"{opening} {part}.") for part in parts]

    sentences = []
    for position, events in changed.groupby(rank):
        when = f"In {_period(periods[position])}, " if len(periods) > 1 else ""
        for event, verb in VERBS.items():
            sentences += say(when + verb, events[events["event"] == event])
    is_kept = (cells["event"] == "").groupby([cells[key] for key in SITE]).transform("all")
    sentences += say("keep", cells[is_kept].drop_duplicates(SITE))

    table = changed.assign(role=[role_noun(network, role) for role in changed["role"]]).reset_index(drop=True)
    if len(periods) == 1:
        table = table.drop(columns="period")
    return Answer(tuple(sentences), table.loc[:, (table != "").any()] if len(table) else None)


def _period(label: str) -> str:
    """A year or a word speaks for itself, and a small number does not."""
    return f"period {label}" if label.isdigit() and len(label) < 4 else label


def ways(sites: pd.DataFrame) -> list[str]:
    """For each row of the table `sites`, its size, level or technology."""
    keys = [str(key) for key in sites if key not in ("table", "site", "period")]
    rows = sites.to_dict("records")
    return ["; ".join(told(key, [row[key]]) for key in keys if pd.notna(row[key])) for row in rows]


def openings(result: Result) -> pd.Series:
    """By table and site: "open", with its periods, size, level or technology."""
    every_period = result.network.sets.get("period", ()) if result.network else ()
    chosen: dict[tuple[str, str], dict[str, list[str]]] = {}  # for each site, the periods of each way to be open
    for row, way in zip(result.sites.to_dict("records"), ways(result.sites), strict=True):
        periods = chosen.setdefault((row["table"], row["site"]), {}).setdefault(way, [])
        if pd.notna(row.get("period")):
            periods.append(row["period"])

    def in_words(way: str, periods: list[str]) -> str:
        if not periods:
            return way
        when = "every period" if len(periods) == len(every_period) > 1 else told("period", periods)
        return f"{way} in {when}" if way else when

    texts = []
    for site_ways in chosen.values():
        in_order = sorted(site_ways.items(), key=lambda way: [every_period.index(period) for period in way[1]])
        texts.append("; ".join(filter(None, ["open", *(in_words(*way) for way in in_order)])))
    return pd.Series(texts, pd.MultiIndex.from_tuples(list(chosen), names=["table", "site"]), dtype="str")


def differences(before: Result, after: Result) -> list[str]:
    """What one plan's sites do that another's do not, such as "adds Leeds (plants)". A site may stand today."""
    assert after.network is not None
    both = pd.concat([openings(before), openings(after)], axis=1, keys=["before", "after"])
    keys = [str(key) for key in after.sites if key not in ("table", "site") and after.sites[key].notna().any()]
    changes = f"changes the {' or '.join('timing' if key == 'period' else key for key in keys) or 'size'} of"
    found: dict[str, dict[str, list[str]]] = {"adds": {}, "drops": {}, changes: {}}
    for (role, site), old, new in both.itertuples(name=None):
        if old != new:
            verb = "adds" if pd.isna(old) else "drops" if pd.isna(new) else changes
            found[verb].setdefault(role, []).append(site)
    return [f"{verb} {by_role(after.network, sites, ', ')}" for verb, sites in found.items() if sites]


def open_in_all(results: list[Result]) -> dict[str, list[str]]:
    """By role, the sites that are open, at some time and in some size, in each of the plans."""
    first, *others = [result.open for result in results]
    return {
        role: [site for site in sites if all(site in other.get(role, ()) for other in others)]
        for role, sites in first.items()
    }


def by_role(network: Network, sites: dict[str, list[str]], between: str = "; ") -> str:
    """Such as "Leeds and Luton (plants); Derby (depots)"."""
    return between.join(f"{listed(names)} ({role_noun(network, role)})" for role, names in sites.items() if names)
