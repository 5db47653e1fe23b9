"""An option of an analysis: how it is offered, and how what was typed in it is read."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from fmeca.errors import FmecaError, suggest
from fmeca.results import shorten
from fmeca.study import Study
from fmeca.units import parse_number

Kind = Literal["text", "number", "whole", "flag", "words", "numbers", "pairs", "file", "files"]
_FLAGS = {"true": True, "1": True, "on": True, "false": False, "0": False}
_TYPES = {"number": "number", "whole": "integer", "flag": "boolean"}
_LONGEST = 2000


@dataclass(frozen=True)
class Option:
    name: str
    """The keyword of the library's function."""
    label: str
    help: str
    hint: str = ""
    """Stands in the empty field: the default, or an example."""
    kind: Kind = "text"
    required: bool = False
    choices: Sequence[str] = ()
    """What a form offers. The library judges what is sent."""
    offered: Callable[[Study], Mapping[str, str]] | None = None
    """Choices that depend on the study, with their labels. With none, a form leaves the field out."""
    most: int = 10**12

    @property
    def upload(self) -> bool:
        return self.kind in ("file", "files")

    def schema(self) -> dict[str, Any]:
        """As OpenAPI has it."""
        one = {"type": _TYPES.get(self.kind, "string"), **({"format": "binary"} if self.upload else {})}
        text = self.help + f" Such as: {', '.join(self.choices)}." * bool(self.choices)
        shape = {"type": "array", "items": one} if self.kind in ("pairs", "files") else one
        return {**shape, "title": self.label, "description": text}

    def _wrong(self, text: str, remedy: str) -> FmecaError:
        return FmecaError(f'the option “{self.label}” is "{shorten(text)}"', remedy)

    def _number(self, text: str) -> float:
        if (number := parse_number(text)) is None:
            raise self._wrong(text, "Give a number, like 2500, 0.5 or 1e-6.")
        return number

    def _pair(self, text: str) -> tuple[str, str]:
        key, sign, value = text.partition("=")
        if not (key.strip() and sign):
            raise self._wrong(text, f"Write it like {self.hint}, with a semicolon between two.")
        return key.strip(), value.strip()

    def read(self, texts: Sequence[str]) -> Any:
        text = texts[0]
        if max(map(len, texts)) > _LONGEST:
            raise self._wrong(text, f"Keep it under {_LONGEST:,} characters.")
        if self.kind == "pairs":
            # A semicolon that no further pair follows belongs to the value.
            return [self._pair(part) for each in texts for part in re.split(r";(?=[^;=]+=)", each)]
        if len(texts) > 1:
            raise FmecaError(f"the option “{self.label}” is given twice", "Give it once.")
        words = [word.strip() for word in text.split(";" if ";" in text else ",") if word.strip()]
        match self.kind:
            case "flag":
                if text.lower() not in _FLAGS:
                    raise self._wrong(text, "Give true or false.")
                return _FLAGS[text.lower()]
            case "whole":
                number = parse_number(text)
                if number is None or not 0 <= number <= self.most or number % 1:
                    raise self._wrong(text, f"Give a whole number of at most {self.most:,}.")
                return int(number)
            case "number":
                return self._number(text)
            case "numbers":
                return [self._number(word) for word in words]
        return words if self.kind == "words" else text


def read_options(options: Sequence[Option], given: Sequence[tuple[str, str]]) -> dict[str, Any]:
    """A blank field is an option left out. A misspelt one is refused, since the answer would be to another question."""
    known = {option.name: option for option in options}
    texts: dict[str, list[str]] = {}
    for typed, text in given:
        if (name := typed.replace("-", "_")) not in known:
            remedy = suggest(name, known) if known else "This result takes none."
            raise FmecaError(f'there is no option "{shorten(typed)}"', remedy)
        if text.strip():
            if known[name].upload:
                raise FmecaError(f"the option “{known[name].label}” takes a file", "Upload the file itself.")
            texts.setdefault(name, []).append(text.strip())
    return {name: known[name].read(found) for name, found in texts.items()}
