"""Run many independent jobs, here or on an executor, in order and in bounded memory."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from functools import partial
from typing import Any, Protocol, TypeAlias, TypeVar

from r3graph.errors import InputError, SolverError

Job = TypeVar("Job")
Result = TypeVar("Result")

_IN_FLIGHT = 64


class DaskClient(Protocol):
    """Stands for `distributed.Client`, which need not be installed."""

    def get_executor(self, **options: Any) -> Any: ...


AnyExecutor: TypeAlias = Executor | DaskClient


def run_jobs(
    work: Callable[[Job], Result], jobs: Iterable[Job], executor: AnyExecutor | None
) -> Iterator[Result]:
    """`map`, but with few jobs submitted ahead. `work` and the jobs must pickle.

    Several threads may call `work` at once.
    """
    if executor is None:
        yield from map(work, jobs)
        return
    # Whoever holds a Dask client has imported Dask. Nobody else should wait for that.
    if "distributed" in sys.modules:
        from r3graph.execution.dask_cluster import Cluster

        if cluster := Cluster.behind(executor):
            with cluster, cluster.holding(work) as submit:
                yield from _in_order(submit, jobs, cluster.room())
            return
    if (submit_to := getattr(executor, "submit", None)) is None:
        raise InputError(f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}")
    yield from _in_order(partial(submit_to, work), jobs, _IN_FLIGHT)


def _in_order(submit: Callable[[Job], Future[Result]], jobs: Iterable[Job], ahead: int) -> Iterator[Result]:
    pending: deque[Future[Result]] = deque()

    def oldest() -> Result:
        # It stays pending while we wait, so that Ctrl-C cancels it with the others.
        result = pending[0].result()
        pending.popleft()
        return result

    try:
        for job in jobs:
            pending.append(submit(job))
            if len(pending) >= ahead:
                yield oldest()
        while pending:
            yield oldest()
    except BrokenExecutor as error:
        raise SolverError(f"a worker died, so the sweep is incomplete: {error}") from error
    except CancelledError:
        raise SolverError("the executor cancelled a job, so the sweep is incomplete") from None
    finally:
        for future in pending:
            future.cancel()
