"""The fields of an analysis's form and REST route, and the reading of what was sent in them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

from fastapi import Query
from pydantic import BaseModel, Field

from fmeca.analyses.declaring import DATE, PAPER, Analysis, Option, Parameter
from fmeca.errors import FmecaError, option, suggest
from fmeca.results import shorten
from fmeca.schemes import builtin_names
from fmeca.units import parse_number

FORMATS = {"xlsx": "Excel", "html": "Report", "pdf": "PDF", "csv": "CSV", "json": "JSON"}
OWN_FORMATS = {"toml": "Scheme file", "geojson": "GeoJSON", "xml": "Open-PSA MEF"}
SCHEME_FILE = Parameter(
    "file", Option("Or a file", "A scheme file (.toml), or a risk matrix in a spreadsheet."), "file"
)
Format = Annotated[str, Query(description="json, csv, xlsx, html, pdf, or a format of the result's own.")]
ChosenPaper = Annotated[str | None, Query(description=f"A4 or A3. {PAPER.help}")]
ChosenDate = Annotated[str | None, Query(description=DATE.help)]
OF_THE_FILE = ("format", "paper", "date")
"""The parameters of a request that are no options of its analysis."""

_FLAGS = {"true": True, "1": True, "on": True, "false": False, "0": False}
_TYPES = {"number": "number", "whole": "integer", "flag": "boolean"}
_LONGEST = 2000


def formats_of(analysis: Analysis) -> dict[str, str]:
    """With the label of each one's button."""
    own = analysis.own_format.removeprefix(".")
    return FORMATS | {own: OWN_FORMATS.get(own, own.upper())} if own else FORMATS


def study_fields(analysis: Analysis) -> list[Parameter]:
    """For a stored study. Its settings are not in the form, but a request may overrule them."""
    return [each for each in analysis.parameters if each.option.stored in ("field", "setting")]


def tool_fields(analysis: Analysis) -> list[Parameter]:
    """A scheme becomes a list of the built-in ones, and a file to upload unless the tool has another."""
    named = [replace(each, name=each.option.field or each.name) for each in analysis.parameters]
    fields = []
    for each in named:
        if each.kind != "scheme":
            # A study may come as several CSV files.
            fields.append(
                replace(each, kind="files") if each.upload and each.option.stored == "study" else each
            )
            continue
        help = each.option.help if each.option.stored == "field" else "One of the built-in rating tables."
        listed = replace(
            each.option, label="Built-in scheme", help=help, hint="none", choices=builtin_names()
        )
        fields.append(Parameter(each.name, listed, "scheme"))
        if all(other.name != SCHEME_FILE.name for other in named):
            fields.append(SCHEME_FILE)
    return fields


def schema_of(field: Parameter) -> dict[str, Any]:
    """As OpenAPI has it."""
    one = {"type": _TYPES.get(field.kind, "string"), **({"format": "binary"} if field.upload else {})}
    shape = {"type": "array", "items": one} if field.repeated or field.kind == "files" else one
    text, choices = field.option.help, ", ".join(field.option.choices)
    return {
        **shape,
        "title": field.option.label,
        "description": f"{text} Such as: {choices}." if choices else text,
    }


class ListedAnalysis(BaseModel):
    name: str
    title: str
    about: str
    formats: list[str]
    options: dict[str, Any] = Field(description="The JSON Schema of each option.")


def listed_as(analysis: Analysis, fields: Sequence[Parameter]) -> ListedAnalysis:
    return ListedAnalysis(
        name=analysis.name,
        title=analysis.title,
        about=analysis.about,
        formats=list(formats_of(analysis)),
        options={field.name: schema_of(field) for field in fields},
    )


def _value(field: Parameter, texts: Sequence[str]) -> Any:
    text = texts[0]
    if field.upload:
        raise FmecaError(f"{option(field.name)} takes a file", "Upload the file itself.", code="bad-option")
    if max(map(len, texts)) > _LONGEST:
        raise field.refusal(text, f"Keep it under {_LONGEST:,} characters.")
    if len(texts) > 1 and not field.repeated:
        raise FmecaError(f"{option(field.name)} is given twice", "Give it once.", code="bad-option")
    match field.kind:
        case "flag":
            if text.lower() not in _FLAGS:
                raise field.refusal(text, "Give true or false.")
            return _FLAGS[text.lower()]
        case "whole":
            number = parse_number(text)
            if number is None or not 0 <= number <= field.option.most or number % 1:
                raise field.refusal(text, f"Give a whole number of at most {field.option.most:,}.")
            return int(number)
        case "pairs" | "filters":
            # A form has one field for all pairs. A semicolon that no further pair follows belongs to the value.
            return field.read([part for each in texts for part in re.split(r";(?=[^;=]+=)", each)])
    return field.read(texts)


def read_fields(fields: Sequence[Parameter], given: Sequence[tuple[str, str]]) -> dict[str, Any]:
    """A blank field is an option left out. A misspelt one is refused, since the answer would be to another question."""
    known = {field.name: field for field in fields}
    texts: dict[str, list[str]] = {}
    for typed, text in given:
        if (name := typed.replace("-", "_")) not in known:
            remedy = suggest(name, known) if known else "This result takes none."
            raise FmecaError(f'there is no option "{shorten(typed)}"', remedy, code="unknown-name")
        if text.strip():
            texts.setdefault(name, []).append(text.strip())
    return {name: _value(known[name], found) for name, found in texts.items()}
