"""The XML parts of a workbook or a document."""

import posixpath
import re
from io import BytesIO
from pyexpat import ParserCreate, XMLParserType
from zipfile import ZipFile, ZipInfo

from fmeca.sheets.decoding import decode_declared
from fmeca.sheets.kinds import damaged

_USUAL_LINKS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
    '<Relationship Id="rId1" Target="xl/workbook.xml" '
    'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>'
)


def xml_parser() -> XMLParserType:
    """A streaming parser that refuses a document type, and with it every entity."""

    def refuse(*_: object) -> None:
        raise damaged("its XML declares a document type, which no spreadsheet program writes")

    parser = ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    return parser


def flat_xml(data: bytes) -> str:
    """The text of a workbook that is one XML file. Exports often have a blank line before the declaration."""
    declared = re.search(rb"""<\?xml[^>]+encoding\s*=\s*["']([\w:.-]+)""", data[:1024])
    return (
        decode_declared(data, declared[1].decode() if declared else None, None).utf8.lstrip().decode("utf-8")
    )


class Package:
    def __init__(self, data: bytes) -> None:
        self.archive = ZipFile(BytesIO(data))
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in self.archive.infolist()}

    def _part(self, name: str) -> ZipInfo:
        if name.lower() not in self.parts:
            raise damaged(f"its part {name} is missing")
        return self.parts[name.lower()]

    def size(self, name: str) -> int:
        return self._part(name).file_size

    def read(self, name: str) -> bytes:
        return self.archive.read(self._part(name))

    def read_if_there(self, name: str) -> bytes:
        return self.read(name) if name.lower() in self.parts else b""

    def main_part(self, usual: str) -> str:
        """The part that the package's relationships name as the document, or else the usual one."""
        for link in self.elements("_rels/.rels", "Relationship") if "_rels/.rels" in self.parts else ():
            target = posixpath.normpath(posixpath.join("/", link.get("Target", "")))[1:].lower()
            if link.get("Type", "").endswith("/officeDocument") and target in self.parts:
                return target
        return usual

    def with_usual_names(self) -> bytes | None:
        """The xlsx workbook with its parts where calamine looks for them, unless they are there already."""
        main = self.main_part("xl/workbook.xml")
        folder, name = posixpath.split(main)
        links = posixpath.join(folder, "_rels", f"{name}.rels")
        moved = {main: "xl/workbook.xml", links: "xl/_rels/workbook.xml.rels"}
        for link in self.elements(links, "Relationship"):
            if (kind := link.get("Type", "").rpartition("/")[2]) in ("sharedStrings", "styles"):
                target = posixpath.normpath(posixpath.join("/", folder, link["Target"].removeprefix("xl/")))
                moved[target[1:].lower()] = f"xl/{kind}.xml"
        if all(old == new.lower() for old, new in moved.items()):
            return None
        prefix = f"{folder}/" if folder else ""
        file = BytesIO()
        with ZipFile(file, "w") as copy:
            copy.writestr("_rels/.rels", _USUAL_LINKS)
            for key, part in self.parts.items():
                content = self.archive.read(part)
                if key == links:
                    content = content.replace(f'Target="/{prefix}'.encode(), b'Target="')
                if key in moved:
                    copy.writestr(moved[key], content)
                elif key.startswith(prefix) and f"xl/{key[len(prefix) :]}" not in map(
                    str.lower, moved.values()
                ):
                    copy.writestr(f"xl/{part.filename[len(prefix) :]}", content)
        return file.getvalue()

    def with_only_sheet(self, name: str, xml: bytes) -> bytes:
        """The workbook with this XML for one sheet, and without the other sheets' parts."""
        file = BytesIO()
        with ZipFile(file, "w") as copy:
            copy.writestr(name, xml)
            for key, part in self.parts.items():
                if key != name.lower() and not key.startswith(("xl/worksheets/", "xl/media/")):
                    copy.writestr(part.filename, self.archive.read(part))
        return file.getvalue()

    def elements(self, name: str, tag: str) -> list[dict[str, str]]:
        """The attributes of each such element in a part, with no prefixes."""
        found = []

        def start(element: str, attributes: dict[str, str]) -> None:
            if element.rpartition(":")[2] == tag:
                found.append({key.rpartition(":")[2]: value for key, value in attributes.items()})

        parser = xml_parser()
        parser.StartElementHandler = start
        parser.Parse(self.read(name), True)
        return found

    def targets(self, workbook: str) -> dict[str, str]:
        """The parts that the workbook refers to, by the reference's id."""
        return {
            link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"].removeprefix("xl/")))[1:]
            for link in self.elements(f"xl/_rels/{workbook}.rels", "Relationship")
        }
