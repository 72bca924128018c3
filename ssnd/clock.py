"""When to stop."""

import math
import time
from collections.abc import Callable


def never() -> bool:
    """The `cancelled` of a run that nobody can cancel."""
    return False


class Clock:
    """Runs from its creation, for some seconds or until `cancelled` returns true."""

    def __init__(self, seconds: float = math.inf, cancelled: Callable[[], bool] = never) -> None:
        self.seconds = seconds
        self.cancelled = cancelled
        self._start = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return max(self.seconds - self.elapsed, 0)

    def over(self) -> bool:
        return not self.left or self.cancelled()

    def at_least(self, seconds: float) -> "Clock":
        """A clock for the time that is left, or for these seconds if that is more."""
        return Clock(max(self.left, seconds), self.cancelled)

    def share(self, share: float) -> "Clock":
        """A clock for a part of the time that is left."""
        return Clock(share * self.left, self.cancelled)
