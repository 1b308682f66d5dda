"""Loading, reading back, listing and deleting, beside other people's data."""

from dataclasses import replace

import pytest
from hypothesis import given, settings

from r3graph import Demand, Group, InputError, Link, Matrix, Network, Srlg, Vertex
from r3graph.store.database import StoredNetwork
from tests.store.helpers import LINKS, case, edit, graph_size, link_properties, networks, renamed, ring, store

HOSTILE = "x'}) DETACH DELETE n // `$network` \\ \x1b[2J\n\0"


def test_every_attribute_and_the_order_come_back(db):
    network = Network(
        f"{HOSTILE} name",
        [
            Vertex("z", label=HOSTILE, x=1.5, y=-2, gateway=True, can_fail=False, availability=0.5),
            Vertex(HOSTILE),
            Vertex("007"),
        ],
        [
            Link("9", "z", HOSTILE, 10, HOSTILE, cost=0, metric=3),
            Link(HOSTILE + "!", "007", "z", 1e-4, can_fail=False, delay=2, availability=0.9),
        ],
        [Demand("z", HOSTILE, 2), Demand("007", "z", 0), Demand("z", HOSTILE, 1)],
        groups=[Group("r", [HOSTILE + "!", "9"], cost=2), Group(HOSTILE, ["9"], 5)],
        srlgs=[Srlg("r", ["9"], availability=0.99)],
        matrices=[Matrix("night", [Demand("007", HOSTILE, 1)]), Matrix("empty", [])],
        assumptions=["Capacities are assumed.", HOSTILE],
        source="links.csv",
        in_mbps=True,
    )
    assert db.load(network) is None
    assert db.network(network.name) == network
    db.plan(network.name)
    stored = db.stored_plan(network.name).network
    assert (stored, stored.source, stored.in_mbps) == (network, "links.csv", True)
    assert db.fail(network.name, f"circuit:{HOSTILE}").down == ("9",)


@settings(max_examples=15)
@given(networks())
def test_a_reload_leaves_nothing_of_the_network_before(db, network):
    network = replace(network, name="reloaded")
    db.load(network)
    assert db.network("reloaded") == network


def test_networks_with_next_to_nothing_are_stored(db):
    bare = renamed(Network("bare", [Vertex("a")], []))
    db.load(bare)
    assert db.network(bare.name) == bare
    name, plan = store(db, replace(ring(3), demands=[]))
    assert plan.bound == db.stored_plan(name).bound == db.status(name).max_utilization == 0


def test_the_documented_pattern_finds_the_network(db):
    name, plan = store(db, "hub-radios")
    link = link_properties(db, name)["c2+"]
    assert (link["capacity"], link["circuit"], link["up"]) == (10, "c2", True)
    assert link["utilization"] == pytest.approx(link["load"] / 10)
    assert link["worst_utilization"] == plan.worst[2]
    radios = edit(
        db,
        name,
        "MATCH (v:Vertex)--(g:P2MPGroup {network: $network}) "
        "RETURN v.id, g.id, g.links, g.worst_utilization ORDER BY g.position",
    )
    assert radios.values.tolist() == [
        ["h", "h/radio", ["c1+", "c2+", "c3+"], plan.worst[-2]],
        ["a", "a/radio", ["c1-", "c4+", "c5+"], plan.worst[-1]],
    ]
    total = edit(db, name, "MATCH (:Vertex {network: $network})-[d:DEMAND]->() RETURN sum(d.volume) AS total")
    assert total.total[0] == 58


def virtual_topology(db, name):
    return edit(
        db,
        name,
        "MATCH (a)-[one:HALF_LINK]->(m:VirtualVertex {network: $network})-[two:HALF_LINK]->(b) "
        "RETURN m.id, a.id, b.id, one.sigma, two.sigma ORDER BY m.id",
    ).values.tolist()


def test_parallel_links_get_virtual_vertices_and_the_sigma_of_figure_3(db):
    network = case("parallel-star")
    db.load(network)
    sigma = [link["sigma"] for link in link_properties(db, network.name).values()]
    assert sigma == [5, 6, 1, 2, 7, 8, 9, 10, 3, 4]
    assert virtual_topology(db, network.name) == [
        ["1", "1", "2", 5, 11],
        ["2", "1", "2", 6, 12],
        ["5", "1", "5", 7, 13],
        ["6", "1", "5", 8, 14],
        ["7", "1", "6", 9, 15],
        ["8", "1", "6", 10, 16],
    ]


def test_virtual_vertices_follow_links_that_are_edited_by_hand(db):
    name, _ = store(db, "parallel-star")
    edit(db, name, f"{LINKS} WHERE l.id = '3' CREATE (a)-[:LINK {{id: 'new', capacity: 1}}]->(b)")
    edit(db, name, f"{LINKS} WHERE l.id IN ['1', '5'] DELETE l")
    edit(db, name, "MATCH (g:P2MPGroup {network: $network, id: 'g1'}) SET g.links = ['3']")
    db.plan(name)
    assert [row[0] for row in virtual_topology(db, name)] == ["3", "7", "8", "new"]
    assert edit(db, name, "RETURN COUNT { (:VirtualVertex {network: $network}) } AS n").n[0] == 4


