"""From the rows of one worksheet table to typed records, with findings on the cells that are wrong."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from fmeca.sheets import ERROR_PATTERN, ROW
from fmeca.study import findings
from fmeca.study.cells import parse
from fmeca.study.columns import SheetColumn
from fmeca.study.declarations import CHAIN, fields_of
from fmeca.study.findings import number_text
from fmeca.study.layout import AFTER, Layout, agreement
from fmeca.study.ratings import Reader
from fmeca.study.rows import EFFECT_ONLY, GROUP, SHIFTED, TEXTLESS, source

TEXT_FIELDS = tuple(
    name for name, f in fields_of("worksheet").items() if f.type not in ("rating", "score", "class")
)

_SHIFTED = "the row has more fields than the header, so its cells may have moved"
_SHIFT_REMEDY = "Put text that holds the separator in double quotes."


@dataclass(frozen=True, eq=False)
class Records:
    frame: pl.DataFrame
    original: pl.DataFrame
    findings: list[pl.DataFrame]
    effects: pl.Series
    """The rows that only list a further effect of their mode."""


def _cell(column: SheetColumn) -> pl.Expr:
    return pl.format("{}{}", pl.lit(column.letter), pl.coalesce(source(column), ROW))


def _decode(frame: pl.DataFrame, column: SheetColumn, reader: Reader, name: str) -> pl.DataFrame:
    """Add `rating.<name>` and its like. Python reads each distinct text once, and Polars spreads the result."""
    texts = frame[column.letter]
    table = reader.table(texts.unique().drop_nulls())
    at = texts.cast(pl.Enum(table["text"])).to_physical()
    return frame.with_columns(
        (part.gather(at) if part.null_count() < len(part) else pl.lit(None, part.dtype)).alias(
            f"{part.name}.{name}"
        )
        for part in table.drop("text")
    )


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


def _product(keys: list[str], prefix: str = "typed.") -> pl.Expr:
    return pl.fold(pl.lit(1.0), lambda a, b: a * b, [pl.col(prefix + key) for key in keys])


def _share_severity(frame: pl.DataFrame, layout: Layout, readers: Mapping[str, Reader]) -> pl.DataFrame:
    """Where a mode lists its effects apart from its causes, each cause takes the worst of them.

    Rows that hold only an effect show such a list. A stated RPN shows it too, and has the last word.
    """
    if "severity" not in readers:
        return frame.with_columns(pl.lit(False).alias(EFFECT_ONLY))
    column, key = layout.roles["severity"], readers["severity"].factor.key
    others = _product([reader.factor.key for role, reader in readers.items() if role != "severity"])
    stated, severity = pl.col("stated rpn"), pl.col(f"rating.{key}")
    own_fits = (stated == others * pl.col(f"typed.{key}")).fill_null(False)
    if not frame.select((pl.col(EFFECT_ONLY) | (stated.is_not_null() & ~own_fits)).any()).item():
        return frame
    borrows = pl.col(source(column)).ne_missing(pl.col(ROW)) & ~pl.col(EFFECT_ONLY)
    mode = layout.roles.get("mode")
    names_mode = pl.col(source(mode)).eq_missing(pl.col(ROW)) if mode else pl.lit(True)
    listed = (
        pl.col(EFFECT_ONLY)
        & (~pl.col(EFFECT_ONLY)).any().over(GROUP)
        & (~names_mode | borrows.any().over(GROUP))
    )
    frame = frame.with_columns(listed.alias(EFFECT_ONLY))
    # An effect whose severity cannot be read might be the worst, so it leaves the causes unrated.
    unread = pl.col(f"code.{key}").is_not_null() & pl.col(EFFECT_ONLY)
    weight = pl.when(unread).then(float("inf")).otherwise(severity).fill_null(-1)
    index = pl.int_range(pl.len(), dtype=pl.UInt32)
    frame = frame.with_columns(index.alias("index"), weight.alias("weight"))
    worst = frame.select(pl.col("index").get(pl.col("weight").arg_max()).over(GROUP)).to_series()
    apart = (pl.col(EFFECT_ONLY) & (pl.col("weight") >= 0)).any().over(GROUP)
    worst_fits = (stated == others * pl.lit(frame[f"typed.{key}"].gather(worst))).fill_null(False)
    takes = ~own_fits & (apart | worst_fits) & (pl.lit(frame["weight"].gather(worst)) > pl.col("weight"))
    takes &= pl.col(f"code.{key}").is_null() & ~pl.col(EFFECT_ONLY)
    at = frame.select(pl.when(takes).then(worst).otherwise("index")).to_series()
    moved = [column, *filter(None, [layout.roles.get("effect")])]
    names = [f"{part}.{key}" for part in ("rating", "value", "typed", "code", "problem", "remedy")]
    names += [name for column in moved for name in (column.letter, source(column))]
    return frame.with_columns(frame[name].gather(at) for name in names)


def _cell_findings(frame: pl.DataFrame, column: SheetColumn, name: str, outcome: str) -> pl.DataFrame:
    code = pl.col(f"code.{name}")
    rows = frame.filter(code.is_not_null() & ~pl.col(SHIFTED) & (code != "partly-rated"))
    level = pl.when(code == "unreadable-rating").then(pl.lit("warning")).otherwise(pl.lit("error"))
    message = pl.format("{}, so {}. {}", f"problem.{name}", pl.lit(outcome), f"remedy.{name}")
    return findings.found(rows, code, level, _cell(column), _capitalised(message))


def _capitalised(text: pl.Expr) -> pl.Expr:
    return text.str.slice(0, 1).str.to_uppercase() + text.str.slice(1)


def _rpn_findings(frame: pl.DataFrame, layout: Layout, keys: list[str], prefix: str) -> list[pl.DataFrame]:
    column = layout.roles.get(prefix + "rpn")
    if column is None or len(keys) < 2:
        return []
    if (
        not prefix
        and agreement(column, [layout.roles[role] for role in layout.rated], added=True) >= 0.9
        and frame.height > 2
    ):
        message = f"Column {column} is the sum of the ratings, not their product, so it was not checked."
        return [findings.one("rpn-is-sum", "note", layout.sheet, layout.region.header_rows[1], None, message)]
    stated, typed = pl.col(f"{prefix}stated rpn"), _product([prefix + key for key in keys])
    turned = _product([prefix + key for key in keys], "rating.")
    # A sheet may round the product of a team's means.
    slack = pl.when(typed == typed.floor()).then(1e-6).otherwise(0.5 + 0.02 * typed)
    wrong = frame.filter(pl.col("reason").is_null(), (stated - typed).abs() > slack, stated != turned)
    terms = pl.concat_str([number_text(pl.col(f"typed.{prefix}{key}")) for key in keys], separator=" × ")
    message = pl.format(
        "The RPN{} is stated as {}, but {} is {}. Correct the RPN or the ratings; the ratings were used.",
        pl.lit(" after the actions" if prefix else ""), number_text(stated), terms, number_text(typed),
    )  # fmt: skip
    return [findings.found(wrong, "rpn-mismatch", "error", _cell(column), message)]


def _row_findings(frame: pl.DataFrame, layout: Layout) -> list[pl.DataFrame]:
    rated = pl.col("reason").is_null()
    textless = "The row has ratings but no text. It was ranked; if it is no failure, clear its ratings."
    found = [
        findings.found(
            frame.filter(SHIFTED),
            "shifted-row",
            "error",
            None,
            _capitalised(pl.lit(f"{_SHIFTED}. {_SHIFT_REMEDY}")),
        ),
        findings.found(frame.filter(TEXTLESS, rated), "no-text", "warning", None, pl.lit(textless)),
    ]
    for role in (*CHAIN, "rpn", "class"):
        if column := layout.roles.get(role):
            text = pl.col(column.letter)
            broken = frame.filter(text.str.starts_with("#")).filter(text.str.contains(ERROR_PATTERN))
            if role in ("rpn", "class"):
                broken = broken.filter(rated)
            unsaved = pl.lit("is a formula with no saved value. Open the file in Excel and save it.")
            what = (
                pl.when(text == "#UNSAVED!")
                .then(unsaved)
                .otherwise(pl.format("is the error {}. Mend the formula.", text))
            )
            level = pl.when(text == "#UNSAVED!").then(pl.lit("warning")).otherwise(pl.lit("error"))
            message = pl.format("The {} {}", pl.lit("RPN" if role == "rpn" else role), what)
            found.append(findings.found(broken, "cell-error", level, _cell(column), message))
    return found


def _reason(frame: pl.DataFrame, layout: Layout, readers: Mapping[str, Reader]) -> pl.Series:
    """Why a row is unrated, or null."""
    keys = {role: reader.factor.key for role, reader in readers.items()}
    unrated = pl.any_horizontal(SHIFTED, *(pl.col(f"rating.{key}").is_null() for key in keys.values()))
    rows = frame.with_row_index("at").filter(unrated)
    blank = [pl.col(layout.roles[role].letter).is_null() for role in keys]
    problems = [
        pl.when(pl.col(f"rating.{key}").is_null()).then(
            pl.format(
                "{} (cell {})",
                pl.col(f"problem.{key}").fill_null(f"{key} is blank"),
                _cell(layout.roles[role]),
            )
        )
        for role, key in keys.items()
    ]
    text = (
        pl.when(SHIFTED).then(pl.lit(_SHIFTED))
        .when(pl.all_horizontal(True, *blank)).then(pl.lit("it has no ratings"))
        .otherwise(pl.concat_str(pl.lit(None, pl.String), *problems, separator="; ", ignore_nulls=True))
    )  # fmt: skip
    reasons = pl.repeat(None, frame.height, dtype=pl.String, eager=True)
    return reasons.scatter(rows["at"], rows.with_columns(reason=text)["reason"]) if rows.height else reasons


def _after(
    frame: pl.DataFrame, layout: Layout, readers: Mapping[str, Reader]
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """The ratings after the actions. Where a row has some, those left blank stay as they were."""
    given = {role: reader for role, reader in readers.items() if layout.roles.get(AFTER + role, None)}
    given = {role: reader for role, reader in given.items() if layout.roles[AFTER + role].kind != "empty"}
    if not given:
        return frame, []
    found = []
    for role, reader in given.items():
        column, name = layout.roles[AFTER + role], AFTER + reader.factor.key
        frame = _decode(frame, column, reader, name)
        # Formulas leave a 0 where nothing is rated yet.
        unset = (pl.col(column.letter) == "0") | (pl.col(f"code.{name}") == "partly-rated")
        frame = frame.with_columns(pl.when(~unset.fill_null(False)).then(f"code.{name}"))
        found.append(_cell_findings(frame, column, name, "the row has no rating after the actions"))
    names = [AFTER + reader.factor.key for reader in given.values()]
    usable = pl.any_horizontal(pl.col(f"rating.{name}").is_not_null() for name in names)
    usable &= (
        pl.all_horizontal(pl.col(f"code.{name}").is_null() for name in names) & pl.col("reason").is_null()
    )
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
    return frame, found + _rpn_findings(
        frame, layout, [reader.factor.key for reader in readers.values()], AFTER
    )


def original_names(layout: Layout) -> dict[str, str]:
    """A distinct name for each of the table's own columns, by letter."""
    names: dict[str, str] = {}
    for column in layout.columns:
        name = column.heading.text or f"Column {column.letter}"
        taken = {other.casefold() for other in names.values()}
        if name.casefold() in taken and (layout.role_of(column) or "").startswith(AFTER):
            name += " (after)"
        names[column.letter] = f"{name} ({column.letter})" if name.casefold() in taken else name
    return names


