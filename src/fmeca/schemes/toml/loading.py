"""Finding a scheme by name or path, with all that it extends."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from fmeca.errors import FmecaError
from fmeca.schemes.factor import ROLES, folded
from fmeca.schemes.scheme import Scheme
from fmeca.schemes.toml.building import build
from fmeca.schemes.toml.catalogue import builtin_names, named_document, unknown_scheme
from fmeca.schemes.toml.extending import extended
from fmeca.schemes.toml.files import read_document
from fmeca.schemes.toml.section import Document, Section
from fmeca.schemes.toml.settings import with_settings

_MAX_CHAIN = 20


def load_scheme(name_or_path: str | Path, settings: Mapping[str, object] | None = None) -> Scheme:
    """A built-in scheme or a TOML file. `settings` change its numbers: {"severity.quotient": 2}."""
    document = _named(name_or_path) if isinstance(name_or_path, str) else None
    file = None
    if document is None:
        if isinstance(name_or_path, str) and not _is_path(name_or_path):
            raise unknown_scheme(name_or_path)
        file = str(name_or_path)
        document = _from_file(Path(name_or_path), ())
    scheme = build(document, file or document["name"])
    if settings:
        scheme = with_settings(scheme, document, settings)
    return replace(scheme, file=file)


def naming_settings(scheme: Scheme) -> dict[str, str]:
    """A study's settings that give this scheme by a built-in name. There are none if it needs a file."""
    if scheme.file or not all("." in key and " " not in key for key in scheme.settings):
        return {}
    changes = {key: str(value) for key, value in scheme.settings.items()}
    try:
        named = load_scheme(scheme.name, changes)
        absent = named.factors.keys() - scheme.factors.keys()
        # A scheme that is named must find all its factors, but for detection.
        same = (
            all(named.factors[key].role == "detection" for key in absent) and named.without(absent) == scheme
        )
    except FmecaError:
        return {}
    return {"scheme": scheme.name} | changes if same else {}


def builtin_schemes() -> list[Scheme]:
    """All the schemes that come as files."""
    return [load_scheme(name) for name in builtin_names()]


def _factor_tables() -> dict[str, Document]:
    return {name: (_named(name) or {})["factors"] for name in builtin_names()}


def _customary(factors: Document) -> bool:
    return all(factor.get("role", key) in ROLES for key, factor in factors.items())


def choosable_schemes() -> list[Scheme]:
    """Those that a worksheet's words may choose. One with a factor of its own, as a risk graph has, must be named."""
    return [
        load_scheme(name)
        for name, factors in _factor_tables().items()
        if _customary(factors) and not any(factor.get("amounts") for factor in factors.values())
    ]


def schemes_matching_headings(headings: Iterable[str]) -> list[str]:
    """The names of those that must be named, and whose factors all stand among these headings."""
    present = set(map(folded, headings))

    def found(key: str, table: Document) -> bool:
        parts = table.get("parts", {})
        named = present & set(map(folded, (key, *table.get("headers", ()))))
        return bool(named or (parts and all(found(*part) for part in parts.items())))

    return [
        name
        for name, factors in _factor_tables().items()
        if not _customary(factors) and all(found(*factor) for factor in factors.items())
    ]


def _is_path(text: str) -> bool:
    return any(sign in text for sign in "./\\")


@cache
def _named(name: str) -> Document | None:
    """Callers share the document, and must not change it."""
    document = named_document(name)
    if document and "extends" in document and (base := _named(document["extends"])):
        return extended(base, document)
    return document


def _from_file(path: Path, extenders: tuple[Path, ...]) -> Document:
    document = {"name": path.stem, **read_document(path)}
    if "extends" not in document:
        return document
    top = Section(document, str(path))
    name = top.text("extends")
    with top.at("extends"):
        base = _named(name)
        if base is None and not _is_path(name):
            raise unknown_scheme(name)
    if base is None:
        other, chain = path.parent / name, (*extenders, path.resolve())
        # A scheme may come with somebody else's study, so it must not reach into the rest of the disk.
        if "\0" in name or not other.resolve().is_relative_to(path.parent.resolve()):
            raise top.error("extends", f"{name} is outside this file's folder", "Copy it into the folder.")
        if other.resolve() in chain or len(chain) > _MAX_CHAIN:
            problem = f"the files extend each other in a circle, or more than {_MAX_CHAIN} deep"
            raise top.error("extends", problem, "Let one of them stand alone or extend a built-in scheme.")
        base = _from_file(other, chain)
        # Its own faults must be reported under its own name.
        build(base, str(other))
    return extended(base, document)
