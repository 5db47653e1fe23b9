"""Running Typst on our one template. Users' text reaches it only as JSON, and is never read as markup."""

import json
import shutil
import threading
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fmeca.report.pdf.fonts import bundled_files

_LOCK = threading.Lock()
"""A large document takes much memory, so a server sets one at a time."""
_LARGE = 100_000  # characters of JSON
_REMEMBERED = 10
"""Typst keeps the layout of a document in memory for so many further runs."""


def typeset(data: Mapping[str, Any]) -> bytes:
    import typst

    template = resources.files("fmeca.report.pdf").joinpath("document.typ").read_bytes()
    text = json.dumps(data, ensure_ascii=False)
    with _LOCK, TemporaryDirectory(prefix="fmeca-", ignore_cleanup_errors=True) as scratch:
        # Typst reads files only below its root, which is empty. The template imports no package.
        root, folder = Path(scratch, "root"), Path(scratch, "fonts")
        root.mkdir()
        folder.mkdir()
        # It takes fonts by the folder, and matplotlib's holds others that must not be chosen.
        for path in bundled_files():
            shutil.copyfile(path, folder / path.name)
        fonts = typst.Fonts(len(data["fonts"]) > 1, False, [folder])
        compiler = typst.Compiler(template, root, fonts, sys_inputs={"data": text}, package_path=root)
        # With tags for screen readers, a long table is eight times the size.
        pdf = compiler.compile(pdf_tags=False)
        for _ in range(_REMEMBERED + 1 if len(text) > _LARGE else 0):
            compiler.compile(b"", sys_inputs=None)
    assert isinstance(pdf, bytes)
    return pdf
