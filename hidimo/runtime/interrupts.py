"""Signals that end a run: Ctrl-C, and those by which a scheduler takes its job back."""

import os
import signal
import threading
from types import FrameType
from typing import Any, Self

_SIGNALS = [getattr(signal, f"SIG{name}", None) for name in ("INT", "TERM", "HUP", "USR1", "USR2")]
_ENDING = [getattr(signal, f"SIG{name}", None) for name in ("TERM", "HUP")]


class Interrupted(BaseException):
    """Carries a signal past the objective's and hidimo's `except` clauses, until the run has been saved."""

    def __init__(self, number: int, error: BaseException | None) -> None:
        self.number, self.error = number, error


class Interrupts:
    """While entered, a signal whose handler raises interrupts the run, and does not fail an evaluation.

    On leaving, what the handler raised is raised; and a signal without one kills the process after all.

    Attributes:
        deferred: A context at whose end the signals from within it are handled.
        raised: What a signal has raised, even if the objective swallowed it.
    """

    def __init__(self, saving: bool) -> None:
        self.deferred = _Deferred(self)
        self.raised: BaseException | None = None
        self._saving, self._pid = saving, os.getpid()
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in filter(None, _SIGNALS):
                handler = signal.getsignal(number)
                if callable(handler) or (self._saving and handler == signal.SIG_DFL and number in _ENDING):
                    self._previous[number] = signal.signal(number, self.handle)
        return self

    def __exit__(self, kind: Any, error: BaseException | None, trace: Any) -> None:
        self._restore()
        if isinstance(error, Interrupted):
            if error.error is None:
                signal.raise_signal(error.number)
            raise error.error or SystemExit(128 + error.number) from None

    def handle(self, number: int, frame: FrameType | None) -> None:
        if os.getpid() != self._pid:  # a fork, such as a process of the objective's pool
            self._restore()
            signal.raise_signal(number)
        elif self.deferred.depth:
            self.deferred.signals.append(number)
        else:
            try:
                if callable(handler := self._previous[number]):
                    handler(number, frame)
                    return
                self.raised = Interrupted(number, None)
            except BaseException as error:
                plain = isinstance(error, KeyboardInterrupt | Interrupted)
                self.raised = error if plain else Interrupted(number, error)
            raise self.raised

    def _restore(self) -> None:
        for number, handler in self._previous.items():
            if signal.getsignal(number) == self.handle:
                signal.signal(number, handler)


class _Deferred:
    def __init__(self, interrupts: Interrupts) -> None:
        self._interrupts, self._thread = interrupts, threading.get_ident()
        self.depth = 0
        self.signals: list[int] = []

    def __enter__(self) -> None:
        if threading.get_ident() == self._thread:
            self.depth += 1

    def __exit__(self, *error: Any) -> None:
        if threading.get_ident() == self._thread:
            self.depth -= 1
            while self.signals and not self.depth:
                self._interrupts.handle(self.signals.pop(0), None)
