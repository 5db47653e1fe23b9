"""From a PDF file's pages to its grid, with a warning wherever the result rests on judgement."""

from collections.abc import Iterable, Sequence

from fmeca.errors import FmecaError
from fmeca.results import listed
from fmeca.sheets.documents import is_number, no_table, stack
from fmeca.sheets.grid import Grid
from fmeca.sheets.pdf.content import read_pages
from fmeca.sheets.pdf.fragments import Fragment, fragment_of
from fmeca.sheets.pdf.geometry import Area, Box, FoundTable, PdfPage, Word, around, joined_rules, usual_size
from fmeca.sheets.pdf.joining import Doubts, Item, join_downwards, join_sideways
from fmeca.sheets.pdf.margins import drop_title_blocks, running_words
from fmeca.sheets.pdf.ruled import ruled_tables
from fmeca.sheets.pdf.spacing import is_numeric, lines_of
from fmeca.sheets.pdf.unruled import unruled_tables
from fmeca.sheets.pdf.wrapping import Typesetting, line_text

_DOUBLE_RULE = 3
"""Rules up to so many points apart are one, unless the print is so small that a row would fit between."""
_LARGE_PICTURE = 0.25
_FEW_WORDS = 40
"""A page with a large picture and no more words than a caption and a running head may be a scanned table."""
_ORIGINAL = "Use the workbook or document that it was made from"
_CHECK = "Compare the rows with the PDF, or use the file that it was made from."


def read_tables(data: bytes, name: str) -> tuple[list[Grid], list[str]]:
    pages = read_pages(data)
    _check_text(pages)
    typesetting = Typesetting.of(pages)
    ruled, loose = zip(*(_ruled_tables(page, typesetting) for page in pages), strict=True)
    running = running_words(pages, loose)
    contents: list[list[Item]] = []
    edges: Sequence[float] = ()
    unruled_pages, stray_pages = [], []
    for page, tables, words in zip(pages, ruled, loose, strict=True):
        words_left = [word for word in words if word not in running]
        unruled, pieces = unruled_tables(
            words_left, page.across, tables, edges, by_gaps=typesetting.hyphenates
        )
        edges = max(unruled, key=lambda table: len(table.edges)).edges if unruled else ()
        contents.append(_in_order(page, [*tables, *unruled], pieces, typesetting))
        if any(map(_holds_ratings, unruled)):
            unruled_pages.append(page.number)
        if any(len(line) > 3 and sum(map(is_numeric, line)) > 1 for line in lines_of(pieces)):
            stray_pages.append(page.number)
    doubts = Doubts()
    drop_title_blocks(contents)
    join_sideways(contents, doubts)
    items = join_downwards(contents, doubts)
    if not any(isinstance(item, Fragment) for item in items):
        if pictures := _picture_pages(pages):
            raise no_table(
                "text of the PDF document", f"Pictures, as on {_pages(pictures)}, are not read. {_ORIGINAL}."
            )
        raise no_table("PDF document", f"{_ORIGINAL}, or copy the worksheet into a workbook.")
    grid = stack(name, (item if isinstance(item, str) else item.table() for item in items))
    doubts.unmatched += stray_pages
    doubts.level = [table for table in doubts.level if table in items]
    return [grid], _warnings(pages, unruled_pages, doubts)


def _check_text(pages: Sequence[PdfPage]) -> None:
    letters = sum(len(word.text) for page in pages for word in page.words)
    if not letters:
        scanned = any(page.picture_share for page in pages)
        raise FmecaError(
            "the PDF document is a scan: it holds pictures and no text"
            if scanned
            else "the PDF document holds no text",
            f"{_ORIGINAL}, or have a program recognise its text (OCR) and check the result.",
            code="unsupported",
        )
    if 2 * sum(page.unknown_glyphs for page in pages) > letters:
        raise FmecaError(
            "the fonts of the PDF document do not say which letters they show",
            f"{_ORIGINAL}, or save it as PDF again.",
            code="unsupported",
        )


def _ruled_tables(page: PdfPage, typesetting: Typesetting) -> tuple[list[FoundTable], list[Word]]:
    size = usual_size(page.words)
    tolerance = min(_DOUBLE_RULE, 0.45 * size)
    page.across, page.down = (
        [rule for rule in joined_rules(rules, tolerance) if rule.end - rule.start > 0.7 * size]
        for rules in (page.across, page.down)
    )
    return ruled_tables(page.words, page.across, page.down, tolerance, by_gaps=typesetting.hyphenates)


def _holds_ratings(table: FoundTable) -> bool:
    return (
        len({area.box.left for area in table.areas if len(area.words) == 1 and is_number(area.words[0].text)})
        > 1
    )


def _in_order(
    page: PdfPage, tables: list[FoundTable], pieces: list[Area], typesetting: Typesetting
) -> list[Item]:
    """The page's tables and lines from the top. On a page with two columns of text, the left one comes first."""
    middle = page.width / 2
    crossing = sum(piece.box.left < middle < piece.box.right for piece in pieces)
    two_columns = 5 * crossing <= len(pieces) and not any(t.box.left < middle < t.box.right for t in tables)

    def place(box: Box) -> tuple[bool, float]:
        return two_columns and box.left > middle, box.top

    placed: list[tuple[tuple[bool, float], Item]] = [
        (place(t.box), fragment_of(t, page, typesetting)) for t in tables
    ]
    for side in (False, True):
        for line in lines_of([piece for piece in pieces if place(piece.box)[0] == side]):
            text = " ".join(line_text(piece.words) for piece in line)
            placed.append((place(around(piece.box for piece in line)), text))
    return [item for _, item in sorted(placed, key=lambda pair: pair[0])]


def _picture_pages(pages: Sequence[PdfPage]) -> list[int]:
    return [
        page.number for page in pages if page.picture_share > _LARGE_PICTURE and len(page.words) < _FEW_WORDS
    ]


def _pages(numbers: Iterable[int]) -> str:
    shown = sorted(set(numbers))
    return f"{'page' if len(shown) == 1 else 'pages'} {listed(map(str, shown), 6)}"


def _warnings(pages: Sequence[PdfPage], unruled: list[int], doubts: Doubts) -> list[str]:
    recognised = [page.number for page in pages if page.invisible_glyphs > len(page.words)]
    sentences = [
        (
            _picture_pages(pages),
            "There is a picture and hardly any text on {}. A table in a picture is not read.",
        ),
        (recognised, "The text on {} was recognised from a scan, and may hold wrong digits."),
        (
            [page.number for page in pages if page.unknown_glyphs],
            "Some letters on {} cannot be read, and stand as �.",
        ),
        (
            unruled,
            "The table on {} lacks rules around its cells, so they were told from their spacing.",
        ),
        (
            [right for _, right in doubts.spilled],
            "The table on {} was taken for further columns of an earlier page's rows.",
        ),
        (
            [table.page.number for table in doubts.level],
            "The table on {} was read by itself, but may hold further columns of an earlier page's rows.",
        ),
        (doubts.split_rows, "The first row on {} was taken for the rest of the last row on the page before."),
        (
            doubts.unmatched,
            "Rows with numbers on {} fit the columns of no table before them, and may be missing or misread.",
        ),
    ]
    return [f"{sentence.format(_pages(numbers))} {_CHECK}" for numbers, sentence in sentences if numbers]
