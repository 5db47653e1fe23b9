"""What the user must hear about a reading: each guess, and each factor that is missing."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import polars as pl

from fmeca.errors import FmecaError, command, option
from fmeca.results import Note, count, listed, quoted
from fmeca.schemes import Factor, Scheme, schemes_matching_headings
from fmeca.sheets import ROW, Book, Grid
from fmeca.sheets.regions import Heading
from fmeca.study.columns import Layout, SheetColumn, role_of
from fmeca.study.parsing import phrases_of
from fmeca.study.pipeline.accounting import free_columns, is_confirmed, might_rate
from fmeca.study.ratings import RatingDecoder, numeral_warnings
from fmeca.study.rows import EXAMPLE, WRAPPED
from fmeca.study.scales import SchemeChoice, describe_order
from fmeca.study.schema import FACTORS


def _spare_ratings(layout: Layout) -> list[SheetColumn]:
    """Columns without a role that look like ratings."""
    spare = (
        column for column in free_columns(layout) if might_rate(layout, column) and not is_confirmed(layout)
    )
    return [column for column in spare if not column.holds_amounts and column not in layout.meanings]


def _brief(column: SheetColumn) -> bool:
    return column.kind != "empty" and all(len(text or "") <= 20 for text in column.texts)


def _column_hint(layout: Layout, factor: Factor) -> str:
    example = option("column", {factor.key: "H"})
    if factor.parts:
        parts = listed(part.key for part in factor.parts)
        return f"Give it a column, or one for each of {parts}. To name one, add {example}."
    if spare := _spare_ratings(layout):
        return f"Is it column {listed(spare, 4, 'or')}? Then add {option('column', {factor.key: spare[0].letter})}."
    return f"If there is one, name it, as in {example}."


def missing_factors(book: Book, layouts: Sequence[Layout], scheme: Scheme, *, asked: bool) -> Iterator[Note]:
    """`asked` says whether the user named the scheme."""
    rated = [layout for layout in layouts if layout.rated]
    for factor in scheme.factors.values():
        lacking = [layout for layout in rated if not layout.has(role_of(factor))]
        if len(lacking) < len(rated):
            yield from (_missing_in_one_table(book, layout, factor) for layout in lacking)
        elif lacking and (role_of(factor) != "detection" or not all(map(_awaits_ratings, lacking))):
            layout = max(lacking, key=lambda layout: bool(_spare_ratings(layout)))
            yield _missing_everywhere(book, layout, scheme, factor, asked=asked)


def _awaits_ratings(layout: Layout) -> bool:
    """Whether a column of ratings that every row needs is still empty, so that none is ranked."""
    return any(layout.has(role) and role not in (*layout.rated, *layout.summed) for role in layout.factors)


def _missing_in_one_table(book: Book, layout: Layout, factor: Factor) -> Note:
    outcome = "its rows cannot be ranked with the others"
    if factor.role == "detection":
        outcome = "its failure modes count as never detected, and its RPNs do not compare with the others'"
    text = f"The {layout.where(sheets=len(book.grids) > 1)} has no {factor.key} ratings, so {outcome}."
    remedy = f"To rank it alone, use {option('sheet')}. {_column_hint(layout, factor)}"
    return Note(f"{text} {remedy}", "warning", code="missing-factor")


def _missing_everywhere(book: Book, layout: Layout, scheme: Scheme, factor: Factor, *, asked: bool) -> Note:
    """A study may do without detection. Any other gap is refused where a column may just not have been recognised."""
    role, spare = role_of(factor), bool(_spare_ratings(layout))
    # Looking through all schemes takes time, and only a column that is left over can call for it.
    left_over = any(layout.role_of(column) is None and _brief(column) for column in layout.columns)
    hint = scheme_hint(layout.region.headings.values()) if left_over and not asked else ""
    if role != "detection" and (asked or spare or role == "severity"):
        needs = f", which the scheme {scheme.name} needs" if asked else ""
        raise FmecaError(
            f"no column was recognised as {factor.key}{needs}; the headings are {listed(layout.columns, 20)}",
            hint or _column_hint(layout, factor),
            code="missing-column",
            file=book.name,
            sheet=layout.sheet if len(book.grids) > 1 else None,
            row=layout.region.header_rows[1] or None,
        )
    if not hint and role not in layout.roles and role != "detection":
        hint = _column_hint(layout, factor)
    text = f"There are no {factor.key} ratings, so the rows are ranked on the other factors alone. {hint}"
    return Note(text.rstrip(), "warning" if hint or role in layout.roles else "note", code="missing-factor")


def scheme_hint(headings: Iterable[Heading]) -> str:
    """A risk graph is never chosen for the user, so its headings earn a hint."""
    names = schemes_matching_headings(heading.text for heading in headings)
    if not names:
        return ""
    return f"The headings are those of {listed(names, last='or')}: to use that, add {option('scheme', names[-1])}."


def scheme_doubt(choice: SchemeChoice) -> list[Note]:
    return [Note(choice.warning, "warning", code="guessed-scheme")] if choice.warning else []


def reading_notes(
    book: Book, layouts: Sequence[Layout], choice: SchemeChoice, readers: Mapping[str, RatingDecoder]
) -> list[Note]:
    """What was guessed of the file, the scheme, the scales and the columns, each told once."""
    notes = [*book.notes, *scheme_doubt(choice)]
    assumed = list(numeral_warnings(readers))
    for reader in readers.values():
        assumed += reader.usage.notes
        if reader.own_words and reader.usage.words and not reader.usage.legend:
            assumed.append(describe_order(reader.usage))
    notes += [Note(text, "warning", code="assumption") for text in assumed]
    notes += [*_unused_factors(layouts, choice.scheme), *_doubts(layouts), *_hidden_sheets(layouts)]
    return list(dict.fromkeys(notes))


def _unused_factors(layouts: Sequence[Layout], scheme: Scheme) -> Iterator[Note]:
    used = {role_of(factor) for factor in scheme.factors.values()}
    for role in FACTORS:
        if role not in used and any(role in layout.rated for layout in layouts):
            text = f"The scheme {scheme.name} has no {role}, so those ratings were not used."
            yield Note(text, "warning", code="left-out")


def _doubts(layouts: Sequence[Layout]) -> Iterator[Note]:
    sheets: dict[str, dict[str, None]] = {}
    for layout in layouts:
        for _, text in layout.doubts:
            sheets.setdefault(text, {})[quoted(layout.sheet)] = None
    several = len({layout.sheet for layout in layouts}) > 1
    for text, names in sheets.items():
        yield Note(f"On {listed(names, 3)}: {text}" if several else text, "warning", code="ambiguous-column")


def _marked_rows(rows: pl.Series, grid: Grid, where: str) -> Iterator[Note]:
    for marked, how in ((grid.hidden_rows, "hidden"), (grid.struck_rows, "struck through")):
        if marked and len(found := rows.filter(rows.is_in(marked))):
            subject = count(
                len(found), f"row{where} that is {how} counts", f"rows{where} that are {how} count"
            )
            text = (
                f"{subject} all the same: {listed(found, 8)}. "
                f"Delete what should not count, or keep some rows with {option('where')}."
            )
            yield Note(text, "warning", code="hidden-row" if how == "hidden" else "struck-row")


def row_warnings(
    worksheet: pl.DataFrame, layouts: Sequence[Layout], findings: pl.DataFrame
) -> Iterator[Note]:
    """Rows that count though the sheet hides them or strikes them through, and a stated RPN that mostly fails."""
    grids = dict.fromkeys(layout.region.grid for layout in layouts)
    for grid in grids:
        where = f" of sheet {quoted(grid.name)}" if len(grids) > 1 else ""
        rows = worksheet.select("sheet", ROW, "stated rpn")
        rows = rows.filter(sheet=grid.name) if len(grids) > 1 else rows
        yield from _marked_rows(rows[ROW], grid, where)
        wrong = findings.filter(sheet=grid.name, code="rpn-mismatch")[ROW].n_unique()
        if wrong > 1 and 2 * wrong > rows["stated rpn"].count():
            text = (
                f"In most rows{where}, the stated RPN is not the product of the ratings. Check the columns with "
                f"{command('inspect')}, and name one that is wrong, as in {option('column', {'severity': 'H'})}."
            )
            yield Note(text, "warning", code="rpn-mismatch")


def doubtful_skips(skipped: pl.DataFrame, *, sheets: bool) -> Iterator[Note]:
    """The rows that were skipped on a guess."""
    guesses = {
        EXAMPLE: ("Left out as an example", "To rank it, delete the word that marks it."),
        WRAPPED: ("Joined to the text above", "If one is a failure of its own, start it with a capital."),
    }
    doubtful = skipped.filter(pl.col("code").is_in(guesses))
    for (sheet, code), rows in doubtful.group_by("sheet", "code", maintain_order=True):
        where = f"{'rows' if rows.height > 1 else 'row'} {listed(rows[ROW])}"
        where += f" of sheet {quoted(sheet)}" if sheets else ""
        yield Note(f"{guesses[code][0]}: {where}. {guesses[code][1]}", "warning", code="left-out")


def beyond_the_scale(worksheet: pl.DataFrame, scheme: Scheme) -> Iterator[Note]:
    """Measured values above a factor's highest level all get its rating, so the RPN cannot tell them apart."""
    for key, factor in scheme.factors.items():
        if (
            f"value.{key}" in worksheet.columns
            and scheme.customary
            and factor.role == "occurrence"
            and not factor.weights
        ):
            values, top = worksheet[f"value.{key}"], factor.levels[-1].value
            if values.filter(values > top).n_unique() > 1:
                text = (
                    f"Several values of {key} lie above the {top:g} of its highest rating, so the RPN is the same "
                    f"for them, though the risk is not. For other levels, use {option('scheme')}."
                )
                yield Note(text, "warning", code="off-scale")


def own_ranking(layouts: Sequence[Layout]) -> Iterator[Note]:
    """A ranking that was written out has lost its legends and its scheme, and would be read as if it had none."""
    known = phrases_of("forms", "ranking")
    if any(
        sum(bool(known.whole(column.heading.text)) for column in layout.columns) >= 2 for layout in layouts
    ):
        text = (
            "This seems to be a ranking that fmeca wrote, which has neither the legends nor the scheme of its source. "
            f"Read the source instead, or check the ratings and add {option('scheme')}."
        )
        yield Note(text, "warning", code="guessed-scheme")


def _hidden_sheets(layouts: Sequence[Layout]) -> Iterator[Note]:
    for sheet in dict.fromkeys(layout.sheet for layout in layouts if layout.region.grid.hidden):
        text = f'Sheet "{sheet}" is hidden, and was read. To leave it out, name the others with {option("sheet")}.'
        yield Note(text, "warning", code="hidden-sheet")
