"""The `r3graph` command: find the module of a command, run it, and turn errors into an exit status."""

import os
import pkgutil
import sys
import traceback
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType
from typing import NoReturn

from r3graph.cli import commands
from r3graph.cli.terminal import Terminal
from r3graph.errors import InfeasibleError, InputError, R3GraphError

_FINDING, _BAD_INPUT, _TROUBLE, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 3, 130, 141
_FIRST_IN_HELP = ("check", "load", "plan", "verify", "fail", "restore", "status", "watch", "query", "cypher")
_OVERVIEW = """\
usage: r3graph COMMAND [ARGUMENT ...]

Plan networks that survive failures, with a proof.

commands:
{commands}

To begin:  r3graph plan example:wireless --show-failure
`r3graph COMMAND --help` explains a command, and `r3graph --version` prints the version.

NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE select a server.
Without them, a local one is started on demand, with its data under R3GRAPH_HOME.

exit status: 0 done; 1 overload, loss or no feasible plan; 2 bad input; 3 database or solver trouble"""


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}\nSee `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    options = words[: words.index("--")] if "--" in words else words
    terminal = Terminal(wants_json="--json" in options, quiet=not {"--quiet", "-q"}.isdisjoint(options))
    try:
        status = _run_reporting_errors(words, terminal)
        terminal.finish()
    except BrokenPipeError:
        # The reader has seen enough, as `head` does. Python must not try to flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    return status


def _run_reporting_errors(words: list[str], terminal: Terminal) -> int:
    try:
        status = _run(words, terminal)
        terminal.finish()
        return status
    except BrokenPipeError:
        raise
    except SystemExit as request:  # from --help
        return int(request.code or 0)
    except KeyboardInterrupt:
        message, status = "interrupted", _INTERRUPTED
    except InfeasibleError as error:
        message, status = str(error), _FINDING
    except InputError as error:
        message, status = str(error), _BAD_INPUT
    except (R3GraphError, OSError) as error:
        message, status = str(error), _TROUBLE
    except MemoryError:
        message, status = "out of memory", _TROUBLE
    except Exception as error:
        # Python's own status would be 1, which scripts would take for a finding about the network.
        traceback.print_exc()
        message, status = f"this is a bug in r3graph: {error!r}", _TROUBLE
    terminal.error(message)
    return status


def _run(words: list[str], terminal: Terminal) -> int:
    match words:
        case [] | ["-h" | "--help", *_] | ["help"]:
            print(_overview(), file=sys.stdout if words else sys.stderr)
            return 0 if words else _BAD_INPUT
        case ["--version", *_]:
            from importlib.metadata import version

            terminal.line(f"r3graph {version('r3graph')}")
            return 0
        case ["help", name, *_]:
            words = [name, "--help"]
    command = _command(words[0])
    return command.run(_parse(command, words), terminal) or 0


def command_names() -> list[str]:
    found = {module.name for module in pkgutil.iter_modules(commands.__path__)}
    return [name for name in _FIRST_IN_HELP if name in found] + sorted(found.difference(_FIRST_IN_HELP))


def _command(name: str) -> ModuleType:
    if name not in command_names():
        guess = "".join(f" Did you mean {close!r}?" for close in get_close_matches(name, command_names(), 1))
        raise InputError(f"there is no command {name!r}.{guess}\nSee `r3graph --help`.")
    return import_module(f"{commands.__name__}.{name}")


def _overview() -> str:
    summaries = {name: (_command(name).__doc__ or "").partition("\n")[0] for name in command_names()}
    return _OVERVIEW.format(commands="\n".join(f"  {name:14}{text}" for name, text in summaries.items()))


def _parse(command: ModuleType, words: list[str]) -> Namespace:
    parser = _Parser(
        prog=f"r3graph {words[0]}",
        description=command.__doc__,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.add_arguments(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON, for scripts")
    output.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    # Options may stand between the other arguments, but argparse loses `--` when it allows that.
    return parser.parse_args(words[1:]) if "--" in words else parser.parse_intermixed_args(words[1:])
