"""Copies on disk of a version's attached files, for the readers that take a path.

The database is the only truth. A copy is compared with it at each use, and written again if it differs.
"""

import hashlib
import posixpath
import secrets
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from threading import Lock

from fmeca.store.studies import digest_of

_Stamp = tuple[int, int, int]
_in_use: ContextVar[dict[Path, _Stamp | None] | None] = ContextVar("in_use", default=None)
# Versions with the same files share a folder.
_writing = Lock()


class ScratchError(Exception):
    """The temporary folder has failed. No FmecaError, which would be kept, or pass for missing evidence."""

    def __init__(self, reason: str | None) -> None:
        self.problem = f"the server cannot use its temporary folder ({reason})"
        self.remedy = "Nothing is lost. Try again. If it lasts, make room there, or name another with TMPDIR."
        super().__init__(f"{self.problem[:1].upper()}{self.problem[1:]}.\n{self.remedy}")


def _stamp(path: Path) -> _Stamp | None:
    with suppress(OSError):
        found = path.stat()
        return found.st_ino, found.st_size, found.st_mtime_ns
    return None


@contextmanager
def watched() -> Iterator[None]:
    """Work that may read copies. Its outcome, be it a refusal, counts only if none changed meanwhile."""
    used: dict[Path, _Stamp | None] = {}
    token = _in_use.set(used)
    try:
        yield
    finally:
        _in_use.reset(token)
        for path, stamp in used.items():
            if stamp is None or _stamp(path) != stamp:
                raise ScratchError(f"the copy of {path.name} changed while it was read")


def _holds(path: Path, digest: str) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == digest
    return False


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)


class Attachments:
    def __init__(
        self, root: Path, digests: Mapping[str, str], fetch: Callable[[str], bytes], new: Iterable[bytes] = ()
    ) -> None:
        """`fetch` gives a file by its digest from the database, which does not have the `new` ones yet."""
        self.folder = root / digest_of(repr(sorted(digests.items())).encode())[:16]
        self.unsaved = {digest_of(data): data for data in new}
        self._digests, self._fetch = digests, fetch

    def path(self, name: str) -> Path | None:
        """A true copy of the file that a study calls so, or None if none is attached."""
        wanted = _composed(posixpath.normpath(name.replace("\\", "/")))
        alike = [own for own in self._digests if _composed(own).casefold() == wanted.casefold()]
        # A scheme may extend others.
        bases = (own for own in self._digests if own.lower().endswith(".toml"))
        for own in {*alike, *(bases if alike and wanted.lower().endswith(".toml") else ())}:
            self._verify(own)
        for own in alike:
            # Whether the case of letters counts is for the system to say, as in a folder.
            if _composed(own) == wanted or _stamp(self.folder / wanted) == _stamp(self.folder / own):
                return self.folder / own
        return None

    def _verify(self, name: str) -> None:
        path, digest = self.folder / name, self._digests[name]
        stamp = _stamp(path)
        if not _holds(path, digest):
            data = self.unsaved.get(digest)
            data = self._fetch(digest) if data is None else data
            with _writing:
                if not _holds(path, digest):
                    self._write(path, data)
                stamp = _stamp(path)
                if not _holds(path, digest):
                    raise ScratchError(f"the copy of {name} differs from the database")
        if (used := _in_use.get()) is not None:
            used.setdefault(path, stamp)

    def _write(self, path: Path, data: bytes) -> None:
        """Whole or not at all."""
        part = self.folder.with_name(secrets.token_hex(8))
        try:
            part.parent.mkdir(0o700, parents=True, exist_ok=True)
            path.parent.mkdir(parents=True, exist_ok=True)
            part.write_bytes(data)
            part.replace(path)
        except OSError as error:
            with suppress(OSError):
                part.unlink()
            raise ScratchError(error.strerror) from error
