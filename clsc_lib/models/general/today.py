"""Today's network: the sites that are `existing` or `open`, kept as they are, and no other."""

from __future__ import annotations

from ...files.findings import without_input_warnings
from ...network import Network


def today(network: Network) -> Network | None:
    sites = network["sites"]
    if "status" not in sites:
        return None
    stands = sites["status"].isin(["existing", "open"])
    if not stands.any():
        return None
    sites["status"] = stands.map({True: "open", False: "shut"})
    with without_input_warnings():  # what these sites cannot do is told when they are solved
        return network.replace(sites=sites)
