"""What the user must hear about a reading: each guess, and each factor that is missing."""

from collections.abc import Iterator, Sequence

import polars as pl

from fmeca.errors import FmecaError
from fmeca.results import Note, count, listed
from fmeca.schemes import Scheme
from fmeca.sheets import Book
from fmeca.study.columns import SheetColumn
from fmeca.study.layout import Layout
from fmeca.study.options import role_of


def _spare_ratings(layout: Layout) -> list[SheetColumn]:
    """Columns without a role that look like ratings."""
    return [
        column
        for column in layout.columns
        if column.kind == "number"
        and layout.role_of(column) is None
        and not column.counts_up
        and all(1 <= number <= 10 for number in column.numbers if number is not None)
    ]


def missing_factors(book: Book, layout: Layout, scheme: Scheme, *, asked: bool) -> Iterator[Note]:
    """A sheet may do without detection. Any other gap is refused where a column may just not have been recognised."""
    where = f'Sheet "{layout.sheet}"' if len(book.grids) > 1 else "The worksheet"
    spare = _spare_ratings(layout)
    for factor in scheme.factors.values():
        role = role_of(factor)
        if role in layout.rated or (role in layout.roles and role != "detection"):
            continue
        remedy = f"If there is one, name it, as in --column {factor.key}={spare[0].letter if spare else 'H'}."
        if spare:
            remedy = (
                f"Is it column {listed(spare, 4, 'or')}? Then add --column {factor.key}={spare[0].letter}."
            )
        if role != "detection" and (asked or spare or role == "severity"):
            raise FmecaError(
                f"no column was recognised as {factor.key}, which the scheme {scheme.name} needs",
                remedy,
                file=book.name,
                sheet=layout.sheet if len(book.grids) > 1 else None,
                row=layout.region.header_rows[1],
            )
        text = f"{where} has no {factor.key} ratings, so its rows are ranked on the other factors alone."
        plain = role == "detection" and not spare and role not in layout.roles
        yield Note(text) if plain else Note(text if role in layout.roles else f"{text} {remedy}", "warning")


def repeated_tables(worksheet: pl.DataFrame, layouts: Sequence[Layout]) -> Iterator[Note]:
    """A summary sheet that lists the top rows again would count them twice."""
    if len({layout.sheet for layout in layouts}) < 2:
        return
    rated = worksheet.filter(pl.col("reason").is_null(), pl.col("mode").is_not_null())
    ratings = [name for name in rated.columns if name.startswith("rating.") and "rating.after " not in name]
    shared = rated.with_columns(shared=pl.col("sheet").n_unique().over("mode", *ratings) > 1)
    sheets = shared.group_by("sheet", maintain_order=True).agg(pl.col("shared").all(), pl.len())
    for sheet, _, rows in sheets.filter("shared", pl.col("len") >= 3).reverse().head(1).iter_rows():
        yield Note(
            f'All {count(rows, "rated row")} of sheet "{sheet}" stand on another sheet too, and are counted twice. '
            "To read only some sheets, name them with --sheet.",
            "warning",
        )


def hidden_sheets(layouts: Sequence[Layout]) -> Iterator[Note]:
    for sheet in dict.fromkeys(layout.sheet for layout in layouts if layout.region.grid.hidden):
        yield Note(
            f'Sheet "{sheet}" is hidden, and was read. To leave it out, name the others with --sheet.',
            "warning",
        )
