"""A strength and a stress, each with its standard deviation, in one unit."""

from collections.abc import Mapping

from fmeca.errors import FmecaError
from fmeca.units.quantity import Quantity
from fmeca.units.unit import Unit

PER_CENT = Unit(scale=0.01)
LEAST_VARIATION = 0.005
"""No strength or load scatters less than this share of its mean. A smaller deviation is likelier a share itself."""


def in_one_unit(given: Mapping[str, Quantity]) -> list[float]:
    """`given` are the strength, its deviation, the stress and its deviation, by the names that a message gives them.

    A deviation in `PER_CENT` is a share of its mean, and a bare one is in its mean's unit. A bare mean is in the
    one unit that the others state.
    """
    names = list(given)
    stated = list(dict.fromkeys(each.unit for each in given.values() if each.unit.powers))
    common, numbers = next(iter(stated), Unit()), []

    def converted(name: str, bare: Unit) -> float:
        unit = given[name].unit if given[name].unit.powers else bare
        if unit.size_in(common) is None:
            problem = f"{name} is in {unit}, which cannot be compared with {common}"
            raise FmecaError(problem, "Give all as stresses, or all as forces.", code="bad-unit")
        return Quantity(given[name].number, unit).to(common)

    for mean, deviation in (names[:2], names[2:]):
        own = given[mean].unit
        if not own.powers and (own != Unit() or len(stated) > 1):
            raise FmecaError(f"the unit of {mean} is not clear", "Write it like 420 MPa.", code="bad-unit")
        numbers.append(converted(mean, common))
        if given[deviation].unit == PER_CENT:
            numbers.append(numbers[-1] * given[deviation].number / 100)
        else:
            numbers.append(converted(deviation, own if own.powers else common))
    return numbers
