"""Findings on actions, whether they stand in the worksheet's own columns or in the table `actions`."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from fmeca.checks.chains import factor_with
from fmeca.errors import option
from fmeca.languages import any_word, pattern_of
from fmeca.results import count, listed
from fmeca.risk import spare_columns
from fmeca.risk.blanks import unless_empty
from fmeca.risk.ranking import Ranking, Threshold
from fmeca.risk.spare_columns import spare_cells
from fmeca.schemes.factor import Factor
from fmeca.study import AFTER, Study
from fmeca.study.columns import role_of
from fmeca.study.parsing import MONTHS, date_order, read_values
from fmeca.study.pipeline import action_links, status_of
from fmeca.study.schema import cell_at, fields_of, found, number_text, one

_DESIGN = "(?i)" + pattern_of("actions", "design").replace(" ", ".?")
_NO_CHANGE = "(?i)" + pattern_of("actions", "not_design")
_FIRST_WORD = rf"^\W*(\p{{L}}+)\s*(?:[^\p{{L}}\s?]|{pattern_of('actions', 'on')}\b|$)"
_MONTH = any_word(tuple(MONTHS)) + "[a-z]*"
_YEAR = r"(?:\d{4}|\d\d)\b"
_DATE = (
    rf"(?i)\b(?:\d{{4}}[-/. ](?:\d\d?|{_MONTH})[-/. ]\d\d?|\d\d?[-/.]\d\d?[-/.]{_YEAR}"
    rf"|\d\d?[-. ]+{_MONTH}[-., ]+{_YEAR}|{_MONTH}\.? \d\d?,? \d{{4}})"
)


def _state(status: pl.Series) -> pl.Series:
    """People add a date or a remark: "Done 12.3."."""
    whole = status_of(status)
    return whole.zip_with(whole != "open", status_of(status.str.extract(_FIRST_WORD)))


def _own_actions(study: Study) -> pl.Expr:
    """All that a row says about its actions. A form may have one column for prevention and one for detection."""
    texts = [pl.col("action"), pl.col("action taken"), *spare_cells(study, spare_columns.holds_actions)]
    return pl.concat_str([unless_empty(text) for text in texts], separator="; ", ignore_nulls=True).replace(
        "", None
    )


def _has_action_column(study: Study) -> pl.Expr:
    """A sheet with no place for actions is told so once, and not in each row."""
    spare = pl.col("table").is_in(spare_columns.tables_with(study, spare_columns.holds_actions))
    own = pl.coalesce("letter.action", "letter.action taken").is_not_null()
    return own | spare | ("actions" in study.named)


def _is_lower(factor: Factor, after: str, before: str) -> pl.Expr:
    if not factor.order:
        return pl.col(after) < pl.col(before)
    ratings = [level.rating for level in factor.levels]
    pairs = [f"{a} {b}" for a in ratings for b in ratings if factor.below(a, b)]
    return pl.format("{} {}", number_text(pl.col(after)), number_text(pl.col(before))).is_in(pairs)


def _redesigns(name: str) -> pl.Expr:
    return pl.col(name).str.replace_all(_NO_CHANGE, "").str.contains(_DESIGN).fill_null(False)


def _needs_design(study: Study) -> bool:
    """Fine and Kinney rate the injury, which protective clothing or first aid softens too."""
    return study.scheme.name != "fine-kinney"


def _severity_lowered(rows: pl.DataFrame, cell: pl.Expr) -> pl.DataFrame:
    message = (
        "The severity is lowered, but no design change is named, and only that can soften an effect. "
        "Name the design change, or keep the severity."
    )
    return found(rows, "severity-lowered", "warning", cell, pl.lit(message))


def _improvements(study: Study, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    better, cells = {}, {}
    for key, factor in study.scheme.factors.items():
        letter = f"letter.{AFTER}{role_of(factor)}"
        if f"rating.{AFTER}{key}" in rows.columns:
            better[key] = _is_lower(factor, f"rating.{AFTER}{key}", f"rating.{key}")
            in_column = letter in rows.columns
            cells[key] = cell_at(AFTER + role_of(factor)) if in_column else pl.lit(None, pl.String)
    if not better:
        return
    bare = rows.filter(pl.any_horizontal(better.values()), ~pl.col("acted"))
    has_column = _has_action_column(study)
    bare = bare.filter(has_column | pl.col("table").is_first_distinct())
    message = pl.format(
        "The {} improves, but {}. Name the action that earns it, or keep the rating.",
        pl.coalesce(pl.when(better[key]).then(pl.lit(key)) for key in better),
        pl.when(has_column)
        .then(pl.lit("no action is named"))
        .otherwise(pl.lit("the sheet has no column of actions")),
    )
    cell = pl.coalesce(pl.when(better[key]).then(cells[key]) for key in better)
    yield found(bare, "unexplained-improvement", "warning", cell, message)
    if (severity := factor_with(study, "severity")) and severity.key in better and _needs_design(study):
        lowered = rows.filter(better[severity.key]).filter(~_redesigns("own"), ~pl.col("redesigned"))
        yield _severity_lowered(lowered, cells[severity.key])


def _listed_improvements(study: Study, actions: pl.DataFrame, pairs: pl.DataFrame) -> Iterator[pl.DataFrame]:
    for key, factor in study.scheme.factors.items():
        before = study.worksheet[f"rating.{key}"].gather(pairs["target"])
        rows = actions[pairs["source"]].with_columns(before=before)
        rows = rows.filter(_is_lower(factor, f"rating.{key}", "before")).unique("row", maintain_order=True)
        cell = cell_at(f"typed.{key}")
        message = pl.lit(f"The {key} improves, but the action is not described. Say what is to be done.")
        bare = rows.filter(pl.col("letter.action").is_not_null(), unless_empty(pl.col("action")).is_null())
        yield found(bare, "unexplained-improvement", "warning", cell, message)
        if factor.role == "severity" and _needs_design(study):
            yield _severity_lowered(rows.filter(~_redesigns("action")), cell)


def _without_action(study: Study, rows: pl.DataFrame, ranking: Ranking) -> Iterator[pl.DataFrame]:
    classes = study.scheme.classes
    has_ap = bool(classes and classes.factors and classes.names[-1] == "H")
    high = (pl.col("class") == "H") & has_ap
    urgent = ranking.rows.frame.filter(high | pl.col("needs_action")).select("sheet", "row", "class")
    bare = (
        rows.filter(~pl.col("acted"))
        .select(
            "sheet", "row", pl.coalesce("letter.action", "letter.mode"), has_column=_has_action_column(study)
        )
        .join(urgent, ["sheet", "row"], maintain_order="left")
    )
    noun = study.scheme.classes.noun if study.scheme.classes else "class"
    limit = ranking.threshold and Threshold(**ranking.threshold).describe(noun)
    message = pl.format(
        "The row {}, but has no action. Add one, or write why none is needed.",
        pl.when(high)
        .then(pl.lit("has action priority H"))
        .otherwise(pl.lit(f"is over the threshold of {limit}")),
    )
    yield found(bare.filter("has_column"), "no-action", "warning", cell_at("action"), message)
    for (sheet,), lacking in bare.filter(~pl.col("has_column")).group_by("sheet", maintain_order=True):
        text = (
            f"The sheet has no column of actions, but {count(lacking.height, 'row needs', 'rows need')} one "
            f"({'row' if lacking.height == 1 else 'rows'} {listed(lacking['row'])}). "
            f"Add such a column, or name it, as in {option('column', {'action': 'N'})}."
        )
        yield one("no-action", "warning", sheet, lacking["row"][0], None, text)


def _overdue(rows: pl.DataFrame, today: date) -> pl.DataFrame:
    due = pl.col("due").cast(pl.Date)
    message = pl.format("The action's target date was {}. Mark it as completed, or agree a new date.", due)
    return found(rows.filter(due < today), "overdue", "warning", cell_at("due"), message)


def _own_overdue(study: Study, rows: pl.DataFrame, today: date) -> Iterator[pl.DataFrame]:
    # With no status, an entry under "action taken" shows that it is completed.
    taken = [pl.col("action taken"), *spare_cells(study, spare_columns.holds_actions_taken)]
    done = pl.col("status").is_null() & pl.coalesce(map(unless_empty, taken)).is_not_null()
    # A form may have one column for the responsible person and the date.
    shared = pl.col("letter.due").is_null()
    # A digit that ends a name, as in "Team2", starts no date, but one after "W" or "CW" may count weeks.
    dated = pl.col("owner").str.contains(r"(?i)(?:^|[^\p{L}\d]|\b[ck]?wk?|\bq)\d|\d[-/.]\d")
    rows = rows.with_columns(
        pl.coalesce("due", pl.when(shared, dated).then("owner")),
        pl.coalesce("letter.due", "letter.owner"),
        done=done,
    ).filter(unless_empty(pl.col("due")).is_not_null())
    if rows.is_empty():
        return
    # Of several dates, the last is the one that was agreed anew.
    inside = rows["due"].str.extract_all(_DATE).list.last().fill_null(rows["due"])
    dates = read_values(inside, fields_of("worksheet")["due"], order=date_order(inside)).values
    rows = rows.with_columns(due=dates).filter(pl.col("state") == "open", ~pl.col("done"))
    yield _overdue(rows, today)
    unread = rows.filter(pl.col("due").is_null()).with_columns(cell=cell_at("due"))
    if unread.height:
        message = (
            f"{count(unread.height, 'open action has', 'open actions have')} no clear target date, "
            "and may be overdue. Write dates like 2027-03-14."
        )
        yield one("not-checked", "note", unread["sheet"][0], unread["row"][0], unread["cell"][0], message)


def action_findings(study: Study, ranking: Ranking | None, today: date) -> Iterator[pl.DataFrame]:
    rows = study.table("worksheet").frame.with_row_index("at")
    linked = redesigned = pl.lit(False)
    if "actions" in study.named:
        actions = study.table("actions").frame
        actions = actions.with_columns(state=_state(actions["status"]), redesigns=_redesigns("action"))
        yield _overdue(actions.filter(state="open"), today)
        pairs = action_links(study)["treats"].pairs
        pairs = pairs.filter(actions["state"].gather(pairs["source"]) != "dropped")
        linked = pl.col("at").is_in(pairs["target"].implode())
        redesigns = pairs.filter(actions["redesigns"].gather(pairs["source"]))
        redesigned = pl.col("at").is_in(redesigns["target"].implode())
        if study.rated:
            yield from _listed_improvements(study, actions, pairs)
    if rows.is_empty():
        return
    rows = rows.with_columns(own=_own_actions(study), state=_state(rows["status"]), redesigned=redesigned)
    rows = rows.with_columns(acted=linked | (pl.col("own").is_not_null() & (pl.col("state") != "dropped")))
    yield from _own_overdue(study, rows, today)
    if ranking:
        yield from _without_action(study, rows, ranking)
        yield from _improvements(study, rows)
