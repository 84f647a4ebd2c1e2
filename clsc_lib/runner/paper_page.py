"""One notebook's page of the report: what it found, then each exhibit with its claims."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from ..files.writing import read_csv
from ..study import manifest
from ..study.text import formatted
from .markup import link, markdown, markdown_table, paragraph

EXECUTED = "executed"
MOST_ROWS = 40

Record = dict[str, Any]


def read_table(folder: Path, part: Record) -> pd.DataFrame:
    return read_csv(folder / part["file"], part["text"])


def cells_of(folder: Path, part: Record) -> pd.DataFrame:
    return formatted(read_table(folder, part), part["formats"], part.get("shown"))


def executed_link(out_dir: Path, name: str, prefix: str = "") -> str:
    """Git ignores the executed notebook, so only the HTML pages link to it."""
    page = f"{EXECUTED}/{name}.html"
    return link(f"{name}.html", prefix + page) if (out_dir / page).exists() else ""


def profile_note(record: Record) -> str:
    if record["parameters"].get("profile") != "quick":
        return ""
    return (
        "Profile `quick` runs smaller sizes and fewer draws, and a claim that its budget cannot decide is "
        "inconclusive. Profile `paper` runs the papers' own sizes, iterations and repetitions."
    )


def blocks(folder: Path, record: Record, claims: pd.DataFrame, file: str) -> Iterator[str]:
    yield from _opening(folder, record, file)
    if findings := record.get("findings"):
        yield "## What we found"
        yield "\n".join(f"- {paragraph(finding['text'])}" for finding in findings)
    if len(claims):
        yield "## Verdicts"
        cells = claims[["source", "claim", "basis", "verdict"]].map(markdown)
        yield markdown_table(cells.rename(columns=str.capitalize))

    parts = [*record["exhibits"], *record.get("comments", [])]
    exhibits = list(dict.fromkeys([*(part["exhibit"] for part in parts), *claims["exhibit"]]))
    beyond = [exhibit for exhibit in exhibits if exhibit.lower().startswith("beyond")]
    for exhibit in exhibits:
        if exhibit not in beyond:
            yield f"## {markdown(exhibit)}"
            yield from _exhibit(folder, record, exhibit, claims)
    if record["departures"]:
        yield "## Departures from the printed text"
        yield markdown_table(pd.DataFrame(record["departures"]).rename(columns=str.capitalize).map(markdown))
    if beyond:
        yield "## Beyond the paper"
    for exhibit in beyond:
        if title := re.sub(r"^beyond( the paper)?\W*", "", exhibit, flags=re.IGNORECASE):
            yield f"### {markdown(title[0].upper() + title[1:])}"
        yield from _exhibit(folder, record, exhibit, claims)


def _opening(folder: Path, record: Record, file: str) -> Iterator[str]:
    yield f"# {markdown(record.get('title') or folder.name)}"
    if record.get("citation"):
        yield paragraph(record["citation"])
    if error := record.get("error"):
        shown = "What follows is from an earlier run." if record["finished"] else "What follows is incomplete."
        yield f"> **The last run failed.** {markdown(error)} {shown}"
    elif not record["finished"]:
        yield "> **This run did not reach `study.finish()`**, so it is incomplete and has no verdicts."
    parameters = record["parameters"]
    settings = [f"{name} {parameters[name]}" for name in ("profile", "seed", "solver") if name in parameters]
    links = [link("all parameters", manifest.NAME), link("all papers", f"../{file}")]
    if file.endswith(".html"):
        links.append(executed_link(folder.parent, folder.name, prefix="../"))
    run = markdown(", ".join([record["started"][:10], *settings]))
    yield f"Run on {run} ({'; '.join(filter(None, links))}). {profile_note(record)}".strip()


def _exhibit(folder: Path, record: Record, exhibit: str, claims: pd.DataFrame) -> Iterator[str]:
    for part in record["exhibits"]:
        if part["exhibit"] == exhibit:
            yield from _part(folder, part)
            yield from _comments(record, exhibit, follows=part["file"])
    yield from _comments(record, exhibit, follows=None)
    for _, claim in claims[claims["exhibit"] == exhibit].iterrows():
        yield from _claim(claim)


def _comments(record: Record, exhibit: str, follows: str | None) -> Iterator[str]:
    for comment in record.get("comments", []):
        if comment["exhibit"] == exhibit and comment.get("follows") == follows:
            yield paragraph(comment["text"])


def _part(folder: Path, part: Record) -> Iterator[str]:
    file = part["file"]
    caption = paragraph(part["caption"])
    if not (folder / file).exists():
        yield f"{caption} (The file {markdown(file)} is missing.)"
    elif part["kind"] == "figure":
        yield caption
        yield "!" + link(part["exhibit"], file)
    else:
        cells = cells_of(folder, part)
        cut = f"the first {MOST_ROWS} of {len(cells)} rows; " if len(cells) > MOST_ROWS else ""
        yield f"{caption} ({cut}{link('CSV', file)})"
        yield markdown_table(cells.head(MOST_ROWS).map(markdown))


def _claim(claim: pd.Series) -> Iterator[str]:
    yield f"**{markdown(claim['claim'].rstrip('.'))}: {claim['verdict']}**"
    columns = ("source", "published", "ours", "note", "basis", "test", "control")
    yield "\n".join(f"- {column.capitalize()}: {markdown(claim[column])}" for column in columns if claim[column])
