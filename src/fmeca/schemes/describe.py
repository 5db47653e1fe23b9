"""The results of the command `schemes`: the list, and one scheme in full."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from fmeca.errors import command, option, output_file
from fmeca.results import Chart, Column, Fact, Note, Result, Table, class_tones, count, listed, significant
from fmeca.schemes.classes import Classes, rating_spans
from fmeca.schemes.factor import Factor, Limit
from fmeca.schemes.formula import Formula
from fmeca.schemes.hasse import hasse
from fmeca.schemes.scheme import Scheme
from fmeca.schemes.toml import builtin_schemes, constant_as_written, to_toml


@dataclass(frozen=True, eq=False, repr=False)
class SchemeList(Result):
    schemes: list[dict[str, Any]]

    def title(self) -> str:
        return "Built-in schemes"

    @property
    def headline(self) -> str:
        schemes = count(len(self.schemes), "built-in scheme")
        return f"There are {schemes}, or sets of rating tables. Choose one with {option('scheme', 'NAME')}."

    def tables(self) -> Sequence[Table]:
        rows = [
            {
                **{key: scheme[key] for key in ("name", "title", "classes", "ranked_by")},
                "levels": " × ".join(map(str, scheme["levels"])),
                "factors": ", ".join(scheme["factors"]),
                "assumed": "; ".join(scheme["assumed"]),
            }
            for scheme in self.schemes
        ]
        columns = [
            Column("name", "Name"),
            Column("title", "Title"),
            Column("levels", "Levels", priority=2),
            Column("ranked_by", "Ranked by", priority=3),
            Column("classes", "Classes", priority=4),
            Column("factors", "Factors", priority=5),
            Column("assumed", "Assumed", priority=0),
        ]
        return [Table("Schemes", pl.DataFrame(rows), columns, terminal_rows=len(rows))]

    @property
    def notes(self) -> Sequence[Note]:
        generated = (
            "For other scales there are geometric-2 to geometric-100, by their levels; geometric-3x10 and its like, "
            "for factors of different lengths; scores-100; and weights-1 to weights-1000, by the greatest weight."
        )
        copy = f"{command('schemes', 'NAME')} shows one in full, and {output_file('my.toml')} gives a copy to edit."
        return [Note(generated, code="advice"), Note(copy, code="advice")]


@dataclass(frozen=True, eq=False, repr=False)
class SchemeDescription(Result):
    name: str
    description: str
    note: str
    risk: str | None
    unit: str
    constants: dict[str, float | str]
    views: dict[str, str]
    ranked_by: str
    threshold: dict[str, float | str] | None
    assumed: list[str]
    factors: list[dict[str, Any]]
    classes: dict[str, Any] | None
    _scheme: Scheme

    def inputs(self) -> Sequence[Path]:
        return [Path(self._scheme.file)] if self._scheme.file else []

    def files(self) -> Mapping[str, Callable[[], bytes]]:
        return {".toml": lambda: to_toml(self._scheme).encode("utf-8")}

    def title(self) -> str:
        title = self._scheme.title
        return f"Scheme {self.name}" + (f": {title}" if title != self.name else "")

    @property
    def headline(self) -> str:
        if self.risk is None:
            return f"A scale is only partly ordered, so rows have no single risk. {self.description}".rstrip()
        unit = f"in {self.unit}" if self.unit else "a relative figure"
        return f"Risk is {self.risk}, {unit}. {self.description}".rstrip()

    def facts(self) -> Sequence[Fact]:
        facts = [Fact("Ranked by", self.ranked_by)]
        facts += (
            Fact("Needs an action", f"{key} above {limit}") for key, limit in (self.threshold or {}).items()
        )
        facts += (Fact(f"Constant {key}", str(value)) for key, value in self.constants.items())
        return facts + [Fact(f"View {key}", text) for key, text in self.views.items()]

    def tables(self) -> Sequence[Table]:
        tables = [self._levels(), self._factors()] if self.risk else [self._levels()]
        if classes := self._scheme.classes:
            tables.append(_class_table(classes))
        return tables

    def charts(self) -> Sequence[Chart]:
        return [hasse(factor) for factor in self._scheme.factors.values() if factor.order]

    @property
    def notes(self) -> Sequence[Note]:
        scheme = self._scheme
        notes = [Note(f"Assumed: {'; '.join(self.assumed)}.", code="assumption")] if self.assumed else []
        if scheme.settings:
            changes = listed(f"{key}={value}" for key, value in scheme.settings.items())
            notes.append(Note(f"Changed by {option('set')}: {changes}.", code="scheme-changed"))
        if scheme.sums:
            notes.append(Note("The index orders rows as the sum of their ratings does.", code="method"))
        if self.note:
            notes.append(Note(self.note, code="scheme-note"))
        notes += (
            Note(text, code="advice") for factor in scheme.factors.values() for text in _ways_to_type(factor)
        )
        for extra in scheme.extras.values():
            where = listed(f"{key} is {rating_spans(ratings)}" for key, ratings in extra.when.items())
            text = f'The class is looked up with the column "{extra.title}" in place of {extra.factor}'
            notes.append(Note(f"{text} where {where or 'it is filled'}.", code="method"))
        return notes

    def _levels(self) -> Table:
        rows = [
            {
                "factor": factor["key"],
                **level,
                "unit": factor["unit"],
                "codes": ", ".join(level["codes"]),
                "examples": "; ".join(level["examples"]),
                "worse_than": ", ".join(str(a) for a, b in factor["order"] or () if b == level["rating"]),
                "assumed": "assumed" if level["assumed"] else "",
            }
            for factor in self.factors
            for level in factor["levels"]
        ]
        columns = [
            Column("factor", "Factor"),
            Column("rating", "Rating", "number"),
            Column("value", "Value", "number"),
            Column("unit", "Unit"),
            Column("assumed", "Assumed", priority=3),
            Column("label", "Label", priority=2),
            Column("worse_than", "Worse than"),
            Column("criterion", "Criterion"),
            Column("codes", "Codes", priority=4),
            Column("examples", "Examples", priority=5),
        ]
        filled = [column for column in columns if any(row[column.key] not in ("", None) for row in rows)]
        frame = pl.DataFrame(rows, infer_schema_length=None)
        if self.risk is not None:
            frame = frame.drop("worse_than")
        return Table("Rating tables", frame, filled, terminal_rows=len(rows))

    def _factors(self) -> Table:
        keys = ("key", "meaning", "source", "index")
        frame = pl.DataFrame([{key: factor[key] for key in keys} for factor in self.factors])
        # Fitted numbers carry thirteen digits, which only a program wants.
        short = [re.sub(r"\d+\.\d{5,}(e-?\d+)?", lambda m: f"{float(m[0]):.4g}", f) for f in frame["index"]]
        columns = [
            Column("key", "Factor"),
            Column("meaning", "Its values are", priority=2),
            Column("source", "Source", priority=2),
            Column("index", "In the index"),
        ]
        caption = "The index is the formula of risk on the functions in the last column."
        return Table("Factors", frame.with_columns(index=pl.Series(short)), columns, caption, frame.height)


def _starts(factor: Factor, limits: Sequence[Limit]) -> str:
    starts = (
        f"{level.rating} {'above' if limit.above else 'from'} {str(limit.written).lstrip('> ')}"
        for level, limit in zip(factor.levels[1:], limits, strict=False)
    )
    return listed(starts, 12)


def _ways_to_type(factor: Factor) -> Iterator[str]:
    if factor.parts:
        yield f"A worksheet gives {factor.key}, or {listed(part.key for part in factor.parts)}, whose sum it is."
    for part in factor.parts:
        yield f"{part.key} is {listed(part.points, 12, 'or')}. {part.criterion}".rstrip()
    if factor.eliminated:
        yield f"A row whose {factor.key} is {listed(factor.eliminated, last='or')} has no risk left."
    if factor.amounts:
        yield f"A bare number for {factor.key} is a measured value, and no rating."
    if factor.limits:
        yield f"A measured {factor.key} takes the level whose bounds hold it: {_starts(factor, factor.limits)}."
    if factor.rate_limits:
        yield f"A cell may give {factor.key} by time, which is then {_starts(factor, factor.rate_limits)}."
    if factor.weights:
        yield f"A column of {factor.key} holds the values, not the ratings. One between two levels counts as it is."
    elif factor.typed_values:
        yield f"A column of {factor.key} may hold the ratings or the values."


def list_schemes() -> SchemeList:
    return SchemeList(
        [
            {
                "name": scheme.name,
                "title": scheme.title,
                "factors": list(scheme.factors),
                "levels": [len(factor.levels) for factor in scheme.factors.values()],
                "classes": scheme.classes.title if scheme.classes else None,
                "ranked_by": scheme.ranked_by,
                "assumed": scheme.assumptions(),
            }
            for scheme in builtin_schemes()
        ]
    )


def describe_scheme(scheme: Scheme) -> SchemeDescription:
    return SchemeDescription(
        name=scheme.name,
        description=scheme.description,
        note=scheme.note,
        risk=None if scheme.partly_ordered else scheme.risk.text,
        unit=scheme.unit,
        constants={key: constant_as_written(constant) for key, constant in scheme.constants.items()},
        views={key: view.text for key, view in scheme.views.items()},
        ranked_by=scheme.ranked_by,
        threshold=dict([scheme.threshold]) if scheme.threshold else None,
        assumed=scheme.assumptions(),
        factors=[_factor_data(f, scheme.index_functions.get(key)) for key, f in scheme.factors.items()],
        classes=_class_data(scheme.classes) if scheme.classes else None,
        _scheme=scheme,
    )


def _factor_data(factor: Factor, index: Formula | None) -> dict[str, Any]:
    levels = [
        {
            "rating": level.rating,
            "value": None if factor.order else level.value,
            "assumed": level.rating in factor.assumed,
            "label": level.label,
            "codes": list(level.codes),
            "criterion": level.criterion,
            "examples": list(level.examples),
        }
        for level in factor.levels
    ]
    texts = {key: getattr(factor, key) for key in ("key", "title", "meaning", "unit", "source")}
    return {
        **texts,
        "index": index and index.text,
        "levels": levels,
        "order": factor.order and list(map(list, factor.order)),
        "parts": {part.key: list(part.points) for part in factor.parts},
        "eliminated": list(factor.eliminated),
    }


def _class_data(classes: Classes) -> dict[str, Any]:
    return {
        "title": classes.title,
        "names": list(classes.names),
        "limits": list(classes.limits),
        "factors": list(classes.factors),
        "table": classes.lines() if classes.factors else [],
    }


def _class_table(classes: Classes) -> Table:
    tones = class_tones(classes.names)
    if classes.limits:
        limits = [significant(limit, 6) for limit in classes.limits]
        lines = [list(line) for line in zip(["0", *limits], [*limits, ""], classes.names, strict=True)]
        columns = [Column("from", "Risk from"), Column("below", "To below")]
    else:
        lines = classes.lines()
        columns = [Column(key, key[:1].upper() + key[1:]) for key in classes.factors]
    columns.append(Column("class", classes.title, tones=tones))
    frame = pl.DataFrame(lines, schema=[column.key for column in columns], orient="row")
    return Table(classes.title, frame, columns, terminal_rows=100)
