"""A study on one of the standard forms."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from fmeca.errors import option
from fmeca.exchange.forms.action_columns import with_actions
from fmeca.exchange.forms.catalogue import Form, FormColumn
from fmeca.exchange.forms.sheet import FormHeading, FormSheet
from fmeca.exchange.forms.values import Values, criticalities, further_columns, scores, structure
from fmeca.results import Note, TitleBlock, count, listed, quoted
from fmeca.schemes import load_scheme
from fmeca.study import AFTER, Study
from fmeca.study.columns import role_of
from fmeca.study.ratings import TEXT_FIELDS
from fmeca.study.schema import CHAIN


@dataclass(frozen=True, eq=False)
class Filled:
    sheet: FormSheet
    held: pl.DataFrame
    """What its worksheet must read back as."""
    left_out: list[str]
    notes: list[Note]


def _widened(study: Study, form: Form) -> Form:
    """A scheme's own factors get further columns, since its risks would be others without them."""
    group, rated_again = "Further ratings", any(c.source.startswith(AFTER) for c in form.columns)
    own = {role_of(factor): factor.title for factor in study.scheme.factors.values() if not factor.role}
    if rated_again and any(name.startswith(f"rating.{AFTER}") for name in study.worksheet.columns):
        own |= {AFTER + role: f"{title} after" for role, title in own.items()}
    added = [FormColumn(group, role, title, 15) for role, title in own.items()]
    return form._replace(columns=[*form.columns, *added])


def _has_priorities(study: Study, form: Form) -> bool:
    """Another scheme's classes under the heading AP would pass for action priorities."""
    own, meant = study.scheme.classes, load_scheme(form.priorities).classes if form.priorities else None
    return bool(own and meant and own.title == meant.title)


def _has_categories(study: Study) -> bool:
    """Under the heading `Severity class`, another scale's 1 would pass for catastrophic."""
    return any(x.role == "severity" and x.lookup("I") == x.highest for x in study.scheme.factors.values())


def _disagreements(rows: pl.DataFrame, values: Values, sources: set[str]) -> Iterator[Note]:
    for role, label in (("rpn", "RPN"), ("class", "AP")):
        if role in sources and role in values:
            stated = rows[f"stated {role}"]
            worked = values[role].cast(pl.Float64) if role == "rpn" else values[role].str.head(1)
            typed = stated if role == "rpn" else stated.str.head(1).str.to_uppercase()
            if differing := int((worked != typed).sum()):
                text = f"differs from the sheet's own in {count(differing, 'row')}"
                yield Note(
                    f"{label} is worked out from the ratings, and {text}.", "warning", code="stated-differs"
                )


def _tables_left_out(study: Study, sources: set[str]) -> list[str]:
    """What the form takes from each table; of any other, nothing."""
    names = "names and next higher levels" if "higher" in sources else "names"
    shown = {"items": names, "functions": names}
    if "failure rate" in sources:
        shown["items"] = "names and failure rates"
    if "action" in sources:
        shown["actions"] = "texts, owners, dates and ratings"
    present = (name for name in study.named if name != "settings" and len(study.table(name)))
    return [
        f"the table {name}" + (f", but for its {shown[name]}" if name in shown else "") for name in present
    ]


def _held(study: Study, rows: pl.DataFrame, values: Values, sources: set[str]) -> pl.DataFrame:
    roles = {key: role_of(factor) for key, factor in study.scheme.factors.items()}
    roles |= {AFTER + key: AFTER + role for key, role in roles.items()}
    roles |= {key: f"{key} rating" for key in study.scheme.extras}
    ratings = [
        f"rating.{key}" for key, role in roles.items() if role in sources and f"rating.{key}" in rows.columns
    ]
    texts = (
        values[name].alias(name)
        for name in ("id", *CHAIN, "prevention", "detection method", "owner", "due", "status", "action taken")
        if name in sources
    )
    return pl.DataFrame([*texts, *(rows[name] for name in ratings)])


def fill_form(study: Study, form: Form, ratings: Values, block: TitleBlock) -> Filled:
    study.require_worksheet()
    form = _widened(study, form)
    sources = {column.source for column in form.columns}
    rows, left_out = with_actions(study) if "action" in sources else (study.worksheet, [])
    further, lost = further_columns(study, sources)
    values = {name: rows[name] for name in TEXT_FIELDS} | ratings | further
    if "detection action" in further:
        # That column may be the one that was read as the action.
        same = values["action"].eq_missing(further["detection action"])
        values["action"] = values["action"].clear(rows.height).zip_with(same, values["action"])
    values |= structure(study, values)
    notes: list[Note] = []
    if study.rated and not study.scheme.partly_ordered:
        values |= scores(study, rows, values)
    if form.priorities and not _has_priorities(study, form):
        values = {name: cells for name, cells in values.items() if name not in ("class", AFTER + "class")}
        text = f"AP is blank, since the scheme {study.scheme.name} has no action priorities."
        text += f" If the ratings are on the handbook's scales, add {option('scheme', form.priorities)}."
        notes.append(Note(text, "warning", code="not-applicable"))
    notes += _disagreements(rows, values, sources)
    order = [column.source for column in form.columns]
    if order.index("effect") < order.index("mode") and values["effect"].is_not_null().any():
        # On this form a blank effect would mean the one above.
        values["effect"] = values["effect"].fill_null("None given")
    if "cm" in sources and study.rated and not _has_categories(study):
        text = (
            f"The severities are ratings of the scheme {study.scheme.name}, and not the categories I to IV."
        )
        notes.append(Note(text, "warning", code="not-applicable"))
        renamed = (
            c._replace(heading="Severity rating") if c.source == "severity" else c for c in form.columns
        )
        form = form._replace(columns=list(renamed))
    per = ""
    if "cm" in sources:
        numbers, per, warnings = criticalities(study)
        values |= numbers
        notes += warnings
    if lost:
        noun = "columns" if len(lost) > 1 else "column"
        left_out.insert(0, f"the {noun} {listed(map(quoted, lost), 100)}")
    empty = pl.repeat(None, rows.height, dtype=pl.String, eager=True)
    columns = [values.get(column.source, empty) for column in form.columns]
    headings = [
        FormHeading(
            column.heading.format(per=per),
            _width(column.width, cells),
            column.group,
            as_text=column.source == "id",
        )
        for column, cells in zip(form.columns, columns, strict=True)
    ]
    remarks = [("Form", form.name), ("Scheme", study.scheme.name if study.rated else "")]
    sheet = FormSheet("worksheet", headings, columns, form.title, [*block.labelled(), *remarks])
    return Filled(
        sheet, _held(study, rows, values, sources), left_out + _tables_left_out(study, sources), notes
    )


def _width(usual: float, cells: pl.Series) -> float:
    """A narrow column grows for words such as Catastrophic, and an empty one gives up some room."""
    longest = cells.str.len_chars().cast(pl.Float64).quantile(1)
    return min(usual, 13) if longest is None else max(usual, min(longest + 1, 13))
