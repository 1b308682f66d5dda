import pytest

from tests.formats.helpers import MESHVIEWER, NETJSON, assumed, capacities, groups, mesh_link, notes


def with_links(document, *links):
    return document | {"links": [*document["links"], *links]}


@pytest.mark.parametrize("mesh", [MESHVIEWER, NETJSON])
def test_a_mesh_needs_a_nominal_rate(refusal, mesh):
    assert "nominal rate with --default-capacity" in refusal(mesh)


def test_meshviewer_rates_radios_and_vertices(reading):
    result = reading(MESHVIEWER, default_capacity=50, wired_capacity=1000)
    assert [link.capacity for link in result.network.links] == [25, 50, 50, 50, 50, 50, 1000, 1000]
    assert groups(result) == {"h/r1": {"c1+", "c2-"}}
    hub, other = result.network.vertices[:2]
    assert (hub.label, hub.x, hub.gateway, other.gateway) == ("hub", 12, True, False)
    assert "50 times the link quality" in assumed(result)


def test_half_duplex_radios_count_reception(reading):
    result = reading(MESHVIEWER, default_capacity=50, half_duplex=True)
    assert groups(result)["h/r1"] == {"c1+", "c1-", "c2+", "c2-"}
    assert groups(result)["a/r1"] == {"c1+", "c1-"}
    assert "half-duplex" in assumed(result)


def test_a_direction_of_quality_zero_is_dropped(reading):
    result = reading(with_links(MESHVIEWER, mesh_link("a", "c", quality=(0, 0.2))), default_capacity=50)
    assert capacities(result)[8:] == [("c", "a", 10)]
    assert "Dropped 1 link whose quality, and so whose rate, is zero ('a' to 'c')" in assumed(result)


def test_a_quality_is_a_fraction(refusal):
    mesh = with_links(MESHVIEWER, mesh_link("a", "c", quality=(255, 1)))
    assert "links[4]: the source_tq must be from 0 to 1" in refusal(mesh, default_capacity=50)


def test_unlisted_offline_and_repeated_things(reading):
    mesh = with_links(MESHVIEWER, mesh_link("a", "new"), mesh_link("a", "off"), mesh_link("a", "h"))
    mesh["nodes"] = [*mesh["nodes"], {"node_id": "off", "is_online": False}, {"node_id": "b"}]
    result = reading(mesh, default_capacity=50)
    assert [vertex.id for vertex in result.network.vertices] == ["h", "a", "b", "c", "off", "new"]
    assert len(result.network.circuits) == 5
    for told in ("only links name ('new')", "offline vertex (links[5])", "interfaces (links[6])"):
        assert told in assumed(result)
    assert "(nodes[5])" in notes(result)


def test_netjson_addresses_number_ids_and_both_ends(reading):
    result = reading(NETJSON, default_capacity=100)
    assert capacities(result) == [("a", "77", 50), ("77", "a", 25), ("a", "c", 40), ("c", "a", 40)]
    assert [(link.metric, link.cost) for link in result.network.links[:2]] == [(2, None), (4, None)]
    assert "No radios are named" in assumed(result)
    assert "only one end lists is taken to work both ways: 1 circuit" in assumed(result)


def test_a_cost_that_is_not_etx_says_nothing_of_quality(reading):
    assert capacities(reading(NETJSON | {"metric": "hops"}, default_capacity=100))[0] == ("a", "77", 100)


def test_a_nearly_dead_link_is_pointed_out_and_can_be_dropped(reading):
    mesh = with_links(NETJSON, {"source": "c", "target": 77, "cost": 4096})
    assert "--min-quality" in assumed(reading(mesh, default_capacity=100))
    assert len(reading(mesh, default_capacity=100, min_quality=0.01).network.circuits) == 2


def test_one_radio_for_each_vertex(reading, refusal):
    cable = {"source": "a", "target": "d", "cost": 1, "properties": {"type": "ethernet"}}
    result = reading(with_links(NETJSON, cable), default_capacity=100, radio_per_vertex=True)
    assert groups(result) == {"a/radio": {"c1+", "c2+"}}
    assert "add --radio-per-vertex" in refusal(NETJSON, default_capacity=100, half_duplex=True)


