"""The classes that a hazard log states, against those that its matrix gives."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from fmeca.errors import FmecaError
from fmeca.results import listed, shorten
from fmeca.risk.hazards import HazardMatrix, design_targets, highest_acceptable
from fmeca.study import Study
from fmeca.study.schema import SCHEMA

_Finding = tuple[str, str, str]
"""Its code, level and message."""


def _of_class(matrix: HazardMatrix, row: Mapping[str, Any], column: str, text: str) -> _Finding | None:
    prefix, text = column.removesuffix("risk class"), shorten(text, 40)
    severity, frequency = (row[prefix + name] or row[name] for name in ("severity", "frequency"))
    given = matrix.class_of(
        matrix.level(matrix.severity, severity), matrix.level(matrix.frequency, frequency)
    )
    stated, scheme = matrix.stated_class(text), matrix.scheme.name
    if stated is None:
        names = listed(matrix.classes.names, last="or")
        return (
            "unreadable-rating",
            "warning",
            f'The {column} "{text}" is no class of {scheme}. Write {names}.',
        )
    if given is None:
        message = f"The {column} was not checked, since the severity and the frequency are not both levels of {scheme}."
        return "not-checked", "note", message
    message = (
        f"The {column} is stated as {text}, but in {scheme} the severity {severity} and the frequency "
        f"{frequency} give {given}. Correct it or the levels, or name your own matrix in the setting matrix."
    )
    return None if stated == given else ("class-mismatch", "error", message)


def hazard_findings(study: Study) -> Iterator[pl.DataFrame]:
    rows, found = study.table("hazards").frame.to_dicts(), list[tuple[object, ...]]()
    try:
        matrix = HazardMatrix.of(study)
        for column in ("risk class", "residual risk class"):
            for row, text in zip(rows, matrix.stated_classes(column), strict=True):
                if text and (finding := _of_class(matrix, row, column, text)):
                    code, level, message = finding
                    cell = f"{row[f'letter.{column}']}{row['row']}"
                    found.append((code, level, row["sheet"], row["row"], cell, message))
        highest_acceptable(study, matrix.classes)
        design_targets(study, matrix.severity)
    except FmecaError as error:
        sheet = study.grids["settings"].name if error.row and "settings" in study.grids else None
        message = f"The hazards cannot be judged: {error.problem}. {error.remedy}"
        found.append(("bad-value", "error", sheet, error.row, error.cell, message))
    yield pl.DataFrame(found, SCHEMA, orient="row")
