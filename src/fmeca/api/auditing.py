"""Auditing and designing schemes."""

from collections.abc import Sequence

from fmeca.api.schemes import SchemeSource, Settings, open_scheme, read_scheme
from fmeca.auditing import design_scale as scales
from fmeca.auditing import design_table as tables
from fmeca.auditing.audit import Audit, audit_scheme
from fmeca.auditing.designs import MatrixDesign, Repair, ScaleDesign
from fmeca.errors import FmecaError


def audit(
    scheme: SchemeSource,
    *,
    sweep: int | None = None,
    set: Settings = None,
    sheet: str | None = None,
    classes: Sequence[str] = (),
) -> Audit:
    """Find whether a scheme's RPN, index and classes put risks in the order of their real size.

    Args:
        scheme: A built-in scheme's name, a TOML file, or a spreadsheet that holds a risk matrix.
        sweep: Also try every whole quotient from 2 to this one on each factor.
        set: Changes to the scheme, such as `{"severity.quotient": 2}`.
        sheet: The sheet of a spreadsheet that holds the matrix.
        classes: The classes of such a matrix, least first.
    """
    loaded, notes = read_scheme(scheme, set, sheet, classes)
    return audit_scheme(loaded, sweep, notes)


def design_scale(
    *,
    min: float | None = None,
    max: float = 10_000,
    levels: int | None = None,
    quotient: float | None = None,
    arithmetic: bool = False,
    middles: bool = False,
    factor: str | Sequence[str] = (),
    unit: str = "",
    labels: Sequence[str] = (),
    scheme: SchemeSource | None = None,
    name: str = "designed",
) -> ScaleDesign:
    """Design a scale from a range, and either its number of levels or its quotient.

    Args:
        min: The first level's value. By default the quotient, or 1.
        max: The most that the last level may be worth.
        levels: How many levels there are. Give this or `quotient`.
        quotient: How many times each level is worth the last.
        arithmetic: Climb in equal steps.
        middles: Cut the range into bands, and let each level stand for the middle of its band.
        factor: The factors that get the scale; by default severity, occurrence and detection.
        unit: Of the values, such as `EUR` or `1/year`.
        labels: A name for each level, least first.
        scheme: A scheme in which to replace the scale of `factor`.
        name: Of the new scheme.
    """
    return scales.design_scale(
        low=min,
        high=max,
        levels=levels,
        quotient=quotient,
        arithmetic=arithmetic,
        middles=middles,
        keys=[factor] if isinstance(factor, str) else factor,
        unit=unit,
        labels=labels,
        name=name,
        base=open_scheme(scheme) if scheme else None,
    )


def design_matrix(
    scheme: SchemeSource,
    *,
    limits: Sequence[float] = (),
    classes: Sequence[str] = (),
    rows: str | None = None,
    columns: str | None = None,
    set: Settings = None,
    name: str | None = None,
) -> MatrixDesign:
    """Colour a matrix from a scheme's values and from limits of risk, so that it is consistent.

    Args:
        scheme: Gives the scales and the formula of risk.
        limits: The risk at which each class after the first starts, in the scheme's unit.
        classes: Their names, least first.
        rows: With `columns`, the two factors to keep. By default the table is over all of them.
        columns: See `rows`.
        set: Changes to the scheme.
        name: Of the new scheme.
    """
    if bool(rows) != bool(columns) or (rows and rows == columns):
        raise FmecaError("--rows and --columns go together", "Name two different factors, or neither.")
    base = open_scheme(scheme, set)
    factors = [rows, columns] if rows and columns else []
    return tables.design_matrix(base, limits, classes, factors, name or f"{base.name}-coloured")


def design_repair(
    scheme: SchemeSource,
    *,
    set: Settings = None,
    sheet: str | None = None,
    classes: Sequence[str] = (),
    name: str | None = None,
) -> Repair:
    """Find the fewest cells to change so that a table of classes is consistent. Arguments as for `audit`."""
    base, notes = read_scheme(scheme, set, sheet, classes)
    return tables.design_repair(base, name or f"{base.name}-repaired", notes)
