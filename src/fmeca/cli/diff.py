"""`fmeca diff`."""

from pathlib import Path
from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@click.argument("old", type=shared.FILE)
@click.argument("new", type=shared.FILE)
@shared.reading
@shared.output
def diff(old: Path, new: Path, reading: dict[str, Any], output: Output) -> None:
    """Show the rows added, removed and changed between two revisions.

    A row that only moved is no change.

    \b
    Example:
      fmeca diff pump-a.xlsx pump-b.xlsx --report changes.html
    """
    output.run(lambda: fmeca.diff(old, new, **reading))
