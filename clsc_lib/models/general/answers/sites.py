"""What opens, grows and closes, and when."""

from __future__ import annotations

from ....briefing.answer import Answer
from ....briefing.sites import about_changes
from ..audit.amounts import Amounts
from ..audit.reports import changes
from ..network import GeneralNetwork
from ..structure import SITE


def about_sites(network: GeneralNetwork, plan: Amounts) -> Answer:
    cells = changes(network, plan)[["period", *SITE, "event", "size_before", "size"]]
    return about_changes(network, cells.rename(columns={"size_before": "size before"}))