def read_records(
    rows: pl.DataFrame, layout: Layout, readers: Mapping[str, Reader], extras: Mapping[str, Reader]
) -> Records:
    """`readers` are by role, for the factors that the table has; `extras` by key, for a scheme's optional columns."""
    frame = rows.with_columns(
        _stated(rows, layout.roles.get("rpn")).alias("stated rpn"), sheet=pl.lit(layout.sheet)
    )
    for role, reader in readers.items():
        frame = _decode(frame, layout.roles[role], reader, reader.factor.key)
    if frame[SHIFTED].any():
        frame = frame.with_columns(pl.when(~pl.col(SHIFTED)).then(pl.col(r"^rating\..*$")))
    frame = _share_severity(frame, layout, readers)
    found = [
        _cell_findings(
            frame.filter(pl.col(source(column)) == pl.col(ROW)),
            column,
            reader.factor.key,
            "the row is unrated",
        )
        for role, reader in readers.items()
        if (column := layout.roles[role]) and frame[f"code.{reader.factor.key}"].null_count() < frame.height
    ]
    effects = frame.filter(EFFECT_ONLY)[ROW]
    if len(effects):
        frame = frame.filter(~pl.col(EFFECT_ONLY))
    for key, reader in extras.items():
        frame = _decode(frame, layout.roles[f"{key} rating"], reader, key)
        found.append(_cell_findings(frame, layout.roles[f"{key} rating"], key, "it was not used"))
    frame = frame.with_columns(_reason(frame, layout, readers).alias("reason"))
    frame, later = _after(frame, layout, readers)
    found += [
        *later,
        *_row_findings(frame, layout),
        *_rpn_findings(frame, layout, [r.factor.key for r in readers.values()], ""),
    ]

    def text(role: str) -> pl.Expr:
        return pl.col(layout.roles[role].letter) if role in layout.roles else pl.lit(None, pl.String)

    measured = [
        name
        for name in frame.columns
        if name.startswith("value.") and frame[name].null_count() < frame.height
    ]
    typed = frame.select(
        "sheet", ROW, *(text(name).alias(name) for name in TEXT_FIELDS), pl.col(r"^rating\..*$"), *measured,
        "stated rpn", text("class").alias("stated class"), "reason",
    )  # fmt: skip
    original = frame.select(pl.col(letter).alias(name) for letter, name in original_names(layout).items())
    return Records(typed, original, found, effects)
