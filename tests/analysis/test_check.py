"""Today's routing, judged with no plan and no database."""

import json
from dataclasses import replace
from itertools import combinations

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import r3graph
from r3graph import Demand, Matrix, Srlg, check
from r3graph.analysis.today.checker import Checker
from r3graph.clock import Clock
from r3graph.network.assumed_figures import with_outdated_counters
from r3graph.phrasing.check_summary import check_verdict
from tests import oracle
from tests.analysis.test_availability import on_shortest_paths
from tests.random_networks import random_network
from tests.support import shared_file, two_way


def three_ways():
    """From a to b directly; by c; and by d, which is too narrow. One duct holds the first two."""
    network = two_way({"ab": 20, "ac": 10, "cb": 10, "ad": 4, "db": 4}, {"ab": 8})
    links = [replace(link, metric=3 if "d" in link.circuit else 1) for link in network.links]
    return replace(network, links=links, srlgs=[Srlg("bridge", ["ab+", "ab-", "ac+", "ac-"])])


@pytest.fixture
def file(tmp_path):
    r3graph.save(three_ways(), tmp_path / "small.json")
    return tmp_path / "small.json"


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([1, 2]))
def test_each_row_is_that_of_forwarding_hop_by_hop(seed, failures):
    network = random_network(seed, (3, 6), (3, 7), capacities=(4, 6, 10, 20))
    found = Checker(network, failures).judge(network, network.arrays.link_mask([]), Clock.start(9))
    units = [
        *(f"circuit:{each}" for each in network.circuits),
        *(f"srlg:{each.id}" for each in network.srlgs),
    ]
    linked = {end for link in network.links for end in (link.source, link.target)}
    causes = [each for size in range(failures + 1) for each in combinations(units, size)]
    assert sorted(row.scenario for row in found.rows) == sorted(
        [*causes, *((f"vertex:{v}",) for v in linked)]
    )
    volumes = oracle.volumes(network.demands)
    for row in found.rows:
        routes = {pair: on_shortest_paths(network, row.down, *pair) for pair in volumes}
        loads = oracle.loads_of(routes, network.demands)
        assert row.max_utilization == pytest.approx(oracle.max_utilization(network, loads))
        assert row.lost == pytest.approx(sum(volume for pair, volume in volumes.items() if not routes[pair]))
    assert found.passed == all(row.max_utilization <= 1 + 1e-6 for row in found.rows)


def test_it_leads_with_the_worst_and_ends_with_what_a_plan_would_do(cli, file):
    lines = cli("check", file, status=1).out.splitlines()
    assert lines[0].startswith("small is OVERLOADED on today's routes, to 200.0% with duct bridge down")
    assert lines[3].split()[:3] == ["duct", "bridge", "200.0%"]
    growth = next(line for line in lines if "Growth" in line)
    assert "NONE with a duct down, 25% with a circuit down" in growth and "150% at rest" in growth
    # With ab down, detours spread 8 over 10 and 4.
    assert lines[-3].split()[-3:] == ["80.0%", "57.1%", "57.1%"]


def test_the_limit_decides_the_status(cli, file):
    found = cli("check", file, "--unit", "circuit", "--json").json
    assert (found["passed"], found["rest_utilization"], found["worst_utilization"]) == (True, 0.4, 0.8)
    assert found["worst_scenario"] == ["ab+", "ab-"]
    assert [found[name] for name in ("each", "at_least", "at_most", "before")] == [None] * 4
    cli("check", file, "--unit", "circuit", "--limit", "80%")
    assert (
        "ABOVE its limit of 79.0%" in cli("check", file, "--unit", "circuit", "--limit", "79%", status=1).out
    )


def test_taking_a_circuit_out_is_shown_beside_before(cli, file):
    found = cli("check", file, "--unit", "circuit", "--down", "ac", "--json", status=1).json
    assert (found["worst_utilization"], found["before"]["worst_utilization"]) == (2, 0.8)
    out = cli("check", file, "--down", "c", "--down", "d").out
    assert out.startswith("This is for small without router c and router d.\nsmall LOSES traffic in 2 of")


