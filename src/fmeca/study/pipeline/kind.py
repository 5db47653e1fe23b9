"""Whether a study is a design, a process or a system FMEA, or an FMEA-MSR."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from fmeca.sheets import Book
from fmeca.study.columns import Layout
from fmeca.study.parsing import phrases_of

_TITLE_ROWS = 12
_LONGEST_TITLE = 150


def _kinds(texts: Iterable[str], section: str) -> Counter[str]:
    """How many of the texts speak of each kind. One that names several, as a form's tick boxes do, tells nothing."""
    votes: Counter[str] = Counter()
    for text in dict.fromkeys(texts):
        known = {kind: phrases_of(section, kind) for kind in ("design", "process", "system", "msr")}
        found = [kind for kind, phrases in known.items() if phrases.find(text)]
        votes.update(found if len(found) == 1 else [])
    return votes


def kind_of(book: Book, layouts: Sequence[Layout]) -> str | None:
    """By the titles and the sheets' names, or else the file's name, or else the headings. None if they disagree."""
    layouts = [layout for layout in layouts if layout.rated] or layouts
    above = (layout.region.grid.cells[: min(layout.region.start, _TITLE_ROWS)] for layout in layouts)
    titles = [
        t for rows in above for _, *row in rows.iter_rows() for t in row if t and len(t) <= _LONGEST_TITLE
    ]
    sheets = [layout.sheet for layout in layouts]
    headings = [column.heading.text for layout in layouts for column in layout.columns]
    for texts, section in (
        ([*titles, *sheets], "kinds.titles"),
        ([PurePath(book.name).stem], "kinds.titles"),
        (headings, "kinds.headings"),
    ):
        if votes := _kinds(texts, section).most_common(2):
            return votes[0][0] if len(votes) == 1 or votes[0][1] > votes[1][1] else None
    return None
