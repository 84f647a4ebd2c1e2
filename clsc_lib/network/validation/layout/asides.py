"""Rows that are no data: totals, averages and notes. A row whose label any row of data uses is data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ....files.cells import formula_fault, is_blank, is_dash, label
from ....files.findings import Log
from ....files.numbers import is_number
from ....files.remarks import adds_up, figures, is_sentence, is_statistic, is_total, mentions_total, starts_as_note
from ....files.sheets import Sheet
from .drafts import Draft, as_labels, key_cells, may_be_average, set_of

KEEP_ALL_ROWS = "keep_all_rows"  # the setting that turns this off
_GEOGRAPHY = ("locations", "distances")
_TAIL = 50  # notes are among so many last rows
_TOTAL = "a row of totals or averages"
_NOTE = "a note"


@dataclass(frozen=True)
class _Aside:
    position: int
    kind: str
    text: str
    key: str | None = None  # under which the text stands
    is_likely: bool = True  # else it is read, with a warning
    adds_up: bool = False

    @property
    def name(self) -> tuple[str, str]:
        """The set that it would join, and its label there."""
        return set_of(self.key or ""), self.text


def drop_asides(drafts: Mapping[str, Draft], sheets: Mapping[str, Sheet], log: Log) -> None:
    """`sheets` are those of the drafts, and the matrices."""
    geography = {name: sheets[name] for name in _GEOGRAPHY if name in sheets}
    found = {name: _Finder(draft, geography).find() for name, draft in drafts.items()}
    used: dict[str, set[str]] = {}
    for kind in {set_of(aside.key) for asides in found.values() for aside in asides if aside.key}:
        used[kind] = set()
        for name, cells in key_cells(sheets, kind):
            used[kind].update(np.delete(as_labels(cells), [aside.position for aside in found.get(name, [])]))
    doubtful = {aside.name for asides in found.values() for aside in asides if not aside.is_likely}
    for name, asides in found.items():
        draft = drafts[name]
        dropped = []
        kept = []
        for aside in asides:
            is_used = aside.key is not None and aside.text in used[set_of(aside.key)]
            if aside.is_likely and not is_used and aside.name not in doubtful:
                dropped.append(aside)
            elif not is_used or (aside.adds_up and is_total(aside.text)):
                kept.append(aside)
        _tell(draft.sheet, dropped, kept, log)
        for aside in dropped:
            if aside.kind == _NOTE:  # like a caption, it may say that the figures are in thousands
                draft.sheet.above[draft.sheet.frame.index[aside.position]] = [aside.text]
        draft.keep_rows(~np.isin(np.arange(len(draft.sheet.frame)), [aside.position for aside in dropped]))


def _tell(sheet: Sheet, dropped: list[_Aside], kept: list[_Aside], log: Log) -> None:
    for kind in _TOTAL, _NOTE:
        if asides := [aside for aside in dropped if aside.kind == kind]:
            more = f", with {len(asides) - 1:,} more" if len(asides) > 1 else ""
            cause = f"{kind} is passed over{more}. If it is data, set {KEEP_ALL_ROWS} to yes"
            log.warn(sheet.where, cause, sheet.frame.index[asides[0].position], value=asides[0].text or None)
    for aside in kept[:1]:
        doubt = "sums the others" if aside.kind == _TOTAL else "is a note"
        cause = f"read as a name. If the row {doubt}, delete it"
        log.warn(sheet.where, cause, sheet.frame.index[aside.position], aside.key, aside.text)


class _Finder:
    def __init__(self, draft: Draft, geography: Mapping[str, Sheet]) -> None:
        self.draft = draft
        self.geography = geography
        self.frame = draft.sheet.frame
        self.labels = {key: as_labels(draft.column(position)) for key, position in draft.keys.items()}
        self.distinct = {key: dict.fromkeys(labels) for key, labels in self.labels.items()}

    def find(self) -> list[_Aside]:
        asides = {aside.position: aside for aside in self._marked_notes()}
        if self.draft.spec.name != "settings":
            asides |= {aside.position: aside for aside in self._named_totals()}
        asides |= {aside.position: aside for aside in self._tail(asides)}
        return [asides[position] for position in sorted(asides)]

    @cached_property
    def _figures(self) -> dict[int, np.ndarray]:
        return {column: figures(self.draft.column(column)) for column in self.draft.figures}

    @cached_property
    def _placed(self) -> set[str]:
        return {text for _, cells in key_cells(self.geography, "site") for text in as_labels(cells)}

    @cached_property
    def _are_totals(self) -> np.ndarray:
        found = np.zeros(len(self.frame), dtype=bool)
        for key, labels in self.labels.items():
            found |= np.isin(labels, self._total_words(key))
        return found

    def _total_words(self, key: str) -> list[str]:
        return [text for text in self.distinct[key] if mentions_total(text, may_be_average(key))]

    def _is_nowhere(self, key: str | None, text: str) -> bool:
        """Whether it would be a site that has no place, where the others have."""
        return key == "site" and bool(self._placed) and text not in self._placed

    def _cells(self, position: int, columns: list[int]) -> dict[int, Any]:
        """Those that are filled."""
        row = self.frame.iloc[position].tolist()
        return {column: row[column] for column in columns if not is_blank(row[column])}

    def _has_figure(self, position: int) -> bool:
        cells = self._cells(position, self.draft.figures).values()
        return any(
            not isinstance(cell, str) or is_number(cell) or is_dash(cell) or formula_fault(cell) for cell in cells
        )

    def _marked_notes(self) -> Iterator[_Aside]:
        """Anywhere in the table."""
        for key, labels in self.labels.items():
            for text in filter(starts_as_note, self.distinct[key]):
                for position in np.flatnonzero(labels == text)[:_TAIL]:
                    if not self._has_figure(position):
                        yield _Aside(position, _NOTE, text, key)

    def _named_totals(self) -> Iterator[_Aside]:
        for key, labels in self.labels.items():
            for text in self._total_words(key):
                positions = np.flatnonzero(labels == text).tolist()
                is_word = is_total(text, may_be_average(key))
                sums = all(self._sums_others(position, is_word) for position in positions)
                is_stale = self._is_nowhere(key, text) and (is_word or positions[0] == len(labels) - 1)
                is_plain = text.lower() == "all"  # a fair name for the only product
                if sums or (is_word and len(positions) < len(labels) and not is_plain):
                    yield from (_Aside(each, _TOTAL, text, key, sums or is_stale, sums) for each in positions)
                elif is_stale and not is_plain:
                    yield from (_Aside(each, _TOTAL, text, key, is_likely=False) for each in positions)

    def _sums_others(self, position: int, is_word: bool) -> bool:
        """Under a bare `Total`, one column that adds up is enough: others may hold a weighted mean."""
        cells = self._cells(position, self.draft.figures)
        cells = {column: cell for column, cell in cells.items() if not is_dash(cell) and cell not in (0, "0")}
        enough = any if is_word and self.draft.spec.name != "locations" else all
        for rows in self._groups(position):
            sums = [adds_up(cell, self._figures[column][rows]) for column, cell in cells.items()]
            if sums and enough(sums) and rows.sum() >= (1 if is_word else 2):
                return True
        return False

    def _groups(self, position: int) -> Iterator[np.ndarray]:
        """The rows that a total may be of: those with its other labels, and those up to the next total either way."""
        are_data = ~self._are_totals
        alike = are_data.copy()
        for key, labels in self.labels.items():
            if labels[position] and not mentions_total(labels[position], may_be_average(key)):
                alike &= labels == labels[position]
        yield alike
        blocks = np.cumsum(self._are_totals)
        yield are_data & (blocks == blocks[position] - 1)
        yield are_data & (blocks == blocks[position])

    def _is_bare_total(self, position: int) -> bool:
        """A last row without labels, whose figures are all sums of several others."""
        if not self.labels or any(labels[position] for labels in self.labels.values()):
            return False
        rows = ~self._are_totals & (np.arange(len(self.frame)) < position)
        cells = self._cells(position, self.draft.figures)
        cells = {column: cell for column, cell in cells.items() if is_number(cell) or formula_fault(cell)}
        units = {column.name: column.unit for column in self.draft.spec.columns}
        amounts = [column for column in cells if "/" not in units.get(self.draft.titles[column].name or "", "/")]
        if not any(np.count_nonzero(self._figures[column][rows, 0]) > 1 for column in amounts):
            return False
        return all(adds_up(cell, self._figures[column][rows], column not in amounts) for column, cell in cells.items())

    def _tail(self, known: Mapping[int, _Aside]) -> Iterator[_Aside]:
        """The rows under the last that is surely data."""
        tail = []
        is_full = False  # whether the rows of data have more than a label
        for position in reversed(range(len(self.frame))[-_TAIL:]):
            cells = self._cells(position, self.draft.known)
            if not cells or position in known or self._key_with_statistic(position):
                tail.append(position)
            elif self._is_bare_total(position):
                yield _Aside(position, _TOTAL, "", adds_up=True)
            elif self._may_be_note(position, cells):
                tail.append(position)
            else:
                is_full = len(cells) > 1
                break
        gaps = self.draft.sheet.after_gap
        is_apart = False
        for position in reversed(tail):
            is_apart |= position > 0 and self.frame.index[position] in gaps and len(gaps) <= 2 + len(self.frame) / 4
            if position in known:
                is_apart |= known[position].is_likely
            elif key := self._key_with_statistic(position):
                if any(aside.kind == _TOTAL and aside.is_likely for aside in map(known.get, tail) if aside):
                    yield _Aside(position, _TOTAL, self.labels[key][position], key)
                elif position > 1 and may_be_average(key) and self._has_figure(position):
                    yield _Aside(position, _TOTAL, self.labels[key][position], key, is_likely=False)
            elif cells := self._cells(position, self.draft.known):
                column, text = next((column, label(cell)) for column, cell in cells.items())
                key = next((key for key, each in self.draft.keys.items() if each == column), None)
                is_likely = self._is_note(key, text, is_apart, is_full) and (is_apart or not self._has_figure(position))
                if is_likely or (key and position and (is_apart or is_sentence(text) or self._is_odd(key, text))):
                    yield _Aside(position, _NOTE, text, key, is_likely)

    def _key_with_statistic(self, position: int) -> str | None:
        return next((key for key, labels in self.labels.items() if is_statistic(labels[position])), None)

    def _is_wordier(self, key: str, text: str) -> bool:
        """Whether it has more words than the table's first labels."""
        return all(len(text.split()) > len(other.split()) for other in self.labels[key][:2] if other != text)

    def _is_odd(self, key: str, text: str) -> bool:
        """Whether it is unlike all the other labels: longer by two words, or text under numbers."""
        others = [other for other in self.distinct[key] if other and other != text]
        if len(others) > 1 and all(map(is_number, others)):
            return True
        return bool(others) and all(len(text.split()) > len(other.split()) + 1 for other in others)

    def _may_be_note(self, position: int, cells: Mapping[int, Any]) -> bool:
        first = next(iter(cells.values()))
        if not isinstance(first, str) or is_number(first) or is_dash(first) or formula_fault(first):
            return False
        if starts_as_note(first.strip()):
            return True
        return not self._has_figure(position) and (len(cells) == 1 or len(first.split()) > 2)

    def _is_note(self, key: str | None, text: str, is_apart: bool, is_full: bool) -> bool:
        words = len(text.split())
        if starts_as_note(text):
            return True
        if key is None:
            return words > 2 or is_sentence(text) or (is_apart and (words > 1 or text.isalpha()))
        if is_apart:
            return is_full or is_sentence(text) or (words > 1 and self._is_wordier(key, text))
        if is_full or self._is_nowhere(key, text):
            return is_sentence(text) or words > 4 or (words > 2 and self._is_odd(key, text))
        if is_sentence(text) and text.endswith("."):
            return True
        return words > 1 and self._is_odd(key, text) and (is_sentence(text) or is_number(self.labels[key][0]))
