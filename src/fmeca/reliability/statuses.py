"""Which rows of a log or of life data are failures, which are suspensions, and which failures are relevant."""

import re
from collections.abc import Collection, Iterator
from functools import cache
from typing import Literal

import polars as pl

from fmeca.errors import option
from fmeca.languages import words_of
from fmeca.reliability.columns import heading_of, refuse, rows_named, texts_of
from fmeca.results import Doubt, Note, listed, quoted, shorten
from fmeca.study.parsing import fold, parse, tokens
from fmeca.study.tables import NamedTable

Kind = Literal["yes", "no", "failed", "suspension", "suspended", "running", "inspected", "blank", "other"]
"""Of a cell. The language files explain the three kinds of word for a suspension, of which the first is surest."""

NOT_FAILED: tuple[Kind, ...] = ("suspension", "suspended", "running")


def _key(text: str) -> str:
    return " ".join(tokens(text)) if not re.search(r"\d", text) else re.sub(r"\.0+$", "", fold(text))


@cache
def _kinds() -> dict[str, Kind]:
    plain, censored = words_of("flags", "plain"), words_of("headings.life", "censored", "words")
    yes, no = words_of("flags", "yes"), words_of("flags", "no")
    # Where a word is in several lists, the last one stands.
    lists: list[tuple[Kind, Collection[str]]] = [
        ("failed", (*yes, *words_of("logs", "failed"))),
        ("running", no),
        ("suspended", [word for word in no if word in censored]),
        ("running", words_of("logs", "running")),
        ("suspended", words_of("logs", "suspended")),
        ("suspension", words_of("logs", "suspensions")),
        ("inspected", words_of("logs", "inspected")),
        ("yes", ["yes", *(word for word in yes if word in plain), *words_of("logs", "ticks")]),
        ("no", ["no", *(word for word in no if word in plain)]),
    ]
    return {_key(word): kind for kind, words in lists for word in words if _key(word)}


def _kind(text: str) -> Kind:
    return _kinds().get(_key(text)) or ("blank" if parse(text).kind == "placeholder" else "other")


def kinds_of(texts: pl.Series) -> pl.Series:
    """The `Kind` of each cell."""
    kinds = {text: _kind(text) for text in texts.drop_nulls().unique()}
    return texts.replace_strict(kinds, default=None, return_dtype=pl.String).fill_null("blank")


def _codes(heading: str) -> dict[str, Kind]:
    """What a heading such as `Status (0 = failed, 1 = censored)` or `Failed (1) / Suspended (0)` says."""
    word = r"([^\W\d_]+(?:[ -][^\W\d_]+)?)"
    pairs = re.findall(rf"(\d) ?[=:] ?{word}", heading)
    pairs = pairs or [
        (digit, text) for text, digit in re.findall(rf"{word} ?[=:(] ?(\d)(?: ?[),;]|$)", heading)
    ]
    codes = {
        digit: _kind(text) for digit, text in pairs if _kind(text) in ("failed", "inspected", *NOT_FAILED)
    }
    if len(codes) == 1 and (digit := next(iter(codes))) in "01":
        codes[str(1 - int(digit))] = "suspension" if codes[digit] == "failed" else "failed"
    return {digit: "suspension" if kind in NOT_FAILED else kind for digit, kind in codes.items()}


def _as_yes_and_no(texts: pl.Series) -> pl.Series:
    """The cells with an S, if the column has an N too."""
    yes, no = words_of("logs", "yes_and_no")[:2]
    letters = texts.str.to_lowercase()
    return (letters == yes).fill_null(False) & (letters == no).any()


def statuses(table: NamedTable, field: str) -> pl.Series:
    """The `Kind` of each cell of a field, with any codes that its heading explains."""
    texts = texts_of(table, field)
    codes = _codes(heading_of(table, field))
    return texts.replace_strict(codes, default=None, return_dtype=pl.String).fill_null(kinds_of(texts))


def _bare_heading(table: NamedTable, field: str) -> str:
    return re.sub(r"[(\[?].*", "", heading_of(table, field))


def says_failed(table: NamedTable, field: str) -> pl.Series:
    """By the column `failed` or `censored`. It is null where a cell does not say."""
    kinds, turned = statuses(table, field), field == "censored"
    # The user may have named a column such as `Survived` as `failed`.
    turned |= _kind(_bare_heading(table, field)) in NOT_FAILED
    problem = "beside N, an S may mean yes as well as a suspension"
    refuse(table, _as_yes_and_no(texts_of(table, field)), field, problem, "Write yes and no.")
    meanings = {"failed": True, "yes": not turned, "no": turned} | dict.fromkeys(NOT_FAILED, False)
    return kinds.replace_strict(meanings, default=None, return_dtype=pl.Boolean)


