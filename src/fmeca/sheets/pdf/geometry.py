"""What stands on a page. Lengths are in points, from the top left corner."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    def turned(self, page_height: float) -> "Box":
        """Its place once the page is turned clockwise by a quarter."""
        return Box(page_height - self.bottom, self.left, page_height - self.top, self.right)


def around(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


class Ruling(NamedTuple):
    """A line across or down the page."""

    at: float
    start: float
    end: float


@dataclass(slots=True, eq=False)
class Word:
    """`start`, `end` and `baseline` are measured along and across the word's own direction."""

    text: str
    box: Box
    start: float
    end: float
    baseline: float
    size: float
    angle: int
    """Degrees, anticlockwise."""
    order: int
    """Its place in the order of drawing, which is mostly that of reading."""
    spaced: bool = False
    """Whether a space was drawn after it."""
    struck: bool = False


@dataclass
class PdfPage:
    number: int
    width: float
    height: float
    words: list[Word] = field(default_factory=list)
    across: list[Ruling] = field(default_factory=list)
    down: list[Ruling] = field(default_factory=list)
    picture_share: float = 0
    """How much of it the largest picture covers."""
    unknown_glyphs: int = 0
    invisible_glyphs: int = 0
    """A program that recognises the letters of a scan lays them over it invisibly."""


@dataclass(eq=False)
class Area:
    """The box of a cell, and the words in it."""

    box: Box
    words: list[Word] = field(default_factory=list)


@dataclass(eq=False)
class FoundTable:
    areas: list[Area]
    ruled: bool
    edges: Sequence[float] = ()
    """Of an unruled table's columns, empty ones included."""

    @property
    def box(self) -> Box:
        return around(area.box for area in self.areas)

    @property
    def words(self) -> list[Word]:
        return [word for area in self.areas for word in area.words]


def usual_size(words: Sequence[Word]) -> float:
    return median(word.size for word in words) if words else 10


def clusters(values: Iterable[float], tolerance: float) -> list[list[float]]:
    """The values in rising groups, each no wider than the tolerance."""
    groups: list[list[float]] = []
    for value in sorted(set(values)):
        if groups and value - groups[-1][0] <= tolerance:
            groups[-1].append(value)
        else:
            groups.append([value])
    return groups


def distinct(values: Iterable[float], tolerance: float) -> list[float]:
    """The least value of each cluster."""
    return [group[0] for group in clusters(values, tolerance)]


def joined_rules(rules: Sequence[Ruling], tolerance: float) -> list[Ruling]:
    """One rule for each double line, and for each line that is drawn in pieces."""
    groups = clusters((rule.at for rule in rules), tolerance)
    snapped = {value: (group[0] + group[-1]) / 2 for group in groups for value in group}
    joined: list[Ruling] = []
    for rule in sorted(Ruling(snapped[rule.at], rule.start, rule.end) for rule in rules):
        if joined and joined[-1].at == rule.at and rule.start <= joined[-1].end + tolerance:
            joined[-1] = joined[-1]._replace(end=max(joined[-1].end, rule.end))
        else:
            joined.append(rule)
    return joined
