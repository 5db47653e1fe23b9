"""Ratings as text that the scheme reads without the legend that the study may have had."""

import polars as pl

from fmeca.schemes import Factor, Level
from fmeca.study import AFTER, Study
from fmeca.study.columns import MEASURED, role_of
from fmeca.study.parsing import parse, phrases_of
from fmeca.study.ratings import RatingDecoder
from fmeca.study.scales import ScaleUsage


def code_of(factor: Factor, level: Level) -> str:
    """What is typed for a level."""
    if level.codes:
        return level.codes[0]
    return f"{level.value:g}" if factor.typed_values else str(level.rating)


def _spelled(factor: Factor, text: str | None, rating: float | None, value: float | None) -> str | None:
    if rating is None:
        return text
    if value is not None:
        if factor.probability and not factor.unit:
            return f"{100 * value:.12g} %"
        unit = factor.unit[1:] if factor.unit.startswith("1/") else factor.unit
        return f"{value:.12g} {unit}".strip()
    if text and factor.lookup(text) == rating:
        return text
    if text and parse(text).number == rating and not (factor.renumbered or factor.typed_values):
        return text
    level = next((level for level in factor.levels if level.rating == rating), None)
    return code_of(factor, level) if level else f"{rating:.12g}"


def _as_caught(study: Study, factor: Factor) -> bool:
    """Under a plain heading of detection, a percentage reads as the share caught. The value is the share missed."""
    if factor.role != "detection" or not factor.probability or factor.unit or factor.key not in study.readers:
        return False
    values = study.worksheet.get_column(f"value.{factor.key}", default=pl.Series())
    apart = any(MEASURED + "detection" in layout.roles for layout in study.layouts)
    chances = study.readers[factor.key].usage.has_chances or (values.count() > 0 and not apart)
    return chances and not phrases_of("header", "missed").find(factor.title)


def spelled(study: Study, factor: Factor, texts: pl.Series, frame: pl.DataFrame, name: str) -> pl.Series:
    """The frame's `rating.<name>` as text. Cells that already say so stay, as do those that are no rating."""
    numbers = {
        part: pl.col(f"{part}.{name}") if f"{part}.{name}" in frame.columns else pl.lit(None, pl.Float64)
        for part in ("rating", "value")
    }
    cells = frame.with_columns(text=texts, **numbers).select("text", *numbers)
    if _as_caught(study, factor):
        cells = cells.with_columns(value=1 - pl.col("value"))
    distinct = cells.unique()
    new = pl.Series("new", [_spelled(factor, *row) for row in distinct.iter_rows()], pl.String)
    return cells.join(
        distinct.with_columns(new), cells.columns, "left", nulls_equal=True, maintain_order="left"
    )["new"]


def _still_unrated(factor: Factor, texts: pl.Series, ratings: pl.Series) -> pl.Series:
    """A cell of a shifted row, or one past the end of a legend, must not become a rating by being copied."""
    reader = RatingDecoder(factor, ScaleUsage(role_of(factor), {}), "", own_words=False)
    refused = texts.filter(ratings.is_null()).unique().drop_nulls()
    marked = {text: f"Not rated (was: {text})" for text in refused if reader.read(text).rating is not None}
    return texts.replace(marked).zip_with(ratings.is_null(), texts) if marked else texts


def rating_texts(study: Study) -> dict[str, pl.Series]:
    """By the role of the column, before and after the actions."""
    found, scheme = {}, study.scheme
    for key, factor in scheme.factors.items():
        role = role_of(factor)
        texts = _still_unrated(factor, study.texts(role), study.worksheet[f"rating.{key}"])
        found[role] = spelled(study, factor, texts, study.worksheet, key)
        typed = study.texts(AFTER + role)
        found[AFTER + role] = spelled(study, factor, typed, study.worksheet, AFTER + key).zip_with(
            typed.is_not_null(), typed
        )
    for key, extra in scheme.extras.items():
        role = f"{key} rating"
        found[role] = spelled(study, scheme.factors[extra.factor], study.texts(role), study.worksheet, key)
    return found


def recoded(study: Study, texts: dict[str, pl.Series]) -> list[str]:
    """The factors whose cells do not stay as they were typed."""
    roles = {key: role_of(factor) for key, factor in study.scheme.factors.items()}
    rated = study.worksheet["reason"].is_null()
    return [key for key, role in roles.items() if ((texts[role] != study.texts(role)) & rated).any()]


def number_texts(numbers: pl.Series, digits: int = 12) -> pl.Series:
    known = numbers.unique().drop_nulls()
    texts = [f"{number:.{digits}g}" for number in known]
    return numbers.replace_strict(known, texts, default=None, return_dtype=pl.String).cast(pl.String)
