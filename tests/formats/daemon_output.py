"""Small files of mesh daemons, controllers and lab tools."""


def olsr_row(last_hop, destination, lq, nlq, cost):
    keys = ("lastHopIP", "destinationIP", "linkQuality", "neighborLinkQuality", "tcEdgeCost")
    return dict(zip(keys, (last_hop, destination, lq, nlq, cost), strict=True))


def jsoninfo(scale):
    return {
        "links": [{"localIP": "10.0.0.1", "remoteIP": "10.9.9.9"}],
        "topology": [
            olsr_row("10.0.0.1", "10.0.0.2", 0.5, 0.8, 2.5 * scale),
            olsr_row("10.0.0.2", "10.0.0.1", 0.8, 0.5, 2.5 * scale),
            olsr_row("10.0.1.2", "10.0.0.3", 1, 0.25, 4 * scale),
        ],
        "mid": [{"main": {"ipAddress": "10.0.0.2"}, "aliases": [{"ipAddress": "10.0.1.2"}]}],
        "hna": [
            {"destination": "0.0.0.0", "genmask": 0, "gateway": "10.0.0.3"},
            {"destination": "10.7.0.0", "genmask": 16, "gateway": "10.0.0.1"},
        ],
    }


TXTINFO = """HTTP/1.0 200 OK
Content-type: text/plain

Table: Links
Local IP\tRemote IP\tHyst.\tLQ\tNLQ\tCost
10.0.0.1\t10.9.9.9\t0.00\t1.000\t1.000\t1.000

Table: Topology
Dest. IP\tLast hop IP\tLQ\tNLQ\tCost
10.0.0.2\t10.0.0.1\t0.500\t0.800\t2.500
10.0.0.1\t10.0.0.2\t0.800\t0.500\t2.500
10.0.0.3\t10.0.1.2\t1.000\t0.250\t4.000

Table: HNA
Destination\tGateway
0.0.0.0/0\t10.0.0.3
10.7.0.0/16\t10.0.0.1

Table: MID
IP address\tAliases
10.0.0.2\t10.0.2.2;10.0.1.2

"""

A, A2, B, B2, CLIENT = (f"02:00:00:00:00:{end}" for end in ("a1", "a2", "b1", "b2", "cc"))
# Two parallel links, which the routers list in different orders.
_VIS = {(A, A2): [(A, B, "1.000"), (A2, B2, "2.000")], (B, B2): [(B2, A2, "4.000"), (B, A, "1.250")]}
VIS = {
    "algorithm": 4,
    "vis": [
        {
            "primary": primary,
            "secondary": [secondary],
            "neighbors": [dict(zip(("router", "neighbor", "metric"), row, strict=True)) for row in rows],
            "clients": [CLIENT],
        }
        for (primary, secondary), rows in _VIS.items()
    ],
}
VIS_LINES = "".join(
    f'{{ "primary" : "{primary}" }}\n{{ "secondary" : "{secondary}", "of" : "{primary}" }}\n'
    f'{{ "router" : "{primary}", "gateway" : "{CLIENT}", "label" : "TT" }}\n'
    + "".join('{{ "router" : "{}", "neighbor" : "{}", "label" : "{}" }}\n'.format(*row) for row in rows)
    for (primary, secondary), rows in _VIS.items()
)
VIS_DOT = "digraph {{\n{}}}\n".format(
    "".join(
        f'\tsubgraph "cluster_{primary}" {{\n\t\t"{primary}"\n\t\t"{secondary}" [peripheries=2]\n\t}}\n'
        f'\t"{primary}" -> "{CLIENT}" [label="TT"]\n'
        + "".join('\t"{}" -> "{}" [label="{}"]\n'.format(*row) for row in rows)
        for (primary, secondary), rows in _VIS.items()
    )
)

CNML = """<?xml version="1.0"?>
<cnml version="0.1"><network><zone id="1" title="Valley">
 <node id="10" title="Tower" lat="43.5" lon="-2.5" status="Working"><device id="100">
  <radio id="0" mode="ap"><interface id="1">
   <link id="1" linked_node_id="11" link_type="ap/client" link_status="Working"/>
   <link id="2" linked_node_id="12" link_type="ap/client" link_status="Working"/>
   <link id="3" linked_node_id="12" link_type="ap/client" link_status="Planned"/>
   <link id="4" linked_node_id="99" link_type="wds" link_status="Working"/>
  </interface></radio>
  <interface id="2">
   <link id="5" linked_node_id="10" link_type="cable" link_status="Working"/>
   <link id="6" linked_node_id="11" link_type="cable" link_status="Working"/>
  </interface>
 </device></node>
 <zone id="2">
  <node id="11" status="Working"><device id="110"><radio id="0"><interface id="3">
   <link id="1" linked_node_id="10" link_type="ap/client" link_status="Working"/>
  </interface></radio></device></node>
  <node id="12" status="Working"/>
 </zone>
</zone></network></cnml>
"""


def sector_link(a, z, a_mac="", kind=1):
    return {
        "name": f"link-{a}-{z}",
        "a_node_name": a,
        "z_node_name": z,
        "a_node_mac": a_mac,
        "link_type": kind,
    }


TERRAGRAPH = {
    "name": "street",
    "nodes": [
        {"name": "pop", "pop_node": True, "site_name": "corner", "wlan_mac_addrs": [A, A2]},
        *({"name": name, "pop_node": False, "mac_addr": ""} for name in "abc"),
    ],
    "links": [
        sector_link("pop", "a", A),
        sector_link("pop", "b", A.upper()),
        sector_link("pop", "c", A2) | {"is_alive": False},
        sector_link("b", "c"),
        sector_link("a", "b", kind=2),
    ],
    "sites": [{"name": "corner", "location": {"latitude": 37.5, "longitude": -122.25}}],
}

CONTAINERLAB = """# a lab
name: fabric
topology:
  nodes:
    r1: &router
      kind: linux
    no:
      <<: *router
    010:
    lan: {kind: bridge}
  links:
    - endpoints: [r1:eth1, no:eth1]
      vars:
        port: [1/1/1, 1/1/2]
    - type: veth
      endpoints:
        - {node: r1, interface: eth2}
        - {node: no, interface: eth2}
    - endpoints: ["no:eth3", "lan:p1"]
    - endpoints: ["010:eth1", "lan:p2"]
    - endpoints: ["r1:eth3", "host:r1-eth3"]
    - type: dummy
      endpoint: {node: r1, interface: eth4}
"""

PYNTM = """INTERFACES_TABLE
node_object_name\tremote_node_object_name\tname\tcost\tcapacity\tcircuit_id\trsvp_enabled
A\tB\tae0\t4\t100\t1\tTrue
A\tB\tae1\t4\t50\t2
B\tA\tae1\t5\t50\t2
B\tA\tae0\t4\t100\t1
B\tC\tae2\t1\t200\t3
C\tB\tae0\t1\t200\t3

NODES_TABLE
name\tlon\tlat
A\t25\t-3
D

DEMANDS_TABLE
source\tdest\ttraffic\tname
A\tC\t30\tweb
A\tC\t40\tmail
A\tC\t900\tmail
"""
