"""A study: what was read from a file, and how."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import TypeVar, cast

import polars as pl

from fmeca.errors import FmecaError
from fmeca.results import Note, TitleBlock, count, listed
from fmeca.schemes import Scheme
from fmeca.sheets import Book, Grid
from fmeca.study.columns import AFTER, Layout
from fmeca.study.config import Options, Settings, settings_header
from fmeca.study.parsing import unit_named
from fmeca.study.pipeline.kind import kind_of
from fmeca.study.pipeline.reshaping import at_home
from fmeca.study.pipeline.skipped import Skipped
from fmeca.study.pipeline.table_accounts import account_of
from fmeca.study.pipeline.typed import fields_with_ratings, side_table, worksheet_table
from fmeca.study.pipeline.worksheets import no_worksheet
from fmeca.study.ratings import RatingDecoder
from fmeca.study.schema import Field
from fmeca.study.tables import (
    Header,
    Hierarchy,
    InputAccount,
    NamedTable,
    StructureTree,
    Unused,
    filtered,
    find_header,
    function_net,
    item_tree,
)

T = TypeVar("T")

_LOGS = ("operation", "failures")
"""The option `where` chooses whole units in these, which is for their reader to do."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study:
    """The failure modes of a file, with the scheme that their ratings are on. Make one with `fmeca.read`."""

    book: Book
    shaped: Book
    """The book with each worksheet in the usual shape."""
    options: Options
    scheme: Scheme
    """With only the factors that the worksheet has."""
    scheme_reason: str
    worksheet: pl.DataFrame
    """A row for each failure chain: `sheet`, `row`, `table` (its place in `layouts`), the declared text columns,
    `rating.<factor>`, `rating.after <factor>`, `value.<factor>` where any is measured, `worst.severity`
    where there are several, `stated rpn`, `stated class`, and `reason`, which is null unless the row is unrated."""
    original: pl.DataFrame
    """The sheet's own columns, row for row, with merged cells and blanks that mean "as above" filled."""
    layouts: Sequence[Layout]
    skipped: Sequence[Skipped]
    unused: Sequence[Unused]
    """Without the columns of the named tables, which `account` adds."""
    skipped_rows: pl.DataFrame
    """Single rows of the worksheet tables, with `sheet`, `row`, `code` and `reason`."""
    findings: pl.DataFrame
    notes: Sequence[Note]
    top_severity: float | None
    """The least severity that is always pointed out."""

    settings: Settings
    grids: Mapping[str, Grid]
    """Of the named tables beside the worksheet."""
    readers: Mapping[str, RatingDecoder]
    """By factor."""
    left_out: pl.Series = field(default_factory=lambda: pl.Series(dtype=pl.String))
    """The ids of the rows that the option `where` does not keep."""
    refusal: FmecaError | None = None
    """Why its ratings give no risk, if a factor's column is missing."""
    _tables: dict[str, NamedTable] = field(default_factory=dict, init=False)
    _worked_out: dict[Hashable, object] = field(default_factory=dict, init=False)
    _headers: dict[str, Header] = field(default_factory=dict, init=False)

    @property
    def name(self) -> str:
        return self.book.name

    @property
    def title(self) -> str:
        return self.settings.get("title") or self.name

    @cached_property
    def title_block(self) -> TitleBlock:
        """Company, customer, subject and so on, each with its cell. Only documents need it, so it loads late."""
        from fmeca.study.pipeline.title_block import read_title_block

        return read_title_block(self)

    @property
    def inputs(self) -> list[Path]:
        """The files that no output may replace, and the folder that it may not join."""
        named = (self.book.path, self.scheme.file and Path(self.scheme.file))
        return list(dict.fromkeys([*self.book.files, *(path for path in named if path)]))

    @property
    def several_sheets(self) -> bool:
        return len({layout.sheet for layout in self.layouts}) > 1

    @property
    def worksheet_sheets(self) -> list[str]:
        """The sheet of each worksheet table or, while there is none, of each blank form."""
        blank_forms = [part.sheet for part in self.skipped if part.code == "blank-form"]
        return [layout.sheet for layout in self.layouts] or blank_forms

    @property
    def has_target_ratings(self) -> bool:
        """Whether any row of the worksheet is rated again, for when its actions are completed."""
        return any(column.count() for column in self.worksheet if f".{AFTER}" in column.name)

    @cached_property
    def kind(self) -> str | None:
        """`design`, `process`, `system` or `msr`, as the settings or else the sheets say."""
        monitored = self.rated and "monitoring" in self.scheme.factors
        stated: str | None = self.settings.get("kind")
        return stated or ("msr" if monitored else kind_of(self.book, self.layouts))

    @property
    def named(self) -> list[str]:
        """The tables that it has beside the worksheet."""
        return list(self.grids)

    @property
    def rated(self) -> bool:
        """False for a qualitative study, and for one that lacks a factor."""
        return self.refusal is None and any(layout.rated for layout in self.layouts)

    def table(self, name: str) -> NamedTable:
        """A declared table, which is empty if the study lacks it."""
        if name == "settings":
            return self.settings.table
        if name not in self._tables:
            self._tables[name] = self._read_table(name)
        return self._tables[name]

    def _read_table(self, name: str) -> NamedTable:
        if name == "worksheet":
            return worksheet_table(self.book, self.layouts, self.worksheet, self.original)
        if name not in self.grids:
            return side_table(self.book, None, None, name, self.readers)
        table = side_table(self.book, self.grids[name], self.header(name), name, self.readers)
        return table if name in _LOGS else filtered(table, self.options.table(name).where)

    def fields(self, name: str) -> Mapping[str, Field]:
        return fields_with_ratings(name, self.readers)

    def header(self, name: str) -> Header:
        """Of a named table that the study has."""
        if name not in self._headers:
            grid, told = self.grids[name], self.options.table(name).columns
            found = (
                settings_header(grid) if name == "settings" else find_header(grid, self.fields(name), told)
            )
            self._headers[name] = found
        return self._headers[name]

    def once(self, work: Callable[..., T], *arguments: Hashable) -> T:
        """`work(study, *arguments)`, for what the requirements of a case ask for again and again."""
        if (key := (work, *arguments)) not in self._worked_out:
            self._worked_out[key] = work(self, *arguments)
        return cast("T", self._worked_out[key])

    def account(self, *tables: str, money: bool = False) -> InputAccount:
        """All that is unused, and what to say of these tables. `money` says whether costs bear on the result.

        The worksheet is `RATINGS` or `RATES`, by what is used of it.
        """
        return account_of(self, tables, money=money)

    @cached_property
    def items(self) -> StructureTree:
        return item_tree(self.table("items"), self.table("worksheet"))

    @cached_property
    def functions(self) -> Hierarchy:
        return function_net(self.table("functions"), self.table("worksheet"))

    @cached_property
    def currency(self) -> str:
        """The setting, or else the first that any cell or heading states; empty if none does."""
        tables = map(self.table, [*self.named, "worksheet"])
        units = (t.unit_of(key) for t in tables for key, column in t.fields.items() if column.type == "money")
        stated = (unit_named(unit).currency for unit in chain([self.settings.get("currency")], units) if unit)
        return next(filter(None, stated), "")

    def texts(self, role: str) -> pl.Series:
        """A column of the worksheet as it is typed. Of several severities, it has each row's worst."""
        names = {i: x.names()[x.roles[role].letter] for i, x in enumerate(self.layouts) if role in x.roles}
        cells = (pl.when(pl.col("table") == i).then(self.original[name]) for i, name in names.items())
        worst = [name for name in self.worksheet.columns if name == f"worst.{role}"]
        return self.worksheet.with_columns(text=pl.coalesce(*worst, *cells, pl.lit(None, pl.String)))["text"]

    def at_home(self, findings: pl.DataFrame) -> pl.DataFrame:
        """Findings on a reshaped sheet, with their cells as the user's own sheet has them."""
        return at_home(findings, "cell", self.shaped.grids)

    def awaiting_ratings(self) -> "Study":
        """A qualitative study as one whose ratings are all blank. Any other is as it is."""
        if (
            self.refusal
            or not self.layouts
            or any(name.startswith("rating.") for name in self.worksheet.columns)
        ):
            return self
        blank = (pl.lit(None, pl.Float64).alias(f"rating.{key}") for key in self.scheme.factors)
        reason = pl.col("reason").fill_null("it has no ratings")
        return replace(self, worksheet=self.worksheet.with_columns(reason, *blank))

    def require_worksheet(self) -> None:
        if not self.layouts and len(self.grids) == len(self.book.grids):
            remedy = "Add a sheet or a CSV file called worksheet, with a row for each failure mode."
            problem = f"the study has no worksheet, but only {listed(self.named)}"
            raise FmecaError(problem, remedy, code="missing-table", file=self.name)
        if not self.layouts:
            raise no_worksheet(self.book, self.options)

    def require_content(self) -> None:
        """Refuse a study that has neither a worksheet nor any table but its settings."""
        if not set(self.named) - {"settings"}:
            self.require_worksheet()

    def require_ratings(self) -> None:
        """Refuse a study whose worksheet has no columns for the scheme's factors."""
        self.require_worksheet()
        if self.refusal or not any(name.startswith("rating.") for name in self.worksheet.columns):
            raise self.refusal or no_worksheet(self.book, self.options)

    def require_risk(self) -> None:
        """Refuse a study whose rows have no single risk."""
        self.require_ratings()
        if not self.rated:
            remedy = "Fill in the worksheet's ratings."
            raise FmecaError("no row is rated yet", remedy, code="missing-value", file=self.name)
        if self.scheme.partly_ordered:
            problem = f"the scheme {self.scheme.name} has a partly ordered scale, so rows have no single risk"
            raise FmecaError(problem, "Give each level a value.", code="not-applicable", file=self.name)

    def __dir__(self) -> list[str]:
        """What is promised to programs. The rest serves the analyses, and may change."""
        return ["name", "title"]

    def __repr__(self) -> str:
        return f"<Study {self.name}: {count(self.worksheet.height, 'row')}, scheme {self.scheme.name}>"
