"""Real packets, through the exported scripts, between network namespaces."""

import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import r3graph
from r3graph import Demand, InputError, Matrix
from r3graph.cli.main import main
from r3graph.routers.lab.emulation import Lab
from r3graph.routers.lab.sandbox import Sandbox, environment
from r3graph.routers.linux.linux_tables import linux_tables
from tests.programs import need_program
from tests.routers.labs import four_routers, lab_of, need_lab, on, python, start
from tests.support import case_file, two_way

PACKETS = 6000
ECHO = """
import socket
server = socket.create_server(("::", 7000), family=socket.AF_INET6, dualstack_ipv6=True)
server.settimeout(30)
print("ready")
for _ in range(2):
    with server.accept()[0] as peer:
        peer.sendall(b"%d" % len(peer.makefile("rb").read()))
"""
TRANSFER = """
import socket, sys
for address in sys.argv[1:]:
    with socket.create_connection((address, 7000), timeout=20) as peer:
        peer.sendall(bytes(200_000))
        peer.shutdown(socket.SHUT_WR)
        print(peer.recv(20).decode())
"""
# Both end when their input does, and after a minute at the latest.
STREAM = """
import select, socket, sys
sent = 0
while sent < 60_000 and not select.select([sys.stdin], [], [], 0.001)[0]:
    with socket.socket(type=socket.SOCK_DGRAM) as flow:
        flow.sendto(b"", (sys.argv[1], 7000))
    sent += 1
print(sent)
"""
COUNT = """
import select, socket, sys
sink = socket.socket(type=socket.SOCK_DGRAM)
sink.bind(("", 7000))
sink.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**22)
print("ready")
count = 0
while sink in select.select([sink, sys.stdin], [], [], 60)[0]:
    sink.recv(1)
    count += 1
print(count)
"""
SETTINGS = """
ip -o link; ip -4 route show table all; ip -6 route show table all; ip rule; ip -6 rule; nft list ruleset
cd /proc/sys/net; grep -r . ipv4/conf ipv4/ip_forward ipv?/fib_multi* ipv6/conf/*/forwarding
"""


def assert_transfers(lab, client, server, *addresses):
    if not Path("/proc/sys/net/ipv6").is_dir():
        pytest.skip("this kernel has no IPv6")
    with start(lab, server, *python(ECHO)) as echo:
        assert echo.stdout.readline() == "ready\n"
        assert on(lab, client, *python(TRANSFER, *addresses)).split() == ["200000"] * 2


def test_packets_do_what_is_predicted_at_rest_and_round_a_circuit_and_a_router():
    with lab_of(four_routers(), vertex_failures=True) as lab:
        for failure in ((), ("ad",), ("b",)):
            lab.fail(*failure)
            found = lab.send(PACKETS)
            assert found.passed, (failure, found)
            assert found.links.predicted.max() <= lab.tables.bound * (1 + 1e-6)
            assert not found.links.packets[found.links.id.isin(found.down)].any()
            # Router b sends or gets 4.5 of the 10 units.
            assert found.without_path == (0.45 * PACKETS if failure == ("b",) else 0)
            lab.restore(*failure)
        # With no way out, nothing can reach the machine or beyond.
        for router in lab.routers:
            devices = json.loads(on(lab, router, "ip", "-json", "-details", "link"))
            assert {each["ifname"].rstrip("0123456789") for each in devices} == {"lo", "r3link", "r3graph"}
            assert "default" not in on(lab, router, "ip", "route", "show", "table", "all")
    assert not psutil.Process().children() or all(
        "r3graph-lab" not in p.cmdline() for p in psutil.Process().children()
    )


