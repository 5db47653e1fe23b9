"""`fmeca schemes`."""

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

    NAME is a built-in scheme, a TOML file, or a spreadsheet that holds a matrix.

    \b
    Examples:
      fmeca schemes
      fmeca schemes iec-60812
      fmeca schemes iec-60812 --output ours.toml
    """
    from fmeca.api.schemes import open_scheme
    from fmeca.schemes import describe_scheme, list_schemes

    if name is not None:
        output.run(lambda: describe_scheme(open_scheme(name, dict(changes))), ".toml")
    elif changes or (output.file and output.file.suffix.lower() == ".toml"):
        raise FmecaError(
            "no scheme is named", "Name one, as in `fmeca schemes iec-60812 --output ours.toml`."
        )
    else:
        output.run(list_schemes)
