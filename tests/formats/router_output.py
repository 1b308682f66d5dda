"""One small network as each vendor prints its link-state database.

Routers 1 and 2 have two point-to-point links, 3 and 4 share a LAN, and so do 1, 2 and 3.
"""

from typing import NamedTuple


class Port(NamedTuple):
    peer: int | str  # a router's number, or a LAN's name
    address: str
    metric: int
    mbps: int
    remote: str = ""


# Router 2 lists its parallel links the other way round.
PORTS = {
    1: [
        Port(2, "10.0.1.1", 5, 1000, "10.0.1.2"),
        Port(2, "10.0.2.1", 7, 10000, "10.0.2.2"),
        Port("big", "10.0.9.1", 10, 100),
    ],
    2: [
        Port(1, "10.0.2.2", 8, 10000, "10.0.2.1"),
        Port(1, "10.0.1.2", 6, 1000, "10.0.1.1"),
        Port("big", "10.0.9.2", 20, 100),
    ],
    3: [Port("big", "10.0.9.3", 30, 100), Port("small", "10.0.3.3", 1, 10000)],
    4: [Port("small", "10.0.3.4", 2, 1000)],
}
LANS = {"big": (3, "10.0.9.3", (1, 2, 3)), "small": (4, "10.0.3.4", (3, 4))}


def router_id(number):
    return ".".join([str(number)] * 4)


def link_id(port):
    return LANS[port.peer][1] if port.peer in LANS else router_id(port.peer)


def _lsa(kind, name, origin, length, age=12, sequence="80000002"):
    return (
        f"\n  LS age: {age}\n  Options: (No TOS-capability, DC)\n  LS Type: {kind}\n  Link State ID: {name}\n"
        f"  Advertising Router: {router_id(origin)}\n  LS Seq Number: {sequence}\n  Checksum: 0x1a2b\n"
        f"  Length: {length}\n"
    )


def router_lsa(number, ports, kind="Router Links", metric="TOS 0 Metrics", **header):
    text = _lsa(kind, router_id(number), number, 36 + 12 * len(ports), **header)
    text += f"  Number of Links: {len(ports) + 1}\n\n    Link connected to: a Stub Network\n"
    text += f"     (Link ID) Network/subnet number: {router_id(number)}\n"
    text += f"     (Link Data) Network Mask: 255.255.255.255\n       {metric}: 1\n"
    for port in ports:
        on_lan = port.peer in LANS
        text += (
            f"\n    Link connected to: {'a Transit Network' if on_lan else 'a Router (point-to-point)'}\n"
            f"     (Link ID) {'Designated Router address' if on_lan else 'Neighboring Router ID'}: "
            f"{link_id(port)}\n     (Link Data) Router Interface address: {port.address}\n"
            f"      Number of TOS metrics: 0\n       {metric}: {port.metric}\n"
        )
    return text


def _ospf(banner, area, kinds, metric, te):
    text = f"{banner}\n\n                Router Link States (Area {area})\n"
    text += "".join(router_lsa(number, ports, kinds[0], metric) for number, ports in PORTS.items())
    text += f"\n{banner}\n\n                Net Link States (Area {area})\n"
    for chief, address, members in LANS.values():
        text += _lsa(kinds[1], f"{address} (address of Designated Router)", chief, 24 + 4 * len(members))
        text += "  Network Mask: /24\n" + "".join(f"\tAttached Router: {router_id(n)}\n" for n in members)
    text += f"\n{banner}\n\n                {kinds[3]} (Area {area})\n"
    for number, ports in PORTS.items():
        for index, port in enumerate(ports):
            text += _lsa(kinds[2], f"1.0.0.{index}", number, 124) + te(port)
    return text


CISCO_OSPF = "r1#show ip ospf database router\n" + _ospf(
    "            OSPF Router with ID (1.1.1.1) (Process ID 1)",
    "0",
    ("Router Links", "Network Links", "Opaque Area Link", "Type-10 Opaque Link Area Link States"),
    "TOS 0 Metrics",
    lambda port: (
        f"    Link connected to {'Broadcast' if port.peer in LANS else 'Point-to-Point'} network\n"
        f"      Link ID : {link_id(port)}\n      Interface Address : {port.address}\n  Admin Metric : 99\n"
        f"      Maximum bandwidth : {port.mbps * 125000 - 128 * (port.mbps > 1000)}\n"
        "      Maximum reservable bandwidth : 125\n    Number of Links : 1\n"
    ),
)
FRR_OSPF = _ospf(
    "       OSPF Router with ID (1.1.1.1)",
    "0.0.0.0",
    ("router-LSA", "network-LSA", "Area-Local Opaque-LSA", "Area-Local Opaque-LSA"),
    "TOS 0 Metric",
    lambda port: (
        f"  Link: 84 octets of data\n  Link-ID: {link_id(port)}\n  Local Interface IP Address(es): 1\n"
        f"    #0: {port.address}\n  Maximum Bandwidth: {port.mbps * 125000:g} (Bytes/sec)\n"
        "  Maximum Reservable Bandwidth: 125 (Bytes/sec)\n  Normal Average Link Delay: 2500 (micro-sec)\n"
    ),
)


