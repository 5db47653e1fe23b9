"""The XML parts of a zipped workbook."""

import posixpath
from io import BytesIO
from pyexpat import ParserCreate, XMLParserType
from zipfile import ZipFile

from fmeca.sheets.kinds import damaged


def xml_parser() -> XMLParserType:
    """A streaming parser that refuses a document type, and with it every entity."""

    def refuse(*_: object) -> None:
        raise damaged("its XML declares a document type, which no spreadsheet program writes")

    parser = ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    return parser


class Package:
    def __init__(self, data: bytes) -> None:
        self.archive = ZipFile(BytesIO(data))
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in self.archive.infolist()}

    def read(self, name: str) -> bytes:
        if name.lower() not in self.parts:
            raise damaged(f"its part {name} is missing")
        return self.archive.read(self.parts[name.lower()])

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
