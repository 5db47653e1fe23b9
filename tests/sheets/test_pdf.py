"""PDF files are written by ReportLab, and must read back to the rows that it was given."""

from collections.abc import Callable
from io import BytesIO

import pytest
from PIL import Image
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Paragraph, SimpleDocTemplate, Table

from fmeca.errors import FmecaError
from fmeca.sheets import Book, limits, parse_book, pdf

HEADER = ["Item", "Failure mode", "Cause", "S", "O"]
ROWS = [
    [
        f"Valve {n}",
        "Leaks" + " at the worn seal" * (n % 4),
        f"Grit of size {n}",
        str(n % 9 + 1),
        str(n % 7 + 1),
    ]
    for n in range(60)
]
WIDTHS = [70, 130, 100, 30, 30]
EVERY = ((0, 0), (-1, -1))
GRID = [("GRID", *EVERY, 0.5, "black")]
STYLES = {
    "ruled": GRID,
    "double rules": [
        (side, *EVERY, 0.5, "black", None, None, None, 2, 1.5)
        for side in ("LINEABOVE", "LINEBELOW", "LINEBEFORE", "LINEAFTER")
    ],
    "open sides": [("INNERGRID", *EVERY, 0.5, "black"), ("LINEBELOW", *EVERY, 0.5, "black")],
    "rules across": [("LINEBELOW", *EVERY, 0.5, "black")],
    "rules down": [("LINEBEFORE", *EVERY, 0.5, "black"), ("BOX", *EVERY, 0.5, "black")],
    "booktabs": [
        ("LINEABOVE", (0, 0), (-1, 1), 0.5, "black"),
        ("LINEBELOW", (0, -1), (-1, -1), 0.5, "black"),
    ],
    "stripes": [("ROWBACKGROUNDS", *EVERY, ["white", "lightblue"])],
    "centred": [("VALIGN", *EVERY, "MIDDLE")],
}


def printed(rows, style, **options) -> Book:
    def running_lines(canvas, document):
        canvas.drawString(70, 810, "Pump FMEA")
        canvas.drawString(280, 30, f"Page {document.page}")

    wrapped = [[Paragraph(text, ParagraphStyle("cell")) for text in row] for row in rows]
    table = Table(wrapped, WIDTHS, style=[("VALIGN", *EVERY, "TOP"), *style], **options)
    file = BytesIO()
    SimpleDocTemplate(file).build([table], onFirstPage=running_lines, onLaterPages=running_lines)
    return parse_book(file.getvalue(), "pump.pdf")


def drawn(*pages: Callable[[Canvas], object], **options) -> bytes:
    file = BytesIO()
    canvas = Canvas(file, **options)
    for page in pages:
        page(canvas)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def table_page(rows, widths=WIDTHS, style=GRID, heights=None) -> Callable[[Canvas], None]:
    def draw(canvas):
        table = Table(rows, widths, heights, style=style)
        table.drawOn(canvas, 50, 500 - table.wrapOn(canvas, 0, 0)[1])

    return draw


def texts(book: Book) -> list[list[str]]:
    return [[text or "" for text in row[1:]] for row in book.grids[0].cells.rows()]


def read(*pages: Callable[[Canvas], object]) -> Book:
    return parse_book(drawn(*pages), "pump.pdf")


SHORT = [HEADER, ["Valve", "Leak", "Grit", "7", "3"], ["Shaft", "Crack", "Fatigue", "9", "2"]]


@pytest.mark.parametrize("repeated", [0, 1], ids=["one header", "repeated header"])
@pytest.mark.parametrize("style", STYLES)
def test_a_table_over_several_pages(style, repeated):
    book = printed([HEADER, *ROWS], STYLES[style], repeatRows=repeated)
    assert texts(book) == [HEADER, *ROWS]
    assert book.grids[0].cells["row"].to_list() == list(range(1, 62))
    unruled = style in ("rules across", "rules down", "booktabs", "stripes", "centred")
    assert ["told from their spacing" in warning for warning in book.warnings] == [True] * unruled


