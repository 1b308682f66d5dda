"""`--workers` and `--scheduler`: where a sweep of scenarios runs."""

import multiprocessing
import os
import signal
import threading
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext

from r3graph.cli.arguments import whole_number
from r3graph.errors import InputError

_MAX_WORKERS = 1024
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def add_executor_options(parser: ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", metavar="N", type=whole_number(1, _MAX_WORKERS), help="share the work among N processes"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="send the work to this Dask cluster")


def open_executor(args: Namespace) -> AbstractContextManager[Executor | None]:
    """None stands for this process."""
    if args.scheduler is not None:
        return _cluster(args.scheduler)
    return _processes(args.workers) if (args.workers or 1) > 1 else nullcontext()


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    # Workers that each ran a thread per core would only be in each other's way.
    limits = [name for name in _THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(limits, "1"))
    # A fork would copy the driver's sockets and locks.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
        for name in limits:
            del os.environ[name]


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it, even if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _cluster(address: str) -> AbstractContextManager[Executor]:
    try:
        from r3graph.execution.dask_cluster import open_cluster
    except ImportError:
        raise InputError('--scheduler needs Dask: run pip install ".[dask]" in the checkout') from None
    return open_cluster(address)
