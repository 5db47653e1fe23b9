"""What a document holds, in the order in which it is printed."""

import html
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fmeca.errors import output_file
from fmeca.report import palette
from fmeca.report.pdf.fonts import BOLD_WIDENING, choose_fonts
from fmeca.report.pdf.layout import MARGIN, Paper, choose_paper, laid_out
from fmeca.report.pdf.lines import breakable, cleaned, longest_line
from fmeca.report.pdf.tables import PaperTable, form_table, result_table
from fmeca.report.pdf.typeset import typeset
from fmeca.report.printing import Printing
from fmeca.results import Chart, Fact, Note, Result, TitleBlock, count, listed, shorten

_BODY = 9  # points
_TITLE = 16
_FACTS_ACROSS = 6
_FACT_MARGINS = 18  # points
_CHART_SCALE = 0.9
"""Charts are drawn with type of 10 points, and the text around them has 9."""
_CHART_HEIGHT = 0.82  # Of the page, which leaves room for the title and the caption.
_SVG_SIZE = re.compile(r'viewBox="0 0 (\d+) (\d+)"')
_SVG_FONTS = re.compile(r' font-family="[^"]*"')


@dataclass(frozen=True)
class Pdf:
    data: bytes
    notes: list[Note]
    """Warnings of what it does not show. The document carries them too."""


class _Setter:
    """Makes the parts of a document fit one paper."""

    def __init__(self, paper: Paper) -> None:
        self.paper = paper
        self._explained: set[str] = set()

    def text(self, text: str, share: float = 0.9, size: float = _BODY) -> str:
        """For a place that takes this share of the page's width."""
        return breakable(cleaned(text), share * self.paper.width / size / BOLD_WIDENING)

    def table(self, table: PaperTable) -> dict[str, Any]:
        help = [(label, text) for label, text in table.help if text not in self._explained]
        self._explained |= {text for _, text in help}
        return {
            "title": self.text(table.title, size=_TITLE),
            "caption": self.text(table.caption),
            "cut": _cut(table),
            "parts": laid_out(table, self.paper),
            "help": [[self.text(label, 0.4), self.text(text, 0.4)] for label, text in help],
        }

    def charts(self, charts: Sequence[Chart]) -> list[dict[str, Any]]:
        """In rows of one, or of two narrow ones."""
        rows: list[list[dict[str, Any]]] = []
        for chart in map(self._chart, charts):
            if rows and chart["half"] and [each["half"] for each in rows[-1]] == [True]:
                rows[-1].append(chart)
            else:
                rows.append([chart])
        return [{"charts": row} for row in rows]

    def _chart(self, chart: Chart) -> dict[str, Any]:
        # A document with no chart does not wait for matplotlib.
        from fmeca.report.charts import svg

        drawing = svg(chart)
        width, height = map(int, _SVG_SIZE.findall(drawing)[0])
        half = 'class="chart half"' in drawing.partition(">")[0]
        room = self.paper.width * (0.48 if half else 1)
        scale = min(_CHART_SCALE, room / width, _CHART_HEIGHT * self.paper.height / height)
        return {
            "title": self.text(chart.title, 0.3),
            "caption": self.text(chart.caption, 0.4),
            "svg": drawing,
            "width": round(scale * width, 2),
            "half": half,
        }

    def _facts(self, facts: Sequence[Fact]) -> dict[str, Any]:
        """Side by side, in the largest type in which each value's words fit."""
        rows = math.ceil(len(facts) / _FACTS_ACROSS) or 1
        across = max(math.ceil(len(facts) / rows), 3)
        width = self.paper.width / across - _FACT_MARGINS
        longest = BOLD_WIDENING * max((longest_line(cleaned(fact.value)) for fact in facts), default=0)
        size = next((size for size in (12, 10.5, 9) if size * longest <= width), 8)
        share = width / self.paper.width
        shown = [
            {
                "label": self.text(fact.label, share),
                "value": self.text(fact.value, share, size),
                "colour": palette.NAVY if fact.tone is None else palette.stroke(fact.tone),
            }
            for fact in facts
        ]
        return {"facts": shown, "across": across, "fact-size": size}

    def opening(self, result: Result) -> dict[str, Any]:
        notes = result.notes
        return {
            "headline": self.text(result.headline, size=_TITLE),
            **self._facts(result.facts()),
            "warnings": [self.text(note.text, 0.8) for note in notes if note.level == "warning"],
            "notes": [self.text(note.text) for note in notes if note.level != "warning"],
        }


