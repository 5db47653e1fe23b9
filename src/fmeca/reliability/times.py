"""The times that options give, in one unit with the data, and what must be said of that unit."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from fmeca.errors import option
from fmeca.reliability.wording import amount
from fmeca.results import Doubt, Note, listed
from fmeca.units import Quantity, Unit, parse_unit
from fmeca.units.amounts import Amount, in_unit, operating_time
from fmeca.units.durations import HOUR

_LENT = ("km", "mile", "cycle")
"""The units that a bare number may take from an option. It is otherwise in hours."""
_MTBFS = ("required", "target", "unacceptable")
_CALENDAR = {"day": "24", "week": "168", "month": "730", "year": "8,760", "decade": "87,600"}
_LIKE_A_RATE = 0.1
"""A bare MTBF below this is likelier a failure rate."""
_LONGEST_TEST = 1000
"""No test lasts this many times the MTBF that it is to show."""


def which_year(units: Iterable[Unit]) -> list[Note]:
    """It is a warning where years, months or days meet hours, since the figures then depend on it."""
    names = list(dict.fromkeys(name for unit in units for name, _ in unit.powers))
    lengths = [f"a {name} is {_CALENDAR[name]} h" for name in names if name in _CALENDAR]
    if not lengths:
        return []
    text = (
        f"Times are operating times: {listed(lengths)} of operation. "
        "If the calendar's is meant, and use is not continuous, give the figures in hours."
    )
    converted = any(name not in _CALENDAR for name in names)
    return [Note(text, "warning" if converted else "note", code="which-year")]


def _other_times(given: Mapping[str, Quantity]) -> list[Unit]:
    return [each.unit for each in given.values() if each.unit.size_in(HOUR) not in (None, 1)]


def bare_hours(given: Mapping[str, Quantity]) -> list[Note]:
    """For bare numbers that were taken as hours, beside an option in another unit of time."""
    bare = [f"{option(name)}" for name, each in given.items() if not each.unit.powers and each.number]
    if not bare or not (others := _other_times(given)):
        return []
    text = f"With no unit, {listed(bare)} {'were' if bare[1:] else 'was'} taken in hours, and not in {others[0]}."
    return [Note(text, "warning", code="assumption")]


@dataclass(frozen=True)
class Times:
    """By option, a time, a distance, a number of cycles or a bare number."""

    given: Mapping[str, Quantity]

    @classmethod
    def of(cls, **options: Amount | None) -> "Times":
        """An MTBF may be typed as its failure rate."""
        typed = {name: value for name, value in options.items() if value is not None}
        return cls({name: operating_time(value, name, mtbf=name in _MTBFS) for name, value in typed.items()})

    @property
    def stated(self) -> list[str]:
        return list(dict.fromkeys(str(each.unit) for each in self.given.values() if each.unit.powers))

    @property
    def bare(self) -> list[str]:
        return [name for name, each in self.given.items() if not each.unit.powers]

    @property
    def lent(self) -> str | None:
        """The unit that the options give to a bare number, their own or the data's. None if they state none."""
        return next((unit for unit in self.stated if unit in _LENT), "h" if self.stated else None)

    @property
    def unit(self) -> str | None:
        """For a result that rests on the options alone."""
        return self.lent if self.bare else next(iter(self.stated), None)

    def numbers(self, unit: str | None) -> dict[str, float]:
        """A bare number is in that unit already."""
        return {name: in_unit(each, parse_unit(unit or ""), name) for name, each in self.given.items()}

    def notes(
        self, unit: str | None, time: float | None, data: Iterable[str] = (), told: Iterable[Note] = ()
    ) -> list[Note]:
        """`unit` is that of `numbers` and of the test's `time`, and `data` the logs'. `told` is said already."""
        units = [*data, *self.stated, *([unit] if unit else [])]
        notes = [*self._bare_notes(unit or "h", set(units)), *self._bare_mtbfs(unit or "h", time)]
        if all(note.code != "which-year" for note in told):
            notes += which_year(map(parse_unit, units))
        return notes

    def _bare_notes(self, unit: str, units: set[str]) -> Iterator[Note]:
        if unit == "h":
            yield from bare_hours(self.given)
        elif self.bare and (unit not in _LENT or len(units) > 1):
            # In minutes or metres, an MTBF that was meant in hours or kilometres is far too easy to show.
            small = unit in ("s", "min", "m") and not set(self.bare).isdisjoint(_MTBFS)
            names = listed(f"{option(name)}" for name in self.bare)
            text = (
                f"With no unit, {names} {'were' if self.bare[1:] else 'was'} taken in {unit}. Write the unit."
            )
            yield (Doubt if small else Note)(text, "warning", code="assumption")

    def _bare_mtbfs(self, unit: str, time: float | None) -> Iterator[Note]:
        for name in (name for name in self.bare if name in _MTBFS and time):
            number = self.given[name].number
            too_easy = (time or 0) > _LONGEST_TEST * number
            taken = f"{option(name)} was taken as an MTBF of {amount(number, unit)}."
            if number < _LIKE_A_RATE and too_easy:
                rate = option(name, f"{number:g}/{unit}")
                yield Doubt(f"{taken} Write its unit: for a failure rate, {rate}.", code="assumption")
            elif too_easy and unit == "h" and (others := _other_times(self.given)):
                meant = option(name, f"{number:g}{others[0]}")
                yield Doubt(f"{taken} Write its unit, as in {meant}.", code="assumption")
