"""What a requirement is about, and the rows and items that belong to it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import polars as pl

from fmeca.assurance.evidence import Evidence, missing_error, require_values
from fmeca.errors import FmecaError, suggest
from fmeca.languages import words_of
from fmeca.reliability.prediction import item_rates, mean_speed, mode_rates, rate_basis
from fmeca.results import Doubt, Note, listed, percent, quoted, rows_listed
from fmeca.study import Study
from fmeca.study.parsing import category_key, fold, near_misses, unit_named

# Mode ratios that were rounded may fall this little short of the whole.
_COVERED = 0.995


@dataclass(frozen=True)
class Subject:
    kind: Literal["whole", "item", "category", "gate"]
    name: str = ""
    place: int = -1
    """An item's, in its table."""

    def is_called(self, text: str) -> bool:
        key = category_key if self.kind == "category" else fold
        return key(self.name) == key(text)


def categories(study: Study) -> set[str]:
    return {
        text
        for name in ("worksheet", "failures")
        for text in study.table(name).frame["category"].drop_nulls()
    }


def subject_of(study: Study, text: str | None) -> Subject:
    if text is None:
        return Subject("whole")
    items = study.table("items").frame
    gates = [key for name in ("gates", "blocks") for key in study.table(name).frame["id"].drop_nulls()]
    by_id = [Subject("item", key, place) for place, key in enumerate(items["id"]) if key]
    known = [
        *(Subject("gate", key) for key in gates),
        *by_id,
        *{category_key(name): Subject("category", fold(name)) for name in sorted(categories(study))}.values(),
    ]
    named = [
        Subject("item", items["id"][place], place)
        for place, name in enumerate(items["name"])
        if name and fold(name) == fold(text)
    ]
    found = [one for one in known if one.is_called(text)] or named
    if len(found) > 1:
        found = [one for one in found if one.name == text and one.kind != "category"] or found
    if len(found) == 1:
        return found[0]
    if found:
        problem = f'"{text}" names more than one gate, item or category'
        raise FmecaError(problem, "Rename one of them.", code="ambiguous")
    if fold(text) in map(fold, words_of("case", "whole") + words_of("case", "system")):
        return Subject("whole")
    remedy = suggest(text, (one.name for one in known)) if known else "Add it to the study."
    raise FmecaError(f'the study has no gate, block, item or category "{text}"', remedy, code="unknown-name")


def quantities_in(study: Study, subject: Subject) -> pl.Series:
    """The quantity of each item in one of the subject; null for those outside it."""
    tree = study.items
    tree.require()
    if subject.kind != "item":
        return pl.Series(tree.counts, dtype=pl.Float64)
    quantities = tree.table.frame["quantity"].fill_null(1).to_list()
    counts: list[float | None] = [1.0 if place == subject.place else None for place in range(len(quantities))]
    for place in tree.order:
        for parent in tree.above[place]:
            if (above := counts[parent]) is not None:
                counts[place] = above * quantities[place]
    return pl.Series(counts, dtype=pl.Float64)


def parts_count(study: Study, subject: Subject) -> tuple[pl.DataFrame, str]:
    """The subject's items with their `rate` = quantity · failure rate, and the unit that it is per."""
    per, items = rate_basis(study), study.table("items")
    rows = items.frame.with_columns(quantity=quantities_in(study, subject), own=study.once(item_rates, per))
    rows = rows.with_row_index("at").drop_nulls("quantity")
    require_values(items, rows, "own", "failure rate")
    return rows.with_columns(rate=pl.col("quantity") * pl.col("own")), per


def failure_modes(study: Study, subject: Subject) -> tuple[pl.DataFrame, str]:
    """The subject's rows of the worksheet, each with its `mode_rate`, `effect_rate` and `basis`."""
    sheet, tree = study.table("worksheet"), study.items
    rates, per = study.once(mode_rates)
    places = tree.item_of_rows(len(sheet))
    own = sheet.frame["failure rate"].is_not_null()
    # A parent's blank rate is 0 in a parts count, but gives a row nothing to go by.
    given = own | (rates["failure_rate"] > 0) | tree.table.frame["failure rate"].gather(places).is_not_null()
    rows = sheet.frame.with_row_index("at").with_columns(
        *(pl.when(given).then(rates[name]).alias(name) for name in ("mode_rate", "effect_rate")),
        place=places,
        item=rates["item"],
        basis=pl.when(own)
        .then("basis")
        .otherwise(pl.col("basis").fill_null(tree.table.frame["basis"].gather(places))),
    )
    if subject.kind == "category":
        require_values(sheet, rows, "category", "category")
        spellings = [text for text in categories(study) if subject.is_called(text)]
        rows = rows.filter(pl.col("category").is_in(spellings))
    elif subject.kind == "item":
        require_values(sheet, rows, "place", "item")
        rows = rows.filter(quantities_in(study, subject).gather(places).is_not_null())
        rows = rows.with_columns(pl.col("mode_rate", "effect_rate") / (tree.counts[subject.place] or 1))
    if rows.is_empty():
        what = f"failure modes of {subject.name}" if subject.name else "failure modes"
        raise missing_error(what, "Add them to the worksheet.", code="missing-value")
    require_values(sheet, rows, "mode_rate", "failure rate")
    return rows, per


