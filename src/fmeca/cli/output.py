"""Running an analysis for the command line, and sending its result where the options say."""

import errno
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING, TextIO

import click

from fmeca.errors import FmecaError
from fmeca.report.text import printable

if TYPE_CHECKING:
    from fmeca.results import Note, Result

_REPORTS = (".html", ".pdf")


def _is_closed_pipe(error: OSError) -> bool:
    # Windows calls it an invalid argument.
    if isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL:
        return True
    # Polars gives the error's number only in its text.
    return "pipe" in str(error) or str(error).startswith(f"[Errno {errno.EINVAL}]")


@contextmanager
def _reader_may_leave(stream: TextIO) -> Iterator[None]:
    """A reader such as `head` may close the pipe early. That is no fault, and must not change the exit code."""
    try:
        yield
        stream.flush()
    except OSError as error:
        if not _is_closed_pipe(error):
            problem = f"the result cannot be printed ({error})"
            raise FmecaError(problem, "Check where it is sent.", code="unwritable-file") from error
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@dataclass(frozen=True)
class Output:
    format: str
    file: Path | None = None
    report: Path | None = None
    paper: str | None = None
    date: str | None = None

    def run(
        self, analysis: Callable[[], "Result"], endings: Sequence[str] = (), inputs: Sequence[Path] = ()
    ) -> "Result":
        """Refuse a bad file name before the work, and print nothing unless the files were written.

        `endings` are those of the result's own files, and `inputs` the paths that the command was told to read.
        """
        from fmeca.cli.progress import progress_bar
        from fmeca.report import files
        from fmeca.report.printing import printing_of

        if self.report and self.report.suffix.lower() in {*files.ENDINGS, *endings} - {*_REPORTS}:
            remedy = f"End the name in .html or .pdf, or write a {self.report.suffix} file with --output."
            problem = "a report is a page for the browser, or a PDF document"
            raise FmecaError(problem, remedy, code="wrong-ending", file=str(self.report))
        targets = {self.file: (*files.ENDINGS, *endings), self.report: _REPORTS}
        paths = [path for path in targets if path]
        for path in paths:
            files.check_target(path, targets[path], inputs)
        printing = printing_of(self.paper, self.date)
        printing.check_used([path.suffix.lower() for path in paths])
        if self.format == "table":
            # Loading the terminal's library takes a while, and reading a large file leaves Python idle.
            Thread(target=import_module, args=["rich.console"]).start()
        with progress_bar():
            result = analysis()
            for path in paths:
                files.check_target(path, targets[path], result.inputs())
            unshown = [
                note
                for path in paths
                for note in files.write(result, path, inputs=result.inputs(), printing=printing)
            ]
        # An analysis that writes files of its own lists them.
        self._tell(result, [*getattr(result, "written", ()), *paths], unshown)
        return result

    def _tell(self, result: "Result", written: Sequence[object], unshown: Sequence["Note"]) -> None:
        with _reader_may_leave(sys.stdout):
            self._print(result)
        table = self.format == "table"
        # A table shows its notes, and JSON carries them. CSV cannot, and must still name its scheme.
        lines = [
            f"{note.level.capitalize()}: {note.text}"
            for note in (() if table else result.notes)
            if note.level == "warning" or self.format == "csv"
        ]
        lines += [f"Warning: {note.text}" for note in dict.fromkeys(unshown)]
        with _reader_may_leave(sys.stdout if table else sys.stderr):
            for line in [*lines, *(f"Wrote {path}" for path in written)]:
                click.echo(printable(line), err=not table)

    def _print(self, result: "Result") -> None:
        if self.format == "table":
            from fmeca.report.terminal import show

            show(result, sys.stdout)
        else:
            from fmeca.report.data import write_csv, write_json

            # As bytes, so that they are UTF-8 whatever the console's code page.
            (write_json if self.format == "json" else write_csv)(result, sys.stdout.buffer)
