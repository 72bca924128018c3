"""Count the dual ascent's work without a clock, so that a run repeats. A unit takes about a nanosecond."""

import math
from dataclasses import dataclass

import numpy as np

from ssnd.solving.bounds.arcs import Arcs, Stays
from ssnd.solving.bounds.waves import Waves

WORK_PER_SECOND = 1e9

# What an iteration spends on each thing, as measured: an overhead, and an amount for each group of scenarios.
PER_ARC = (30.0, 2.6)
PER_NODE = (60.0, 1.8)
PER_POOLED_NODE = (0.0, 12.0)
PER_WAVE = (60.0, 1.5)
PER_SERVICE = (25.0, 0.0)
PER_LP_SERVICE = 150_000  # not in an iteration, but in the LP for the vehicles' prices
PER_ITERATION = 100_000
BOUND = 4  # evaluating the bound takes as long as this many iterations
AWAKE = 0.5  # the share of the arcs that an iteration usually looks at

LANES = 8  # groups that a processor works on at once, so fewer save nothing
MOST_GROUPS = 512
MOST_CELLS = 30_000_000  # (nodes + waves) × groups, at 20 bytes each
# Finer groups raise the limit that the ascent climbs to, but slow it. It did best with this many iterations × √groups.
ITERATIONS = 35
WORK_AN_ARC = 20_000  # with less, the ascent gains more from settling than from finer phases


def work_for(seconds: float) -> float:
    """The work that takes roughly this many CPU seconds."""
    return seconds * WORK_PER_SECOND


def affordable_arcs(work: float) -> float:
    """The most arcs on which the ascent can settle within this work."""
    return work / WORK_AN_ARC


@dataclass(frozen=True)
class Size:
    """What the work of an iteration depends on. `pooled_nodes` are those of stays longer than two phases."""

    arcs: int
    nodes: int
    pooled_nodes: int
    waves: int
    services: int
    circulating: int  # the services whose vehicles must balance

    @classmethod
    def of(cls, waves: Waves, arcs: Arcs, stays: Stays) -> "Size":
        nodes = np.diff(stays.first)
        return cls(
            arcs=len(arcs.tail),
            nodes=int(nodes.sum()),
            pooled_nodes=int(nodes[nodes > 2].sum()),
            waves=len(waves),
            services=len(waves.network),
            circulating=int(waves.network.circulates.sum()),
        )

    @property
    def lp_work(self) -> float:
        return PER_LP_SERVICE * self.circulating

    def iteration_work(self, groups: int, arcs_seen: float | None = None) -> float:
        """The work of one iteration that looks at this many arcs, or at the usual share of them."""
        parts = [
            (AWAKE * self.arcs if arcs_seen is None else arcs_seen, PER_ARC),
            (self.nodes, PER_NODE),
            (self.pooled_nodes, PER_POOLED_NODE),
            (self.waves, PER_WAVE),
            (self.services, PER_SERVICE),
        ]
        return PER_ITERATION + sum(count * (overhead + each * groups) for count, (overhead, each) in parts)

    def affordable_groups(self, work: float) -> int:
        """The most groups of scenarios with which the ascent can settle within this work, and within memory."""
        fit = max(MOST_CELLS // (self.nodes + self.waves), 1)
        for groups in range(MOST_GROUPS, LANES, -LANES):
            if groups <= fit and ITERATIONS * math.sqrt(groups) * self.iteration_work(groups) <= work:
                return groups
        return min(LANES, fit)