def category_doubts(study: Study, subject: Subject) -> list[Note]:
    """A row whose category is misspelt would be left out."""
    texts = study.table("worksheet").frame["category"].drop_nulls().unique(maintain_order=True)
    if subject.kind != "category" or not (near := near_misses(subject.name, texts)):
        return []
    text = (
        f"The worksheet also has the category {listed(map(quoted, near))}, which was not counted as "
        f"{quoted(subject.name)}. Correct it, or if it is another category, give it a name that differs more."
    )
    return [Doubt(text, code="near-miss")]


def zero_rates(rows: pl.DataFrame, column: str) -> list[Note]:
    """A lookup that finds nothing gives 0. A parent's blank rate is 0 too, and is as it should be."""
    zeros = rows.filter(pl.col(column) == 0, pl.col("failure rate") == 0)
    if zeros.is_empty():
        return []
    where = (
        f"{'rows' if zeros.height > 1 else 'row'} {listed(zeros['row'], 8)} of {quoted(zeros['sheet'][0])}"
    )
    return [Note(f"The failure rate is 0 in {where}, as if that never failed.", "warning", code="zero-rate")]


def rates_beyond_items(study: Study, subject: Subject) -> list[Note]:
    """A parts count takes no notice of a rate in the worksheet, which may be the newer one."""
    sheet = study.table("worksheet")
    if not sheet.has("failure rate"):
        return []
    per, places = rate_basis(study), study.items.item_of_rows(len(sheet))
    # Each item's rate with those of its parts.
    totals, quantities = (
        study.once(item_rates, per).fill_null(0).to_list(),
        study.table("items").frame["quantity"],
    )
    for place in reversed(study.items.order):
        for parent in study.items.above[place]:
            totals[parent] += totals[place] * (1 if quantities[place] is None else quantities[place])
    allowed = pl.Series(totals, dtype=pl.Float64).gather(places).fill_null(0)
    inside = quantities_in(study, subject).gather(places).is_not_null() | (subject.kind == "whole")
    over = sheet.frame.filter(inside & (_COVERED * sheet.quantity("failure rate", f"1/{per}") > allowed))[
        "row"
    ]
    if over.is_empty():
        return []
    text = (
        f"The worksheet's failure rate in {rows_listed(over)} is above what the "
        "table items has for it, and the parts count rests on that table. Make the two agree."
    )
    return [Doubt(text, code="rates-differ")]


def with_coverage(
    study: Study, subject: Subject, evidence: Evidence, scaled: Callable[[float], float]
) -> Evidence:
    """Failures that the items have and the worksheet lacks would cost nothing, and take no time.

    `scaled` gives the figure if all the failure modes were so many times as frequent.
    """
    scope = subject if subject.kind == "item" else Subject("whole")
    try:
        whole = float(study.once(parts_count, scope)[0]["rate"].sum())
        covered = float(study.once(failure_modes, scope)[0]["mode_rate"].sum())
    except FmecaError:
        return evidence
    if covered >= _COVERED * whole or not covered:
        return evidence
    text = f"The failure modes hold only {percent(covered / whole)} of the items' rate, and the rest is left out."
    gap = f"{text} If it is like them, the target is missed. Add the missing failure modes."
    note = Note(text, "warning", code="left-out")
    return replace(evidence, cautious=(scaled(whole / covered), gap), notes=[*evidence.notes, note])


def use_per(study: Study, wanted: str, given: str) -> float:
    """How many of one unit of use go with one of another. Hours and distance meet through the mean speed."""
    if (size := unit_named(given).size_in(unit_named(wanted))) is not None:
        return size
    to_km, from_km = unit_named(given).size_in(unit_named("km")), unit_named("km").size_in(unit_named(wanted))
    to_h, from_h = unit_named(given).size_in(unit_named("h")), unit_named("h").size_in(unit_named(wanted))
    if not ((to_km and from_h) or (to_h and from_km)):
        remedy = "Give the rates and the target in one kind of unit."
        raise FmecaError(f"{given} cannot be turned into {wanted}", remedy, code="bad-unit")
    if (speed := mean_speed(study)) is None:
        remedy = "Add the settings yearly hours and yearly distance."
        raise missing_error("mean speed to turn hours into distance", remedy, code="missing-setting")
    if to_km and from_h:
        return to_km / speed * from_h
    return (to_h or 0) * speed * (from_km or 0)
