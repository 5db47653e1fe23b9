"""Writing the annotated copy of a workbook."""

from pathlib import Path
from typing import TYPE_CHECKING

from fmeca.errors import FmecaError
from fmeca.report import files
from fmeca.results import Note

if TYPE_CHECKING:
    from fmeca.risk.ranking import Ranking
    from fmeca.study import Study

_ENDINGS = (".xlsx", ".xlsm", ".xltx", ".xltm")


def check_copy(path: Path, study: "Study") -> None:
    files.check_target(path, _ENDINGS if path.suffix.lower() in _ENDINGS else _ENDINGS[:2], study.inputs)


def write_copy(path: Path, study: "Study", ranking: "Ranking") -> list[Note]:
    """Gives any warning."""
    from fmeca.exchange.annotated import annotated_copy
    from fmeca.exchange.xlsx import OpenWorkbook

    data, notes = annotated_copy(study, ranking)
    ending = OpenWorkbook(data).ending
    if path.suffix.lower() != ending:
        problem = " ".join(
            [*(note.text for note in notes), f"Excel opens this copy only as an {ending} file"]
        )
        raise FmecaError(problem, f"End the name in {ending}.", code="wrong-ending", file=str(path))
    with files.whole_file(path, study.inputs) as file:
        file.write(data)
    return notes
