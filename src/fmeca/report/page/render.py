"""Filling the page's template."""

import base64
import hashlib
from functools import cache
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup

from fmeca.errors import output_file
from fmeca.report import palette
from fmeca.report.page.tables import PAGE_ROWS, PRINT_ROWS, page_table
from fmeca.report.text import printable
from fmeca.results import Chart, Result, TitleBlock

_START = 'for (const section of document.querySelectorAll("section.table")) enliven(section);\n'


def render_page(result: Result, date: str | None = None) -> str:
    """A whole document. `date` overrules that of the study's title block."""
    block = (result.study_block() or TitleBlock()).dated(date)
    script = asset("page.js") + _START
    digest = hashlib.sha256(script.encode("utf-8")).digest()
    template = _environment().get_template("page.html")
    return template.render(
        _context(result, alone=True),
        title_block=[(label, value) for label, value in block.labelled() if value],
        style=Markup(asset("page.css")),
        script=Markup(script),
        script_hash=Markup(base64.b64encode(digest).decode("ascii")),
    )


def render_fragment(result: Result) -> str:
    """The document's body, for a page that loads `page.css` and `page.js` itself."""
    return _environment().get_template("body.html").render(_context(result, alone=False))


def _context(result: Result, *, alone: bool) -> dict[str, Any]:
    notes = result.notes
    tables = [t for t in result.tables() if t.frame.height and any(c.on_page for c in t.columns)]
    return {
        "alone": alone,
        "workbook": str(output_file("FILE.xlsx")),
        "title": result.title(),
        "headline": result.headline,
        "facts": result.facts(),
        "warnings": [note.text for note in notes if note.level == "warning"],
        "notes": [note.text for note in notes if note.level != "warning"],
        "charts": [(chart, _drawing(chart, i)) for i, chart in enumerate(result.charts(), 1)],
        "tables": [page_table(table, placed=not alone) for table in tables],
        "leading": sum(table.leads for table in tables),
        "page_rows": PAGE_ROWS,
        "print_rows": PRINT_ROWS,
        "palette": palette,
    }


def _drawing(chart: Chart, number: int) -> Markup:
    # A page with no chart does not wait for matplotlib.
    from fmeca.report.charts import svg

    return Markup(svg(chart, prefix=f"c{number}-"))


def asset(name: str) -> str:
    return resources.files("fmeca.report.page").joinpath(name).read_text(encoding="utf-8")


def _printable(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=_printable,
    )
    environment.filters["grouped"] = "{:,}".format
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return environment
