"""The inside of a process that imports NumPy and hidimo once, and forks a worker on each request.

It never loads the user's code, so forking it is safe. A request is a number. With a socket it asks for a
worker, and the reply is its id. Without one the number is an id, and the reply is that worker's exit code.
"""

import contextlib
import gc
import os
import signal
import socket
import struct

import numpy.random

from hidimo.runtime.executors import child

NUMBER = struct.Struct("q")


def serve(descriptor: int) -> None:
    # When a scheduler signals every process, the server stays to tell how the workers ended.
    numbers = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2)
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in numbers}
    gc.freeze()  # or each fork would copy the pages of all these objects
    with socket.socket(fileno=descriptor) as control:
        channel = _answer_requests(control)
    if channel is not None:
        os.setpgid(0, 0)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        numpy.random.seed()  # noqa: NPY002 - or all forks would draw the same numbers
        child.serve(channel)


def _answer_requests(control: socket.socket) -> int | None:
    """Return in each fork with its channel, and in the server with None when the run is over."""
    with contextlib.suppress(ConnectionError):
        while True:
            message, channels, _, _ = socket.recv_fds(control, NUMBER.size, 1)
            if not message:
                break
            if not channels:
                reply = _exit_code(*NUMBER.unpack(message))
            elif reply := os.fork():
                os.close(channels[0])
                with contextlib.suppress(OSError):
                    os.setpgid(reply, reply)  # here too, since it may be killed before it has run
            else:
                return channels[0]
            control.sendall(NUMBER.pack(reply))
    return None


def _exit_code(pid: int) -> int:
    try:
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    except ChildProcessError:  # a worker of an earlier server
        return -signal.SIGKILL
