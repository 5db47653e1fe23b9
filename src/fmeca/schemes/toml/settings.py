"""The option `set`: changes to a scheme's numbers for one run."""

import copy
import re
from collections.abc import Mapping
from dataclasses import replace

from fmeca.errors import FmecaError, option, suggest
from fmeca.schemes.factor import Factor
from fmeca.schemes.scheme import Scheme
from fmeca.schemes.toml.building import MEASURES, build
from fmeca.schemes.toml.section import Document, shown
from fmeca.schemes.toml.values import constant_as_written, read_value
from fmeca.units import Unit, parse_number

_PARAMETERS = {"geometric": ("quotient", "first"), "arithmetic": ("first", "step")}
"""What can be set on a scale of each shape, beside its `values`."""


class BadSettingError(FmecaError):
    """Names the option `set`. Whoever took the `settings` from elsewhere can name that place, with the `reason`."""

    settings: Mapping[str, object]
    reason: str


def _blaming(error: FmecaError, settings: Mapping[str, object]) -> BadSettingError:
    blamed = BadSettingError(f"{option('set', settings)}: {error.problem}", error.remedy, code=error.code)
    blamed.settings, blamed.reason = settings, error.problem
    return blamed


def with_settings(scheme: Scheme, document: Document, settings: Mapping[str, object]) -> Scheme:
    """`scheme`, which was built from `document`, built again with the settings."""
    document = copy.deepcopy(document)
    for key, value in settings.items():
        try:
            _apply(scheme, document, key.strip(), value)
        except FmecaError as error:
            raise _blaming(error, {key: value}) from None
    try:
        return replace(build(document, scheme.name), settings=dict(settings))
    except FmecaError as error:
        place = (error.key or "").removeprefix("factors.").split(".")[0]
        suspects = {key: value for key, value in settings.items() if key.split(".")[0] == place}
        raise _blaming(error, suspects or settings) from None


def _apply(scheme: Scheme, document: Document, key: str, value: object) -> None:
    owner, _, parameter = key.rpartition(".")
    if key == "threshold":
        _set_threshold(scheme, document, str(value).strip())
    elif owner == "threshold" and parameter in MEASURES:
        document["threshold"] = {parameter: value}
    elif (name := key.removeprefix("constants.")) in scheme.constants:
        # It keeps its unit, so that limits and thresholds keep their meaning.
        constant = scheme.constants[name]
        document["constants"][name] = constant_as_written(
            replace(constant, number=_value(value, constant.unit))
        )
    elif owner in scheme.factors and parameter in ("values", "first", "step", "quotient"):
        _set_scale(scheme.factors[owner], document["factors"][owner], parameter, value)
    else:
        known = [
            f"{name}.{parameter}"
            for name, factor in scheme.factors.items()
            for parameter in _settable(factor)
        ]
        remedy = suggest(key, [*known, *scheme.constants, "threshold"])
        raise FmecaError(f"the scheme {scheme.name} has no such setting", remedy, code="unknown-name")


def _settable(factor: Factor) -> list[str]:
    return [*_PARAMETERS.get(factor.scale.shape, ()), "values"]


def _set_scale(factor: Factor, table: Document, parameter: str, value: object) -> None:
    shape = factor.scale.shape
    table.pop("source", None)
    if factor.order:
        problem = f"the scale of {factor.key} is only partly ordered"
        raise FmecaError(problem, "Edit it in the file.", code="not-applicable")
    if parameter == "values":
        del table[shape]
        table.pop("assumed", None)
        table.pop("limits", None)  # They were the bounds of other values.
        table["values"] = _list(value, len(factor.levels))
    elif parameter in _settable(factor):
        unit = Unit() if parameter == "quotient" else factor.parsed_unit
        table[shape] = {**table[shape], parameter: _value(value, unit)}
    else:
        choices = " or ".join(f"{factor.key}.{other}" for other in _settable(factor))
        kind = "a list of values" if shape == "values" else shape
        problem = f"the scale of {factor.key} is {kind}, so it has no {parameter}"
        raise FmecaError(problem, f"Set {choices}.", code="not-applicable")


def _list(value: object, length: int) -> list[object]:
    items: list[object]
    if isinstance(value, list | tuple):
        items = list(value)
    else:
        text = str(value).strip().strip("[]")
        items = [item.strip() for item in text.split(";" if ";" in text else ",")]
    if len(items) != length:
        problem = f"the scale has {length} levels, so it needs {length} values and not {len(items)}"
        remedy = "Separate them with commas, or with semicolons if you write decimal commas."
        raise FmecaError(problem, remedy, code="bad-option")
    numbers = (parse_number(item) if isinstance(item, str) else None for item in items)
    return [item if number is None else number for item, number in zip(items, numbers, strict=True)]


def _value(value: object, unit: Unit) -> float:
    try:
        return read_value(value, unit)
    except FmecaError as error:
        problem = f"{shown(value)} does not fit: {error.problem}"
        raise FmecaError(problem, "Give a number such as 2.5.", code=error.code) from None


def _set_threshold(scheme: Scheme, document: Document, text: str) -> None:
    if text.casefold() in ("none", "false", "off"):
        document.pop("threshold", None)
    elif match := re.fullmatch(rf"({'|'.join(MEASURES)})\s*[=:> ]\s*(.+)", text, re.IGNORECASE):
        document["threshold"] = {match[1].lower(): match[2]}
    elif parse_number(text) is not None:
        own = scheme.threshold[0] if scheme.threshold else "rpn"
        document["threshold"] = {"rpn" if own == "class" else own: text}
    elif scheme.classes and scheme.classes.lookup(text):
        document["threshold"] = {"class": text}
    else:
        remedy = "Write it like rpn=125, index=4096, risk=0.01, class=M or none."
        raise FmecaError(f"{shown(text)} is not a threshold", remedy, code="bad-option")
