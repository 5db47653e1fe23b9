"""A study's tables as rows of text, under the headings with which they are read back."""

from collections.abc import Collection, Mapping

import polars as pl

from fmeca.schemes import Factor
from fmeca.study import AFTER, Study
from fmeca.study.config import reading_key
from fmeca.study.pipeline import export_names
from fmeca.study.ratings import TEXT_FIELDS
from fmeca.study.tables import find_header

Cells = dict[str, str | None]


def _written(ratings: pl.Series, factor: Factor) -> pl.Series:
    """Numbers, unless the scale would take a number for the code of another level."""
    if factor.weights:
        weights = factor.scale.over(pl.lit(ratings) - factor.lowest)
        ratings = pl.select(weights.round_sig_figs(12)).to_series()
    labels = {level.rating: level.label for level in factor.levels} if factor.renumbered else {}
    texts = {x: labels.get(x) or f"{x:.15g}" for x in ratings.drop_nulls().unique()}
    return ratings.replace_strict(texts, default=None, return_dtype=pl.String)


def worksheet_rows(study: Study) -> list[Cells]:
    sheet, factors = study.worksheet, study.scheme.factors
    columns = {name: sheet[name] for name in TEXT_FIELDS}
    for key, factor in factors.items():
        for stored, prefix in ((key, ""), (AFTER + key, "revised ")):
            if f"rating.{stored}" in sheet.columns:
                columns[prefix + (factor.role or key)] = _written(sheet[f"rating.{stored}"], factor)
    for key, extra in study.scheme.extras.items():
        if f"rating.{key}" in sheet.columns:
            columns[extra.title] = _written(sheet[f"rating.{key}"], factors[extra.factor])
    for layout in study.layouts:
        names, lasting = layout.names(), export_names(layout, study.options, study.scheme)
        for at in (column.letter for column in layout.columns if layout.role_of(column) is None):
            if names[at] in study.original.columns:
                columns.setdefault(lasting[at], study.original[names[at]])
    return pl.DataFrame(columns).to_dicts()


def other_cells(study: Study, name: str, placed: Collection[str]) -> list[Cells]:
    """Each row's id, and its cells as typed, without the columns that the format has a place for."""
    table = study.table(name)
    if not len(table):
        return []
    header = find_header(study.grids[name], table.fields)
    taken = {header.headings[found.letter] for field, found in header.columns.items() if field in placed}
    return [
        {heading: text for heading, text in row.items() if heading not in taken} | {"id": own}
        for own, row in zip(table.frame["id"], table.original.iter_rows(named=True), strict=True)
    ]


def settings_of(study: Study, scheme: Mapping[str, str]) -> Cells:
    """With the scheme that is in use, which an option may have chosen or changed."""
    pairs = study.settings.table.frame.select("key", "value").drop_nulls().iter_rows()
    replaced = {"title", "scheme", *(key.lower() for key in study.settings.changes)}
    kept = {key: text for key, text in pairs if key.lower() not in replaced and not reading_key(key)}
    return {"title": study.title, **kept, **scheme}
