"""Rank a made-up file just inside the limits of each format, with the address space capped at 4 GB.

Run it on Linux: python benchmarks/limits.py [FORMAT...]. There is no xls or xlsb file here:
none of the libraries in use writes one of this size.
"""

import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl
import xlsxwriter
from timing import Verdicts
from worksheets import worksheet

from fmeca.sheets import limits

CAP = 4 * 10**9
INSIDE = 0.98
COLUMNS = 10
# The peak is the child's own: it reports it as it ends.
RANK = (
    "import atexit, resource, sys; from fmeca.cli import main;"
    "atexit.register(lambda: print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, file=sys.stderr)); main()"
)
SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"


def lines(rows: float, row: str, cell: str) -> Iterator[str]:
    """The header and the rows in some markup. `row` and `cell` each hold one {}."""
    frame = worksheet(int(rows * INSIDE))
    yield row.format("".join(cell.format(name) for name in frame.columns))
    template = row.format(cell * COLUMNS)
    for part in frame.iter_slices(20_000):
        yield part.select(pl.format(template, *frame.columns).str.join()).item()


def write_text(path: Path, *parts: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8") as file:
        for part in parts:
            file.writelines(part)


def write_zipped(path: Path, others: dict[str, bytes], name: str, *parts: Iterable[str]) -> None:
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for other, content in others.items():
            archive.writestr(other, content)
        with archive.open(name, "w") as file:
            for part in parts:
                file.writelines(text.encode() for text in part)


def csv(path: Path) -> None:
    """Near the limits of rows, cells and bytes at once."""
    frame = worksheet(int(limits.MAX_ROWS * INSIDE))
    further = limits.MAX_CELLS // limits.MAX_ROWS - COLUMNS
    frame.with_columns((pl.col("Cause") + " noted").alias(f"Remark {n}") for n in range(further)).write_csv(
        path
    )


def xlsx(path: Path) -> None:
    xlsxwriter.Workbook(path).close()
    sheet = "xl/worksheets/sheet1.xml"
    with ZipFile(path) as empty:
        others = {name: empty.read(name) for name in empty.namelist() if name != sheet}
    rows = lines(limits.MAX_SHEET_CELLS / COLUMNS, "<row>{}</row>", '<c t="inlineStr"><is><t>{}</t></is></c>')
    write_zipped(path, others, sheet, ["<worksheet><sheetData>"], rows, ["</sheetData></worksheet>"])


def ods(path: Path) -> None:
    cell = "<table:table-cell><text:p>{}</text:p></table:table-cell>"
    rows = lines(limits.MAX_SHEET_CELLS / COLUMNS, "<table:table-row>{}</table:table-row>", cell)
    others = {"mimetype": b"application/vnd.oasis.opendocument.spreadsheet"}
    write_zipped(path, others, "content.xml", ['<table:table table:name="FMEA">'], rows, ["</table:table>"])


def xml(path: Path) -> None:
    rows = lines(
        limits.MAX_SHEET_CELLS / COLUMNS, "<Row>{}</Row>", '<Cell><Data ss:Type="String">{}</Data></Cell>'
    )
    write_text(
        path,
        [f'<Workbook xmlns="{SPREADSHEET}"><Worksheet ss:Name="FMEA">'],
        rows,
        ["</Worksheet></Workbook>"],
    )


def markdown(path: Path) -> None:
    rows = lines(limits.MAX_SHEET_CELLS / COLUMNS, "|{}\n", "{}|")
    write_text(path, [next(rows), "|-" * COLUMNS + "|\n"], rows)


def html(path: Path) -> None:
    cell = '<td class="a" align="left" valign="top"><p class="b"><b>{}</b></td>'
    write_text(
        path, ["<table>"], lines(limits.MAX_DOCUMENT_CELLS / COLUMNS, "<tr>{}</tr>", cell), ["</table>"]
    )


def docx(path: Path) -> None:
    cell = "<w:tc><w:tcPr/><w:p><w:r><w:t>{}</w:t></w:r></w:p></w:tc>"
    rows = lines(limits.MAX_DOCUMENT_CELLS / COLUMNS, "<w:tr>{}</w:tr>", cell)
    start, end = f'<w:document xmlns:w="{WORD}"><w:body><w:tbl>', "</w:tbl></w:body></w:document>"
    write_zipped(path, {}, "word/document.xml", [start], rows, [end])


def pdf(path: Path) -> None:
    """Near the limits of pages and of letters at once."""
    from reportlab.pdfgen.canvas import Canvas

    rows_per_page, marks_per_row = 28, 105
    pages = min(limits.MAX_PAGES, int(INSIDE * limits.MAX_PDF_MARKS / marks_per_row / rows_per_page))
    frame = worksheet(pages * (rows_per_page - 1))
    edges = [20, 60, 160, 230, 380, 420, 560, 610, 700, 750, 790]
    canvas = Canvas(str(path), pagesize=(842, 595), initialFontSize=7)
    for part in frame.iter_slices(rows_per_page - 1):
        canvas.grid(edges, [560 - 18 * n for n in range(rows_per_page + 1)])
        for number, row in enumerate([frame.columns, *part.rows()]):
            for x, value in zip(edges, row, strict=False):
                canvas.drawString(x + 3, 548 - 18 * number, str(value))
        canvas.showPage()
    canvas.save()


WRITERS: dict[str, tuple[str, Callable[[Path], None]]] = {
    "csv": ("csv", csv),
    "xlsx": ("xlsx", xlsx),
    "ods": ("ods", ods),
    "xml": ("xls", xml),
    "markdown": ("md", markdown),
    "html": ("html", html),
    "docx": ("docx", docx),
    "pdf": ("pdf", pdf),
}


def cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))


def main() -> None:
    verdicts = Verdicts()
    for name in sys.argv[1:] or WRITERS:
        ending, write = WRITERS[name]
        with TemporaryDirectory() as folder:
            path = Path(folder, f"large.{ending}")
            write(path)
            before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
            command = [sys.executable, "-c", RANK, "rank", str(path)]
            run = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap_memory, check=False)
            after, seconds = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter() - start
            processor = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
            outcome = (
                f"{int(run.stderr.split()[-1]) // 1024} MB at most"
                if run.returncode == 0
                else run.stderr[:300]
            )
            size = path.stat().st_size / 1e6
            text = f"{name}, {size:.0f} MB on disk: {seconds:.0f} s, {processor:.0f} s of processor time, {outcome}"
            verdicts.judge(text, run.returncode == 0)
    verdicts.finish()


if __name__ == "__main__":
    main()
