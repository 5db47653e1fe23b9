"""Which columns hold the target ratings, for when the actions are completed, and not the initial ones."""

from fmeca.errors import option
from fmeca.results import listed
from fmeca.study.columns.clues import says
from fmeca.study.columns.evidence import RoleEvidence
from fmeca.study.columns.layout import AFTER, Layout
from fmeca.study.columns.sheet_column import SheetColumn
from fmeca.study.schema import FAILURE


def _ratings(found: RoleEvidence) -> dict[SheetColumn, str]:
    """The columns that may well hold a factor's ratings."""
    return {
        column: role
        for column, role in found.likeliest(found.factors).items()
        if not found.has(column, role, "measure", "bare aspect", "unknown words", "amounts")
        and (column.kind != "empty" or found.is_firm(column, role))
    }


def _marked(found: RoleEvidence) -> set[SheetColumn]:
    """Those whose headings say so. `Expected impact` does not, where it is the only severity."""
    ratings = _ratings(found)
    marked = {column for column in found.columns if found.words.says_after(column.heading)}
    early = {column: role for column, role in ratings.items() if column not in marked}
    twins = {column for column in marked if ratings.get(column) in early.values()}
    if not twins:
        return marked - ratings.keys() if len(found.likeliest(["rpn"])) > 1 else set()
    if len(marked & ratings.keys()) == 1 and all(
        twin.position < c.position for twin in twins for c in early if early[c] == ratings[twin]
    ):
        return set()  # One word, as in `Post test detection`, makes no set of target ratings.
    last = max(column.position for column in early)
    first = min(column.position for column in twins)
    if first > last:
        marked |= {column for column in found.likeliest(("rpn", "class")) if column.position > first}
    return twins | {column for column in marked if column not in ratings or column.position > last}


def _second_set(found: RoleEvidence) -> set[SheetColumn]:
    """Those right of where the factors start again."""
    ratings = {column: role for column, role in _ratings(found).items() if column not in found.late}
    ends = {
        c: role for c, role in found.likeliest(("rpn", "class", "action")).items() if found.is_firm(c, role)
    }
    order = list(ratings)

    def repeats(column: SheetColumn, before: list[SheetColumn]) -> bool:
        alike = (c for c in before if ratings[c] == ratings[column])
        return any("empty" in (c.kind, column.kind) or c.kind == column.kind for c in alike)

    for at, column in enumerate(order):
        before = order[:at]
        if len({ratings[c] for c in before}) < 2 or not repeats(column, before):
            continue
        between = [c for c in ends if before[-1].position < c.position < column.position]
        between.sort(key=lambda c: ends[c] == "action")
        again = {ratings[c] for c in order[at:] if repeats(c, before)}
        # Each of several severities may have an RPN of its own.
        closed = between and (ends[between[-1]] == "action" or not says(column, "aspects"))
        pair = ratings[before[-1]] == ratings[column] and column.place == before[-1].place + 1
        if closed or (len(again) >= 2 and not pair):
            last = between[-1] if between else before[-1]
            return {c for c in found.columns if c.position > last.position}
    return set()


def separate_states(found: RoleEvidence) -> None:
    for late in (_marked, _second_set):
        for column in late(found):
            found.move_to_target(column)


def _sums(layout: Layout, columns: list[SheetColumn]) -> list[float]:
    """The sum of the ratings in each sampled row that names a failure. It is 0 where there are none."""
    told = layout.filled(["cause"]) or layout.filled(FAILURE)
    rows = enumerate(zip(*(column.numbers for column in columns), strict=True))
    return [sum(filter(None, row)) for i, row in rows if not told or any(c.texts[i] for c in told)]


def settle_order(layout: Layout, found: RoleEvidence) -> None:
    """The cells must bear out that a second set holds the target ratings, above all where only its place says so."""
    roles = [role for role in layout.factors if role in layout.roles and layout.filled([AFTER + role])]
    taken, left = ({role: layout.roles[prefix + role] for role in roles} for prefix in ("", AFTER))
    own = [role for role in roles if role != "severity" and left[role].kind == "number"]
    named = any(
        found.has(layout.roles[role], role, "named")
        for role in layout.roles
        if role.removeprefix(AFTER) in roles
    )
    if not own or named:
        return
    marked = any(found.words.says_after(column.heading) for column in left.values())
    first = [taken[role] for role in own]
    pairs = list(zip(_sums(layout, first), _sums(layout, [left[role] for role in own]), strict=True))
    gaps = sum(bool(b and not a) for a, b in pairs)
    fuller = gaps - sum(bool(a and not b) for a, b in pairs)
    rises = sum((b > a) - (b < a) for a, b in pairs if a and b)
    texts = layout.filled(FAILURE)
    mirrored = bool(texts) and min(c.place for c in first) < min(c.place for c in texts)
    swap = mirrored and not marked and min(fuller, rises) >= 0 and fuller + rises > 0
    # Actions seldom raise a risk.
    higher = 2 * rises > sum(bool(a and b) for a, b in pairs) > 1
    gaps = 0 if marked else gaps
    if not (swap or gaps or higher):
        return
    if swap:
        taken, left = left, taken
        for role in (*roles, "rpn", "class"):
            if role in layout.roles and AFTER + role in layout.roles:
                layout.roles |= {role: layout.roles[AFTER + role], AFTER + role: layout.roles[role]}
    why = "are filled in rows where those are blank" if gaps else "are higher"
    ranked, other = (
        listed(c.letter for c in sorted(columns.values(), key=lambda c: c.place)) for columns in (taken, left)
    )
    text = (
        f"The ratings in {other} were taken as after the actions, since the ranked ones in {ranked} {why}."
        if swap
        else f"The ratings in {ranked} were ranked, though the later ones in {other} {why}."
    )
    options = option("column", {role: column.letter for role, column in left.items()})
    layout.doubts.append((taken[own[0]], f"{text} To rank the others, add {options}."))
