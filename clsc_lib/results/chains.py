"""Why a problem is unbounded, in the user's words."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from ..files.names import some

MOST_STEPS = 12


def endless_chain(objective: str, tables: Mapping[str, pd.DataFrame]) -> str:
    """`tables` are those of a plan, and hold only what can be done over and over."""
    steps = []
    for name, table in tables.items():
        if "quantity" in table:
            steps += [_step(name, row.dropna().to_dict()) for _, row in table.iterrows()]
    return (
        f"There is no best {objective}, since this chain gains without limit: {some(steps, MOST_STEPS)}. "
        "Give one of its steps a capacity, or check the signs of its figures."
    )


def _step(table: str, row: dict) -> str:
    what = row.get("product") or row.get("process")
    of_what = f" of {what}" if what else ""
    when = "".join(f" in {row[key]}" for key in ("period", "scenario") if key in row)
    if "leg" in row:
        return f"{row['leg']}{of_what} from {row['from']} to {row['to']}{when}"
    return f"{row.get('activity', table)}{of_what} at {row.get('site')}{when}"
