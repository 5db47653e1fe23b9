"""A result for programs: JSON and CSV, complete and unrounded."""

import datetime
import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

import polars as pl

from fmeca.report.cells import flat
from fmeca.report.csv_file import write_frame
from fmeca.results import Records, Result, count


def write_csv(result: Result, file: BinaryIO, *, bom: bool = False) -> None:
    """Every column of the main table. Where a spreadsheet would start a formula, text gets an apostrophe."""
    frame = pl.DataFrame([flat(column) for column in result.table])
    if frame.width:
        write_frame(frame, file, bom=bom)


def write_json(result: Result, file: BinaryIO) -> None:
    """The result's data with its headline and notes, in UTF-8."""
    data = result.data()
    lost: Counter[tuple[str, str]] = Counter()
    for key, value in data.items():
        for place, kind, number in _not_finite(value, key):
            lost[place, kind] += number
    notes = [{"code": note.code, "level": note.level, "text": note.text} for note in result.notes]
    notes += [
        {
            "code": "not-finite",
            "level": "note",
            "text": f"{place} is {kind} in {count(number, 'place')}, where JSON has null.",
        }
        for (place, kind), number in lost.items()
        if number
    ]
    _write({**data, "headline": result.headline, "notes": notes}, file, b"\n")
    file.write(b"\n")


def _not_finite(value: object, place: str) -> Iterator[tuple[str, str, int]]:
    """Where there are numbers that JSON cannot hold, of which kind, and how many."""
    if isinstance(value, Records):
        for column in value.frame:
            yield from _not_finite_in(column, f"{place}[].{column.name}")
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield from _not_finite(item, f"{place}.{key}")
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _not_finite(item, f"{place}[]")
    elif isinstance(value, float) and not math.isfinite(value):
        yield from _not_finite_in(pl.Series([value]), place)


def _not_finite_in(values: pl.Series, place: str) -> Iterator[tuple[str, str, int]]:
    if isinstance(values.dtype, pl.Struct):
        for field in values.struct.unnest():
            yield from _not_finite_in(field, f"{place}.{field.name}")
    elif isinstance(values.dtype, pl.List | pl.Array):
        yield from _not_finite_in(values.explode(), f"{place}[]")
    elif values.dtype.is_float() and not values.is_finite().all():
        yield place, "infinite", int((values == math.inf).sum())
        yield place, "minus infinity", int((values == -math.inf).sum())
        yield place, "undefined (NaN)", int(values.is_nan().sum())


def _write(value: object, file: BinaryIO, margin: bytes) -> None:
    inner = margin + b"  "
    if isinstance(value, Records):
        value.frame.write_json(file)  # type: ignore[call-overload]
    elif isinstance(value, Mapping) and value:
        for i, (key, item) in enumerate(value.items()):
            file.write((b"," if i else b"{") + inner + _scalar(str(key)) + b": ")
            _write(item, file, inner)
        file.write(margin + b"}")
    elif isinstance(value, list | tuple):
        tall = any(isinstance(item, Mapping | Records | list | tuple) for item in value)
        file.write(b"[")
        for i, item in enumerate(value):
            if i:
                file.write(b"," if tall else b", ")
            if tall:
                file.write(inner)
            _write(item, file, inner)
        file.write(margin + b"]" if tall else b"]")
    else:
        file.write(_scalar(value))


def _scalar(value: Any) -> bytes:
    if isinstance(value, float) and not math.isfinite(value):
        value = None
    elif isinstance(value, datetime.date):
        value = value.isoformat()
    # A file's name may hold a lone surrogate, whose backslash escape is JSON's own.
    return json.dumps(value, ensure_ascii=False).encode("utf-8", "backslashreplace")
