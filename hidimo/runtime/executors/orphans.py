"""Ending the processes that a run has started, even when the run itself is killed.

Run as a script, this kills every process whose environment has the variable named.
"""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Iterator

# A shell waits for a line. If the pipe closes without one, the run has died, and this file is run.
_WATCH = 'trap "" TERM INT HUP USR1 USR2; read line || exec "$@"'

_pipes: set[int] = set()


@contextlib.contextmanager
def no_orphans() -> Iterator[None]:
    """The processes started within are killed if this one dies or is interrupted within.

    They are known by a variable that they inherit, since an orphan no longer has its parent.
    """
    if os.name != "posix" or not sys.executable:
        yield
        return
    mark = f"HIDIMO_RUN_{uuid.uuid4().hex}"
    listening, pipe = os.pipe()
    try:
        watcher = subprocess.Popen(
            ["/bin/sh", "-c", _WATCH, "sh", sys.executable, "-P", __file__, mark],
            stdin=listening,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
    except OSError:  # a container without a shell
        watcher = None
    os.close(listening)
    _pipes.add(pipe)
    os.environ[mark] = "1"
    try:
        yield
    except BaseException as error:
        # A run in another thread passes the mark on too, and only an interruption ends that one as well.
        if len(_pipes) == 1 or not isinstance(error, Exception):
            kill_marked(mark)
            if watcher and len(_pipes) == 1:
                _kill_children_since(watcher.pid)
        raise
    finally:
        os.environ.pop(mark, None)
        if pipe in _pipes:
            _pipes.remove(pipe)
            with contextlib.suppress(OSError):
                os.write(pipe, b"\n")
            os.close(pipe)
            if watcher:
                watcher.wait()


def kill_marked(mark: str) -> None:
    import psutil

    for _ in range(2):  # a child may be born during the first pass
        for pid in set(psutil.pids()) - {os.getpid()}:
            with contextlib.suppress(psutil.Error, OSError):
                if mark in psutil.Process(pid).environ():
                    kill_family(pid)


def _kill_children_since(first: int) -> None:
    """Kill the children that are younger than `first`, even if they have an environment of their own."""
    import psutil

    with contextlib.suppress(psutil.Error):
        began, own = (psutil.Process(first).create_time(), first), psutil.Process()
        for child in own.children():
            with contextlib.suppress(psutil.Error):
                # A fork ends with this process by itself, and may be of a pool that is used again.
                if (child.create_time(), child.pid) > began and child.cmdline() != own.cmdline():
                    kill_family(child.pid)


def kill_family(pid: int, group: bool = False) -> None:
    """Kill a process's descendants and then the process, or the whole `group` that it leads."""
    import psutil

    with contextlib.suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                child.kill()
    with contextlib.suppress(ProcessLookupError, PermissionError):
        (os.killpg if group else os.kill)(pid, signal.SIGKILL)


def _after_fork() -> None:
    """A fork shows no mark and would hold the pipe open, so it watches for its parent's end itself."""
    if not _pipes:
        return
    while _pipes:
        os.close(_pipes.pop())
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        kill_family(os.getpid())

    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    kill_marked(sys.argv[1])
elif hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
