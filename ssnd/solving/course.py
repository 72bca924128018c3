"""The course of an annealing run, from hot to cold."""

import math
from collections.abc import Iterator

from ssnd.clock import Clock

AHEAD = 0.1  # of the course: the clock takes over only once it leads by this, so a slow first step changes nothing
HURRIED_STEP = 0.1  # of the usual one, so that a run which the clock paces looks at it often


class Course:
    """Whichever of the work and the clock would run out first sets the pace, so that a run always ends cold.

    `hurried` says whether the clock has changed the course.
    """

    def __init__(self, work: float, step: float, clock: Clock) -> None:
        self._work, self._step, self._clock = work, step, clock
        self.hurried = math.isinf(work)

    def __iter__(self) -> Iterator[tuple[float, float]]:
        """For each step: the progress, from 0 to 1, and the work to do."""
        done, clock = 0.0, self._clock
        while done < self._work and not clock.over():
            by_work, by_time = done / self._work, clock.elapsed / clock.seconds
            self.hurried |= by_time > by_work + AHEAD
            step = self._step * (HURRIED_STEP if self.hurried else 1)
            yield max(by_work, by_time if self.hurried else 0), step
            done += step
        self.hurried |= done < self._work
