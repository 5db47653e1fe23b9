"""Zip archives, and the files of a folder that is uploaded."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import TypeVar

from fmeca.errors import FmecaError
from fmeca.sheets import kinds
from fmeca.sheets.folders import is_visible
from fmeca.workspace.names import stored_name

MOST_FILES = 200
_MOST_UNPACKED = 500_000_000
_NAME_IN_UTF8 = 0x800
T = TypeVar("T")


def zipped(files: Mapping[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in files.items():
            # With no date, the same files give the same bytes.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def own_files(named: Iterable[tuple[str, T]]) -> dict[str, T]:
    """By the names that they are stored under, and without what systems and editors leave in a folder."""
    paths = [([part for part in re.split(r"[/\\]", name) if part.strip(".")], file) for name, file in named]
    paths = [
        (parts, file) for parts, file in paths if "__MACOSX" not in parts and all(map(is_visible, parts[-1:]))
    ]
    # The study itself may lie in a hidden folder.
    paths = [(parts, file) for parts, file in paths if all(map(is_visible, parts))] or paths
    files: dict[str, T] = {}
    for parts, file in paths:
        if (name := stored_name("/".join(parts))) in files:
            raise FmecaError("two files have this name", "Rename one of them.", code="ambiguous", file=name)
        files[name] = file
    return files


def _name(entry: zipfile.ZipInfo) -> str:
    if not entry.flag_bits & _NAME_IN_UTF8:
        # macOS writes UTF-8, and does not say so.
        with suppress(UnicodeError):
            return entry.filename.encode("cp437").decode("utf-8")
    return entry.filename


def unzipped(name: str, data: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = own_files(
                (_name(x), x) for x in archive.infolist() if not x.filename.endswith(("/", "\\"))
            )
            if len(entries) > MOST_FILES or sum(x.file_size for x in entries.values()) > _MOST_UNPACKED:
                problem = f"it holds over {MOST_FILES} files or {_MOST_UNPACKED // 10**6} MB"
                raise FmecaError(problem, "Pack only the study.", code="over-limit", file=name)
            return {own: archive.read(entry) for own, entry in entries.items()}
    except FmecaError:
        raise
    except Exception as error:  # Each method of compression has errors of its own.
        problem = "the archive cannot be unpacked"
        remedy = "Unpack it, and upload its files."
        raise FmecaError(problem, remedy, code="unreadable-file", file=name) from error


def unpacked_file(source: str, data: bytes, name: str) -> bytes:
    """The file called `name`, from a study's source that is either that file or an archive with it."""
    if kinds.ending(source) != "zip":
        return data
    found = [own for path, own in unzipped(source, data).items() if path.rpartition("/")[2] == name]
    if len(found) != 1:
        raise FmecaError(f"{source} has several files of that name", "Upload it alone.", code="ambiguous")
    return found[0]
