"""For tests that need more than Python: a browser, a system program, or a right that the user may lack."""

import os
import shutil

import pytest

# Programs such as nft live where an ordinary user's PATH does not look.
_SYSTEM_FOLDERS = ("/usr/sbin", "/sbin")


def need_program(*names):
    """The path of the first of these programs that is installed."""
    folders = os.pathsep.join([*os.get_exec_path(), *_SYSTEM_FOLDERS])
    found = (shutil.which(name, path=folders) for name in names)
    return next(filter(None, found), None) or unavailable(f"needs {' or '.join(names)} on the PATH")


def unavailable(reason):
    """Skip the test. Under .ci/run, which provides everything, fail it instead."""
    __tracebackhide__ = True
    if os.environ.get("R3GRAPH_TEST_COMPLETE"):
        pytest.fail(f"{reason}, and R3GRAPH_TEST_COMPLETE forbids skipping for that", pytrace=False)
    pytest.skip(reason)
