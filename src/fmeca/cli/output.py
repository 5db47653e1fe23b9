"""Running an analysis for the command line, and sending its result where the options say."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from fmeca.cli import printable
from fmeca.errors import FmecaError

if TYPE_CHECKING:
    from fmeca.results import Result

R = TypeVar("R", bound="Result")


@contextmanager
def _reader_may_leave() -> Iterator[None]:
    """A reader such as `head` may close the pipe early. That is no fault, and must not change the exit code."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        # Polars gives the error's number only in its text, and Windows calls it an invalid argument.
        if not (isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL or "pipe" in str(error)):
            raise FmecaError(f"the result cannot be printed ({error})", "Check where it is sent.") from error
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@dataclass(frozen=True)
class Output:
    form: str
    file: Path | None
    report: Path | None

    def run(self, analysis: Callable[[], R], *endings: str) -> R:
        """Refuse a bad file name before the work, and print nothing unless the files were written.

        `endings` are those of the result's own files.
        """
        from fmeca.cli.progress import progress_bar
        from fmeca.report import files

        targets = {self.file: (".xlsx", ".csv", ".json", *endings), self.report: (".html",)}
        paths = [path for path in targets if path]
        for path in paths:
            files.check_target(path, targets[path])
        with progress_bar():
            result = analysis()
            for path in paths:
                files.check_target(path, targets[path], result.inputs())
            for path in paths:
                files.write(result, path, inputs=result.inputs())
        with _reader_may_leave():
            self._print(result)
            for path in paths:
                click.echo(f"Wrote {path}", err=self.form != "table")
        return result

    def _print(self, result: "Result") -> None:
        if self.form == "table":
            from fmeca.report.terminal import show

            show(result, sys.stdout)
            return
        from fmeca.report.data import write_csv, write_json

        (write_json if self.form == "json" else write_csv)(result, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        for note in result.notes():
            # JSON carries its notes. CSV cannot, and must still name its scheme.
            if note.level == "warning" or self.form == "csv":
                text = printable(note.text)
                click.echo(f"Warning: {text}" if note.level == "warning" else text, err=True)
