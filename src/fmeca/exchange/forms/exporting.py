"""From a study and the name of a form to the files."""

from pathlib import Path

from fmeca.exchange.forms.catalogue import form_for
from fmeca.exchange.forms.proof import differences, meaning
from fmeca.exchange.forms.ratings import rating_texts, recoded
from fmeca.exchange.forms.result import Written, contents_of, sizes_of
from fmeca.exchange.forms.settings import scheme_settings, settings_sheet
from fmeca.exchange.forms.standard import fill_form
from fmeca.exchange.forms.whole import whole_sheets
from fmeca.results import Note, count, listed
from fmeca.study import Study

FORMS = {
    "aiag-vda": ".xlsx",
    "aiag-4": ".xlsx",
    "mil-std-1629a": ".xlsx",
    "study": ".xlsx",
    "msr-xml": ".xml",
}
"""With the ending of each one's file."""


def _unread(study: Study) -> list[str]:
    """What the file holds beside the study."""
    named = {grid.name for grid in study.grids.values()}
    sheets = [f"“{x.sheet}”" for x in study.skipped if not x.rows and x.sheet not in named]
    found = [f"the sheets that hold no table of the study: {listed(sheets, 30)}"] if sheets else []
    if study.skipped_rows.height or any(part.rows for part in study.skipped):
        found.append("titles and other rows that are not failures, which `fmeca inspect` lists")
    if study.options.where:
        found.append("the rows that --where does not keep")
    return found


def _headline(study: Study, place: str, left_out: list[str]) -> str:
    rest = "The notes say what it leaves out." if left_out else "Nothing is left out."
    return f"{count(study.worksheet.height, 'row')} of {study.title} on {place}. {rest}"


def _msr_xml(study: Study) -> Written:
    from fmeca.exchange.msr import write_msr

    data, left_out = write_msr(study)
    left_out = [*left_out, *_unread(study)]
    return Written(
        form="msr-xml",
        scheme=study.scheme.name if study.rated else None,
        sheets=[],
        left_out=left_out,
        _title=f"Export of {study.title}",
        _headline=_headline(study, "the MSR XML format", left_out),
        _contents={".xml": data},
        _notes=study.notes,
        _inputs=study.inputs,
    )


def export_study(study: Study, name: str, ending: str, folder: Path | None) -> Written:
    """With no `ending`, as CSV files. `folder` is where a scheme's file will stand, if that is known."""
    if name == "msr-xml":
        return _msr_xml(study)
    if not set(study.named) - {"settings"}:
        study.require_worksheet()
    ratings = rating_texts(study) if study.rated else {}
    changed = recoded(study, ratings) if ratings else []
    notes, left_out = list(study.notes), _unread(study)
    if name == "study":
        place, sheets = "plain tables", whole_sheets(study, ratings, bool(changed))
        tables = ["worksheet", *(table for table in study.named if table != "settings")]
        wanted = {table: meaning(study.table(table).frame) for table in tables}
    else:
        form = form_for(study, name)
        filled = fill_form(study, form, ratings)
        place, sheets, wanted = f"the form {form.name}", [filled.sheet], {"worksheet": filled.held}
        notes, left_out = notes + filled.notes, filled.left_out + left_out
    named = study.rated or study.options.scheme is not None or "scheme" in study.settings.known
    keys, beside = scheme_settings(study.scheme, folder) if named else ({}, {})
    sheets.append(settings_sheet(study, keys, {"title": study.title}))
    contents = contents_of(sheets, ending)
    if changed:
        notes.append(
            Note(f"The cells of {listed(changed)} are rewritten as the scheme {study.scheme.name} has them.")
        )
    if study.rated and (unrated := study.worksheet["reason"].is_not_null().sum()):
        notes.append(Note(f"{count(int(unrated), 'row is', 'rows are')} unrated, and written as typed."))
    notes += [Note(f"The scheme is the file {file}, which must stay beside the study.") for file in beside]
    if faults := differences(contents | beside, wanted, [sheet.name for sheet in sheets]):
        text = f"Read again, this file is not the same: {'; '.join(faults)}."
        notes.append(Note(f"{text} Keep the original, and compare with `fmeca diff`.", "warning"))
    return Written(
        form=name,
        scheme=study.scheme.name if named else None,
        sheets=sizes_of(sheets),
        left_out=left_out,
        _title=f"Export of {study.title}",
        _headline=_headline(study, place, left_out),
        _contents=contents,
        _beside=beside,
        _notes=notes,
        _inputs=study.inputs,
    )
