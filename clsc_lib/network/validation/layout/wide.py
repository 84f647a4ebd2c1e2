"""Tables that have a column for each product, period or other label."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ....files.cells import is_blank, is_dash, label
from ....files.findings import Log, shown
from ....files.names import match_column, misspelt, some, squash
from ....files.numbers import is_number
from ....files.remarks import is_sentence, mentions_total, starts_as_note
from .drafts import Draft, Title, as_labels, figure_names
from .titles import Labels

_MAIN = {"returns": "amount", "lane_costs": "unit_cost"}  # the others bear their table's name

Combination = tuple[str, ...]  # a label for each key that runs across


def settle_titles(draft: Draft, labels: Labels, log: Log) -> bool:
    """Leave each label with one key and each column of labels with a name. False if the table cannot be used."""
    for position, title in enumerate(draft.titles):
        if title.labels and not title.name and not _holds_figures(draft.column(position), or_nothing=True):
            title.labels = []
    across = [title for title in draft.titles if title.labels]
    if not across:
        return _has_no_unlisted_labels(draft, log)
    for title in draft.titles:
        if title.name in {each.name for each in across} and not title.labels and mentions_total(title.text):
            title.name = None
    if not (_choose_keys(draft, across, log) and _name_values(draft, across, log)):
        return False
    _name_edges(draft, across, labels)
    draft.sheet.frame.columns = [title.name or title.text for title in draft.titles]
    return _has_no_stray_label(draft, across, labels, log)


def lengthen(draft: Draft, labels: Labels, log: Log) -> bool:
    """Give the sheet a row for each label that ran across. False if two columns say the same."""
    sheet = draft.sheet
    across: dict[str, dict[Combination, int]] = {}
    keys = sorted(_keys_of(next(title for title in draft.titles if title.labels)))
    for position, title in enumerate(draft.titles):
        if title.labels and title.name:
            held = {key: text for each in title.labels for key, text in each.items()}
            combination = tuple(held[key] for key in keys)
            if across.setdefault(title.name, {}).setdefault(combination, position) != position:
                cause = f"two columns are for {', '.join(combination)}. Name the value over each, or keep one"
                log.error(sheet.where, cause, sheet.header_row, shown(title.text))
                return False
    combinations = list(dict.fromkeys(each for columns in across.values() for each in columns))
    _warn_of_missing(draft, across, keys, combinations, labels, log)

    count = len(sheet.frame)
    plain = [position for position, title in enumerate(draft.titles) if not title.labels]
    frame = sheet.frame.iloc[np.repeat(np.arange(count), len(combinations)), plain]
    for key, each in zip(keys, zip(*combinations, strict=True), strict=True):
        frame[key] = np.tile(np.array(each, dtype=object), count)
    titles = {}
    cells = np.column_stack([sheet.frame.to_numpy(dtype=object), np.full(count, None)])  # last, a blank column
    for name, columns in across.items():
        positions = [columns.get(combination, -1) for combination in combinations]
        frame[name] = pd.Series(cells[:, positions].ravel(), frame.index, dtype=object)
        titles[name] = [draft.titles[position] if position >= 0 else Title(name) for position in positions]

    keep = np.ones(len(frame), dtype=bool)
    if draft.spec.layered or draft.spec.is_shared:  # there a row allows something, and a blank cell is no row
        values = [column.name for column in draft.spec.columns if column.name in frame]
        keep = ~frame[values].map(is_blank).to_numpy(dtype=bool).all(axis=1)
    sheet.frame = frame[keep]
    for name, each_title in titles.items():
        sheet.titles[name] = np.tile(np.array([title.text for title in each_title], dtype=object), count)[keep]
        sheet.units[name] = np.tile(np.array([title.unit for title in each_title], dtype=object), count)[keep]
    return True


def _holds_figures(cells: pd.Series, or_nothing: bool = False) -> bool:
    filled = [cell for cell in cells.iloc[:200] if not is_blank(cell)]
    if not filled:
        return or_nothing
    return any(not isinstance(cell, str) or is_number(cell) or is_dash(cell) for cell in filled)


def _keys_of(title: Title) -> set[str]:
    return {key for each in title.labels for key in each}


def _captions(draft: Draft) -> list[str]:
    return [label(cell) for row in draft.sheet.above.values() for cell in row if not is_blank(cell)]


def _mentioned(names: list[str], texts: list[str]) -> list[str]:
    """The names that stand in these texts as whole words."""
    words = " ".join(texts).lower().replace("_", " ")
    return [name for name in names if re.search(rf"\b{name.replace('_', ' ').removesuffix('s')}s?\b", words)]


def _choose_keys(draft: Draft, across: list[Title], log: Log) -> bool:
    """All the titles must be of the same sets. Periods and scenarios may both be named 1, 2 and 3."""
    sheet = draft.sheet
    hints = [*_captions(draft), *(title.text for title in draft.titles if not title.labels)]
    taken: list[str] = []
    for depth in range(max(len(title.labels) for title in across)):
        options = [title.labels[depth] if depth < len(title.labels) else {} for title in across]
        keys = [key for key in draft.spec.keys if key not in taken and all(key in each for each in options)]
        if len(keys) > 1:
            keys = _mentioned(keys, hints) or keys
        if len(keys) != 1:
            if keys:
                cause = f"these titles could be for each {' or each '.join(keys)}. Write them as in "
                cause += repr(f"{keys[0]} {options[0][keys[0]]}")
            else:
                cause = f"the titles {some(title.text for title in across)} are not all of one kind. "
                cause += "Give the table a row for each, with a column for each key"
            log.error(sheet.where, cause, sheet.header_row, shown(across[0].text))
            return False
        taken += keys
        for title in across:
            title.labels[depth] = {keys[0]: title.labels[depth][keys[0]]}
    return True


def _name_values(draft: Draft, across: list[Title], log: Log) -> bool:
    """Find the value that stands under bare labels."""
    sheet = draft.sheet
    plain = {title.name for title in draft.titles if not title.labels}
    bare = [title for title in across if not title.name]
    if bare:
        names = figure_names(draft.spec)
        name, is_sure = (None, False) if _names_values_down(draft) else _value_under_labels(draft)
        if name is None or name in plain or len(bare) < len(across):
            example = f"{next((each for each in names if each not in plain), 'value')} {bare[0].text}"
            cause = f"the title does not say which value this is: {some(names, 10)}. Write it as in {example!r}"
            log.error(sheet.where, cause, sheet.header_row, shown(bare[0].text))
            return False
        if not is_sure:
            cause = f"the figures under {some(title.text for title in bare)} are read as {name}"
            log.warn(sheet.where, cause, sheet.header_row)
        for title in bare:
            title.name = name
    if both := sorted(name for title in across if (name := title.name) and name in plain):
        cause = f"{both[0]} has a column of its own, and one for each {min(_keys_of(across[0]))}. Keep one way"
        log.error(sheet.where, cause, sheet.header_row, both[0])
        return False
    return True


def _names_values_down(draft: Draft) -> bool:
    """Whether a column says which value each row holds."""
    names = figure_names(draft.spec)
    unknown = [position for position in range(len(draft.titles)) if position not in draft.known]
    return any(match_column(cell, names) for position in unknown for cell in draft.column(position).iloc[:1])


def _value_under_labels(draft: Draft) -> tuple[str | None, bool]:
    """The one that a caption names, or the table's main one. Also, whether that is beyond doubt."""
    spec = draft.spec
    names = figure_names(spec)
    captions = _captions(draft)
    if len(names) == 1:
        return names[0], True
    main = _MAIN.get(spec.name, spec.name)
    mentioned = [name for name in _mentioned(names, captions) if name != spec.name]
    if mentioned:
        is_title = any(match_column(text, mentioned) for text in captions)
        is_alone = len(mentioned) == 1 and not _mentioned([main], captions)
        return (mentioned[0], is_title) if is_alone else (None, False)
    if main in names:
        return main, True
    required = [column.name for column in spec.columns if column.default is None and column.words is None]
    return (required[0] if len(required) == 1 else None), False


