"""Public files as their authors saved them."""

import pytest

from r3graph.formats.reading import read
from tests.support import shared_file

ZOO = {
    "Geant2009": (34, 52),
    "Abilene": (11, 14),
    "Airtel": (16, 37),
    "Arpanet19719": (18, 22),
    "Interoute": (110, 156),
    "Ntt": (47, 216),
    "Columbus": (70, 85),
    "Kdl": (754, 899),
}
OTHERS = {
    "sndlib/abilene.txt": (12, 15),
    "sndlib/polska.txt": (12, 18),
    "sndlib/janos-us.txt": (26, 42),
    "sndlib/atlanta.txt": (15, 22),
    "sndlib/ta1.txt": (24, 55),
    "sndlib/germany50.xml": (50, 88),
    "repetita/Abilene.graph": (11, 14),
    "repetita/rf1221_real_hard.graph": (104, 151),
    "netjson/ninux.json": (147, 191),
    "netjson/olsr_netjson.json": (36, 37),
    "netjson/netjson-multipleInterfaces.json": (6, 2),
    "netjson/network-collection.json": (6, 4),
    "meshviewer/leipzig.json": (279, 347),
    "ospf/quagga_lsdb.txt": (8, 9),  # with a vertex for the LAN of three
    "ospf/junos_extensive.txt": (5, 2),
    "isis/iosxr_detail.txt": (8, 7),  # two more fail the two-way check
    "isis/iosxe_verbose.txt": (6, 6),
    "containerlab/sros4.clab.yml": (4, 4),
    "containerlab/01-linux-nodes.clab.yml": (3, 3),
    "pyntm/sample_network_model_file.csv": (8, 14),
    "pyntm/parallel_link_model_test_topology_igp_only.csv": (8, 10),
    "terragraph/topology_test_network.json": (13, 12),
    "terragraph/kpi_e2e_topology.conf": (21, 30),
    "olsr/topology1.json": (26, 45),
    "olsr/olsr-5-links.txt": (5, 5),
    "batman/batman.json": (5, 4),
    "cnml/54284.cnml": (29, 23),
}


def sample(name, **options):
    return read(shared_file(f"samples/{name}"), default_capacity=100, **options)


@pytest.mark.parametrize("name", ZOO)
def test_both_forms_of_a_zoo_network_agree(name):
    graphml, gml = (sample(f"zoo/{name}.{form}", demand_model="none") for form in ("graphml", "gml"))
    assert (len(gml.vertices), len(gml.circuits)) == ZOO[name]
    assert (gml.vertices, gml.links) == (graphml.vertices, graphml.links)


@pytest.mark.parametrize("name", OTHERS)
def test_vertices_and_circuits(name):
    network = sample(name)
    assert (len(network.vertices), len(network.circuits)) == OTHERS[name]


def test_shared_radios_gateways_and_rates_of_running_networks():
    zone = sample("cnml/54284.cnml", include=["all"])
    assert (len(zone.circuits), len(zone.groups)) == (32, 7)
    sectors = sample("terragraph/topology_test_network.json").groups
    assert sorted(len(sector.links) for sector in sectors) == [2, 3, 3]
    mesh = sample("olsr/topology1.json")
    assert sum(vertex.gateway for vertex in mesh.vertices) == 5
    assert min(link.metric for link in mesh.links) == 1
    assert {link.capacity for link in sample("isis/iosxe_verbose.txt").links} == {10}


def test_geant_has_the_capacities_of_the_reference_case():
    def capacities(network):
        return sorted((link.source, link.target, link.capacity) for link in network.links)

    assert capacities(sample("zoo/Geant2009.gml")) == capacities(read(shared_file("cases/geant2009.json")))


def test_abilene_in_both_forms_and_with_measured_matrices():
    assert sample("sndlib/abilene.txt") == sample("sndlib/abilene.xml")
    network = sample(
        "sndlib/abilene.txt", demands=sorted(shared_file("samples/sndlib").glob("demandMatrix*"))
    )
    assert len(network.matrices) == 2
    assert not network.assumptions
