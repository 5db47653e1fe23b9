"""The text of an XML file, whatever its encoding."""

import re
from pathlib import Path

from fmeca.errors import FmecaError
from fmeca.sheets.decoding import wide_encoding
from fmeca.sheets.limits import check_bytes

ENTITIES = (
    "the file declares XML entities, which are never expanded",
    "Remove the <!ENTITY> lines, and write their text in full.",
)
ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""The characters that XML cannot hold."""
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""")


def _decoded(data: bytes) -> str:
    """A byte-order mark beats the declaration, which editors leave as it was when they save."""
    codec = "utf-8" if data.startswith(b"\xef\xbb\xbf") else wide_encoding(data[:4096])
    if codec is None:
        declared = _DECLARED.match(data)
        codec = declared[1].decode().lower() if declared else "utf-8"
        # A declaration that could be read byte by byte is not in a wide encoding.
        codec = "utf-8" if codec.startswith(("utf-16", "utf-32")) else codec
        codec = (
            "cp1252" if codec == "iso-8859-1" and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else codec
        )
    try:
        return data.decode(codec).lstrip("\ufeff \t\r\n")
    except LookupError as error:
        raise FmecaError(f'the file declares the unknown encoding "{codec}"', "Save it as UTF-8.") from error
    except UnicodeError as error:
        problem = f"the file is marked as {codec}, but is in another encoding or is cut short"
        raise FmecaError(problem, "Save it as UTF-8, or export it again.") from error


def xml_text(path: Path, again: str) -> str:
    """`again` is the remedy for an empty file."""
    try:
        check_bytes(path.stat().st_size)
        text = _decoded(path.read_bytes())
    except OSError as error:
        raise FmecaError(
            f"the file cannot be opened ({error.strerror})", "Check its name and folder."
        ) from error
    if not text:
        raise FmecaError("the file is empty", again)
    if not text.startswith("<"):
        raise FmecaError("the file is named .xml, but is not XML", "Give it the ending of its real format.")
    return text
