"""Which tables of a book are worksheets, and why the others are not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from fmeca.errors import FmecaError, suggest
from fmeca.sheets import ROW, Book, Grid
from fmeca.sheets.regions import Heading, Region, find_regions, likeliest_region
from fmeca.study.columns import SheetColumn, columns_of
from fmeca.study.declarations import CHAIN
from fmeca.study.headings import CLEAN, OTHER, Lexicon
from fmeca.study.layout import AFTER, Layout, lay_out, letter_set
from fmeca.study.options import Options, chosen_grids, column_roles, find_columns, worksheet_lexicon

_FAILURE = frozenset({"mode", "effect", "cause"})


@dataclass(frozen=True)
class Skipped:
    """A sheet, or some rows of one, that holds no failures."""

    sheet: str
    reason: str
    rows: tuple[int, int] | None = None


class _WorksheetJudge:
    """Tells a worksheet's header from its data. `purity` is how plain a heading must be to count."""

    def __init__(self, words: Lexicon, purity: float) -> None:
        self.words, self.purity = words, purity
        self.factors = words.of_type("rating")

    def is_heading(self, text: str) -> bool:
        return self.words.purity(text) >= CLEAN

    def _named(self, headings: Mapping[str, Heading]) -> tuple[list[str], list[str], int]:
        """The fields that strong words name, the factors that anything names, and the count of plain headings."""
        fields, factors, letters, plain = [], [], [], 0
        for heading in headings.values():
            lines = [line for line in self.words.lines(heading) if self.words.purity(line) >= self.purity]
            letter = self.words.letter_of(heading)
            plain += bool(lines or letter)
            letters += [letter] if letter else []
            matches = [match for line in lines if (match := self.words.match(line)) and match.field != OTHER]
            fields += list({match.field for match in matches if match.strong or match.field == "mode"})
            ratings = (self.words.match(line, self.factors) for line in lines)
            factors += list({match.field for match in ratings if match and match.purity >= self.purity})
        if fields or factors or len(letters) == len(headings):
            meaning = letter_set(letters, factors)
            factors += [meaning[letter] for letter in letters if meaning.get(letter) in self.factors]
        return fields, factors, plain

    def found(self, headings: Mapping[str, Heading]) -> int:
        fields, factors, _ = self._named(headings)
        return len(factors) + sum(name in (*CHAIN, "rpn", "class") for name in fields)

    def is_header(self, headings: Mapping[str, Heading]) -> bool:
        fields, factors, plain = self._named(headings)
        if len(set(factors)) >= 2 and (plain >= 0.3 * len(headings) or len(set(factors)) >= 3):
            return True
        told = {*fields, *factors} & {*CHAIN, *self.factors, "rpn"}
        return len(told) >= 2 and bool(told & _FAILURE) and plain >= 0.6 * self.purity / CLEAN * len(headings)


def _regions(grid: Grid, words: Lexicon, *, guess: bool) -> list[Region]:
    strict = _WorksheetJudge(words, CLEAN)
    # Headings full of explanations fail the strict test, but the loose one might take data for a second header.
    found = find_regions(grid, strict) or find_regions(grid, _WorksheetJudge(words, 0.1))[:1]
    if len(found) == 1:
        region = found[0]
        return [Region(grid, region.header_rows, region.headings, region.start, grid.cells.height)]
    guessed = likeliest_region(grid, strict) if guess and not found else None
    return [guessed] if guessed else found


def _why_not(layout: Layout) -> str | None:
    """Why a table is no worksheet."""
    roles, rated = layout.roles, [layout.roles[name] for name in layout.rated]
    described = [roles[name] for name in CHAIN if name in roles]
    failures = [roles[name] for name in _FAILURE & roles.keys() if roles[name].kind != "empty"]
    numbers = [column for column in rated if column.kind == "number"]
    if not layout.region.body.height or (
        not failures and all(c.kind == "empty" for c in [*described, *rated])
    ):
        return "it is a blank form" if len(described) > 1 else "it has no failure modes and no ratings"
    if "mode" in roles and not rated and not failures:
        return "it is a blank form"
    if described and not failures and all(c.kind == "empty" for c in described) and _uniform(rated):
        return "it is a blank form"
    if (
        "cause" not in roles
        and ("mode" not in roles or not rated)
        and any(c.counts_up for c in layout.columns)
    ):
        if all(column.counts_up for column in numbers):
            return "it is a legend"
    if len(numbers) >= 2 or ("mode" in roles and len(described) + len(rated) >= 2):
        return None
    if len(rated) >= 2 and (described or "id" in roles) and not any(c.counts_up for c in numbers):
        return None
    return "it has no failure modes with ratings"


def _uniform(columns: Sequence[SheetColumn]) -> bool:
    """Whether each column holds one value throughout, as the defaults of a template do."""
    return all(len(set(column.texts) - {None}) <= 1 for column in columns)


