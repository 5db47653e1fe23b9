"""What every result is: fields for programs, and a description for people."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, overload

import polars as pl

from fmeca.results.charts import Chart
from fmeca.results.printed_form import PrintedForm
from fmeca.results.tables import Table, Tone
from fmeca.results.title_block import TitleBlock


class Records(Sequence[dict[str, Any]]):
    """A list of dictionaries that stays a Polars `frame` until a row is asked for."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self.frame = frame

    @overload
    def __getitem__(self, index: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, index: slice) -> list[dict[str, Any]]: ...
    def __getitem__(self, index: int | slice) -> dict[str, Any] | list[dict[str, Any]]:
        if isinstance(index, slice):
            return self.frame[index].to_dicts()
        return self.frame.row(range(len(self))[index], named=True)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return self.frame.iter_rows(named=True)

    def __len__(self) -> int:
        return self.frame.height

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Records | list) and list(self) == list(other)

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return repr(self.frame)


@dataclass(frozen=True)
class Note:
    """Something that the reader must know. Beside JSON and CSV, warnings go to standard error."""

    text: str
    level: Literal["note", "warning"] = "note"
    code: str = field(default="note", kw_only=True)
    """The kind of note, such as `guessed-column`. Programs go by this, because the text may change."""


@dataclass(frozen=True)
class Doubt(Note):
    """A warning of something that could turn a verdict, and how to settle it. What rests on it never passes."""

    level: Literal["note", "warning"] = "warning"


def doubts_in(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if isinstance(note, Doubt)]


@dataclass(frozen=True)
class Fact:
    """A key figure, already in words, for the top of a page."""

    label: str
    value: str
    tone: Tone | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Result(ABC):
    """A frozen dataclass whose fields are its JSON keys, except those that start with an underscore.

    A field holds plain JSON values, or `Records`. The methods build the description when it is asked
    for, so that writing a CSV file never pays for a chart.
    """

    _notes: Sequence[Note] = field(default=(), kw_only=True)
    _inputs: Sequence[Path] = field(default=(), kw_only=True)
    _files: Mapping[str, Callable[[], bytes]] = field(default_factory=dict, kw_only=True)
    _block: Callable[[], TitleBlock] | None = field(default=None, kw_only=True)

    @abstractmethod
    def title(self) -> str: ...

    @property
    @abstractmethod
    def headline(self) -> str:
        """The answer, in a sentence or two."""

    @abstractmethod
    def tables(self) -> Sequence[Table]:
        """The first is the main one, which CSV holds."""

    def facts(self) -> Sequence[Fact]:
        return ()

    def charts(self) -> Sequence[Chart]:
        return ()

    @property
    def notes(self) -> Sequence[Note]:
        return self._notes

    def inputs(self) -> Sequence[Path]:
        """The files that it was made from, which no output may replace."""
        return self._inputs

    def study_block(self) -> TitleBlock | None:
        """The title block of the study that it was made from, if there is one."""
        return self._block() if self._block else None

    def printed_form(self) -> PrintedForm | None:
        """What its PDF shows in place of a report."""
        return None

    def files(self) -> Mapping[str, Callable[[], bytes]]:
        """Forms of its own, such as a scheme file, by their ending."""
        return self._files

    def data(self) -> dict[str, Any]:
        """The JSON keys and their values."""
        return {f.name: getattr(self, f.name) for f in fields(self) if not f.name.startswith("_")}

    @property
    def table(self) -> pl.DataFrame:
        """The main table."""
        return self.tables()[0].frame

    def __dir__(self) -> list[str]:
        """What is promised to programs. The rest serves the renderers, and may change."""
        return [*self.data(), "headline", "notes", "table"]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.headline}>"