@pytest.mark.slow
def test_detours_alone_lose_what_passes_a_dead_router():
    network = two_way({"ab": 10, "bc": 10, "cd": 10, "ad": 10}, {"ac": 1})
    with lab_of(network) as lab:
        lab.fail("b" if lab.plan.fail().loads["ab+"] else "d")
        found = lab.send(PACKETS)
        assert found.predicted_received < found.sent
        assert found.received == pytest.approx(found.predicted_received, abs=200)
        assert not found.passed
        lab.update()
        assert lab.send(PACKETS).passed


@pytest.mark.slow
def test_pairs_with_routes_of_their_own_keep_them():
    network = replace(four_routers(), matrices=[Matrix("night", [Demand("b", "d", 6), Demand("c", "d", 4)])])
    with lab_of(network, vertex_failures=True) as lab:
        assert r3graph.router_tables(lab.plan).forwarding.origin.notna().any()
        assert lab.send(3 * PACKETS).passed
        lab.fail("c")
        assert lab.send(3 * PACKETS).passed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "failure"),
    [("one-way", None), ("parallel-star", None), ("relay", None), ("triangle", "link:c1+")],
)
def test_odd_links(case, failure):
    need_lab()
    plan = r3graph.plan(r3graph.read(case_file(case)))
    with Lab(plan, fail=failure or f"circuit:{next(iter(plan.network.circuits))}") as lab:
        found = lab.send(PACKETS)
    assert found.passed, found
    assert len(found.groups) == len(plan.network.groups)


@pytest.mark.slow
def test_tcp_over_both_families_survives_a_dead_router():
    with lab_of(two_way({"ab": 10, "bc": 10, "cd": 1, "ad": 1}, {"ac": 1}), vertex_failures=True) as lab:
        lab.fail("b")
        assert_transfers(lab, "a", "c", lab.routers["c"].address, lab.routers["c"].address6)


@pytest.mark.slow
def test_a_script_can_be_applied_twice_and_undone_and_leaves_the_rest_alone():
    with lab_of(four_routers()) as lab:
        script, other = (
            lab.tables.scripts["a"],
            linux_tables(lab.plan, state=lab.plan.fail("ab")).scripts["a"],
        )
        on(lab, "a", "sh", "-s", "undo", text=script)
        own = """ip route add blackhole 192.0.2.0/24 table 7 protocol 233
            ip rule add pref 23310 to 192.0.2.0/24 table 7
            nft add table inet mine
            sysctl -q -w net.ipv4.conf.r3link0.rp_filter=1 net.ipv4.conf.all.accept_redirects=0"""
        on(lab, "a", "sh", "-ec", own)
        before = on(lab, "a", "sh", "-ec", SETTINGS)
        assert "r3graph" not in before
        assert "is not installed" in on(lab, "a", "sh", "-s", "switch", text=script, status=1)
        on(lab, "a", "sh", "-s", text=script)
        once = on(lab, "a", "sh", "-ec", SETTINGS)
        for each in (script, other, script):
            on(lab, "a", "sh", "-s", text=each)
        assert on(lab, "a", "sh", "-ec", SETTINGS) == once != before
        assert lab.send(PACKETS).passed
        for _ in range(2):
            on(lab, "a", "sh", "-s", "undo", text=other)
        assert on(lab, "a", "sh", "-ec", SETTINGS) == before
        assert "is this the right router?" in on(lab, "a", "sh", "-s", text=lab.tables.scripts["b"], status=1)
        assert on(lab, "a", "sh", "-ec", SETTINGS) == before


