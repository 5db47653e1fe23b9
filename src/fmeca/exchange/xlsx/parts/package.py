"""The zip file of a workbook, open for editing. A part that is not changed is written back byte for byte."""

import hashlib
import posixpath
from dataclasses import dataclass
from io import BytesIO
from itertools import count
from urllib.parse import unquote
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from lxml import etree

from fmeca.exchange.xlsx.parts.markup import LINKS, Element, cannot_patch, detach

TYPES = "[Content_Types].xml"
_OPC = "http://schemas.openxmlformats.org/package/2006/"
MOST_XML = 120_000_000
"""In bytes, of all the parts that are opened. In memory they take some fifteen times as much."""


@dataclass(frozen=True)
class PartLink:
    id: str
    kind: str
    """The last word of its type, such as `drawing`."""
    target: str | None
    """The name of a part, or None for an address outside the package."""
    element: Element


def _serialised(root: Element) -> bytes:
    return etree.tostring(root.getroottree(), xml_declaration=True, encoding="UTF-8", standalone=True)


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


def _key(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


class OpenPackage:
    """Names of parts have no slash in front. As in the standard, their case does not count."""

    def __init__(self, data: bytes) -> None:
        self.original = data
        self._archive = ZipFile(BytesIO(data))
        self._entries = {_key(entry.filename): entry for entry in self._archive.infolist()}
        self._written: dict[str, bytes] = {}
        self._trees: dict[str, Element] = {}
        self._as_opened: dict[str, bytes] = {}
        self._opened_bytes = 0

    @property
    def names(self) -> list[str]:
        return [entry.filename for entry in self._entries.values() if not entry.is_dir()]

    def has(self, name: str) -> bool:
        return _key(name) in self._entries

    def size(self, name: str) -> int:
        return self._entries[_key(name)].file_size

    def read(self, name: str) -> bytes:
        """Without any changes that were made through `xml`."""
        key = _key(name)
        return self._written[key] if key in self._written else self._archive.read(self._entries[key])

    def xml(self, name: str) -> Element:
        """The part's root. What is changed in it is saved."""
        if (key := _key(name)) not in self._trees:
            self._opened_bytes += self.size(name)
            if self._opened_bytes > MOST_XML:
                problem = f"its sheets unpack to over {MOST_XML // 10**6} MB"
                raise cannot_patch(problem, "Split the workbook.")
            parser = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
            root = etree.fromstring(self.read(name), parser)
            if root.getroottree().docinfo.internalDTD is not None:
                raise cannot_patch(f"its part {name} declares a document type", "Save it again in Excel.")
            self._trees[key] = root
            self.settle(name)
        return self._trees[key]

    def settle(self, name: str) -> None:
        """Take the part as it stands for unchanged."""
        self._as_opened[_key(name)] = _digest(_serialised(self._trees[_key(name)]))

    def write(self, name: str, data: bytes) -> None:
        # With no date, the same changes give the same bytes.
        self._entries.setdefault(_key(name), ZipInfo(name))
        self._written[_key(name)] = data
        self._trees.pop(_key(name), None)

    def add(self, pattern: str, data: bytes, content_type: str) -> str:
        """Give a new part the first free name of a pattern such as `xl/charts/chart{}.xml`."""
        name = next(name for number in count(1) if not self.has(name := pattern.format(number)))
        self.write(name, data)
        ending = name.rpartition(".")[2]
        if ending != "xml" and self.content_type(name) is None:
            default = etree.SubElement(self.xml(TYPES), f"{{{_OPC}content-types}}Default")
            default.attrib.update({"Extension": ending, "ContentType": content_type})
            self.xml(TYPES).insert(0, default)
        elif self.content_type(name) != content_type:
            override = etree.SubElement(self.xml(TYPES), f"{{{_OPC}content-types}}Override")
            override.attrib.update({"PartName": f"/{name}", "ContentType": content_type})
        return name

    def content_type(self, name: str) -> str | None:
        types = list(self.xml(TYPES).iterchildren(etree.Element))
        own = (each for each in types if _key(each.get("PartName", "")) == _key(name))
        usual = (each for each in types if each.get("Extension", "").lower() == _key(name).rpartition(".")[2])
        return next((each.get("ContentType") for each in (*own, *usual)), None)

    def links(self, part: str) -> list[PartLink]:
        """What a part refers to. The package itself is the part with no name."""
        found = []
        for element in (
            self.xml(links_part(part)).iterfind("{*}Relationship") if self.has(links_part(part)) else ()
        ):
            target, outside = element.get("Target", ""), element.get("TargetMode") == "External"
            path = posixpath.join("/", posixpath.dirname(part), target.replace("\\", "/"))
            name = None if outside or target.startswith("#") else posixpath.normpath(path).lstrip("/")
            found.append(
                PartLink(element.get("Id", ""), element.get("Type", "").rpartition("/")[2], name, element)
            )
        return found

    def linked(self, part: str, kind: str) -> list[str]:
        return [x.target for x in self.links(part) if x.kind == kind and x.target and self.has(x.target)]

    def target(self, part: str, id_: str | None) -> str | None:
        return next(
            (x.target for x in self.links(part) if x.id == id_ and x.target and self.has(x.target)), None
        )

    def link(self, part: str, kind: str, target: str, id_: str | None = None) -> str:
        """Gives the link's id."""
        if not self.has(links_part(part)):
            self.write(links_part(part), f'<Relationships xmlns="{_OPC}relationships"/>'.encode())
        taken = {link.id for link in self.links(part)}
        id_ = id_ or next(free for number in count(1) if (free := f"rId{number}") not in taken)
        path = posixpath.relpath(f"/{target}", f"/{posixpath.dirname(part)}")
        element = etree.SubElement(self.xml(links_part(part)), f"{{{_OPC}relationships}}Relationship")
        element.attrib.update({"Id": id_, "Type": f"{LINKS}/{kind}", "Target": path})
        return id_

    def unlink(self, part: str, id_: str | None) -> None:
        """The part that the link led to goes too, unless another still needs it."""
        for link in (link for link in self.links(part) if link.id == id_):
            detach(link.element)
            if link.target and self.has(link.target) and _key(link.target) not in self._needed():
                self._remove(link.target)

    def _needed(self) -> set[str]:
        reached, waiting = set[str](), [""]
        while waiting:
            new = {_key(link.target) for link in self.links(waiting.pop()) if link.target} - reached
            reached |= new
            waiting += new
        return reached

    def _remove(self, name: str) -> None:
        for link in self.links(name):
            self.unlink(name, link.id)
        for key in (_key(name), _key(links_part(name))):
            self._entries.pop(key, None)
            self._trees.pop(key, None)
            for override in list(self.xml(TYPES).iterfind("{*}Override")):
                if _key(override.get("PartName", "")) == key:
                    detach(override)

    def changed(self) -> dict[str, bytes]:
        """The parts that are new or differ, by their folded names."""
        found = {key: data for key, data in self._written.items() if key in self._entries}
        for key, root in self._trees.items():
            if _digest(data := _serialised(root)) != self._as_opened[key]:
                found[key] = data
        return found

    def to_bytes(self, changed: dict[str, bytes]) -> bytes:
        """`changed` is what the method of that name gave."""
        if not changed:
            return self.original
        file = BytesIO()
        with ZipFile(file, "w") as archive:
            for key, entry in self._entries.items():
                data = changed[key] if key in changed else self._archive.read(entry)
                copy = ZipInfo(entry.filename, entry.date_time)
                copy.create_system = 0  # Or else the bytes would depend on the system that wrote them.
                archive.writestr(copy, data, ZIP_DEFLATED)
        return file.getvalue()
