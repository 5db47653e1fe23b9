"""Findings on the failure chains: their ratings, and what they repeat or leave out."""

from collections.abc import Iterable, Iterator

import polars as pl

from fmeca.checks.text import comparable, other_row, quoted
from fmeca.risk import spare_columns
from fmeca.risk.blanks import unless_empty
from fmeca.risk.spare_columns import spare_cells
from fmeca.schemes.factor import Factor
from fmeca.study import Study
from fmeca.study.columns import role_of
from fmeca.study.schema import CHAIN, FAILURE, cell_at, found, number_text

_GOOD_DETECTION = 0.4
"""The share of the scale, from its best end, that claims a real control."""
_ROUNDING = 0.0101
"""Three ratios of 0.33 are a whole."""
_RATING_FAULTS = ("unreadable-rating", "off-scale", "cell-error")


def factor_with(study: Study, role: str) -> Factor | None:
    factors = study.scheme.factors.values() if study.rated else ()
    return next((factor for factor in factors if factor.role == role), None)


def _letter_of(rows: pl.DataFrame, factor: Factor) -> pl.Expr:
    name = f"letter.{role_of(factor)}"
    return pl.col(name) if name in rows.columns else pl.lit(None, pl.String)


def _as_key(cells: Iterable[pl.Expr]) -> pl.Expr:
    """One value for what several cells say. Each table's cells are null in the others, so tables may compare."""
    texts = [comparable(cell.cast(pl.String)) for cell in cells]
    return pl.concat_str(pl.lit(""), *texts, separator="\x1f", ignore_nulls=True)


def _is_title(rows: pl.DataFrame) -> pl.Series:
    """Such as `2.0 Interfaces` over `2.1`: an outline number and a name, with the rows that it heads below."""
    stem = pl.col("id").str.replace(r"(\.0+)*\.?$", "") + "."
    heads = pl.col("id").shift(-1).over("table").str.starts_with(stem)
    texts = pl.sum_horizontal(pl.col("mode", "effect", "cause").is_not_null())
    return rows.select((heads & (texts <= 1)).fill_null(False)).to_series()


def _explained_rows(study: Study) -> Iterator[pl.DataFrame]:
    """The findings that already say why a row is unrated: it is shifted, or a cell of its ratings is faulty."""
    yield study.findings.filter(code="shifted-row")
    faults = study.findings.filter(pl.col("code").is_in(_RATING_FAULTS))
    roles = {role_of(factor) for factor in study.scheme.factors.values()}
    for layout in study.layouts:
        letters = [column.letter for role in roles & set(layout.roles) for column in layout.all_of(role)]
        yield faults.filter(pl.col("cell").str.extract("^([A-Z]+)").is_in(letters), sheet=layout.sheet)


