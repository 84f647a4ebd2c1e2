"""What opens, grows and closes, and when."""

from __future__ import annotations

from ....files.names import some
from ....results.answer import Answer
from ..audit.amounts import Amounts
from ..audit.reports import changes
from ..network import GeneralNetwork
from ..structure import SITE

MOST_NAMES = 12  # in a sentence; the table has all
VERBS = {"opens": "open", "expands": "grow", "changes size": "change", "shrinks": "shrink", "closes": "close"}


def about_sites(network: GeneralNetwork, plan: Amounts) -> Answer:
    cells = changes(network, plan)
    if cells.empty:
        return Answer(("No site is open.",))
    cells["name"] = cells["site"].astype("str")
    cells["name"] += (" (" + cells["size"] + ")").where(cells["size"] != "", "")
    changed = cells[cells["event"] != ""]

    sentences = []
    for period, events in changed.groupby("period", observed=True):
        when = f"In {period}, " if len(network.structure.periods) > 1 else ""
        for event, verb in VERBS.items():
            for role, sites in events[events["event"] == event].groupby("role", observed=True):
                sentence = f"{when}{verb} {role}: {some(sites['name'], MOST_NAMES)}."
                sentences.append(sentence[0].upper() + sentence[1:])
    is_kept = (cells["event"] == "").groupby([cells[key] for key in SITE], observed=True).transform("all")
    for role, sites in cells[is_kept].drop_duplicates(list(SITE)).groupby("role", observed=True):
        sentences.append(f"Keep {role}: {some(sites['name'], MOST_NAMES)}.")

    in_order = changed.sort_values("period", kind="stable")
    table = network.shown(in_order[["period", *SITE, "event", "size_before", "size"]])
    table = table.astype("str").rename(columns={"size_before": "size before"}).reset_index(drop=True)
    table = table.loc[:, (table != "").any()]
    return Answer(tuple(sentences), table if len(table) else None)
