"""On a server that these tests may kill. It demands TLS, has the compose file's settings and the
memory limit of a small hosted server, and its database is not called neo4j.
"""

import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
import trustme
import yaml

from r3graph import DatabaseError, Demand, Vertex, connect
from r3graph.progress import silent
from r3graph.server import managed, process
from r3graph.server.home import Home
from r3graph.server.jars import ensure_jars
from r3graph.store.driver.client import Transaction
from tests.live.watching import PATIENCE_SECONDS, watching
from tests.store.helpers import assert_graph_holds, renamed, ring, set_up, store
from tests.store.versions import CHANGES, NETWORK, contents, prepare
from tests.support import ROOT

SETTINGS = """
initial.dbms.default_database=backbone
server.bolt.tls_level=REQUIRED
dbms.ssl.policy.bolt.enabled=true
dbms.ssl.policy.bolt.base_directory=certificates
dbms.ssl.policy.bolt.client_auth=NONE
dbms.memory.transaction.total.max=278m
"""


def compose_settings():
    """The image's rule: NEO4J_a_b__c is the setting a.b_c."""
    compose = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text())
    for variable, value in compose["services"]["neo4j"]["environment"].items():
        if variable != "NEO4J_AUTH":
            yield variable.removeprefix("NEO4J_").replace("_", ".").replace("..", "_"), value


