"""From a study and the name of a form to the files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from fmeca.errors import command, option
from fmeca.exchange.forms.catalogue import form_for
from fmeca.exchange.forms.documents import copies, named_documents
from fmeca.exchange.forms.printing import printed_form
from fmeca.exchange.forms.ratings import rating_texts, recoded
from fmeca.exchange.forms.read_back import differences, meaning
from fmeca.exchange.forms.result import ALL_THERE, SOME_LEFT_OUT, Written, contents_of, sizes_of
from fmeca.exchange.forms.settings import scheme_settings, settings_sheet
from fmeca.exchange.forms.sheet import FormSheet
from fmeca.exchange.forms.standard import fill_form
from fmeca.exchange.forms.whole import whole_sheets
from fmeca.exchange.msr import write_msr
from fmeca.results import TITLE_FIELDS, Note, PrintedForm, TitleBlock, TitleEntry, count, listed, quoted
from fmeca.study import Study

FORMS = {
    "aiag-vda": ".xlsx",
    "aiag-4": ".xlsx",
    "mil-std-1629a": ".xlsx",
    "study": ".xlsx",
    "msr-xml": ".xml",
}
"""With the ending of each one's file."""
PDF = ".pdf"
"""Any form that is a workbook may have this ending too."""
DATED = (PDF, ".xlsx", ".csv")
"""The files that hold a title block, in a header or in their settings."""
_LOGS = ("operation", "failures")
"""The option `where` chooses whole units in these, and only when they are analysed."""
_OF_THE_SHEET = ("stray-unit", "hidden-row", "struck-row", "left-out")
"""The codes of the notes on what a plain table no longer shows: titles, remarks, and the looks of its rows."""


def _unread(study: Study) -> list[str]:
    """What the file holds beside the study."""
    named = {grid.name for grid in study.grids.values()}
    sheets = [quoted(x.sheet) for x in study.skipped if not x.rows and x.sheet not in named]
    found = [f"the sheets that were not read as tables of the study: {listed(sheets, 30)}"] if sheets else []
    if study.skipped_rows.height or any(part.rows for part in study.skipped):
        found.append(f"titles and other rows that are not failure modes, which {command('inspect')} lists")
    if study.options.where or any(
        study.options.table(name).where for name in study.named if name not in _LOGS
    ):
        found.append(f"the rows that {option('where')} does not keep")
    return found


def _table_notes(study: Study, tables: Sequence[str]) -> Iterator[Note]:
    for name in tables:
        yield from (note for note in study.table(name).notes if note.code in _OF_THE_SHEET)
        if name in _LOGS and study.options.table(name).where:
            text = f"The table {name} is written whole. Give {option('where')} again to analyse a part of it."
            yield Note(text, "warning", code="not-applicable")


@dataclass
class _FormContent:
    """What one form makes of a study."""

    manner: str
    """Ends the headline's first sentence."""
    wanted: dict[str, pl.DataFrame]
    """What its tables must read back as."""
    sheets: list[FormSheet] = field(default_factory=list)
    contents: dict[str, bytes] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    """Each follows the words "Left out:"."""
    losses: list[str] = field(default_factory=list)
    """The same in whole sentences."""
    notes: list[Note] = field(default_factory=list)
    printed: PrintedForm | None = None


def _as_xml(study: Study, keys: dict[str, str]) -> _FormContent:
    block = study.title_block
    subject = (
        {"subject": block["subject"]} if block["subject"] and not _is_stated(study, block, "subject") else {}
    )
    data, losses = write_msr(study, subject | _block_settings(study, block) | keys)
    ratings = study.worksheet.select("mode", "cause", r"^rating\..*$")
    return _FormContent("as MSR XML", {"worksheet": ratings}, contents={".xml": data}, losses=losses)


def _block_of(study: Study, date: str | None) -> TitleBlock:
    """A form always names its subject, if only by the file's name."""
    block = study.title_block.dated(date)
    return replace(block, entries={"subject": TitleEntry(study.title), **block.entries})


def _is_stated(study: Study, block: TitleBlock, name: str) -> bool:
    return "settings" in study.grids and block.entries[name].sheet == study.grids["settings"].name


def _block_settings(study: Study, block: TitleBlock) -> dict[str, str]:
    """Plain tables and XML have no header, so the settings take the fields that they do not hold yet."""
    moved = [name for name in block.entries if name != "subject" and not _is_stated(study, block, name)]
    return {TITLE_FIELDS[name].lower(): block[name] for name in moved}


