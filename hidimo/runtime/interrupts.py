"""Keeping Ctrl-C out of the moment in which an answer is written down."""

import signal
import threading
from typing import Any, Self


class Interrupts:
    """While entered, Ctrl-C inside `with interrupts.deferred:` is raised at the end of that block."""

    def __init__(self, enabled: bool) -> None:
        self.deferred = _Deferred()
        self._enabled = (
            enabled
            and threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )

    def __enter__(self) -> Self:
        if self._enabled:
            signal.signal(signal.SIGINT, self.deferred.interrupt)
        return self

    def __exit__(self, *error: Any) -> None:
        if self._enabled:
            signal.signal(signal.SIGINT, signal.default_int_handler)


class _Deferred:
    _inside = _pending = False

    def interrupt(self, *signal_and_frame: Any) -> None:
        if not self._inside:
            raise KeyboardInterrupt
        self._pending = True

    def __enter__(self) -> None:
        self._inside = True

    def __exit__(self, *error: Any) -> None:
        self._inside = False
        if self._pending:
            raise KeyboardInterrupt
