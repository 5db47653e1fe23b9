"""Which cell holds the value of each label: the label's own, the one to its right, or the one below."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from fmeca.errors import FmecaError
from fmeca.languages import pattern_of
from fmeca.results import TitleEntry
from fmeca.study.parsing import OTHER_LABEL, as_date, lexicon_of, parse_date, title_value
from fmeca.study.pipeline.title_block.area import TitleArea, TitleCell

FIELD_OF = {
    "company": ("company", 0),
    "customer": ("customer", 0),
    "subject": ("subject", 0),
    "part": ("subject", 1),
    "scope": ("subject", 2),
    "number": ("number", 0),
    "bare_number": ("number", 1),
    "revision": ("revision", 0),
    "revised": ("date", 0),
    "date": ("date", 1),
    "original": ("date", 2),
    "responsible": ("responsible", 0),
    "prepared_by": ("prepared_by", 0),
    "team": ("team", 0),
    "member": ("team", 1),
}
"""For each kind of label, its field and its rank there. The lowest rank that has a value wins."""
_HEADINGS_TOO = ("part", "scope", "bare_number")
"""These words also head columns. Without a colon they count only among several labels."""
_SEVERAL = 3
_GAP = 2  # Blank cells between a label and its value. A CSV file has them where the workbook had a merge.
_LETTERHEAD_ROWS = 3
_STAMP_REACH = 2  # Rows between the number of a blank form and its own revision and date.


@dataclass(frozen=True)
class Candidate:
    field: str
    rank: int
    entry: TitleEntry


def _candidate(
    kind: str, area: TitleArea, box: TitleCell, start: int = 0, end: int | None = None
) -> Candidate | None:
    span = box.text[start:end]
    text = span.strip("_ \n")
    # AIAG's form has "FMEA Date (Orig.) … (Rev.) …".
    if kind == "revision" and not title_value(kind, text) and as_date(text):
        kind = "revised"
    if kind not in FIELD_OF or (value := title_value(FIELD_OF[kind][0], text)) is None:
        return None
    start += span.index(text)
    before, after = box.text[:start], box.text[start + len(text) :]
    return Candidate(*FIELD_OF[kind], TitleEntry(value, area.sheet, box.name, before, after))


def _plain(box: TitleCell | None) -> TitleCell | None:
    return box if box and not box.phrases else None


def _beside(area: TitleArea, label: TitleCell) -> TitleCell | None:
    box = _plain(area.right_of(label, _GAP))
    gap = box.left - label.right - 1 if box else 0
    # Past a gap, a text with a neighbour of its own is rather a label that is not known.
    return None if box and gap and _plain(area.right_of(box, gap)) else box


def _heads_a_row(area: TitleArea, label: TitleCell) -> bool:
    """Whether labels stand side by side in its row, with their values below."""
    row = [box for box in area.boxes if box.top == label.top and box.label and _plain(area.below(box))]
    return len(row) > 1 and any(not _beside(area, box) for box in row[:-1])


def _latest_row(area: TitleArea, top: int) -> int | None:
    """In a history of revisions with its headings in row `top`, the row with the latest date."""
    labels = [box for box in area.boxes if box.top == top and box.label]
    box = next((x for x in labels if x.label and x.label.kind in ("date", "revised")), None)
    days: list[tuple[datetime, int]] = []
    while box and (box := _plain(area.below(box))):
        try:
            days.append((parse_date(as_date(box.text) or ""), box.top))
        except FmecaError:
            return None
    return max(days)[1] if days else None


def _value_box(area: TitleArea, label: TitleCell) -> TitleCell | None:
    beside, below = _beside(area, label), _plain(area.below(label))
    if below and _heads_a_row(area, label):
        if not _plain(area.below(below)):
            return below
        row = _latest_row(area, label.top)
        return _plain(area.at(row, label.left)) if row else None
    labels = [box for box in area.boxes if box.phrases and box is not label]
    if beside and below and not (label.label and label.label.colon):
        # It may as well head a column, unless labels stand down its own, or take turns with values in its row.
        in_line = any(x.left == label.left or (x.top == label.top and _beside(area, x)) for x in labels)
        return beside if in_line and not any(area.right_of(x) is label for x in labels) else None
    if below and not beside:
        # Labels and values take turns down the column.
        stacked = any(x.left == label.left and x.label and _plain(area.below(x)) for x in labels)
        return below if stacked and not _plain(area.below(below)) and not area.right_of(below) else None
    return beside


def _is_in_stamp(area: TitleArea, box: TitleCell) -> bool:
    """Whether it stands by the number of the blank form, whose revision and date are not the study's."""
    stamps = (x for x in area.boxes if any(phrase.kind == "form_number" for phrase in x.phrases))
    for stamp in stamps:
        in_row = box.top == stamp.top and box.left >= stamp.left
        if in_row or (box.left == stamp.left and abs(box.top - stamp.top) <= _STAMP_REACH):
            return True
    return False


def _is_heading(text: str) -> bool:
    match = lexicon_of("worksheet").match(text)
    return bool(match and match.strong and lexicon_of("worksheet").purity(text) == 1)


def _of_box(area: TitleArea, box: TitleCell, labels: int) -> Iterator[Candidate | None]:
    if not box.label:
        yield from (_candidate(each.kind, area, box, each.start, each.end) for each in box.phrases)
        return
    kind, colon = box.label.kind, box.label.colon
    if kind == OTHER_LABEL or (kind in _HEADINGS_TOO and not colon and labels < _SEVERAL):
        return
    if (value := _value_box(area, box)) and (colon or not _is_heading(value.text)):
        yield _candidate(kind, area, value)


def _letterhead(area: TitleArea) -> Iterator[Candidate | None]:
    """A company's name at the top, which has no label, is known by its legal form."""
    labels = [box for box in area.boxes if box.label]
    labelled = {near for box in labels for near in (area.right_of(box, _GAP), area.below(box))}
    legal = re.compile(rf"(?i)[^©\n]+?(?<![a-z]){pattern_of('title_block', 'legal_forms')}\.?")
    for box in area.boxes:
        at_top = box.top < area.boxes[0].top + _LETTERHEAD_ROWS
        if at_top and not box.phrases and box not in labelled and legal.fullmatch(box.text):
            found = _candidate("company", area, box)
            yield found and replace(found, rank=1)


def candidates_in(area: TitleArea) -> list[Candidate]:
    labels = sum(phrase.kind != OTHER_LABEL for box in area.boxes for phrase in box.phrases)
    found = list(filter(None, _letterhead(area)))
    for box in area.boxes:
        for candidate in filter(None, _of_box(area, box, labels)):
            if candidate.field not in ("revision", "date") or not _is_in_stamp(area, box):
                found.append(candidate)
    members = [each for each in found if (each.field, each.rank) == FIELD_OF["member"]]
    if len(members) > 1:
        names = ", ".join(each.entry.value for each in members)
        team = TitleEntry(names, area.sheet, f"{members[0].entry.cell}:{members[-1].entry.cell}")
        found = [*(each for each in found if each not in members), replace(members[0], entry=team)]
    return found