@pytest.mark.parametrize("header", [[], [HEADER]], ids=["one header", "repeated header"])
def test_a_row_that_is_split_between_pages(header):
    last = ["Cord", "Frays", "Edge", "5", "5"]
    book = read(table_page(SHORT), table_page([*header, ["", "at the keyway", "under load", "", ""], last]))
    assert texts(book) == [*SHORT[:2], ["Shaft", "Crack at the keyway", "Fatigue under load", "9", "2"], last]
    assert "The first row on page 2 was taken for the rest" in book.warnings[0]


def test_an_unrated_row_at_the_top_of_a_page_stays_a_row():
    rest = [["Seal", "Swells", "Oil", "", ""], ["Cord", "Frays", "Edge", "5", "5"]]
    assert texts(read(table_page(SHORT), table_page(rest))) == SHORT + rest


def test_merged_cells():
    rows = [["Item", "Failure", "", "S", "O"], SHORT[1], ["", "Crack", "Fatigue", "9", "2"]]
    book = read(table_page(rows, style=[*GRID, ("SPAN", (1, 0), (2, 0)), ("SPAN", (0, 1), (0, 2))]))
    assert texts(book) == rows
    assert book.grids[0].merges.rows() == [(1, 2, 1, 3), (2, 1, 3, 1)]


@pytest.mark.parametrize("page_turn", [0, 90, 180, 270])
@pytest.mark.parametrize("sideways", [False, True])
def test_turned_pages(page_turn, sideways):
    def page(canvas):
        canvas.setPageRotation(page_turn)
        if sideways:
            canvas.transform(0, 1, -1, 0, 560, 0)
        table_page(SHORT)(canvas)

    assert texts(read(page)) == SHORT


@pytest.mark.parametrize(("angle", "y"), [(90, 435), (270, 495)])
def test_turned_headings(angle, y):
    def page(canvas):
        table_page([[*HEADER[:3], "", ""], *SHORT[1:]], heights=[70, 18, 18])(canvas)
        for x, text in ((365, "Severity"), (395, "How often")):
            canvas.saveState()
            canvas.translate(x, y)
            canvas.rotate(angle)
            canvas.drawString(0, 0, text)
            canvas.restoreState()

    assert texts(read(page)) == [[*HEADER[:3], "Severity", "How often"], *SHORT[1:]]


def test_cells_as_word_draws_them():
    """Each has a background, a padding box, and thin filled rectangles as borders. One word is underlined."""

    def page(canvas):
        for number, row in enumerate(SHORT):
            for column, text in enumerate(row):
                x, y = 50 + 90 * column, 700 - 20 * number
                canvas.setFillColor("yellow")
                canvas.rect(x, y, 90, 20, stroke=0, fill=1)
                canvas.rect(x + 5.4, y + 4, 79, 13, stroke=0, fill=1)
                canvas.setFillColor("black")
                for border in (
                    (x, y, 89.5, 0.5),
                    (x, y + 20, 89.5, 0.5),
                    (x, y, 0.5, 19.5),
                    (x + 90, y, 0.5, 19.5),
                ):
                    canvas.rect(*border, stroke=0, fill=1)
                canvas.drawString(x + 5.4, y + 6, text + " ")
                if number:
                    canvas.rect(
                        x + 5.4, y + (4, 9)[number - 1], canvas.stringWidth(text), 0.5, stroke=0, fill=1
                    )

    book = read(page)
    assert (texts(book), book.warnings, book.grids[0].struck_rows) == (SHORT, (), {3})
    assert book.grids[0].merges.is_empty()


def test_text_that_its_cell_cuts_off_stays_in_that_cell():
    def page(canvas):
        table_page([HEADER, ["Valve", "Leak", "", "7", "3"], SHORT[2]], heights=[20] * 3)(canvas)
        path = canvas.beginPath()
        path.rect(250, 460, 100, 20)
        canvas.clipPath(path, stroke=0)
        canvas.drawString(252, 466, "Grit that is larger than 10 microns")
        canvas.drawString(252, 452, "in the oil")

    assert texts(read(page))[1:] == [
        ["Valve", "Leak", "Grit that is larger than 10 microns in the oil", "7", "3"],
        SHORT[2],
    ]


