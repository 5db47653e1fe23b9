"""The sheets of a form as they go on paper."""

from collections.abc import Sequence

from fmeca.exchange.forms.sheet import FormSheet
from fmeca.results import TITLE_FIELDS, PrintedColumn, PrintedForm, listed
from fmeca.study import Study


def _columns(sheet: FormSheet) -> list[PrintedColumn]:
    pairs = zip(sheet.headings, sheet.columns, strict=True) if sheet.columns else []
    return [PrintedColumn(heading.text, heading.group, cells) for heading, cells in pairs]


def printed_form(study: Study, sheets: Sequence[FormSheet]) -> PrintedForm:
    """Of a standard form, whose one sheet has a title, or else of plain tables."""
    first = sheets[0]
    remarks = [(label, value) for label, value in first.block if value and label not in TITLE_FIELDS.values()]
    if kept := [f"{name} = {listed(texts, 20, 'or')}" for name, texts in study.options.where.items()]:
        remarks.append(("Only rows with", "; ".join(kept)))
    if first.title:
        return PrintedForm(first.title, remarks, [("", _columns(first))])
    tables = [(sheet.name[0].upper() + sheet.name[1:], _columns(sheet)) for sheet in sheets]
    return PrintedForm(f"Tables of {study.title}", remarks, tables)
