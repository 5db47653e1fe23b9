"""An empty study, with lists and help for whoever fills it in."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from fmeca.errors import FmecaError, command, suggest
from fmeca.exchange.forms.catalogue import declared
from fmeca.exchange.forms.formulas import score_headings
from fmeca.exchange.forms.ratings import code_of
from fmeca.exchange.forms.result import Written, contents_of, sizes_of
from fmeca.exchange.forms.settings import scheme_settings
from fmeca.exchange.forms.sheet import FormHeading, FormSheet
from fmeca.exchange.forms.whole import heading_of
from fmeca.languages import phrases
from fmeca.results import shorten
from fmeca.schemes import Factor, Scheme, load_scheme
from fmeca.sheets import letter
from fmeca.study.columns import role_of
from fmeca.study.config import reading_key
from fmeca.study.schema import STATUSES, Field, declaration

_RULED, _RULED_FAILURES = 25, 200
_SCALES = "scales"


def _rating(text: str, factor: Factor, about: str) -> FormHeading:
    levels = [(code_of(factor, level), level) for level in reversed(factor.levels)]
    told = [(code, level) for code, level in levels if level.label or level.criterion]
    # Excel shows 255 characters beside a cell.
    room = max(255 // max(len(told), 1) - 1, 8)
    prompt = "\n".join(shorten(f"{code} {level.label or level.criterion}", room) for code, level in told)
    criteria = (f"{code}  {': '.join(filter(None, (x.label, x.criterion)))}" for code, x in told)
    choices = [code for code, _ in levels]
    return FormHeading(
        text, 13, help="\n".join([about, *criteria]), choices=choices, prompt=prompt or about, centred=True
    )


def _heading(field: Field, text: str, sheets: Sequence[str]) -> FormHeading:
    about = field.about.replace("`", "")
    if field.type == "ids":
        about += " Separate several ids with semicolons."
    if field.units:
        about += f" A bare number is in {field.units[0]}; another unit may be typed after it."
    if field.per:
        about += f" Per {field.per}."
    choices = [value for value, _ in field.choices]
    if field.name == "status":
        choices = list(STATUSES)
    width = 10 if field.type == "id" else 14
    if field.type == "text" and not choices and field.name not in ("owner", "classification"):
        width = 26
    return FormHeading(
        text,
        width,
        help=about.strip(),
        choices=choices,
        ids_of=next((table for table in field.refers if table in sheets), ""),
        as_text=field.type in ("id", "ids"),
    )


def _worksheet(kind: str, scheme: Scheme, sheets: Sequence[str], live: bool) -> list[FormHeading]:
    """`live` adds formulas after the ratings."""
    entry, table = declared()["new"]["kinds"][kind], declaration("worksheet")
    fields = {**table.columns, **table.details}
    factors = {role_of(factor): factor for factor in scheme.factors.values()}
    headings: list[FormHeading] = []
    letters = {}

    def rate(key: str, text: str, factor: Factor, about: str) -> None:
        headings.append(_rating(text, factor, about))
        letters[key] = letter(len(headings))

    for name in phrases(entry["columns"]):
        text = entry.get("headings", {}).get(name) or heading_of(name, scheme) or name.capitalize()
        if name == "ratings":
            for own in (factor for factor in factors.values() if not factor.role):
                rate(own.key, own.title, own, own.title)
            for key, extra in scheme.extras.items():
                title = heading_of(f"{key} rating", scheme) or key
                rate(key, title, scheme.factors[extra.factor], extra.title)
            if live:
                headings += score_headings(scheme, letters)
        elif name in factors:
            rate(factors[name].key, text, factors[name], fields[name].about)
        elif name not in fields:
            headings.append(FormHeading(name, 26, help=declared()["new"]["help"][name]))
        elif fields[name].type != "rating":
            heading = _heading(fields[name], text, sheets)
            if f"{name}s" in sheets:
                heading = replace(heading, ids_of=f"{name}s", as_text=True)
            headings.append(heading)
    return headings


def _table(name: str, scheme: Scheme, sheets: Sequence[str], only: Sequence[str] = ()) -> FormSheet:
    table = declaration(name)
    headings = [
        _heading(x, "ID" if key == "id" else key.capitalize(), sheets)
        for key, x in table.columns.items()
        if key in only or not only
    ]
    if table.ratings:
        about = "The rating once the action is completed. Blank leaves it as it is."
        headings += [_rating(f"{factor.title} after", factor, about) for factor in scheme.factors.values()]
    headings[0] = replace(headings[0], help=f"{table.about}\n{headings[0].help}")
    return FormSheet(name, headings, spare=_RULED)


def table_start(name: str, scheme: Scheme) -> list[list[str]]:
    """The rows with which a table is added to a study: its header, and for the settings their keys."""
    if name == "settings":
        return [["key", "value"], *([key] for key in declaration(name).keys if not reading_key(key))]
    return [[heading.text for heading in _table(name, scheme, ()).headings]]


def _texts(rows: Sequence[Sequence[str | None]]) -> list[pl.Series]:
    return [pl.Series(column, dtype=pl.String) for column in zip(*rows, strict=True)]


def _settings(values: dict[str, str]) -> FormSheet:
    # A new form's columns need no naming.
    keys = {key: field for key, field in declaration("settings").keys.items() if not reading_key(key)}
    about = {key: field.about.replace("`", "") for key, field in keys.items()}
    names = list(dict.fromkeys([*keys, *values]))
    rows = [(key, values.get(key), about.get(key)) for key in names]
    choices: dict[int, Sequence[str]] = {
        names.index(key): [value for value, _ in field.choices] for key, field in keys.items()
    }
    headings = [FormHeading("key", 22), FormHeading("value", 32), FormHeading("about", 70)]
    return FormSheet("settings", headings, _texts(rows), cell_choices=choices)


def _scales(scheme: Scheme) -> FormSheet:
    rows = [
        (factor.title, code_of(factor, level), level.label, level.criterion, "; ".join(level.examples))
        for factor in scheme.factors.values()
        for level in reversed(factor.levels)
    ]
    widths = {"Scale": 16, "Type this": 8, "Label": 26, "Criterion": 75, "Examples": 40}
    return FormSheet(_SCALES, [FormHeading(text, width) for text, width in widths.items()], _texts(rows))


def blank_study(path: Path, kind: str, given: Scheme | None) -> Written:
    """A workbook, or CSV files if `path` has no extension."""
    kinds, tables = declared()["new"]["kinds"], declared()["new"]["tables"]
    if kind not in kinds:
        raise FmecaError(f'there is no kind of study "{kind}"', suggest(kind, kinds), code="unknown-name")
    scheme = given or load_scheme(kinds[kind]["scheme"])
    keys, beside = scheme_settings(scheme, path.parent if path.suffix else path)
    names = ["worksheet", *tables]
    sheets = [
        FormSheet("worksheet", _worksheet(kind, scheme, names, bool(path.suffix)), spare=_RULED_FAILURES),
        *(_table(name, scheme, names, phrases(kinds[kind].get(name, ""))) for name in tables),
        _settings({"title": path.stem, "kind": kind} | keys),
        _scales(scheme),
    ]
    return Written(
        form="study",
        scheme=scheme.name,
        sheets=sizes_of(sheets),
        _title=f"New study {path.name}",
        _headline=f"An empty {kinds[kind].get('name', kind + ' FMEA')} on the scheme {scheme.name}. "
        f"Fill in the worksheet, then rank it with {command('rank')}. The other tables may stay empty.",
        _contents=contents_of(sheets, path.suffix.lower()),
        _beside=beside,
    )