def relevance(table: NamedTable) -> tuple[pl.Series, list[Note]]:
    """A failure is relevant unless its row says otherwise."""
    table.require("relevant")
    texts, relevant, notes = texts_of(table, "relevant"), table.frame["relevant"], list[Note]()
    problem = "beside N, an S may mean yes as well as secondary"
    refuse(table, _as_yes_and_no(texts), "relevant", problem, "Write yes and no.")
    if (undecided := relevant.is_null() & texts.str.contains(r"[\w?]").fill_null(False)).any():
        text = f"It is not decided whether the failure is relevant in {rows_named(table, undecided)}, so it counts."
        notes.append(Note(text, "warning", code="missing-value"))
    if _kind(heading := _bare_heading(table, "relevant")) in NOT_FAILED:
        relevant = relevant ^ kinds_of(texts).is_in(["yes", "no"])
        notes.append(
            Note(f"Under {quoted(heading.strip())}, yes was taken as not relevant.", code="assumption")
        )
    # S and C are a suspension, but as well "sí" and "chargeable".
    lettered = (texts.str.len_chars() == 1) & kinds_of(texts).is_in(NOT_FAILED)
    if (lettered := lettered.fill_null(False)).any():
        text = (
            f"The {_cells(texts, lettered)} in {rows_named(table, lettered)} was taken as not relevant, "
            "but may mean the opposite. Write yes or no."
        )
        notes.append(Doubt(text, code="ambiguous"))
    return relevant.fill_null(True), notes


def _cells(texts: pl.Series, chosen: pl.Series) -> str:
    return listed((quoted(shorten(text, 30)) for text in texts.filter(chosen).unique(maintain_order=True)), 4)


def _by_status(kinds: pl.Series, last: pl.Series) -> pl.Series:
    """The suspensions, where the column may be the state of a repair. `last` rows stand at their unit's end."""
    sure = kinds == "suspension"
    if kinds.is_in(["other", "inspected", "yes", "no"]).any():
        return sure
    beside_failures = (kinds == "failed").any()
    return (
        sure
        | ((kinds == "suspended") & (last | beside_failures))
        | ((kinds == "running") & last & beside_failures)
    )


def _status_notes(failures: NamedTable, unclear: pl.Series) -> Iterator[Note]:
    if unclear.any():
        texts = texts_of(failures, "status")
        told = option("column", {"failures.failed": failures.frame["letter.status"][0]})
        text = (
            f"In {rows_named(failures, unclear)} of failures, the status {_cells(texts, unclear)} may mark a "
            f"suspension, or the state of a repair, so each counts as a failure. If they are suspensions, add {told}."
        )
        yield Note(text, "warning", code="ambiguous")


def suspensions_in(failures: NamedTable, last: pl.Series) -> tuple[pl.Series, list[Note]]:
    """The rows of the table `failures` that are none. Whatever is not clear counts as a failure."""
    denied = pl.Series([False] * len(failures), dtype=pl.Boolean)
    if not any(map(failures.has, ("status", "failed", "censored"))):
        return denied, []
    kinds = statuses(failures, "status")
    suspended = _by_status(kinds, last)
    unclear = kinds.is_in(NOT_FAILED) | (kinds.is_in(["yes", "no"]) & (kinds != "other").all())
    for field in ("failed", "censored"):
        texts, failed = texts_of(failures, field), says_failed(failures, field)
        problem = (
            f'the column "{heading_of(failures, field)}" seems to count, but each row is read as one failure'
        )
        refuse(failures, texts.cast(pl.Float64, strict=False) > 1, field, problem, "Give each failure a row.")
        suspended, denied = suspended | ~failed.fill_null(True), denied | failed.fill_null(False)
    problem = "one column marks the row as a failure, and another as a suspension"
    refuse(failures, suspended & (denied | (kinds == "failed")), "", problem, "Correct one of them.")
    notes = list(_status_notes(failures, unclear & ~suspended & ~denied))
    if suspended.any():
        text = f"Not counted, as suspensions and no failures: {rows_named(failures, suspended)} of failures."
        notes.append(Note(text, code="left-out"))
    return suspended, notes
