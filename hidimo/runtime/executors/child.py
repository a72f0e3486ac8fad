"""The inside of a worker process: it loads the problem, and answers call by call."""

import contextlib
import gc
import os
import pickle
import queue
import random
import sys
import threading
import traceback
import types
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
import xxhash

from hidimo.core.errors import HidimoError, InputError
from hidimo.runtime.executors.calls import calls
from hidimo.runtime.executors.orphans import kill_family

_WATCHED_CALLS = 20  # an objective that has drawn no random number by then is taken to draw none


def serve(descriptor: int) -> None:
    """A listener thread notices when the parent dies, even during a call."""
    os.set_inheritable(descriptor, False)
    connection, inbox = Connection(descriptor), queue.SimpleQueue[bytes]()
    os.register_at_fork(after_in_child=connection.close)  # or the parent would not notice a crash

    def listen() -> None:
        with contextlib.suppress(EOFError, OSError):
            while True:
                inbox.put(connection.recv_bytes())
        kill_family(os.getpid(), group=True)

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    try:
        _answer(connection, inbox)
    except ConnectionError:  # the parent has died
        listener.join()


def _answer(connection: Connection, inbox: "queue.SimpleQueue[bytes]") -> None:
    try:
        problem, script = pickle.loads(inbox.get())
    except Exception:
        cause = traceback.format_exc().strip().splitlines()[-1]
        fix = "Make its module importable, or use executor=threads without a timeout."
        return connection.send(InputError(f"A worker cannot load the objective ({cause}). {fix}"))
    loaded = gc.get_objects()
    _restore_main(loaded, script)
    # A fork server has hidden the global generators from the collector.
    generators = _GeneratorWatch([*loaded, np.random.get_bit_generator(), random.getstate.__self__])  # type: ignore[attr-defined]
    del loaded
    connection.send(None)
    while True:
        try:
            for answer in calls(problem, pickle.loads(inbox.get())):
                answer.draws = generators.newly_used()
                sys.stdout.flush()
                connection.send(answer)
        except HidimoError as error:
            connection.send(error)


def _restore_main(loaded: list[Any], script: str | None) -> None:
    """Put the script's functions and classes back in `__main__`, where a process pool looks them up."""
    main = sys.modules["__main__"]
    for each in loaded:
        named = issubclass(type(each), types.FunctionType | type) and each.__qualname__.isidentifier()
        if named and getattr(each, "__module__", None) == "__main__":
            setattr(main, each.__qualname__, each)
    if script:  # a pool that spawns its processes imports the script from here
        main.__file__ = script


class _GeneratorWatch:
    """Tells which of the random generators that were there before the first call have been drawn from.

    Each is named by its state at that time, so two workers give the same name only if they draw alike.
    """

    def __init__(self, loaded: list[Any]) -> None:
        kinds = np.random.BitGenerator | random.Random
        found = {each for each in loaded if issubclass(type(each), kinds)}
        if torch := sys.modules.get("torch"):
            found.add(torch.default_generator)
        self._unused = [(each, _fingerprint(each)) for each in found if type(each) is not random.SystemRandom]
        self._calls = 0

    def newly_used(self) -> tuple[str, ...]:
        self._calls += 1
        if self._calls > _WATCHED_CALLS:
            return ()
        used = tuple(name for each, name in self._unused if _fingerprint(each) != name)
        self._unused = [pair for pair in self._unused if pair[1] not in used]
        return used


def _fingerprint(generator: Any) -> str:
    try:
        if isinstance(generator, random.Random):
            state: Any = generator.getstate()
        elif isinstance(generator, np.random.BitGenerator):
            state = generator.state
        else:
            state = generator.get_state().numpy().tobytes()
    except (NotImplementedError, ValueError):
        state = None
    return xxhash.xxh3_64_hexdigest(pickle.dumps(state))
