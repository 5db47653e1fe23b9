"""Choosing a scheme from the file itself, and saying why."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from fmeca.schemes import Scheme, load_scheme, schemes_with_words
from fmeca.study.declarations import vocabulary
from fmeca.study.layout import Layout
from fmeca.study.options import Options, role_of
from fmeca.study.usage import Usage
from fmeca.study.words import phrase_list, tokens

_LONE_AMONG = 30
"""Among so many ratings, a single one over 5 is likelier a slip than the sign of a ten-point scale."""


@dataclass(frozen=True)
class Choice:
    scheme: Scheme
    reason: str
    """Follows the word "because"."""
    length: int | None = None
    """The length of scale that plain numbers and words are read on, if the cells chose the scheme."""
    warning: str = ""


def _by_form(layouts: Sequence[Layout], usages: Mapping[str, Usage]) -> tuple[str, str] | None:
    forms = vocabulary()["forms"]
    if not all(usage.numeric for usage in usages.values()):
        return None
    for layout in layouts:
        headings = [column.heading.text for column in layout.columns]
        shown = any(phrase_list(forms["signs"]).find(text) for text in headings)
        if not shown and "class" not in layout.roles:
            continue
        grid = layout.region.grid
        title = [
            text for row in grid.cells[: min(layout.region.start, 3)].iter_rows() for text in row[1:] if text
        ]
        detection = layout.roles.get("detection")
        places = {
            "anywhere": [*headings, *title, grid.name],
            "detection": list(detection.heading.parts[-1:]) if detection else [],
        }
        for choice in forms["choices"]:
            if all(_mentions(places[place], choice[place]) for place in places.keys() & choice.keys()):
                return choice["scheme"], "the sheet has " + (
                    "that form" if shown else "a column of action priorities"
                )
    return None


def _mentions(texts: Sequence[str], words: str) -> bool:
    return any(
        not span.short or len(tokens(text)) == 1 for text in texts for span in phrase_list(words).find(text)
    )


def _by_words(usages: Mapping[str, Usage]) -> Scheme | None:
    """The shortest built-in scheme whose letters or labels the cells use."""
    worded = {role: usage for role, usage in usages.items() if not usage.numeric}
    if not worded:
        return None
    fitting = []
    for scheme in schemes_with_words():
        factors = {role_of(factor): factor for factor in scheme.factors.values()}
        if (
            usages.keys() <= factors.keys()
            and len(factors) <= 3
            and all(usage.fits(factors[role]) for role, usage in usages.items())
        ):
            fitting.append((max(factor.highest for factor in factors.values()), len(factors), scheme))
    best = min(fitting, key=lambda entry: entry[:2], default=None)
    ladder = max(usage.length or 100 for usage in worded.values())
    lettered = all(usage.lettered for usage in worded.values())
    return best[2] if best and (best[0] <= ladder or lettered) else None


def _by_numbers(usages: Sequence[Usage], confirmed: Callable[[], frozenset[float]]) -> tuple[int, str, str]:
    """The length of the scale that plain numbers are on, why, and any doubt."""
    counts = [(number, times) for usage in usages for number, times in usage.numbers.items()]
    total = sum(times for _, times in counts)
    scores = sum(times for number, times in counts if 10 < number <= 100)
    if scores >= max(2, 0.3 * total):
        return 100, "the ratings run up to 100", ""
    high = [(number, times) for number, times in counts if 5 < number <= 10]
    if not high:
        return (
            5,
            "no rating passes 5" if total == sum(t for n, t in counts if n <= 5) else "the ratings run to 5",
            "",
        )
    lone = high[0][0]
    if sum(times for _, times in high) == 1 and total >= _LONE_AMONG:
        if lone not in confirmed():
            doubt = (
                f"The single {lone:g} was taken for a slip. If the scale runs to 10, add --scheme iec-60812."
            )
            return 5, "only one rating passes 5", doubt
        return 10, "a rating passes 5", f"Only one rating, a {lone:g}, passes 5. If it is a slip, correct it."
    return 10, "the ratings pass 5, which points to a scale of ten", ""


def choose(
    layouts: Sequence[Layout],
    usages: Mapping[str, Usage],
    options: Options,
    confirmed: Callable[[], frozenset[float]],
) -> Choice:
    """The first rule that fits decides. `confirmed` gives the ratings of rows whose stated RPN is their product."""
    if options.scheme:
        return Choice(options.scheme, "it was asked for")
    if form := _by_form(layouts, usages):
        return Choice(load_scheme(form[0], options.settings), form[1])
    if worded := _by_words(usages):
        return Choice(load_scheme(worded.name, options.settings), "the cells use its letters or labels")
    told = [(usage.length, usage.evidence, "") for usage in usages.values() if usage.length]
    longest = max((length for length, _, _ in told), default=0)
    # A factor with no legend of its own shares the others' scale, unless its ratings pass it.
    untold = [
        usage for usage in usages.values() if not usage.length and not (longest and usage.within(longest))
    ]
    if untold or not told:
        told.append(_by_numbers(untold, confirmed))
    length, reason, warning = max(told, key=lambda entry: entry[0])
    names = vocabulary()["lengths"]
    name = names["scores"] if length > 20 else names.get(str(length), names["other"].format(length=length))
    return Choice(load_scheme(name, options.settings), reason, length, warning)