@pytest.mark.slow
def test_names_never_become_commands(tmp_path):
    harm = f"touch {tmp_path}/harmed"
    names = {"a": f"$({harm})", "b": f"x\nEND\n{harm}\n", "c": f"'; {harm}; ' `{harm}`\\"}
    network = two_way({"ab": 1, "bc": 1, "ac": 1}, {"ab": 1})
    network = r3graph.Network(
        f"\n{harm}",
        [r3graph.Vertex(name) for name in names.values()],
        [
            replace(
                link,
                id=f"{link.id}\nlink delete r3link0\\",
                source=names[link.source],
                target=names[link.target],
            )
            for link in network.links
        ],
        [Demand(names["a"], names["b"], 1)],
    )
    with lab_of(network, vertex_failures=True) as lab:
        lab.fail("ab")
        assert lab.send(100).passed
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_table_of_real_addresses_with_a_default_route_and_ipv6_neighbours(tmp_path):
    with lab_of(two_way({"ab": 1, "bc": 1, "ac": 1}, {"ac": 1})) as lab:
        rows = [
            "router,link,interface,neighbour,prefix",
            "a,,,,192.0.2.0/24 2001:db8:a::/48",
            "c,,,,0.0.0.0/0 ::/0",
        ]
        for router, script in lab.tables.scripts.items():
            on(lab, router, "sh", "-s", "undo", text=script)
        for link in lab.plan.network.links:
            interface = lab.interfaces[link.id]
            set_up = f"sysctl -q -w net.ipv6.conf.{interface}.disable_ipv6=0\n"
            set_up += f"ip address add fe80::{link.source}/64 dev {interface} nodad"
            on(lab, link.source, "sh", "-ec", set_up)
            rows.append(f"{link.source},{link.id},{interface},fe80::{link.target},")
        (tmp_path / "addresses.csv").write_text("\n".join(rows))
        hosts = {"a": ("192.0.2.1", "2001:db8:a::1"), "c": ("203.0.113.9", "2001:db8:ffff::9")}
        for router, (v4, v6) in hosts.items():
            on(
                lab,
                router,
                "sh",
                "-ec",
                f"ip address flush lo scope global; ip address add {v4} dev lo; ip address add {v6} dev lo",
            )
        for router, script in linux_tables(lab.plan, tmp_path / "addresses.csv").scripts.items():
            on(lab, router, "sh", "-s", text=script)
        lab.fail("ac")
        assert_transfers(lab, "a", "c", *hosts["c"])
        # The router's own routes come before the plan's default route.
        on(lab, "a", "ip", "route", "add", "198.51.100.0/24", "dev", lab.interfaces["ab+"])
        assert lab.interfaces["ab+"] in on(lab, "a", "ip", "route", "get", "198.51.100.1")


@pytest.mark.slow
def test_changing_versions_loses_no_packet(tmp_path):
    # The two versions go opposite ways round a ring, so a mixture of them would be a loop.
    need_lab()
    network = replace(
        two_way(dict.fromkeys(["ab", "bc", "cd", "de", "ae"], 1), {"ac": 1}), name=four_routers().name
    )
    plan = r3graph.plan(network)
    for circuit in ("bc", "cd"):
        linux_tables(plan, state=plan.fail(circuit)).write(tmp_path / circuit)
    try:
        lab = Lab(plan, keep=True)
        with start(lab, "c", *python(COUNT)) as sink:
            assert sink.stdout.readline() == "ready\n"
            with start(lab, "a", *python(STREAM, lab.routers["c"].address)) as stream:
                versions = {Lab.apply(network.name, tmp_path / circuit) for circuit in ("bc", "cd", "bc")}
                sent = int(stream.communicate()[0])
            assert int(sink.communicate()[0]) == sent > 200
        assert len(versions) == 2
        assert on(lab, "a", "ip", "rule").count("tun_id") == 1
        with pytest.raises(InputError, match="is not for the lab of 'other'"):
            Lab.apply("other", tmp_path / "bc")
    finally:
        Lab.remove(network.name)


@pytest.mark.slow
def test_shaped_links_drop_what_shortest_paths_overload_them_with():
    # With ab down, shortest paths put all 9 units on the way by c, which takes 6. The plan uses d as well.
    need_lab()
    plan = r3graph.plan(two_way({"ab": 20, "ac": 6, "bc": 6, "ad": 5, "bd": 5}, {"ab": 9}))
    lost = {}
    for shortest_paths in (False, True):
        with Lab(plan, fail="ab", shortest_paths=shortest_paths) as lab:
            found = lab.send(6000, shape=True)
        lost[shortest_paths] = 1 - found.received / found.sent
        if found.slipped > 0.1:
            pytest.skip("this machine is too busy to keep the pace")
    assert lost[False] < 0.005
    assert 0.15 < lost[True] < 0.34