def _as_sheets(study: Study, name: str, ending: str, keys: dict[str, str], block: TitleBlock) -> _FormContent:
    tables = [table for table in study.named if table != "settings"]
    if not any(len(study.table(table)) for table in tables):
        study.require_worksheet()
    ratings = rating_texts(study) if study.rated else {}
    changed = recoded(study, ratings) if ratings else []
    more = {"title": block["subject"]}
    if name == "study":
        more |= _block_settings(study, block)
        wanted = {table: meaning(study.table(table).frame) for table in ("worksheet", *tables)}
        draft = _FormContent("as plain tables", wanted, whole_sheets(study, ratings, bool(changed)))
        draft.notes += _table_notes(study, study.named)
    else:
        form = form_for(study, name)
        filled = fill_form(study, form, ratings, block)
        draft = _FormContent(f"on the form {form.name}", {"worksheet": filled.held}, [filled.sheet])
        draft.left_out, draft.notes = filled.left_out, filled.notes
    settings = settings_sheet(study, keys, more, redated=block["date"] != study.title_block["date"])
    # A standard form names its scheme in its header, so on paper it needs no settings.
    paper = [*draft.sheets, settings] if name == "study" else [*draft.sheets]
    draft.printed = printed_form(study, paper)
    draft.sheets = paper if ending == PDF else [*draft.sheets, settings]
    draft.contents = {} if ending == PDF else contents_of(draft.sheets, ending)
    if changed:
        text = f"The cells of {listed(changed)} are rewritten as the scheme {study.scheme.name} has them."
        draft.notes.append(Note(text, code="method"))
    if study.rated and (unrated := study.worksheet["reason"].count()):
        draft.notes.append(
            Note(f"{count(unrated, 'row is', 'rows are')} unrated, and written as typed.", code="unrated")
        )
    return draft


def export_study(
    study: Study, name: str, ending: str, folder: Path | None, date: str | None = None
) -> Written:
    """With no `ending`, as CSV files. `folder` is where the files beside it will stand, if that is known.

    For `PDF` there is only the `printed_form`, which is still to be typeset. `date` overrules the study's.
    """
    block, on_paper = _block_of(study, date), ending == PDF
    named = study.rated or study.options.scheme is not None or "scheme" in study.settings.known
    keys, beside = scheme_settings(study.scheme, folder) if named else ({}, {})
    draft = _as_xml(study, keys) if name == "msr-xml" else _as_sheets(study, name, ending, keys, block)
    if on_paper:
        # Nothing reads it again, so nothing need stand beside it.
        beside, folder = {}, None
    notes, left_out = [*study.notes, *draft.notes], draft.left_out + _unread(study)
    notes += [
        Note(f"The scheme is the file {file}, which must stay beside the study.", code="companion-file")
        for file in beside
    ]
    documents = named_documents(study) if "requirements" in draft.wanted else {}
    copied = copies(documents, folder, {*map(str.casefold, draft.contents | beside)}) if folder else {}
    if copied:
        notes.append(
            Note(f"The evidence must stay beside the study: {listed(copied, 30)}.", code="companion-file")
        )
    if lacking := [file for file in documents if file not in copied]:
        left_out.append(f"the evidence that is still to be copied beside it: {listed(lacking, 30)}")
    # In a folder, evidence that is a CSV file is read too.
    files = {file: data for file, data in copied.items() if "/" not in file} | draft.contents | beside
    order = [sheet.name for sheet in draft.sheets]
    if not on_paper and (faults := differences(files, draft.wanted, order, rated=study.rated)):
        text = f"Read again, this file is not the same: {'; '.join(faults)}."
        text += f" Keep the original, and compare with {command('diff')}."
        notes.append(Note(text, "warning", code="reads-back-differently"))
    notes += [Note(text, "warning", code="title-block") for text in block.conflicts]
    sentences = [*draft.losses, *(f"Left out: {what}." for what in left_out)]
    notes += [Note(sentence, code="left-out") for sentence in sentences]
    size = study.worksheet.height
    what = f"{count(size, 'row')} of {study.title}" if size else f"The study {study.title}"
    rest = SOME_LEFT_OUT if sentences else ALL_THERE
    return Written(
        form=name,
        scheme=study.scheme.name if named else None,
        sheets=sizes_of(draft.sheets),
        left_out=[*draft.losses, *left_out],
        unused=study.account().unused,
        _title=f"Export of {study.title}",
        _headline=f"{what}, {draft.manner}. {rest}",
        _contents=draft.contents,
        _beside=copied | beside,
        _printed=draft.printed,
        _block=lambda: block,
        _notes=notes,
        _inputs=[*study.inputs, *documents.values()],
    )
