"""`fmeca export`."""

import os
from itertools import count
from pathlib import Path
from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


def _new_name(study: Path, form: str) -> Path:
    """In the current folder, and of no file that exists."""
    from fmeca.exchange.forms import FORMS

    stem = f"{study.resolve().stem}-{form}"
    names = (Path(f"{stem}{f'-{number}' if number > 1 else ''}{FORMS[form]}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


@click.command()
@shared.study
@click.option(
    "--form",
    type=click.Choice(["aiag-vda", "aiag-4", "mil-std-1629a", "study", "msr-xml"], case_sensitive=False),
    help="The form to write. By default study, which holds every table, or msr-xml for an .xml file.",
)
@click.option(
    "--output",
    "file",
    type=shared.FILE,
    metavar="FILE",
    help="An .xlsx file, or .xml for msr-xml. For the form study, a name with no extension is a folder of CSV files.",
)
@shared.reading
@shared.printing
def export(study: Path, form: str | None, file: Path | None, reading: dict[str, Any], output: Output) -> None:
    """Write a study on a standard form, and say what the form leaves out.

    Without --output, the file gets a new name in the current folder.

    \b
    Examples:
      fmeca export pump.xlsx --form aiag-vda --output customer.xlsx
      fmeca export pump.xlsx --form msr-xml
      fmeca export pump.xlsx --form study --output pump
    """
    chosen = form or ("msr-xml" if file and file.suffix.lower() == ".xml" else "study")
    output.run_writer(
        lambda: fmeca.export(study, form=chosen, output=file or _new_name(study, chosen), **reading)
    )
