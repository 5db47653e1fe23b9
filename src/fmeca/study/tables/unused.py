"""The account of what a study's files hold and no command uses: columns, sheets and files."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from fmeca.results import Doubt, Note, listed, quoted, shorten


@dataclass(frozen=True)
class Concern:
    """Why unused input might change a result. What shares a concern is told in one note."""

    text: str
    """A whole message, in which `{}` stands for the list of what is unused."""
    level: Literal["note", "warning"] = "warning"
    doubt: bool = False
    """Whether it could turn a verdict."""


@dataclass(frozen=True)
class InputAccount:
    """What a result says of its input."""

    unused: list[dict[str, str | None]]
    notes: Sequence[Note]
    """A `Doubt` among them forbids a pass."""


@dataclass(frozen=True)
class Unused:
    """A column; with no column, a sheet; and with no sheet, a file."""

    file: str
    sheet: str | None = None
    column: str | None = None
    heading: str | None = None
    concern: Concern | None = None

    def __str__(self) -> str:
        if self.column is None:
            return quoted(self.sheet or self.file)
        return f"{self.column} ({quoted(shorten(self.heading, 40))})" if self.heading else self.column


def unused_records(parts: Iterable[Unused]) -> list[dict[str, str | None]]:
    """As the JSON key `unused` holds them."""
    places = dict.fromkeys((part.file, part.sheet, part.column, part.heading) for part in parts)
    return [dict(zip(("file", "sheet", "column", "heading"), place, strict=True)) for place in places]


def unused_notes(parts: Sequence[Unused], *, sheets: bool) -> Iterator[Note]:
    """`sheets` says whether a column's sheet must be named."""
    for concern in dict.fromkeys(part.concern for part in parts if part.concern):
        own = [part for part in parts if part.concern == concern]
        names = list(dict.fromkeys(map(str, own)))
        noun = "column" if own[0].column else "sheet" if own[0].sheet else "file"
        what = f"{noun}{'s' if len(names) > 1 else ''} {listed(names, 8)}"
        if sheets and own[0].column:
            what += f" of {listed(dict.fromkeys(quoted(part.sheet or '') for part in own), 3)}"
        kind = Doubt if concern.doubt else Note
        yield kind(concern.text.replace("{}", what, 1), concern.level, code=f"unused-{noun}")
