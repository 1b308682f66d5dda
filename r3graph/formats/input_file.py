"""A file as its readers want it: as sheets, text, JSON or XML, each parsed once and only on demand."""

import re
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from r3graph.formats.notes_and_faults import Log
from r3graph.formats.options import Options
from r3graph.formats.syntax.decoding import decode, is_zip, read_bytes
from r3graph.formats.syntax.json_files import parse_json
from r3graph.formats.values.records import Record

if TYPE_CHECKING:
    from r3graph.formats.syntax.xml_files import Element
    from r3graph.formats.tables.grids import Grid

# A format must show within this many characters: a terminal's log may have other output first.
_START = 200_000
# Not a router's prompt, such as `{master:0}` or `<r1>display`.
_JSON = re.compile(r"\{(?![a-z]++(:\w++)?\})|\[\s*+[\[\]{]")
_XML = re.compile(r"<(?![\w.-]++> ?dis)[?!\w]")
# Daemons answer with this even to a plain TCP client.
_HTTP_HEADER = re.compile(r"HTTP/1\.[01] 200 .*+\n(?:.++\n)*+")
_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file: save it as xlsx or CSV",
    b"\x1f\x8b": "a gzip archive: unpack it first",
    b"\xfd7zXZ": "an xz archive: unpack it first",
    b"BZh91AY": "a bzip2 archive: unpack it first",
    b"%PDF": "a PDF, not a network",
    b"\x89PNG": "a picture, not a network",
    b"\xff\xd8\xff": "a picture, not a network",
    b"\xd4\xc3\xb2\xa1": "a packet capture, not a network",
    b"\n\r\r\n\x1c\0": "a packet capture, not a network",
}


class InputFile:
    def __init__(self, path: Path, options: Options, log: Log, *, wants_demands: bool = False) -> None:
        self.path, self.options, self.log = path, options, log
        self.wants_demands = wants_demands  # nothing else is to supply them
        self._data = read_bytes(path, log)
        self.is_workbook = is_zip(self._data)
        for magic, cause in _BINARY.items():
            if self._data.startswith(magic):
                log.refuse("", cause)

    @cached_property
    def sheets(self) -> list["Grid"]:
        from r3graph.formats.syntax.workbooks import parse_workbook

        return parse_workbook(self._data, self.log)

    @cached_property
    def text(self) -> str:
        text = decode(self._data, self.options.encoding, self.log)
        if header := _HTTP_HEADER.match(text):
            text = "\n" * header[0].count("\n") + text[header.end() :]
        return text if text.strip() else self.log.refuse("", "the file is empty")

    @cached_property
    def start(self) -> str:
        return self.text.lstrip()[:_START]

    @property
    def is_json(self) -> bool:
        """Whether it starts like JSON. If it does, it must be valid."""
        return bool(_JSON.match(self.start))

    @property
    def is_xml(self) -> bool:
        return bool(_XML.match(self.start))

    @cached_property
    def json(self) -> Record:
        return parse_json(self.text, self.log)

    @cached_property
    def xml(self) -> "Element":
        from r3graph.formats.syntax.xml_files import parse_xml

        return parse_xml(self.text, self.log)