def test_accepted_risks_fail_only_when_they_grow_or_others_come(cli, file, tmp_path):
    known = tmp_path / "known.json"
    known.write_text(cli("check", file, "--each", "--json", status=1).out, "utf-16")
    assert "No risk is new or worse" in cli("check", file, "--accept", known).out
    cli("check", file, "--accept", known, "--demand-scale", 0.9)
    for change, cause in ((["--demand-scale", 1.1], "srlg:bridge"), (["--down", "cb"], "circuit:ab")):
        found = cli("check", file, "--accept", known, *change, "--json", status=1).json
        assert [row["scenario"] for row in found["new_risks"]] == [[cause]]
    assert check(three_ways(), accept=check(three_ways())).passed


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("small is", "line 1, column 1: not valid JSON"),
        ('{"each": []}', "not the result of a check"),
        ('{"each": null, "at_most": null}', "without --each"),
        ('{"each": [{"scenario": [], "max_utilization": "1"}], "at_most": null}', "each[0]"),
    ],
)
def test_a_wrong_file_of_accepted_risks_is_named(cli, file, tmp_path, text, cause):
    (tmp_path / "known.json").write_text(text)
    error = cli("check", file, "--accept", tmp_path / "known.json", status=2).err
    assert "known.json" in error and cause in error


def changed(tmp_path, *texts):
    paths = [tmp_path / f"change{number}.csv" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return check(three_ways(), change=paths, time_limit=1e-6)


def test_changes_add_circuits_and_alter_only_what_they_give(tmp_path):
    found = changed(
        tmp_path, "Circuit ID;ISIS Metric\nab;9\n", "id,from,to,capacity,metric\nnew,a,b,16,1\nad,d,a,8,\n"
    )
    links = {link.id: (link.capacity, link.metric) for link in found.network.links}
    assert [links[name] for name in ("ab+", "ab-", "ad+", "ad-", "new-")] == [
        *[(20, 9)] * 2,
        *[(8, 3)] * 2,
        (16, 1),
    ]
    assert found.changes[1].summary.endswith("change1.csv adds 'new' and alters 'ad'")
    assert (found.rest_utilization, found.worst_utilization, found.before.worst_utilization) == (0.5, 0.8, 2)


def test_a_change_moves_a_circuit_to_another_duct_or_alters_one_direction(tmp_path):
    found = changed(tmp_path, "circuit,duct\nac,tunnel\n", "circuit,from,to,metric\ncb,c,b,2\ncb,b,c,5\n")
    assert [(each.id, each.links) for each in found.network.srlgs] == [
        ("bridge", ("ab+", "ab-")),
        ("tunnel", ("ac+", "ac-")),
    ]
    assert [link.metric for link in found.network.links if link.circuit == "cb"] == [2, 5] and found.passed
    frame = pd.DataFrame({"source": ["b"], "target": ["a"], "metric": [7]})
    assert check(three_ways(), change=frame, time_limit=1e-6).network.links[0].metric == 7


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to,capacity\na,b,40\n", "row 2: 'ab' already joins these vertices"),
        ("circuit,from,to,capacity\nab,a,c,40\n", "row 2: circuit 'ab' joins 'a' and 'b'"),
        ("circuit,metric\nAB,4\n", "row 2: the network has no circuit 'AB'"),
        ("circuit,from,to,capacity\nA-B,a,b,40\n", "row 2: the network has no circuit 'A-B', but 'ab'"),
        ("from,to,metric\nc,d,4\n", "row 2: the capacity is missing"),
        ("circuit,from,to,status\nab,a,b,Ceased\n", "take a circuit out with --down"),
        ("circuit,capacity\nab,0\n", "must be above zero"),
        ("circuit,remark\nab,wider\n", "row 2: it gives nothing to alter"),
    ],
)
def test_a_doubtful_change_is_asked_about(tmp_path, text, cause):
    with pytest.raises(r3graph.InputError, match=r"change0\.csv") as error:
        changed(tmp_path, text)
    assert cause in str(error.value)


