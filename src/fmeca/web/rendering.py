"""A result as the answer to a request: data, a file to download, or part of a page."""

import io
import re
import unicodedata
from collections.abc import Sequence
from pathlib import PurePosixPath
from urllib.parse import quote

from fastapi import Response
from fastapi.responses import HTMLResponse

from fmeca.errors import FmecaError, suggest
from fmeca.report.files import ENDINGS, write_as
from fmeca.report.page import render_fragment
from fmeca.report.printing import Printing
from fmeca.results import Note, Result
from fmeca.workspace.names import download_name

_TYPES = {
    ".json": "application/json",
    ".geojson": "application/geo+json",
    ".csv": "text/csv",
    ".html": "text/html",
    ".pdf": "application/pdf",
    ".toml": "application/toml",
    ".xml": "application/xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}


def download(data: bytes, filename: str, *, inline: bool = False) -> Response:
    """A file for the browser to save, under a name in any script. If `inline`, the browser may also show it."""
    name = download_name(filename)
    unaccented = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFD", name))
    plain = re.sub(r"[^A-Za-z0-9 ._()-]", "_", unaccented)
    how = "inline" if inline else "attachment"
    disposition = f"{how}; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"
    kind = _TYPES.get(PurePosixPath(name).suffix.lower(), "application/octet-stream")
    return Response(data, media_type=kind, headers={"Content-Disposition": disposition})


def with_warnings(response: Response, notes: Sequence[Note]) -> Response:
    """The page shows them once the file is saved. A proxy refuses a long header."""
    if told := " ".join(note.text for note in notes):
        response.headers["X-Caution"] = quote(told.encode()[:800].decode(errors="ignore"))
    return response


def respond(result: Result, format: str, stem: str, printing: Printing | None = None) -> Response:
    """`format` is `fragment`, or a file's ending without the dot."""
    printing = printing or Printing()
    printing.check_used([f".{format}"])
    if format == "fragment":
        return HTMLResponse(render_fragment(result))
    known = [ending[1:] for ending in (*ENDINGS, *result.files())]
    if format not in known:
        raise FmecaError(f'this result has no format "{format}"', suggest(format, known), code="unknown-name")
    file = io.BytesIO()
    notes = write_as(result, f".{format}", file, printing)
    return with_warnings(download(file.getvalue(), f"{stem}.{format}", inline=format == "json"), notes)
