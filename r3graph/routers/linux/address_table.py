"""The user's table of interfaces, neighbours and prefixes. Only what is checked here gets into a command."""

import os
import re
from collections.abc import Iterator
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_interface
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.readers.dataframes import frame_grid
from r3graph.formats.syntax.decoding import decode, is_zip, read_bytes
from r3graph.formats.syntax.delimited import parse_delimited
from r3graph.formats.syntax.workbooks import parse_workbook
from r3graph.formats.tables.grids import HEADER_SEARCH, Grid
from r3graph.formats.values.records import as_text
from r3graph.network.model import Network
from r3graph.network.parts import Link
from r3graph.routers.linux.addresses import ENDPOINTS, USUAL_MTU, Addresses, Port, Prefix
from r3graph.text import listed

if TYPE_CHECKING:
    import pandas as pd

AddressSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"

_COLUMNS = ("router", "link", "to", "interface", "neighbour", "mtu", "prefix")
_OTHER_HEADERS = {
    "router": ("vertex", "node"),
    "link": ("circuit",),
    "interface": ("device", "dev", "ifname"),
    "neighbour": ("neighbor", "neighbouraddress", "neighboraddress", "nexthop", "via"),
    "prefix": ("prefixes", "ipv4prefix", "ipv6prefix", "ipv4", "ipv6", "subnet"),
}
_MEANINGS = {header: column for column in _COLUMNS for header in (column, *_OTHER_HEADERS.get(column, ()))}
_INTERFACE = re.compile(r"(?!(all|default|lo|r3graph0)$)[A-Za-z0-9_][A-Za-z0-9_.-]{0,14}")
# IPv6 needs 1280 bytes inside a tunnel, whose headers take 36.
_MTUS = range(1316, 65536)


def blank_table(network: Network) -> "pd.DataFrame":
    """For the user to fill in: a row for each router's prefixes, and one for each link that leaves it."""
    import pandas as pd

    rows: dict[str, list[dict[str, str]]] = {
        vertex.id: [{"router": vertex.id}] for vertex in network.vertices
    }
    for link in network.links:
        rows[link.source].append({"router": link.source, "link": link.id, "to": link.target})
    return pd.DataFrame([row for own in rows.values() for row in own], columns=list(_COLUMNS), dtype=object)


def read_addresses(source: AddressSource, network: Network) -> Addresses:
    """From CSV, a workbook or a DataFrame. One error names all that is wrong or missing."""
    log = Log(os.fspath(source) if isinstance(source, str | os.PathLike) else "addresses")
    reader = _Reader(network, log)
    for place, row in _rows(source, log):
        try:
            reader.take(row)
        except ValueError as error:
            log.fault(place, str(error))
    return reader.finish()


def _rows(source: AddressSource, log: Log) -> Iterator[tuple[str, dict[str, str]]]:
    grids: list[Grid | None]
    if not isinstance(source, str | os.PathLike):
        grids = [frame_grid(source, log)]
    elif is_zip(data := read_bytes(Path(source), log)):
        grids = [*parse_workbook(data, log)]
    else:
        grids = [parse_delimited(decode(data, None, log), "addresses", log, _header)]
    tables = [(grid, header) for grid in grids if grid and (header := _header(grid))]
    if not tables:
        log.refuse("", f"no header was found. The columns are {', '.join(_COLUMNS)}")
    for grid, (start, meanings) in tables:
        for number, cells in grid.rows[start + 1 :]:
            row: dict[str, str] = {}
            # Prefixes with commas between them, typed without quotes, spill over into further cells.
            for meaning, cell in zip([*meanings, *meanings[-1:] * len(cells)], cells, strict=False):
                if meaning and (text := as_text(cell)):
                    row[meaning] = f"{row[meaning]} {text}" if meaning in row else text
            if row:
                yield f"{grid.name}, row {number}" if len(tables) > 1 else f"row {number}", row


def _header(grid: Grid) -> tuple[int, list[str | None]] | None:
    for start, (_, cells) in enumerate(grid.rows[:HEADER_SEARCH]):
        meanings = [_MEANINGS.get(re.sub(r"[\W_]", "", as_text(cell) or "").lower()) for cell in cells]
        if "router" in meanings and {"interface", "prefix"} & set(meanings):
            return start, meanings
    return None


