"""A Dask cluster as an executor. Dask is an optional extra, and only this module imports it."""

import asyncio
import logging
import threading
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client

from r3graph.errors import InputError, R3GraphError, SolverError

_CONNECT_SECONDS = 10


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
        with _ClusterExecutor(client, address) as executor:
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


class _ClusterExecutor(Executor):
    """Every future ends in a result or in one of our errors.

    Dask's own executor mistakes a result for an exception if the worker is lost just after sending it,
    and can leave futures pending for ever once the scheduler has gone.
    """

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._pending: set[Future[Any]] = set()
        self._done = threading.Event()
        threading.Thread(target=self._supervise, daemon=True).start()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        with self._as_our_error():
            task = self._client.submit(fn, *args, pure=False, **kwargs)
            future = asyncio.run_coroutine_threadsafe(self._result_of(task), self._client.loop.asyncio_loop)
        self._pending.add(future)
        future.add_done_callback(self._pending.discard)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._done.set()

    async def _result_of(self, task: Awaitable[Any]) -> Any:
        with self._as_our_error():
            return await task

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
