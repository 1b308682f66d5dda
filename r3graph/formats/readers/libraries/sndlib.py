"""SNDlib's networks and demand matrices, in its native text and in XML."""

import re
from dataclasses import dataclass, field
from typing import Any

from r3graph.formats.draft import DemandSet, Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.options import Options
from r3graph.formats.syntax.xml_files import Element
from r3graph.formats.values.records import Rates, Record
from r3graph.network.assumed_figures import ABOUT_DEMANDS
from r3graph.network.parts import Vertex

_SECTION = re.compile(r"([A-Z_]+)\s*\(\s*(\))?")
_WORDS = re.compile(r"[()]|[^\s()]+")
# The words of a line: a name takes a value, and _ skips one.
_LAYOUTS = {
    "NODES": "id ( x y )",
    "LINKS": "id ( source target ) capacity _ metric _ (",
    "DEMANDS": "_ ( source target ) _ volume hops",
}


@dataclass
class _Content:
    """What either form holds."""

    format: str
    log: Log
    unit: str | None = None
    has_paths: bool = False  # to which demands are confined
    sections: dict[str, list[Record]] = field(default_factory=lambda: {name: [] for name in _LAYOUTS})

    def add(self, section: str, place: str, **values: Any) -> None:
        units = {"capacity unit": self.unit, "volume unit": self.unit}
        self.sections[section].append(Record(values | units, place, self.log))


def _parse_text(text: str, log: Log) -> _Content:
    content = _Content("SNDlib native", log)
    section, depth = "", 0
    for number, whole_line in enumerate(text.split("\n"), 1):
        line, place = whole_line.partition("#")[0].strip(), f"line {number}"
        if not line or line.startswith("?"):
            continue
        if not depth:
            opening = _SECTION.fullmatch(line) or log.refuse(place, f"expected a section, not {shown(line)}")
            section, depth = opening[1], 0 if opening[2] else 1
        elif line == ")":
            depth -= 1
        elif section in _LAYOUTS:
            _read_line(section, _WORDS.findall(line), place, content)
        elif section == "META":
            key, _, value = line.partition("=")
            content.unit = value.strip() if key.strip() == "unit" else content.unit
        else:
            content.has_paths |= section == "ADMISSIBLE_PATHS"
            depth = max(1, depth + line.count("(") - line.count(")"))
    if depth:
        log.refuse("", f"the file ends inside its {section} section")
    return content


def _read_line(section: str, words: list[str], place: str, content: _Content) -> None:
    layout = ["id"] if section == "NODES" and len(words) == 1 else _LAYOUTS[section].split()
    pairs = list(zip(layout, words, strict=False))
    rest = words[len(layout) :]
    is_whole = rest[-1:] == [")"] and len(rest) % 2 if section == "LINKS" else len(words) == len(layout)
    if is_whole and all(name == word or not {name, word} & {"(", ")"} for name, word in pairs):
        content.add(section, place, **dict(pairs), modules=list(zip(rest[:-1:2], rest[1::2], strict=True)))
    else:
        content.log.fault(place, f"not an entry of the {section} section: {shown(' '.join(words))}")


def _parse_xml(root: Element, log: Log) -> _Content:
    content = _Content("SNDlib XML", log, root.text_at("meta", "unit"))
    for node in root.find("networkStructure", "nodes", "node"):
        x, y = (node.text_at("coordinates", axis) for axis in "xy")
        content.add("NODES", node.place, id=node.attributes.get("id"), x=x, y=y)
    for link in root.find("networkStructure", "links", "link"):
        modules = link.find("additionalModules", "addModule")
        content.add(
            "LINKS",
            link.place,
            id=link.attributes.get("id"),
            **_ends(link),
            capacity=link.text_at("preInstalledModule", "capacity"),
            metric=link.text_at("routingCost"),
            modules=[(module.text_at("capacity"), module.text_at("cost")) for module in modules],
        )
    for demand in root.find("demands", "demand"):
        volume, hops = demand.text_at("demandValue"), demand.text_at("maxPathLength")
        content.add("DEMANDS", demand.place, **_ends(demand), volume=volume, hops=hops)
        content.has_paths |= bool(demand.find("admissiblePaths", "admissiblePath"))
    return content


def _ends(element: Element) -> dict[str, str | None]:
    return {end: element.text_at(end) for end in ("source", "target")}


def _parse(file: InputFile) -> _Content:
    return _parse_xml(file.xml, file.log) if file.is_xml else _parse_text(file.text, file.log)


def read_sndlib(file: InputFile) -> Draft:
    content, options = _parse(file), file.options
    draft = Draft(content.format, content.log, direction="either")
    for node in content.sections["NODES"]:
        if name := node.text("id", required=True):
            x, y = node.position()
            draft.add_vertex(Vertex(name, x=x, y=y), node)
    rates = Rates(options.bare_factor)
    for link in content.sections["LINKS"]:
        source, target = link.text("source", required=True), link.text("target", required=True)
        if source and target:
            # Zero means that nothing is installed yet, and modules are only for sale.
            capacity = rates.read(link, "capacity") or None
            edge = Edge(link.place, source, target, capacity, link.text("id"))
            # The routing cost is what SNDlib's models add up along a path. Zero stands for none.
            edge.metric = link.number("metric") or None
            edge.attributes["cost"] = _price(link, Rates(options.bare_factor))
            draft.add_edge(edge)
    draft.in_mbps = rates.in_mbps()
    if any(edge.attributes["cost"] is not None for edge in draft.edges):
        draft.log.note("A link's cost is the lowest price per unit among its modules.")
    draft.demand_sets = _demand_sets(content, "demands", options)
    return draft


def read_sndlib_demands(file: InputFile) -> list[DemandSet]:
    return _demand_sets(_parse(file), file.path.stem, file.options)


def _demand_sets(content: _Content, name: str, options: Options) -> list[DemandSet]:
    demand_set = DemandSet(name, content.log, may_be_undirected=True)
    rates = Rates(options.bare_factor)
    for demand in content.sections["DEMANDS"]:
        demand_set.add(demand, rates.read(demand, "volume"))
    demand_set.in_mbps = rates.in_mbps()
    hop_limits = {demand.text("hops") for demand in content.sections["DEMANDS"]} - {None, "UNLIMITED"}
    if content.has_paths or hop_limits:
        content.log.assume(f"{ABOUT_DEMANDS}may take any path: admissible paths and hop limits are ignored.")
    return [demand_set] if demand_set.demands else []


def _price(link: Record, rates: Rates) -> float | None:
    prices = []
    for size, cost in link.values["modules"]:
        module = Record({**link.values, "capacity": size, "cost": cost}, link.place, link.log)
        if (capacity := rates.read(module, "capacity")) and (price := module.number("cost")) is not None:
            prices.append(price / capacity)
    return min(prices, default=None)
