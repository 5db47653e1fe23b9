"""Seeded random edits and annotations lose nothing, and LibreOffice finds every saved value right."""

import os
import random
import re
from collections import Counter

import fmeca

SEEDS = range(int(os.environ.get("SEEDS", "2")))
FACTORS = ("severity", "occurrence", "detection")
MAY_CHANGE = re.compile(
    r"xl/(worksheets/|drawings/|charts/chart|tables/|pivotCache/pivotCacheDef|comments|calcChain|sharedStrings|styles|workbook\.xml)"
)


class Editor:
    """Edits at random, and keeps its own account of which row of the file each row is."""

    def __init__(self, study, seed):
        self.study, self.random = study, random.Random(seed)
        sheets = [sheet["name"] for sheet in study.call("GET")["sheets"] if sheet["table"] == "worksheet"]
        self.rows = {sheet: list(range(1, 3000)) for sheet in sheets}
        self.typed = Counter()

    def step(self):
        sheet = self.random.choice(list(self.rows))
        listing = self.study.listing(sheet)
        roles = {column["role"]: column["letter"] for column in listing["columns"] if column["role"]}
        texts = [roles[role] for role in ("mode", "cause", "effect") if role in roles] or ["A"]
        ratings = [roles[role] for role in FACTORS if role in roles]
        rows = [row for row in listing["rows"] if any(row["cells"].get(at) for at in texts)]
        rows = [row for row in rows if row.get("rank")] or rows
        if len(rows) < 3:
            return
        row, other = self.random.sample(rows, 2)
        cells = {at: (other["inherited"] | other["cells"]).get(at) for at in (*texts, *ratings)}
        match self.random.choice(
            ["rate", "rate", "word", "add", "add", "append", "blank", "delete", "delete"]
        ):
            case "rate" if ratings:
                self.edit(row, sheet, at := self.random.choice(ratings), cells[at])
            case "rate" | "word":
                self.edit(
                    row,
                    sheet,
                    texts[-1],
                    cells[texts[-1]] if self.random.random() < 0.5 else "=Příliš <dlouhé> & 长",
                )
            case "delete":
                self.study.delete(row["row"], sheet)
                del self.rows[sheet][row["row"] - 1]
            case kind:
                saved = self.study.add(
                    None if kind == "append" else row["row"], sheet, **({} if kind == "blank" else cells)
                )
                self.rows[sheet].insert(self.study.call("GET", f"/rows/{saved['added'][0]}")["row"] - 1, None)

    def edit(self, row, sheet, at, text):
        self.study.edit(row["row"], sheet, **{at: text})
        self.typed[sheet, at] += 1

    def new_row(self, sheet, row):
        if sheet not in self.rows:
            return row
        return self.rows[sheet].index(row) + 1 if row in self.rows[sheet] else None


def assert_nothing_lost(old, new, new_row=lambda sheet, row: row, typed=None):
    from openpyxl.utils import get_column_letter

    assert new.faults() <= old.faults()
    kept, there = (
        Counter(
            (sheet, get_column_letter(column))
            for sheet, row, column in file.formulas()
            if file is new or new_row(sheet, row)
        )
        for file in (old, new)
    )
    assert kept - there - (typed or Counter()) == Counter()
    moved = {(sheet, new_row(sheet, row), column): text for (sheet, row, column), text in old.notes().items()}
    assert {place: text for place, text in moved.items() if place[1]}.items() <= new.notes().items()
    drawn = Counter(
        sheet for sheet, *rows in old.anchors() if all(new_row(sheet, row) for row in rows if row)
    )
    assert drawn - Counter(sheet for sheet, *_ in new.anchors()) == Counter()
    for sheet in old.book():
        rules = new.book()[sheet.title].data_validations.dataValidation
        for rule in sheet.data_validations.dataValidation:
            for area in rule.sqref.ranges:
                # An added row may use one of the blank rows below, which then do not move.
                last = max(cell.row for cell in sheet._cells.values() if cell.value is not None)
                ends = (row for row in (area.min_row, min(area.max_row, last)) if area.min_row <= row <= last)
                for row in filter(None, (new_row(sheet.title, row) for row in ends)):
                    assert any(
                        f"{get_column_letter(area.min_col)}{row}" in x.sqref
                        for x in rules
                        if x.type == rule.type
                    )
    for name in old.parts.keys() & new.changed_parts(old):
        goes_with_a_row = (
            name not in new.parts and name.startswith("xl/media/") and len(new.anchors()) < len(old.anchors())
        )
        assert MAY_CHANGE.match(name) or goes_with_a_row or name.endswith((".rels", "[Content_Types].xml")), (
            name
        )


def ranks(rows):
    keys = ("sheet", "row", "id", "item", "mode", "effect", "cause", "ratings", "rank", "share", "class")
    return [{key: row[key] for key in keys} for row in rows]


def assert_saved_values_right(workbooks, pairs, folder):
    """Where LibreOffice and the user's own file disagree about a column already, that is not held against us."""
    files = list(dict.fromkeys(file for pair in pairs for file in pair))
    stale = workbooks.stale_values(files, folder)
    known = {
        (place[0], place[2]) for number, place, *_ in stale if any(files[number] is old for old, _ in pairs)
    }
    assert [each for each in stale if (each[1][0], each[1][2]) not in known] == []
    return known


def test_random_edits_and_annotations_lose_nothing(workbooks, sources, upload, tmp_path):
    pairs = []
    for name, data in sources.items():
        old, path = workbooks.File(data), tmp_path / name
        assert upload(data, name).download().data == data
        for seed in SEEDS:
            editor = Editor(upload(data, name), seed)
            for _ in range(8):
                editor.step()
            new = editor.study.download()
            assert_nothing_lost(old, new, editor.new_row, editor.typed)
            path.write_bytes(new.data)
            own = editor.study.client.get(f"{editor.study.url}/results/rank")
            if own.status_code == 200:
                assert ranks(fmeca.rank(path).rows) == ranks(own.json()["rows"])
            pairs.append((old, new))
        if own.status_code == 200:
            path.write_bytes(data)
            copy = path.with_stem("copy")
            ranking = fmeca.rank(path, annotate=copy)
            assert [note.text for note in ranking.notes if note.code == "plain-workbook"] == []
            assert path.read_bytes() == data
            assert_nothing_lost(old, new := workbooks.File(copy.read_bytes()))
            assert new.formulas() == old.formulas()
            assert fmeca.rank(copy).rows == ranking.rows
            pairs.append((old, new))
    known = assert_saved_values_right(workbooks, pairs, tmp_path)
    assert not known or "form.xlsm" not in sources
