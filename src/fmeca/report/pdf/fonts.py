"""The fonts of a document, and the width of text in them.

DejaVu Sans comes with matplotlib, so a document in Latin, Greek or Cyrillic letters is the same on every machine.
The machine's own fonts are looked at only for characters that it lacks.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from fontTools.ttLib import TTFont

FAMILY = "DejaVu Sans"
BOLD_WIDENING = 1.16
"""The bold face is about so much wider than the regular one."""
_FACES = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "DejaVuSans-Oblique.ttf")
# Chinese, Japanese and Korean share characters, which each draws in its own way. The first pattern that a
# document's text matches names the families to try first: those of Linux, Windows and macOS.
_PREFERRED = (
    ("[\u3040-\u30ff]", "Noto Sans CJK JP|Noto Sans JP|Yu Gothic|Meiryo|Hiragino Sans"),
    ("[\uac00-\ud7af]", "Noto Sans CJK KR|Noto Sans KR|Malgun Gothic|Apple SD Gothic Neo"),
    ("", "Noto Sans CJK SC|Noto Sans SC|Microsoft YaHei|PingFang SC|WenQuanYi Micro Hei"),
)
_PLAIN = re.compile(r"Sans|Gothic|Hei|UI|Arial|Tahoma|Loma")
"""In the name of a family that goes with DejaVu Sans."""
_BOXES_ONLY = re.compile(r"(?i)last ?resort|blank")
"""These claim every character, and draw a box or nothing."""


@dataclass(frozen=True)
class FontChoice:
    families: list[str]
    """In the order in which they are tried."""
    missing: list[str]
    """The characters that none of them has."""


def bundled_files() -> list[Path]:
    # Importing matplotlib takes half a second, which a document without charts need not spend.
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return [Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / name for name in _FACES]


@cache
def _advances() -> dict[str, float]:
    """The width of each character, in ems."""
    with TTFont(bundled_files()[0], lazy=True) as font:
        em, metrics = font["head"].unitsPerEm, font["hmtx"]
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def _advance(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Cf"):
        return 0.0
    return 1.0 if unicodedata.east_asian_width(character) in "WF" else 0.7


@lru_cache(maxsize=50_000)
def ems(text: str) -> float:
    """The width of a text on one line. That of a character from another font is an estimate."""
    known = _advances()
    return sum(known[c] if c in known else _advance(c) for c in text)


@cache
def _machine_faces() -> list[tuple[str, str, int]]:
    """The family, file and place in that file of one regular face of each family."""
    import typst

    faces = [x for x in typst.Fonts(include_embedded_fonts=False).fonts() if not _BOXES_ONLY.search(x.family)]
    faces.sort(key=lambda x: (x.family, x.style.lower() != "normal", abs(x.weight - 400), x.path or ""))
    found: dict[str, tuple[str, str, int]] = {}
    for face in faces:
        if face.path and face.family != FAMILY:
            found.setdefault(face.family, (face.family, face.path, face.index))
    return list(found.values())


def _covered(path: str, index: int, wanted: set[str]) -> set[str]:
    try:
        with Path(path).open("rb") as file:
            codes = TTFont(file, fontNumber=index, lazy=True).getBestCmap() or {}
    except Exception:  # A damaged font, of which fontTools may raise anything, is one that has no characters.
        return set()
    return {character for character in wanted if ord(character) in codes}


def choose_fonts(texts: Iterable[str]) -> FontChoice:
    # Controls, joiners and selectors of variants are never drawn.
    unknown = set().union(*texts) - _advances().keys()
    drawn = (c for c in unknown if unicodedata.category(c) not in ("Cc", "Cf", "Zs"))
    missing = {c for c in drawn if "VARIATION SELECTOR" not in unicodedata.name(c, "")}
    families = [FAMILY]
    if missing:
        first = next(names for script, names in _PREFERRED if re.search(script, "".join(missing))).split("|")

        def preference(face: tuple[str, str, int]) -> tuple[int, bool]:
            return first.index(face[0]) if face[0] in first else len(first), not _PLAIN.search(face[0])

        for family, path, index in sorted(_machine_faces(), key=preference):
            if missing and (covered := _covered(path, index, missing)):
                families.append(family)
                missing -= covered
    return FontChoice(families, sorted(missing))
