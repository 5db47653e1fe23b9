"""`fmeca schemes`."""

from pathlib import Path
from typing import Annotated

import typer

from fmeca.cli import shared
from fmeca.cli.output import Output
from fmeca.errors import FmecaError


@shared.sharing(output=shared.output)
def schemes(
    output: Output,
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A built-in scheme or a TOML file.")
    ] = None,
    changes: shared.Settings = None,
) -> None:
    """List the schemes, or show one. With --output FILE.toml, write a copy to edit.

    \b
    Examples:
      fmeca schemes
      fmeca schemes iec-60812
      fmeca schemes iec-60812 --output ours.toml
    """
    from fmeca.report.files import whole_file
    from fmeca.schemes import describe_scheme, list_schemes, load_scheme

    copy = output.file if output.file and output.file.suffix.lower() == ".toml" else None
    if name is None:
        if copy or changes:
            raise FmecaError(
                "no scheme is named", "Name one, as in `fmeca schemes iec-60812 --output ours.toml`."
            )
        output.run(list_schemes)
        return
    scheme = load_scheme(name, shared.settings(changes))
    if copy is None:
        output.run(lambda: describe_scheme(scheme))
        return
    with whole_file(copy, [Path(scheme.file)] if scheme.file else []) as file:
        file.write(scheme.to_toml().encode("utf-8"))
    if output.form != "table" or output.report:
        Output(output.form, None, output.report).run(lambda: describe_scheme(scheme))
    typer.echo(f"Wrote {copy}. Edit it, and use it with --scheme {copy}.", err=output.form != "table")
