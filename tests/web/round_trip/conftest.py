"""Workbooks with all that a company's form may have, and ways to look into a file that share no code with fmeca."""

import datetime
import io
import math
import os
import posixpath
import re
import subprocess
import warnings
import zipfile
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import openpyxl
import pytest
import xlsxwriter
from PIL import Image

M = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
# ECMA-376, part 1, CT_Worksheet and CT_Workbook, as far as these workbooks go.
ORDER = [
    "fileVersion",
    "workbookPr",
    "workbookProtection",
    "bookViews",
    "sheets",
    "externalReferences",
    "definedNames",
    "calcPr",
    "pivotCaches",
    "sheetPr",
    "dimension",
    "sheetViews",
    "sheetFormatPr",
    "cols",
    "sheetData",
    "sheetProtection",
    "protectedRanges",
    "autoFilter",
    "sortState",
    "customSheetViews",
    "mergeCells",
    "phoneticPr",
    "conditionalFormatting",
    "dataValidations",
    "hyperlinks",
    "printOptions",
    "pageMargins",
    "pageSetup",
    "headerFooter",
    "rowBreaks",
    "colBreaks",
    "ignoredErrors",
    "drawing",
    "legacyDrawing",
    "legacyDrawingHF",
    "tableParts",
    "extLst",
]
HEADINGS = [
    "No.",
    "Process step",
    "Failure mode",
    "Effect",
    "Severity",
    "Cause",
    "Occurrence",
    "Detection",
    "RPN",
]
ACTION_HEADINGS = [
    "Recommended action",
    "Responsible",
    "Target date",
    "New severity",
    "New occurrence",
    "New detection",
]
# Made up. A blank is merged with the cell above.
ROWS = [
    ("Cut", "Too short", "Does not fit", 7, "Stop has slipped", 4, 3),
    (None, None, None, None, "Wrong program", 2, 6),
    (None, None, None, None, "Worn blade", 5, 2),
    ("Weld", "Porous seam", "Leaks", 9, "Damp gas", 3, 7),
    (None, None, None, None, "Oil on the part", 6, 4),
    ("Paint", "Runs", "Looks poor", 3, "Thin paint", 8, 2),
    ("Pack", "Wrong label", "Wrong delivery", 5, "Old labels in the tray", 3, 5),
]


def picture(colour):
    file = io.BytesIO()
    Image.new("RGB", (30, 12), colour).save(file, "PNG")
    return file


def _form_rows(book, page):
    cell = {"border": 1, "text_wrap": True, "valign": "top"}
    plain, day = book.add_format(cell), book.add_format(cell | {"num_format": "dd.mm.yyyy"})
    tops = [at for at, row in enumerate(ROWS, 5) if row[0]]
    for at, row in enumerate(ROWS, 5):
        top = max(top for top in tops if top <= at)
        bottom = min([*(other for other in tops if other > at), len(ROWS) + 5]) - 1
        page.set_row(at - 1, 30)
        page.write(f"A{at}", *([1, plain] if at == 5 else [f"=A{at - 1}+1", plain, at - 4]))
        for letter, value in zip("BCDEFGH", row, strict=True):
            if letter in "BCDE" and at == top < bottom:
                page.merge_range(f"{letter}{top}:{letter}{bottom}", "", plain)
            page.write(f"{letter}{at}", value, plain)
        page.write_formula(f"I{at}", f"=$E${top}*G{at}*H{at}", plain, ROWS[top - 5][3] * row[5] * row[6])
        for letter in "JKLMNO":
            page.write_blank(f"{letter}{at}", None, day if letter == "L" else plain)
    page.write_row("J8", ["Dry the gas", "Welding"], plain)
    page.write_datetime("L8", datetime.date(2027, 3, 1), day)


