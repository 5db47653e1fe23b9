"""A version of a study as the user's own workbook or, where that cannot be had, as a plain one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fmeca.analyses.files import read, read_stored
from fmeca.errors import FmecaError
from fmeca.exchange.annotated import annotated, is_patchable
from fmeca.exchange.forms import verbatim_bytes
from fmeca.exchange.xlsx import (
    OpenWorkbook,
    Outcome,
    adopt_sheets,
    cannot_patch,
    delete_sheet,
    is_referred_to,
    patch,
    refusing_faults,
    write_chain,
)
from fmeca.results import listed
from fmeca.risk.ranking import rank_study
from fmeca.sheets import UNSAVED, letter, parse_book
from fmeca.study import Study
from fmeca.study.columns import has_own_rows
from fmeca.workspace.plain_workbook import plain_cautions, plain_workbook, scheme_cautions, with_corrections
from fmeca.workspace.round_trip.changes import changes_of
from fmeca.workspace.round_trip.homes import reshaped_sheets
from fmeca.workspace.round_trip.own_columns import with_actions_on_form
from fmeca.workspace.round_trip.read_back import read_back
from fmeca.workspace.version import StudyVersion


@dataclass(frozen=True)
class Download:
    data: bytes
    ending: str
    is_own: bool
    cautions: Sequence[str]
    """What its reader must know before passing it on."""
    study: Study | None = None
    """As it was read back."""


def why_plain(version: StudyVersion) -> FmecaError | None:
    """What is known from the start to stand in the way of the user's own workbook."""
    try:
        if not is_patchable(version.content.format):
            problem = "only xlsx and xlsm files can"
            raise cannot_patch(
                problem, "To keep a form's look, save it as xlsx and upload that as a newer copy."
            )
        with refusing_faults():
            OpenWorkbook(version.origin.data)
    except FmecaError as error:
        return error
    return None


def plain_because(version: StudyVersion, error: FmecaError) -> str:
    reason = f"{version.content.name} cannot take the edits: {error.problem}. {error.remedy}"
    return f"The download is a plain workbook, with the values only. {reason}".strip()


def plain_notices(version: StudyVersion) -> list[str]:
    """For an upload. CSV files have no look to lose."""
    first = version.content.sheets[0]
    error = None if first.file or first.separator else why_plain(version)
    return [plain_because(version, error)] if error else []


def known_cautions(version: StudyVersion) -> list[str]:
    """Those that are known without making the workbook."""
    if why_plain(version):
        return [*plain_notices(version), *plain_cautions(version)]
    return scheme_cautions(version)


def _cells(places: Sequence[tuple[str, int, int]]) -> str:
    return listed([f'{letter(column)}{row} of "{sheet}"' for sheet, row, column in places], 4)


def _cautions(
    outcome: Outcome, overruled: Sequence[tuple[str, int, str, str | None, str | None]]
) -> Iterator[str]:
    if outcome.broken:
        yield f"Formulas that referred to a deleted row show #REF!: {_cells(outcome.broken)}."
    if outcome.unsaved:
        yield f"Open and save it in Excel, which has yet to work out {_cells(outcome.unsaved)}."
    differing = [
        f'{at}{row} of "{sheet}" gives {other or "nothing"}, not {text}'
        for sheet, row, at, text, other in overruled
        if text not in (None, "0", UNSAVED) and other != UNSAVED
    ]
    if differing:
        yield f"Formulas have been kept where the workbench shows something else: {listed(differing, 3)}."
    if outcome.has_pivot_tables:
        yield "Refresh its pivot tables in Excel."


def _change_sheets(book: OpenWorkbook, version: StudyVersion, headers: dict[str, tuple[int, int]]) -> None:
    """Delete the sheets that the study no longer has, and add its new ones at the end."""
    old, new = (
        [sheet.name for sheet in content.sheets] for content in (version.origin.content, version.content)
    )
    gone = [name for name in old if name not in new]
    for name in gone:
        if not has_own_rows(reshaped_sheets(version).get(name)) or is_referred_to(book, name):
            raise cannot_patch(f'the sheet "{name}" was deleted, and the rest of it still needs that')
    whole = version.content.book()
    if added := tuple(grid for grid in whole.grids if grid.name not in old):
        adopt_sheets(book, verbatim_bytes(replace(whole, grids=added), headers))
    for name in gone:
        delete_sheet(book, name)
    if gone:
        write_chain(book)


def _patched(
    version: StudyVersion, written: StudyVersion, headers: dict[str, tuple[int, int]], *, exact: bool
) -> Download:
    reshaped = reshaped_sheets(version)
    with refusing_faults():
        book = OpenWorkbook(version.origin.own_data)
        changes = changes_of(written, reshaped, version.origin.typed_until(version.number))
        outcome = patch(book, changes, exact=exact) if changes else Outcome()
        _change_sheets(book, written, headers)
        data = book.to_bytes()
    if data == version.origin.own_data:
        return Download(version.origin.data, book.ending, True, [])
    study, overruled = read_back(data, version, written.content, outcome, reshaped)
    typed = {(name, row, letter(at)) for name, own in changes.items() for row, at in own.texts}
    cautions = _cautions(outcome, [each for each in overruled if each[:3] in typed])
    return Download(data, book.ending, True, list(cautions), study)


def _own_workbook(version: StudyVersion) -> Download:
    if error := why_plain(version):
        raise error
    first = version.with_content(replace(version.origin.first, reading=version.content.reading))
    written, cautions = with_actions_on_form(version, first)
    content, headers = with_corrections(written)
    written = written if content.sheets == written.content.sheets else written.with_content(content)
    try:
        found = _patched(version, written, headers, exact=False)
    except FmecaError:
        # Cells that stay merged for the look of it may be read otherwise than cells that each have the text.
        found = _patched(version, written, headers, exact=True)
    return replace(found, cautions=[*scheme_cautions(version), *cautions, *found.cautions])


def _annotated(version: StudyVersion, found: Download) -> Download:
    again = read if found.is_own and reshaped_sheets(version) else read_stored
    study = found.study or again(version.with_files(parse_book(found.data, version.content.name)))
    return replace(found, data=annotated(found.data, study, rank_study(study)))


def download_of(version: StudyVersion, *, plain: bool = False, annotate: bool = False) -> Download:
    """A workbook that came with annotations gets them anew, once it has been edited."""
    reasons = []
    if not plain:
        try:
            found = _own_workbook(version)
            if annotate:
                return _annotated(version, found)
        except FmecaError as error:
            reasons = plain_notices(version) if why_plain(version) else [plain_because(version, error)]
        else:
            if found.study is None or version.origin.own_data is version.origin.data:
                return found
            try:
                return _annotated(version, found)
            except FmecaError as error:
                return replace(
                    found, cautions=[*found.cautions, f"Its ranks were taken out, because {error.problem}."]
                )
    found = Download(plain_workbook(version), ".xlsx", False, [*reasons, *plain_cautions(version)])
    return _annotated(version, found) if annotate else found
