"""Running an analysis within the server's limits."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from copy import copy
from pathlib import Path
from threading import Semaphore

from fmeca.errors import FmecaError
from fmeca.results.progress import listening
from fmeca.workspace.attachments import watched
from fmeca.workspace.version import StudyVersion

SECONDS = 60.0
# A large BDD takes gigabytes, and edits must still get a core.
_HEAVY = Semaphore(2)


class _LateError(Exception):
    """No FmecaError, which a dependability case would take for a fault in the study."""


@contextmanager
def guarded(folder: Path, *, heavy: bool = False) -> Iterator[None]:
    """Stop work that takes too long, and keep the server's own `folder` out of a refusal."""

    def check(task: str, done: float | None) -> None:
        if time.monotonic() >= end:
            raise _LateError

    def hidden(text: str) -> str:
        for known in (folder.resolve(), folder):
            text = text.replace(f"{known}{os.sep}", "").replace(str(known), "the study")
        return text

    try:
        with ExitStack() as stack:
            if heavy:
                if not _HEAVY.acquire(timeout=SECONDS):
                    problem = "the server is busy with other large analyses"
                    raise FmecaError(problem, "Try again in a minute.", code="busy")
                stack.callback(_HEAVY.release)
            end = time.monotonic() + SECONDS
            stack.enter_context(listening(check))
            yield
    except _LateError:
        problem = f"this takes over {SECONDS:g} seconds, which is the workbench's limit"
        remedy = "Ask for less, or work it out on the command line."
        raise FmecaError(problem, remedy, code="over-limit") from None
    except FmecaError as error:
        # A copy, since a version keeps its refusals and raises them again.
        told = copy(error)
        told.problem, told.remedy = hidden(error.problem), hidden(error.remedy)
        told.file = error.file and hidden(error.file)
        raise told from error


@contextmanager
def working_on(version: StudyVersion, *, heavy: bool = False) -> Iterator[None]:
    """As `guarded`, and with true copies of the study's files."""
    with guarded(version.attachments.folder, heavy=heavy), watched():
        version.restore_scheme()
        yield
