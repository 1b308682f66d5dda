"""An operator knows where they stand: under changing rates, after replans, and from the metrics."""

import http.client
import re
from dataclasses import asdict
from urllib.parse import urlsplit

import pytest

from r3graph import InputError, StalePlanError
from r3graph.live import changing_rates, replanner
from r3graph.live.events import Event
from r3graph.phrasing.event_lines import event_line
from r3graph.phrasing.operator_standing import changed_settings, protection_facts
from r3graph.planning.settings import Settings
from tests.live.test_replanner import stepper
from tests.live.watching import watching
from tests.store.helpers import LINKS, edit, link_properties, renamed, ring, set_up, store

NETWORK = ring(6, chords=[(0, 3), (1, 4), (2, 5)])


def scale_capacities(db, name, factor):
    edit(db, name, f"{LINKS} SET l.capacity = l.capacity * $factor", factor=factor)


def stale_status(db, name):
    with pytest.raises(StalePlanError) as refusal:
        db.status(name)
    return refusal.value


def test_the_standing_plan_is_judged_on_new_capacities_and_demands(db):
    name, plan = store(db, NETWORK)
    before = db.fail(name, "c0")
    scale_capacities(db, name, 0.5)
    edit(db, name, "MATCH (:Vertex {network: $network})-[d:DEMAND]->() SET d.volume = 3 * d.volume")
    found = stale_status(db, name)
    assert (found.standing_max_utilization, found.standing_bound, found.standing_lost) == pytest.approx(
        (6 * before.max_utilization, 6 * plan.bound, 0), rel=1e-6
    )
    edit(db, name, f"{LINKS} WHERE l.id = 'c1+' SET l.circuit = 'c2'")
    assert stale_status(db, name).standing_max_utilization is None


def test_a_demand_that_the_plan_has_no_route_for_counts_as_lost(db):
    name, _ = store(db, "triangle")
    edit(db, name, f"{LINKS} WHERE a.id = 'b' AND b.id = 'c' CREATE (a)-[:DEMAND {{volume: 2}}]->(b)")
    found = stale_status(db, name)
    assert (found.standing_lost, found.standing_bound) == (2, None)


@pytest.mark.slow
def test_rates_that_change_during_every_solve_do_not_starve_the_replanner(db, monkeypatch):
    name, _ = store(db, NETWORK)
    step, publish = stepper(db, name), replanner.publish

    def change_and_publish(*arguments, **options):
        scale_capacities(db, name, 0.99)
        return publish(*arguments, **options)

    db.fail(name, "c0")
    with monkeypatch.context() as patch:
        patch.setattr(replanner, "publish", change_and_publish)
        assert step() == ["planning", "overtaken"]
        assert [event for event in step() if event != "judged"] == ["planning"]
    assert list(db.query("history", name).event[:1]) == ["replan"]

    monkeypatch.setattr(changing_rates, "QUIET_SECONDS", 1000)
    scale_capacities(db, name, 0.99)
    assert (step(), step()) == (["judged"], [])
    scale_capacities(db, name, 0.5)
    assert step() == ["planning"]
    scale_capacities(db, name, 1.01)
    assert step() == ["judged"]
    monkeypatch.setattr(changing_rates, "QUIET_SECONDS", 0)
    assert step() == ["planning"]
    assert db.status(name).guaranteed


def test_a_plan_is_stored_though_rates_moved_a_little_during_its_solve(db):
    name, _ = store(db, NETWORK, 0)
    plan = db.plan(
        name, progress=lambda at: at.stage == "Writing the plan" and scale_capacities(db, name, 0.9)
    )
    assert stale_status(db, name).standing_bound == pytest.approx(plan.bound / 0.9, rel=1e-6)


@pytest.mark.slow
def test_a_replan_keeps_the_options_and_status_says_when_its_f_is_not_back(db):
    name, _ = store(db, NETWORK, vertex_failures=True, limit=0.9)
    db.fail(name, "v0")
    assert stepper(db, name)() == ["planning"]
    plan = db.stored_plan(name)
    assert (plan.failures, plan.vertex_failures, plan.limit) == (0, True, 0.9)
    assert list(dict(protection_facts(db.status(name)))) == ["Replanned"]
    state = db.restore_all(name)
    assert (state.full_protection, state.asked_failures, len(state.unused)) == (False, 1, 6)
    facts = dict(protection_facts(state))
    assert "F = 0, NOT the F = 1" in facts["REDUCED"]
    assert "--vertex-failures --limit 0.9`" in facts["Unused"]
    stepper(db, name)()
    assert (db.status(name).full_protection, list(protection_facts(db.status(name)))) == (True, [])


def test_a_fail_that_is_refused_has_changed_nothing(db):
    name, _ = store(db, NETWORK)
    edit(db, name, f"{LINKS} WHERE l.id = 'c4+' SET l.up = 'no'")
    before = link_properties(db, name)
    with pytest.raises(InputError, match="Nothing was changed"):
        db.fail(name, "c1")
    assert link_properties(db, name) == before


def test_dropped_options_and_overloads_are_put_into_words():
    assert "--unit was srlg and is now circuit" in changed_settings(Settings(unit="srlg"), Settings())
    assert changed_settings(Settings(unit="circuit", gap=0.1), Settings()) is None
    line = event_line(asdict(Event("fail", max_utilization=2.3, lost=0, guaranteed=True)))
    assert "230.0% OVERLOADED; lost 0; within the guarantee" in line


def scrape(url):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=30)
    connection.request("GET", "/metrics")
    text = connection.getresponse().read().decode()
    connection.close()
    return {
        name: float(value) for name, value in re.findall(r'^r3graph_(\w+){network="[^"]*"} (.+)$', text, re.M)
    }


@pytest.mark.slow
def test_it_waits_for_a_plan_and_serves_metrics(db):
    network = renamed(NETWORK)
    name = network.name
    with watching(name, "--json", "--wait", "--metrics", "0") as watcher:
        url = watcher.wait_for("metrics")["detail"]
        assert urlsplit(url).hostname == "127.0.0.1"
        assert "there is no network" in watcher.wait_for("waiting")["detail"]
        assert scrape(url)["following"] == 0
        db.load(network)
        plan = db.plan(name, 2)
        watcher.wait_for("watching")
        found = scrape(url)
        assert (found["following"], found["stale"], found["failures_left"]) == (1, 0, 2)
        assert found["max_utilization"] == pytest.approx(plan.rest_utilization)
        set_up(db, name, "c0", False)
        watcher.wait_for("replan")
        assert (scrape(url)["links_down"], scrape(url)["failures_left"]) == (2, 1)
        peak = db.status(name).max_utilization
        scale_capacities(db, name, 0.5)
        assert watcher.wait_for("planning")["standing_max_utilization"] == pytest.approx(2 * peak)
        db.delete(name)
        watcher.wait_for("waiting")
        assert watcher.process.poll() is None
