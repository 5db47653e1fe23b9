"""What a study has for the columns of a standard form, as text by source."""

import re
from collections.abc import Collection

import polars as pl

from fmeca.exchange.forms.ratings import number_texts, spelled
from fmeca.languages import groups_of
from fmeca.reliability.prediction import mode_rates
from fmeca.results import Note
from fmeca.risk.criticality import criticality_of
from fmeca.risk.scores import combine, score, scored_rows
from fmeca.study import AFTER, Study
from fmeca.study.columns import role_of
from fmeca.study.parsing import match_headings
from fmeca.study.pipeline import details_of
from fmeca.study.schema import Field
from fmeca.study.tables import Hierarchy

Values = dict[str, pl.Series]


def further_columns(study: Study, sources: Collection[str]) -> tuple[Values, list[str]]:
    """The user's own columns that the form has a place for, and the names of the filled ones that it has not."""
    further = groups_of("forms.headings").items()
    fields = {name: Field(name, "text", best=words) for name, words in further if name in sources}
    values: Values = {}
    lost = []
    for number, layout in enumerate(study.layouts):
        names, mine = layout.names(), study.worksheet["table"] == number
        free = [c for c in layout.columns if layout.role_of(c) in (None, "action")]
        found = match_headings({c.letter: re.sub(r"^\d\.\s*", "", names[c.letter]) for c in free}, fields)
        for source, column in found.items():
            cells = study.original[names[column.letter]]
            values[source] = cells.zip_with(mine, values.get(source, cells.clear(len(cells))))
        held = {column.letter for name, column in (details_of(layout) | found).items() if name in sources}
        held |= {column.letter for role, column in layout.roles.items() if role in sources}
        filled = (name for letter, name in names.items() if letter not in held)
        lost += [name for name in filled if study.original[name].filter(mine).is_not_null().any()]
    return values, list(dict.fromkeys(lost))


def _names(breakdown: Hierarchy, size: int) -> tuple[pl.Series, pl.Series]:
    """For each of the worksheet's rows: the names of what it refers to, and of what stands above that."""
    # Two parts of one name must not become one.
    shown = pl.when(pl.col("name").is_duplicated()).then(pl.format("{} ({})", "name", "id")).otherwise("name")
    names = breakdown.table.frame.select(pl.coalesce(shown, "id")).to_series().to_list()
    rows = breakdown.of_rows.lists(size)
    higher = [dict.fromkeys(above for place in places for above in breakdown.above[place]) for places in rows]
    own, above = (
        pl.Series(["\n".join(names[place] for place in places) or None for places in part], dtype=pl.String)
        for part in (rows, higher)
    )
    return own, above


def structure(study: Study, values: Values) -> Values:
    found = {}
    for role, higher, breakdown in (
        ("item", "higher", study.items),
        ("function", "higher function", study.functions),
    ):
        if len(breakdown.table):
            breakdown.require(study.table("worksheet"))
            own, above = _names(breakdown, study.worksheet.height)
            found[role] = own.fill_null(values[role])
            found[higher] = values[higher].fill_null(above) if higher in values else above
    return found


def scores(study: Study, rows: pl.DataFrame, values: Values) -> Values:
    """RPN and class, and all that follows the actions. `rows` is the worksheet with its actions."""
    scheme, scored = study.scheme, scored_rows(study)
    found = {"rpn": number_texts(scored["rpn"]), "class": scored["class"].cast(pl.String)}
    names = [f"rating.{AFTER}{key}" for key in scheme.factors]
    if not set(names) <= set(rows.columns):
        return found
    for key, factor in scheme.factors.items():
        role = AFTER + role_of(factor)
        found[role] = spelled(study, factor, values[role], rows, AFTER + key)
    again = rows.with_row_index("at").filter(pl.any_horizontal(pl.col(names).is_not_null()))
    if again.height:
        combinations = combine(again, scheme, AFTER)
        later = score(combinations.distinct, scheme)[combinations.of_row]
        for name, texts in (("rpn", number_texts(later["rpn"])), ("class", later["class"].cast(pl.String))):
            found[AFTER + name] = texts.clear(rows.height).scatter(again["at"], texts)
    return found


def criticalities(study: Study) -> tuple[Values, str, list[Note]]:
    """β, α, λp, t, Cm = β·α·λp·t and Cr = ΣCm (MIL-STD-1629A, task 102); the unit of t; and warnings."""
    rates, per = mode_rates(study)
    sheet = study.table("worksheet").frame
    if rates["failure_rate"].is_null().all():
        stated = {name: number_texts(sheet[name]) for name in ("effect probability", "mode ratio")}
        stated["time"] = number_texts(study.table("worksheet").quantity("time", per, bare=per))
        return stated | {"basis": sheet["basis"]}, per, []
    result = criticality_of(study)
    totals = result.items.frame.select("item", "category", cr="criticality")
    modes = sheet.select("sheet", "row").join(
        result.modes.frame, ["sheet", "row"], "left", maintain_order="left"
    )
    modes = modes.join(totals, ["item", "category"], "left", nulls_equal=True, maintain_order="left")
    numbers = {
        "effect probability": modes["effect_probability"],
        "mode ratio": modes["mode_ratio"],
        "failure rate": modes["failure_rate"] * modes["pieces"],
        "time": modes["time"],
    }
    values = {name: number_texts(column) for name, column in numbers.items()}
    values |= {"cm": number_texts(modes["criticality"], 4), "cr": number_texts(modes["cr"], 4)}
    inherited = study.items.table.frame["basis"].gather(study.items.item_of_rows(sheet.height))
    values["basis"] = sheet["basis"].zip_with(
        sheet["failure rate"].is_not_null() | sheet["basis"].is_not_null(), inherited
    )
    warnings = [note for note in result.notes if note.level == "warning"]
    if (modes["pieces"] != 1).any():
        text = "The form has no column for the quantity, so λp is the item's failure rate times its quantity."
        warnings.append(Note(text, "warning", code="method"))
    return values, per, warnings
