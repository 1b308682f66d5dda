"""XML as a light tree that knows its line numbers. No entity is ever expanded or fetched."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from r3graph.formats.notes_and_faults import Log
from r3graph.formats.syntax.size_limits import MAX_DEPTH, TOO_DEEP


@dataclass(slots=True)
class Element:
    tag: str  # without its namespace
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"line {self.line}"

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def find(self, *path: str) -> list["Element"]:
        """The elements at this path of tags below."""
        found = [self]
        for tag in path:
            found = [child for element in found for child in element.children if child.tag == tag]
        return found

    def text_at(self, *path: str) -> str | None:
        return next((element.text for element in self.find(*path)), None)

    def descendants(self) -> Iterator["Element"]:
        for child in self.children:
            yield child
            yield from child.descendants()


class _Builder(ContentHandler):
    def __init__(self, parser: DefusedExpatParser, skipped_lines: int, log: Log) -> None:
        super().__init__()
        self.open = [Element("", {}, 0)]
        self._parser, self._skipped_lines, self._log = parser, skipped_lines, log

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        line = self._skipped_lines + (self._parser.getLineNumber() or 0)
        element = Element(name.rpartition(":")[2], dict(attrs.items()), line)
        if len(self.open) > MAX_DEPTH:
            self._log.refuse(element.place, TOO_DEEP)
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        if not self.open[-1].children:
            self.open[-1].pieces.append(content)


def parse_xml(text: str, log: Log) -> Element:
    parser = DefusedExpatParser(forbid_dtd=True)
    # Nothing may stand before the XML declaration, but the user's line numbers count it.
    content = text.lstrip()
    skipped_lines = text.count("\n", 0, len(text) - len(content))
    builder = _Builder(parser, skipped_lines, log)
    parser.setContentHandler(builder)
    try:
        parser.feed(content)
        parser.close()
    except DefusedXmlException:
        log.refuse("", "it has a DOCTYPE, whose entities are never expanded or fetched: remove it")
    except SAXParseException as error:
        log.refuse(
            f"line {skipped_lines + (error.getLineNumber() or 0)}", f"not valid XML: {error.getMessage()}"
        )
    return builder.open[0].children[0]
