"""How nbval tests these notebooks."""

import os
import tempfile


def pytest_configure(config):
    # An empty store, so that every result is computed afresh.
    store = tempfile.TemporaryDirectory(prefix="clsc-store-", ignore_cleanup_errors=True)
    config.add_cleanup(store.cleanup)
    os.environ["CLSC_STORE"] = store.name


def pytest_collectstart(collector):
    # A table's plain text is compared. Its HTML also has the columns that depend on the machine's speed.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "stderr")
