import os
import shutil

import matplotlib
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.cli import main
from clsc_lib.files.findings import without_input_warnings
from clsc_lib.models import BUILT_IN, lookup

matplotlib.use("agg")

HOSTILE = {
    "P1": "=1+1",
    "P3": "</script><script>document.title='owned'</script>",
    "P4": "$x$",
    "M4": "{{7*7}}`${1}`\\",
    "C4": "تهران",
    "M1": "_a",
    "M2": "007",
    "M3": "<img src=x onerror=\"document.title='owned'\">",
}


@pytest.fixture(scope="session")
def green():
    return clsc.generate("green")


@pytest.fixture(scope="session")
def best(green):
    return clsc.solve(green)


@pytest.fixture(scope="session", params=["green", "robust", "dynamic", "reverse", "sustainable"])
def solved(request):
    network = clsc.load(request.param, clsc.DATA / request.param / "example" / "network")
    return clsc.solve(network, gap=0.02, break_ties=False, progress=False)


@pytest.fixture(scope="session", params=BUILT_IN)
def priced(request):
    """A plan of each model, with named units and one warning."""
    model = lookup(request.param)
    tables = model.starters.get("closed-loop", model.example)().tables
    tables["demand"] = tables["demand"].assign(salesman="x")
    units = {"currency": "€", "distance_unit": "km", "quantity_unit": "pallets", "co2_unit": "kg"}
    with without_input_warnings():
        network = clsc.load(request.param, tables, units)
    return clsc.solve(network, gap=0.02, break_ties=False, progress=False)


@pytest.fixture(scope="session")
def report_of_each(priced, tmp_path_factory):
    folder = tmp_path_factory.mktemp("each")
    clsc.write_report(priced, folder)
    return folder


@pytest.fixture(scope="session")
def hostile(green):
    """A plan on the globe, whose sites have names that some program would like to run."""
    tables = {name: table.replace(HOSTILE) for name, table in green.tables.items()}
    plane = tables["locations"]
    tables["locations"] = pd.DataFrame(
        {"site": plane["site"], "latitude": 28 + plane["y"] / 10, "longitude": 48 + plane["x"] / 10}
    )
    return clsc.solve(clsc.load("green", tables))


@pytest.fixture(scope="session")
def hostile_names():
    return list(HOSTILE.values())


@pytest.fixture
def command(capsys):
    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium that can reach nothing but this machine."""
    webdriver = pytest.importorskip("selenium.webdriver", reason="selenium is not installed")
    binary = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    driver = shutil.which("chromedriver")
    if not (binary and driver):
        pytest.skip("no browser: install chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = ["--headless=new", "--window-size=1400,1000", "--disable-dev-shm-usage", "--disable-gpu"]
    flags += ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []  # root has no sandbox
    for flag in flags:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome
