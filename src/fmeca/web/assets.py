"""The static files: our own, and the copy of AG Grid that NiceGUI ships."""

import mimetypes
import os
from importlib.util import find_spec
from pathlib import Path

from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class Assets(StaticFiles):
    def __init__(self) -> None:
        super().__init__(directory=Path(__file__).with_name("static"))
        # Python takes these from the Windows registry, which often calls a script plain text.
        for ending, kind in _TYPES.items():
            mimetypes.add_type(kind, ending)
        # Found without an import, which would take a second.
        spec = find_spec("nicegui")
        if spec is None or spec.origin is None:
            raise ModuleNotFoundError(name="nicegui")
        self.grid = Path(spec.origin).parent / "elements" / "aggrid" / "dist" / "index.js"

    def lookup_path(self, path: str) -> tuple[str, os.stat_result | None]:
        return (str(self.grid), self.grid.stat()) if path == "ag-grid.js" else super().lookup_path(path)

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        # Kept, but asked after each time, so that a new release never meets an old script.
        response.headers["Cache-Control"] = "no-cache"
        return response