def _pick(
    role: str, target: str, columns: Sequence[SheetColumn], rating: bool
) -> tuple[SheetColumn | None, str]:
    """The column that `--column` names, and a doubt if a heading and a letter both answer to it."""
    found = find_columns(target, columns)
    found = [column for column in found if (column.kind in ("number", "word")) == rating] or found
    headed = [column for column in found if column.letter != target.upper().removeprefix("$")]
    if not headed:
        return (found[0] if found else None), ""
    column = headed[-1 if role.startswith(AFTER) else 0]
    doubt = (
        f"{role}={target} was taken to mean column {column}. "
        f"For the column with that letter, write ${target.upper()} (in single quotes outside Command Prompt)."
    )
    return column, doubt if len(headed) < len(found) else ""


def _lay_out(region: Region, words: Lexicon, options: Options, met: set[str]) -> Layout:
    factors = options.scheme.factors.values() if options.scheme else ()
    columns = columns_of(region, lambda text: any(factor.lookup(text) is not None for factor in factors))
    named: dict[str, SheetColumn | None] = {}
    doubts = []
    for role, target in column_roles(options, words).items():
        column, doubt = _pick(
            role, target, columns, role.removeprefix(AFTER) in words.of_type("rating", "score")
        )
        if column or target.casefold() == "none":
            named[role] = column
            met.add(role)
        if column and doubt:
            doubts.append((column, doubt))
    layout = lay_out(region, columns, words, named)
    layout.doubts += doubts
    return layout


def _span(region: Region) -> tuple[int, int]:
    rows = region.body[ROW]
    return region.header_rows[0], rows[-1] if len(rows) else region.header_rows[1]


def find_worksheets(book: Book, options: Options) -> tuple[list[Layout], list[Skipped]]:
    """Every worksheet of the chosen sheets, and what else they hold."""
    words = worksheet_lexicon(options.scheme)
    grids = chosen_grids(book, options.sheets)
    layouts: list[Layout] = []
    skipped = [Skipped(grid.name, "--sheet does not name it") for grid in book.grids if grid not in grids]
    met: set[str] = set()
    seen: list[Layout] = []
    for grid in grids:
        regions = _regions(grid, words, guess=bool(options.columns) and len(grids) == 1)
        if not regions:
            skipped.append(
                Skipped(grid.name, "it is empty" if grid.cells.is_empty() else "it has no worksheet's header")
            )
        elif (above := grid.cells.filter(pl.col(ROW) < regions[0].header_rows[0])[ROW]).len():
            skipped.append(Skipped(grid.name, "it stands above the header", (above[0], above[-1])))
        for region in regions:
            seen.append(layout := _lay_out(region, words, options, met))
            if reason := _why_not(layout):
                skipped.append(Skipped(grid.name, reason, _span(region)))
            else:
                layouts.append(layout)
    for role, target in column_roles(options, words).items():
        if role not in met and seen:
            headings = [
                c.heading.text for layout in layouts or seen for c in layout.columns if c.heading.parts
            ]
            raise FmecaError(
                f'no column in use is called "{target}"', suggest(target, headings), file=book.name
            )
    # Beside a rated worksheet, a table with no columns for ratings is a list of actions, parts or the like.
    if any(len(layout.rated) >= 2 for layout in layouts):
        lists = [layout for layout in layouts if sum(name in layout.roles for name in layout.factors) < 2]
        skipped += [
            Skipped(x.sheet, "it has fewer than two columns of ratings", _span(x.region)) for x in lists
        ]
        layouts = [layout for layout in layouts if layout not in lists]
    return layouts, skipped


def no_worksheet(book: Book, options: Options) -> FmecaError:
    """The error for a book in which nothing can be ranked, with the headings that it does have."""
    judge = _WorksheetJudge(worksheet_lexicon(options.scheme), CLEAN)
    largest = max(chosen_grids(book, options.sheets), key=lambda grid: grid.cells.height, default=None)
    region = largest and likeliest_region(largest, judge)
    if region is None:
        return FmecaError(
            "the file is empty: it has no cells", "Choose the file that holds the worksheet.", file=book.name
        )
    shown = ", ".join(f'{name} "{heading.text[:30]}"' for name, heading in list(region.headings.items())[:15])
    if not region.body.height:
        return FmecaError(
            f"there are no rows below the header ({shown})", "Fill in the worksheet first.", file=book.name
        )
    return FmecaError(
        f"no worksheet with ratings was found; the likeliest header is row {region.header_rows[0]}: {shown}",
        "Name the columns, as in --column severity=E --column occurrence=G --column mode=B. "
        "`fmeca inspect` shows what was skipped, and why.",
        file=book.name,
        sheet=region.grid.name if len(book.grids) > 1 else None,
    )
