"""PDF documents, read back with pdfminer, which shares no code with the typesetter."""

import io
import re

import polars as pl
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from pdfminer.converter import PDFPageAggregator
from pdfminer.layout import LTChar, LTContainer, LTCurve, LTImage
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage

import fmeca
from fmeca.report import printing
from fmeca.report.pdf import fonts, render_pdf, tables
from fmeca.report.printing import Printing
from fmeca.results import Bars, Fact, Note

A4, A3 = (595, 842), (842, 1191)
HEAD = (
    "Customer: Železárny,Rev: B,Prepared by: Jakost,,",
    "Failure mode,Cause,Severity,Occurrence,Detection",
)
NO_FONT = "\U0010fffd"
"""The last character for private use."""


def parts(thing):
    yield thing
    for child in thing if isinstance(thing, LTContainer) else ():
        yield from parts(child)


class Page:
    def __init__(self, layout):
        self.size = round(layout.width), round(layout.height)
        self.parts = list(parts(layout))
        self.letters = [part for part in self.parts if isinstance(part, LTChar)]
        self.text = squeezed("".join(letter.get_text() for letter in self.letters))

    def has(self, *texts):
        return all(squeezed(text) in self.text for text in texts)


def squeezed(text):
    return re.sub(r"[\s\u200b]", "", text)


def pages_of(data):
    # With no analysis of the layout, the letters come in the order in which they were set.
    device = PDFPageAggregator(manager := PDFResourceManager())
    pages = []
    for page in PDFPage.get_pages(io.BytesIO(data)):
        PDFPageInterpreter(manager, device).process_page(page)
        pages.append(Page(device.get_result()))
    return pages


def printed(result, paper=None):
    return pages_of(render_pdf(result, Printing(paper)).data)


def test_a_report_has_its_parts_and_draws_charts_as_lines(result_of):
    chart = Bars(title="By item", categories=["Pump"], series={"Risk": [2]}, x_label="Část", y_label="Risk")
    notes = [Note("One row is unrated.", "warning"), Note("Risk is relative.")]
    (page,) = printed(result_of({"mode": ["Leaks"]}, facts=[Fact("Rows", "12")], charts=[chart], notes=notes))
    assert page.size == A4
    assert page.has("Two rows carry", "12 Rows", "Warning One row is unrated.", "By item", "Část", "Leaks")
    assert page.has("Risk is relative.", "Checked by", "Approved by", "Signature", "Page 1 of 1")
    assert any(isinstance(part, LTCurve) for part in page.parts)
    assert not any(isinstance(part, LTImage) for part in page.parts)


def test_each_page_has_the_header_and_its_number_and_no_row_is_lost(result_of):
    pages = printed(result_of({"Heading": [f"<{i}>" for i in range(130)]}))
    assert len(pages) == 3
    assert all(page.has("Heading", f"Page {n} of 3") for n, page in enumerate(pages, 1))
    assert re.findall(r"<(\d+)>", "".join(page.text for page in pages)) == [str(i) for i in range(130)]


def test_a_row_taller_than_a_page_goes_on_and_a_long_word_stays_in_its_cell(result_of):
    lines = "\n".join(f"<{i}>" for i in range(100))
    pages = printed(result_of({"a": [lines, "W" * 300], "b": ["§", "§"]}))
    assert re.findall(r"<(\d+)>", "".join(page.text for page in pages)) == [str(i) for i in range(100)]
    letters = [letter for page in pages for letter in page.letters]
    wide = [letter for letter in letters if letter.get_text().startswith("W")]
    assert len(wide) == 300
    assert max(letter.x1 for letter in wide) < min(x.x0 for x in letters if x.get_text() == "§")
    assert min(letter.y0 for letter in letters) > 20


@pytest.mark.parametrize(
    ("columns", "paper", "size"),
    [(3, "A3", A3), (9, None, A4[::-1]), (18, None, A3[::-1]), (18, "A4", A4[::-1]), (60, "A4", A4[::-1])],
)
def test_the_paper_suits_the_table_and_every_column_is_on_it(result_of, columns, paper, size):
    pages = printed(
        result_of({f"c{i}": [f"<{i}> the bearing overheats badly"] for i in range(columns)}), paper
    )
    assert {page.size for page in pages} == {size}
    assert re.findall(r"<(\d+)>", "".join(page.text for page in pages)) == [str(i) for i in range(columns)]
    assert max(letter.x1 for page in pages for letter in page.letters) < size[0] - 30


def test_text_is_never_markup(result_of, tmp_path):
    (tmp_path / "other.txt").write_text("UNREAD", encoding="utf-8")
    reading = f'#read("{tmp_path.as_posix()}/other.txt")'
    texts = [reading, "#panic()", "*a* _b_ $c$ `d` <e> @f ]", "= g // h", '\\ -- "i"']
    (page,) = printed(result_of({texts[1]: texts}, title=texts[2], headline=texts[1]))
    assert page.has(*texts)
    assert "UNREAD" not in page.text


def test_any_text_can_be_set(result_of, awkward):
    assert printed(result_of({"text": awkward[:45]}, title="".join(awkward[:45])))[0].has("</script>")


@pytest.mark.parametrize(("limit", "most"), [("MOST_ROWS", 3), ("MOST_CHARACTERS", 10)])
def test_a_table_over_the_limit_says_what_is_left_out(result_of, monkeypatch, limit, most):
    monkeypatch.setattr(tables, limit, most)
    pdf = render_pdf(result_of({"a": [f"<{i}>" for i in range(5)]}), Printing())
    told = (
        'The table "Rows" has 5 rows, and this document holds only the first 3. The last 2 rows are left out.'
    )
    (page,), (note,) = pages_of(pdf.data), pdf.notes
    assert page.has(told, "<2>")
    assert not page.has("<3>")
    assert (note.code, note.level, note.text[: len(told)]) == ("left-out", "warning", told)


