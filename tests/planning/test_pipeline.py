"""Stages take and return values, and the incumbent always holds a plan."""

import numpy as np
import pytest

import r3graph
from r3graph.clock import Clock
from r3graph.planning.model.certificate import certified_bound
from r3graph.planning.model.index_sets import compute_index_sets
from r3graph.planning.planner import build_model, plan_with
from r3graph.planning.settings import Settings
from r3graph.planning.stages.job import Job
from r3graph.planning.stages.pipeline import first_draft, stages_of
from r3graph.progress import silent
from tests.support import case_file

ASKED = [Settings(2), Settings(2, limit=0.7), Settings(vertex_failures=True, limit=0.5)]


@pytest.fixture(scope="module")
def network():
    return r3graph.read(case_file("maritime"))


def contents(draft):
    master = draft.warm.master
    pools = [(p.vectors.toarray(), p.status.copy(), p.idle.copy()) for p in (master.flows, master.detours)]
    return [draft.point.flows.copy(), draft.point.protection.toarray(), pools, list(master.rows.items())]


@pytest.mark.parametrize("settings", ASKED)
def test_a_stage_leaves_its_draft_as_it_was(network, settings):
    clock, absent = Clock.start(60), np.zeros(len(network.links), dtype=bool)
    model = build_model(network, compute_index_sets(network), settings, absent, clock)
    job, draft = Job(model, settings, False, clock, silent), first_draft(model, None, clock)
    for stage in stages_of(job):
        before, following = contents(draft), stage(draft, job)
        np.testing.assert_equal(contents(draft), before)
        draft = following
    assert draft.bound * model.scale == pytest.approx(plan_with(network, settings).bound)


@pytest.mark.parametrize("settings", ASKED)
def test_ctrl_c_in_any_stage_gives_a_certified_plan(network, settings):
    events = []
    plan_with(network, settings, progress=events.append)
    changes = [at for at, event in enumerate(events) if not at or event.stage != events[at - 1].stage]
    assert len(changes) > 1
    for last in changes:
        left = iter(range(last, -1, -1))

        def interrupt(event, left=left):
            if not next(left):
                raise KeyboardInterrupt

        plan = plan_with(network, settings, progress=interrupt)
        assert plan.stopped == "interrupted"
        assert plan.bound == pytest.approx(certified_bound(plan.scheme))


@pytest.mark.parametrize("vertex_failures", [False, True])
def test_the_bound_alone_needs_no_later_stage(network, vertex_failures):
    settings, events = Settings(2, vertex_failures=vertex_failures), []
    plan = plan_with(network, settings, bound_only=True, progress=events.append)
    assert {event.stage for event in events} == {"Minimising the bound"}
    assert plan.bound == pytest.approx(plan_with(network, settings).bound, rel=0.01)
