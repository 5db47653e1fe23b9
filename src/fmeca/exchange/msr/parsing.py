"""From a file to a tree of elements, with nothing fetched and no entity expanded."""

from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from fmeca.errors import FmecaError
from fmeca.exchange.xml_text import ENTITIES, xml_text

AGAIN = "Export it again as MSR XML."


def parse(path: Path) -> Element:
    text = xml_text(path, AGAIN)
    try:
        root: Element = fromstring(text)
    except DefusedXmlException as error:
        raise FmecaError(*ENTITIES) from error
    except ParseError as error:
        raise FmecaError(f"the XML is damaged or cut short ({error})", AGAIN) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "MSRFMEA":
        problem = f"the file is XML of the kind <{root.tag[:40]}>, and not MSR XML (<MSRFMEA>)"
        remedy = "Export the FMEA as MSR XML, or save it as .xlsx or .csv."
        raise FmecaError(
            problem, "It is a fault tree, for `fmeca tree`." if root.tag == "opsa-mef" else remedy
        )
    return root