def test_the_command_takes_a_file_and_needs_no_database(capsys):
    need_lab()
    assert main(["lab", str(case_file("triangle")), "--fail", "c1", "--packets", "500", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["sent"], found["received"], found["down"]) == (500, 500, ["c1+", "c1-"])
    loads = (
        r3graph.plan(r3graph.read(case_file("triangle"))).fail("c1").utilization.set_index("id").utilization
    )
    for link in found["links"]:
        assert link["measured"] == pytest.approx(link["predicted"]) == loads[link["id"]]


def test_what_is_missing_is_named(capsys, monkeypatch):
    monkeypatch.setattr("r3graph.routers.lab.sandbox.environment", lambda: {"PATH": ""})
    assert main(["lab", str(case_file("triangle"))]) == 3
    assert (
        "apt install iproute2 nftables" if sys.platform == "linux" else "needs Linux"
    ) in capsys.readouterr().err


@pytest.fixture
def saved(tmp_path):
    """A file of a network whose lab is removed afterwards."""
    need_lab()
    network = four_routers()
    r3graph.save(network, tmp_path / "network.json")
    yield network.name, str(tmp_path / "network.json")
    Lab.remove(network.name)


@pytest.mark.slow
@pytest.mark.parametrize("as_root", [True, False])
def test_a_kept_lab_stays_until_it_is_removed(saved, as_root):
    name, file = saved
    # Root without its powers has to use a user namespace, as other users do.
    powerless = [] if as_root or os.getuid() else [need_program("setpriv"), "--bounding-set=-all,+setfcap"]

    def lab(*words, status=0):
        done = subprocess.run(
            [*powerless, sys.executable, "-m", "r3graph", "lab", file, "--json", *words],
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stderr
        return json.loads(done.stdout)

    def ip(*words):
        return subprocess.run(
            [*kept["enter"], "ip", *words], capture_output=True, text=True, env=environment()
        ).stdout

    kept = lab("--keep")
    assert bool(kept["enter"]) or not powerless
    router = kept["routers"]["a"]
    assert router["namespace"] in ip("netns", "list").split()
    assert router["address"] in ip("-n", router["namespace"], "address")
    assert "noqueue state UP" in ip("-n", router["namespace"], "link", "show", kept["interfaces"]["ab+"])
    assert "exists already" in lab("--keep", status=2)["error"]
    assert lab("--packets", "500")["passed"]
    assert lab("--remove")["removed"]
    assert Sandbox.find(name) is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ending", "options"), [(signal.SIGINT, ["--keep"]), (signal.SIGINT, []), (signal.SIGKILL, [])]
)
def test_an_interrupted_lab_leaves_nothing_behind(saved, ending, options):
    name, file = saved
    # In a background job, Ctrl-C is ignored unless it is asked for.
    code = "import signal as s, r3graph.cli.main as m; s.signal(2, s.default_int_handler); exit(m.main())"
    process = psutil.Popen([sys.executable, "-c", code, "lab", file, *options], stderr=subprocess.DEVNULL)
    deadline, started = time.monotonic() + 60, []
    while len(started) < 3 and time.monotonic() < deadline:
        time.sleep(0.01)
        started = process.children(recursive=True)
    process.send_signal(ending)
    assert process.wait(30) == (130 if ending == signal.SIGINT else -ending)
    psutil.wait_procs(started, timeout=3)
    assert not [each for each in started if each.is_running() and each.status() != psutil.STATUS_ZOMBIE]
    assert Sandbox.find(name) is None
