"""Building the elements of an MSR file, and writing them as bytes."""

from collections import Counter
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fmeca.exchange.msr.document import GROUP, IMPLIED
from fmeca.exchange.xml_text import ILLEGAL

_PROLOGUE = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE MSRFMEA PUBLIC "-//MSR//DTD MSR FMEA DTD:V2.1.2:MSRFMEA.DTD//EN" "msrfmea.dtd">
"""
_PREFIXES = {
    "FM-STRUCTURE": "S",
    "FM-STRUCTURE-ELEMENT": "E",
    "FM-FUNCTION": "F",
    "FM-FAULT": "X",
    "FM-ACTION": "A",
}
# The children of an object are added as they become known, and written in this order.
_ORDER = (
    "LONG-NAME", "SHORT-NAME", "FM-SE-DECOMPOSITION", "FM-SE-FUNCTIONS", "FM-PREREQUISITES", "FM-FAULT-REFS",
    "FM-SIGNIFICANCE", "FM-CAUSES", "FM-TASK-HISTORY", "FM-STRUCTURE-ROOT", "FM-TASK-SCHEDULE", "SDGS",
)  # fmt: skip


def child(parent: Element, tag: str) -> Element:
    found = parent.find(tag)
    return SubElement(parent, tag) if found is None else found


def refer(holder: Element, target: Element) -> None:
    SubElement(holder, f"{target.tag}-REF", {"ID-REF": target.attrib["ID"], "F-ID-CLASS": target.tag})


def add_special(element: Element, data: Mapping[str, str | None]) -> None:
    if filled := {key: text for key, text in data.items() if text}:
        group = SubElement(child(element, "SDGS"), "SDG", GID=GROUP)
        for key, text in filled.items():
            SubElement(group, "SD", GID=key).text = text


class Markup:
    def __init__(self) -> None:
        self.root = Element("MSRFMEA")
        self._lists = {tag: SubElement(self.root, f"{tag}S") for tag in _PREFIXES}
        self._made: Counter[str] = Counter()

    def add(self, tag: str, name: str | None, short: str | None = None, *, implied: bool = False) -> Element:
        """A new object in its flat list."""
        self._made[tag] += 1
        element = SubElement(self._lists[tag], tag, ID=f"ID-{_PREFIXES[tag]}{self._made[tag]}")
        SubElement(SubElement(element, "LONG-NAME"), "L-4", L="EN").text = name
        if short:
            SubElement(element, "SHORT-NAME").text = short
        if implied:
            SubElement(child(element, "SDGS"), "SDG", GID=IMPLIED)
        return element

    def finish(self) -> tuple[bytes, int]:
        """The file, and how many characters XML could not hold."""
        for objects in self._lists.values():
            for element in objects:
                element[:] = sorted(element, key=lambda part: _ORDER.index(part.tag))
            if not len(objects):
                self.root.remove(objects)
        indent(self.root)
        # A parser would turn a bare carriage return into a line feed.
        text, replaced = ILLEGAL.subn("\ufffd", tostring(self.root, "unicode").replace("\r", "&#13;"))
        return f"{_PROLOGUE}{text}\n".encode(), replaced
