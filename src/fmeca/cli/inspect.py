"""`fmeca inspect`."""

from typing import TYPE_CHECKING

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output

if TYPE_CHECKING:
    from fmeca.api.reading import Reading


@shared.sharing(reading=shared.reading, output=shared.output)
def inspect(study: shared.StudyPath, reading: "Reading", output: Output) -> None:
    """Show how a file is read: headers, columns, and what is skipped.

    \b
    Examples:
      fmeca inspect pump.xlsx
      fmeca inspect pump.xlsx --sheet DFMEA --column severity=H
    """
    output.run(lambda: fmeca.inspect(study, **reading))
