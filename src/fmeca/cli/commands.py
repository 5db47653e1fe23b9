"""The command of an analysis, built from its declaration."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from fmeca.analyses.declaring import DATE, PAPER, Analysis, Parameter, analyses_of, summary_of
from fmeca.cli import windows
from fmeca.cli.naming import flag
from fmeca.cli.output import Output


class _File(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        """Unchecked here, because the readers and writers say better what is wrong."""
        return Path(windows.unquoted(str(value)) if windows.WINDOWS else value)


FILE = _File()
_TYPES: dict[str, Any] = {"file": FILE, "files": FILE, "whole": int}
_METAVARS = {"whole": "N", "number": "NUMBER", "words": "A,B,…", "numbers": "A,B,…"}


def _name(parameter: Parameter) -> str:
    return parameter.option.argument or parameter.name


def click_parameter(parameter: Parameter) -> click.Parameter:
    kind, offered = parameter.kind, parameter.option
    settings: dict[str, Any] = {"type": _TYPES.get(kind), "metavar": offered.metavar or _METAVARS.get(kind)}
    if parameter.positional:
        count = -1 if kind == "files" else 1
        return click.Argument([_name(parameter)], parameter.required, nargs=count, **settings)
    if offered.choices:
        settings["type"] = click.Choice(offered.choices, case_sensitive=False)
    return click.Option(
        [flag(parameter.name)],
        required=parameter.required,
        # To Click, False would mean that the value may be left out.
        is_flag=True if kind == "flag" else None,
        multiple=parameter.repeated or kind in ("words", "numbers"),
        help=f"{offered.help} May be repeated." if parameter.repeated else offered.help,
        **settings,
    )


def _format_option(help: str) -> click.Option:
    formats = click.Choice(["table", "json", "csv"], case_sensitive=False)
    return click.Option(["--format", "format"], type=formats, default="table", help=help)


def output_options(own_format: str = "") -> list[click.Parameter]:
    endings = ", ".join(filter(None, [own_format, ".xlsx, .csv, .json, .html or .pdf"]))
    return [
        _format_option("What to print. JSON and CSV are complete and unrounded."),
        click.Option(
            ["--output", "output_file"], type=FILE, metavar="FILE", help=f"Write the result as {endings}."
        ),
        click.Option(
            ["--report"], type=FILE, metavar="FILE", help="Write a document with charts, as .html or .pdf."
        ),
        *map(click_parameter, (Parameter("paper", PAPER, "text"), Parameter("date", DATE, "text"))),
    ]


def values_of(parameters: Sequence[Parameter], given: dict[str, Any]) -> dict[str, Any]:
    """Only what was given, so that the function's own defaults hold."""
    values = {}
    for parameter in parameters:
        value = given[_name(parameter)]
        if value is None or value == ():
            continue
        if parameter.kind in (*_TYPES, "flag"):
            values[parameter.name] = value
        else:
            values[parameter.name] = parameter.read([value] if isinstance(value, str) else value)
    return values


def _paths(values: Iterable[object]) -> Iterator[Path]:
    for value in values:
        if isinstance(value, Path):
            yield value
        elif isinstance(value, tuple):
            yield from _paths(value)


def _callback(analysis: Analysis) -> Callable[..., None]:
    def run(format: str, output_file: Path | None = None, report: Path | None = None, **given: Any) -> None:
        values = values_of(analysis.parameters, given)
        inputs = list(_paths(given.values()))
        if analysis.command_defaults:
            values = analysis.command_defaults(values, output_file) | values
        endings = [analysis.own_format] if analysis.own_format else []
        # One that writes its own files has these among its own options, if at all.
        paper, date = (None, None) if analysis.writes else (given["paper"], given["date"])
        output = Output(format, output_file, report, paper, date)
        result = output.run(lambda: analysis.run(values), endings, inputs)
        if analysis.fails_if and not result.data()["passed"]:
            raise click.exceptions.Exit(1)

    return run


def _examples(lines: list[str]) -> str:
    # Click does not wrap a paragraph that opens with \b.
    return "\n  ".join(["\b\nExamples:" if len(lines) > 1 else "\b\nExample:", *lines])


def _command(analysis: Analysis) -> click.Command:
    paragraphs = [analysis.description]
    for each in analysis.parameters:
        if each.positional:
            paragraphs.append(f"{(each.option.metavar or each.name).upper().rstrip('.')}: {each.option.help}")
    if analysis.fails_if:
        paragraphs.append(f"The exit code is 1 if {analysis.fails_if}.")
    outputs = output_options(analysis.own_format)
    if analysis.writes:
        outputs = [_format_option("How to print what was written.")]
    return click.Command(
        analysis.command.split()[-1],
        callback=_callback(analysis),
        params=[*map(click_parameter, analysis.parameters), *outputs],
        help="\n\n".join([*paragraphs, _examples(analysis.examples)]),
        short_help=analysis.about,
    )


def command_for(name: str) -> click.Command:
    analyses = analyses_of(name)
    if len(analyses) == 1:
        return _command(analyses[0])
    examples = _examples([each.examples[0] for each in analyses])
    return click.Group(name, [_command(each) for each in analyses], help=f"{summary_of(name)}\n\n{examples}")
