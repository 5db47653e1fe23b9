"""What changed between two revisions of a study."""

from collections.abc import Iterator

import polars as pl

from fmeca.checks.diff.difference import Difference
from fmeca.checks.diff.pairing import pair_rows
from fmeca.checks.diff.revision import TEXTS, ComparedTable, revision_of
from fmeca.errors import FmecaError, command, option
from fmeca.results import Note, Records, count, listed
from fmeca.risk.ranking import rank_study
from fmeca.schemes import score_ratings
from fmeca.study import Study
from fmeca.study.schema import CHAIN, declaration

_SCORES = pl.Schema({"sheet": pl.String, "row": pl.UInt32, "risk": pl.Float64, "rank": pl.UInt32})
_CHANGE = pl.Schema({"pair": pl.UInt32, "column": pl.String, "old": pl.String, "new": pl.String})


def _scores(study: Study, which: str, notes: list[Note]) -> tuple[pl.DataFrame, float | None]:
    """Each ranked row's risk and rank, and the total. A study that cannot be ranked can still be compared."""
    for note in [*study.notes, *study.account(*study.named).notes]:
        if note.level == "warning":
            notes.append(Note(f"In the {which} revision: {note.text}", "warning", code=note.code))
    if not study.rated:
        return pl.DataFrame(schema=_SCORES), None
    try:
        ranking = rank_study(study, threshold="none")
    except FmecaError as error:
        text = f"The {which} revision has no risks, since {error.problem}. See {command('check')}."
        notes.append(Note(text, "warning", code=error.code))
        return pl.DataFrame(schema=_SCORES), None
    if ranking.unrated:
        rows = count(len(ranking.unrated), "row is", "rows are")
        text = f"In the {which} revision {rows} unrated, and so not in its total risk."
        notes.append(Note(text, "warning", code="left-out"))
    return ranking.rows.frame.select(_SCORES.names()).cast(_SCORES), ranking.total_risk


def _why_incomparable(old: Study, new: Study) -> str | None:
    """Why the risks of the two revisions cannot be compared, if they cannot."""
    a, b = old.scheme, new.scheme
    if not (old.rated and new.rated):
        return "only one revision has ratings" if old.rated or new.rated else None
    if a.name != b.name:
        remedy = f"To compare them, name one with {option('scheme')}"
        return f"the schemes differ: {a.name} before, and {b.name} now. {remedy}"
    if list(a.factors) != list(b.factors):
        return f"the schemes differ: {listed(a.factors)} are rated before, and {listed(b.factors)} now"
    # Two files of one name may hold different scales or formulas, which shows in what the same ratings score.
    same = a.unit == b.unit and all(a.factors[key].levels == b.factors[key].levels for key in a.factors)
    if same and not (a.partly_ordered or b.partly_ordered):
        ratings = [f"rating.{key}" for key in a.factors]
        probe = pl.concat(study.worksheet.select(ratings) for study in (old, new)).drop_nulls().unique()
        same = score_ratings(a, probe, None)["risk"].equals(score_ratings(b, probe, None)["risk"])
    return None if same else f"the schemes differ: {a.name} has other scales or another formula now"


def _cell_changes(
    old: ComparedTable, new: ComparedTable, pairs: pl.DataFrame, keys: list[str]
) -> Iterator[pl.DataFrame]:
    yield pl.DataFrame(schema=_CHANGE)
    for key in keys:
        at = old.value(key).gather(pairs["old"]).ne_missing(new.value(key).gather(pairs["new"])).arg_true()
        yield at.to_frame("pair").with_columns(
            column=pl.lit(new.headings.get(key) or old.headings[key]),
            old=old.cell(key).gather(pairs["old"].gather(at)),
            new=new.cell(key).gather(pairs["new"].gather(at)),
        )


def _is_referred_to(study: Study) -> bool:
    fields = ((name, field) for name in study.named for field in declaration(name).columns.values())
    return any("worksheet" in field.refers and len(study.table(name)) for name, field in fields)


def _compare(
    name: str, studies: tuple[Study, Study], scores: list[pl.DataFrame], notes: list[Note]
) -> list[pl.DataFrame]:
    """The rows of one table that were added, removed and changed."""
    old, new = (revision_of(study, name) for study in studies)
    keys = list({**new.cells, **old.cells})
    # A column that only one revision has must not keep rows apart.
    shared = [key for key in keys if key in old.cells and key in new.cells and key != "id"]
    worksheet = name == "worksheet"
    texts = [key for key in shared if key in CHAIN or not worksheet]
    chain = [key for key in texts if key != "function"]
    distinctive = {f"text.{key}": key in ("mode", "cause") for key in texts}
    named = not worksheet or any(map(_is_referred_to, studies))
    pairing, renumbered = pair_rows(
        old.keyed(shared, texts, chain), new.keyed(shared, texts, chain), distinctive, named=named
    )
    if renumbered:
        keys.remove("id")
        text = "The ids are line numbers that were renumbered, so rows were matched by their content."
        notes.append(Note(text, code="assumption"))
    for word, here, there in (("gained", new, old), ("lost", old, new)):
        if there.cells and (lone := [here.headings[key] for key in here.cells if key not in there.cells]):
            text = f"The table {name} {word} {count(len(lone), 'column')}: {listed(lone)}."
            notes.append(Note(text, code="changed-columns"))
    before, after = (
        revision.rows.join(scored if worksheet else scored.clear(), ["sheet", "row"], "left", maintain_order="left")
        .select(pl.lit(name).alias("table"), pl.all())
        for revision, scored in zip((old, new), scores, strict=True)
    )  # fmt: skip
    pairs = pairing.pairs.sort("new")
    cells = pl.concat(_cell_changes(old, new, pairs, keys))
    changes = cells.group_by("pair").agg(changes=pl.struct("column", "old", "new")).sort("pair")
    pairs = pairs[changes["pair"]]
    own = ("sheet", "row", "risk", "rank")
    changed = pl.concat(
        [
            after[pairs["new"]].select("table", *TEXTS, "name"),
            before[pairs["old"]].select(old=pl.struct(own)),
            after[pairs["new"]].select(new=pl.struct(own)),
        ],
        how="horizontal",
    ).with_columns(changes["changes"])
    return [after[pairing.new["at"]], before[pairing.old["at"]], changed]


def diff_studies(old: Study, new: Study) -> Difference:
    old.require_content()
    new.require_content()
    notes: list[Note] = []
    (before, old_total), (after, new_total) = _scores(old, "old", notes), _scores(new, "new", notes)
    names = dict.fromkeys(["worksheet", *new.named, *old.named])
    tables = [_compare(name, (old, new), [before, after], notes) for name in names]
    added, removed, changed = (Records(pl.concat(parts)) for parts in zip(*tables, strict=True))
    incomparable = _why_incomparable(old, new)
    return Difference(
        added=added,
        removed=removed,
        changed=changed,
        old_scheme=old.scheme.name if old.rated else None,
        new_scheme=new.scheme.name if new.rated else None,
        risk_before=old_total,
        risk_after=new_total,
        risk_change=None if incomparable or old_total is None or new_total is None else new_total - old_total,
        unused=[*old.account().unused, *new.account().unused],
        _incomparable=incomparable,
        _old=old,
        _new=new,
        _notes=notes,
    )
