"""What was, or can be, written."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from fmeca.exchange.forms.book import workbook_bytes
from fmeca.exchange.forms.sheet import FormSheet, csv_bytes
from fmeca.results import Column, Note, PrintedForm, Result, Table

ALL_THERE, SOME_LEFT_OUT = "Nothing is left out.", "The notes say what is left out."
"""One of these ends the headline of an export."""


def contents_of(sheets: Sequence[FormSheet], ending: str) -> dict[str, bytes]:
    """One workbook under its ending, or with no ending a CSV file for each sheet."""
    if ending:
        return {ending: workbook_bytes(sheets)}
    return {f"{sheet.name}.csv": csv_bytes(sheet) for sheet in sheets}


def sizes_of(sheets: Sequence[FormSheet]) -> list[dict[str, object]]:
    return [
        {"sheet": s.name, "rows": len(s.columns[0]) if s.columns else 0, "columns": len(s.headings)}
        for s in sheets
    ]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Written(Result):
    """A study on some form, with what that form leaves out."""

    form: str
    scheme: str | None
    sheets: list[dict[str, object]]
    left_out: list[str] = field(default_factory=list)
    unused: list[dict[str, str | None]] = field(default_factory=list)
    """The filled columns, the sheets and the files that the study does not use, whether or not they are copied."""
    written: list[str] = field(default_factory=list)
    _title: str
    _headline: str
    _contents: Mapping[str, bytes]
    """One file under its ending, or a folder's files under their names."""
    _beside: Mapping[str, bytes] = field(default_factory=dict)
    """Files that belong next to it, such as a scheme or evidence."""
    _printed: PrintedForm | None = None

    def title(self) -> str:
        return self._title

    @property
    def headline(self) -> str:
        return self._headline

    def tables(self) -> Sequence[Table]:
        frame = pl.DataFrame(self.sheets, {"sheet": pl.String, "rows": pl.Int64, "columns": pl.Int64})
        columns = [
            Column("sheet", "Sheet"),
            Column("rows", "Rows", "number"),
            Column("columns", "Columns", "number"),
        ]
        return [Table("Sheets", frame, columns, terminal_rows=40 if self.sheets else 0)]

    def printed_form(self) -> PrintedForm | None:
        return self._printed

    def with_pdf(self, data: bytes, warnings: Sequence[Note]) -> "Written":
        """With its `printed_form` as the file, and with what that does not show."""
        lost = [note.text for note in warnings]
        return replace(
            self,
            left_out=[*self.left_out, *lost],
            _headline=self._headline.replace(ALL_THERE, SOME_LEFT_OUT) if lost else self._headline,
            _contents={".pdf": data},
            _notes=[*self._notes, *warnings],
        )

    def files(self) -> Mapping[str, Callable[[], bytes]]:
        own = {name: data for name, data in self._contents.items() if name.startswith(".")}
        own |= {Path(name).suffix: data for name, data in self._beside.items() if name.endswith(".toml")}
        return {ending: data.__bytes__ for ending, data in own.items()}

    def placed(self, path: Path) -> dict[Path, bytes]:
        """Every file, where it belongs if the study is written to `path`."""
        single = all(name.startswith(".") for name in self._contents)
        own = {path if single else path / name: data for name, data in self._contents.items()}
        beside = {(path.parent if single else path) / name: data for name, data in self._beside.items()}
        # A file of that name was chosen only if it already holds the same.
        return {place: data for place, data in beside.items() if not place.exists()} | own
