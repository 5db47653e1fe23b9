"""The sheet of settings, and the scheme's file where a name cannot stand for it."""

import re
from collections.abc import Mapping
from itertools import count
from pathlib import Path

import polars as pl

from fmeca.errors import FmecaError
from fmeca.exchange.forms.headings import columns_by_letter
from fmeca.exchange.forms.sheet import FormSheet, filled_sheet
from fmeca.exchange.forms.whole import with_points
from fmeca.schemes import Scheme, load_scheme, naming_settings, to_toml
from fmeca.study import Study
from fmeca.study.config import reading_key
from fmeca.study.parsing import DATE_LABELS, NUMERIC, label_kind, match_headings
from fmeca.study.schema import declaration
from fmeca.study.tables import mark_of

Files = dict[str, bytes]


def _holds(path: Path, scheme: Scheme) -> bool:
    try:
        return to_toml(load_scheme(path)) == to_toml(scheme) or path.read_bytes() == to_toml(scheme).encode()
    except FmecaError:
        return False


def scheme_settings(scheme: Scheme, folder: Path | None) -> tuple[dict[str, str], Files]:
    """The settings that name a scheme, and its file if it needs one. No other file in `folder` has that name."""
    if named := naming_settings(scheme):
        return named, {}
    wanted = Path(scheme.file).stem if scheme.file else scheme.name
    stem = re.sub(r"[^\w-]+", "-", wanted).strip("-") or "scheme"
    names = (f"{stem}.toml" if number == 1 else f"{stem}-{number}.toml" for number in count(1))
    name = next(n for n in names if folder is None or not (folder / n).exists() or _holds(folder / n, scheme))
    return {"scheme": name}, {name: to_toml(scheme).encode()}


def _values(study: Study) -> pl.Series:
    """With decimal points, as all that is written has them."""
    frame = study.settings.table.frame
    if frame.is_empty() or mark_of(study.book, study.grids["settings"]) != ",":
        return frame["value"]
    known = study.settings.known.items()
    numeric = [table.frame["row"][0] for key, table in known if table.fields[key].type in NUMERIC]
    return with_points(frame["value"]).zip_with(frame["row"].is_in(numeric), frame["value"])


def settings_sheet(
    study: Study, scheme: Mapping[str, str], more: Mapping[str, str], *, redated: bool
) -> FormSheet:
    """The study's own settings, with the scheme that it was read on. `more` fills in keys that it lacks.

    With `redated` its own date is left out, which would overrule the new one.
    """
    table, keys = study.settings.table, declaration("settings").keys
    columns = columns_by_letter(study, "settings") if len(table) else {}
    # A value already has its unit from the heading, or from the column beside it.
    own = [column for at, column in columns.items() if at not in study.header("settings").used]

    def is_stale(key: str | None) -> bool:
        # The columns and sheets are laid out anew.
        if reading_key(key) is not None or (redated and label_kind(key or "") in DATE_LABELS):
            return True
        of_scheme = key in study.settings.changes or "scheme" in match_headings({"A": key or ""}, keys)
        return bool(scheme) and of_scheme

    stale = [is_stale(key) for key in table.frame["key"]]
    frame = table.frame.select("key", value=_values(study)).hstack([c.alias(f"own {c.name}") for c in own])
    frame = frame.filter(~pl.Series(stale, dtype=pl.Boolean))
    added = {key: value for key, value in more.items() if key not in study.settings.known} | dict(scheme)
    new = pl.DataFrame(
        {"key": list(added), "value": list(added.values())}, dict.fromkeys(("key", "value"), pl.String)
    )
    frame = pl.concat([frame, new], how="diagonal")
    return filled_sheet("settings", [(column.name.removeprefix("own "), column) for column in frame])
