"""Which column and which row of a sheet is which, after it has been edited where rows have no ids."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence

from fmeca.sheets import column_number
from fmeca.store.content import ID, Sheet
from fmeca.workspace.grid.outline import outline
from fmeca.workspace.version import StudyVersion

_LEAST_ALIKE = 0.4
"""The share of their text that two rows must have in common to count as one that was changed."""
_MOST_SHARING = 50
"""A text that more rows have, such as a rating, is no hint of which row is meant."""
_Texts = Sequence[str | None]


def _headings(version: StudyVersion, name: str) -> dict[tuple[str, int], str]:
    """Each letter by its heading, and by how many columns to its left have that heading too."""
    seen, found = Counter[str](), {}
    for column in outline(version, name).columns:
        if column.heading:
            found[column.heading, seen[column.heading]] = column.letter
            seen[column.heading] += 1
    return found


def matched_columns(old: StudyVersion, new: StudyVersion, name: str) -> dict[str, str]:
    """The new letter of each old column. One whose heading is not found again moves as the one to its left has."""
    before, after = _headings(old, name), _headings(new, name)
    found = {at: after[heading] for heading, at in before.items() if heading in after}
    free = {column_number(at): at for at in new.content.sheet(name).letters if at not in found.values()}
    shift = 0
    for at in old.content.sheet(name).letters:
        if at in found:
            shift = column_number(found[at]) - column_number(at)
        elif column_number(at) + shift in free:
            found[at] = free.pop(column_number(at) + shift)
    return found


def _weight(texts: _Texts) -> int:
    """A long text tells more than a digit, but not without end."""
    return sum(min(len(text), 20) + 2 for text in texts if text)


def _alike(old: Mapping[int, _Texts], new: Mapping[int, _Texts]) -> dict[int, int]:
    having = defaultdict(list)
    for place, texts in old.items():
        for cell in enumerate(texts):
            having[cell].append(place)
    offers = []
    for place, texts in new.items():
        hints = (having[cell] for cell in enumerate(texts) if cell[1])
        for other in {other for places in hints if len(places) <= _MOST_SHARING for other in places}:
            shared = _weight([text for text, was in zip(texts, old[other], strict=True) if text == was])
            # A row that was filled in further is still that row.
            likeness = shared / max(_weight(old[other]), _weight(texts) / 2)
            if likeness >= _LEAST_ALIKE:
                offers.append((-likeness, abs(other - place), place, other))
    pairs, taken = {}, set()
    for _, _, place, other in sorted(offers):
        if place not in pairs and other not in taken:
            pairs[place] = other
            taken.add(other)
    return pairs


def matched_rows(old: Sheet, new: Sheet, columns: Mapping[str, str]) -> dict[int, int]:
    """The old id of each row that is found again, by its place in the new sheet. `columns` are old to new."""
    if not columns:
        return {}
    before = dict(enumerate(old.widened(columns).rows.select(list(columns)).rows()))
    after = dict(enumerate(new.widened(columns.values()).rows.select(list(columns.values())).rows()))
    same = defaultdict[_Texts, deque[int]](deque)
    for place, texts in before.items():
        same[texts].append(place)
    pairs = {place: same[texts].popleft() for place, texts in after.items() if same[texts]}
    taken = set(pairs.values())
    pairs |= _alike(
        {place: texts for place, texts in before.items() if place not in taken},
        {place: texts for place, texts in after.items() if place not in pairs},
    )
    ids = old.rows[ID].to_list()
    return {place: ids[other] for place, other in pairs.items()}
