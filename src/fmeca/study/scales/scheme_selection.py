"""Choosing a scheme from the file itself, and saying why."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from fmeca.errors import option
from fmeca.results import listed
from fmeca.schemes import Factor, Scheme, choosable_schemes, load_scheme
from fmeca.schemes.toml import GREATEST_WEIGHT
from fmeca.study.columns import Layout, role_of
from fmeca.study.config import Options
from fmeca.study.parsing import fold, phrases_of, tokens
from fmeca.study.rows import Body, number
from fmeca.study.scales.quantities import has_units, holds_amounts, read_amounts
from fmeca.study.scales.scale_inference import ScaleUsage
from fmeca.study.scales.weights import holds_weights, starts_at_zero, states_product
from fmeca.study.schema import FACTORS

_LONE_AMONG = 30
"""Among so many ratings, a single one over 5 is likelier a slip than the sign of a ten-point scale."""
_SCORE_SHARE = 0.3
"""Where this share of the ratings is above 10, they are scores up to 100 and no slips."""
_BY_LENGTH = {5: "five-point", 10: "iec-60812"}
"""The scheme for plain numbers, by the length of their scale."""
_MSR = "aiag-vda-msr"
_WEIGHT_TOPS = (5, 10, 100, GREATEST_WEIGHT)
_SHORTER = 0.7
"""A scale is of another length than the longest if it has at most this share of its levels."""


@dataclass(frozen=True)
class SchemeChoice:
    scheme: Scheme
    reason: str
    """Follows the word "because"."""
    length: int | None = None
    """The length of scale that plain numbers and words are read on, if the cells chose the scheme."""
    warning: str = ""


def _by_form(layouts: Sequence[Layout], usages: Mapping[str, ScaleUsage]) -> tuple[str, str] | None:
    if not all(usage.numeric for usage in usages.values()):
        return None
    for layout in layouts:
        headings = [column.heading.text for column in layout.columns]
        shown = any(phrases_of("forms", "aiag_vda").find(text) for text in headings)
        if not shown and "class" not in layout.roles:
            continue
        grid = layout.region.grid
        title = [
            text for row in grid.cells[: min(layout.region.start, 3)].iter_rows() for text in row[1:] if text
        ]
        detection = layout.roles.get("detection")
        reason = "the sheet has that form" if shown else "the sheet has a column of action priorities"
        if detection and _says(detection.heading.parts[-1:], "monitoring"):
            return _MSR, reason
        process = _says([*headings, *title, grid.name], "process")
        return "aiag-vda-process" if process else "aiag-vda-design", reason
    return None


def _by_monitoring(layouts: Sequence[Layout], usages: Mapping[str, ScaleUsage]) -> tuple[bool, str]:
    """Whether the headings are those of an FMEA-MSR, and any doubt. Its action priorities differ from the others'."""
    for layout in layouts:
        headings = {role: layout.roles[role].heading.parts[-1:] for role in FACTORS if role in layout.rated}
        if not _says(headings.get("detection", ()), "monitoring") or not usages["detection"].numeric:
            continue
        if any(usage.length not in (None, 10) for usage in usages.values()):
            continue
        ordinary = bool(layout.filled(["rpn"]))
        # G, F and M are also gravité, fréquence and maîtrise.
        french = [fold(text) for role in FACTORS for text in headings.get(role, ())] == ["g", "f", "m"]
        if french or not _says(headings.get("occurrence", ()), "frequency"):
            return False, (
                f"Column {layout.roles['detection']} was read as detection in an ordinary FMEA. If it rates "
                f"monitoring in an FMEA-MSR, whose action priorities differ, add {option('scheme', _MSR)}."
            )
        if ordinary or all(usage.within(5) for usage in usages.values()):
            sign = "it has an RPN" if ordinary else "no rating is above 5"
            other = _BY_LENGTH[5 if all(usage.within(5) for usage in usages.values()) else 10]
            return True, (
                f"The sheet was read as an FMEA-MSR, since it rates frequency and monitoring, but {sign}. "
                f"If it is an ordinary FMEA, add {option('scheme', other)}."
            )
        return True, ""
    return False, ""


def _says(texts: Sequence[str], key: str) -> bool:
    return any(
        not span.short or len(tokens(text)) == 1
        for text in texts
        for span in phrases_of("forms", key).find(text)
    )


def _fits(usage: ScaleUsage, factor: Factor, *, matrix: bool) -> bool:
    # A 5 beside a matrix's four levels shows another scale, and is no slip.
    return usage.fits(factor) and not (matrix and max(usage.numbers, default=0) > factor.highest)


