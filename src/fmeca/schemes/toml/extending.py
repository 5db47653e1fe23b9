"""How a file that extends another scheme is laid over it."""

from typing import Any

from fmeca.schemes.toml.read_classes import FORMS
from fmeca.schemes.toml.read_factors import NEED_VALUES, SHAPES
from fmeca.schemes.toml.section import Document

_ABOUT_THE_VALUES = (*SHAPES, "source", "assumed", "index", "limits", "rate_limits")
_ABOUT_THE_LEVELS = ("levels", "top", "parts")


def extended(base: Document, own: Document) -> Document:
    """Tables merge key by key, `false` removes a key, and a replaced part takes its description along."""
    base = _omit(base, "name", "title", "description")
    if "threshold" in own:
        base = _omit(base, "threshold")
    if isinstance(classes := own.get("classes"), dict) and "classes" in base:
        if any(form in classes for form in FORMS):
            others = [key for form, keys in FORMS.items() if form not in classes for key in (form, *keys)]
            base["classes"] = _omit(base["classes"], *others, "limits")
        if classes.get("names", base["classes"]["names"]) != base["classes"]["names"]:
            base["classes"] = _omit(base["classes"], "title", "words")
    if isinstance(factors := own.get("factors"), dict):
        base["factors"] = {key: _kept(factor, factors.get(key)) for key, factor in base["factors"].items()}
    return _merged(base, _omit(own, "extends"))


def _kept(factor: Document, own: object) -> Document:
    """What remains of a factor that may get new values."""
    if not isinstance(own, dict) or not any(shape in own for shape in SHAPES):
        return factor
    if "worse_than" in own:
        factor = _omit(factor, *NEED_VALUES)
    same_length = _length(own) == _length(factor) or ("worse_than" in own and "levels" not in own)
    factor = _omit(factor, *_ABOUT_THE_VALUES)
    return factor if same_length else _omit(factor, *_ABOUT_THE_LEVELS)


def _length(factor: Document) -> Any:
    if "worse_than" in factor:
        return len(levels) if isinstance(levels := factor.get("levels"), dict) else None
    scale = next(factor[shape] for shape in SHAPES if shape in factor)
    if isinstance(scale, list):
        return len(scale)
    return scale.get("levels") if isinstance(scale, dict) else None


def _merged(base: Document, own: Document) -> Document:
    merged = dict(base)
    for key, value in own.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            merged[key] = _merged(base[key], value)
        elif value is False and key != "probability" and (key in base or key in ("threshold", "index")):
            merged.pop(key, None)
        else:
            merged[key] = value
    return merged


def _omit(table: Document, *keys: str) -> Document:
    return {key: value for key, value in table.items() if key not in keys}
