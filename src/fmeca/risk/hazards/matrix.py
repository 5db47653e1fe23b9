"""The risk matrix of a hazard log, and the reading of the levels and classes that the log states."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from fmeca.errors import FmecaError, suggest
from fmeca.languages import ladders_of
from fmeca.risk.hazards.rates import RAILWAY, stated_rate
from fmeca.schemes import Classes, Factor, Scheme, load_scheme, score_ratings
from fmeca.schemes.factor import ELIMINATED
from fmeca.study import Study
from fmeca.study.config import scheme_named
from fmeca.study.parsing import fold, near_misses, parse
from fmeca.study.ratings import RatingDecoder
from fmeca.study.scales import ScaleUsage

Level = tuple[float, float | None]
"""A rating, and the measured value behind it if there is one."""


def _translated(text: str, labels: Sequence[str], section: str) -> str:
    """The label that a word of another language stands for, by a ladder that has all the labels in their order."""
    found = set()
    for ladder in ladders_of(section):
        rungs = [set(map(fold, rung)) for rung in ladder]
        own = [next((rung for rung in rungs if fold(label) in rung), None) for label in labels]
        if None not in own and len({id(rung) for rung in own}) == len(labels):
            found |= {label for label, rung in zip(labels, own, strict=True) if rung and fold(text) in rung}
    return found.pop() if len(found) == 1 else text


def _class_called(text: str, classes: Classes) -> str | None:
    return classes.lookup(text) or classes.lookup(_translated(text, classes.names, "matrix.ladders.classes"))


def highest_acceptable(study: Study, classes: Classes) -> int:
    """The place of the highest class that needs nothing further. By default the lower half is acceptable."""
    stated = study.settings.get("acceptable")
    if stated is None:
        return len(classes.names) // 2 - 1
    places = [_class_called(text.strip(), classes) for text in stated.split(";")]
    if None in places:
        setting = study.settings.known["acceptable"]
        raise setting.error(0, "acceptable", f'"{stated}" is no class', suggest(stated, classes.names))
    return max(classes.names.index(name) for name in places if name)


def matrix_of(study: Study) -> tuple[Scheme, Factor, Factor, Classes]:
    """The scheme that classes hazards, with its factors of severity and frequency, and its classes."""
    named = scheme_named(study.settings, "matrix", study.book, {})
    own = study.scheme.classes is not None and len(study.scheme.factors) == 2
    scheme = named or (study.scheme if own else load_scheme(RAILWAY))
    order: dict[str | None, int] = {"severity": 0, "occurrence": 2}
    factors = sorted(scheme.factors.values(), key=lambda factor: order.get(factor.role, 1))
    if len(factors) != 2 or scheme.classes is None or not any(factor.role for factor in factors):
        problem = f"the scheme {scheme.name} is no risk matrix of severity and occurrence, so it cannot class hazards"
        raise FmecaError(problem, "Name one in the setting matrix.", file=study.name, code="bad-scheme")
    return scheme, factors[0], factors[1], scheme.classes


@dataclass(frozen=True, eq=False)
class HazardMatrix:
    study: Study
    scheme: Scheme
    severity: Factor
    frequency: Factor
    classes: Classes

    @classmethod
    def of(cls, study: Study) -> "HazardMatrix":
        return cls(study, *matrix_of(study))

    def _decoded(self, factor: Factor, text: str) -> Level | None:
        if factor.lookup(text) is None and factor.role:
            text = _translated(
                text, [level.label for level in factor.levels], f"matrix.ladders.{factor.role}"
            )
        read = RatingDecoder(factor, ScaleUsage("", {}), self.scheme.name, own_words=False).read(text)
        cell = parse(text)
        # Many logs number from the worst down, as in `1 - Catastrophic`.
        labelled = factor.lookup(cell.word) if cell.kind == "number" and len(cell.word) > 1 else None
        return (
            None if read.rating is None or labelled not in (None, read.rating) else (read.rating, read.value)
        )

    def level_of_rate(self, rate: float) -> Level | None:
        """None unless the matrix is calibrated, so that its frequencies are rates in time."""
        try:
            value = self.frequency.measure(f"{rate!r} /h") if self.frequency.unit else None
        except FmecaError:
            return None
        return None if value is None else (self.frequency.rating_of(value), value)

    def level(self, factor: Factor, text: str | None) -> Level | None:
        """Of a level and a rate in one cell, the higher."""
        if text is None:
            return None
        found = [self._decoded(factor, text)]
        if (
            factor is self.frequency
            and factor.lookup(text) is None
            and (rate := stated_rate(self.study, text))
        ):
            found += [self.level_of_rate(rate.value), self._decoded(factor, rate.rest) if rate.rest else None]
        return max(filter(None, found), key=lambda level: level[0], default=None)

    def class_of(self, harm: Level | None, often: Level | None) -> str | None:
        if harm is None or often is None:
            return None
        factors = (self.severity, self.frequency)
        names = [f"{part}.{factor.key}" for factor in factors for part in ("rating", "value")]
        levels = pl.DataFrame([(*harm, *often)], dict.fromkeys(names, pl.Float64), orient="row")
        name: str | None = score_ratings(self.scheme, levels)["class"][0]
        return name

    def stated_class(self, text: str) -> str | None:
        """In a cell such as `Tolerable`, `T` or `Tolerable (R3)`."""
        parts = [text, *re.split(r"[()\[\],;:]|\s[-–]\s", text)]
        names = {_class_called(part.strip(" ."), self.classes) for part in parts} - {None}
        if fold(text) == fold(ELIMINATED):
            return ELIMINATED
        return names.pop() if len(names) == 1 else None

    def holds_classes(self, texts: Iterable[str]) -> bool:
        """Whether a column states classes, of this matrix or another. One headed `Risk` may be a description."""
        words = {fold(word) for ladder in ladders_of("matrix.ladders.classes") for x in ladder for word in x}
        return any(
            self.stated_class(text)
            or fold(text) in words
            or re.fullmatch(r"\w{0,2}\d+|[A-Z]{1,3}", text)
            or near_misses(text, self.classes.names)
            for text in texts
        )

    def stated_classes(self, column: str) -> list[str | None]:
        """The cells of a column of the hazards, unless it holds something else."""
        cells = self.study.table("hazards").frame[column].to_list()
        texts = [None if text is None or parse(text).kind == "placeholder" else text for text in cells]
        return texts if self.holds_classes(set(filter(None, texts))) else [None] * len(texts)
