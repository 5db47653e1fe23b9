"""Analyses of a whole study."""

from typing import TYPE_CHECKING, Unpack

from fmeca.api.amounts import Amount, in_unit, quantity
from fmeca.api.reading import Reading, Source, read
from fmeca.risk.criticality import Criticality, criticality_of
from fmeca.risk.summary import Summary, summarise
from fmeca.units import parse_unit

if TYPE_CHECKING:
    from fmeca.risk.actions import Portfolio


def summary(
    study: Source, *, group: str | None = None, view: str | None = None, **reading: Unpack[Reading]
) -> Summary:
    """Sum risk by item (up the tree), function, cause, effect or any column, and describe the ratings.

    Args:
        study: A study, or anything that `read` takes. So are its keywords.
        group: `item`, `function`, `cause`, `effect`, or a column's heading. By default, by item.
        view: One of the scheme's other formulas, to take the place of risk.
    """
    return summarise(read(study, **reading), group, view)


def criticality(study: Source, *, time: Amount | None = None, **reading: Unpack[Reading]) -> Criticality:
    """MIL-STD-1629A's criticality numbers and matrix (task 102), and the six criticalities of equipment.

    Args:
        study: A study, or anything that `read` takes. So are its keywords.
        time: The operating time of rows that give none, such as `"2 years"`. By default, the setting `mission time`.
    """
    return criticality_of(read(study, **reading), None if time is None else quantity(time, "--time", "1000h"))


def actions(
    study: Source, *, budget: Amount | None = None, view: str | None = None, **reading: Unpack[Reading]
) -> "Portfolio":
    """Find, exactly, the set of actions that removes most risk for a budget.

    Args:
        study: A study, or anything that `read` takes. So are its keywords.
        budget: In the study's currency. By default there is no limit.
        view: One of the scheme's other formulas, to take the place of risk.
    """
    from fmeca.risk.actions import choose_actions

    loaded, amount = read(study, **reading), None
    if budget is not None:
        given = quantity(budget, "--budget", "25000", zero=True)
        amount = in_unit(given, parse_unit(loaded.currency or given.unit.currency or ""), "--budget")
    return choose_actions(loaded, amount, view)
