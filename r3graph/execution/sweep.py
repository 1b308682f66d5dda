"""Run many independent jobs, here or on an executor, in order and in bounded memory."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import TypeVar

from r3graph.errors import SolverError

Job = TypeVar("Job")
Result = TypeVar("Result")

_IN_FLIGHT = 64


def sweep(work: Callable[[Job], Result], jobs: Iterable[Job], executor: Executor | None) -> Iterator[Result]:
    """`map`, but with few jobs submitted ahead. `work` and the jobs must pickle."""
    if executor is None:
        yield from map(work, jobs)
        return
    pending: deque[Future[Result]] = deque()
    try:
        for job in jobs:
            pending.append(executor.submit(work, job))
            if len(pending) >= _IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenExecutor as error:
        raise SolverError(f"a worker died, so the sweep is incomplete: {error}") from error
    finally:
        for future in pending:
            future.cancel()