def test_graphs_of_a_collection_do_not_double_a_link(reading):
    second = with_links(NETJSON, {"source": "c", "target": 77, "cost": 1})
    collection = {"type": "NetworkCollection", "collection": [NETJSON, {"type": "NetworkRoutes"}, second]}
    result = reading(collection, default_capacity=100)
    assert (len(result.network.vertices), len(result.network.circuits)) == (3, 3)
    assert "(collection[1])" in notes(result)


@pytest.mark.parametrize("scale", [1024, 1 / 1024])
def test_etx_on_another_scale_gives_the_same_mesh(reading, scale):
    scaled = NETJSON | {"links": [link | {"cost": link["cost"] * scale} for link in NETJSON["links"]]}
    assert reading(scaled, default_capacity=100).network == reading(NETJSON, default_capacity=100).network


def test_batmans_costs_are_the_inverse_of_its_quality(reading):
    mesh = NETJSON | {"protocol": "batman-adv", "metric": "TQ"}
    assert capacities(reading(mesh, default_capacity=100))[:2] == [("a", "77", 50), ("77", "a", 25)]


def test_a_link_of_infinite_cost_is_not_used(reading):
    mesh = with_links(NETJSON, {"source": "c", "target": 77, "cost": 4194304, "cost_text": "INFINITE"})
    assert len(reading(mesh, default_capacity=100).network.circuits) == 2


def babel(*costs, **header):
    links = [{"source": "hub", "target": f"n{at}", "cost": cost} for at, cost in enumerate(costs)]
    return {"type": "NetworkGraph", "protocol": "babel", "nodes": [{"id": "hub"}], "links": links} | header


@pytest.mark.parametrize("header", [{}, {"metric": "etx"}, {"protocol": "babeld", "metric": "babel"}])
def test_babel_counts_in_256ths_and_65535_is_no_link(reading, header):
    result = reading(babel(256, 512, 96, 65535, **header), default_capacity=100)
    rated = [(link.capacity, link.metric, link.cost) for link in result.network.links[::2]]
    assert rated == [(100, 1, None), (50, 2, None), (100, 0.375, None)]
    assert "Dropped 2 links" in assumed(result) and "Babel uses one" in assumed(result)


def test_only_a_daemon_with_one_path_is_said_to_have_one(reading):
    assert "OLSR uses one" in assumed(reading(NETJSON, default_capacity=1))
    assert "uses one" not in assumed(reading(NETJSON | {"protocol": "ospf"}, default_capacity=1))


def test_a_cost_among_the_properties_is_no_price_either(reading):
    mesh = babel(256) | {"links": [{"source": "hub", "target": "a", "properties": {"cost": 512}}]}
    link = reading(mesh, default_capacity=100).network.links[0]
    assert (link.metric, link.cost) == (2, None)


@pytest.mark.parametrize(("direct", "is_shorter"), [(0.87, False), (0.89, True)])
def test_batman_multiplies_qualities_and_a_hop_costs_30_of_255(reading, direct, is_shorter):
    # Two perfect hops have a quality of 225 / 255 = 0.882.
    links = [mesh_link("h", "a", quality=(direct, 1)), mesh_link("h", "b"), mesh_link("b", "a")]
    result = reading(MESHVIEWER | {"links": links}, default_capacity=1)
    metrics = {link.source + link.target: link.metric for link in result.network.links}
    assert (metrics["ha"] < metrics["hb"] + metrics["ba"]) == is_shorter and metrics["ah"] == 1
    assert "batman-adv uses one" in assumed(result)


def test_olsrv2_has_prefixes_for_nodes_and_no_radios(reading):
    def link(target, kind, address):
        properties = {
            "outgoing_tree": "true",
            "type": kind,
            "source_addr": "10.0.0.1",
            "target_addr": address,
        }
        return {"source": "a", "target": target, "cost": 2048, "properties": properties}

    mesh = {
        "type": "NetworkGraph",
        "protocol": "olsrv2",
        "metric": "ff_dat_metric",
        "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}, {"id": "all", "properties": {"type": "lan"}}],
        "links": [
            link("b", "local", "10.0.0.2"),
            link("c", "node", "10.0.0.3"),
            link("all", "lan", "0.0.0.0/0"),
        ],
    }
    network = reading(mesh, default_capacity=10, wired_capacity=1000).network
    assert [(vertex.id, vertex.gateway) for vertex in network.vertices] == [("a", 1), ("b", 0), ("c", 0)]
    assert {link.capacity for link in network.links} == {10} and not network.groups
