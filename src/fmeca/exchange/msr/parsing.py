"""From a file to a tree of elements, with nothing fetched and no entity expanded."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from fmeca.errors import FmecaError
from fmeca.sheets.decoding import wide_encoding
from fmeca.sheets.limits import check_bytes

AGAIN = "Export it again as MSR XML."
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


def parse(path: Path) -> Element:
    try:
        check_bytes(path.stat().st_size)
        text = _decoded(path.read_bytes())
    except OSError as error:
        raise FmecaError(
            f"the file cannot be opened ({error.strerror})", "Check its name and folder."
        ) from error
    if not text:
        raise FmecaError("the file is empty", AGAIN)
    if not text.startswith("<"):
        raise FmecaError("the file is named .xml, but is not XML", "Give it the ending of its real format.")
    try:
        root: Element = fromstring(text)
    except DefusedXmlException as error:
        problem = "the file declares XML entities, which are never expanded"
        raise FmecaError(problem, "Remove the <!ENTITY> lines, and write their text in full.") from error
    except ParseError as error:
        raise FmecaError(f"the XML is damaged or cut short ({error})", AGAIN) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "MSRFMEA":
        problem = f"the file is XML of the kind <{root.tag[:40]}>, and not MSR XML (<MSRFMEA>)"
        raise FmecaError(problem, "Export the FMEA as MSR XML, or save it as .xlsx or .csv.")
    return root
