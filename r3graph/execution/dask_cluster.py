"""A Dask cluster as an executor. Dask is an optional extra, and only this module imports it."""

import asyncio
import logging
import operator
import pickle
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from distributed import Client
from distributed.cfexecutor import ClientExecutor
from distributed.protocol.pickle import dumps

from r3graph.errors import InputError, R3GraphError, SolverError

_CONNECT_SECONDS = 10
_JOBS_PER_THREAD = 4
# A cluster that grows on demand starts with no threads, and must see work waiting.
_LEAST_JOBS = 16


@contextmanager
def open_cluster(address: str) -> Iterator[Executor]:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except ValueError as error:
        raise InputError(f"{address!r} is no scheduler's address, such as tcp://HOST:8786: {error}") from None
    except (OSError, RuntimeError) as error:
        raise SolverError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    try:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise SolverError(f"the Dask cluster at {address} has no workers") from None
        with Cluster(client, {}) as executor:
            yield executor
    finally:
        _close(client)


def _close(client: Any) -> None:
    """After a dropped connection closing can fail too, which must not hide the answer or the first error."""
    try:
        client.close()
    except Exception:
        # Or Dask tries again at exit, and prints the traceback.
        client.status = "closed"


class Cluster(Executor):
    """Every future ends in a result or in one of our errors, and then the cluster forgets its task.

    Dask's own executor mistakes a result for an exception if the worker is lost just after sending it,
    and can leave futures pending for ever once the scheduler has gone.
    """

    def __init__(self, client: Any, options: dict[str, Any]) -> None:
        if client.asynchronous:
            raise InputError("executor must be a Dask client that is not asynchronous")
        if client.scheduler is None:
            raise SolverError("the Dask client is closed, or has lost its scheduler")
        self._client, self._address = client, client.scheduler.address
        self._options = options | {"pure": False}
        self._pending: set[Future[Any]] = set()
        self._done = threading.Event()
        threading.Thread(target=self._supervise, daemon=True).start()

    @classmethod
    def behind(cls, executor: object) -> "Cluster | None":
        """None unless the executor is Dask's. Shutting the answer down leaves the client open."""
        if isinstance(executor, Client):
            return cls(executor, {})
        if isinstance(executor, ClientExecutor):
            # Dask has no public way from its executor to the client, or to options such as `workers`.
            return cls(executor._client, executor._kwargs)
        return cls(executor._client, executor._options) if isinstance(executor, Cluster) else None

    def room(self) -> int:
        """How many jobs in flight keep the workers busy."""
        with self._as_our_error():
            return max(_LEAST_JOBS, _JOBS_PER_THREAD * int(sum(self._client.nthreads().values())))

    @contextmanager
    def holding(self, work: Callable[[Any], Any]) -> Iterator[Callable[[Any], Future[Any]]]:
        """Gives a function that submits one job. `work` holds a whole plan, so it is sent only once.

        It is the result of a task, which the scheduler can run again. Scattered data is lost with its worker.
        """
        with self._as_our_error():
            held = self._client.submit(pickle.loads, dumps(work), **self._options)  # type: ignore[no-untyped-call]
        try:
            yield partial(self.submit, operator.call, held)
        finally:
            held.release()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        with self._as_our_error():
            task = self._client.submit(fn, *args, **self._options, **kwargs)
            future = asyncio.run_coroutine_threadsafe(self._result_of(task), self._client.loop.asyncio_loop)
        self._pending.add(future)
        future.add_done_callback(self._pending.discard)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._done.set()

    async def _result_of(self, task: Any) -> Any:
        """A client's fetches share one request, and if that is cancelled, so is every later one."""

        def forget(fetch: asyncio.Future[Any]) -> None:
            if not fetch.cancelled():
                fetch.exception()  # Or asyncio logs the error of an abandoned job.
            task.release()

        fetch = asyncio.ensure_future(task)
        fetch.add_done_callback(forget)
        try:
            with self._as_our_error():
                return await asyncio.shield(fetch)
        finally:
            if not task.done():
                fetch.cancel()

    def _supervise(self) -> None:
        while not self._done.wait(0.2):
            if self._client.status in ("closing", "closed"):
                for future in self._pending.copy():
                    with suppress(InvalidStateError):
                        future.set_exception(self._unfinished("the scheduler has gone"))

    @contextmanager
    def _as_our_error(self) -> Iterator[None]:
        try:
            yield
        except R3GraphError:
            raise
        except Exception as error:
            # What Dask raises depends on the moment at which the cluster breaks.
            raise self._unfinished(f"{type(error).__name__}: {error}") from error

    def _unfinished(self, cause: str) -> SolverError:
        return SolverError(f"the Dask cluster at {self._address} did not finish the work: {cause}")