def company_form(*, macros=False):
    """Its table is A4:O11, and its RPNs are 84, 84, 70, 189, 216, 48 and 75."""
    file = io.BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    book.calc_on_load = False
    page, totals = book.add_worksheet("Process FMEA"), book.add_worksheet("Totals")
    page.merge_range(
        "C1:H1", "Process FMEA of a made-up tank", book.add_format({"bold": True, "font_size": 14})
    )
    page.insert_image("A1", "logo.png", {"image_data": picture("navy")})
    head = book.add_format(
        {"bold": True, "bg_color": "#003366", "font_color": "white", "text_wrap": True, "border": 1}
    )
    page.write_row("A4", [*HEADINGS, *ACTION_HEADINGS], head)
    page.set_row(3, 32)
    page.set_column("B:O", 14)
    _form_rows(book, page)
    page.write("H13", "Total")
    page.write_formula("I13", "=SUM(I5:I11)", None, 766)
    page.insert_textbox("B15", "Approved by", {"width": 200, "height": 40})
    page.insert_image("F10", "runs.png", {"image_data": picture("red"), "object_position": 1})
    page.write_comment("F6", "Seen twice in March")
    page.write_comment("G9", "From the scrap log")
    page.write_url("F11", "internal:'Process FMEA'!F8", book.add_format({"border": 1}), ROWS[-1][4])
    page.data_validation(
        "G5:H11", {"validate": "integer", "criteria": "between", "minimum": 1, "maximum": 10}
    )
    page.conditional_format(
        "I5:I11",
        {"type": "formula", "criteria": "=$I5>Limit", "format": book.add_format({"bg_color": "red"})},
    )
    page.conditional_format("G5:G11", {"type": "data_bar", "data_bar_2010": True})
    page.autofilter("A4:O11")
    page.freeze_panes(4, 0)
    page.print_area("A1:O17")
    page.repeat_rows(3)
    page.set_h_pagebreaks([9])
    page.set_landscape()
    page.fit_to_pages(1, 0)
    book.define_name("Scores", "='Process FMEA'!$I$5:$I$11")
    book.define_name("Limit", "=Totals!$B$1")
    totals.write_column("A1", ["Limit", "Above it", "Greatest", "Oil"])
    totals.write("B1", 100)
    totals.write_formula("B2", '=COUNTIF(Scores,">"&Limit)', None, 2)
    totals.write_array_formula("B3:B3", "{=MAX('Process FMEA'!G5:G11*'Process FMEA'!H5:H11)}", None, 24)
    totals.write_formula("B4", "='Process FMEA'!I9", None, 216)
    totals.add_sparkline("C2", {"range": "'Process FMEA'!I5:I11"})
    chart = book.add_chart({"type": "column"})
    chart.add_series({"values": "='Process FMEA'!$I$5:$I$11"})
    totals.insert_chart("A7", chart)
    if macros:
        book.add_vba_project(io.BytesIO(b"made-up macros"), is_stream=True)
    book.close()
    return file.getvalue()


