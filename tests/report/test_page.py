import base64
import hashlib
import json
import math
import re
from collections import defaultdict
from html.parser import HTMLParser

import polars as pl

from fmeca.report.page import render_page, tables
from fmeca.report.text import printable
from fmeca.results import Column, Fact, Note, Table, class_tones


class Page(HTMLParser):
    """The tags in order, and the text that follows each."""

    def __init__(self, result):
        super().__init__()
        self.tags, self.texts, self.open = [], defaultdict(list), None
        self.source = render_page(result)
        self.feed(self.source)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, [name for name, _ in attrs]))
        self.texts[tag].append("")
        self.open = tag

    def handle_endtag(self, tag):
        self.open = None

    def handle_data(self, data):
        if self.open:
            self.texts[self.open][-1] += data

    @property
    def columns(self):
        return json.loads(self.texts["script"][0])


def test_the_parts_stand_in_order(ranking):
    page = Page(ranking)
    assert page.texts["h1"] == page.texts["title"] == ["Pump"]
    assert page.texts["h2"] == [*(chart.title for chart in ranking.charts()), "Ranking", "Findings", "Notes"]
    assert page.texts["dd"][:2] == ["60", "7"]
    assert len(page.texts["svg"]) == 3
    marks = [ranking.headline, "One row is unrated.", "<svg", "<table", "Risk is in euros a year."]
    assert sorted(marks, key=page.source.index) == marks


def test_the_page_asks_for_nothing_and_may_run_only_its_own_script(ranking):
    page = Page(ranking)
    assert set(re.findall(r'(?:href="|src="|url\()([^#][^")]*)', page.source)) == {"data:,"}
    digest = base64.b64encode(hashlib.sha256(page.texts["script"][-1].encode()).digest()).decode()
    assert "default-src 'none';" in page.source
    assert f"script-src 'sha256-{digest}'" in page.source


def test_the_first_rows_are_plain_html_and_the_data_has_all(result_of):
    page = Page(result_of({"n": range(120, 0, -1)}))
    assert page.texts["td"] == [str(n) for n in range(120, 70, -1)]
    assert "The first 50 of 120 rows." in page.source
    (column,) = page.columns
    assert [column["texts"][code] for code in column["codes"]] == [str(n) for n in range(120, 0, -1)]


def test_codes_order_by_true_value_and_by_tone_with_blanks_last(result_of):
    frame = pl.DataFrame(
        {
            "risk": [1000.2, None, 9.0, 1000.1, math.inf],
            "grade": ["medium", "high", "", "low", None],
            "off": range(5),
        }
    )
    columns = [
        Column("risk", "Risk", "significant", bar=True),
        Column("grade", "Class", tones=class_tones(["low", "medium", "high"])),
        Column("off", "Off", on_page=False),
    ]
    risk, grade = Page(result_of(Table("T", frame, columns))).columns
    assert (risk["texts"], risk["codes"]) == (["9", "1,000", "1,000", "∞", ""], [2, 4, 0, 1, 3])
    assert risk["styles"] == ["--bar:1%", "--bar:100%", "--bar:100%", "--bar:100%", ""]
    assert (grade["texts"], grade["codes"]) == (["low", "medium", "high", ""], [1, 2, 3, 0, 3])
    assert not risk["collate"]
    assert not grade["collate"]


def test_past_the_cap_the_page_says_so(result_of, monkeypatch):
    monkeypatch.setattr(tables, "MOST_ROWS", 3)
    assert "holds only" not in Page(result_of({"n": range(3)})).source
    page = Page(result_of({"n": range(4)}))
    assert "holds only the first 3 of 4 rows" in " ".join(page.source.split())
    assert len(page.columns[0]["codes"]) == 3


def test_users_text_stays_text(result_of, awkward):
    def page_of(text):
        column = Column("a", text, help=text, tones={text: 1})
        table = Table(text, pl.DataFrame({"a": [text]}), [column], text)
        notes = [Note(text), Note(text, "warning")]
        return Page(result_of(table, table, title=text, headline=text, facts=[Fact(text, "1")], notes=notes))

    harmless = page_of("x").tags
    for text in filter(str.strip, awkward):
        page = page_of(text)
        assert page.tags == harmless
        assert page.texts["h1"][0] == page.texts["th"][0] == page.columns[0]["texts"][0] == printable(text)
