"""What a document says of itself: whose it is, what it is about, and which revision."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

TITLE_FIELDS = {
    "company": "Company",
    "customer": "Customer",
    "subject": "Subject",
    "number": "Document number",
    "revision": "Revision",
    "date": "Date",
    "responsible": "Responsible",
    "prepared_by": "Prepared by",
    "team": "Team",
}
"""Each field's label. In lower case, that is its key in the table `settings`."""


@dataclass(frozen=True, eq=False)
class TitleEntry:
    """The value of one field, and where it stands. The cell's text is `before + value + after`."""

    value: str
    sheet: str | None = None
    cell: str | None = None
    """Such as `C4`. A team with a cell for each member has a range, such as `E3:E6`."""
    before: str = ""
    """Such as a label in the same cell."""
    after: str = ""


@dataclass(frozen=True, eq=False)
class TitleBlock:
    entries: Mapping[str, TitleEntry] = field(default_factory=dict)
    """Of those of `TITLE_FIELDS` that have a value."""
    conflicts: Sequence[str] = ()
    """Whole sentences on the fields for which the file has several values."""

    def __getitem__(self, name: str) -> str:
        """A field's value, or empty text."""
        return self.entries[name].value if name in self.entries else ""

    def labelled(self) -> list[tuple[str, str]]:
        """Every field, filled or not."""
        return [(label, self[name]) for name, label in TITLE_FIELDS.items()]

    def dated(self, date: str | None) -> "TitleBlock":
        """With this date in place of its own, if one is given."""
        return replace(self, entries={**self.entries, "date": TitleEntry(date)}) if date else self
