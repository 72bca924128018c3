"""Random numbers for compiled code. Their whole state is a record's field `random`, so a seed repeats in any thread."""

from typing import Any

import numpy as np

from ssnd.compiled import step

# Knuth's linear congruential generator for 64 bits, of which only the high ones are used.
MULTIPLIER = np.uint64(6364136223846793005)
INCREMENT = np.uint64(1442695040888963407)


@step
def uniform(tally: Any) -> float:
    """A number from 0 up to 1."""
    tally.random = tally.random * MULTIPLIER + INCREMENT
    return np.int64(tally.random >> np.uint64(11)) * 2.0**-53


@step
def below(tally: Any, count: int) -> int:
    """A whole number from 0 up to `count`."""
    return int(uniform(tally) * count)
