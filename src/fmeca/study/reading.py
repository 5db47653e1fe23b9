"""From a book to a study: find the worksheets, choose the scheme, read the ratings."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl

from fmeca.results import Note
from fmeca.schemes import Scheme
from fmeca.sheets import ROW, Book, read_book
from fmeca.study import cautions, findings
from fmeca.study.choice import Choice, choose
from fmeca.study.headings import lexicon
from fmeca.study.layout import Layout
from fmeca.study.legends import find_legends
from fmeca.study.model import Study
from fmeca.study.options import Options, role_of
from fmeca.study.ratings import Reader
from fmeca.study.records import TEXT_FIELDS, Records, read_records
from fmeca.study.rows import SHIFTED, read_rows
from fmeca.study.selection import kept
from fmeca.study.usage import Usage, describe_order, find_usages
from fmeca.study.worksheets import find_worksheets

_SKIPPED = pl.Schema({"sheet": pl.String, ROW: pl.UInt32, "reason": pl.String})
_EMPTY = pl.Schema(
    {"sheet": pl.String, ROW: pl.UInt32, "table": pl.UInt32}
    | dict.fromkeys(TEXT_FIELDS, pl.String)
    | {"stated rpn": pl.Float64, "stated class": pl.String, "reason": pl.String}
)


def open_book(path: Path) -> Book:
    return read_book(path, known=lambda text: lexicon("worksheet").count_known(text))


def _usages(
    book: Book,
    layouts: Sequence[Layout],
    rows: Sequence[pl.DataFrame],
    skipped: pl.DataFrame,
    options: Options,
) -> dict[str, Usage]:
    texts: dict[str, Counter[str]] = {}
    headings: dict[str, str] = {}
    for layout, frame in zip(layouts, rows, strict=True):
        sound = frame.filter(~pl.col(SHIFTED)) if frame[SHIFTED].any() else frame
        for role in layout.rated:
            column = layout.roles[role]
            counts = sound.group_by(column.letter).len().drop_nulls().sort(column.letter)
            texts.setdefault(role, Counter()).update(dict(counts.iter_rows()))
            headings.setdefault(role, column.heading.text)
    legends = find_legends(book, layouts, skipped) if options.legends and texts else []
    return find_usages(texts, headings, legends)


def _confirmed(layouts: Sequence[Layout], rows: Sequence[pl.DataFrame]) -> frozenset[float]:
    """The ratings over 5 that the row's own RPN bears out."""
    found: set[float] = set()
    for layout, frame in zip(layouts, rows, strict=True):
        if "rpn" in layout.roles and layout.rated:
            numbers = [
                pl.col(layout.roles[role].letter).cast(pl.Float64, strict=False)
                for role in ("rpn", *layout.rated)
            ]
            product = pl.fold(pl.lit(1.0), lambda a, b: a * b, numbers[1:])
            found.update(
                frame.select(
                    pl.max_horizontal(numbers[1:]).filter(numbers[0] == product).unique()
                ).to_series()
            )
    return frozenset(found)


def _readers(choice: Choice, usages: Mapping[str, Usage]) -> dict[str, Reader]:
    readers = {}
    for factor in choice.scheme.factors.values():
        usage = usages.get(role_of(factor)) or Usage(role_of(factor), {})
        own_words = not usage.numeric and (choice.length is not None or not usage.fits(factor))
        readers[role_of(factor)] = Reader(factor, usage, choice.scheme.name, own_words)
    return readers


def _records(layout: Layout, rows: pl.DataFrame, scheme: Scheme, readers: Mapping[str, Reader]) -> Records:
    has = {
        role: r
        for role, r in readers.items()
        if role in layout.rated or (role in layout.roles and role != "detection")
    }
    extras = {
        key: readers[role_of(scheme.factors[extra.factor])]
        for key, extra in scheme.extras.items()
        if f"{key} rating" in layout.rated
    }
    return read_records(rows, layout, has, extras)


