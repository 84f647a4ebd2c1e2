"""A header of one row or several. Each column's title may hold a name, a unit and labels: `demand 2030 (t)`."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ....files.cells import is_blank, is_dash, label
from ....files.names import LONGEST_TITLE, match, match_column, split_brackets
from ....files.numbers import is_number
from ....files.sheets import Sheet
from ....files.units import read_unit
from ...table_specs import TableSpec
from .drafts import Draft, Title, figure_names

_MOST_ROWS = 3  # of a header, beside the one that names the most columns
_UNTITLED = re.compile(r"Unnamed: [\d.]+(_level_\d+)?")  # as pandas fills a blank
_OVER_UNITS = re.compile(r"units?:?|[(\[].*[)\]]", re.IGNORECASE)  # the key's cell in a row of units

Labels = Callable[[str], Mapping[str, str]]  # the labels of a key, each by its spellings
Tier = list[str]  # one row of a header


def read_header(sheet: Sheet, spec: TableSpec, labels: Labels) -> Draft:
    """The rows of the header leave the sheet's frame and its `above`."""
    columns = sheet.frame.columns
    tiers = [_as_tier(columns.get_level_values(level), len(columns)) for level in range(columns.nlevels)]
    reader = _Reader(spec, labels)
    for _ in range(_MOST_ROWS):
        if len(sheet.frame) < 2 or not reader.continues(tiers, sheet.frame.iloc[0].tolist()):
            break
        tiers.append(_as_tier(sheet.frame.iloc[0], len(columns)))
        sheet.frame = sheet.frame.iloc[1:]
    if len(tiers) > 1 and _is_caption(tiers[0], sheet) and not match(max(tiers[0]), spec.keys):
        sheet.above[sheet.header_row or 0] = list(tiers.pop(0))
    for number in sorted(sheet.above, reverse=True)[:_MOST_ROWS]:
        tier = _as_tier(sheet.above[number], len(columns))
        if not reader.completes(tiers, tier, _is_caption(tier, sheet)):
            break
        tiers.insert(0, tier)
        del sheet.above[number]
    reader = _Reader(spec, labels, _lowest(tiers))
    titles = [reader.title(parts) for parts in zip(*reader.spread(tiers), strict=True)]
    plain = {title.name for title in titles if title.text and match(title.text, spec.names)}
    for title in titles:
        is_second = title.name in plain and title.unit and not title.labels  # `demand (old)` beside `demand`
        if is_second or (spec.name == "settings" and read_unit(title.unit).power):  # each row has its own unit
            title.name = None
    sheet.frame = sheet.frame.set_axis([title.name or title.text for title in titles], axis=1)
    return Draft(sheet, spec, titles)


def _as_tier(cells: Any, width: int) -> Tier:
    texts = ["" if _UNTITLED.fullmatch(text) else text for text in map(label, cells)]
    return (texts + [""] * width)[:width]


def _lowest(tiers: list[Tier]) -> Tier:
    return [next((text for text in reversed(parts) if text), "") for parts in zip(*tiers, strict=True)]


def _is_caption(tier: Tier, sheet: Sheet) -> bool:
    """Whether a row has one cell, which is not to the right of the table's first column."""
    filled = [position for position, text in enumerate(tier) if text]
    return len(filled) == 1 and all(map(is_blank, sheet.frame.iloc[:1, : filled[0]].to_numpy().ravel()))


