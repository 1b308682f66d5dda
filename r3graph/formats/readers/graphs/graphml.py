"""GraphML."""

from r3graph.formats.draft import Draft
from r3graph.formats.input_file import InputFile
from r3graph.formats.readers.graphs.attributed_graphs import in_vertex_order, read_graph, use_labels
from r3graph.formats.syntax.xml_files import Element
from r3graph.formats.values.records import Record


def read_graphml(file: InputFile) -> Draft:
    root, log = file.xml, file.log
    graphs = root.find("graph")
    if len(graphs) != 1:
        log.refuse("", f"expected one graph, not {len(graphs)}")
    graph = graphs[0]
    names = {}
    defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
    for key in root.find("key"):
        key_id = key.attributes.get("id")
        name = names[key_id] = key.attributes.get("attr.name") or key_id or ""
        for tag, values in defaults.items():
            if key.attributes.get("for", "all") in (tag, "all") and (default := key.text_at("default")):
                values[name] = default

    def record(element: Element) -> Record:
        values = dict(defaults[element.tag])
        for data in element.find("data"):
            key = data.attributes.get("key", "")
            values |= _drawing(data) if data.children else {names.get(key, key): data.text}
        return Record(values | element.attributes, element.place, log)

    # A drawing's groups are graphs inside nodes. Their members are vertices like any other.
    parts = list(graph.descendants())
    if hyperedge := next((part for part in parts if part.tag == "hyperedge"), None):
        log.refuse(hyperedge.place, "a hyperedge is not a link: write an edge for each pair")
    direction = "one-way" if graph.attributes.get("edgedefault") == "directed" else "two-way"
    draft = Draft("GraphML", log, record(graph).text("name"), direction)
    nodes = (record(part) for part in parts if part.tag == "node")
    read_graph(draft, nodes, (record(part) for part in parts if part.tag == "edge"), file.options)
    return in_vertex_order(use_labels(draft))


def _drawing(data: Element) -> dict[str, str]:
    """The label and position that yEd keeps inside its shapes."""
    values: dict[str, str] = {}
    for part in data.descendants():
        if part.tag in ("NodeLabel", "EdgeLabel") and part.text:
            values.setdefault("label", part.text)
        elif part.tag == "Geometry":
            values |= {axis: part.attributes[axis] for axis in "xy" if axis in part.attributes}
    return values
