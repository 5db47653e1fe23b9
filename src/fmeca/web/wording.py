"""The core's sentences name options and commands. A reader of pages needs fields and pages in their place."""

import re
from collections.abc import Mapping

_PAGES = {
    "rank": "the page Dashboard",
    "check": "the page Findings",
    "inspect": "the page “How it is read”",
    "diff": "the page History",
    "new": "the page Tables",
    "schemes": "the tool Schemes",
    "audit": "the tool “Audit a scheme”",
    "design matrix": "the tool “Design a matrix”",
    "design repair": "the tool “Repair a matrix”",
    "mtbf": "the tool MTBF",
    "rate convert": "the tool “Convert a rate”",
}
_READING = "on the page “How it is read”"
_ELSEWHERE = {
    "scheme": ("Scheme", _READING),
    "column": ("Read as", _READING),
    "sheet": ("Sheets", _READING),
    "ignore-legends": ("Ignore legends", _READING),
    "set": ("Changes to the scheme", "as rows of the table settings"),
    "form": ("Form", "on the page Downloads"),
}
"""Options that are set outside a result's own form, unless it has them too."""
_FILES = {"xlsx": "the download Excel", "toml": "the download “Scheme file”"}
_SENTENCES = {
    "The study's folder has no file": "The study has no attached file",
    "Put the document there.": f"Attach it {_READING}.",
}

_COMMANDS = "|".join(_PAGES)
# What stands in quotes is the user's own text, and is matched only so that it is passed over.
_TERMS = re.compile(
    r"""(?P<quoted>"[^"\n]*"|“[^”\n]*”)"""
    r"|(?P<example>`fmeca new [^`]*--example (?P<name>[\w-]+)` writes)"
    rf"|(?P<run>\b[Rr]un )?`(?:fmeca )?(?P<command>{_COMMANDS})\b[^`]*`(?(run)(?: on it)?)"
    rf"|\bfmeca (?P<bare>{_COMMANDS})(?= --)"
    r"|(?P<roles>(?:, as in|, as with|:)(?: --column \w+=[A-Z]+)+|\badd --column (?P<role>[\w ]+)=[A-Z]+)"
    r"|--output \w+\.(?P<ending>xlsx|toml)"
    r"|(?P<like>\b(?:like|as in) )?(?<![\w-])--(?P<option>[a-z][a-z0-9-]*[a-z0-9])(?: NAME\b)?"
)


def reword(text: str, labels: Mapping[str, str] | None = None) -> str:
    """`labels` gives the label of each field that the reader has at hand, by the name of its option."""
    for said, meant in _SENTENCES.items():
        text = text.replace(said, meant)
    if "--" not in text and "`" not in text:
        return text
    own, places = labels or {}, dict[str, str]()

    def field(found: re.Match[str], option: str) -> str:
        if option not in own and option not in _ELSEWHERE:
            return found[0]
        if option not in own:
            places[_ELSEWHERE[option][0]] = _ELSEWHERE[option][1]
        return f"{found['like'] or ''}“{own.get(option) or _ELSEWHERE[option][0]}”"

    def replaced(found: re.Match[str]) -> str:
        if found["quoted"]:
            return found[0]
        if found["option"]:
            return field(found, found["option"])
        if found["roles"]:
            lead = f"choose {found['role']} for it" if found["role"] else ""
            return f"{lead} under {field(found, 'column')}"
        if found["example"]:
            words = f"the example {found['name']} is"
        elif found["ending"]:
            words = _FILES[found["ending"]]
        else:
            words = "see " * bool(found["run"]) + _PAGES[found["command"] or found["bare"]]
        opens = re.search(r"(?:^|[.!?]\s+)$", text[: found.start()])
        return words[0].upper() + words[1:] if opens else words

    changed = _TERMS.sub(replaced, text)
    return changed + "".join(f" Set “{label}” {place}." for label, place in places.items())
