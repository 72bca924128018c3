"""Random numbers whose whole state is one field, so that a seed repeats in any process or thread."""

import numpy as np

from ssnd.compiled import step
from ssnd.solving.annealing.kernel.records import Record

# Knuth's linear congruential generator for 64 bits, of which only the high ones are used.
MULTIPLIER = np.uint64(6364136223846793005)
INCREMENT = np.uint64(1442695040888963407)


@step
def uniform(tally: Record) -> float:
    """A number from 0 up to 1."""
    tally.random = tally.random * MULTIPLIER + INCREMENT
    return np.int64(tally.random >> np.uint64(11)) * 2.0**-53


@step
def below(tally: Record, count: int) -> int:
    """A whole number from 0 up to `count`."""
    return int(uniform(tally) * count)