class _Reader:
    def __init__(self, network: Network, log: Log) -> None:
        self._network, self._log = network, log
        self._leaving: dict[str, list[Link]] = {vertex.id: [] for vertex in network.vertices}
        for link in network.links:
            self._leaving[link.source].append(link)
        self._interfaces: dict[str, dict[str, None]] = {vertex: {} for vertex in self._leaving}
        self._ports: dict[str, Port] = {}
        self._owners: dict[Prefix, str] = {}
        self._mtus: list[int] = []
        self._mentioned: set[tuple[str, str]] = set()  # what has a fault of its own is not missing too

    def take(self, row: dict[str, str]) -> None:
        if "router" not in row:
            raise ValueError("the router is missing")
        router = next((name for name in _spellings(row["router"]) if name in self._leaving), None)
        if router is None:
            raise ValueError(f"network {self._network.name!r} has no vertex {shown(row['router'])}")
        link = self._link(router, row) if row.keys() & {"link", "to"} else None
        if link:
            self._mentioned.add(("link", link.id))
        for word in re.findall(r"[^\s,;]+", row.get("prefix", "")):
            self._mentioned.add(("prefix", router))
            if self._owners.setdefault(prefix := _prefix(word), router) != router:
                raise ValueError(f"{prefix} is behind router {self._owners[prefix]!r} already")
        if "interface" in row:
            self._interfaces[router][_interface(row["interface"])] = None
            self._mtus.append(_mtu(row["mtu"]) if "mtu" in row else USUAL_MTU)
        if link:
            if missing := [column for column in ("interface", "neighbour") if column not in row]:
                raise ValueError(f"link {link.id!r} of router {router!r} has no {' and no '.join(missing)}")
            port = Port(row["interface"], _neighbour(row["neighbour"]))
            if self._ports.setdefault(link.id, port) != port:
                raise ValueError(f"link {link.id!r} has a row already")
        elif "neighbour" in row:
            raise ValueError("a neighbour is given, but no link")

    def finish(self) -> Addresses:
        network, arrays = self._network, self._network.arrays
        for router, links in self._leaving.items():
            if missing := [repr(link.id) for link in links if ("link", link.id) not in self._mentioned]:
                self._log.fault(
                    "", f"router {router!r} needs an interface and a neighbour for {listed(missing)}"
                )
        for vertex in sorted({*arrays.origin.tolist(), *arrays.destination.tolist()}):
            if ("prefix", router := arrays.vertex_ids[vertex]) not in self._mentioned:
                self._log.fault("", f"router {router!r} has traffic, but no prefix")
        self._log.raise_faults()
        prefixes: dict[str, tuple[Prefix, ...]] = {vertex.id: () for vertex in network.vertices}
        for prefix, router in self._owners.items():
            prefixes[router] += (prefix,)
        interfaces = {router: tuple(names) for router, names in self._interfaces.items()}
        return Addresses(self._ports, interfaces, prefixes, min(self._mtus, default=USUAL_MTU))

    def _link(self, router: str, row: dict[str, str]) -> Link:
        """By its id or its circuit's, or else by the router at its far end."""
        links = self._leaving[router]
        if "link" in row:
            names = _spellings(row["link"])
            links = [link for link in links if link.id in names] or [
                link for link in links if link.circuit in names
            ]
        if "to" in row:
            links = [link for link in links if link.target in _spellings(row["to"])]
        wanted = " ".join(f"{column} {shown(row[column])}" for column in ("link", "to") if column in row)
        if not links:
            raise ValueError(f"router {router!r} has no {wanted if 'link' in row else 'link ' + wanted}")
        if len(links) > 1:
            raise ValueError(f"{wanted} fits {listed([repr(link.id) for link in links])}: give the link's id")
        return links[0]


def _spellings(name: str) -> tuple[str, str]:
    """In CSV, an id that could run as a formula was written with an apostrophe first."""
    return name, name.removeprefix("'")


def _interface(word: str) -> str:
    if not _INTERFACE.fullmatch(word):
        raise ValueError(
            f"{shown(word)} is no link's interface: a name has up to 15 letters, digits and . _ -"
        )
    return word


def _mtu(word: str) -> int:
    whole = re.fullmatch(r"([0-9]{4,5})(\.0+)?", word)  # pandas writes a column with gaps as 1500.0
    if not (whole and int(whole[1]) in _MTUS):
        raise ValueError(f"the MTU must be a whole number from {_MTUS[0]} to {_MTUS[-1]}, not {shown(word)}")
    return int(whole[1])


def _neighbour(word: str) -> IPv4Address | IPv6Address:
    try:
        # Going by way of the bytes drops a zone such as %eth0, which may hold any text.
        address = ip_address(ip_interface(word).ip.packed)
    except ValueError:
        raise ValueError(f"the neighbour must be an IPv4 or IPv6 address, not {shown(word)}") from None
    if address.is_multicast or address.is_unspecified or address.is_loopback or address in ENDPOINTS:
        raise ValueError(f"{address} cannot be a neighbour's address")
    return address


def _prefix(word: str) -> Prefix:
    try:
        given = None if "%" in word else ip_interface(word)
    except ValueError:
        given = None
    if given is None:
        raise ValueError(f"a prefix looks like 192.0.2.0/24 or 2001:db8::/48, not {shown(word)}")
    prefix = given.network
    if given.ip != prefix.network_address:
        raise ValueError(f"{given} is an address within a prefix: write {prefix}, or {given.ip} for one host")
    if prefix.network_address in ENDPOINTS:
        raise ValueError(f"{prefix} lies in {ENDPOINTS}, where the tunnels end")
    return prefix
