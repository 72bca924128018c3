"""Count the dual ascent's work without a clock, so that a run repeats. A unit takes about a nanosecond."""

import math
from dataclasses import dataclass

import numpy as np

from ssnd.solving.bounds.arcs import Arcs, Stays

WORK_PER_SECOND = 1e9

# What an iteration spends on each thing, as measured: an overhead, and an amount for each group of scenarios.
PER_ARC = (30.0, 2.6)
PER_NODE = (60.0, 1.8)
PER_POOLED_NODE = (0.0, 12.0)
PER_SERVICE = (60.0, 1.5)
PER_ITERATION = 100_000
BOUND = 4  # evaluating the bound takes as long as this many iterations
AWAKE = 0.5  # the share of the arcs that an iteration usually looks at

LANES = 8  # groups that a processor works on at once, so fewer save nothing
MOST_GROUPS = 512
MOST_CELLS = 30_000_000  # (nodes + services) × groups, at 20 bytes each
# Finer groups raise the limit that the ascent climbs to, but slow it. It did best with this many iterations × √groups.
ITERATIONS = 45


def work_for(seconds: float) -> float:
    """The work that takes roughly this many CPU seconds."""
    return seconds * WORK_PER_SECOND


@dataclass(frozen=True)
class Size:
    """What the work of an iteration depends on. `pooled_nodes` are those of stays longer than two periods."""

    arcs: int
    nodes: int
    pooled_nodes: int
    services: int

    @classmethod
    def of(cls, arcs: Arcs, stays: Stays) -> "Size":
        periods = np.diff(stays.first)
        return cls(
            arcs=len(arcs.tail),
            nodes=int(periods.sum()),
            pooled_nodes=int(periods[periods > 2].sum()),
            services=len(arcs.first) - 1,
        )

    def iteration_work(self, groups: int, arcs_seen: float | None = None) -> float:
        """The work of one iteration that looks at this many arcs, or at the usual share of them."""
        parts = [
            (AWAKE * self.arcs if arcs_seen is None else arcs_seen, PER_ARC),
            (self.nodes, PER_NODE),
            (self.pooled_nodes, PER_POOLED_NODE),
            (self.services, PER_SERVICE),
        ]
        return PER_ITERATION + sum(count * (overhead + each * groups) for count, (overhead, each) in parts)

    def affordable_groups(self, work: float) -> int:
        """The most groups of scenarios with which the ascent can settle within this work, and within memory."""
        fit = max(MOST_CELLS // (self.nodes + self.services), 1)
        for groups in range(MOST_GROUPS, LANES, -LANES):
            if groups <= fit and ITERATIONS * math.sqrt(groups) * self.iteration_work(groups) <= work:
                return groups
        return min(LANES, fit)
