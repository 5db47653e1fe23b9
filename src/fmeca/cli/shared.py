"""The options that commands share."""

from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Any, TypeAlias

import click

from fmeca.cli import windows
from fmeca.cli.output import Output
from fmeca.errors import FmecaError

Command: TypeAlias = Callable[..., None]


class _File(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        """Unchecked here, because the readers and writers say better what is wrong."""
        return Path(windows.unquoted(str(value)) if windows.WINDOWS else value)


FILE = _File()


def _pairs(context: click.Context, option: click.Parameter, given: Sequence[str]) -> list[tuple[str, str]]:
    found = []
    for text in given:
        key, sign, value = text.partition("=")
        if not (key.strip() and sign):
            name = option.opts[0]
            raise FmecaError(
                f'{name} got "{text}"', f"Write it as {name} {option.metavar}; see --help for an example."
            )
        found.append((key.strip(), value.strip()))
    return found


def pairs(*names: str, metavar: str, help: str) -> Callable[[Command], Command]:
    """An option of the form KEY=VALUE that may be repeated."""
    return click.option(
        *names, metavar=metavar, multiple=True, callback=_pairs, help=f"{help} May be repeated."
    )


class _Number(click.ParamType[float]):
    """A finite number, with a decimal point or a decimal comma."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        from fmeca.units import parse_number

        number = parse_number(value) if isinstance(value, str) else float(value)
        if number is None:
            self.fail(f'"{value}" is no number. Write it like 2500, 0.5 or 1e-6.', param, ctx)
        return number


NUMBER = _Number()


def words(name: str, *, each: click.ParamType[Any] = click.STRING, help: str) -> Callable[[Command], Command]:
    """An option that holds a list, separated by commas, or by semicolons if it has any."""

    def split(context: click.Context, option: click.Parameter, given: str | None) -> list[Any]:
        parts = (given or "").split(";" if ";" in (given or "") else ",")
        return [each.convert(part.strip(), option, context) for part in parts if part.strip()]

    return click.option(name, metavar="A,B,…", callback=split, help=help)


def _group(
    name: str, make: Callable[..., object], **options: Callable[[Command], Command]
) -> Callable[[Command], Command]:
    """A decorator that adds options to a command, and hands it one argument made from them."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**given: Any) -> None:
            made = make(**{key: given.pop(key) for key in options})
            command(**given, **{name: made})

        decorated: Command = run
        for option in reversed(options.values()):
            decorated = option(decorated)
        return decorated

    return decorate


def grouped(given: Sequence[tuple[str, str]]) -> dict[str, list[str]]:
    """Pairs as all the values of each key."""
    return {name: [value for key, value in given if key == name] for name, _ in given}


def _reading(changes: Any, column: Any, where: Any, **rest: Any) -> dict[str, Any]:
    return {"set": dict(changes), "column": dict(column), "where": grouped(where), **rest}


study = click.argument("study", type=FILE)
confidence = click.option(
    "--confidence", default="0.9", metavar="C", help="0.9, 90 and 90% mean the same. By default 0.9."
)
view = click.option("--view", metavar="NAME", help="Use another of the scheme's formulas as risk.")
changes = pairs("--set", "changes", metavar="KEY=VALUE", help="Change the scheme, as in severity.quotient=2.")

reading = _group(
    "reading",
    _reading,
    scheme=click.option(
        "--scheme",
        metavar="NAME|FILE",
        help="The scales that the ratings are on: built in, a .toml file, or a matrix in a spreadsheet. "
        "By default chosen from the file.",
    ),
    changes=changes,
    sheet=click.option(
        "--sheet", metavar="NAME", multiple=True, help="Read only this sheet. May be repeated."
    ),
    column=pairs(
        "--column",
        metavar="ROLE=COLUMN",
        help="Name a column by letter or heading, as in severity=H or detection=none.",
    ),
    where=pairs("--where", metavar="COLUMN=TEXT", help="Keep only the rows with this text, as in item=Pump."),
    ignore_legends=click.option(
        "--ignore-legends", is_flag=True, help="Take no notice of what the workbook says about its scales."
    ),
)

scheme_source = _group(
    "source",
    lambda changes, **rest: {"set": dict(changes), **rest},
    changes=changes,
    sheet=click.option("--sheet", metavar="NAME", help="For a spreadsheet: the sheet that holds the matrix."),
    classes=words("--classes", help="For a spreadsheet: the matrix's classes, least first."),
)


def _format(help: str) -> Callable[[Any], Any]:
    formats = click.Choice(["table", "json", "csv"], case_sensitive=False)
    return click.option("--format", "format", type=formats, default="table", help=help)


output = _group(
    "output",
    Output,
    format=_format("What to print. JSON and CSV are complete and unrounded."),
    file=click.option(
        "--output", "file", type=FILE, metavar="FILE", help="Write the result as .xlsx, .csv, .json or .html."
    ),
    report=click.option(
        "--report", type=FILE, metavar="FILE.html", help="Write a page with charts, to read or print."
    ),
)
printing = _group("output", Output, format=_format("How to print what was written."))
"""For a command whose whole work is to write files."""