def test_a_font_is_chosen_by_the_characters_that_it_has(tmp_path, monkeypatch):
    faces = []
    for family, character in (("Other", "泵"), ("Noto Sans CJK SC", "泵"), ("Thai", "ก"), ("Unneeded", "한")):
        font = FontBuilder(1000)
        font.setupGlyphOrder([".notdef", "one"])
        font.setupCharacterMap({ord(character): "one"})
        font.setupGlyf(dict.fromkeys((".notdef", "one"), TTGlyphPen(None).glyph()))
        font.setupHorizontalMetrics(dict.fromkeys((".notdef", "one"), (1000, 0)))
        font.setupHorizontalHeader()
        font.save(tmp_path / family)
        faces.append((family, str(tmp_path / family), 0))
    (tmp_path / "damaged").write_bytes(b"no font")
    monkeypatch.setattr(fonts, "_machine_faces", lambda: [("Damaged", str(tmp_path / "damaged"), 0), *faces])
    choice = fonts.choose_fonts(["Žluť Ωж\n", "泵ก\u200b", "水"])
    assert (choice.families, choice.missing) == (["DejaVu Sans", "Noto Sans CJK SC", "Thai"], ["水"])


def test_the_command_warns_of_a_character_with_no_font(run, text_file, tmp_path):
    done = run("inspect", text_file(*HEAD, f"Leaks {NO_FONT},Wear,7,3,4"), "--report", tmp_path / "out.pdf")
    told = "1 character is printed as a box, for lack of a font: U+10FFFD."
    assert f"Warning: {told} Install a font" in done.stdout
    assert pages_of((tmp_path / "out.pdf").read_bytes())[0].has(told, "Customer Železárny")


def test_a_form_opens_with_the_title_block_and_is_the_same_each_time(run, text_file, tmp_path):
    path = text_file(*HEAD, "Těsnění netěsní,Opotřebení,7,3,4")
    run(
        "export",
        path,
        "--form",
        "aiag-4",
        "--output",
        tmp_path / "a.pdf",
        "--date",
        "14.3.2027",
        "--paper",
        "a3",
    )
    fmeca.write(fmeca.export(path, form="aiag-4"), tmp_path / "b.pdf", date="2027-03-14", paper="A3")
    data = (tmp_path / "a.pdf").read_bytes()
    assert data == (tmp_path / "b.pdf").read_bytes()
    assert b"CreationDate" not in data
    (page,) = pages_of(data)
    assert page.size == A3[::-1]
    assert page.has("Customer Železárny", "Revision B Date 2027-03-14", "Prepared by Name Jakost")
    assert page.has("Těsnění netěsní 7 Opotřebení 3 4 84", "Action results")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.pdf", "b.pdf", "sheet.csv"]


def test_a_form_that_is_cut_does_not_claim_to_be_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MOST_ROWS", 2)
    frame = pl.DataFrame({"mode": ["a", "b", "c"], "severity": [1, 2, 9], "occurrence": [3, 4, 5]})
    result = fmeca.export(frame, output=tmp_path / "out.pdf")
    assert result.headline.endswith("The notes say what is left out.")
    assert "The last 1 row is left out." in result.left_out[0]


def test_the_results_of_any_table_know_the_title_block(tmp_path):
    files = {
        "settings": "key,value\ntitle,Pump",
        "worksheet": "mode,severity,occurrence\nLeaks,7,3",
        "operation": "unit,time (h)\nA,1000",
        "failures": "unit,time (h)\nA,400",
        "gates": "id,type,inputs\nTOP,or,E1; E2",
        "events": "id,probability\nE1,0.1\nE2,0.2",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
    study = fmeca.read(tmp_path)
    results = [fmeca.mtbf(study), fmeca.diff(study, study), fmeca.tree(study, probability_only=True)]
    results.append(fmeca.plan(kind="fixed", log=study, target="3000h"))
    assert [result.study_block()["subject"] for result in results] == ["Pump"] * 4


def test_a_result_with_no_study(run, tmp_path):
    run("rate", "convert", "100FIT", "--output", tmp_path / "out.pdf", "--date", "2027-03-14")
    (page,) = pages_of((tmp_path / "out.pdf").read_bytes())
    assert page.has("Date 2027-03-14", "Approved by")
    assert not page.has("Revision")


@pytest.mark.parametrize(
    ("words", "told"),
    [
        ("rank --paper A3 --report out.html", "--paper is for a document, and none is written"),
        ("rank --date 2027-03-14", "--date is for a document, and none is written"),
        ("rank --date 3/4/2027 --report out.pdf", "the date is ambiguous"),
        ("export --form msr-xml --output out.pdf", "the form msr-xml is an .xml file"),
    ],
)
def test_what_cannot_be_followed_is_refused(run, brake_pad, tmp_path, monkeypatch, words, told):
    monkeypatch.chdir(tmp_path)
    assert told in run(*words.split(), brake_pad, code=2).stderr
    assert list(tmp_path.iterdir()) == []


def test_without_the_extra_one_message_says_how_to_get_it(run, brake_pad, tmp_path, monkeypatch):
    monkeypatch.setattr(printing, "find_spec", lambda name: None)
    assert 'pip install "fmeca[pdf]"' in run("rank", brake_pad, "--report", tmp_path / "a.pdf", code=2).stderr
    assert list(tmp_path.iterdir()) == []
