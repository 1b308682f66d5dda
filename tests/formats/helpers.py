"""Short views of a network, and small files of each format."""

import io

from openpyxl import Workbook

# Whether a reading rests on an assumption.
TOLD, SURE = True, False


def capacities(reading):
    return [(link.source, link.target, link.capacity) for link in reading.network.links]


def circuit_rates(reading):
    """`ab300/100` carries 300 from a to b, and 100 back."""
    links = reading.network.links
    return " ".join(
        f"{out.source}{out.target}{out.capacity:g}" + f"/{back.capacity:g}" * (out.capacity != back.capacity)
        for out, back in zip(links[::2], links[1::2], strict=True)
    )


def volumes(reading):
    return {(demand.source, demand.target): demand.volume for demand in reading.network.demands}


def groups(reading):
    return {group.id: set(group.links) for group in reading.network.groups}


def notes(reading):
    return " ".join(reading.notes)


def assumed(reading):
    return " ".join(reading.network.assumptions)


def workbook(edit=None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


LINKS = "source,target,capacity\na,b,10\nb,c,20\nc,a,30\n"

GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="node" attr.name="label"/>
  <key id="d1" for="edge" attr.name="LinkSpeedRaw"/>
  <key id="d2" for="edge" attr.name="LinkLabel"/>
  <key id="d3" for="node" attr.name="Longitude"/>
  <key id="d4" for="node" attr.name="Latitude"/>
  <graph edgedefault="undirected">
    <node id="0"><data key="d0">Q&amp;A [1]</data><data key="d3">2.5</data><data key="d4">48.125</data></node>
    <node id="1"><data key="d0">Hub</data></node>
    <node id="2"><data key="d0">Hub</data></node>
    <edge source="0" target="1"><data key="d1">2500000000.0</data></edge>
    <edge source="0" target="1"><data key="d1">1000000000.0</data></edge>
    <edge source="1" target="2"><data key="d2">OC-3c</data></edge>
    <edge source="2" target="2"/>
  </graph>
</graphml>
"""

GML = """# the same network as the GraphML
graph [
  node [ id 0 label "Q&amp;A [1]" Longitude 2.5 Latitude 48.125 ]
  node [ id 1 label "Hub" ]
  node [ id 2 label "Hub" ]
  edge [ source 0 target 1 LinkSpeed "2.5" LinkSpeedUnits "G" LinkSpeedRaw 2500000000.0 id "e1" ]
  edge [ source 0 target 1 LinkSpeed "1" LinkSpeedUnits "G" ]
  edge [ source 1 target 2 LinkLabel "OC3/STM1" ]
  edge [ source 2 target 2 ]
]
"""

SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  unit = GBITPERSEC
  origin = a survey (unfinished
)
NODES (
  a ( 1.5 2.5 )
  b
  c
)
LINKS (
  L1 ( a b ) 10.00 0.00 7.00 0.00 ( 1.00 500.00 4.00 1000.00 )
  L2 ( b c ) 20.00 0.00 9.00 0.00 ( )
)
DEMANDS (
  D1 ( a b ) 1 3.00 UNLIMITED
  D2 ( a c ) 1 4.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D2 (
    P_0 ( L1 L2 )
  )
)
"""

SNDLIB_XML = """<network xmlns="http://sndlib.zib.de/network">
 <meta><unit>GBITPERSEC</unit></meta>
 <networkStructure>
  <nodes>
   <node id="a"><coordinates><x>1.5</x><y>2.5</y></coordinates></node><node id="b"/><node id="c"/>
  </nodes>
  <links>
   <link id="L1"><source>a</source><target>b</target>
    <preInstalledModule><capacity>10.0</capacity></preInstalledModule><routingCost>7</routingCost>
    <additionalModules>
     <addModule><capacity>1</capacity><cost>500</cost></addModule>
     <addModule><capacity>4</capacity><cost>1000</cost></addModule>
    </additionalModules></link>
   <link id="L2"><source>b</source><target>c</target>
    <preInstalledModule><capacity>20.0</capacity></preInstalledModule><routingCost>9</routingCost></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>a</source><target>b</target><demandValue> 3.0 </demandValue></demand>
  <demand id="D2"><source>a</source><target>c</target><demandValue> 4.0 </demandValue>
   <admissiblePaths><admissiblePath id="P_0"><linkId>L1</linkId><linkId>L2</linkId></admissiblePath>
   </admissiblePaths></demand>
 </demands>
</network>
"""

REPETITA = """NODES 3
label x y
a 0 0
b 1 0
c 1 1

EDGES 4
label src dest weight bw delay
e0 0 1 10 1000000 5
e1 1 2 20 2000000 5
e2 1 0 30 500000 5
e3 2 1 20 2000000 5
"""

REPETITA_DEMANDS = "DEMANDS 2\nlabel src dest bw\nd0 0 0 7\nd1 0 2 1500\n"

NETJSON = {
    "type": "NetworkGraph",
    "protocol": "olsr",
    "metric": "ETX",
    "nodes": [{"id": "a", "local_addresses": ["10.0.0.2"]}, {"id": 77}, {"id": "c"}],
    "links": [
        {"source": "10.0.0.2", "target": "77", "cost": 2},
        {"source": 77, "target": "a", "cost": 4},
        {"source": "a", "target": "c", "cost": 1, "properties": {"lq": 0.5, "nlq": 0.8}},
    ],
}


def mesh_link(source, target, radios=("r1", "r1"), quality=(1, 1), kind="wifi"):
    keys = ("source_addr", "target_addr", "source_tq", "target_tq")
    return {"type": kind, "source": source, "target": target} | dict(zip(keys, radios + quality, strict=True))


MESHVIEWER = {
    "nodes": [
        {
            "node_id": "h",
            "hostname": "hub",
            "is_gateway": True,
            "location": {"longitude": 12, "latitude": 51},
        },
        {"node_id": "a", "gateway": "h", "location": {}},
        {"node_id": "b"},
        {"node_id": "c"},
    ],
    "links": [
        mesh_link("h", "a", quality=(0.5, 1)),
        mesh_link("b", "h"),
        mesh_link("h", "c", radios=("r2", "r1")),
        mesh_link("a", "b", kind="vpn"),
    ],
}
