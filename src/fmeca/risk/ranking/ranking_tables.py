"""The tables of a ranking, and how each column is shown."""

from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from fmeca.results import Column, SheetPlan, Table, count, significant
from fmeca.risk.labels import class_noun, level_names, tones_of, with_unit
from fmeca.risk.ranking.threshold import Threshold
from fmeca.risk.ranking.top_actions import TopActions
from fmeca.risk.result import shown_if
from fmeca.schemes import Scheme
from fmeca.study import Study
from fmeca.study.schema import number_text

_TEXTS = (
    Column("id", "ID", priority=9),
    Column("item", "Item", priority=7),
    Column("function", "Function", priority=0, on_page=False),
    Column("mode", "Failure mode"),
    Column("effect", "Effect", priority=10),
    Column("cause", "Cause", priority=5),
)
_TARGET = "after_"
"""Starts the keys of the target ratings and their scores."""
_NO_ACTION = "No action"
_LONGEST_STATUS = len("implementation pending")
_SHORT = 10
"""Rows that a terminal shows of each table after the main one."""


def has_target(scheme: Scheme) -> pl.Expr:
    """Whether a ranked row is rated again for its actions."""
    return pl.any_horizontal(pl.col(_TARGET + key).is_not_null() for key in scheme.factors)


def _column(prefix: str, column: Column) -> Column:
    """The column as it is, or with the prefix `_TARGET` its twin for the target ratings."""
    return (
        replace(column, key=prefix + column.key, label=f"Target {column.label}", help="")
        if prefix
        else column
    )


