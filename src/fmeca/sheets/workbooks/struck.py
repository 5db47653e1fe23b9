"""Which cell styles and which texts of an xlsx workbook are struck through."""

import re
from dataclasses import dataclass
from html import unescape

from fmeca.sheets.parts import Package

_STRIKE = re.compile(rb"""<(?:\w+:)?strike\b(?![^>]*["'](?:0|false)["'])""")


@dataclass(frozen=True)
class Strikes:
    styles: frozenset[int]
    strings: dict[int, tuple[int, int]]
    """For each shared string in several fonts: the letters that are struck, and those in the cell's own font."""


def elements(xml: bytes, tag: bytes) -> list[bytes]:
    """Each element of this name, which must not nest."""
    return re.findall(rb"(?s)<(?:\w+:)?%b\b(?:[^>]*/>|.*?</(?:\w+:)?%b\s*>)" % (tag, tag), xml)


def text_of(xml: bytes) -> str:
    return unescape(re.sub(rb"<[^>]*>", b"", b"".join(elements(xml, b"t"))).decode("utf-8", "replace"))


def count_runs(string: bytes) -> tuple[int, int] | None:
    """The letters of rich text that are struck, and those with no font of their own. None for plain text."""
    runs = elements(string, b"r")
    if not runs:
        return None
    struck = sum(len(text_of(run)) for run in runs if _STRIKE.search(run))
    return struck, sum(len(text_of(run)) for run in runs if b"rPr" not in run)


def find_strikes(package: Package) -> Strikes:
    styles = package.read_if_there("xl/styles.xml")
    struck_styles = set()
    if b"strike" in styles:
        fonts = elements(b"".join(elements(styles, b"fonts")), b"font")
        struck_fonts = {number for number, font in enumerate(fonts) if _STRIKE.search(font)}
        for number, style in enumerate(elements(b"".join(elements(styles, b"cellXfs")), b"xf")):
            font = re.search(rb"""fontId\s*=\s*["'](\d+)""", style)
            if font and int(font[1]) in struck_fonts:
                struck_styles.add(number)
    shared = package.read_if_there("xl/sharedStrings.xml")
    strings = {}
    if has_strike(shared) or (struck_styles and b"rPr" in shared):
        counted = enumerate(map(count_runs, elements(shared, b"si")))
        strings = {number: counts for number, counts in counted if counts}
    return Strikes(frozenset(struck_styles), strings)


def has_strike(xml: bytes) -> bool:
    return b"strike" in xml and bool(_STRIKE.search(xml))
