"""Choosing the roles of all columns together, by the weight of the evidence, and doubting a close choice."""

from collections.abc import Iterator, Mapping, Sequence

from fmeca.errors import option
from fmeca.results import listed
from fmeca.sheets.regions import Region
from fmeca.study.columns.arithmetic import MOSTLY, weigh_equations
from fmeca.study.columns.clues import CLUES
from fmeca.study.columns.evidence import RoleEvidence
from fmeca.study.columns.layout import AFTER, Layout, agreement, called
from fmeca.study.columns.several_severities import settle_severities
from fmeca.study.columns.sheet_column import SheetColumn
from fmeca.study.columns.states import separate_states, settle_order
from fmeca.study.columns.weights import CLOSE, SURE
from fmeca.study.parsing import Lexicon, best_assignment
from fmeca.study.schema import FAILURE

Scores = dict[str, dict[SheetColumn, float]]


def _scores(found: RoleEvidence, named: Mapping[str, SheetColumn | None]) -> Scores:
    """By role. Of equal columns the left one wins, and a text stands left of its rating."""
    scores: Scores = {}
    for column, role in found.clues:
        if named.get(role.removeprefix(AFTER), column) is None or named.get(role, column) is not column:
            continue
        leftness = 1e-4 if role.removeprefix(AFTER) in found.factors else 2e-4
        scores.setdefault(role, {})[column] = found.score(column, role) - leftness * column.place
    return scores


def _close_choices(layout: Layout, scores: Scores) -> Iterator[tuple[SheetColumn, str]]:
    """For each role that decides the result: is there an assignment without its column that is nearly as good?"""
    told: set[str] = set()
    total, settled = best_assignment(scores)[0], {*layout.rivals, *layout.beside.get("severity", ())}
    for role, own in layout.roles.items():
        rivals = {c: score for c, score in scores.get(role, {}).items() if c is not own and c not in settled}
        rivals = {c: score for c, score in rivals.items() if c.kind != "empty" and c.texts != own.texts}
        if role not in (*layout.factors, *FAILURE) or role in told or not rivals or own not in scores[role]:
            continue
        other_total, other = best_assignment(scores | {role: rivals})
        if role in other and total - other_total < CLOSE:
            changes = {r: c.letter for r, c in other.items() if r == role or c is own}
            told |= changes.keys()
            layout.rivals.add(other[role])
            text = (
                f"Column {own} was read as {called(role)}, but column {other[role]} could be that too. "
                f"To use the other, add {option('column', {r.removesuffix(' rating'): c for r, c in changes.items()})}."
            )
            yield own, text


def _guesses(layout: Layout, found: RoleEvidence) -> Iterator[tuple[SheetColumn, str]]:
    """A role that rests on little, or on arithmetic against its heading."""
    doubted = {column for column, _ in layout.doubts}
    for role, column in layout.roles.items():
        if role not in (*layout.factors, *FAILURE) or column.kind == "empty" or column in doubted:
            continue
        others = [
            r for r in (*layout.factors, "rpn") if r != role and found.has(column, r, "plain", "letter")
        ]
        against = others and not found.has(column, role, "named", "plain", "letter", "rates previous")
        if against or found.support(column, role) < SURE:
            why = f", though its heading speaks of {listed(others)}" if against else " on little evidence"
            remedy = option("column", {role.removesuffix(" rating"): "LETTER"})
            yield (
                column,
                f"Column {column} was read as {called(role)}{why}. If another column is, add {remedy}.",
            )


def _drop_false_score(layout: Layout, found: RoleEvidence) -> None:
    """`Criticality` may be the product of some of the ratings. Only that of all is the RPN."""
    score, rated = layout.roles.get("rpn"), layout.filled(layout.factors)
    if score is None or found.is_firm(score, "rpn") or layout.beside or len(rated) < 2:
        return
    if max(agreement(score, rated), agreement(score, rated, added=True)) < MOSTLY:
        del layout.roles["rpn"]


def lay_out(
    region: Region, columns: Sequence[SheetColumn], lexicon: Lexicon, named: Mapping[str, SheetColumn | None]
) -> Layout:
    """Find the role of each column. `named` holds the user's own choices, with None for no column at all."""
    factors = tuple(name for name, known in lexicon.fields.items() if known.type == "rating")
    found = RoleEvidence([c for c in columns if not c.set_aside or c in named.values()], lexicon, factors)
    for gather in CLUES:
        gather(found)
    found.impose(named)
    separate_states(found)
    equations = weigh_equations(found)

    scores = _scores(found, named)
    roles = best_assignment(scores)[1] | {role: column for role, column in named.items() if column}
    layout = Layout(region, columns, factors, roles)
    layout.doubts = [(column, text) for column, text in found.doubts if column not in named.values()]
    settle_severities(layout, found)
    _drop_false_score(layout, found)
    layout.doubts += _close_choices(layout, scores)
    layout.doubts += _guesses(layout, found)
    layout.guessed = [role for role, column in roles.items() if not found.is_firm(column, role)]
    layout.evidence = {column: found.reasons(column, role) for role, column in roles.items()}
    settle_order(layout, found)

    layout.roles = dict(sorted(layout.roles.items(), key=lambda pair: pair[1].position))
    layout.meanings = found.likeliest()
    layout.named = set(named)
    layout.derived = {x.result for x in equations if all(map(layout.role_of, x.terms))}
    layout.derived |= {column for (column, _), clues in found.clues.items() if "partial" in clues}
    mode = layout.roles.get("mode")
    spare = (c for c in found.likeliest(["item"]) if layout.role_of(c) is None)
    layout.outer = [column for column in spare if mode and column.place < mode.place]
    return layout