def _junos_ospf():
    text = "{master}\nme@r1> show ospf database extensive\n\n    OSPF database, Area 0.0.0.0\n"
    for number, ports in PORTS.items():
        name = router_id(number)
        text += f"Router  {' *'[number == 1]}{name}   {name}   0x80000002   12  0x22 0x1a2b  60\n"
        text += f"  bits 0x0, link count {len(ports)}\n"
        for port in ports:
            kind = "Transit (2)" if port.peer in LANS else "PointToPoint (1)"
            text += f"  id {link_id(port)}, data {port.address}, Type {kind}\n"
            text += f"    Topology count: 0, Default metric: {port.metric}\n"
        text += "  Topology default (ID 0)\n    Type: Transit, Node ID: 9.9.9.9\n      Metric: 99\n"
        for index, port in enumerate(ports):
            text += (
                f"OpaqArea*1.0.0.{index} {name} 0x80000002 12 0x22 0x1a2b 136\n  Link (2), length 112:\n"
                f"    LinkID (2), length 4:\n      {link_id(port)}\n    LocIfAdr (3), length 4:\n"
                f"      {port.address}\n    MaxBW (6), length 4:\n      {port.mbps}Mbps\n"
                "    MaxRsvBW (7), length 4:\n      1Mbps\n"
            )
    for chief, address, members in LANS.values():
        text += f"Network {address} {router_id(chief)} 0x80000002 12 0x22 0x1a2b {24 + 4 * len(members)}\n"
        text += "  mask 255.255.255.0\n" + "".join(f"  attached router {router_id(n)}\n" for n in members)
    return text + "  Aging timer 00:59:00\n"


JUNOS_OSPF = _junos_ospf()


def isis(heading, header, neighbour, footer="", name="r{}".format, hostname="r{}".format, printed=None):
    """`header` and `neighbour` are templates. `printed` names a router in its header, `name` elsewhere."""
    text = heading
    for number, ports in PORTS.items():
        own = (printed or name)(number)
        text += header.format(f"{own}.00-00") + f"  Hostname: {hostname(number)}\n"
        for port in ports:
            node = f"{name(LANS[port.peer][0])}.02" if port.peer in LANS else f"{name(port.peer)}.00"
            text += neighbour.format(
                node=node, kbps=port.mbps * 1000, bytes=port.mbps * 125000, **port._asdict()
            )
        for chief, _, members in LANS.values():
            if chief == number:
                text += header.format(f"{own}.02-00")
                lines = [line for line in neighbour.splitlines(keepends=True) if "{node}" in line]
                text += "".join(
                    line.format(node=f"{name(n)}.00", metric=0) for n in members for line in lines
                )
    return text + footer


CISCO = (
    "Tag core:\nIS-IS Level-2 Link State Database:\nLSPID LSP Seq Num LSP Checksum LSP Holdtime ATT/P/OL\n",
    "{}   0x00000007   0x8A6D   403/1200   0/0/0\n",
    "  Metric: {metric}   IS-Extended {node}\n    Interface IP Address: {address}\n    Admin. Weight: 99\n"
    "    Physical BW: {kbps} kbits/sec, {bytes} bytes/sec\n    Reservable Global pool BW: 1 kbits/sec\n"
    "  Metric: 99   MT (IPv6 Unicast) IS-Extended {node}\n  Metric: 99   IP-Extended 10.0.0.0/24\n",
)
FRR = (
    "Area core:\nIS-IS Level-2 link-state database:\nLSP ID PduLen SeqNumber Chksum Holdtime  ATT/P/OL\n",
    "{}   326   0x00000002  0xf8c7    1190    0/0/0\n",
    "  IS Reachability: {node} (Metric: 63)\n  Extended Reachability: {node} (Metric: {metric})\n"
    "    Local Interface IP Address(es): {address}\n    Maximum Bandwidth: {bytes:g} (Bytes/sec)\n"
    "  MT Reachability: {node} (Metric: 99) ipv6-unicast\n",
    "    6 LSPs\n",
)
ISIS = {
    "Cisco": isis(*CISCO),
    "FRR": isis(*FRR, name="0000.0000.000{}".format, printed="r{}".format),
    "Junos": isis(
        "IS-IS level 1 link-state database:\n\nIS-IS level 2 link-state database:\n",
        "{} Sequence: 0x5, Checksum: 0x4c04, Lifetime: 3182 secs\n",
        "   IS neighbor: {node}  Metric: {metric}\n    IS neighbor: {node}, Internal, Metric: default 63\n"
        "    IS extended neighbor: {node}, Metric: default {metric} SubTLV len: 26\n"
        "      IP address: {address}\n      Maximum reservable bandwidth: 1Mbps\n"
        "      Maximum bandwidth: {mbps}Mbps\n",
    ),
    "Arista": isis(
        "IS-IS Instance: core VRF: default\n  IS-IS Level 2 Link State Database\n",
        "    {}    203    364  1179    267 L2  <>\n",
        "      IS Neighbor      : {node}  Metric: {metric}\n        IPv4 Interface Address: {address}\n"
        "        Maximum link BW: {mbps}.00 Mbps\n      IS Neighbor (MT-IPv6): {node}  Metric: 99\n",
    ),
}
NXOS_ISIS = isis(
    "IS-IS Process: core LSP database VRF: default\nIS-IS Level-1 Link State Database\n",
    "  {}   0x000007CC   0xAF21    490   0/0/0/3\n",
    "    Extended IS   :  {node}   Metric : {metric}\n    MtExtend IS   :  {node}   Metric : 99\n"
    "                     {node}   Metric : 98\n",
)
