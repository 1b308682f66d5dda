"""`verify` on local processes and on a real local Dask cluster."""

import importlib
import multiprocessing
import socket

import psutil
import pytest

from r3graph import InputError, SolverError, read
from r3graph.cli.terminal import Terminal
from r3graph.execution.dask_cluster import open_cluster
from tests.execution.conftest import cluster, losing_workers

__all__ = ["cluster", "losing_workers"]


@pytest.fixture
def verify(cli, name, plan, monkeypatch):
    """A replay in far more jobs than are submitted at once, which finds loss."""
    plan("maritime")
    monkeypatch.setattr("r3graph.failures.engine.sweep._JOB_CELLS", 100)
    monkeypatch.setattr("r3graph.failures.engine.sweep._JOB_CELLS_PER_PAIR", 0)
    return lambda *options, status=1: cli(
        "verify", name, "-F", 3, "--unit", "link", "--json", *options, status=status
    )


@pytest.fixture
def after_the_first_job(monkeypatch):
    def arrange(action):
        waiting = [action]

        def progress(terminal, event):
            if event.done and waiting:
                assert event.total > 100 * event.done
                waiting.pop()()

        monkeypatch.setattr(Terminal, "progress", progress)
        return waiting

    return arrange


def test_local_workers_give_the_same_answer_and_are_gone_afterwards(verify, after_the_first_job):
    alone, before, workers = verify().json, set(multiprocessing.active_children()), set()
    after_the_first_job(lambda: workers.update(set(multiprocessing.active_children()) - before))
    assert verify("--workers", 2).json == alone
    assert len(workers) == 2
    assert not any(worker.is_alive() for worker in workers)


def test_a_killed_local_worker_is_an_error_and_no_answer(verify, after_the_first_job):
    before = set(multiprocessing.active_children())
    after_the_first_job(lambda: (set(multiprocessing.active_children()) - before).pop().kill())
    assert "a worker died" in verify("--workers", 2, status=3).json["error"]


def test_a_cluster_gives_the_same_answer(verify, cluster):
    assert verify("--scheduler", cluster.scheduler_address).json == verify().json
    assert cluster.scheduler.n_tasks > 100


def test_a_cluster_gives_the_same_answer_when_a_worker_is_killed(verify, cluster, after_the_first_job):
    alone = verify().json
    waiting = after_the_first_job(psutil.Process(cluster.workers[0].pid).kill)
    assert verify("--scheduler", cluster.scheduler_address).json == alone
    assert not waiting


def test_a_result_counts_though_its_worker_is_lost_just_after_sending_it(verify, cluster, losing_workers):
    assert verify("--scheduler", cluster.scheduler_address).json == verify().json


def test_a_job_that_fails_on_the_cluster_is_an_error(cluster):
    with open_cluster(cluster.scheduler_address) as executor:
        with pytest.raises(SolverError, match=r"did not finish.*No module named 'not_installed'"):
            executor.submit(importlib.import_module, "not_installed").result()
        with pytest.raises(InputError, match="no_such_file"):
            executor.submit(read, "no_such_file").result()


def test_a_dropped_connection_is_an_error(verify, cluster, after_the_first_job):
    def drop():
        for stream in list(cluster.scheduler.client_comms.values()):
            cluster.loop.add_callback(stream.comm.abort)

    after_the_first_job(drop)
    assert "did not finish" in verify("--scheduler", cluster.scheduler_address, status=3).err


def test_a_cluster_that_goes_away_is_an_error(verify, cluster, after_the_first_job):
    after_the_first_job(cluster.close)
    assert "did not finish" in verify("--scheduler", cluster.scheduler_address, status=3).err


def test_a_scheduler_that_is_not_there_is_an_error(cli, monkeypatch):
    monkeypatch.setattr("r3graph.execution.dask_cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert "cannot reach the Dask scheduler" in cli("verify", "x", "--scheduler", address, status=3).err
    assert "no scheduler's address" in cli("verify", "x", "--scheduler", "nonsense://", status=2).err