def _by_words(usages: Mapping[str, ScaleUsage]) -> list[Scheme]:
    """The built-in schemes whose letters or labels the cells use, if they fit equally well. The best is first."""
    worded = {role: usage for role, usage in usages.items() if not usage.numeric}
    if not worded:
        return []
    ladder = max(usage.length or 100 for usage in worded.values())
    lettered = all(usage.lettered for usage in worded.values())
    fitting = []
    for scheme in choosable_schemes():
        factors = {role_of(factor): factor for factor in scheme.factors.values()}
        matrix = len(factors) == 2
        if usages.keys() <= factors.keys() and all(
            _fits(usage, factors[role], matrix=matrix) for role, usage in usages.items()
        ):
            length = max(factor.highest for factor in factors.values())
            unknown = sum(
                usage.said.total() - usage.known_to(factors[role]) for role, usage in worded.items()
            )
            if length <= ladder or lettered or (matrix and not unknown and len(worded) == 2):
                headed = sum(fold(x.heading) in map(fold, factors[x.role].headers) for x in usages.values())
                fitting.append(((unknown, not matrix, length, -headed, not scheme.classes), scheme))
    fitting.sort(key=lambda entry: entry[0])
    return [scheme for fit, scheme in fitting if fit[:2] == fitting[0][0][:2]]


def _matrix_doubts(schemes: Sequence[Scheme], usages: Mapping[str, ScaleUsage]) -> str:
    """Matrices share their words, and give other classes."""
    if len(schemes[0].factors) != 2:
        return ""
    doubts = []
    if others := [scheme.name for scheme in schemes[1:]]:
        doubts.append(
            f"The cells fit {listed(others)} as well as {schemes[0].name}. Name yours with {option('scheme')}."
        )
    return " ".join(filter(None, [*doubts, _direction_doubt(usages)]))


def _direction_doubt(usages: Mapping[str, ScaleUsage]) -> str:
    severity = usages.get("severity")
    if not severity or not severity.numeric or severity.directed:
        return ""
    turned = [x.name for x in choosable_schemes() if any(f.renumbered for f in x.factors.values())]
    choices = listed([option("scheme", turned[0]), *turned[1:]], last="or")
    return f"Severity 1 was taken as the least. If it is the worst, use {choices}."


def _military_doubt(layouts: Sequence[Layout], usages: Mapping[str, ScaleUsage]) -> str:
    coded = any(
        phrases_of("forms", "military").find(c.heading.text) for layout in layouts for c in layout.columns
    )
    return _direction_doubt(usages) if coded and "severity" in usages and usages["severity"].within(5) else ""


def _is_confirmed(rating: float, tables: Mapping[Layout, pl.DataFrame]) -> bool:
    """Whether it is the highest rating of a row whose stated RPN is the product of its ratings."""
    for layout, rows in tables.items():
        if "rpn" in layout.roles and layout.rated:
            highest = pl.max_horizontal(map(number, layout.filled(layout.factors)))
            if rows.filter(Body(layout).product_fits, highest == rating).height:
                return True
    return False


def _are_scores(usages: Sequence[ScaleUsage]) -> bool:
    total = sum(usage.numbers.total() for usage in usages)
    scores = sum(times for usage in usages for rating, times in usage.numbers.items() if 10 < rating <= 100)
    return scores >= max(2, _SCORE_SHARE * total)


def _by_numbers(usages: Sequence[ScaleUsage], tables: Mapping[Layout, pl.DataFrame]) -> tuple[int, str, str]:
    """The length of the scale that plain numbers are on, why, and any doubt."""
    counts = [(rating, times) for usage in usages for rating, times in usage.numbers.items()]
    total = sum(times for _, times in counts)
    if _are_scores(usages):
        return 100, "the ratings run up to 100", ""
    high = [(rating, times) for rating, times in counts if 5 < rating <= 10]
    if not high:
        slips = any(rating > 5 for rating, _ in counts)
        return 5, "the ratings run to 5" if slips else "no rating is above 5", ""
    if sum(times for _, times in high) > 1 or total < _LONE_AMONG:
        return 10, "the highest rating is above 5, which points to a scale of ten", ""
    lone = high[0][0]
    if _is_confirmed(lone, tables):
        return (
            10,
            "a rating is above 5",
            f"Only one rating, a {lone:g}, is above 5. If it is a slip, correct it.",
        )
    remedy = f"If the scale runs to 10, add {option('scheme', _BY_LENGTH[10])}."
    return 5, "only one rating is above 5", f"The single {lone:g} was taken for a slip. {remedy}"


