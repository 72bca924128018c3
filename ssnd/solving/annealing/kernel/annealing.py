"""The loop: draw a move, reroute the freight that it touches, and accept it by Metropolis' rule."""

import math

import numpy as np

from ssnd.chance import uniform
from ssnd.compiled import borrowing_kernel, step
from ssnd.solving.annealing.kernel.loads import carry
from ssnd.solving.annealing.kernel.moves import SORTS, propose
from ssnd.solving.annealing.kernel.records import Freight, PathSearch, Record, Riders, Roads, Table, Tours
from ssnd.solving.annealing.kernel.repair import make
from ssnd.solving.annealing.kernel.routing import reroute
from ssnd.solving.annealing.kernel.tour_moves import propose_tours
from ssnd.solving.annealing.kernel.tours import keep_tours
from ssnd.solving.annealing.kernel.trial import accept, add_vehicles, allowed, begin, undo

DRAW = 0.5  # the work of drawing a move, in searches for a path
STRIDE = 1_000_003  # a prime, so that stepping by it visits every chunk, in a scattered order
# Most moves that are drawn have been tried before, and would fail again. One that missed by this share of a typical
# trip's cost is tried half of the time; one that missed by ten times that, once in a hundred.
NEAR_MISS = 0.3
# A miss is forgotten after this many accepted moves for each service in use. Never forgetting cost 1% on a carrier.
STALE = 0.25
# From the SplitMix64 generator, whose mixing makes a good hash of small numbers.
GOLDEN = np.uint64(0x9E3779B97F4A7C15)
MIX = np.uint64(0xBF58476D1CE4E5B9)


@borrowing_kernel
def anneal(
    roads: Roads,
    freight: Freight,
    search: PathSearch,
    riders: Riders,
    tours: Tours | None,
    work: float,
    temperature: float,
    rerouting: float,
) -> int:
    """Try moves at one temperature until so much work is done, and count them.

    The share `rerouting` of them leave the vehicles as they are, and only look for a better path for one chunk. Without
    `tours`, numba compiles none of their moves.
    """
    tally, moves = freight.tally[0], 0
    end = tally.work + work
    while tally.work < end:
        moves += 1
        begin(freight)
        if uniform(tally) < rerouting:
            tally.turn = (tally.turn + STRIDE) % len(freight.chunks)
            reroute(freight, search, tally.turn)
            accept(freight, riders)
            continue
        sort, chance = 0, uniform(tally)
        while roads.sorts[sort].cumulative <= chance:
            sort += 1
        work_before, cost = tally.work, tally.cost
        tally.work += DRAW
        drawn = sort < SORTS and propose(roads, freight, riders, sort)
        if tours is not None:
            drawn = drawn or (sort >= SORTS and propose_tours(roads, freight, riders, tours, sort - SORTS))
        if drawn and allowed(roads, freight, sort >= SORTS):
            allowance, memo = -temperature * math.log(1 - uniform(tally)), _memo(roads, tally)
            miss = max(memo.rise - allowance, 0.0) / (NEAR_MISS * tally.trip)
            if uniform(tally) * (1 + miss * miss) < 1:
                rise = make(roads, freight, search, riders, cost + allowance) - cost
                memo.rise, memo.tried = rise, tally.accepted
                if rise <= allowance:
                    accept(freight, riders)
                    if tours is not None:
                        keep_tours(freight, tours)
                    tally.accepted += 1
                    roads.sorts[sort].accepted += min(abs(rise) / temperature, 1.0)  # an idle change earns nothing
                else:
                    undo(roads, freight, cost)
        roads.sorts[sort].work += tally.work - work_before
    return moves


@borrowing_kernel
def reload(roads: Roads, freight: Freight, more: Table) -> None:
    """Add vehicles to each service, and count all loads afresh from the chunks' paths."""
    begin(freight)
    for index in range(len(freight.services)):
        service = freight.services[index]
        service.load, service.variance, service.worth = 0.0, 0.0, 0.0
    for index in range(len(more)):
        if more[index]:
            add_vehicles(roads, freight, index, more[index])
    for index in range(len(freight.chunks)):
        carry(freight, index, 1)


@step
def _memo(roads: Roads, tally: Record) -> Record:
    """What is remembered of the move on trial. A new move takes the place of whichever shares its slot."""
    key = np.uint64(0)
    for row in range(tally.changes):
        mixed = np.uint64(roads.changes[row].service + 1) * GOLDEN
        key += (mixed ^ (mixed >> np.uint64(29))) * MIX * np.uint64(roads.changes[row].vehicles)
    memo, name = roads.memos[(key >> np.uint64(40)) & np.uint64(len(roads.memos) - 1)], np.uint32(key >> np.uint64(8))
    if memo.key != name or tally.accepted - memo.tried > STALE * (tally.used + 2 * tally.tours):
        memo.key, memo.rise = name, 0.0
    return memo
