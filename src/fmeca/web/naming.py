"""Options and commands as a reader of pages knows them: as fields and pages."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath

from fmeca.analyses.declaring import Parameter
from fmeca.errors import Naming
from fmeca.study.columns import UNUSED
from fmeca.study.config import is_table_role, qualified
from fmeca.web.fields import FORMATS, OWN_FORMATS
from fmeca.web.labels import role_label
from fmeca.web.offered import ANALYSES, OF_STUDY, heading_of


def _elsewhere(name: str) -> tuple[str, str]:
    """The label of an option that is not in the form at hand, and where to find it."""
    for analysis in ANALYSES:
        for parameter in analysis.parameters:
            if parameter.name != name:
                continue
            if name == "set":
                return parameter.option.label, "rows of the table settings"
            home = OF_STUDY["inspect"] if parameter.option.stored == "setting" else analysis
            return parameter.option.label, f"under “{heading_of(home)}”"
    return name, ""


def _choice(role: str, target: object) -> str:
    """One choice on the page Column mapping. That of a named table is made in its own part of the page."""
    if target == "none" or not (role == UNUSED or is_table_role(role)):
        return f"{role} = {target}"
    table, _ = qualified(role)
    place = f" of the table {table}" if table not in (None, "worksheet") else ""
    return f"“{role_label(role)}” for column {target}{place}"


class Pages(Naming):
    def __init__(self, fields: Sequence[Parameter] = ()) -> None:
        """`fields` are those of the form that the reader has at hand."""
        self.labels = {field.name: field.option.label for field in fields}

    def option(self, name: str, value: object) -> str:
        label, place = (self.labels[name], "") if name in self.labels else _elsewhere(name)
        words = f"“{label}”"
        if isinstance(value, Mapping) and name == "column" and place:
            words += " " + ", ".join(_choice(key, each) for key, each in value.items())
        elif isinstance(value, Mapping):
            words += " " + ", ".join(f"{key} = {each}" for key, each in value.items())
        elif isinstance(value, list | tuple):
            words += " = " + ", ".join(map(str, value))
        elif value is not None and value is not True:
            words += f" = {value}"
        return f"{words} ({place})" if place else words

    def command(self, name: str, arguments: Sequence[object], options: Mapping[str, object]) -> str:
        for analysis in ANALYSES:
            if analysis.command == name:
                return f"“{analysis.title}” (under Tools)" if analysis.tool else f"“{heading_of(analysis)}”"
        return f"`fmeca {name}`"

    def output_file(self, name: str) -> str:
        ending = PurePath(name).suffix.removeprefix(".")
        return f"the download “{(FORMATS | OWN_FORMATS).get(ending, ending.upper())}”"