@dataclass(frozen=True, eq=False)
class RankingTables:
    study: Study
    frame: pl.DataFrame
    by: str
    unit: str | None
    relative: bool
    threshold: Threshold | None

    def _rank(self, about: str = "") -> Column:
        return Column("rank", "Layer" if self.by == "dominance" else "Rank", "number", help=about)

    def _place(self) -> list[Column]:
        row = Column("row", "Row", help="The row in the worksheet.")
        return [Column("sheet", "Sheet"), row] if self.study.several_sheets else [row]

    def _texts(self, *keys: str) -> list[Column]:
        """The text columns that hold anything. The terminal always shows one of them."""
        sheet = self.study.worksheet
        filled = [c for c in _TEXTS if sheet[c.key].null_count() < sheet.height]
        if not self.study.scheme.customary:
            # With no RPN to show, there is room for the item.
            filled = [replace(c, priority=2) if c.key == "item" else c for c in filled]
        first = min(filled, key=lambda column: column.priority or 99, default=None)
        wanted = [c for c in filled if not keys or c.key in keys or c is first]
        return [replace(c, priority=1) if c is first else c for c in wanted]

    def _ratings(self, prefix: str = "", priority: int = 1) -> list[Column]:
        scheme = self.study.scheme
        factors = scheme.factors.values()
        initials = [factor.title[:1].upper() for factor in factors]
        brief = len(set(initials)) == len(initials) and scheme.customary
        if len(factors) > 3:  # More than S, O and D would crowd out the texts.
            priority += 2
        columns = []
        for factor, initial in zip(factors, initials, strict=True):
            column = Column(factor.key, initial if brief else factor.title, priority=priority)
            if level_names(factor, scheme):
                column = replace(column, key=f"{factor.key} name")
            else:
                about = f"{factor.title}, from {factor.lowest} to {factor.highest}. More is worse."
                # The rating that a measured value falls at has endless digits.
                measured = f"measured_{factor.key}" in self.frame.columns
                column = replace(column, style="significant" if measured else "number", help=about)
            columns.append(_column(prefix, column))
        return columns

    def _names(self) -> dict[str, pl.Expr]:
        """The columns that show a level by its name."""
        scheme, shown = self.study.scheme, {}
        for factor in scheme.factors.values():
            if names := level_names(factor, scheme):
                if factor.eliminated:
                    names[0] = factor.eliminated[0]
                texts = {str(rating): name for rating, name in names.items()}
                for key in {factor.key, _TARGET + factor.key} & set(self.frame.columns):
                    shown[f"{key} name"] = number_text(pl.col(key)).replace(texts)
                    if factor.weights:
                        # A weight between two levels has no level's name.
                        weight = factor.scale.over(pl.col(key).cast(pl.Float64) - factor.lowest)
                        typed = pl.coalesce(pl.col(f"^measured_{key}$"), weight)
                        shown[f"{key} name"] = number_text(typed.round_sig_figs(9))
        return shown

    def _rpn(self, prefix: str = "") -> list[Column]:
        return [_column(prefix, Column("rpn", "RPN", "number"))] if self.study.scheme.customary else []

    def _if_risk(self, *columns: Column) -> list[Column]:
        return [] if self.study.scheme.partly_ordered else list(columns)

    def _class(self, prefix: str = "") -> list[Column]:
        classes = self.study.scheme.classes
        if classes is None:
            return []
        about = f"{classes.title}: {', '.join(classes.names)}, from least to greatest."
        return [
            _column(prefix, Column("class", classes.heading, tones=tones_of(self.study.scheme), help=about))
        ]

    def _scores(self) -> list[Column]:
        """People see the index and a relative risk only where the order or the threshold needs the number."""
        scheme, by = self.study.scheme, self.by
        if scheme.partly_ordered:
            return [Column("layer", "Layer", "number")] if by == "class" else []
        limited = self.threshold.measure if self.threshold else None
        with_rpn, with_index = scheme.customary or by == "rpn", "index" in (by, limited)
        rpn = Column("rpn", "RPN", "number", help="The risk priority number: the product of the ratings.")
        total = Column(
            "sum", "Sum", "number", help="The sum of the ratings, which orders rows as the index does."
        )
        index = Column(
            "index", "Index", "number", help="A risk number that respects the shape of each scale."
        )
        if not self.frame["index"].dtype.is_integer():
            index = replace(index, style="significant")
        about = "The scheme's formula on the value that each rating stands for"
        about += "." if self.unit else "; only relative."
        risk = Column("risk", with_unit("Risk", self.unit), "significant", help=about)
        share = Column("share", "Share", "percent", bar=True, help="The row's share of the total risk.")
        # The users of a risk graph go by its class, so a terminal gives its own factors the room first.
        return [
            shown_if(with_rpn, rpn),
            shown_if(with_rpn and by != "rpn", Column("rpn_rank", "RPN rank", "number")),
            *([shown_if(with_index, total)] if scheme.sums else []),
            shown_if(with_index, index),
            shown_if(False, Column("index_rank", "Index rank", "number")),
            shown_if(not self.relative or limited == "risk", risk),
            shown_if(by != "risk", Column("risk_rank", "Risk rank", "number", priority=1 if with_rpn else 9)),
            replace(share, priority=5 if by == "class" and not with_rpn else 1),
        ]

    def _derived(self) -> dict[str, pl.Expr]:
        """Columns that only people need."""
        best, worst = pl.col("best_rank"), pl.col("worst_rank")
        span = pl.when(best == worst).then(best.cast(pl.String)).otherwise(pl.format("{}–{}", best, worst))
        marks = pl.when("top_severity").then(pl.lit("severe")), pl.when("needs_action").then(pl.lit("act"))
        mark = pl.concat_str(marks, separator=", ", ignore_nulls=True).replace("", None)
        derived = self._names() | {"range": span, "mark": mark}
        if "top_chance" in self.frame.columns:
            derived["interval"] = pl.format("{}–{}", "interval_best", "interval_worst")
        return derived

    def main(self, rows: pl.DataFrame, places: pl.Series, top: int) -> Table:
        """`rows` are those of `frame`, and then the unrated ones."""
        frame, noun = self.frame, class_noun(self.study.scheme)
        within = "layer" if self.study.scheme.partly_ordered else "risk"
        order = {"class": f"{noun}, and then by {within}", "rpn": "RPN"}.get(self.by, self.by)
        columns = [self._rank(f"By {order}. 1 is the greatest.")]
        if frame["best_rank"].count():
            about = "The best and the worst rank as the assumed steepness of the severity scale is varied."
            columns.append(Column("range", "Range", priority=2, help=about))
        if "top_chance" in frame.columns:
            columns += [Column("interval", "90 % interval"), Column("top_chance", "Chance of top", "percent")]
        columns += [*self._place(), *self._texts()]
        if "pieces" in frame.columns:
            columns.append(Column("pieces", "Qty", "number", priority=3, help="In the whole system."))
        columns += [*self._ratings(), *self._scores(), *self._class()]
        if self.threshold or frame["top_severity"].any():
            act = f"; act: above {self.threshold.describe(noun)}" if self.threshold else ""
            tones = {"severe": 0.6, "act": 0.8, "severe, act": 1.0}
            columns.append(
                Column("mark", "Mark", priority=2, tones=tones, help=f"severe: of top severity{act}.")
            )
        if "after_risk" in frame.columns:
            targets = self._targets() + self._if_risk(Column("after_risk", "Target risk", "significant"))
            columns += [shown_if(False, column) for column in targets]
        if rows.height > frame.height:
            columns.append(shown_if(False, Column("reason", "Unrated because")))
        return Table(
            "Ranking",
            rows,
            columns,
            terminal_rows=top,
            derived=self._derived(),
            plan=partial(self._plan_sheet, places),
        )

    def _plan_sheet(self, places: pl.Series, table: Table) -> SheetPlan:
        from fmeca.risk.ranking.ranked_sheet import plan_sheet  # Only a workbook needs it.

        threshold = f"{self.threshold.measure}={self.threshold.limit}" if self.threshold else None
        return plan_sheet(self.study, places, threshold, table)

    def actions(self, places: pl.Series, actions: TopActions) -> Table:
        """`places` are those of the top rows in the worksheet."""
        title = "Top risks and their actions"
        if actions.frame.is_empty() and not actions.caveat:
            return Table(title, self.frame.clear(), ())
        top = self.frame[: len(places)].select(pl.exclude(f"^{_TARGET}.*$"), at=places)
        rows = top.join(actions.frame, on="at", how="left", maintain_order="left_right")
        bare = pl.col("action").is_null() & pl.col("action taken").is_null()
        rows = rows.with_columns(status=pl.when(bare).then(pl.lit(_NO_ACTION)).otherwise("status"))
        tables = replace(self, frame=rows)
        # On a page, a column with colours does not wrap.
        wordy = (rows["status"].str.len_chars() > _LONGEST_STATUS).any()
        details = [
            Column("action", "Action"),
            Column("action taken", "Action taken"),
            Column("owner", "Responsible"),
            Column("due", "Target date"),
            Column("status", "Status", tones={} if wordy else {_NO_ACTION: 1.0}),
            *tables._ratings(_TARGET),
        ]
        rows = rows.with_columns(**tables._names())
        columns = [
            self._rank(),
            *self._place(),
            *self._texts("mode", "cause"),
            *self._ratings(),
            *self._class(),
        ]
        columns += [column for column in details if column.key in rows.columns and rows[column.key].count()]
        caption = f"What is planned or done about the first {count(len(places), 'row')}. {actions.caveat}"
        return Table(title, rows, columns, caption.strip(), terminal_rows=0)

    def top_severities(self, top: int) -> Table:
        columns = [self._rank(), *self._place(), *self._texts("mode", "effect", "cause"), *self._ratings()]
        columns += [*self._rpn(), *self._if_risk(Column("share", "Share", "percent")), *self._class()]
        scheme = self.study.scheme
        which = f"a severity of {significant(self.study.top_severity or 0)} or more"
        if any(
            factor.role == "severity" and level_names(factor, scheme) for factor in scheme.factors.values()
        ):
            which = "the worst severity"
        caption = f"Rows with {which} call for attention, whatever their rank."
        keys = [column.key for column in columns]
        rows = self.frame.lazy().filter("top_severity").with_columns(**self._names()).select(keys).collect()
        # The main table's own rows need no second showing in the terminal.
        below_top = self.frame["top_severity"][top:].any()
        return Table("Top severities", rows, columns, caption, terminal_rows=_SHORT if below_top else 0)

    def _targets(self) -> list[Column]:
        return [*self._ratings(_TARGET, priority=3), *self._rpn(_TARGET), *self._class(_TARGET)]

    def targets(self) -> Table:
        title = "Initial and target ratings"
        if "after_risk" not in self.frame.columns:
            return Table(title, self.frame.clear(), ())
        rows = self.frame.filter(has_target(self.study.scheme))
        columns = [self._rank(), *self._place(), *self._texts("mode", "cause")]
        columns += [*self._ratings(priority=3), *self._rpn(), *self._class(), *self._targets()]
        columns += self._if_risk(Column("removed", "Risk removed", "percent", help="Of the row's own risk."))
        removed = pl.when(pl.col("risk") > 0).then(1 - pl.col("after_risk") / pl.col("risk"))
        caption = "Rows that the worksheet rates again for their actions, whether completed or not."
        derived = self._names() | {"removed": removed}
        return Table(title, rows, columns, caption, terminal_rows=_SHORT, derived=derived)

    def unrated(self, rows: pl.DataFrame) -> Table:
        columns = [*self._place(), *self._texts("mode", "cause"), Column("reason", "Why")]
        caption = "These are not ranked, and add nothing to the total."
        return Table("Unrated rows", rows, columns, caption, terminal_rows=_SHORT)
