"""The options that commands share. A command names them once, by a decorator, and returns its result."""

import inspect
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from fmeca.cli.output import Output
from fmeca.errors import FmecaError

if TYPE_CHECKING:
    from fmeca.api.reading import Reading

StudyPath = Annotated[
    Path,
    typer.Argument(metavar="STUDY", help="The worksheet: xlsx, xlsm, xlsb, xls, ods, CSV, TSV or Markdown."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change the scheme, as in severity.quotient=2. May be repeated."
    ),
]


def pairs(option: str, given: Sequence[str] | None, example: str) -> list[tuple[str, str]]:
    """Options of the form KEY=VALUE."""
    found = []
    for text in given or ():
        key, sign, value = text.partition("=")
        if not (key.strip() and sign):
            raise FmecaError(
                f'{option} takes a name, "=" and a value, but got "{text}"',
                f"For example: {option} {example}",
            )
        found.append((key.strip(), value.strip()))
    return found


def settings(given: Sequence[str] | None) -> dict[str, str]:
    return dict(pairs("--set", given, "severity.quotient=2"))


def reading(
    scheme: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE.toml",
            help="The scales that the ratings are on. By default, chosen from the file.",
        ),
    ] = None,
    changes: Settings = None,
    sheet: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Read only this sheet. May be repeated.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=COLUMN",
            help="Name a column by letter or heading, as in severity=H, or detection=none. May be repeated.",
        ),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=TEXT", help="Keep only the rows with this text, as in item=Pump. May be repeated."
        ),
    ] = None,
    ignore_legends: Annotated[
        bool,
        typer.Option("--ignore-legends", help="Take no notice of what the workbook says about its scales."),
    ] = False,
) -> "Reading":
    wanted = pairs("--where", where, "item=Pump")
    return {
        "scheme": scheme,
        "set": settings(changes),
        "sheet": sheet,
        "column": dict(pairs("--column", column, "severity=H")),
        "where": {name: [value for key, value in wanted if key == name] for name, _ in wanted},
        "ignore_legends": ignore_legends,
    }


def output(
    form: Annotated[
        Literal["table", "json", "csv"] | None,
        typer.Option(
            "--format",
            case_sensitive=False,
            help="What to print: a table (the default), or complete JSON or CSV.",
        ),
    ] = None,
    file: Annotated[
        Path | None,
        typer.Option("--output", metavar="FILE", help="Write the result as .xlsx, .csv or .json."),
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a page with charts, to read or print.")
    ] = None,
) -> Output:
    return Output(form or "table", file, report)


def sharing(**groups: Callable[..., Any]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Replace each named parameter of a command by the options of its group, whose function makes its value."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        members = {name: inspect.signature(group).parameters for name, group in groups.items()}
        own = [p for p in inspect.signature(command).parameters.values() if p.name not in groups]
        parameters = [*own, *(p for group in members.values() for p in group.values())]

        @wraps(command)
        def run(**given: Any) -> None:
            made = {
                name: groups[name](**{key: given.pop(key) for key in keys}) for name, keys in members.items()
            }
            command(**given, **made)

        run.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in parameters])  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in parameters}
        return run

    return decorate
