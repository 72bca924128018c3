"""Count the dual ascent's work without a clock, so that a run repeats. A unit takes about a nanosecond."""

import math

WORK_PER_SECOND = 1e9

# What an iteration spends on each thing: an overhead, and an amount for each group of scenarios. Measured.
PER_ARC = (45.0, 1.3)
PER_NODE = (65.0, 1.5)
PER_SERVICE = (60.0, 0.5)
PER_ITERATION = 100_000
AWAKE = 0.5  # the share of the arcs that an iteration usually looks at

LANES = 8  # groups that a processor works on at once, so fewer save nothing
MOST_GROUPS = 256  # more add next to nothing to the bound
MOST_CELLS = 30_000_000  # (nodes + services) × groups, at 20 bytes each
# Finer groups raise the limit that the ascent climbs to, but make it slower. It needs about this many times √groups.
ITERATIONS = 90


def work_for(seconds: float) -> float:
    """The work that takes roughly this many CPU seconds."""
    return seconds * WORK_PER_SECOND


def iteration_work(arcs: float, nodes: int, services: int, groups: int) -> float:
    """The work of one iteration that looks at this many arcs."""
    parts = (arcs, PER_ARC), (nodes, PER_NODE), (services, PER_SERVICE)
    return PER_ITERATION + sum(count * (overhead + each * groups) for count, (overhead, each) in parts)


def affordable_groups(work: float, arcs: int, nodes: int, services: int) -> int:
    """The most groups of scenarios with which the ascent can settle within this work, and within memory."""
    fit = max(MOST_CELLS // (nodes + services), 1)
    for groups in range(MOST_GROUPS, LANES, -LANES):
        needed = ITERATIONS * math.sqrt(groups) * iteration_work(AWAKE * arcs, nodes, services, groups)
        if groups <= fit and needed <= work:
            return groups
    return min(LANES, fit)
