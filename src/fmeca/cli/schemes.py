"""`fmeca schemes`."""

from pathlib import Path

import click

from fmeca.cli import shared
from fmeca.cli.output import Output
from fmeca.errors import FmecaError


@click.command()
@click.argument("name", required=False)
@shared.changes
@shared.output
def schemes(name: str | None, changes: list[tuple[str, str]], output: Output) -> None:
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
    scheme = load_scheme(name, dict(changes))
    if copy is None:
        output.run(lambda: describe_scheme(scheme))
        return
    with whole_file(copy, [Path(scheme.file)] if scheme.file else []) as file:
        file.write(scheme.to_toml().encode("utf-8"))
    if output.form != "table" or output.report:
        Output(output.form, None, output.report).run(lambda: describe_scheme(scheme))
    click.echo(f"Wrote {copy}. Edit it, and use it with --scheme {copy}.", err=output.form != "table")