def _unrated(study: Study, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    rows = rows.with_columns(title=_is_title(rows)).filter(pl.col("reason").is_not_null())
    rows = rows.join(pl.concat(_explained_rows(study)), ["sheet", "row"], "anti", maintain_order="left")
    blank = {key: pl.col(f"rating.{key}").is_null() for key in study.scheme.factors}
    letters = (pl.when(blank[key]).then(_letter_of(rows, f)) for key, f in study.scheme.factors.items())
    cell = pl.format("{}{}", pl.coalesce(letters), "row")
    wholly = pl.all_horizontal(blank.values())
    message = pl.format(
        "The row is only partly rated: {}. Complete it, or it stays out of the ranking.", "reason"
    )
    yield found(rows.filter(~wholly), "partly-rated", "warning", cell, message)
    message = pl.format("The row is not ranked, since {}. Rate it.", "reason")
    yield found(rows.filter(wholly, ~pl.col("title")), "unrated", "note", cell, message)


def _severities(study: Study, rows: pl.DataFrame, factor: Factor) -> pl.DataFrame:
    """The rows that depart from their effect's commonest severity; of two as common, from the higher."""
    rating = f"rating.{factor.key}"
    further = spare_cells(study, spare_columns.holds_later_effects, spare_columns.holds_phases)
    rows = rows.with_columns(_as_key([pl.col("effect"), *further]).alias("key.effect"))
    rows = rows.select(
        "sheet", "row", "effect", "key.effect", rating,
        letter=_letter_of(rows, factor),
        shown=pl.lit(study.texts(role_of(factor))).fill_null(number_text(pl.col(rating))),
    ).filter(unless_empty(pl.col("effect")).is_not_null(), pl.col(rating) > 0)  # fmt: skip
    usual = (
        rows.group_by("key.effect", rating)
        .agg(pl.len(), pl.col("sheet", "row", "shown").first())
        .filter(pl.col("key.effect").is_duplicated())
        .sort("len", rating, descending=True)
        .unique("key.effect", keep="first")
    )
    odd = rows.join(usual, "key.effect", suffix=" usual", maintain_order="left")
    message = pl.format(
        "The effect {} has severity {} here, but {} in {}. Give one effect one severity, or word them apart.",
        quoted("effect"), "shown", "shown usual", other_row("sheet usual", "row usual"),
    )  # fmt: skip
    odd = odd.filter(pl.col(rating) != pl.col(f"{rating} usual"))
    return found(odd, "severity-differs", "warning", pl.format("{}{}", "letter", "row"), message)


def _duplicates(study: Study, rows: pl.DataFrame) -> pl.DataFrame:
    # A sub-component or a mission phase tells rows apart. So do the ratings, on a sheet that does not name its causes.
    ratings = (
        pl.when(pl.col("letter.cause").is_null()).then(name)
        for name in rows.columns
        if name.startswith("rating.")
    )
    spare = spare_cells(
        study,
        spare_columns.headed(*CHAIN),
        spare_columns.holds_phases,
        spare_columns.describes_the_case(study),
    )
    further = [pl.col("requirement"), _as_key(spare), *ratings]
    rows = rows.with_columns(further=pl.struct(cell.alias(str(i)) for i, cell in enumerate(further)).hash())
    keys = ["owner of", *(f"key.{name}" for name in CHAIN), "further"]
    rows = rows.select("sheet", "row", *keys, letter=pl.coalesce("letter.cause", "letter.mode")).filter(
        pl.col("key.mode").is_not_null() | pl.col("key.cause").is_not_null()
    )
    rows = rows.filter(pl.struct(keys).hash().is_duplicated())
    later = rows.with_columns(pl.col("sheet", "row").first().over(keys).name.suffix(" first"))
    message = pl.format(
        "The item, mode, effect and cause are those of {}, so the failure chain counts twice. "
        "Delete one row, or say how they differ.",
        other_row("sheet first", "row first"),
    )
    later = later.filter(~pl.struct(keys).is_first_distinct())
    return found(later, "duplicate-chain", "warning", pl.format("{}{}", "letter", "row"), message)


def _detection(study: Study, rows: pl.DataFrame, factor: Factor) -> pl.DataFrame:
    length = study.readers[factor.key].usage.length or len(factor.levels)
    highest = min(length, factor.levels[-1].rating)
    good = pl.col(f"rating.{factor.key}") <= max(_GOOD_DETECTION * highest, 1)
    # A method is often written once for all the causes of a mode that it detects equally well.
    run = pl.struct("table", "key.item", "key.mode", f"rating.{factor.key}").rle_id()
    method = pl.col("detection method")
    method = pl.when(pl.col("key.mode").is_null()).then(method).otherwise(method.forward_fill().over("run"))
    methods = [method, *spare_cells(study, spare_columns.holds_methods)]
    rows = rows.with_columns(shown=study.texts("detection"), run=run).filter(
        good,
        pl.col("letter.detection method").is_not_null(),
        pl.coalesce(map(unless_empty, methods)).is_null(),
    )
    message = pl.format(
        "Detection is rated {}, which is good, but no method is named. Name it, or rate the detection worse.",
        pl.col("shown").fill_null(number_text(pl.col(f"rating.{factor.key}"))),
    )
    return found(rows, "no-detection-method", "warning", cell_at("detection method"), message)


def _mode_ratios(study: Study, rows: pl.DataFrame) -> pl.DataFrame:
    """The failure mode ratios α of one item must sum to 1 (MIL-STD-1629A). A mode with several causes counts once."""
    ratio, item = pl.col("mode ratio"), ["owner of", "part"]
    part = pl.col("key.item")
    if "items" in study.named:
        # One item may be called by its id in one row and by its name in the next.
        part = pl.format("#{}", pl.lit(study.items.item_of_rows(rows.height))).fill_null(part)
    unread = study.table("worksheet").findings.filter(field="mode ratio")
    rows = rows.with_columns(part=part, way=pl.col("key.mode").fill_null(pl.col("row").cast(pl.String)))
    faulty = rows.join(unread, ["sheet", "row"], "semi")
    rows = rows.join(faulty, item, "anti", nulls_equal=True, maintain_order="left")
    modes = rows.group_by(*item, "way", maintain_order=True).agg(
        pl.col("sheet", "row", "item", "letter.mode ratio").first(),
        total=ratio.drop_nulls().unique().sum(),
        blank=ratio.is_null().all(),
    )
    sums = modes.group_by(item, maintain_order=True).agg(
        pl.col("sheet", "row", "item", "letter.mode ratio").first(),
        total=pl.col("total").sum() + pl.col("blank").sum(),
        blanks=pl.col("blank").sum(),
        modes=pl.len(),
    )
    message = pl.format(
        "The mode ratios{} sum to {}, not 1{}. Correct them, or add the modes that are missing.",
        pl.format(" of {}", quoted("item")).fill_null(""),
        number_text(pl.col("total")),
        pl.when(pl.col("blanks") > 0).then(pl.lit(" (a blank counts as 1)")).otherwise(pl.lit("")),
    )
    wrong = sums.filter(pl.col("blanks") < pl.col("modes"), (pl.col("total") - 1).abs() > _ROUNDING)
    return found(wrong, "mode-ratios", "warning", cell_at("mode ratio"), message)


def _without_modes(study: Study, rows: pl.DataFrame, role: str) -> Iterator[pl.DataFrame]:
    """An assembly, or a higher function, fails through what is below it."""
    advice = f"The {role} {{}} has no failure mode. Add how it can fail to the worksheet."
    if rows[role].is_null().all() or all(rows[f"letter.{name}"].is_null().all() for name in FAILURE):
        return
    fails = rows.select(pl.any_horizontal(pl.col("mode", "effect", "cause").is_not_null())).to_series()
    if f"{role}s" in study.named:
        structure = study.items if role == "item" else study.functions
        pairs = structure.of_rows.pairs
        covered = pairs["target"].filter(fails.gather(pairs["source"]))
        leaves = structure.table.frame.with_row_index("at").filter(
            pl.Series(structure.leaves, dtype=pl.Boolean)
        )
        bare = leaves.filter(~pl.col("at").is_in(covered.implode()), pl.col("id").is_first_distinct())
        field = "id"
    elif not fails.all():
        key = pl.col(f"key.{role}")
        bare = rows.with_columns(fails=fails).filter(
            ~pl.col("fails").any().over(key), key.is_first_distinct()
        )
        field = role
    else:
        return
    message = pl.format(advice, quoted(field))
    yield found(bare.drop_nulls(field), "no-failure-mode", "warning", cell_at(field), message)


def chain_findings(study: Study) -> Iterator[pl.DataFrame]:
    sheet = study.table("worksheet")
    rows = sheet.frame.with_columns(
        *(comparable(pl.col(name)).alias(f"key.{name}") for name in CHAIN),
        # Where no item is named, each sheet is about its own.
        pl.when(pl.col("item").is_null()).then("sheet").alias("owner of"),
    )
    yield _duplicates(study, rows)
    if study.rated:
        yield from _unrated(study, rows)
    if factor := factor_with(study, "severity"):
        yield _severities(study, rows, factor)
    if (factor := factor_with(study, "detection")) and not factor.order:
        yield _detection(study, rows, factor)
    # A part of the worksheet cannot show what the whole lacks.
    if study.options.where or study.options.sheets:
        return
    if sheet.has("mode ratio"):
        yield _mode_ratios(study, rows)
    yield from _without_modes(study, rows, "item")
    yield from _without_modes(study, rows, "function")
