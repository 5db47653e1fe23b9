"""From a column's text to values of its declared type, with the reason for each cell that has none."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache

import polars as pl

from fmeca.errors import FmecaError, suggest
from fmeca.languages import words_of
from fmeca.results import listed
from fmeca.sheets import ERROR_PATTERN
from fmeca.study.parsing.dates import Order, from_serial, parse_date
from fmeca.study.parsing.fuzzy import tokens
from fmeca.study.parsing.rating_text import parse
from fmeca.study.schema import Field
from fmeca.units import Quantity, Unit, parse_number, parse_quantity, parse_unit
from fmeca.units.unit import spelt_out

NUMERIC = ("number", "fraction", "quantity", "money")
_CELL_ERROR = {
    "problem": "that is a spreadsheet's error",
    "remedy": "Correct the formula, and save the file.",
}
_MOST_REMEMBERED = 200
_DOUBTFUL = r"^[-+]?[1-9]\d{0,2}\.\d{3}$"


@dataclass(frozen=True, eq=False)
class Values:
    values: pl.Series
    faults: pl.DataFrame
    """For each cell its `problem` and `remedy`, as in `FmecaError`. Both are null for a sound cell."""
    units: pl.Series | None = None
    """The unit of each number as text, where the cell or the heading states one."""


@cache
def unit_named(text: str) -> Unit:
    return parse_unit(text)


def fits(unit: Unit, field: Field) -> bool:
    """Whether a column may hold a number in this unit."""
    if field.units:
        return any(unit.size_in(unit_named(allowed)) is not None for allowed in field.units)
    if field.type == "money":
        own = Unit(tuple(part for part in unit.powers if part[1] > 0))
        period = Unit(tuple(part for part in unit.powers if part[1] < 0))
        timed = not period.powers or (
            bool(field.per) and period.size_in(unit_named(f"1/{field.per}")) is not None
        )
        return timed and (not own.powers or (len(own.powers) == 1 and own.currency is not None))
    return not unit.powers


def _period(text: str) -> Unit | None:
    """Of a word such as `monthly`."""
    rate = spelt_out(text.casefold())
    return unit_named(f"1{rate}") ** -1 if rate != text.casefold() and re.fullmatch(r"/\w+", rate) else None


def _quantity(text: str, field: Field, unit: Unit | None, mark: str | None) -> Quantity:
    if mark is None:
        refuse_doubtful(text)
    number = parse_number(text, decimal_mark=mark)
    clock = (unit or unit_named("h")) if "h" in field.units else None
    found = (
        parse_quantity(text, decimal_mark=mark, clock=clock)
        if number is None
        else Quantity(number, unit or Unit())
    )
    if found is None and field.name.endswith("interval") and (period := _period(text)):
        found = Quantity(1, period)
    if found is None:
        remedy = "Write it like 2500, 0.5 or 1e-6."
        if field.name == "time" and re.fullmatch(r"[>≥] ?\d.*|\d.*\+", text):
            remedy = "If the unit was still running, give the time alone, and no in a column failed."
        raise FmecaError("that is no number", remedy, code="bad-value")
    if number is None and not fits(found.unit, field):
        ways = {"quantity": f"in {listed(field.units, last='or')}", "money": "as money"}
        wanted = ways.get(field.type, "as a plain number")
        raise FmecaError("its unit does not fit", f"Give it {wanted}.", code="bad-unit")
    return found


def _number(text: str, field: Field, unit: Unit | None, mark: str | None) -> tuple[float, str | None]:
    found = _quantity(text, field, unit, mark)
    value = float(f"{found.number * found.unit.scale:.15g}") if found.unit.scale != 1 else found.number
    low, high = (0, 1) if field.type == "fraction" else field.range
    if not low <= value <= high:
        if field.type == "fraction":
            raise FmecaError(
                "it must be from 0 to 1", "Write a percentage with its sign, as in 30 %.", code="bad-value"
            )
        problem = "it cannot be negative" if low == 0 > value else f"it must be from {low:g} to {high:g}"
        raise FmecaError(problem, "Correct it.", code="bad-value")
    return value, str(Unit(found.unit.powers)) or None


def _choice(text: str, choices: Iterable[tuple[str, tuple[str, ...]]]) -> str:
    def key(word: str) -> str:
        return "".join(tokens(word)) or word

    known = {key(word): value for value, words in choices for word in (value, *words)}
    if key(text) not in known:
        raise FmecaError(
            "that is not one of its choices", suggest(text, dict.fromkeys(known.values())), code="bad-value"
        )
    return known[key(text)]


def _flag(text: str) -> bool:
    return _choice(text, ((value, words_of("flags", value)) for value in ("yes", "no"))) == "yes"


def _each(
    texts: pl.Series, read: Callable[[str], tuple[object, str | None]], kind: type[pl.DataType]
) -> Values:
    """Python reads each distinct text once. A placeholder such as TBD is a blank."""
    distinct = texts.unique().drop_nulls()
    told = dict.fromkeys(("unit", "problem", "remedy"), pl.String)
    rows: list[tuple[object, ...]] = []
    for text in distinct:
        try:
            if re.match(ERROR_PATTERN, text):
                raise FmecaError(_CELL_ERROR["problem"], _CELL_ERROR["remedy"], code="cell-error")
            rows.append((*read(text), None, None))
        except FmecaError as error:
            blank = parse(text).kind == "placeholder"
            fault = (None, None) if blank else (error.problem, error.remedy)
            rows.append((None, None, *fault))
    table = pl.DataFrame(rows, {"value": kind, **told}, orient="row")
    spread = table[texts.cast(pl.Enum(distinct)).to_physical()] if rows else table.clear(len(texts))
    return Values(spread["value"], pl.DataFrame([spread["problem"], spread["remedy"]]), spread["unit"])


def _numbers(texts: pl.Series, field: Field, unit: Unit | None, mark: str | None) -> Values:
    """Polars reads the plain numbers, and Python the rest."""
    numbers = texts.cast(pl.Float64, strict=False)
    if unit and unit.scale != 1:
        numbers = (numbers * unit.scale).round_sig_figs(15)
    low, high = (0, 1) if field.type == "fraction" else field.range
    plain = (numbers.is_finite() & numbers.is_between(low, high)).fill_null(False)
    if mark != ".":
        plain &= ~texts.str.contains(_DOUBTFUL).fill_null(False)
    rest = _each(texts.set(plain, None), lambda text: _number(text, field, unit, mark), pl.Float64)
    stated = pl.lit(str(Unit(unit.powers)) or None if unit else None, pl.String)
    both = pl.select(
        value=pl.when(plain).then(numbers).otherwise(rest.values),
        unit=pl.when(plain).then(stated).otherwise(rest.units),
    )
    return Values(both["value"], rest.faults, both["unit"])


def read_values(
    texts: pl.Series, field: Field, unit: Unit | None = None, mark: str | None = None, order: Order = None
) -> Values:
    """`unit` is the one that the heading states, and `mark` and `order` how the table writes numbers and dates."""
    if len(texts) > _MOST_REMEMBERED:
        return _values(texts, field, unit, mark, order)
    return _remembered(tuple(texts), field, unit, mark, order)


# The workbench reads a study again after each edit, and most of its columns are as they were.
@lru_cache(maxsize=1000)
def _remembered(
    texts: tuple[str | None, ...], field: Field, unit: Unit | None, mark: str | None, order: Order
) -> Values:
    return _values(pl.Series(texts, dtype=pl.String), field, unit, mark, order)


def _values(texts: pl.Series, field: Field, unit: Unit | None, mark: str | None, order: Order) -> Values:
    if field.type in NUMERIC:
        return _numbers(texts, field, unit, mark)
    if field.type == "date":
        typed = from_serial if field.name == "due" else str
        return _each(texts, lambda text: (parse_date(typed(text), order), None), pl.Datetime)
    if field.type == "flag":
        return _each(texts, lambda text: (_flag(text), None), pl.Boolean)
    if field.type == "choice":
        return _each(texts, lambda text: (_choice(text, field.choices), None), pl.String)
    broken = pl.col("text").str.contains(ERROR_PATTERN)
    parts = {name: pl.when(broken).then(pl.lit(text)) for name, text in _CELL_ERROR.items()}
    return Values(split_ids(texts) if field.type == "ids" else texts, texts.to_frame("text").select(**parts))


def split_ids(texts: pl.Series) -> pl.Series:
    """Each cell as a list of ids, which is empty for a blank or a dash."""
    parts = texts.fill_null("").str.replace_all("\n", ";").str.split(";")
    part = pl.element().str.strip_chars()
    return parts.list.eval(part.filter(~part.is_in(["", "-", "–", "—"]))).list.unique(maintain_order=True)


def _marks(cells: pl.DataFrame) -> str:
    """The marks that some cell can only mean as the decimal one."""
    clear = (
        r"^(?:[^\d.,\s]{{1,3}} ?)?(?:(?:\d*|\d{{1,3}}(?:[{1} ]\d{{3}})+){0}(?:\d\d?|\d{{4,}})|0{0}\d+)"
        r"(?:[eE][-+]?\d+)?(?:\s*[^\d.,\s].*)?$"
    )
    patterns = {mark: clear.format(re.escape(mark), other) for mark, other in (".,", ",.")}
    return "".join(
        mark for mark, found in patterns.items() if any(c.str.contains(found).any() for c in cells)
    )


def decimal_mark(cells: pl.DataFrame, numeric: Iterable[str], *, semicolons: bool) -> str | None:
    """The decimal mark of a table of text, or None if it is in doubt. `numeric` are the columns of numbers.

    The others may only raise a doubt, or bear out a file's semicolons: 1.2 may be an id, and 1,2 a list.
    """
    numbers = cells.select(sorted(set(numeric)))
    if marks := _marks(numbers):
        return marks if len(marks) == 1 else None
    commas = "," in _marks(cells[:2000].select(pl.col(pl.String)))
    if semicolons:
        return "," if commas else None
    # 1.125 is an everyday decimal, but 1.500 is as likely a German 1500.
    unclear = any(
        column.str.contains(r"(?:^|\D)[1-9]\d{0,2}(?:,\d{3}|\.\d\d0)(?:\D|$)").any() for column in numbers
    )
    return None if commas or unclear else "."


def refuse_doubtful(text: str) -> None:
    """Where the decimal mark is in doubt, so is 1.125."""
    if found := re.search(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?![\d.,]|[eE][-+]?\d|\s*[x×·*]\s*10)", text):
        whole, decimal = found[0].replace(".", ""), f"{float(found[0]):.4f}"
        problem = f"{found[0]} can mean {whole} or {float(found[0]):g}"
        raise FmecaError(problem, f"Write {whole} or {decimal}.", code="ambiguous")
