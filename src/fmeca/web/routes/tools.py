"""The results that need no study."""

import json
import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from fmeca.analyses.declaring import Analysis, Parameter
from fmeca.errors import FmecaError, named_by, option
from fmeca.report.printing import Printing, printing_of
from fmeca.schemes.toml import named_document, unknown_scheme
from fmeca.web.access import SignedIn
from fmeca.web.fields import (
    OF_THE_FILE,
    SCHEME_FILE,
    ChosenDate,
    ChosenPaper,
    Format,
    ListedAnalysis,
    formats_of,
    listed_as,
    read_fields,
    schema_of,
    tool_fields,
)
from fmeca.web.limits import guarded
from fmeca.web.naming import Pages
from fmeca.web.offered import TOOLS
from fmeca.web.rendering import respond
from fmeca.workspace.archives import MOST_FILES
from fmeca.workspace.names import stored_name

router = APIRouter(prefix="/tools", tags=["tools"])
_FORMS = ("multipart/form-data", "application/x-www-form-urlencoded")


@router.get("")
def list_tools(_: SignedIn) -> list[ListedAnalysis]:
    """The analyses that need no study, with their options and formats."""
    return [listed_as(tool, tool_fields(tool)) for tool in TOOLS.values()]


def _json_fields(tool: Analysis, body: bytes) -> list[tuple[str, str]]:
    """As a form would have sent them."""
    try:
        # Numbers stay as they were written.
        given = json.loads(body or b"{}", parse_float=str, parse_int=str)
    except (ValueError, RecursionError):
        given = None
    if not isinstance(given, dict):
        problem = "the body is neither a JSON object nor a form"
        raise FmecaError(problem, "Send the options as one of these.", code="bad-request")
    lists = {field.name for field in tool_fields(tool) if field.kind in ("words", "numbers")}
    fields: list[tuple[str, str]] = []
    for name, value in given.items():
        if isinstance(value, dict):
            fields += [(name, f"{key}={part}") for key, part in value.items()]
        elif isinstance(value, list):
            parts = ["".join(f"{part};" for part in value)] if name in lists else value
            fields += [(name, str(part)) for part in parts]
        elif value is not None:
            fields.append((name, str(value)))
    return fields


def _save_uploads(
    fields: Sequence[Parameter], uploads: Sequence[tuple[str, UploadFile]], folder: Path
) -> dict[str, Any]:
    """The only paths that a tool gets are those of these uploaded files."""
    kinds = {field.name: field.kind for field in fields if field.upload}
    paths: dict[str, list[Path]] = {}
    for name, upload in uploads:
        if name not in kinds:
            remedy = "Send it as text, or leave it out."
            raise FmecaError(f'"{name}" takes no file', remedy, code="bad-option")
        path = folder / stored_name(upload.filename or "").rpartition("/")[2]
        if path.exists() or (name in paths and kinds[name] == "file"):
            remedy = "Upload it once, and alone."
            raise FmecaError("this is one file too many", remedy, code="bad-option", file=path.name)
        with path.open("wb") as file:
            shutil.copyfileobj(upload.file, file)
        paths.setdefault(name, []).append(path)
    return {name: _as_input(files) for name, files in paths.items()}


def _as_input(files: list[Path]) -> Path | list[Path]:
    """Several CSV files are the tables of one study, which is their folder."""
    if len(files) == 1:
        return files[0]
    return files[0].parent if all(path.suffix.lower() == ".csv" for path in files) else files


def _scheme(name: str | None, file: Path | None, *, required: bool) -> str | Path | None:
    if name and file:
        problem = "both a built-in scheme and a file are given"
        raise FmecaError(problem, "Leave one of them out.", code="conflicting-options")
    if name and named_document(name) is None:
        raise unknown_scheme(name)
    if required and not (name or file):
        remedy = "Choose a built-in scheme, or upload a file."
        raise FmecaError("no scheme is given", remedy, code="missing-option")
    return name or file


def _values(tool: Analysis, sent: dict[str, Any]) -> dict[str, Any]:
    """By the names of the function's parameters, from those of the fields."""
    values = {}
    for parameter in tool.parameters:
        field = parameter.option.field or parameter.name
        value = sent.get(field)
        if parameter.kind == "scheme":
            file = sent.get(SCHEME_FILE.name) if SCHEME_FILE in tool_fields(tool) else None
            value = _scheme(value, file, required=parameter.required)
        if value is not None:
            values[parameter.name] = value
        elif parameter.required:
            remedy = "Choose a file." if parameter.upload else "Fill it in."
            problem = f"{option(field)} ({field}) is missing"
            raise FmecaError(problem, f"{remedy} {parameter.option.help}", code="missing-option")
    return values


def _answer(
    tool: Analysis, given: Sequence[tuple[str, str | UploadFile]], format: str, printing: Printing
) -> Response:
    fields = tool_fields(tool)
    texts = [(name, x) for name, x in given if isinstance(x, str)]
    # A form sends a file with no name for a field that was left empty.
    uploads = [(name, x) for name, x in given if isinstance(x, UploadFile) and x.filename]
    with named_by(Pages(fields)), TemporaryDirectory(prefix="fmeca-", ignore_cleanup_errors=True) as scratch:
        (folder := Path(scratch, "upload")).mkdir()
        sent = read_fields(fields, texts) | _save_uploads(fields, uploads, folder)
        values = _values(tool, sent)
        stem = sent.get("name") or "-".join(filter(None, [sent.get("scheme"), tool.name]))
        with guarded(folder, heavy=tool.heavy):
            return respond(tool.run(values), format, stem, printing)


def _body(fields: Sequence[Parameter]) -> dict[str, Any]:
    def schema(taken: Sequence[Parameter]) -> dict[str, Any]:
        properties = {field.name: schema_of(field) for field in taken}
        required = [field.name for field in taken if field.required]
        return {"schema": {"type": "object", "properties": properties, "required": required}}

    bodies = {_FORMS[0]: schema(fields)}
    if not any(field.upload and field.required for field in fields):
        bodies["application/json"] = schema([field for field in fields if not field.upload])
    return bodies


def _add(tool: Analysis) -> None:
    async def result(
        request: Request,
        _: SignedIn,
        format: Format = "json",
        paper: ChosenPaper = None,
        date: ChosenDate = None,
    ) -> Response:
        with named_by(Pages()):
            printing = printing_of(paper, date)
        query = [pair for pair in request.query_params.multi_items() if pair[0] not in OF_THE_FILE]
        if not request.headers.get("content-type", "").startswith(_FORMS):
            fields = _json_fields(tool, await request.body())
            return await run_in_threadpool(_answer, tool, [*query, *fields], format, printing)
        async with request.form(max_files=MOST_FILES) as form:
            return await run_in_threadpool(_answer, tool, [*query, *form.multi_items()], format, printing)

    router.post(
        f"/{tool.name}",
        name=f"tool_{tool.name}",
        summary=tool.title,
        description=f"{tool.about} Formats: {', '.join(formats_of(tool))}.",
        openapi_extra={"requestBody": {"content": _body(tool_fields(tool))}},
    )(result)


for _tool in TOOLS.values():
    _add(_tool)
