"""`--workers` and `--scheduler`: where a sweep of scenarios runs."""

from argparse import ArgumentParser, Namespace
from concurrent.futures import Executor
from contextlib import AbstractContextManager

from r3graph.cli.arguments import whole_number
from r3graph.execution.choice import choose_executor

_MAX_WORKERS = 1024


def add_executor_options(parser: ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", metavar="N", type=whole_number(1, _MAX_WORKERS), help="share the work among N processes"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="send the work to this Dask cluster")


def open_executor(args: Namespace) -> AbstractContextManager[Executor | None]:
    """None stands for this process."""
    return choose_executor(args.workers, args.scheduler)