def test_a_reload_says_what_it_replaces_and_drops_the_plan(db):
    name, _ = store(db, "triangle")
    db.fail(name, "c1")
    replaced = db.load(replace(ring(4), name=name))
    assert replaced == StoredNetwork(name, vertices=3, links=6, demands=1, down=2, planned=True, stale=False)
    assert StoredNetwork(name, 4, 8, 12, down=0, planned=False, stale=False) in db.networks()
    for action in (db.status, db.stored_plan, db.restore_all, lambda name: db.query("busiest", name)):
        with pytest.raises(InputError, match=f"has no plan yet: run `r3graph plan {name}`"):
            action(name)


def test_a_new_vertex_inherits_nothing_from_one_that_is_dropped(db):
    first = renamed(ring(3))
    db.load(first)
    edit(db, first.name, "MATCH (v:Vertex {network: $network}) SET v.note = 'old', v.up = false")
    second = replace(case("triangle"), name=first.name)
    db.load(second)
    assert db.network(first.name) == second
    rows = edit(db, first.name, "MATCH (v:Vertex {network: $network}) RETURN v.note, v.up")
    assert rows.values.tolist() == [[None, True]] * 3


def test_delete_leaves_nothing_and_spares_a_twin(db):
    twin, _ = store(db, "maritime")
    before, size = link_properties(db, twin), graph_size(db)
    for source in ("maritime", "ducts", "parallel-star"):
        name, plan = store(db, source)
        db.fail(name, f"vertex:{plan.network.vertices[0].id}")
        db.delete(name)
    assert (link_properties(db, twin), graph_size(db)) == (before, size)
    assert name not in [network.name for network in db.networks()]
    for action in (db.delete, db.network, db.plan, db.status, lambda name: db.query("history", name)):
        with pytest.raises(InputError, match=f"there is no network '{name}': load it"):
            action(name)


def test_other_data_is_neither_used_nor_touched(db):
    network = case("one-way")
    db.load(network)
    alone = db.plan(network.name)
    # Through the stranger, every vertex would reach every other.
    edit(
        db,
        network.name,
        "CREATE (s:Vertex {id: 'stranger', owner: $network}), (:P2MPGroup:SRLG {owner: $network}) WITH s "
        "MATCH (v:Vertex {network: $network}) "
        "CREATE (v)-[:LINK {id: 'out', owner: $network}]->(s), "
        "(s)-[:LINK {id: 'in', up: false, owner: $network}]->(v), "
        "(s)-[:LINK {id: 'back', owner: $network}]->(v), (s)-[:DEMAND {volume: 9, owner: $network}]->(v)",
    )

    def theirs():
        nodes = "MATCH (x {owner: $network}) RETURN elementId(x) AS key, labels(x) AS about, x"
        ties = "MATCH (a)-[x {owner: $network}]->(b) RETURN elementId(x) AS key, [a.id, b.id] AS about, x"
        return sorted(edit(db, network.name, f"{nodes} UNION ALL {ties}").values.tolist())

    before = theirs()
    assert len(before) == 2 + 4 * len(network.vertices)
    assert db.status(network.name).down == ()
    plan = db.plan(network.name)
    assert (plan.unreachable, plan.unprotected, plan.size) == (
        alone.unreachable,
        alone.unprotected,
        alone.size,
    )
    db.fail(network.name, f"vertex:{network.vertices[0].id}")
    db.restore_all(network.name)
    db.load(network)
    attached = "MATCH (:Vertex {id: 'stranger'})<--(v:Vertex {network: $network}) RETURN v"
    assert len(edit(db, network.name, attached)) == len(network.vertices)
    db.load(replace(ring(3), name=network.name))
    assert db.network(network.name) == replace(ring(3), name=network.name)
    db.delete(network.name)
    assert theirs() == before
    assert edit(db, network.name, "MATCH (x {network: $network}) RETURN x").empty
    edit(db, network.name, "MATCH (s {owner: $network}) OPTIONAL MATCH (s)--(left) DETACH DELETE s, left")


def test_a_name_that_other_data_uses_is_refused(db):
    network = renamed(ring(3))
    edit(db, network.name, "CREATE (:Vertex {network: $network, id: 'v0', theirs: true})")
    size = graph_size(db)
    with pytest.raises(InputError, match="not r3graph's: load the network under another name"):
        db.load(network)
    assert graph_size(db) == size
    edit(db, network.name, "MATCH (v:Vertex {network: $network}) DELETE v")


def test_a_newer_format_is_refused(db):
    name, plan = store(db, "triangle")
    edit(db, name, "MATCH (n:R3Network {name: $network}) SET n.format = 4")
    for action in (db.status, db.network, db.plan, db.delete, lambda name: db.load(plan.network)):
        with pytest.raises(InputError, match=r"stored in format 4.*install a newer r3graph"):
            action(name)
    assert name in [network.name for network in db.networks()]
    edit(db, name, "MATCH (n:R3Network {name: $network}) SET n.format = 1")
