"""Writing a result."""

from os import PathLike
from pathlib import Path

from fmeca.report import files
from fmeca.results import Result


def write(result: Result, path: str | PathLike[str]) -> None:
    """Write any result as `.xlsx`, `.csv`, `.json` or an `.html` report: whole, and never over its input."""
    files.write(result, Path(path), inputs=result.inputs())