def test_a_stored_network_is_checked_as_it_is_now(cli, file, name):
    cli("plan", file, "--name", name)
    cli("fail", name, "cb")
    out = cli("check", name, "--unit", "circuit", status=1).out
    assert out.startswith(f"{name} has circuit cb (c - b) DOWN now. This is for the network as it is")
    assert "INTACT" in cli("check", name, "--unit", "circuit", "--state", "intact").out
    assert json.loads(cli("status", name, "--json").out)["down"] == ["cb+", "cb-"]


def test_an_estimate_that_fits_is_no_all_clear(cli):
    source = shared_file("operators/isp/circuits-with-counters.csv"), "--unit", "circuit"
    headline = cli("check", *source, "--name", "isp").out.splitlines()[0]
    assert headline.startswith("isp MAY pass 100.0%") and "between 61.5% and 194.4%" in headline
    # NB-010 is where the counters cannot tell, and is bracketed too when it is taken out.
    found = cli("check", *source, "--down", "NB-010", "-F", 0, "--json").json
    assert (found["at_most"], found["before"]["at_most"]) == pytest.approx((1.9437, 0.5158), abs=1e-4)


def test_the_isp():
    folder = shared_file("operators/isp")
    found = check(r3graph.read(folder / "circuits.csv", demands=folder / "true-matrix.csv"), unit="circuit")
    (ahead,) = found.prospects
    assert (found.worst_utilization, ahead.kept_routes, ahead.full_plan) == pytest.approx(
        (0.8378, 0.7048, 0.7048), abs=1e-4
    )


def with_a_spur(**more):
    return two_way({"ab": 10, "bc": 10, "ca": 10, "cd": 10, **more}, {"ab": 1})


def test_a_cut_counts_in_any_matrix():
    network = replace(with_a_spur(), matrices=[Matrix("night", [Demand("a", "d", 3), Demand("a", "b", 1)])])
    (cut,) = (row for row in check(network, unit="circuit").rows if row.cut_off)
    assert (cut.scenario, cut.lost, cut.cut_off, cut.share) == (("circuit:cd",), 0, 3, 0.75)
    found = check(network, down="cd")
    assert found.pathless == 0.75 and "has NO PATH for 75.0%" in check_verdict(found)[0]


def test_accept_fails_for_a_new_cut_and_not_for_a_known_one(cli, tmp_path):
    ring, spur = (
        replace(each, demands=[Demand("a", "d", 1)]) for each in (with_a_spur(da=10), with_a_spur())
    )
    r3graph.save(spur, tmp_path / "spur.json")
    known = tmp_path / "known.json"
    known.write_text(cli("check", tmp_path / "spur.json", "--each", "--json").out)
    assert check(spur).passed and check(replace(spur, demands=[Demand("a", "d", 2)]), accept=known).passed
    found = check(spur, accept=check(ring))
    assert not found.passed and {row.scenario for row in found.new_risks} == {("circuit:cd",), ("vertex:c",)}
    assert [row.scenario for row in check(spur, down="cd", accept=known).new_risks] == [()]


def test_counters_that_prove_an_overload_fail_it_whatever_the_demands_say():
    network = two_way({"ab": 10, "bc": 10, "ca": 10}, {"ab": 1})

    def counting(load):
        links = [replace(link, counter=load * (link.id in ("ab+", "ca-"))) for link in network.links]
        return replace(network, links=links)

    found = check(counting(6), unit="circuit")
    assert (found.worst_utilization, found.at_least) == pytest.approx((0.1, 1.2))
    assert not found.passed and "FAILS by its counters" in check_verdict(found)[0]
    assert (
        check(counting(4), unit="circuit").passed and check(counting(6), unit="circuit", accept=found).passed
    )
    assert not check(counting(7), unit="circuit", accept=found).passed
    assert check(with_outdated_counters(counting(6))).bracket is None


@pytest.mark.parametrize("wrong", [{"accept": {"each": []}}, {"down": 5}])
def test_an_argument_of_the_wrong_kind_is_named(wrong):
    with pytest.raises(r3graph.InputError, match=f"{next(iter(wrong))} takes"):
        check(three_ways(), **wrong)