def _notes(
    book: Book, layouts: Sequence[Layout], choice: Choice, readers: Mapping[str, Reader], asked: bool
) -> list[Note]:
    warnings = [*book.warnings, choice.warning]
    for reader in readers.values():
        warnings += reader.usage.notes
        if (
            reader.own_words
            and reader.usage.words
            and not (reader.usage.directed or reader.usage.evidence.startswith("sheet"))
        ):
            warnings.append(describe_order(reader.usage))
    notes = [Note(text, "warning") for text in warnings if text]
    for layout in layouts:
        if layout.rated:
            notes += cautions.missing_factors(book, layout, choice.scheme, asked=asked)
    return list(dict.fromkeys([*notes, *cautions.hidden_sheets(layouts)]))


def _top_severity(reader: Reader | None) -> float | None:
    """The scheme's top severities, or the sheet's own top level where its scale of severity is shorter."""
    if reader is None:
        return None
    length = reader.usage.length
    return min(reader.factor.top, length) if length and reader.usage.within(length) else reader.factor.top


def build_study(book: Book, options: Options) -> Study:
    layouts, skipped = find_worksheets(book, options)
    parts = [read_rows(layout) for layout in layouts]
    rows = [frame for frame, _ in parts]
    aside = [
        other.select(pl.lit(x.sheet).alias("sheet"), pl.all())
        for x, (_, other) in zip(layouts, parts, strict=True)
    ]
    usages = _usages(book, layouts, rows, pl.concat([pl.DataFrame(schema=_SKIPPED), *aside]), options)
    choice = choose(layouts, usages, options, lambda: _confirmed(layouts, rows))
    if options.scheme is None and choice.scheme.extras:
        # The scheme's optional columns can only be looked for once it is known.
        again = build_study(book, Options(**{**vars(options), "scheme": choice.scheme}))
        return Study(**{**vars(again), "options": options, "scheme_reason": choice.reason})
    readers = _readers(choice, usages)
    notes = _notes(book, layouts, choice, readers, asked=options.scheme is not None)
    tables = [
        _records(layout, frame, choice.scheme, readers) for layout, frame in zip(layouts, rows, strict=True)
    ]
    frames = (table.frame.with_columns(table=pl.lit(i, pl.UInt32)) for i, table in enumerate(tables))
    worksheet = pl.concat([*frames] or [pl.DataFrame(schema=_EMPTY)], how="diagonal")
    original = pl.concat([table.original for table in tables] or [pl.DataFrame()], how="diagonal")
    found = [frame for table in tables for frame in table.findings]
    for layout, table in zip(layouts, tables, strict=True):
        aside.append(
            table.effects.to_frame().select(
                sheet=pl.lit(layout.sheet),
                row=ROW,
                reason=pl.lit("it lists an effect or a mode, whose causes are ranked"),
            )
        )
        found += [
            findings.one(
                "ambiguous-column",
                "warning",
                layout.sheet,
                (row := layout.region.header_rows[1]),
                f"{column.letter}{row}",
                text,
            )
            for column, text in layout.doubts
        ]
    gathered = findings.gather(found)
    if options.where and layouts:
        keep = kept(options.where, worksheet, original)
        gathered = gathered.join(
            worksheet.filter(~keep), on=["sheet", ROW], how="anti", maintain_order="left"
        )
        worksheet, original = worksheet.filter(keep), original.filter(keep)
    absent = [key for key in choice.scheme.factors if f"rating.{key}" not in worksheet.columns]
    return Study(
        book=book,
        options=options,
        scheme=choice.scheme.without(absent) if usages else choice.scheme,
        scheme_reason=choice.reason,
        worksheet=worksheet,
        original=original,
        layouts=layouts,
        skipped=skipped,
        skipped_rows=pl.concat([pl.DataFrame(schema=_SKIPPED), *aside]),
        findings=gathered,
        notes=[*notes, *cautions.repeated_tables(worksheet, layouts)],
        top_severity=_top_severity(readers.get("severity")),
    )
