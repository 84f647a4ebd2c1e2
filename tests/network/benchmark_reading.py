"""How reading grows with the input: `python tests/network/benchmark_reading.py`. It takes about five minutes.

Of the papers' networks, `reverse` 6 has the most rows and `sustainable` 24 the most sites. Each is read as it is,
and with ten times the scenarios, or four times the sites, which is sixteen times the lanes.
The largest `general` is read with a long list of distances.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import clsc_lib as clsc


def multiplied(base, key, times):
    tables = base.tables
    for name, frame in base.tables.items():
        if key in frame:
            copies = [frame.assign(**{key: frame[key] + f"-{n}"}) for n in range(times)]
            tables[name] = pd.concat(copies, ignore_index=True)
    if key == "scenario":
        tables["scenarios"]["probability"] /= times
    return tables


def all_distances(sites, rows):
    pairs = pd.MultiIndex.from_product([sites, sites], names=["from", "to"]).to_frame(index=False)
    pairs = pairs[pairs["from"] != pairs["to"]].head(rows)
    return pairs.assign(distance=np.random.default_rng(1).uniform(10, 900, len(pairs)).round(1))


def cpu_seconds(model, source):
    start = time.process_time()
    clsc.load(model, source)
    return round(time.process_time() - start, 2)


def measure(model, tables, folder):
    network = clsc.load(model, tables)
    sources = {"DataFrames": tables, "CSV": network.save(folder / "n"), "xlsx": network.save(folder / "n.xlsx")}
    return {
        "rows": sum(map(len, tables.values())),
        "model columns": network.count_columns(),
        "CSV MB": round(sum(file.stat().st_size for file in sources["CSV"].iterdir()) / 1e6, 1),
        **{f"{kind} s": cpu_seconds(model, source) for kind, source in sources.items()},
    }


if __name__ == "__main__":
    for model, size, key, most in (("reverse", 6, "scenario", 10), ("sustainable", 24, "site", 4)):
        base = clsc.generate(model, size=size, seed=1)
        for times in (1, most):
            with tempfile.TemporaryDirectory() as folder:
                measured = measure(model, multiplied(base, key, times), Path(folder))
            print(f"{model} {size}, {key} x {times}: {measured}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        tables = clsc.generate("general", size=6, seed=1).tables
        tables["distances"] = all_distances(tables["locations"]["site"], 489_000)
        print(f"general 6, with distances: {measure('general', tables, Path(folder))}")
