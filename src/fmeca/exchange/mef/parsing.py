"""From a file to elements that know their line, with nothing fetched and no entity expanded."""

import re
from dataclasses import dataclass
from pathlib import Path
from pyexpat import ExpatError, ParserCreate

from fmeca.errors import FmecaError
from fmeca.exchange.xml_text import entities_refused, xml_text
from fmeca.results import count
from fmeca.trees.model import Place

DEEPEST = 200
AGAIN = "Export it again as Open-PSA MEF."
_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[^\W\d][\w.:-]*;")
_BEYOND = {
    "define-event-tree": "an event tree",
    "define-initiating-event": "part of an event tree",
    "define-initiating-event-group": "part of an event tree",
    "define-rule": "part of an event tree",
    "define-consequence": "part of an event tree",
    "define-consequence-group": "part of an event tree",
    "test-initiating-event": "part of an event tree",
    "test-functional-event": "part of an event tree",
    "define-substitution": "a substitution",
    "define-alignment": "an alignment",
    "define-extern-library": "external code",
    "define-extern-function": "external code",
    "extern-function": "external code",
}


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    children: list["Element"]
    file: str
    line: int
    text: str = ""

    @property
    def place(self) -> Place:
        return Place(self.file, row=self.line)

    def error(self, problem: str, remedy: str = "Correct the model.", *, code: str) -> FmecaError:
        return FmecaError(f"line {self.line}: {problem}", remedy, code=code, file=self.file)

    def unsupported(self) -> FmecaError:
        if self.tag == "include":
            return self.error(
                "<include> is not followed",
                "Remove it, and give all the files of the model.",
                code="unsupported",
            )
        what = "is not supported here"
        if self.tag in _BEYOND:
            what = f"is {_BEYOND[self.tag]}, which is not supported"
        remedy = "Skipping it might change the result, so remove it or rewrite it."
        return self.error(f"<{self.tag[:60]}> {what}", remedy, code="unsupported")

    def get(self, key: str) -> str:
        if value := self.attributes.get(key):
            return value
        raise self.error(f"<{self.tag}> has no {key}", code="missing-value")

    def allow(self, *keys: str) -> None:
        """Refuse any other attribute, since it might change the meaning."""
        for key in self.attributes:
            if key not in keys and not key.startswith(("xmlns", "xml:", "xsi:")):
                problem = f'the attribute "{key}" of <{self.tag}> is not supported'
                raise self.error(problem, "Remove it.", code="unsupported")

    def takes(self, least: int, most: int | None = None) -> list["Element"]:
        size = len(self.children)
        if least <= size and (most is None or size <= most):
            return self.children
        wanted = count(least, "element")
        if most is None:
            wanted = f"at least {wanted}"
        elif most > least:
            wanted = f"{least} to {count(most, 'element')}"
        raise self.error(f"<{self.tag}> takes {wanted}, but has {size}", code="bad-model")

    def truth(self) -> bool:
        self.allow("value")
        self.takes(0, 0)
        value = self.get("value")
        if value.lower() not in ("true", "false", "1", "0"):
            raise self.error(f'<{self.tag}> is "{value}"', "Write true or false.", code="bad-value")
        return value.lower() in ("true", "1")

    def described(self) -> list["Element"]:
        """Its <attribute> elements."""
        return [part for child in self.children if child.tag == "attributes" for part in child.children]

    def strip_label(self) -> str:
        """Take out the label and the attributes, which only describe, and return the label."""
        label, rest = "", []
        for child in self.children:
            if child.tag == "label":
                child.takes(0, 0)
                label = label or " ".join(child.text.split())
            elif child.tag == "attributes":
                for part in child.children:
                    if part.tag != "attribute":
                        raise part.unsupported()
                    part.takes(0, 0)
            else:
                rest.append(child)
        self.children = rest
        return label


def _elements(text: str, file: str) -> Element:
    parser = ParserCreate()
    stack = [Element("", {}, [], file, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        for key, value in attributes.items():
            attributes[key] = value.strip()  # As the schema's types have it.
        node = Element(tag.rpartition(":")[2], attributes, [], file, parser.CurrentLineNumber)
        stack[-1].children.append(node)
        stack.append(node)
        if len(stack) > DEEPEST:
            problem = f"elements are nested more than {DEEPEST} deep"
            raise node.error(problem, "Define inner parts as gates or parameters.", code="over-limit")

    def characters(data: str) -> None:
        node = stack[-1]
        if node.tag == "label":
            node.text += data
        elif not data.isspace() and node.tag != "attribute" and stack[1].tag in ("opsa-mef", "open-psa"):
            problem = f'<{node.tag}> holds the text "{data.strip()[:40]}"'
            raise node.error(problem, "Only a <label> holds text.", code="bad-model")

    def entity(*_: object) -> None:
        raise entities_refused(file)

    def doctype(*_: object) -> None:
        # With a DTD that is not read, the parser would drop an unknown entity without a word.
        if _ENTITY.search(text):
            entity()

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = entity
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(text, True)
    except ExpatError as error:
        problem = f"the XML is damaged or cut short ({error})"
        raise FmecaError(problem, AGAIN, code="unreadable-file", file=file) from error
    finally:
        # This handler holds the parser, and that cycle would keep every element alive.
        parser.StartElementHandler = None
    return stack[0].children[0]


def parse(path: Path, file: str) -> Element:
    """`file` is what messages call it."""
    try:
        text = xml_text(path, AGAIN)
    except FmecaError as error:
        error.file = file
        raise
    root = _elements(text, file)
    if root.tag not in ("opsa-mef", "open-psa"):
        remedy = "MSR XML holds an FMEA, and no fault tree." if root.tag == "MSRFMEA" else AGAIN
        problem = f"the file is XML of the kind <{root.tag[:40]}>, and not MEF (<opsa-mef>)"
        raise root.error(problem, remedy, code="unsupported")
    return root