class Server:
    def __init__(self, folder):
        self.home, self.port = Home(folder / "neo4j"), managed._free_port(None)
        self.home.create()
        self.home.configure(self.port)
        lines = (self.home.settings_file.read_text() + SETTINGS).splitlines()
        settings = dict(line.split("=") for line in lines if "=" in line) | dict(compose_settings())
        self.home.settings_file.write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
        authority, keys = trustme.CA(), self.home.path / "certificates"
        keys.mkdir()
        certificate = authority.issue_cert("127.0.0.1")
        certificate.private_key_pem.write_to_path(keys / "private.key")
        certificate.cert_chain_pems[0].write_to_path(keys / "public.crt")
        self.authority = folder / "authority.pem"
        authority.cert_pem.write_to_path(self.authority)

    def start(self):
        self.process = process.launch(self.home, ensure_jars(silent), process.heap())
        deadline = time.monotonic() + 2 * PATIENCE_SECONDS
        while True:
            try:
                return connect().close()
            except DatabaseError:
                assert process.is_alive(self.process), self.home.log_file.read_text()
                assert time.monotonic() < deadline
                time.sleep(0.3)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("own-server"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NEO4J_URI", f"neo4j+s://127.0.0.1:{server.port}")
        patch.setenv("NEO4J_PASSWORD", server.home.password())
        patch.setenv("NEO4J_DATABASE", "backbone")
        patch.setenv("SSL_CERT_FILE", str(server.authority))
        try:
            server.start()
            yield server
        finally:
            process.end(server.process)


@pytest.mark.parametrize("scheme", ["neo4j+s", "bolt+s", "neo4j+ssc", "bolt+ssc"])
def test_the_main_job_runs_over_tls_on_a_named_database(server, scheme):
    with connect(f"{scheme}://127.0.0.1:{server.port}") as db:
        name, plan = store(db, "triangle")
        db.fail(name, "c1")
        assert_graph_holds(db, name, plan.fail("c1"))
        assert db.cypher("CALL db.info() YIELD name").name[0] == "backbone"


def test_a_connection_that_is_set_up_wrongly_says_how(server, monkeypatch):
    with pytest.raises(DatabaseError, match="NEO4J_DATABASE"):
        connect(database="neo4j")
    with pytest.raises(DatabaseError, match="cannot reach"):
        connect(f"bolt://127.0.0.1:{server.port}")
    monkeypatch.delenv("SSL_CERT_FILE")
    for scheme in ("bolt+s", "neo4j+s"):
        with pytest.raises(DatabaseError, match="certificate verify failed"):
            connect(f"{scheme}://127.0.0.1:{server.port}")
        connect(f"{scheme}sc://127.0.0.1:{server.port}").close()


def test_a_finished_solve_waits_for_the_server_to_return(server):
    stages, restart = [], []

    def follow(progress):
        stages.append(progress.stage)
        if progress.stage == "Writing the plan":
            server.process.kill()
        elif "waits for Neo4j" in progress.stage and not restart:
            restart.append(pool.submit(server.start))

    with connect() as db, ThreadPoolExecutor() as pool:
        name, _ = store(db, NETWORK, 0)
        plan = db.plan(name, 1, progress=follow)
        restart[0].result()
        assert db.stored_plan(name).bound == plan.bound
        assert stages.count("Finding the index sets") == 1
        assert list(db.query("history", name).event) == ["plan", "plan", "load"]


def test_neo4j_is_killed_and_comes_back(server, monkeypatch):
    """One kill, since a restart is slow. It finds each change acknowledged, about to commit, and anywhere."""
    with connect() as db:
        done, uncommitted, racing = ([(change, *prepare(db, change)) for change in CHANGES] for _ in range(3))
        watched, _ = store(db, NETWORK)
    held = {name for _, name, _ in uncommitted}
    in_place, is_killed = threading.Barrier(7, timeout=PATIENCE_SECONDS), threading.Event()
    table = Transaction.table

    def hold_before_commit(tx, statement, /, **parameters):
        result = table(tx, statement, **parameters)
        if tx.network in held and statement == "store/record_event":
            in_place.wait()
            is_killed.wait(PATIENCE_SECONDS)
        return result

    def make(change, name):
        with connect() as db:
            change.to(db, name, 1)

    def race(change, name):
        with connect() as db:
            for turn in itertools.count(1):
                change.to(db, name, turn % 2)
                if turn == 2:
                    in_place.wait()

    with watching(watched, "--json") as watcher:
        watcher.wait_for("watching")
        with monkeypatch.context() as patch, ThreadPoolExecutor(6) as pool:
            patch.setattr(Transaction, "table", hold_before_commit)
            patch.setattr("r3graph.store.plan_publishing.PUBLISHING_PATIENCE_SECONDS", 0)
            jobs = [pool.submit(make, change, name) for change, name, _ in uncommitted]
            jobs += [pool.submit(race, change, name) for change, name, _ in racing]
            try:
                in_place.wait()
                for change, name, _ in done:
                    make(change, name)
            finally:
                server.process.kill()
                is_killed.set()
            assert [isinstance(job.exception(), DatabaseError) for job in jobs] == [True] * 6
        watcher.wait_for("disconnected")
        server.start()

        with connect() as db:
            assert all(contents(db, name) == new for _, name, (_, new) in done)
            assert all(contents(db, name) == old for _, name, (old, _) in uncommitted)
            assert all(contents(db, name) in versions for _, name, versions in racing)
            watcher.wait_for("reconnected")
            set_up(db, watched, "c1", False)
            watcher.wait_for("fail")
            watcher.wait_for("replan")
            assert db.stored_plan(watched).absent == ("c1+", "c1-")


# These come last, since their writes would lengthen the recovery after each kill.
def test_90_000_demands_are_reloaded_within_the_memory_limit(server):
    network = renamed(ring(300))
    doubled = [replace(demand, volume=2 * demand.volume) for demand in network.demands[::-1]]
    with connect() as db:
        db.load(network)
        db.load(replace(network, demands=doubled))
        assert db.network(network.name).demands == tuple(doubled)
        ids = {vertex.id: f"new {vertex.id}" for vertex in network.vertices}
        links, demands = (
            [replace(each, source=ids[each.source], target=ids[each.target]) for each in parts]
            for parts in (network.links, network.demands)
        )
        db.load(replace(network, vertices=map(Vertex, ids.values()), links=links, demands=demands))
        assert db.network(network.name).demands == tuple(demands)
        db.delete(network.name)


def test_past_the_memory_limit_the_setting_is_named_at_once_and_nothing_changes(server, monkeypatch):
    small, tries, table = renamed(ring(3)), [], Transaction.table

    def count_tries(tx, statement, /, **parameters):
        tries.append(statement == "store/claim")
        return table(tx, statement, **parameters)

    with connect() as db:
        db.load(small)
        monkeypatch.setattr(Transaction, "table", count_tries)
        with pytest.raises(
            DatabaseError, match=r"Raise its setting dbms\.memory\.transaction\.total\.max"
        ) as refusal:
            db.load(replace(small, demands=[Demand("v0", "v1", 1.0)] * 600_000))
        assert "R3GRAPH_HEAP" not in str(refusal.value)
        assert sum(tries) == 1
        assert db.network(small.name) == small