def _name_edges(draft: Draft, across: list[Title], labels: Labels) -> None:
    """The corner of such a table is often blank, or says `Customer`. What stands under it shows the key."""
    for position in range(draft.titles.index(across[0])):
        title = draft.titles[position]
        texts = {text for text in set(as_labels(draft.column(position))) if text and not _is_remark(text)}
        if title.name or not texts or (not title.text and all(text.isdecimal() for text in texts) and "0" in texts):
            continue
        free = [key for key in draft.spec.keys if key not in (*draft.keys, *_keys_of(across[0]))]
        fitting = [key for key in free if 2 * len(texts & labels(key).keys()) > len(texts)]
        if len(fitting) == 1 and title.text not in labels(fitting[0]):
            title.name = fitting[0]


def _is_remark(text: str) -> bool:
    return mentions_total(text) or starts_as_note(text) or is_sentence(text)


def _unknown_figures(draft: Draft) -> list[Title]:
    return [
        title
        for position, title in enumerate(draft.titles)
        if title.text
        and not (title.name or title.labels or mentions_total(title.text))
        and _holds_figures(draft.column(position))
    ]


def _has_no_stray_label(draft: Draft, across: list[Title], labels: Labels, log: Log) -> bool:
    """A column that is titled like the others, but not with a label, is an error, as a row with that label is."""
    errors = len(log.errors)
    key = min(_keys_of(across[0]))
    used = {text for title in across for each in title.labels for text in each.values()}
    unused = set(labels(key).values()) - used
    shapes = {_shape(title.text) for title in across}
    for title in _unknown_figures(draft):
        meant = misspelt(title.rest[0] if title.rest else title.text, sorted(unused)[:500])
        is_among = draft.titles.index(across[0]) < draft.titles.index(title) < draft.titles.index(across[-1])
        if meant or is_among or title.rest or _shape(title.text) in shapes:
            cause = f"no other table lists this {key}. " + (f"Did you mean {meant!r}?" if meant else "Add it there")
            log.error(draft.sheet.where, cause, draft.sheet.header_row, shown(title.text))
    return len(log.errors) == errors


