"""The bytes of a text file as UTF-8, with the name of the encoding that they were in."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from fmeca.errors import FmecaError

Known = Callable[[str], int]
"""Counts the header words that the caller knows in a piece of text."""

SETTLE = 'To settle it, save the file from Excel as "CSV UTF-8".'
_HEAD = 8192
_CHUNK = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SUPERSETS = {"iso8859-1": "cp1252", "gb2312": "gb18030", "euc_kr": "cp949", "shift_jis": "cp932"}
"""What browsers read in place of a declared encoding."""
_STRAY = re.compile("[\udc80-\udcff]")


@dataclass(frozen=True)
class Text:
    utf8: bytes
    encoding: str
    warnings: tuple[str, ...] = ()


def wide_encoding(head: bytes) -> str | None:
    """The codec of UTF-16 or UTF-32 text, from its mark or else from where its zero bytes stand."""
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return codec
    if b"\0" not in head:
        return None
    # Even in Chinese, the separators, digits and line ends are ASCII.
    texts = {codec: head.decode(codec, "replace") for codec in ("utf-16-le", "utf-16-be")}
    plain = {codec: len(re.findall(r"[\t\n\r -~]", text)) for codec, text in texts.items()}
    codec = max(plain, key=plain.__getitem__)
    sound = not re.search("[\0-\x08\ufffd]", texts[codec][:-1])
    return codec if sound and plain[codec] > len(head) / 40 else None


def decode(data: bytes, known: Known | None) -> Text:
    if codec := wide_encoding(data[:_HEAD]):
        name = codec[:6].upper()
        try:
            return Text(data.decode(codec).removeprefix("\ufeff").encode("utf-8"), name)
        except UnicodeDecodeError as error:
            raise FmecaError(
                f"the file is {name} text, but it is damaged or truncated at byte {error.start:,}",
                "Copy it again, or save it again from the program that made it.",
                code="damaged-file",
            ) from error
    marked = data.startswith(codecs.BOM_UTF8)
    data = data.removeprefix(codecs.BOM_UTF8)
    if _is_utf8(data):
        return Text(data, "UTF-8")

    from fmeca.sheets import codepages

    pages = codepages.plausible(data, known)
    if marked or not pages or _is_mostly_utf8(data, pages[0], known):
        return _with_stray_bytes(data)
    text = data.decode(pages[0])
    warnings = (codepages.doubt(data, pages) + f" {SETTLE}",) if len(pages) > 1 else ()
    return Text(text.encode("utf-8"), codepages.NAMES[pages[0]], warnings)


def decode_declared(data: bytes, declared: str | None, known: Known | None) -> Text:
    """HTML or XML. Text that is sound Unicode beats the declaration, which editors leave as it was."""
    if declared and not wide_encoding(data[:_HEAD]) and not _is_utf8(data):
        with suppress(LookupError, UnicodeError):
            codec = codecs.lookup(declared).name
            if not codec.startswith("utf"):
                return Text(data.decode(_SUPERSETS.get(codec, codec)).encode("utf-8"), declared)
    return decode(data, known)


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    # Small pieces stay in the processor's cache, which is several times as fast as one large string.
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _is_mostly_utf8(data: bytes, rival: str, known: Known | None) -> bool:
    valid = data.decode("utf-8", "ignore")
    good = len(valid) - len(valid.encode("ascii", "ignore"))
    bad = len(data) - len(valid.encode("utf-8"))
    if not good:
        return False
    if known and (lead := known(valid[:_HEAD]) - known(data[:_HEAD].decode(rival, "ignore"))):
        return lead > 0
    # East Asian code pages form valid UTF-8 by chance, but never in most of their bytes.
    return good >= bad


def _with_stray_bytes(data: bytes) -> Text:
    """UTF-8 with stray bytes, as left by pasting from a file in a code page."""
    text = data.decode("utf-8", "surrogateescape")
    first = _STRAY.search(text)
    line = text.count("\n", 0, first.start() if first else 0) + 1
    text, count = _STRAY.subn(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)
    warning = (
        f"The file is UTF-8 apart from {count:,} {'byte' if count == 1 else 'bytes'}, first on line "
        f"{line:,}, for which Windows-1252 was assumed. Check the text there. {SETTLE}"
    )
    return Text(text.encode("utf-8"), "UTF-8", (warning,))
