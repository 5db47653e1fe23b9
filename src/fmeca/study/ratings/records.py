"""From the rows of one worksheet table to typed records, with findings on the cells that are wrong."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import polars as pl

from fmeca.sheets import ROW
from fmeca.study.columns import AFTER, MEASURED, Layout, SheetColumn
from fmeca.study.parsing import parse
from fmeca.study.ratings.cell_findings import cell_findings, cell_of, row_findings, rpn_findings
from fmeca.study.ratings.decoder import RatingDecoder
from fmeca.study.ratings.severities import OWN, share_severity, take_worst
from fmeca.study.ratings.sums import WHY, add_sum, has_parts
from fmeca.study.rows import EFFECT_ONLY, TITLED, list_skipped, source
from fmeca.study.schema import MOVED, SHIFTED, fields_of
from fmeca.units import parse_unit

TEXT_FIELDS = tuple(
    name for name, f in fields_of("worksheet").items() if f.type not in ("rating", "score", "class")
)


@dataclass(frozen=True, eq=False)
class DecodedRows:
    frame: pl.DataFrame
    original: pl.DataFrame
    findings: list[pl.DataFrame]
    skipped_rows: pl.DataFrame


def _decode(frame: pl.DataFrame, layout: Layout, role: str, reader: RatingDecoder, name: str) -> pl.DataFrame:
    """Add `rating.<name>` and its like. Python reads each distinct text once, and Polars spreads the result."""
    column = layout.roles[role]
    # A query uses every core, and a method of a series only one.
    text, rows = pl.col(column.letter), frame.lazy()
    texts = rows.select(text.unique().drop_nulls()).collect().to_series()
    if column in layout.units:
        reader = replace(reader, unit=parse_unit(layout.units[column]))
    table = reader.table(texts)
    at = rows.select(text.cast(pl.Enum(table["text"])).to_physical()).collect().to_series()
    spread = []
    for part in table.drop("text"):
        values = pl.lit(part).gather(at) if part.count() else pl.lit(None, part.dtype)
        spread.append(values.alias(f"{part.name}.{name}"))
    return frame.with_columns(spread)


def _rate(
    frame: pl.DataFrame, layout: Layout, role: str, reader: RatingDecoder
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """One factor, from its own column, from measured values beside that, or from its parts."""
    key, found = reader.factor.key, []
    if role in layout.roles:
        frame = _decode(frame, layout, role, reader, key)
    if column := layout.roles.get(MEASURED + role):
        name = MEASURED + key
        frame = _decode(frame, layout, MEASURED + role, reader, name)
        found.append(cell_findings(frame, column, name, "it was not used"))
        measured = pl.col(f"value.{name}").is_not_null()
        frame = frame.with_columns(
            pl.when(measured).then(f"{part}.{name}").otherwise(f"{part}.{key}").alias(f"{part}.{key}")
            for part in ("rating", "value", "code")
        ).drop(f"rating.{name}", f"value.{name}")
    if role in layout.summed:
        frame, found = add_sum(frame, layout, reader.factor)
    return frame, found


def _stated(frame: pl.DataFrame, column: SheetColumn | None) -> pl.Series:
    if column is None:
        return pl.repeat(None, frame.height, dtype=pl.Float64, eager=True)
    texts = frame[column.letter]
    numbers = texts.cast(pl.Float64, strict=False)
    if numbers.null_count() == texts.null_count():
        return numbers
    odd = texts.filter(numbers.is_null()).unique().drop_nulls()
    return numbers.fill_null(
        texts.replace_strict(odd, [parse(t).number for t in odd], default=None, return_dtype=pl.Float64)
    )


def _reason(frame: pl.DataFrame, layout: Layout, readers: Mapping[str, RatingDecoder]) -> pl.Series:
    """Why a row is unrated, or null."""
    keys = {role: reader.factor.key for role, reader in readers.items()}
    unrated = pl.any_horizontal(SHIFTED, *(pl.col(f"rating.{key}").is_null() for key in keys.values()))
    rows = frame.with_row_index("at").filter(unrated)
    blank = [
        pl.col(layout.roles[role].letter).is_null() for role in {*keys, *layout.rated} & layout.roles.keys()
    ]
    problems = []
    for role, key in keys.items():
        why = pl.col(WHY + key)
        if role not in layout.summed:
            problem = pl.col(f"problem.{key}").fill_null(f"{key} is blank")
            why = pl.format("{} (cell {})", problem, cell_of(layout.roles[role]))
        problems.append(pl.when(pl.col(f"rating.{key}").is_null()).then(why))
    text = (
        pl.when(SHIFTED)
        .then(pl.lit(MOVED))
        .when(pl.all_horizontal(True, *blank))
        .then(pl.lit("it has no ratings"))
        .otherwise(pl.concat_str(pl.lit(None, pl.String), *problems, separator="; ", ignore_nulls=True))
    )
    reasons = pl.repeat(None, frame.height, dtype=pl.String, eager=True)
    return reasons.scatter(rows["at"], rows.with_columns(reason=text)["reason"]) if rows.height else reasons


def _target_ratings(
    frame: pl.DataFrame, layout: Layout, readers: Mapping[str, RatingDecoder]
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """The ratings for when the actions are completed. Where a row has some, those left blank stay as they were."""
    given = {role: reader for role, reader in readers.items() if layout.filled([AFTER + role])}
    summed = {role: reader for role, reader in readers.items() if has_parts(layout, reader.factor, AFTER)}
    if not given and not summed:
        return frame, []
    found = []
    for role, reader in given.items():
        column, name = layout.roles[AFTER + role], AFTER + reader.factor.key
        frame = _decode(frame, layout, AFTER + role, reader, name)
        # Formulas leave a 0 where nothing is rated yet.
        unset = (pl.col(column.letter) == "0") | (pl.col(f"code.{name}") == "partly-rated")
        frame = frame.with_columns(pl.when(~unset.fill_null(False)).then(f"code.{name}"))
        found.append(cell_findings(frame, column, name, "the row has no target rating"))
    for reader in summed.values():
        frame, faults = add_sum(frame, layout, reader.factor, AFTER)
        found += faults
    names = [AFTER + reader.factor.key for reader in (given | summed).values()]
    any_rated = pl.any_horizontal(pl.col(f"rating.{name}").is_not_null() for name in names)
    none_faulty = pl.all_horizontal(pl.col(f"code.{name}").is_null() for name in names)
    usable = any_rated & none_faulty & pl.col("reason").is_null()
    changes = []
    for reader in readers.values():
        key = reader.factor.key
        new = pl.col(f"rating.{AFTER}{key}").is_not_null() if AFTER + key in names else None
        for part in ("rating", "value", "typed"):
            value = pl.col(f"{part}.{key}")
            value = value if new is None else pl.when(new).then(f"{part}.{AFTER}{key}").otherwise(value)
            changes.append(pl.when(usable).then(value).alias(f"{part}.{AFTER}{key}"))
    stated = _stated(frame, layout.roles.get(AFTER + "rpn")).replace(0, None)
    frame = frame.with_columns(*changes, stated.alias(f"{AFTER}stated rpn"))
    keys = [reader.factor.key for reader in readers.values()]
    return frame, found + rpn_findings(frame, layout, keys, AFTER)


def read_records(
    rows: pl.DataFrame,
    layout: Layout,
    readers: Mapping[str, RatingDecoder],
    extras: Mapping[str, RatingDecoder],
) -> DecodedRows:
    """`readers` are by role, for the factors that the table has; `extras` by key, for a scheme's optional columns."""
    frame = rows.with_columns(
        _stated(rows, layout.roles.get("rpn")).alias("stated rpn"), sheet=pl.lit(layout.sheet)
    )
    several = {role: layout.roles[role].letter for role in layout.beside if "severity" in readers}
    for role in several:
        frame = take_worst(frame, layout.all_of(role), readers["severity"])
    found = []
    for role, reader in readers.items():
        frame, faults = _rate(frame, layout, role, reader)
        found += faults
    if frame[SHIFTED].any():
        frame = frame.with_columns(pl.when(~pl.col(SHIFTED)).then(pl.col(r"^rating\..*$")))
    frame = share_severity(frame, layout, readers)
    for role, reader in readers.items():
        key, column = reader.factor.key, layout.roles.get(role)
        if column and frame[f"code.{key}"].count():
            own = frame.filter(pl.col(source(column)) == pl.col(ROW), pl.col(f"problem.{key}").is_not_null())
            found.append(cell_findings(own, column, key, "the row is unrated"))
    effects = list_skipped(frame.filter(EFFECT_ONLY), layout.sheet, pl.lit("effect-only"))
    if len(effects):
        frame = frame.filter(~pl.col(EFFECT_ONLY))
    for key, reader in extras.items():
        frame = _decode(frame, layout, f"{key} rating", reader, key)
        found.append(cell_findings(frame, layout.roles[f"{key} rating"], key, "it was not used"))
    frame = frame.with_columns(_reason(frame, layout, readers).alias("reason"))
    frame, later = _target_ratings(frame, layout, readers)
    keys = [reader.factor.key for reader in readers.values()]
    found += [*later, *row_findings(frame, layout), *rpn_findings(frame, layout, keys, "")]

    def text(role: str) -> pl.Expr:
        if role in layout.roles:
            return pl.col(layout.roles[role].letter)
        return pl.col(TITLED) if role == "item" else pl.lit(None, pl.String)

    measured = [name for name in frame.columns if name.startswith("value.") and frame[name].count()]
    typed = frame.select(
        "sheet",
        ROW,
        *(text(name).alias(name) for name in TEXT_FIELDS),
        pl.col(r"^rating\..*$"),
        *measured,
        *(pl.col(letter).alias(f"worst.{role}") for role, letter in several.items()),
        "stated rpn",
        text("class").alias("stated class"),
        "reason",
    )
    frame = frame.with_columns(pl.col(OWN + letter).alias(letter) for letter in several.values())
    original = frame.select(pl.col(letter).alias(name) for letter, name in layout.names().items())
    return DecodedRows(typed, original, found, effects)
