"""GML. NetworkX's reader refuses most of the Topology Zoo, for repeated labels and parallel edges."""

import html
import re
from dataclasses import dataclass, field

from r3graph.formats.draft import Draft
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.readers.graphs.attributed_graphs import in_vertex_order, read_graph, use_labels
from r3graph.formats.syntax.size_limits import MAX_DEPTH, TOO_DEEP
from r3graph.formats.values.records import Record

_TOKEN = re.compile(r'"[^"]*"?|[\[\]\n]|#[^\n]*|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,32};")


@dataclass(slots=True)
class _Block:
    """What stands between two brackets."""

    key: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    blocks: list["_Block"] = field(default_factory=list)

    def find(self, key: str) -> list["_Block"]:
        return [block for block in self.blocks if block.key == key]


def read_gml(file: InputFile) -> Draft:
    log = file.log
    graphs = _parse(file.text, log).find("graph")
    if len(graphs) != 1:
        log.refuse("", f"expected one graph, not {len(graphs)}")

    def record(block: _Block) -> Record:
        shapes = block.find("graphics")
        drawn = {axis: shape.values[axis] for shape in shapes for axis in "xy" if axis in shape.values}
        return Record(drawn | block.values, f"line {block.line}", log)

    graph = record(graphs[0])
    draft = Draft("GML", log, graph.text("name"), "one-way" if graph.flag("directed") else "two-way")
    read_graph(draft, map(record, graphs[0].find("node")), map(record, graphs[0].find("edge")), file.options)
    return in_vertex_order(use_labels(draft))


def _parse(text: str, log: Log) -> _Block:
    blocks = [_Block("", 0)]
    key, line = None, 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] in "\n#":
            pass
        elif key is None and token == "]" and len(blocks) > 1:
            blocks.pop()
        elif key is None:
            if not (token[0].isalpha() or token[0] == "_"):
                log.refuse(f"line {line}", f"not valid GML: expected a key, not {shown(token)}")
            key = token
        elif token == "[":
            if len(blocks) > MAX_DEPTH:
                log.refuse(f"line {line}", TOO_DEEP)
            blocks[-1].blocks.append(block := _Block(key, line))
            blocks.append(block)
            key = None
        else:
            blocks[-1].values[key], key = _value(token, key, line, log), None
        line += token.count("\n")
    if key or len(blocks) > 1:
        log.refuse(f"line {line}", f"not valid GML: the file ends inside {shown(key or blocks[-1].key)}")
    return blocks[0]


def _value(token: str, key: str, line: int, log: Log) -> str:
    if token == "]":
        log.refuse(f"line {line}", f"not valid GML: {shown(key)} has no value")
    if token[0] != '"':
        return token
    if len(token) < 2 or token[-1] != '"':
        log.refuse(f"line {line}", "not valid GML: a quote is never closed")
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1]).strip()
