"""What a user should know of a plan, given what it was optimised for."""

from __future__ import annotations

from dataclasses import replace

from ...files.names import some
from ...results.result import Result


def review(result: Result) -> Result:
    """CO2 and distance put no price on a customer who goes without. The audit warns if all of them do."""
    if result.objective not in ("co2", "distance"):
        return result
    service = result["service"]
    found = []
    for missed, done, price, floor in (
        ("short", "received", "shortage_cost", "min_served"),
        ("left", "collected", "leave_cost", "min_collected"),
    ):
        rows = service[service[missed] > 0]
        if len(rows) and service[done].any():
            what = "demand" if missed == "short" else "returns"
            of_what = f" of {some(rows['product'].unique())}" if "product" in rows else ""
            found.append(
                f"The least {result.objective} passes over {what}{of_what}, since a {price} counts in cost alone. "
                f"To limit that, set products.{floor}."
            )
    return replace(result, warnings=(*result.warnings, *found))
