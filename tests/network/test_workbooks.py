"""Workbooks of each format, and what their cells hold beside a value.

In `files/`, each .xlsx is `reference.xlsx` with one change. `marked` has several, and LibreOffice saved it.
"""

import io
import re
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest

import clsc_lib as clsc
from clsc_lib.files.findings import Log
from clsc_lib.files.workbooks import read_workbook
from clsc_lib.network import NetworkError

pytestmark = pytest.mark.filterwarnings("ignore::clsc_lib.network.InputWarning")

FILES = Path(__file__).parent / "files"
PACKAGE = (
    '<Relationships><Relationship Id="r1" Target="xl/workbook.bin" '
    'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>'
)


@pytest.fixture(scope="module")
def reference():
    return clsc.load("green", FILES / "reference.xlsx")


@pytest.fixture
def book():
    return openpyxl.load_workbook(FILES / "reference.xlsx")


def load(book, folder, *replacements):
    """After replacing bytes in its XML, as other programs would have written it."""
    book.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer) as old, zipfile.ZipFile(folder / "book.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for pattern, replacement in replacements if "worksheets" in name else ():
                content = re.sub(pattern, replacement, content)
            new.writestr(name, content)
    return clsc.load("green", folder / "book.xlsx")


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("reference.xls", None),
        ("reference.ods", None),
        ("unit-in-header.xlsx", None),
        ("merged-header.xlsx", None),
        ("footnote.xlsx", "sheet products, row 4, value 'Source: SAP, Nov 2026': a note is passed over"),
        ("scratch-cell.xlsx", "sheet demand, row 2, column F, value 'growth'"),
    ],
)
def test_the_same_network(reference, name, warning):
    network = clsc.load("green", FILES / name)
    assert network.digest() == reference.digest()
    assert [warning in each for each in network.warnings] == ([True] if warning else [])


@pytest.mark.filterwarnings("error::DeprecationWarning")
@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_reading_rests_on_nothing_deprecated(reference, suffix):
    assert clsc.load("green", FILES / f"reference.{suffix}").digest() == reference.digest()


def test_a_dash_for_zero():
    network = clsc.load("green", FILES / "dash-for-zero.xlsx")
    assert clsc.solve(network).objectives["cost"] == pytest.approx(710_759.43, abs=0.01)


def test_a_column_for_each_product(reference):
    network = clsc.load("green", FILES / "wide-demand.xlsx")
    assert network.array("demand", "demand").tolist() == reference.array("demand", "demand").tolist()


def test_a_hidden_sheet_is_read_aloud():
    network = clsc.load("green", FILES / "hidden-sheet.xlsx")
    assert "sheet lane_costs: this sheet is hidden" in network.warnings[0]
    assert len(network["lane_costs"]) == 1


def test_thousands_as_text_are_ambiguous(reference, book, tmp_path):
    with pytest.raises(NetworkError, match="sheet plants, row 2, column fixed_cost, value '95.000 €': ambiguous"):
        clsc.load("green", FILES / "text-thousands.xlsx")
    settled = clsc.load("green", FILES / "text-thousands.xlsx", settings={"decimal_mark": "comma"})
    assert settled.digest() == reference.digest()
    book["plants"]["B3"], book["plants"]["D2"] = "82.000", "2.9"
    with pytest.raises(NetworkError, match="row 3, column fixed_cost, value '82.000': ambiguous"):
        load(book, tmp_path)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_every_format_shows_its_marks(suffix):
    with pytest.raises(NetworkError) as caught:
        clsc.load("green", FILES / f"marked.{suffix}")
    problems = [(each.row, each.column, each.value) for each in caught.value.problems]
    assert problems == [(3, "opening_co2", "#DIV/0!"), (4, "unit_co2", "#N/A"), (2, "fixed_cost", "5.4 k€")]
    assert sorted(each.cause.partition(". ")[0] for each in caught.value.warnings) == [
        "hidden columns are read like the others: D",
        "hidden rows are read like the others: 3",
        "merged cells: the figure is read for each of them, and not shared among them",
        "the cell is blank, so the default, 0, is used",
        "this sheet is hidden, and is read like the others",
    ]


