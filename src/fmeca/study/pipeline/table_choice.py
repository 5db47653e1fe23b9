"""Which tables count: the main worksheet, and each other one that shows that it holds other failure modes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from fmeca.errors import option
from fmeca.results import Note, count
from fmeca.study.columns import Layout
from fmeca.study.parsing import phrases_of
from fmeca.study.schema import CHAIN, FAILURE

_MOST = 0.5
"""A table repeats others if more than this share of its rows do. A pivot has rows for its groups besides."""


@dataclass
class TableChoice:
    admitted: list[Layout] = field(default_factory=list)
    left_out: dict[Layout, str] = field(default_factory=dict)
    """With a code of `Skipped`."""
    notes: list[Note] = field(default_factory=list)


@dataclass(frozen=True)
class _Overlap:
    """The shares of a table's rows that the tables before it have too."""

    texts: float
    ratings: float
    rows: float
    """With the same texts and the same ratings."""
    failures: float
    """With the same texts, whatever the ratings."""


def _described(layout: Layout) -> list[str]:
    """The roles of the failure chain that its headings name, and that are filled."""
    return [role for role in CHAIN if layout.filled([role]) and role not in layout.by_place]


def _width(layout: Layout) -> tuple[int, int]:
    return len(_described(layout)), sum(map(layout.holds_text, layout.own_columns))


def _is_named(layout: Layout, *keys: str) -> bool:
    """Whether the sheet's name has a word for `examples`, or for an `outdated` state."""
    return any(phrases_of("rows", key).find(layout.sheet) for key in keys)


def _merit(layout: Layout, rows: pl.DataFrame) -> tuple[object, ...]:
    rated = min(len(layout.rated), 2)
    return (
        rated,
        not _is_named(layout, "examples", "outdated"),
        _width(layout)[0],
        not layout.region.grid.hidden,
        rows.height,
        _width(layout),
    )


def _keys(layout: Layout, rows: pl.DataFrame) -> pl.DataFrame:
    """The texts and the ratings by role, in a form in which two tables agree."""
    texts = {role: pl.col(layout.roles[role].letter) for role in CHAIN if layout.filled([role])}
    plain = {role: text.str.to_lowercase().str.replace_all(r"[\W_]+", "") for role, text in texts.items()}
    cells = {role: pl.col(layout.roles[role].letter) for role in layout.rated}
    ratings = {role: cell.str.extract(r"(\d+(?:\.\d+)?)").fill_null(cell) for role, cell in cells.items()}
    return rows.select("row", **plain, **ratings).drop("row")


def _share(own: pl.DataFrame, others: pl.DataFrame, roles: Sequence[str]) -> float:
    if not roles or own.is_empty() or not set(roles) <= set(others.columns):
        return 0
    return own.join(others.select(roles), roles, "semi", nulls_equal=True).height / own.height


def _overlap(layout: Layout, own: pl.DataFrame, others: pl.DataFrame) -> _Overlap:
    texts = [role for role in CHAIN if role in own.columns]
    own = own.drop_nulls(layout.rated) if own.drop_nulls(layout.rated).height else own
    # A pivot lists items and failure modes in one column.
    known = pl.concat(
        [pl.Series([""]), *(others[role] for role in CHAIN if role in others.columns)]
    ).implode()
    seen = pl.all_horizontal(bool(texts), *(pl.col(role).fill_null("").is_in(known) for role in texts))
    share = own.filter(seen).height / max(own.height, 1)
    whole = _share(own, others, [*texts, *layout.rated]) if not FAILURE.isdisjoint(texts) else 0
    alike = _share(own, others, texts) if not FAILURE.isdisjoint(texts) else 0
    return _Overlap(share, _share(own, others, layout.rated), whole, alike)


def _verdict(layout: Layout, main: Layout, overlap: _Overlap, rows: int) -> tuple[str | None, str]:
    """The code of the reason to leave the table out, if there is one, and any doubt."""
    described, texts = _width(layout)
    narrower = described < _width(main)[0] or 2 * texts <= _width(main)[1]
    if len(main.rated) >= 2 and sum(role in layout.roles for role in layout.factors) < 2:
        new = overlap.texts <= _MOST and "mode" in layout.roles and "mode" not in layout.guessed
        return (
            "too-few-ratings",
            "has other failure modes, but fewer than two columns of ratings" if new else "",
        )
    if main.filled(FAILURE) and not layout.filled(CHAIN) and len(main.rated) >= 2:
        return "no-failure-modes", "has ratings, but names no failure modes" if texts else ""
    # `Backup power` is no old state, as its failure modes show.
    marks = ("examples", "outdated") if overlap.texts > _MOST else ("examples",)
    if _is_named(layout, *marks) and not _is_named(main, *marks):
        return "aside", "is on a sheet whose name marks an example or an old state"
    if overlap.rows == 1 and texts < _width(main)[1]:
        return "summary", ""
    if overlap.rows == 1 and layout.sheet != main.sheet and rows > 1:
        return "copy", "only repeats rows of another"
    # A list of the top risks may put them in other words, but it gives no causes or effects.
    reworded = overlap.ratings == 1 and rows > 2 and not layout.filled(("effect", "cause"))
    if narrower and (overlap.texts > _MOST or reworded):
        return "summary", "seems to list the failure modes of a fuller one again"
    return None, ""


def choose_tables(tables: Mapping[Layout, pl.DataFrame], *, named: bool, sheets: bool) -> TableChoice:
    """`named` says whether the user chose the sheets, and `sheets` whether the file has several."""
    if len(tables) < 2:
        return TableChoice(list(tables))
    main, *others = sorted(tables, key=lambda layout: _merit(layout, tables[layout]), reverse=True)
    choice, known = TableChoice([main]), _keys(main, tables[main])
    for layout in others:
        own, where = _keys(layout, tables[layout]), layout.where(sheets=sheets)
        overlap = _overlap(layout, own, known)
        code, doubt = _verdict(layout, main, overlap, own.height)
        alone = all(other.sheet != layout.sheet for other in choice.admitted)
        if code and not (named and alone):
            choice.left_out[layout] = code
            remedy = (
                f"To read it, name its sheet with {option('sheet')}."
                if alone
                else "To read it, copy it to a sheet or a file of its own."
            )
            if doubt:
                choice.notes.append(
                    Note(f"The {where} was left out: it {doubt}. {remedy}", "warning", code="left-out")
                )
            elif code == "summary":
                choice.notes.append(
                    Note(
                        f"The {where} was left out, since its rows only repeat those of a fuller one.",
                        code="left-out",
                    )
                )
            continue
        remedy = f"To read only some sheets, name them with {option('sheet')}."
        if overlap.failures > _MOST and layout.sheet != main.sheet and own.height > 2:
            twice = f"{count(round(overlap.failures * own.height), 'row')} of {own.height:,}"
            text = f"In the {where}, {twice} stand on another sheet too, and are counted twice."
            choice.notes.append(Note(f"{text} {remedy}", "warning", code="repeated-rows"))
        choice.admitted.append(layout)
        known = pl.concat([known, own], how="diagonal")
    choice.admitted.sort(key=list(tables).index)
    return choice
