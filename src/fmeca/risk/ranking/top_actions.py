"""The actions on the top risks, from the worksheet's own columns and from the table `actions`."""

from dataclasses import dataclass, replace

import polars as pl

from fmeca.errors import FmecaError, command
from fmeca.results import count
from fmeca.risk.blanks import unless_empty
from fmeca.risk.spare_columns import holds_actions, spare_cells
from fmeca.study import AFTER, Study
from fmeca.study.pipeline import action_links, status_of


@dataclass(frozen=True, eq=False)
class TopActions:
    frame: pl.DataFrame
    """A row for each action: `at`, the risk's place in the worksheet; `action`, `action taken`, `owner`, `due`
    and `status` as text; and `after_<factor>`, the target ratings."""
    caveat: str = ""
    """Why some may be missing."""

    def count_treated(self) -> int:
        """How many of the risks have an action. One that is not implemented treats nothing."""
        return self.frame.filter(status_of(self.frame["status"]) != "dropped")["at"].n_unique()


def top_actions(study: Study, places: pl.Series) -> TopActions:
    """For the rows of the worksheet at these places. A fault in the table `actions` does not stop a ranking."""
    own = _in_worksheet(study, places)
    if "actions" not in study.named:
        return TopActions(own)
    try:
        table, links = study.table("actions"), action_links(study)["treats"]
    except FmecaError as error:
        return TopActions(own, f"The table actions could not be read: {error.problem}.")
    pairs = links.pairs.filter(pl.col("target").is_in(places.implode()))
    linked = table.frame[pairs["source"]].select(
        "owner",
        "status",
        pl.col("due").cast(pl.Date).cast(pl.String),
        *_target_ratings(study, table.frame, "rating."),
        action=pl.concat_str("id", "action", separator=": ", ignore_nulls=True),
        at=pairs["target"],
    )
    caveat = ""
    if faults := links.findings.height + table.findings.height:
        caveat = f"The table actions has {count(faults, 'finding')}, so some may be missing: see {command('check')}."
    return TopActions(pl.concat([own, linked], how="diagonal_relaxed"), caveat)


def _target_ratings(study: Study, frame: pl.DataFrame, prefix: str) -> list[pl.Expr]:
    given = (key for key in study.scheme.factors if prefix + key in frame.columns)
    return [pl.col(prefix + key).alias(f"after_{key}") for key in given]


def _in_worksheet(study: Study, places: pl.Series) -> pl.DataFrame:
    # A form may have one column for preventive actions and another for detection, and only one has the role.
    top = replace(study, worksheet=study.worksheet[places], original=study.original[places])
    rows, further = top.worksheet, spare_cells(top, holds_actions)
    planned = (unless_empty(text) for text in (pl.col("action"), *further))
    found = rows.select(
        pl.concat_str(planned, separator="\n", ignore_nulls=True).replace("", None).alias("action"),
        unless_empty(pl.col("action taken")),
        pl.col("owner", "due", "status").cast(pl.String),
        *_target_ratings(study, rows, f"rating.{AFTER}"),
        at=places,
    )
    return found.filter(pl.any_horizontal(pl.col("action", "action taken").is_not_null()))