def _shape(text: str) -> str:
    return re.sub("[0-9]+", "0", squash(text))


def _has_no_unlisted_labels(draft: Draft, log: Log) -> bool:
    """With no value but columns of figures that nothing explains, the table would silently say nothing."""
    spec = draft.spec
    free = [key for key in spec.keys if key not in (*draft.keys, "site", "role")]
    if not free or not draft.keys or spec.is_shared:
        return True
    unknown = [title for title in _unknown_figures(draft) if not misspelt(title.text, spec.names)]
    are_numbered = len(unknown) > 1 and len({_shape(title.text) for title in unknown}) == 1
    has_main = _MAIN.get(spec.name, spec.name) in spec.names
    if not any(title.rest for title in unknown) and (draft.figures or not (are_numbered or has_main and unknown)):
        return True
    cause = (
        f"{some(title.text for title in unknown)}: neither a column of this table ({some(figure_names(spec))}), "
        f"nor a {' or '.join(free)} that another table lists"
    )
    log.error(draft.sheet.where, cause, draft.sheet.header_row)
    return False


def _warn_of_missing(
    draft: Draft,
    across: Mapping[str, Mapping[Combination, int]],
    keys: list[str],
    combinations: list[Combination],
    labels: Labels,
    log: Log,
) -> None:
    """A column beside the wide ones reads as if it were for all labels, and is only for those that have a column."""
    sheet = draft.sheet
    plain = [title.name for title in draft.titles if title.name in figure_names(draft.spec) and not title.labels]
    for position, key in enumerate(keys):
        missing = sorted(set(labels(key).values()) - {each[position] for each in combinations})
        if plain and missing and key not in ("site", "to"):
            cause = f"no column is for the {key} {some(missing)}, so {plain[0]} is not read for that either"
            log.warn(sheet.where, cause, sheet.header_row)
    amounts = [column.name for column in draft.spec.columns if column.name in plain and column.unit == "units"]
    if amounts and len(combinations) > 1 and keys[0] in ("product", "part", "material"):
        cause = f"its figures are read for each {keys[0]}, and not shared among them"
        log.warn(sheet.where, cause, sheet.header_row, amounts[0])
    for name, columns in across.items():
        missing = [" ".join(each) for each in combinations if each not in columns]
        if missing and draft.spec.layered:  # elsewhere, blank cells are told
            log.warn(sheet.where, f"{name} has no column for {some(missing)}", sheet.header_row)