class _Reader:
    def __init__(self, spec: TableSpec, labels: Labels, header: Sequence[str] = ()) -> None:
        """The labels of a key may run across if the `header` has no column for it. Senders always run down."""
        self.spec = spec
        self.labels = labels
        named = set(map(self._name, header))
        self.free_keys = [key for key in spec.keys if key not in (*named, "from", "name")]
        self._parts: dict[str, Title | None] = {}

    def continues(self, tiers: list[Tier], row: list[Any]) -> bool:
        """Whether the row under the header belongs to it."""
        pairs = [(over, text) for over, text in zip(_lowest(tiers), map(label, row), strict=True) if text]
        for over, text in pairs:
            is_label = not (self._name(text) or _OVER_UNITS.fullmatch(text) or is_dash(text))
            if self._name(over) in self.spec.keys and is_label:
                return False
        pairs = [(over, text) for over, text in pairs if self._name(over) not in self.spec.keys]
        numbers = [text for _, text in pairs if is_number(text)]
        if 2 * sum(bool(self._as_label(text)) for text in numbers) < len(numbers) + bool(numbers):
            return False
        has_gaps = any(not over for over, _ in pairs) or self._repeats(tiers)
        if any(self._name(text) for _, text in pairs) or (has_gaps and self._is_of_labels([text for _, text in pairs])):
            return True
        if not pairs:  # pandas gives the name of its index a row of its own
            return self._is_open(tiers) and any(self._name(label(cell)) for cell in row)
        under_figures = [text for over, text in pairs if self._name(over) or self._as_label(over)]
        if any(map(self._is_unit, under_figures)):
            return all(self._is_unit(text) or is_dash(text) for text in under_figures)
        return not numbers and self._is_of_labels(under_figures)

    def completes(self, tiers: list[Tier], tier: Tier, is_caption: bool) -> bool:
        """Whether the row over the header belongs to it."""
        lowest = _lowest(tiers)
        if any(not under and self._name(text) in self.spec.keys for text, under in zip(tier, lowest, strict=True)):
            return True
        if is_caption:
            return False
        if any(text and not under and self._part(text) for text, under in zip(tier, lowest, strict=True)):
            return True
        if all(self._is_unit(text) and self._name(under) for text, under in zip(tier, lowest, strict=True) if text):
            return True
        if any(_unit_of_group(text) and self._name(under) for text, under in zip(tier, lowest, strict=True)):
            return True
        return self._is_open(tiers) and any(self._part(text) for text in tier if text)

    def spread(self, tiers: list[Tier]) -> list[Tier]:
        """A cell that heads several columns is merged across them, or typed over the first."""
        spread = [list(tier) for tier in tiers]
        for depth, tier in enumerate(spread[:-1]):
            under = _lowest(tiers[depth + 1 :])
            for position in range(1, len(tier)):
                if not tier[position] and self._reaches(tier[position - 1], under[position - 1], under[position]):
                    tier[position] = tier[position - 1]
        return spread

    def title(self, parts: Sequence[str]) -> Title:
        """The lowest name counts. Words over it are the heading of a group."""
        texts = list(dict.fromkeys(text for text in parts if text))
        title = Title(" ".join(texts))
        for text in texts:
            part = self._part(text)
            if part is not None:
                title = _joined(title, part)
                title.rest = []
            elif self._is_unit(text):
                title.unit = f"{title.unit} {text.strip('()[]')}".strip()
            elif title.name or title.labels:
                title.rest.append(text)
            elif unit := _unit_of_group(text):
                title.unit = unit
            elif read_unit(text).power:
                title.unit = text
        if title.name in self.spec.keys:
            return Title(title.text, title.name)
        return Title(title.text, rest=title.rest) if title.rest else title

    def _reaches(self, text: str, under: str, beside: str) -> bool:
        """Whether a text that stands over the title `under` is also for the title `beside` that."""
        if not (text and under and beside) or self._name(text) in self.spec.keys:
            return False
        if self._is_unit(text) or self._is_unit(beside):
            return False
        units = {column.name: column.unit for column in self.spec.columns}
        is_alike = units.get(self._name(under) or "") == units.get(self._name(beside) or "")
        return is_alike or not (_unit_of_group(text) or read_unit(text).power)

    def _name(self, text: str) -> str | None:
        found = match_column(text, self.spec.names)
        return found[0] if found else None

    def _is_unit(self, text: str) -> bool:
        """A product may well be named `Pallet`."""
        if match(text, self.spec.names):  # `unit_impact` is made of the words of units
            return False
        if is_number(text) or not (read_unit(text).is_measure or re.fullmatch(r"[(\[].*[)\]]", text)):
            return False
        return not self._as_label(text, any_case=False)

    def _is_open(self, tiers: list[Tier]) -> bool:
        """Whether these rows leave a column unexplained."""
        unnamed = [text for text in _lowest(tiers) if text and not self._name(text)]
        return self._repeats(tiers) or any(map(self._as_label, unnamed))

    def _repeats(self, tiers: list[Tier]) -> bool:
        titles = [parts for parts in zip(*self.spread(tiers), strict=True) if any(parts)]
        return len(set(titles)) < len(titles)

    def _is_of_labels(self, texts: list[str]) -> bool:
        parts = [self._part(text) for text in texts]
        return bool(texts) and 2 * sum(bool(part and part.labels) for part in parts) >= len(texts)

    def _as_label(self, text: str, any_case: bool = True) -> dict[str, str]:
        """The label in each set that holds it."""
        for spelling in (text, text.casefold())[: 1 + any_case]:
            found = {key: self.labels(key)[spelling] for key in self.free_keys if spelling in self.labels(key)}
            if found and (any_case or text in found.values() or "leg" in found):
                return found
        return {}

    def _part(self, text: str) -> Title | None:
        """What one cell says, if all of it is understood."""
        if text not in self._parts:
            self._parts[text] = self._read_part(text)
        return self._parts[text]

    def _read_part(self, text: str) -> Title | None:
        if name := match(text, self.spec.names):
            return Title(text, name)
        if labels := self._as_label(text):
            return Title(text, labels=[labels])
        if len(text) > LONGEST_TITLE:
            return None
        if compound := self._compound(text):
            return compound
        if found := match_column(text, self.spec.names):
            return Title(text, found[0], found[1])
        rest, unit = split_brackets(text)
        if unit and (part := self._part(rest)):
            return _joined(part, Title("", unit=unit))
        return None

    def _compound(self, text: str) -> Title | None:
        """As in `demand 2030`, `Crate_returns`, `price (Crate)` and `period 1`."""
        cuts = [(text[: cut.start()], text[cut.end() :]) for cut in re.finditer(r"[\s_:,.|\-–]+", text)]
        for pair in [split_brackets(text), *cuts]:
            if not all(pair):
                continue
            if (key := match(pair[0], self.free_keys)) and key in (labels := self._as_label(pair[1])):
                return Title(text, labels=[{key: labels[key]}])
            for word, other in pair, pair[::-1]:
                may_be_unit = pair not in cuts and read_unit(word).is_measure  # as in `demand (pallet)`
                labels = self._as_label(word, any_case=not may_be_unit)
                if labels and (part := self._part(other)) and part.name in (None, *figure_names(self.spec)):
                    one = Title("", labels=[labels])
                    return _joined(one, part) if word is pair[0] else _joined(part, one)
        return None


def _unit_of_group(text: str) -> str:
    """As in `Costs (k€)`."""
    unit = split_brackets(text)[1]
    return unit if read_unit(unit).is_measure else ""


def _joined(first: Title, second: Title) -> Title:
    unit = second.unit if first.name and second.name else f"{first.unit} {second.unit}".strip()
    return Title(first.text, second.name or first.name, unit, first.labels + second.labels)