def _by_weights(
    layouts: Sequence[Layout], usages: Mapping[str, ScaleUsage], options: Options
) -> SchemeChoice | None:
    """Fractions and scores in the hundreds. Whole scores up to 100 have a scheme of their own."""
    if not holds_weights(usages, layouts):
        return None
    stated = any(map(states_product, layouts))
    numbers = [number for usage in usages.values() for number in usage.typed]
    scores = max(numbers) <= 100 and not any(0 < number < 1 for number in numbers)
    top = next((top for top in _WEIGHT_TOPS if max(numbers) <= top), None)
    if top is None or (scores and _are_scores(list(usages.values()))):
        return None
    reason = "the stated RPN is the product of numbers that" if stated else "the numbers"
    warning = ""
    if not stated:
        warning = (
            "The numbers were taken as weights: each is proportional to its quantity, and more is worse. "
            f"If they are probabilities and amounts, add {option('scheme', 'quantitative')}. "
            f"If they are ratings with slips among them, add {option('scheme', _BY_LENGTH[10])}."
        )
    scheme = load_scheme(f"weights-{top}", options.settings)
    return SchemeChoice(scheme, f"{reason} are weights, and no ratings of 1 to 10", top, warning)


def _from_zero(length: int, options: Options) -> SchemeChoice:
    warning = (
        "The scale was taken to start at 0, with each rating proportional to its quantity. "
        "A 0 makes the row's RPN and risk 0, whatever its other ratings. "
        f"If 0 means not rated, add {option('scheme', _scheme_of_length(length))}."
    )
    scheme = load_scheme(f"weights-{length}", options.settings)
    return SchemeChoice(scheme, f"the ratings run from 0 to {length}", length, warning)


def _scheme_of_length(length: int) -> str:
    return "scores-100" if length > 20 else _BY_LENGTH.get(length, f"geometric-{length}")


def _own_lengths(usages: Mapping[str, ScaleUsage], longest: int) -> list[int]:
    """The length of each factor's scale, if one is known to be much shorter than the longest; else nothing."""
    told = {role: usage.length for role, usage in usages.items() if usage.length}
    if longest > 20 or not any(length <= _SHORTER * longest for length in told.values()):
        return []
    roles = FACTORS if "detection" in usages else FACTORS[:2]
    return [told.get(role, longest) for role in roles]


def select_scheme(
    tables: Mapping[Layout, pl.DataFrame], usages: Mapping[str, ScaleUsage], options: Options
) -> SchemeChoice:
    """The first rule that fits decides. `tables` has the rows of each worksheet table."""
    layouts = list(tables)
    if options.scheme and options.scheme.takes_any_unit:
        amounts = read_amounts(usages, options.scheme, options.settings)
        return SchemeChoice(amounts.scheme, "it was asked for", warning=" ".join(amounts.doubts))
    if options.scheme:
        return SchemeChoice(options.scheme, "it was asked for")
    if holds_amounts(usages):
        # Plain numbers that the sheet multiplies are weights, unless they pass the greatest of those.
        plain = not has_units(usages) and any(map(states_product, layouts))
        if plain and (weights := _by_weights(layouts, usages, options)):
            return weights
        amounts = read_amounts(usages, None, options.settings)
        reason = "the worksheet gives measured values in place of ratings"
        return SchemeChoice(amounts.scheme, reason, warning=" ".join(amounts.doubts))
    if form := _by_form(layouts, usages):
        return SchemeChoice(load_scheme(form[0], options.settings), form[1])
    monitored, doubt = _by_monitoring(layouts, usages)
    if monitored:
        reason = "the sheet rates frequency and monitoring, as an FMEA-MSR does"
        return SchemeChoice(load_scheme(_MSR, options.settings), reason, warning=doubt)
    if weights := _by_weights(layouts, usages, options):
        return weights
    if worded := _by_words(usages):
        scheme = load_scheme(worded[0].name, options.settings)
        return SchemeChoice(
            scheme, "the cells use its letters or labels", warning=_matrix_doubts(worded, usages)
        )
    told = [(usage.length, usage.evidence, "") for usage in usages.values() if usage.length]
    longest = max((length for length, _, _ in told), default=0)
    # A factor with no legend of its own shares the others' scale, unless its ratings are above it.
    untold = [
        usage for usage in usages.values() if not usage.length and not (longest and usage.within(longest))
    ]
    if untold or not told:
        told.append(_by_numbers(untold, tables))
    length, reason, warning = max(told, key=lambda entry: entry[0])
    if length <= 20 and starts_at_zero(usages, tables):
        return _from_zero(length, options)
    name = _scheme_of_length(length)
    if lengths := _own_lengths(usages, length):
        name = "geometric-" + "x".join(map(str, lengths))
        reason = f"the factors have scales of {listed(lengths)} levels"
    warning = " ".join(filter(None, (warning, doubt, _military_doubt(layouts, usages))))
    return SchemeChoice(load_scheme(name, options.settings), reason, length, warning)
