"""Starting a study, and writing one on a form."""

import os
from contextlib import ExitStack, suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Unpack

from fmeca.api.reading import Reading, Source, read
from fmeca.api.schemes import open_scheme
from fmeca.errors import FmecaError, suggest
from fmeca.exchange.forms import FORMS, Written, blank_study, copied_example, example_source, export_study
from fmeca.report.files import check_name, check_target, whole_file


def _check_new(path: Path) -> None:
    """An empty folder will do. Files that are already in one would become part of the study."""
    check_name(path)
    try:
        used = os.path.lexists(path) and (bool(path.suffix) or not path.is_dir() or any(path.iterdir()))
    except OSError as error:
        problem = f"the folder cannot be read ({error.strerror})"
        raise FmecaError(problem, "Choose another.", file=str(path)) from error
    if used:
        raise FmecaError(
            "this already exists, and is never written over", "Choose a new name.", file=str(path)
        )


def _check_ending(path: Path, form: str) -> None:
    ending = FORMS[form]
    if path.suffix.lower() != ending and (path.suffix or form != "study"):
        folder = " With no extension, it is a folder of CSV files." if form == "study" else ""
        what = "a study" if form == "study" else f"the form {form}"
        raise FmecaError(f"{what} is an {ending} file", f"End the name in {ending}.{folder}", file=str(path))


def _make_folder(path: Path) -> None:
    try:
        path.mkdir()
    except OSError as error:
        remedy = "Choose a place that exists, and where you may write."
        raise FmecaError(f"the folder cannot be made ({error.strerror})", remedy, file=str(path)) from error


def _save(result: Written, path: Path) -> Written:
    """All files or none: half a folder would pass for a whole study."""
    if path.suffix:
        check_target(path, [path.suffix.lower()], result.inputs())
    files = result.placed(path)
    with ExitStack() as undo:
        for place, data in files.items():
            for folder in reversed(place.parents):
                if folder not in path.parents and not folder.is_dir():
                    _make_folder(folder)
                    undo.callback(_remove, folder)
            if not os.path.lexists(place):
                undo.callback(_remove, place)
            with whole_file(place, result.inputs()) as file:
                file.write(data)
        undo.pop_all()
    return replace(result, written=[str(place) for place in files])


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.rmdir() if path.is_dir() else path.unlink()


def _example(name: str, path: Path, scheme: str | PathLike[str] | None) -> Written:
    source, own = example_source(name)
    ending = path.suffix.lower()
    if scheme is None and ending == source.suffix:
        return copied_example(source, own, path)
    _check_ending(path, "study")
    study = read(source, scheme=scheme or own)
    if not study.layouts and not study.named:
        remedy = f"End the name in {source.suffix}."
        raise FmecaError(f"the example {name} is a single table, and no study", remedy, file=str(path))
    written = export_study(study, "study", ending, path.parent if ending else path)
    return replace(written, _title=f"Example {name}", _headline=f"A copy of the example {name}.")


def new(
    path: str | PathLike[str],
    *,
    kind: str | None = None,
    example: str | None = None,
    scheme: str | PathLike[str] | None = None,
) -> Written:
    """Write an empty study, or an example. Nothing is ever written over.

    Args:
        path: A workbook (.xlsx), or with no extension a folder of CSV files.
        kind: `design` (the default), `process`, `system` or `msr`. It decides the columns and the scheme.
        example: The name of an example that comes with the package.
        scheme: A built-in scheme's name, a TOML file or a matrix, in place of the kind's own.
    """
    path = Path(path)
    if kind and example:
        raise FmecaError("an example has its own kind", "Give --kind or --example, but not both.")
    _check_new(path)
    if example is not None:
        return _save(_example(example, path, scheme), path)
    _check_ending(path, "study")
    given = open_scheme(scheme) if scheme else None
    return _save(blank_study(path, kind or "design", given), path)


def export(
    study: Source,
    *,
    form: str = "study",
    output: str | PathLike[str] | None = None,
    **reading: Unpack[Reading],
) -> Written:
    """Put a study on a standard form, and tell what the form leaves out.

    Args:
        study: A study, or anything that `read` takes. So are its keywords, such as `scheme`.
        form: `aiag-vda`, `aiag-4`, `mil-std-1629a`, `study` or `msr-xml`.
        output: Where to write it, with its scheme's file and its evidence if it has any. For the form `study`, a
            name with no extension is a new folder of CSV files. Without it, nothing is written.
    """
    if form not in FORMS:
        raise FmecaError(f'there is no form "{form}"', suggest(form, FORMS))
    if output is None:
        return export_study(read(study, **reading), form, FORMS[form], None)
    path = Path(output)
    _check_ending(path, form)
    if path.suffix:
        check_target(path, [FORMS[form]])
    else:
        _check_new(path)
    folder = path.parent if path.suffix else path
    return _save(export_study(read(study, **reading), form, path.suffix.lower(), folder), path)