def _cut(table: PaperTable) -> str:
    if table.rows == table.total:
        return ""
    name = f'The table "{table.title}"' if table.title else "The form"
    return (
        f"{name} has {table.total:,} rows, and this document holds only the first {table.rows:,}. "
        f"The last {count(table.total - table.rows, 'row is', 'rows are')} left out."
    )


def _font_warning(missing: Sequence[str]) -> str:
    codes = listed((f"U+{ord(character):04X}" for character in missing), 5)
    return f"{count(len(missing), 'character is', 'characters are')} printed as a box, for lack of a font: {codes}."


def _texts(data: object) -> Iterator[str]:
    """Every text that will be printed."""
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict):
        for key, value in data.items():
            yield from _texts(html.unescape(value) if key == "svg" else value)
    elif isinstance(data, list):
        for value in data:
            yield from _texts(value)


def _footer(title: str, block: TitleBlock) -> str:
    """So that a loose page can be told from one of another document or revision."""
    revision = block["revision"] and f"Revision {block['revision']}"
    parts = (block["subject"] or title, block["number"], revision, block["date"])
    return " · ".join(shorten(cleaned(part), 50) for part in parts if part)


def _content(result: Result, paper: str | None) -> tuple[_Setter, list[PaperTable], dict[str, Any]]:
    if form := result.printed_form():
        tables = [form_table(title, columns) for title, columns in form.tables if columns]
        setter = _Setter(choose_paper(tables, paper, upright=False))
        remarks = [[label, setter.text(value)] for label, value in form.remarks]
        sections = list(map(setter.table, tables))
        return setter, tables, {"title": form.title, "form": True, "remarks": remarks, "sections": sections}
    own = [t for t in result.tables() if t.frame.height and any(c.on_page for c in t.columns)]
    tables, leading = list(map(result_table, own)), sum(table.leads for table in own)
    setter = _Setter(choose_paper(tables, paper, upright=True))
    sections = list(map(setter.table, tables))
    sections[leading:leading] = setter.charts(result.charts())
    return setter, tables, {"title": result.title(), "sections": sections, **setter.opening(result)}


def render_pdf(result: Result, printing: Printing) -> Pdf:
    """The same result gives the same bytes, as long as the fonts that it needs are the same."""
    setter, tables, content = _content(result, printing.paper)
    of_study = result.study_block()
    block = (of_study or TitleBlock()).dated(printing.date)
    # Without a study there is no number or team to fill in, but a signed result still has a date.
    fields = block.labelled() if of_study else [(x, block[x.lower()]) for x in ("Company", "Subject", "Date")]
    data: dict[str, Any] = {
        "form": False,
        "headline": "",
        "facts": [],
        "warnings": [],
        "notes": [],
        "remarks": [],
    }
    data |= content | {
        "title": setter.text(content["title"], size=_TITLE),
        "block": [[label, setter.text(value, 0.28)] for label, value in fields],
        "author": setter.text(block["prepared_by"], 0.2),
        "footer": _footer(content["title"], block),
        "page": {"paper": setter.paper.name.lower(), "flipped": setter.paper.landscape, "margin": MARGIN},
        "colours": {
            name.lower(): getattr(palette, name) for name in ("INK", "MUTED", "RULE", "WASH", "NAVY", "BAR")
        },
    }
    cuts = list(filter(None, map(_cut, tables)))
    remedy = f"A workbook holds all: use {output_file('FILE.xlsx')}."
    notes = [Note(f"{cut} {remedy}", "warning", code="left-out") for cut in cuts]
    if of_study and not content.get("form"):
        # A form's export has told of these already.
        notes += [Note(text, "warning", code="title-block") for text in of_study.conflicts]
    data["warnings"] += [setter.text(cut, 0.8) for cut in cuts]
    fonts = choose_fonts(_texts(data))
    if fonts.missing:
        data["warnings"].append(warning := _font_warning(fonts.missing))
        remedy = f"Install a font that has {listed(fonts.missing[:5])}, such as Noto Sans, and write the PDF again."
        notes.append(Note(f"{warning} {remedy}", "warning", code="missing-font"))
    families = html.escape(", ".join(f"'{family}'" for family in fonts.families))
    for chart in (chart for section in data["sections"] for chart in section.get("charts", ())):
        chart["svg"] = _SVG_FONTS.sub(lambda _: f' font-family="{families}"', chart["svg"], count=1)
    return Pdf(typeset(data | {"fonts": fonts.families}), notes)
