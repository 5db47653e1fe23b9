"""What a file really is, judged by its bytes, and whether its name agrees."""

import re
from io import BytesIO
from pathlib import PurePath
from typing import TYPE_CHECKING

from fmeca.errors import FmecaError, option
from fmeca.sheets import limits
from fmeca.sheets.decoding import wide_encoding

if TYPE_CHECKING:
    from zipfile import ZipFile

TEXT = "text"
MARKDOWN_ENDINGS = ("md", "markdown")
TEXT_ENDINGS = ("csv", "tsv", "tab", "txt", *MARKDOWN_ENDINGS)
WORKBOOK_ENDINGS = {
    **dict.fromkeys(("xlsx", "xlsm", "xltx", "xltm"), "xlsx"),
    **dict.fromkeys(("xls", "xlt"), "xls"),
    **dict.fromkeys(("ods", "ots"), "ods"),
    "xlsb": "xlsb",
    "fods": "fods",
}
DOCUMENT_ENDINGS = {
    **dict.fromkeys(("docx", "docm", "dotx", "dotm"), "docx"),
    **dict.fromkeys(("odt", "ott"), "odt"),
    **dict.fromkeys(("html", "htm", "xhtml"), "html"),
    **dict.fromkeys(("mht", "mhtml"), "mht"),
    "pdf": "pdf",
}
ENDINGS = (*WORKBOOK_ENDINGS, *DOCUMENT_ENDINGS, *TEXT_ENDINGS)
NAMES = {
    "docx": "a Word document",
    "odt": "an OpenDocument text",
    "pdf": "a PDF document",
    "html": "a web page (HTML)",
    "mht": "a web page (MHTML)",
    "xml": "an XML Spreadsheet 2003",
    "fods": "a flat OpenDocument spreadsheet",
    TEXT: "plain text",
}
"""The kinds that are not called "an … workbook"."""
EMPTY_REMEDY = "Check that it is the right file, and that it was saved or copied in full."