def test_merged_labels_and_titles(reference, book, tmp_path):
    del book["demand"]
    sheet = book.create_sheet("demand")
    sheet.append(["What our customers order"])
    sheet.append(["product", "site", "demand", "returns"])
    for site, demand, returns in reference["demand"].to_numpy():
        sheet.append(["Pallet", site, demand, returns])
    sheet.merge_cells("A1:D1")
    sheet.merge_cells("A3:A6")
    network = load(book, tmp_path)
    assert network.warnings == ()
    assert network.expanded("demand").equals(reference.expanded("demand"))


def test_a_format_that_divides_is_no_multiplier(reference, book, tmp_path):
    book["plants"]["B2"].number_format = '#,##0," k€"'
    book["plants"]["B3"].number_format = '_-* #,##0.00\\ [$€-407]_-;\\-* #,##0.00\\ "€"'
    book["plant_capacity"]["B2"].number_format = '0 "km"'
    assert load(book, tmp_path).digest() == reference.digest()


@pytest.mark.parametrize(
    "replacements",
    [
        [(rb' r="[A-Z]*[0-9]+"', b"")],
        [(rb'<c (r="\w+") ([^>/]*)>', rb"<c \2 \1>")],
        [(rb"<(/?)(?=[a-z])", rb"<\1x:"), (rb"xmlns=", b"xmlns:x=")],
    ],
    ids=["no addresses", "addresses last", "a prefix"],
)
def test_a_failed_formula_is_found_in_any_xml(book, tmp_path, replacements):
    book["plants"]["C3"] = "#REF!"
    with pytest.raises(NetworkError, match="sheet plants, row 3, column opening_co2, value '#REF!'"):
        load(book, tmp_path, *replacements)


def test_a_cell_in_the_far_corner_is_refused_before_room_is_made(reference, book, tmp_path):
    book["plants"]["XFD1048576"].number_format = "0.0"
    assert load(book, tmp_path).digest() == reference.digest()
    book["plants"]["XFD1048576"] = "x"
    with pytest.raises(NetworkError, match="sheet plants: spans more"):
        load(book, tmp_path)


def record(kind, body=b""):
    head = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
    return head + bytes([len(body)]) + body


def text(words):
    return struct.pack("<I", len(words)) + words.encode("utf-16-le")


def test_a_binary_workbook(tmp_path):
    sheets = record(156, struct.pack("<II", 0, 1) + text("r1") + text("plants"))
    cells = [
        record(0, struct.pack("<IIHBB", 0, 0, 300, 0, 0) + bytes(5)),
        record(6, struct.pack("<II", 0, 0) + text("site")),
        record(0, struct.pack("<IIHBB", 1, 0, 300, 0, 0x10) + bytes(5)),
        record(5, struct.pack("<IId", 0, 0, 2.5)),
        record(3, struct.pack("<IIB", 1, 0, 23)),
        record(0, struct.pack("<IIHBB", 2, 0, 300, 0, 0) + bytes(5)),
        record(5, struct.pack("<IId", 1, 0, 7)),
    ]
    merged = record(177, struct.pack("<I", 1)) + record(176, struct.pack("<4I", 1, 2, 0, 0)) + record(178)
    link = '<Relationships><Relationship Id="r1" Type="x/worksheet" Target="worksheets/sheet1.bin"/></Relationships>'
    with zipfile.ZipFile(tmp_path / "book.xlsb", "w") as archive:
        archive.writestr("_rels/.rels", PACKAGE)
        archive.writestr("xl/_rels/workbook.bin.rels", link)
        archive.writestr(
            "xl/workbook.bin", record(131) + record(143) + sheets + record(144) + record(157) + record(132)
        )
        span = record(148, struct.pack("<4I", 0, 2, 0, 1))
        data = record(145) + b"".join(cells) + record(146)
        archive.writestr("xl/worksheets/sheet1.bin", record(129) + span + data + merged + record(130))
    log = Log()
    grids = read_workbook(tmp_path / "book.xlsb", lambda places: {"plants": "plants"}, log)
    assert [grids["plants"].rows[1][0], *grids["plants"].rows[2]] == ["site", 2.5, "#REF!"]
    assert grids["plants"].rows[3] == [2.5, 7]
    assert "hidden rows are read like the others: 2" in str(log.warnings[0])