def test_line_ends_within_cells():
    rows = [
        HEADER,
        ["Valve", "Over-\nheats a lot", "- grit\n- rust", "7\n8", "3"],
        SHORT[2],
        ["Lid", "Pops off", "Too much steam", "2", "2"],
    ]
    assert texts(read(table_page(rows)))[1] == ["Valve", "Over-heats a lot", "- grit\n- rust", "7\n8", "3"]


def test_columns_that_spill_onto_further_pages():
    rows = [HEADER, *([item, "Leak", cause, s, o] for item, _, cause, s, o in ROWS[:19])]
    pages = [
        table_page([row[columns] for row in part], widths)
        for columns, widths in ((slice(3), [150, 200, 130]), (slice(3, 5), [60, 60]))
        for part in (rows[:10], rows[10:])
    ]
    book = read(*pages)
    assert texts(book) == rows
    assert "pages 3 and 4 was taken for further columns" in book.warnings[0]


def test_columns_that_may_have_spilled_are_pointed_out():
    rows = [HEADER, *([item, "Leak", cause, s, o] for item, _, cause, s, o in ROWS[:7])]
    left = table_page([row[:3] for row in rows], [150, 200, 130], heights=[22, *[18] * 7])
    book = read(left, table_page([row[3:] for row in rows], [60, 60]))
    assert "page 2 was read by itself, but may hold further columns" in book.warnings[0]


def test_rows_that_fit_no_table_are_pointed_out():
    book = read(table_page(SHORT), table_page([["Seal swells", "4", "6"]], [200, 45, 45]))
    assert "Rows with numbers on page 2 fit the columns of no table" in book.warnings[0]


def scan(canvas):
    canvas.drawImage(ImageReader(Image.new("L", (8, 8))), 0, 0, 595, 842)


def test_a_scanned_page_among_others_is_pointed_out():
    assert "a picture and hardly any text on page 2" in read(table_page(SHORT), scan).warnings[0]


def spoiled(data: bytes) -> bytes:
    at = data.index(b"stream\n") + 7
    return data[:at] + b"!" * 40 + data[at + 40 :]


@pytest.mark.parametrize(
    ("make", "problem", "code"),
    [
        (lambda: drawn(scan), "is a scan", "unsupported"),
        (
            lambda: drawn(lambda canvas: canvas.drawString(50, 700, "Minutes")),
            "holds no table",
            "missing-table",
        ),
        (lambda: drawn(table_page(SHORT), encrypt="secret"), "is encrypted", "encrypted-file"),
        (lambda: drawn(table_page(SHORT))[:-300], "end of the PDF document is missing", "damaged-file"),
        (lambda: spoiled(drawn(table_page(SHORT))), "page 1 cannot be unpacked", "damaged-file"),
        (
            lambda: drawn(*[lambda _: None] * (limits.MAX_PAGES + 1)),
            "over the limit of 500 pages",
            "over-limit",
        ),
    ],
    ids=["scan", "prose", "encrypted", "truncated", "spoiled", "long"],
)
def test_refusals(make, problem, code):
    with pytest.raises(FmecaError, match=problem) as caught:
        parse_book(make(), "pump.pdf")
    assert caught.value.code == code


def test_too_many_letters_are_refused():
    with pytest.raises(FmecaError, match="over the limit of 1,500,000 letters"):
        read(lambda canvas: canvas.drawString(0, 0, "x" * (limits.MAX_PDF_MARKS + 1)))


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setattr(pdf, "find_spec", lambda _: None)
    with pytest.raises(FmecaError, match=r'pip install "fmeca\[pdf\]"'):
        read(table_page(SHORT))