_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_COPY = "copy its table into a workbook"
_SAVE = "open it in Excel and save it as .xlsx"
_UNPACK = "unpack it and name the file inside"
_WORD = "open it in Word and save it as .docx"
_MARKED_UP = (
    (rb"(?is)\s*(?=<).*<(\w+:)?Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet", "xml"),
    (rb"(?s)\s*(?=<).*<office:document\s.*opendocument\.spreadsheet", "fods"),
    (rb"(?is)\s*(?=<).*<(!doctype html|html|head|body|table)[\s>]", "html"),
    (rb"(?i)\s*([\w-]+:.*\n([ \t].*\n)*)*MIME-Version:", "mht"),
)
_FOREIGN = (
    (rb"\{\\rtf", "a rich text document", "rtf", _WORD),
    (rb"\x89PNG", "a picture", "png", "type its table into a workbook"),
    (rb"\xff\xd8\xff", "a picture", "jpg", "type its table into a workbook"),
    (rb"\x1f\x8b", "a gzip archive", "gz", _UNPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", "7z", _UNPACK),
    (rb"SQLite format 3", "an SQLite database", "db", "export its table as CSV"),
    (rb"\x09[\x00\x02\x04][\x04\x06]\x00", "a worksheet of Excel 4 or older", "xls", _SAVE),
    (rb"\s*<\?xml", "an XML document", "xml", _SAVE),
    (rb'\s*(\[\s*)?\{\s*"[^"]*"\s*:', "a JSON document", "json", "export its table as CSV"),
)
_BINARY_SHARE = 0.02  # Text has next to no control characters, and random bytes have a tenth.
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def ending(name: str) -> str:
    return PurePath(name).suffix[1:].lower()


def damaged(reason: str, file: str | None = None) -> FmecaError:
    return FmecaError(
        f"the file is damaged or truncated ({reason.strip().splitlines()[0][:120]})",
        "Copy or download it again, or let the program that made it repair it, and save it.",
        code="damaged-file",
        file=file,
    )


def encrypted() -> FmecaError:
    return FmecaError(
        "the file is encrypted",
        "Open it in the program that made it, and save a copy without the password or sensitivity label.",
        code="encrypted-file",
    )


def identify(data: bytes, name: str) -> str:
    """One of xlsx, xlsb, xls, ods and the keys of `NAMES`. Anything else is refused by name."""
    if not data:
        raise FmecaError("the file is empty", EMPTY_REMEDY, code="empty-file")
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped(data, name)
    if data.startswith(_OLE):
        return _compound(data, name)
    if PurePath(name).name.startswith(("~$", ".~lock.")):
        raise FmecaError(
            "this is the lock file that a spreadsheet program keeps beside an open workbook",
            "Name the workbook itself, whose name does not start with ~$ or .~lock.",
            code="unsupported",
        )
    if re.match(rb"(?s)(?:\xef\xbb\xbf)?\s*%PDF-|.{0,1024}%PDF-\d\.\d\s*[\r\n]", data):
        return "pdf"
    return _text_kind(data, name)


def _text_kind(data: bytes, name: str) -> str:
    head = data[:8192]
    if wide := wide_encoding(head):
        head = head.decode(wide, "replace").encode("utf-8")
    head = head.removeprefix(b"\xef\xbb\xbf")
    # Markdown may open with HTML.
    if not (ending(name) in MARKDOWN_ENDINGS and head.lstrip().startswith(b"<")):
        for pattern, kind in _MARKED_UP:
            if re.match(pattern, head):
                return kind
        if ending(name) in ("html", "htm") and re.search(rb"(?i)<table[\s>]", data):
            return "html"
        for pattern, what, proper, advice in _FOREIGN:
            if re.match(pattern, head):
                raise _foreign(name, what, proper, advice)
    if ending(name) == "toml":
        remedy = f"Name the worksheet, and add {option('scheme', PurePath(name).name)}."
        raise FmecaError("this is a scheme file, not a worksheet", remedy, code="unsupported")
    if len(_CONTROLS.findall(head)) > _BINARY_SHARE * len(head):
        raise FmecaError(
            "the file holds binary data that is neither a workbook nor text",
            "Open it in the program that made it, and save it as .xlsx or CSV.",
            code="unsupported",
        )
    return TEXT


def check_name(kind: str, name: str) -> tuple[str, ...]:
    """Warn of a file whose ending misleads."""
    given = ending(name)
    promised = TEXT if given in TEXT_ENDINGS else (WORKBOOK_ENDINGS | DOCUMENT_ENDINGS).get(given)
    # Tools export text, web pages and XML as .xls, so that Excel opens them.
    if promised in (None, kind) or (given == "xls" and kind in (TEXT, "html", "mht", "xml")):
        return ()
    proper = "csv" if kind == TEXT else kind
    what = NAMES.get(kind, f"an {kind} workbook")
    return (f'{name} is really {what}, and was read as such. Rename it to "{PurePath(name).stem}.{proper}".',)


def _foreign(name: str, what: str, proper: str, advice: str) -> FmecaError:
    problem = f"the file is {what}, not a workbook or a table of text that can be read"
    if ending(name) == proper:
        return FmecaError(problem, f"{advice[0].upper()}{advice[1:]}.", code="unsupported")
    return FmecaError(
        problem, f'Rename it to "{PurePath(name).stem}.{proper}", then {advice}.', code="unsupported"
    )


def _zipped(data: bytes, name: str) -> str:
    from zipfile import BadZipFile, ZipFile

    try:
        archive = ZipFile(BytesIO(data))
    except BadZipFile as error:
        raise damaged("it starts as a workbook or a Word document does, but its end is missing") from error
    limits.check_bytes(sum(part.file_size for part in archive.infolist()))
    if any(part.flag_bits & 1 for part in archive.infolist()):
        raise encrypted()
    parts = {part.replace("\\", "/").lower() for part in archive.namelist()}
    for pattern, kind in (
        (r"xl/workbook[^/]*\.xml", "xlsx"),
        (r"xl/workbook\.bin", "xlsb"),
        (r"word/document[^/]*\.xml", "docx"),
    ):
        if any(re.fullmatch(pattern, part) for part in parts):
            return kind
    types = archive.read("[Content_Types].xml") if "[Content_Types].xml" in archive.namelist() else b""
    for tag in re.findall(rb"<Override\b[^>]*>", types):
        part = re.search(rb'PartName="/?([^"]*)', tag)
        main = re.search(rb"(spreadsheet|wordprocessing)ml\.\w+\.main\+xml", tag)
        if main and part and part[1].decode().lower() in parts:
            return "xlsx" if main[1] == b"spreadsheet" else "docx"
    return _other_zipped(archive, parts, name)


def _other_zipped(archive: "ZipFile", parts: set[str], name: str) -> str:
    media = archive.read("mimetype") if "mimetype" in parts else b""
    if b"opendocument.spreadsheet" in media or b"opendocument.text" in media:
        if "meta-inf/manifest.xml" in parts and b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise encrypted()
        return "ods" if b"spreadsheet" in media else "odt"
    for part, what, proper, advice in (
        ("ppt/presentation.xml", "a PowerPoint presentation", "pptx", _COPY),
        ("index/document.iwa", "an Apple Numbers document", "numbers", "export it as .xlsx"),
    ):
        if part in parts:
            raise _foreign(name, what, proper, advice)
    if any(part.startswith("xl/") for part in parts):
        raise damaged("its list of sheets is missing")
    if any(part.startswith("word/") for part in parts):
        raise damaged("the text of the Word document is missing")
    raise _foreign(name, "a zip archive", "zip", _UNPACK)


def _compound(data: bytes, name: str) -> str:
    from olefile import OleFileIO

    with OleFileIO(BytesIO(data)) as compound:
        if compound.exists("EncryptedPackage"):
            raise encrypted()
        if compound.exists("Workbook") or compound.exists("Book"):
            return "xls"
        if compound.exists("WordDocument"):
            raise _foreign(name, "a Word 97–2003 document", "doc", _WORD)
        if compound.exists("PowerPoint Document"):
            raise _foreign(name, "a PowerPoint presentation", "ppt", _COPY)
    raise damaged("it is an Office file with no workbook in it")
