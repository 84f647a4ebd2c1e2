"""Small networks as a user types them, in each form that can be loaded. A table is CSV, with " / " between rows."""

import io
import re
import warnings

import pandas as pd
from openpyxl import Workbook

import clsc_lib as clsc
from clsc_lib.network import InputWarning

FORMS = ["folder", "workbook", "frames"]

# Leeds is 30 from Derby and 50 from Exeter; Luton is 50 and 30.
PLAIN = {
    "sites": "role,site,fixed_cost,capacity / plants,Leeds,900,120 / plants,Luton,700,100",
    "legs": "leg,from,to,rate / delivery,plants,customers,0.1",
    "demand": "site,demand / Derby,70 / Exeter,40",
    "supply": "role,unit_cost / plants,2",
    "locations": "site,x,y / Leeds,0,0 / Luton,0,40 / Derby,30,0 / Exeter,30,40",
}
TWO_PRODUCTS = {"products": "product / bike / frame", "supply": "role,product / plants,bike / plants,frame"}
TWO_PERIODS = {"periods": "period / 2030 / 2031"}
TWO_SCENARIOS = {"scenarios": "scenario,probability / low,0.5 / high,0.5"}
TAKE_BACK = {
    "legs": "leg,from,to,rate / delivery,plants,customers,0.1 / back,customers,plants,0.1",
    "disposal": "role / plants",
    "roles": "role,counts / plants,out",
}
ON_CARD = {"legs": "leg,from,to / delivery,plants,customers", "locations": None}


def write(folder, changes, form="folder"):
    """PLAIN with these tables in place of its own. None leaves one out."""
    texts = {name: text.replace(" / ", "\n") for name, text in (PLAIN | changes).items() if text is not None}
    if form == "frames":
        return {name: _frame(text) for name, text in texts.items()}
    if form == "workbook":
        return _workbook(texts, folder / "network.xlsx")
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def load(folder, changes, form="frames"):
    """The network, and its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        network = clsc.load("general", write(folder, changes, form))
    assert all(record.category is InputWarning for record in caught), [str(record.message) for record in caught]
    return network, [record.message.args[0] for record in caught]


def assert_findings(findings, expected):
    """Each of `expected` is a table, a row, a column and some words of the cause. There must be no others."""
    left = list(findings)
    shown = "\n".join(map(str, findings))
    for table, row, column, words in expected:
        at_place = [each for each in left if (_table(each.where), each.row, each.column) == (table, row, column)]
        found = [each for each in at_place if words in each.cause]
        assert found, f"{(table, row, column, words)} is not among:\n{shown}"
        left.remove(found[0])
    assert not left, f"more than was expected:\n{shown}"


def _table(where):
    return re.search(r"(\w+)(\.csv|')?$", where)[1]


def _frame(text):
    frame = pd.read_csv(io.StringIO(text))
    if frame.columns[0] == "Unnamed: 0":
        return frame.set_index("Unnamed: 0").rename_axis(None)
    return frame.set_axis(frame.index + 2)  # as a spreadsheet numbers them


def _workbook(texts, path):
    book = Workbook()
    book.remove(book.active)
    for name, text in texts.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell or None for cell in line.split(",")])
    book.save(path)
    return path
