"""The reading that takes no lock and writes nothing."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import neo4j
import pytest

from r3graph import DatabaseError, InputError, connect
from r3graph.store import inspection, operation
from r3graph.store.driver.client import Client
from r3graph.store.driver.cypher_files import statement
from tests.store.helpers import LINKS, edit, link_properties, renamed, ring, set_up, store

NETWORK = ring(6, chords=[(0, 3), (1, 4)])


@pytest.fixture
def reader(neo4j_server):
    """Another client than the one that writes."""
    with connect() as other:
        yield other


@contextmanager
def holding_the_lock(server, name):
    """In a transaction that has also taken every link down, and is never committed."""
    with (
        neo4j.GraphDatabase.driver(server.uri, auth=(server.username, server.password)) as driver,
        driver.session(database=server.database) as session,
        session.begin_transaction() as tx,
    ):
        tx.run(statement("store/lock"), network=name).consume()
        tx.run(f"{LINKS} SET l.up = false", network=name).consume()
        yield
        tx.rollback()


def test_it_answers_while_another_transaction_holds_the_lock(db, reader, neo4j_server):
    name, plan = store(db, NETWORK)
    db.fail(name, "c1")
    with holding_the_lock(neo4j_server, name):
        view = reader._operation(name).view()
        assert (reader.network(name), reader.stored_plan(name).bound) == (plan.network, plan.bound)
    assert (view.network, view.fitting_plan().bound) == (plan.network, plan.bound)
    assert view.state.loads == pytest.approx(plan.fail("c1").loads)


def test_it_writes_nothing_even_where_a_reroute_is_due(db, reader, monkeypatch):
    name, plan = store(db, NETWORK)
    edit(db, name, "MATCH (v:Vertex {network: $network, id: 'v2'}) SET v.up = false")
    before = link_properties(db, name), db._client.last_commit()
    monkeypatch.delattr(Client, "write")
    assert reader._operation(name).view().state.loads == pytest.approx(plan.fail("v2").loads)
    assert (link_properties(db, name), db._client.last_commit()) == before


@pytest.mark.parametrize(
    ("change", "seen"),
    [
        (lambda db, name: db.fail(name, "c1"), lambda view: view.state.down == ("c1+", "c1-")),
        (lambda db, name: db.plan(name, 0), lambda view: view.plan.failures == 0),
        (lambda db, name: db.load(db.network(name)), lambda view: view.plan is view.state is None),
        (
            lambda db, name: edit(db, name, f"{LINKS} SET a.label = 'Oslo'"),
            lambda view: view.fitting_plan().network.vertices[0].label == "Oslo",
        ),
        (
            lambda db, name: edit(db, name, "MATCH ({network: $network})-[d:DEMAND]->() SET d.volume = 0"),
            lambda view: view.standing.standing_max_utilization == 0,
        ),
        (
            lambda db, name: edit(db, name, f"{LINKS} REMOVE l.capacity"),
            lambda view: "the capacity is missing" in str(view.invalid),
        ),
    ],
    ids=["fail", "plan", "load", "label", "demands", "invalid"],
)
def test_the_last_commit_tells_when_to_read_again(db, reader, change, seen):
    name, _ = store(db, NETWORK)
    watched = reader._operation(name)
    view = watched.view()
    db.network(name)
    assert watched.client.last_commit() == view.last_commit
    change(db, name)
    assert watched.client.last_commit() != view.last_commit
    assert seen(watched.view())


def between_flags_and_topology(monkeypatch, changes):
    """Each reading has the next of these commits in its middle."""
    read_flags = inspection.read_flags

    def read_and_change(tx):
        flags = read_flags(tx)
        next(changes, lambda: None)()
        return flags

    monkeypatch.setattr(inspection, "read_flags", read_and_change)


def test_an_edit_by_hand_in_the_middle_of_a_reading_is_seen_whole(db, reader, monkeypatch):
    name, _ = store(db, NETWORK)
    both = f"{LINKS} WHERE l.id = 'c0+' SET l.up = false, a.label = 'Oslo'"
    between_flags_and_topology(monkeypatch, iter([lambda: edit(db, name, both)]))
    view = reader._operation(name).view()
    assert (view.state.down, view.network.vertices[0].label) == (("c0+",), "Oslo")


def test_only_changes_of_its_own_network_can_keep_it_from_answering(db, reader, monkeypatch):
    (name, plan), (other, _) = store(db, NETWORK), store(db, "triangle")

    def endless_edits(network):
        return iter(lambda: lambda: edit(db, network, f"{LINKS} SET l.delay = rand()"), None)

    with monkeypatch.context() as patch:
        between_flags_and_topology(patch, endless_edits(other))
        assert reader._operation(name).view().network == plan.network
    between_flags_and_topology(monkeypatch, endless_edits(name))
    monkeypatch.setattr(operation, "VIEW_PATIENCE_SECONDS", 0.2)
    with pytest.raises(DatabaseError, match="keeps changing"):
        reader._operation(name).view()


def test_an_unknown_network_is_refused(reader):
    with pytest.raises(InputError, match="there is no network"):
        reader._operation("nowhere").view()


def test_a_plan_uses_what_was_edited_after_the_load(db, reader):
    network = renamed(NETWORK)
    db.load(network)
    edit(reader, network.name, "MATCH ({network: $network})-[d:DEMAND]->() SET d.volume = 2")
    assert {demand.volume for demand in db.plan(network.name, 0).network.demands} == {2}


@pytest.mark.slow
def test_it_is_whole_beside_writers(db, reader):
    """Each commit writes every link, so that a plain query sees half of one now and then."""
    name, _ = store(db, ring(60), 0)
    is_done, watched, delays, downs = threading.Event(), reader._operation(name), set(), set()

    def write():
        turn = 0
        while not is_done.is_set():
            for _ in range(3):
                edit(db, name, f"{LINKS} SET l.delay = $turn", turn=(turn := turn + 1))
            set_up(db, name, "c7", bool(turn % 2))
            (db.restore if turn % 4 < 2 else db.fail)(name, "c1")
            time.sleep(0.1)

    with ThreadPoolExecutor() as pool:
        writer = pool.submit(write)
        try:
            while (len(delays) < 25 or len(downs) < 3) and not writer.done():
                view = watched.view()
                (delay,) = {link.delay for link in view.network.links}
                assert {"c1+", "c1-"} & view.flags.down == {"c1+", "c1-"} & set(view.node.down)
                assert ("c7+" in view.state.down) == ("c7-" in view.state.down)
                delays.add(delay)
                downs.add(view.state.down)
        finally:
            is_done.set()
        writer.result()
