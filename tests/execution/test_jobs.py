"""`executor=` from Python: any standard executor, a Dask client, or that client's executor."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count, islice
from operator import neg

import pytest
from distributed import Client, LocalCluster, get_worker

import r3graph
from r3graph.execution.jobs import run_jobs
from tests.support import case_file

WAYS = pytest.mark.parametrize(
    "way", [lambda client: client, Client.get_executor], ids=["client", "executor"]
)


@pytest.fixture(scope="module")
def client():
    """Two workers in this process, which start at once."""
    options = {
        "processes": False,
        "protocol": "tcp://",
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def plan():
    return r3graph.plan(r3graph.read(case_file("maritime")))


def becomes_idle(client):
    for _ in range(500):
        if not client.cluster.scheduler.tasks:
            return True
        time.sleep(0.02)
    return False


@WAYS
def test_a_result_counts_though_its_worker_is_lost_just_after_sending_it(client, plan, losing_workers, way):
    assert plan.verify(2, executor=way(client)) == plan.verify(2)
    assert client.status == "running"


def test_the_analyses_take_a_client(client, plan):
    there, here = r3graph.compare(plan, executor=client), r3graph.compare(plan)
    assert list(there.schemes.worst_utilization) == pytest.approx(list(here.schemes.worst_utilization))
    assert len(r3graph.explain(plan, max_failures=1, executor=client).bounds) == 2


@WAYS
def test_a_cluster_holds_few_jobs_and_none_after_a_sweep_is_abandoned(client, way):
    jobs, held = count(), []
    results = run_jobs(neg, jobs, way(client))
    for job, result in enumerate(islice(results, 80)):
        assert result == -job
        held.append(len(client.cluster.scheduler.tasks))
    assert next(jobs) <= 80 + 16
    # The scheduler hears of released jobs a moment later.
    assert max(held) <= 3 * 16
    results.close()
    assert becomes_idle(client)


@pytest.mark.slow
def test_a_client_still_works_after_sweeps_are_abandoned(client):
    for taken in list(range(3, 12)) * 3:
        results = run_jobs(neg, count(), client)
        assert list(islice(results, taken)) == [-job for job in range(taken)]
        results.close()
    assert becomes_idle(client)


def test_the_work_is_sent_once(client):
    sent = []

    class Work:
        def __reduce__(self):
            sent.append(self)
            return getattr, (1, "__add__")

    assert list(run_jobs(Work(), range(40), client)) == list(range(1, 41))
    assert len(sent) == 1


def test_the_options_of_a_client_s_executor_hold(client):
    for worker in client.nthreads():
        executor = client.get_executor(workers=[worker])
        assert set(run_jobs(lambda job: get_worker().address, range(8), executor)) == {worker}


@pytest.mark.slow
def test_all_workers_get_jobs(cluster):
    with Client(cluster, set_as_default=False) as client:
        workers = list(run_jobs(lambda job: time.sleep(0.03) or os.getpid(), range(100), client))
    assert len(set(workers)) == 2
    assert min(map(workers.count, workers)) >= 20


@WAYS
def test_a_closed_client_is_an_error(client, plan, way):
    with Client(client.cluster, set_as_default=False) as closed:
        executor = way(closed)
    with pytest.raises(r3graph.SolverError, match="Dask"):
        plan.verify(executor=executor)


def test_a_standard_executor_gets_few_jobs_ahead():
    jobs = count()
    with ThreadPoolExecutor(2) as threads:
        assert list(islice(run_jobs(neg, jobs, threads), 3)) == [0, -1, -2]
    assert next(jobs) <= 3 + 64


def test_what_is_no_executor_is_refused(plan):
    with pytest.raises(r3graph.InputError, match=r"or a Dask client, not 4"):
        plan.verify(executor=4)
