"""containerlab and pyNTM."""

import numpy as np
import pytest

from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.formats.reading import read
from tests.formats.daemon_output import CONTAINERLAB, PYNTM
from tests.formats.helpers import assumed, volumes
from tests.support import shared_file


def busiest_on_shortest_paths(network):
    paths = ShortestPaths(network, np.zeros(len(network.links), dtype=bool))
    utilizations = paths.loads_at_rest[0] / network.arrays.capacity
    return network.links[utilizations.argmax()].id, pytest.approx(utilizations.max())


def test_containerlab(reading):
    result = reading(CONTAINERLAB, default_capacity=10)
    network = result.network
    assert (network.name, [vertex.id for vertex in network.vertices]) == (
        "fabric",
        ["r1", "no", "010", "lan"],
    )
    assert [(link.source, link.target) for link in network.links[::2]] == [
        ("r1", "no"),
        ("r1", "no"),
        ("no", "lan"),
        ("010", "lan"),
    ]
    assert "Dropped 2 links with only one end in the lab" in assumed(result)
    assert {source for source, _ in volumes(result)} == {"r1", "no", "010"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("010:eth1", "r9:eth1", "topology.links[3]: 'r9' is not among the nodes"),
        ("no:eth3", "no:eth1", "topology.links[2]: 'no:eth1' is already used by topology.links[0]"),
        (', "lan:p2"', "", "topology.links[3]: a link needs two endpoints"),
        ('"lan:p2"]', '"lan:p2"', "not valid YAML"),
        ("    010:", "    r1:", "the key 'r1' appears twice"),
        ("    010:", "{{- range $i := seq 1 3 }}", "line 9: this is a template"),
        ("*router", "*other", "line 8: not valid YAML: there is no anchor 'other'"),
        ("linux", "[" * 150 + "]" * 150, "nested deeper than the limit"),
        (
            "# a lab",
            "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)),
            "aliases repeat more values",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_lab(refusal, old, new, message):
    assert message in refusal(CONTAINERLAB.replace(old, new), default_capacity=1)


@pytest.mark.parametrize("delimiter", ["\t", ",", ";", "   "])
def test_pyntm(reading, delimiter):
    result = reading(PYNTM.replace("\t", delimiter))
    network = result.network
    assert [(link.id, link.circuit, link.capacity, link.metric, link.cost) for link in network.links[:4]] == [
        ("A/ae0", "1", 100, 4, None),
        ("B/ae0", "1", 100, 4, None),
        ("A/ae1", "2", 50, 4, None),
        ("B/ae1", "2", 50, 5, None),
    ]
    assert [(vertex.id, vertex.x) for vertex in network.vertices[:2]] == [("A", 25), ("D", None)]
    # pyNTM disregards the second demand called mail, and splits the other 70 evenly.
    assert busiest_on_shortest_paths(network) == ("A/ae1", 35 / 50)


def test_pyntm_lsps_are_left_out_and_its_demands_serve_another_network(reading):
    assert "RSVP LSPs are left out" in assumed(
        reading(PYNTM + "\nRSVP_LSP_TABLE\nsource\tdest\tname\nA\tC\tx\n")
    )
    demands = reading("source,target,capacity\nA,C,1\n", PYNTM).network.demands
    assert sum(demand.volume for demand in demands) == 70


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PYNTM.partition("0\tmail")[0], "line 18: the file ends within this demand"),
        (PYNTM.partition("NODES")[0], "there is no DEMANDS_TABLE"),
        (PYNTM.replace("C\tB\tae0\t1\t200\t3\n", ""), "line 7: 'B/ae2' has no interface back from 'C'"),
        (PYNTM.replace("\t5\t50\t2", "\t5"), "line 5: the capacity is missing"),
        (PYNTM.replace("A\tC\t30", "A\tZ\t30"), "line 17: the target 'Z' is an unknown vertex"),
        (PYNTM.replace("source\tdest\ttraffic\tname\n", ""), "line 16: the DEMANDS_TABLE needs a header"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_model(refusal, content, message):
    assert message in refusal(content)


@pytest.mark.parametrize(
    ("name", "busiest"),
    [
        ("sample_network_model_file", ("A-to-B", 1.36)),
        ("parallel_link_model_test_topology_igp_only", ("A-to-B_2", 0.7)),
    ],
)
def test_shortest_paths_give_pyntms_own_utilization(name, busiest):
    assert busiest_on_shortest_paths(read(shared_file(f"samples/pyntm/{name}.csv"))) == busiest
