"""The seconds of a run, over all the processes that have worked on it."""

import time


class Clock:
    """Tells the time spent waiting for the objective from the rest."""

    def __init__(self) -> None:
        self._began = time.perf_counter()
        self._earlier = self._waited = 0.0
        self._waiting_since: float | None = None

    @property
    def own_seconds(self) -> float:
        """The seconds since this clock was made."""
        return time.perf_counter() - self._began

    def read(self) -> tuple[float, float]:
        """The run's seconds, and those of them spent waiting."""
        now, since = time.perf_counter(), self._waiting_since
        waited = self._waited + (0.0 if since is None else now - since)
        return round(self._earlier + now - self._began, 6), round(waited, 6)

    def catch_up(self, seconds: float, waited: float) -> None:
        """Go on from a reading that another process took."""
        self._earlier = max(self._earlier, seconds - self.own_seconds)
        self._waited = max(self._waited, waited)

    def start_waiting(self) -> None:
        if self._waiting_since is None:
            self._waiting_since = time.perf_counter()

    def stop_waiting(self) -> None:
        since, self._waiting_since = self._waiting_since, None
        if since is not None:
            self._waited += time.perf_counter() - since
