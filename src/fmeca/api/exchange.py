"""Starting a study, and writing one on a form."""

import os
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Unpack

from fmeca.api.reading import Reading, Source, read
from fmeca.errors import FmecaError, suggest
from fmeca.exchange.forms import FORMS, Written, blank_study, copied_example, example_source, export_study
from fmeca.report.files import check_target, whole_file
from fmeca.schemes import load_scheme


def _check_folder(path: Path) -> None:
    """Files that are already there would become part of the study."""
    try:
        used = os.path.lexists(path) and (not path.is_dir() or any(path.iterdir()))
    except OSError as error:
        raise FmecaError(
            f"the folder cannot be read ({error.strerror})", "Choose another.", file=str(path)
        ) from error
    if used:
        raise FmecaError(
            "this already exists, and is never written over", "Choose a new name.", file=str(path)
        )


def _save(result: Written, path: Path) -> Written:
    files = result.placed(path)
    if not path.suffix:
        try:
            path.mkdir(exist_ok=True)
        except OSError as error:
            remedy = "Choose a place that exists, and where you may write."
            raise FmecaError(
                f"the folder cannot be made ({error.strerror})", remedy, file=str(path)
            ) from error
    for place, data in files.items():
        with whole_file(place, result.inputs()) as file:
            file.write(data)
    return replace(result, written=[str(place) for place in files])


def _example(name: str, path: Path, scheme: str | PathLike[str] | None) -> Written:
    source, own = example_source(name)
    ending = path.suffix.lower()
    if scheme is None and ending == source.suffix:
        return copied_example(source, own, path)
    if ending:
        check_target(path, [".xlsx"])
    study = read(source, scheme=scheme or own)
    if not study.layouts and not study.named:
        remedy = f"End the name in {source.suffix}."
        raise FmecaError(f"the example {name} is a single table, and no study", remedy, file=str(path))
    return export_study(study, "study", ending, path.parent if ending else path)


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
        scheme: A built-in scheme's name or a TOML file, in place of the kind's own.
    """
    path = Path(path)
    if kind and example:
        raise FmecaError("an example has its own kind", "Give --kind or --example, but not both.")
    if not path.suffix:
        _check_folder(path)
    elif os.path.lexists(path):
        raise FmecaError(
            "this already exists, and is never written over", "Choose a new name.", file=str(path)
        )
    if example is not None:
        return _save(_example(example, path, scheme), path)
    if path.suffix:
        check_target(path, [".xlsx"])
    given = load_scheme(scheme if isinstance(scheme, str) else Path(scheme)) if scheme else None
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
        output: Where to write it, with its scheme's file if it needs one. For the form `study`, a name with no
            extension is a new folder of CSV files. Without it, nothing is written and `files()` gives the bytes.
    """
    if form not in FORMS:
        raise FmecaError(f'there is no form "{form}"', suggest(form, FORMS))
    if output is None:
        return export_study(read(study, **reading), form, FORMS[form], None)
    path = Path(output)
    found = read(study, **reading)
    if form == "study" and not path.suffix:
        _check_folder(path)
        return _save(export_study(found, form, "", path), path)
    check_target(path, [FORMS[form]], found.inputs)
    return _save(export_study(found, form, FORMS[form], path.parent), path)