def with_part(data, name, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as copy:
        for part in dict.fromkeys([*source.namelist(), name]):
            old = source.read(part) if part in source.namelist() else b""
            copy.writestr(part, change(old.decode()) if part == name else old)
    return file.getvalue()


def table_form():
    """An Excel table in A1:H7 whose severity is looked up, with a shared formula beside it, and a calculation chain."""
    file = io.BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    book.calc_on_load = False
    page, scale = book.add_worksheet("FMEA"), book.add_worksheet("Lists")
    effects = {"Injury": 10, "Stops": 7, "Noise": 3}
    for at, pair in enumerate(effects.items()):
        scale.write_row(at, 0, pair)
    headings = ["Failure mode", "Effect", "Cause", "Severity", "Occurrence", "Detection", "RPN", "Level"]
    product = "Risks[[#This Row],[Severity]]*Risks[[#This Row],[Occurrence]]*Risks[[#This Row],[Detection]]"
    columns = [{"header": text} | ({"formula": product} if text == "RPN" else {}) for text in headings]
    page.add_table("A1:H7", {"name": "Risks", "columns": columns})
    for at in range(2, 8):
        effect = list(effects)[at % 3]
        rpn = effects[effect] * at * (9 - at)
        page.write_row(f"A{at}", [f"Mode {at}", effect, f"Cause {at}"])
        page.write_formula(f"D{at}", f"=VLOOKUP(B{at},Lists!$A$1:$B$3,2,FALSE)", None, effects[effect])
        page.write_row(f"E{at}", [at, 9 - at])
        page.write_formula(f"G{at}", product, None, rpn)
        page.write_formula(f"H{at}", f'=IF(G{at}>100,"act","watch")', None, "act" if rpn > 100 else "watch")
    book.close()

    def shared(xml):
        xml = xml.replace("<f>IF(G2", '<f t="shared" si="0" ref="H2:H7">IF(G2')
        return re.sub(r"<f>IF\([^<]*</f>", '<f t="shared" si="0"/>', xml)

    chain = "".join(f'<c r="{letter}{row}" i="1"/>' for row in range(2, 8) for letter in "DGH")
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.calcChain+xml"
    link = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"
    data = with_part(file.getvalue(), "xl/worksheets/sheet1.xml", shared)
    data = with_part(data, "xl/calcChain.xml", lambda _: f'<calcChain xmlns="{M[1:-1]}">{chain}</calcChain>')
    entry = f'<Override PartName="/xl/calcChain.xml" ContentType="{kind}"/></Types>'
    data = with_part(data, "[Content_Types].xml", lambda xml: xml.replace("</Types>", entry))
    entry = f'<Relationship Id="chain" Type="{link}" Target="calcChain.xml"/></Relationships>'
    return with_part(data, "xl/_rels/workbook.xml.rels", lambda xml: xml.replace("</Relationships>", entry))


class File:
    """A workbook's bytes, as zipfile, ElementTree and openpyxl see them."""

    def __init__(self, data):
        self.data = data
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self.parts = {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}
        self._books = {}

    def book(self, *, values=False):
        if values not in self._books:
            with warnings.catch_warnings(action="ignore"):
                self._books[values] = openpyxl.load_workbook(io.BytesIO(self.data), data_only=values)
        return self._books[values]

    def text(self, part):
        return self.parts[part].decode()

    def formulas(self):
        cells = ((sheet.title, cell) for sheet in self.book() for cell in sheet._cells.values())
        return {
            (name, x.row, x.column): getattr(x.value, "text", x.value)
            for name, x in cells
            if x.data_type == "f"
        }

    def value(self, sheet, row, column):
        return self.book(values=True)[sheet].cell(row, column).value

    def notes(self):
        cells = ((sheet.title, cell) for sheet in self.book() for cell in sheet._cells.values())
        return {(name, x.row, x.column): x.comment.text for name, x in cells if x.comment}

    def changed_parts(self, other):
        return {name for name in {*self.parts, *other.parts} if self.parts.get(name) != other.parts.get(name)}

    def links(self, part):
        folder, name = posixpath.split(part)
        xml = self.parts.get(posixpath.join(folder, "_rels", f"{name}.rels"), b"<none/>")
        inside = (
            x for x in ElementTree.fromstring(xml) if not x.get("TargetMode") and x.get("Target")[0] != "#"
        )
        return {
            x.get("Id"): posixpath.normpath(posixpath.join("/", folder, unquote(x.get("Target"))))[1:]
            for x in inside
        }

    def sheet_parts(self):
        links, tabs = (
            self.links("xl/workbook.xml"),
            ElementTree.fromstring(self.parts["xl/workbook.xml"]).find(f"{M}sheets"),
        )
        found = {tab: links[next(id_ for key, id_ in tab.items() if key.endswith("}id"))] for tab in tabs}
        return {tab: part for tab, part in found.items() if "worksheets/" in part}

    def anchors(self):
        """The sheet and the first and last row of each picture, shape and chart."""
        found = []
        for tab, part in self.sheet_parts().items():
            for name in (
                name for name in self.links(part).values() if re.search(r"drawings/drawing\w*\.xml", name)
            ):
                for anchor in ElementTree.fromstring(self.parts[name]):
                    rows = [int(row.text) + 1 for row in anchor.iterfind(".//{*}row")] or [0]
                    found.append((tab.get("name"), rows[0], rows[-1]))
        return found

    def faults(self):
        """What Excel would refuse, or repair."""
        types = ElementTree.fromstring(self.parts["[Content_Types].xml"])
        named = {each.get("PartName", "/")[1:] for each in types} - {""}
        endings = {each.get("Extension", "").lower() for each in types} - {"xml"}
        found = {f"{name} is typed but missing" for name in named - self.parts.keys()}
        for name in self.parts.keys() - {"[Content_Types].xml"}:
            if name not in named and name.rpartition(".")[2].lower() not in endings:
                found.add(f"{name} has no type")
            found |= {
                f"{target} is missing" for target in self.links(name).values() if target not in self.parts
            }
        formulas = set()
        for tab, part in [*self.sheet_parts().items(), (None, "xl/workbook.xml"), (None, "xl/styles.xml")]:
            root = ElementTree.fromstring(self.parts[part])
            found |= {f"{part}: {fault}" for fault in self._faults_in(root)}
            formulas |= {
                (tab.get("sheetId"), x.get("r")) for x in root.iter(f"{M}c") if x.find(f"{M}f") is not None
            }
            found |= {f"{part}: {fault}" for fault in self._faults_of_notes(part)}
        if "xl/calcChain.xml" in self.parts:
            chain, sheet = set(), None
            for entry in ElementTree.fromstring(self.parts["xl/calcChain.xml"]):
                chain.add((sheet := entry.get("i", sheet), entry.get("r")))
            found |= {f"the chain differs in {cell}" for cell in chain ^ formulas}
        for sheet in self.book():
            for table in sheet.tables.values():
                if [cell.value for cell in sheet[table.ref][0]] != [
                    x.name.replace("_x000a_", "\n") for x in table.tableColumns
                ]:
                    found.add(f"the headings of {table.name} differ")
        return found

    def _faults_in(self, root):
        places = [ORDER.index(x.tag[len(M) :]) for x in root if x.tag[len(M) :] in ORDER]
        if places != sorted(places):
            yield "order"
        for each in root:
            if int(each.get("count", len(each))) != len(each) or (
                each.tag[len(M) :] in LISTS and not len(each)
            ):
                yield f"count of {each.tag}"
        cells = [
            openpyxl.utils.cell.coordinate_to_tuple(x.get("r")) for x in root.iter(f"{M}c") if x.get("r")
        ]
        if cells != sorted(set(cells)):
            yield "order of cells"
        if any(
            not x.get("r").endswith(row.get("r")) for row in root.iter(f"{M}row") for x in row if x.get("r")
        ):
            yield "cell in another row"
        if cells and (size := root.find(f"{M}dimension")) is not None:
            *_, right, bottom = openpyxl.utils.range_boundaries(size.get("ref"))
            if bottom < cells[-1][0] or right < max(column for _, column in cells):
                yield "dimension"
        groups = {x.get("si") for x in root.iter(f"{M}f") if x.get("t") == "shared" and x.text}
        if any(x.get("t") == "shared" and x.get("si") not in groups for x in root.iter(f"{M}f")):
            yield "shared formula without its text"
        covered = [
            cell
            for x in root.iter(f"{M}mergeCell")
            for cell in openpyxl.worksheet.cell_range.CellRange(x.get("ref")).cells
        ]
        if len(covered) > len(set(covered)):
            yield "merged cells overlap"

    def _faults_of_notes(self, part):
        linked = [
            self.parts.get(name, b"").decode(errors="ignore")
            for name in self.links(part).values()
            if re.search(r"comments\d*\.xml|\.vml", name)
        ]
        notes = sorted(
            openpyxl.utils.cell.coordinate_to_tuple(x)
            for xml in linked
            for x in re.findall(r'<comment [^>]*?ref="(\w+)"', xml)
        )
        boxes = sorted(
            (int(row) + 1, int(at) + 1)
            for xml in linked
            for row, at in re.findall(r"Row>(\d+)<.*?Column>(\d+)<", xml, re.S)
        )
        if notes != boxes:
            yield "notes and their boxes differ"


LISTS = ("mergeCells", "dataValidations", "hyperlinks", "rowBreaks", "cols", "tableParts")


def stale_values(files, folder):
    """The formulas whose saved value differs from what LibreOffice works out, given the files without them."""
    for number, file in enumerate(files):
        data = file.data
        for part in file.sheet_parts().values():
            data = with_part(
                data, part, lambda xml: re.sub(r"(</f>|<f\b[^>]*/>)<v\b[^>]*?(?:/>|>[^<]*</v>)", r"\1", xml)
            )
        (folder / f"{number}.xlsx").write_bytes(data)
    names = [str(folder / f"{number}.xlsx") for number in range(len(files))]
    command = [
        "soffice",
        f"-env:UserInstallation={(folder / 'profile').as_uri()}",
        "--headless",
        "--convert-to",
        "xlsx",
    ]
    subprocess.run([*command, "--outdir", str(folder / "new"), *names], check=True, capture_output=True)
    found = []
    for number, file in enumerate(files):
        again = File((folder / "new" / f"{number}.xlsx").read_bytes())
        for place in file.formulas():
            saved, right = file.value(*place), again.value(*place)
            numbers = all(isinstance(each, int | float) for each in (saved, right))
            if not (math.isclose(saved, right) if numbers else (saved or None) == (right or None)):
                found.append((number, place, saved, right))
    return found


class Uploaded:
    """A study, edited as a script would."""

    def __init__(self, client, data, name="form.xlsx", **options):
        answer = client.post("/api/studies", files={"file": (name, data)}, data=options)
        assert answer.status_code == 201, answer.text
        self.client, self.url, self.original = client, f"/api/studies/{answer.json()['id']}", data

    def call(self, method, path="", **given):
        answer = self.client.request(method, self.url + path, **given)
        assert answer.status_code < 300, answer.text
        return answer.json()

    def listing(self, sheet=None):
        return self.call("GET", "/rows", params={"sheet": sheet} if sheet else {})

    def row(self, number, sheet=None):
        return next(row for row in self.listing(sheet)["rows"] if row["row"] == number)

    @property
    def version(self):
        return self.call("GET")["version"]

    def edit(self, number, sheet=None, **cells):
        cells = {f"${at}": text for at, text in cells.items()}
        return self.call(
            "PATCH", f"/rows/{self.row(number, sheet)['id']}", json={"version": self.version, "cells": cells}
        )

    def add(self, above=None, sheet=None, **cells):
        new = {
            "rows": [{f"${at}": text for at, text in cells.items()}],
            "above": above and self.row(above, sheet)["id"],
        }
        return self.call("POST", "/rows", json=new | {"sheet": sheet})

    def delete(self, number, sheet=None):
        return self.call("DELETE", f"/rows/{self.row(number, sheet)['id']}", params={"version": self.version})

    def download(self, expect="own", **options):
        answer = self.client.get(f"{self.url}/workbook", params=options)
        assert answer.status_code == 200, answer.text
        caution = unquote(answer.headers.get("X-Caution", ""))
        assert answer.headers["X-Workbook"] == expect, caution
        file = File(answer.content)
        file.caution, file.name = caution, unquote(answer.headers["Content-Disposition"].rpartition("'")[2])
        return file


class Workbooks:
    company_form, table_form, with_part, stale_values = map(
        staticmethod, (company_form, table_form, with_part, stale_values)
    )
    File = File


@pytest.fixture(scope="session")
def workbooks():
    return Workbooks


@pytest.fixture
def upload(client):
    return lambda *given, **options: Uploaded(client, *given, **options)


@pytest.fixture
def form(upload):
    return upload(company_form())


@pytest.fixture(
    params=["built", *sorted(Path(os.environ["WORKBOOKS"]).glob("*.xls[xm]"))]
    if "WORKBOOKS" in os.environ
    else ["built"],
    ids=lambda x: getattr(x, "name", x),
)
def sources(request):
    """By name. With the variable WORKBOOKS, each file of that folder is tried as well."""
    if request.param == "built":
        return {"form.xlsm": company_form(macros=True), "table.xlsx": table_form()}
    return {request.param.name: request.param.read_bytes()}
