"""Choose where a sweep runs: here, in worker processes, or on a Dask cluster."""

from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext

from r3graph.errors import InputError


def choose_executor(workers: int | None, scheduler: str | None) -> AbstractContextManager[Executor | None]:
    """None stands for this process."""
    if scheduler is not None:
        try:
            from r3graph.execution.dask_cluster import open_cluster
        except ImportError:
            raise InputError('--scheduler needs Dask: run pip install ".[dask]" in the checkout') from None
        return open_cluster(scheduler)
    if workers is not None and workers > 1:
        from r3graph.execution.processes import open_processes

        return open_processes(workers)
    return nullcontext()
