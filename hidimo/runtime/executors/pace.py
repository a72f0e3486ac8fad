"""How many points travel together."""

_CHUNK_SECONDS = 0.02


class Pace:
    """Sizes chunks by time: quick evaluations share the cost of a message, and a slow one travels alone."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._seconds_each: float | None = None

    def chunk(self, batch: int) -> int:
        """No more than an even share of the batch, so that no worker idles."""
        if self._seconds_each is None:
            return 1
        return max(1, min(int(_CHUNK_SECONDS / self._seconds_each), -(-batch // self.workers)))

    def observe(self, points: int, seconds: float) -> None:
        """Slowing down is believed at once, and speeding up by halves."""
        each = max(seconds / points, 1e-9)
        self._seconds_each = each if self._seconds_each is None else max(each, self._seconds_each / 2)
