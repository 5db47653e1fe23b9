"""The XML of a document as a tree."""

from lxml import etree

from fmeca.sheets import limits
from fmeca.sheets.kinds import damaged
from fmeca.sheets.parts import Package

Element = etree._Element


def parse_part(package: Package, name: str) -> Element:
    limits.check_bytes(package.size(name), limits.MAX_DOCUMENT_BYTES, "a document")
    xml = package.read(name)
    limits.check_tags(xml.count(b"<") + xml.count(b'="'))
    limits.check_document_cells(xml.count(b"</w:tc>") + xml.count(b"</table:table-cell>"))
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
    root = etree.fromstring(xml, parser)
    if root.getroottree().docinfo.doctype:
        raise damaged("its XML declares a document type, which no word processor writes")
    return root


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]
