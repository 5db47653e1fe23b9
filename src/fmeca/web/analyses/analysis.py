"""What is declared of an analysis, and running one within the server's limits."""

import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from threading import Semaphore
from typing import Any

from fmeca.errors import FmecaError
from fmeca.results import Result
from fmeca.results.progress import listening
from fmeca.study import Study
from fmeca.web.analyses.options import Option
from fmeca.web.wording import reword

SECONDS = 60.0
FORMATS = {"xlsx": "Excel", "html": "Report", "csv": "CSV", "json": "JSON"}
_OWN_FORMATS = {"toml": "Scheme file", "geojson": "GeoJSON", "xml": "Open-PSA MEF"}
# A large decision diagram takes gigabytes, and edits must still get a core.
_HEAVY = Semaphore(2)


@dataclass(frozen=True)
class Analysis:
    name: str
    title: str
    about: str
    run: Callable[..., Result]
    """Takes the options as keywords, after the study's `State` if it is of a study."""
    options: Sequence[Option] = ()
    own_format: str = ""
    heavy: bool = False
    lacks: Callable[[Study], Sequence[str]] = lambda study: ()
    """The tables to add, if the study has nothing for it to work on."""
    needs: str = ""
    """What to tell the user then."""
    waits: Callable[[Study], str] = lambda study: ""
    """In a few words, why its default options give no result though the study has the tables."""

    @property
    def formats(self) -> dict[str, str]:
        """With the label of each one's button."""
        return FORMATS | ({self.own_format: _OWN_FORMATS[self.own_format]} if self.own_format else {})

    @property
    def labels(self) -> dict[str, str]:
        return {option.name.replace("_", "-"): option.label for option in self.options}

    def require(self, given: Mapping[str, Any]) -> None:
        for option in self.options:
            if option.required and option.name not in given:
                remedy = "Choose a file." if option.upload else "Fill it in."
                raise FmecaError(f"“{option.label}” ({option.name}) is missing", f"{remedy} {option.help}")


class _LateError(Exception):
    """No FmecaError, which a dependability case would take for a fault in the study."""


@contextmanager
def guarded(folder: Path, labels: Mapping[str, str] | None = None, *, heavy: bool = False) -> Iterator[None]:
    """Stop work that takes too long, and word a refusal for one who sees neither `folder` nor a command line."""

    def check(task: str, done: float | None) -> None:
        if time.monotonic() >= end:
            raise _LateError

    def worded(text: str) -> str:
        for known in (folder.resolve(), folder):
            text = text.replace(f"{known}{os.sep}", "").replace(str(known), "the study")
        return reword(text, labels)

    try:
        with ExitStack() as stack:
            if heavy:
                if not _HEAVY.acquire(timeout=SECONDS):
                    raise FmecaError("the server is busy with other large analyses", "Try again in a minute.")
                stack.callback(_HEAVY.release)
            end = time.monotonic() + SECONDS
            stack.enter_context(listening(check))
            yield
    except _LateError:
        raise FmecaError(
            f"this takes over {SECONDS:g} seconds, which is the workbench's limit",
            "Ask for less, or work it out on the command line.",
        ) from None
    except FmecaError as error:
        # A new one, since a state keeps its refusals and raises them again.
        place: dict[str, Any] = {key: getattr(error, key) for key in ("sheet", "cell", "row", "key")}
        file = error.file and error.file.replace(f"{folder}{os.sep}", "").replace(str(folder), "the study")
        raise type(error)(worded(error.problem), worded(error.remedy), file=file, **place) from error
