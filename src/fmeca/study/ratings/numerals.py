"""What the bare numbers of a column stand for, where a scheme gives them more than one meaning."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from fmeca.results import listed
from fmeca.study.ratings.decoder import RatingDecoder


def _meanings(reader: RatingDecoder, *, as_values: bool) -> dict[float, int]:
    return {level.value if as_values else level.rating: level.rating for level in reader.factor.levels}


def _lead(reader: RatingDecoder) -> int:
    """How many more cells can be read as values than as ratings."""
    values, ratings = _meanings(reader, as_values=True), _meanings(reader, as_values=False)
    return sum(times * ((n in values) - (n in ratings)) for n, times in reader.usage.numbers.items())


def settle_values(readers: Mapping[str, RatingDecoder]) -> dict[str, RatingDecoder]:
    """Decide for each column whether it holds ratings or values: by its own cells, or else by the others'."""
    twofold = {role: x for role, x in readers.items() if x.factor.typed_values and not x.factor.weights}
    leads = {role: _lead(reader) for role, reader in twofold.items()}
    others = sum((lead > 0) - (lead < 0) for lead in leads.values())
    return {
        role: replace(reader, as_values=(leads[role] or others) > 0) if role in leads else reader
        for role, reader in readers.items()
    }


def _two_ways(reader: RatingDecoder) -> Iterator[str]:
    factor, numbers = reader.factor, reader.usage.numbers
    taken, other = (_meanings(reader, as_values=way) for way in (reader.as_values, not reader.as_values))
    twofold = [n for n in sorted(numbers) if n in taken and other.get(n, taken[n]) != taken[n]]
    # Cells that fit only the way taken settle it, unless some fit only the other way.
    if twofold and (not _lead(reader) or any(n in other and n not in taken for n in numbers)):
        levels = {level.rating: level for level in factor.levels}
        meant = listed(f"{n:g} is {levels[taken[n]].label or f'level {taken[n]}'}" for n in twofold)
        yield (
            f"The numbers of {factor.key} could be levels or values. They were taken as "
            f"{'values' if reader.as_values else 'levels'}, so {meant}. If that is wrong, type the levels' labels."
        )


def numeral_warnings(readers: Mapping[str, RatingDecoder]) -> Iterator[str]:
    """Each way of reading digits that the user may not expect."""
    renumbered = any(reader.factor.renumbered for reader in readers.values())
    for reader in readers.values():
        factor = reader.factor
        if not reader.usage.numbers or reader.usage.inverted or factor.weights:
            continue
        if factor.typed_values:
            yield from _two_ways(reader)
        elif renumbered:
            worst = factor.levels[-1]
            digit = next((code for code in worst.codes if code.isdecimal()), worst.rating)
            label = f" ({worst.label})" if worst.label else ""
            kind = "is the category's number" if factor.renumbered else "rises with risk"
            yield f"A digit typed for {factor.key} {kind}, so {digit} is the worst{label}."
