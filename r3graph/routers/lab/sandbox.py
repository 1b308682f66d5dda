"""Where a lab's network namespaces live, and the only way in which commands are run in them.

A passing lab is inside a private mount and network namespace, which a waiting process holds open. When
r3graph ends, in whatever way, that process ends too and the kernel removes everything. A lab that is kept
has ordinary named namespaces. Without root those cannot be made, and then its waiting process stays.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import psutil

from r3graph.errors import InputError, R3GraphError
from r3graph.text import command_line

Result = TypeVar("Result")

NAMED = "/run/netns"
_PACKAGES = {
    "ip": "iproute2",
    "tc": "iproute2",
    "nft": "nftables",
    "sysctl": "procps",
    "awk": "mawk",
    "mount": "mount",
    "unshare": "util-linux",
    "nsenter": "util-linux",
}
_READY = "ready"
_HOLD = (
    f"if [ -d {NAMED} ]; then at={NAMED}; else at=/run; fi; mount -n -t tmpfs lab $at && echo {_READY} && "
)
_UNTIL_INPUT_ENDS, _UNTIL_KILLED = "read -r _", "exec >/dev/null 2>&1 && sleep infinity; :"
_AS_ROOT, _AS_USER = (), ("--user", "--map-root-user")
_COMMAND_SECONDS = 120


class LabError(R3GraphError):
    """This machine cannot run the lab, or a command in it failed. Exit status 3."""


class Sandbox:
    def __init__(self, network: str, holder: psutil.Process | None = None, *, as_user: bool = False) -> None:
        self._label, self._holder = _label(network), holder
        # The words before a command that is to see the lab's namespaces.
        self.enter: tuple[str, ...] = ()
        if holder:
            user = ("--user", "--preserve-credentials") if as_user else ()
            self.enter = ("nsenter", "--target", str(holder.pid), *user, "--mount", "--net")

    @staticmethod
    def create(network: str, *, keep: bool) -> "Sandbox":
        _check_programs()
        if keep and Sandbox.find(network):
            raise InputError(
                f"a lab of {network!r} exists already: run {command_line('lab --remove', network)}"
            )
        for rights in (_AS_ROOT, _AS_USER):
            # For named namespaces the holder only shows that root may make them.
            is_named, stays = keep and rights == _AS_ROOT, keep and rights == _AS_USER
            ending, name = (_UNTIL_KILLED, _label(network)) if stays else (_UNTIL_INPUT_ENDS, "r3graph-lab")
            holder = psutil.Popen(
                ["unshare", *rights, "--net", "--mount", "sh", "-c", _HOLD + ending, name],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                cwd="/",
                env=environment(),
                start_new_session=True,
            )
            sandbox = Sandbox(network, holder, as_user=rights == _AS_USER)
            try:
                answer = holder.stdout.readline().strip()
            except BaseException:
                sandbox.remove()
                raise
            if answer == _READY and not is_named:
                return sandbox
            sandbox.remove()
            if answer == _READY and os.access(NAMED if Path(NAMED).is_dir() else "/run", os.W_OK):
                return Sandbox(network)
        raise LabError(
            f"the lab needs root or user namespaces, and this machine allows neither ({answer}). See the "
            "sysctls user.max_user_namespaces, kernel.unprivileged_userns_clone and "
            "kernel.apparmor_restrict_unprivileged_userns. A container needs --privileged"
        )

    @staticmethod
    def find(network: str) -> "Sandbox | None":
        """The lab that was kept for this network."""
        if any(Path(NAMED).glob(f"{_label(network)}-*")):
            return Sandbox(network)
        holding = ["sh", "-c", _HOLD + _UNTIL_KILLED, _label(network)]
        for process in psutil.process_iter(["cmdline"]):
            with suppress(psutil.Error):
                if process.info["cmdline"] == holding and process.uids().real == os.getuid():
                    return Sandbox(network, process, as_user=True)
        return None

    @staticmethod
    def kept(network: str) -> "Sandbox":
        if sandbox := Sandbox.find(network):
            return sandbox
        raise InputError(f"there is no lab of {network!r}: run {command_line('lab --keep', network)}")

    def namespace(self, file_name: str) -> str:
        """Of the router whose script has this name."""
        return f"{self._label}-{file_name.removesuffix('.sh')}"

    def inside(self, namespace: str) -> tuple[str, ...]:
        """The words before a command for one router. If its namespace is gone, the command is not run."""
        return (*self.enter, "nsenter", f"--net={NAMED}/{namespace}")

    def add_namespaces(self, namespaces: Iterable[str]) -> None:
        self._run([*self.enter, "ip", "-batch", "-"], "".join(f"netns add {name}\n" for name in namespaces))

    def run(self, namespace: str, *command: str, text: str = "", seconds: float = _COMMAND_SECONDS) -> str:
        """The output of a command in a router's namespace, which reads `text`."""
        return self._run([*self.inside(namespace), *command], text, seconds)

    def remove(self) -> None:
        if self._holder is None:
            names = [path.name for path in Path(NAMED).glob(f"{self._label}-*")]
            self._run(["ip", "-force", "-batch", "-"], "".join(f"netns delete {name}\n" for name in names))
            return
        with suppress(psutil.NoSuchProcess):
            for process in [*self._holder.children(), self._holder]:
                process.kill()
        if isinstance(self._holder, psutil.Popen):
            with self._holder:  # This closes its pipes, and waits for it.
                pass

    def _run(self, command: Sequence[str], text: str, seconds: float = _COMMAND_SECONDS) -> str:
        if self._holder and not self._holder.is_running():
            raise LabError("the lab has been removed")
        try:
            done = subprocess.run(
                command,
                input=text,
                capture_output=True,
                text=True,
                timeout=seconds,
                env=environment(),
                start_new_session=True,  # Ctrl-C must not cut the cleaning up short.
            )
        except subprocess.TimeoutExpired:
            raise LabError(f"a command in the lab took over {seconds:g} s: {' '.join(command)}") from None
        if done.returncode:
            hint = " The kernel needs veth, vxlan and nf_tables." if "Unknown device" in done.stderr else ""
            raise LabError(f"a command in the lab failed: {' '.join(command)}\n{done.stderr.strip()}{hint}")
        return done.stdout


def side_by_side(work: Callable[[str], Result], routers: Iterable[str]) -> list[Result]:
    """Much of each router's time goes into waiting for the kernel."""
    pool = ThreadPoolExecutor(8)
    try:
        return list(pool.map(work, routers))
    finally:
        pool.shutdown(cancel_futures=True)


def environment() -> dict[str, str]:
    """An ordinary user's PATH lacks the folders where `ip` and `nft` are."""
    return {**os.environ, "PATH": os.pathsep.join([*os.get_exec_path(), "/usr/sbin", "/sbin"]), "LC_ALL": "C"}


def _label(network: str) -> str:
    return f"r3-{hashlib.sha256(ascii(network).encode()).hexdigest()[:8]}"


def _check_programs() -> None:
    if not sys.platform.startswith("linux"):
        raise LabError("the lab needs Linux, as it is built of network namespaces")
    if missing := [name for name in _PACKAGES if not shutil.which(name, path=environment()["PATH"])]:
        packages = " ".join(dict.fromkeys(_PACKAGES[name] for name in missing))
        raise LabError(f"the lab needs the programs {', '.join(missing)}. On Debian: apt install {packages}")
