"""The pages in a real browser, on a wide screen and on paper, and the workbook as a spreadsheet shows it."""

import base64
import re

import openpyxl
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.briefing.words import roughly

A4 = 680  # pixels between the margins
ORDER = [
    "The decision",
    "Map",
    "Where the money goes",
    "Use of each site",
    "Who serves whom",
    "Service by distance",
    "Where the returns end up",
    "Timeline",
    "The spread over scenarios",
    "The limits that bind",
    "Assumptions",
    "Warnings",
]


def shown(browser, page):
    """The text of a page, once it is known to fit a screen and a sheet of paper, and to need nothing else."""
    browser.get(page.as_uri())
    run = browser.execute_script
    text = run("return document.body.innerText")
    assert run("return performance.getEntriesByType('resource').filter(r => !r.name.startsWith('data:')).length") == 0
    assert run("return [...document.images].every(image => image.naturalWidth > 0 && image.alt)")
    assert browser.title != "owned"
    run("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    for media, width in ("print", A4), ("screen", 1400):
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": media})
        size = {"width": width, "height": 1000, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        edge = run(
            "return Math.max(...[...document.querySelectorAll('table, img')].map(e => e.getBoundingClientRect().right))"
        )
        assert edge <= width, media
    assert base64.b64decode(browser.print_page()).startswith(b"%PDF")
    return text


@pytest.mark.sampled(1)
def test_every_model_s_page_reads_in_order_with_units_and_no_raw_names(browser, report_of_each, priced):
    text = shown(browser, report_of_each / "report.html")
    headings = browser.execute_script("return [...document.querySelectorAll('h2')].map(h => h.innerText)")
    has = {"Timeline": "period", "The spread over scenarios": "scenario"}
    assert headings == [
        title for title in ORDER if title not in has or len(priced.network.sets.get(has[title], ())) > 1
    ]
    decision = text[: text.index("\nMap\n")]
    value = next(iter(priced.objectives.values()))
    assert roughly(value, "€") in decision and "proven" in decision and f"comes to €{value:,.0f}." in text
    assert "read the 1 warning" in decision
    body, warnings = text.split("\nWarnings\n")
    assert "salesman" in warnings
    assert "Distance (km)" in body and "Cost (€)" in body
    assert not re.search(r"[a-z]_[a-z]|\bnan\b|\binf\b|\de[+-]\d|`", body)
    assert not re.search(r"\d{2}\.\d{3}", body)


@pytest.mark.sampled(2)
def test_every_model_s_workbook_is_ready_to_read(report_of_each, priced):
    book = openpyxl.load_workbook(report_of_each / "results.xlsx")
    assert book.sheetnames[0] == "summary"
    summary = list(book["summary"].values)
    assert summary[1][0] == "decision" and any(row[0] == "warning" and "salesman" in row[1] for row in summary)
    goal, value = next(iter(priced.objectives.items()))
    assert (goal, value, "€") in summary
    for sheet in book:
        assert sheet.freeze_panes == "A2" and sheet.auto_filter.ref == sheet.dimensions
        for cell in (cell for row in sheet.iter_rows(min_row=2) for cell in row if isinstance(cell.value, float)):
            assert cell.number_format != "General" or sheet.title == "settings"
            assert sheet.column_dimensions[cell.column_letter].width > len(f"{cell.value:,.0f}")
    for name, table in priced.tables.items():
        assert [cell.value for cell in book[name][1]][: table.shape[1]] == list(table)
    assert "Cost (€)" in [cell.value for cell in book["who serves whom"][1]]
    assert book["capacities"].cell(2, priced.capacities.shape[1]).number_format == "0.0%"


def test_a_front_s_page_and_workbook(browser, hostile, tmp_path):
    front = clsc.pareto(hostile.network.with_settings(currency="<b>€", co2_unit="kg"), 3)
    clsc.write_report(front, tmp_path)
    assert "Price for each tonne of CO2 saved (<b>€)" in shown(browser, tmp_path / "report.html")
    steps = pd.read_excel(tmp_path / "results.xlsx", sheet_name="from each to the next", engine="openpyxl")
    assert steps["Change in cost (<b>€)"].tolist() == pytest.approx(front.table["cost"].diff()[1:].tolist())


def test_three_options_on_one_page_and_in_one_workbook(browser, command, hostile, hostile_names, tmp_path):
    network = hostile.network.with_settings(currency="€")
    shut = hostile.open["plants"][0]
    options = {
        "best": clsc.solve(network),
        "=site": clsc.solve(network, force_shut=shut),
        "unit": clsc.solve(network, "co2"),
    }
    for name, result in options.items():
        result.save(tmp_path / name)
    assert command("compare", *(tmp_path / name for name in options), "--out", tmp_path / "all")[0] == 0

    text = shown(browser, tmp_path / "all" / "comparison.html")
    assert browser.execute_script("return document.images.length") == 3
    always = set.intersection(
        *({site for sites in result.open.values() for site in sites} for result in options.values())
    )
    (line,) = [line for line in text.splitlines() if line.startswith("Open in all of them")]
    assert always and all(site in line for site in always) and shut not in line
    more = options["=site"].objectives["cost"] - options["best"].objectives["cost"]
    assert f"“=site” is higher by {roughly(more, '€')}" in text

    book = openpyxl.load_workbook(tmp_path / "all" / "comparison.xlsx")
    assert book.sheetnames[0] == "summary"
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    head, cost, _ = book["objectives"].values
    assert dict(zip(head, cost, strict=True))["=site less best"] == pytest.approx(more)
    assert ("plants", shut, "open", "shut") in [row[:4] for row in book["sites that change"].values]


@pytest.mark.slow
def test_a_comparison_replaces_only_an_unedited_comparison(best, tmp_path):
    best.save(tmp_path)
    comparison = clsc.compare({"a": best, "b": tmp_path})
    page, _ = clsc.write_report(comparison, tmp_path)
    clsc.write_report(comparison, tmp_path)
    assert clsc.load_result(tmp_path).objectives == best.objectives
    page.write_text("mine")
    with pytest.raises(clsc.InputError, match="comparison.html"):
        clsc.write_report(comparison, tmp_path)
    assert page.read_text() == "mine"


def test_what_cannot_be_compared_is_refused(best):
    def in_currency(word):
        return clsc.Result(**vars(best) | {"network": best.network.with_settings(currency=word)})

    with pytest.raises(clsc.InputError, match="currency is EUR and another's USD"):
        clsc.compare([best, in_currency("EUR"), in_currency("USD")])
    with pytest.raises(clsc.InputError, match="as a list"):
        clsc.compare(best, best, best)
    with pytest.raises(clsc.InputError, match="two results or more"):
        clsc.compare([best])
    with pytest.raises(clsc.InputError, match="3 different names"):
        clsc.compare([best] * 3, names=["a", "b"])
    assert clsc.compare(best, best, ("a", "b")).names == ["a", "b"]
