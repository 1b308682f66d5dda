"""Take turns with other processes. The system releases the lock of one that dies."""

from contextlib import AbstractContextManager
from pathlib import Path

from filelock import FileLock, Timeout

from r3graph.progress import OnProgress, Progress


def exclusively(lock_file: Path, waiting: str, progress: OnProgress) -> AbstractContextManager[object]:
    lock = FileLock(lock_file)
    try:
        return lock.acquire(timeout=1)
    except Timeout:
        progress(Progress(waiting))
        return lock.acquire()
