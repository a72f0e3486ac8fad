"""Starting worker processes: each as a fresh interpreter, or many as forks of one."""

import os
import socket
import subprocess
import sys
import threading

from hidimo.core.errors import InputError
from hidimo.runtime.executors.fork_server import NUMBER

_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def socket_pair() -> tuple[socket.socket, socket.socket]:
    """Two connected sockets that block, whatever default timeout the user's code has set."""
    pair = socket.socketpair()
    for each in pair:
        each.setblocking(True)
    return pair


class Launcher:
    """Starts an interpreter for each worker. Any thread may use it.

    Args:
        threads: How many the numerical libraries of each worker may use, unless the environment says.
    """

    def __init__(self, threads: int | None) -> None:
        if os.name != "posix":
            raise InputError(
                "Worker processes need Linux, macOS or WSL. Use executor=threads without a timeout."
            )
        self._limits = dict.fromkeys(_THREAD_SETTINGS, str(threads)) if threads else {}
        self._processes: dict[int, subprocess.Popen[bytes]] = {}

    def launch(self, channel: socket.socket) -> int:
        """Start a worker that talks through `channel` and leads a process group, and return its id."""
        process = self._interpreter("child", channel)
        self._processes[process.pid] = process
        return process.pid

    def exit_code(self, pid: int) -> int:
        """Wait for a worker that was killed."""
        return self._processes.pop(pid).wait()

    def close(self) -> None:
        """Call this once the workers have ended."""

    def _interpreter(self, module: str, channel: socket.socket) -> subprocess.Popen[bytes]:
        code = f"import sys; sys.path[:] = sys.argv[2:]; from {__package__}.{module} import serve"
        return subprocess.Popen(
            [sys.executable, "-c", f"{code}; serve(int(sys.argv[1]))", str(channel.fileno()), *sys.path],
            stdin=subprocess.DEVNULL,
            pass_fds=[channel.fileno()],
            env={**self._limits, **os.environ},
            start_new_session=True,  # a group of its own: Ctrl-C spares it, and its children end with it
        )


class ForkingLauncher(Launcher):
    """Has the workers forked by a server, which is started again if it dies."""

    def __init__(self, threads: int | None) -> None:
        super().__init__(threads)
        self._lock = threading.Lock()
        self._start_server()

    def launch(self, channel: socket.socket) -> int:
        with self._lock:
            if self._server.poll() is not None:
                self._control.close()
                self._start_server()
            return self._request(0, [channel.fileno()])

    def exit_code(self, pid: int) -> int:
        with self._lock:
            try:
                return self._request(pid, [])
            except EOFError:
                return self._server.returncode

    def close(self) -> None:
        self._server.kill()
        self._server.wait()
        self._control.close()

    def _start_server(self) -> None:
        self._control, theirs = socket_pair()
        with theirs:
            self._server = self._interpreter("fork_server", theirs)

    def _request(self, pid: int, channels: list[int]) -> int:
        try:
            socket.send_fds(self._control, [NUMBER.pack(pid)], channels)
            reply = self._control.recv(NUMBER.size, socket.MSG_WAITALL)
        except OSError:
            reply = b""
        if not reply:
            self.close()
            raise EOFError
        return NUMBER.unpack(reply)[0]
