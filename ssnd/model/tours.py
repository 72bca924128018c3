"""Tours: a vehicle's trips from its home until it is first back there, for the kinds that limit them.

A tour's waits away from home are waits of the design. At home a vehicle is free, and may take any tour from there.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse

from ssnd.arrays import Bools, Floats, Ints
from ssnd.errors import InputError
from ssnd.instance.reach import least_travel
from ssnd.model.timetable import Design, Timetable
from ssnd.solvers import highs
from ssnd.solvers.program import Program

Trips = tuple[int, ...]  # services, in order from home

MOST_COLUMNS = 50_000  # tours in one MIP
STEPS_A_TOUR = 40  # of the enumeration, which so gives up within a few seconds


class TooManyToursError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "vehicles: the limits on tours leave too many possible tours to list them in a MIP. Use the method "
            "'search', or hedging with fast or independent subproblems."
        )


def away_waits(table: Timetable, trips: Trips) -> list[int]:
    """The waits between a tour's trips."""
    periods, waits = table.periods or 1, []
    for trip, following in pairwise(trips):
        arrives = table.depart[trip] + table.travel[trip]
        stay = arrives + np.arange((table.depart[following] - arrives) % periods)
        waits += (table.first_wait[table.kind[trip], table.destination[trip]] + stay % periods).tolist()
    return waits


def durations(table: Timetable, trips: Trips) -> tuple[int, int]:
    """The periods for which a tour is away, and those for which it drives."""
    legs = np.array(trips)
    stays = (np.diff(table.depart[legs]) - table.travel[legs[:-1]]) % (table.periods or 1)
    return int(table.travel[legs].sum() + stays.sum()), int(table.driving[legs].sum())


def is_too_long(table: Timetable, trips: Trips) -> bool:
    """Whether a tour breaks a limit of its kind, as only one wholly of today's trips may."""
    (away, driving), kind = durations(table, trips), table.kind[trips[0]]
    return bool(away > table.tour_limit[kind] or driving > table.driving_limit[kind])


def footprint(table: Timetable, tours: Sequence[Trips]) -> sparse.csr_array:
    """The vehicles that each tour puts on each service: (services, tours)."""
    services = [[*trips, *away_waits(table, trips)] for trips in tours]
    tour = np.repeat(np.arange(len(tours)), [len(each) for each in services])
    service = np.array([a for each in services for a in each], dtype=np.int64)
    return sparse.csr_array((np.ones(len(tour)), (service, tour)), shape=(len(table), len(tours)))


def all_tours(table: Timetable, usable: Bools, most: int = MOST_COLUMNS) -> list[Trips]:
    """Every tour within the limits on some services, unless there are more than `most`."""
    tours: list[Trips] = []
    for more in _by_length(table, usable, np.zeros(len(table), dtype=bool), most):
        if len(tours := tours + more) > most:
            raise TooManyToursError
    return tours


def split(table: Timetable, design: Design) -> list[Trips] | None:
    """A tour for each vehicle that makes the design's limited trips, or None if there is no such split.

    Tours of few trips are tried first. Among those, as few as possible break a limit, and then they are short.
    """
    trips = table.limited & ~table.waits & (design > 0)
    if not trips.any():
        return []
    rows = np.r_[np.flatnonzero(trips), np.flatnonzero(table.limited & table.waits & (design > 0))]
    tours: list[Trips] = []
    for more in _by_length(table, design > 0, table.today > 0, MOST_COLUMNS):
        tours += more
        if not more or len({trip for tour in tours for trip in tour}) < trips.sum():
            continue
        matrix = footprint(table, tours)[rows]
        waiting, too_long = matrix[trips.sum() :].sum(axis=0), np.array([is_too_long(table, tour) for tour in tours])
        program = Program(
            cost=waiting + too_long * (1.0 + design[rows].sum()),
            matrix=matrix.tocsc(),
            rhs=design[rows].astype(float),
            equalities=int(trips.sum()),
            lower=np.zeros(len(tours)),
            upper=np.full(len(tours), float(design.max())),
            integer=np.ones(len(tours), dtype=bool),
            cost_unit=1,
        )
        if (vehicles := highs.whole_optimum(program)) is not None:
            return [tours[column] for column in np.repeat(np.arange(len(tours)), vehicles)]
    return None


def from_home(table: Timetable, services: Sequence[int]) -> list[Trips]:
    """Cut a closed walk into tours. Its home is where it stays longest."""
    if not len(trips := np.array(services)[~table.waits[list(services)]]):
        return []
    stays = (table.depart[trips] - np.roll(table.depart[trips] + table.travel[trips], 1)) % (table.periods or 1)
    trips = np.roll(trips, -stays.argmax())
    starts = np.flatnonzero(table.origin[trips] == table.origin[trips[0]])
    return [tuple(tour.tolist()) for tour in np.split(trips, starts[1:])]


def with_ways_home(table: Timetable, trips: Bools) -> Bools:
    """Some trips, each with the way back that leaves as it arrives, and the one that arrives as it leaves."""
    periods, chosen = table.periods or 1, np.flatnonzero(trips & table.limited & ~table.waits)
    back = table.first_service(table.kind[chosen], table.destination[chosen], table.origin[chosen])
    chosen, back, more = chosen[back >= 0], back[back >= 0], trips.copy()
    more[back + (table.depart[chosen] + table.travel[chosen]) % periods] = True
    more[back + (table.depart[chosen] - table.travel[back]) % periods] = True
    return more


def _by_length(table: Timetable, usable: Bools, exempt: Bools, most: int) -> Iterator[list[Trips]]:
    """The tours of two trips, then those of three, and so on. One wholly of `exempt` trips has no limits.

    No tour makes a trip twice: it would hold a shorter tour, which another vehicle could run as well.
    """
    periods, trips = table.periods or 1, np.flatnonzero(usable & table.limited & ~table.waits)
    if not len(trips):
        return
    kind, origin, destination, depart, travel, driving, free = (
        dict(zip(trips.tolist(), values[trips].tolist(), strict=True))
        for values in (table.kind, table.origin, table.destination, table.depart, table.travel, table.driving, exempt)
    )
    leaving = defaultdict(list)
    for trip in kind:
        leaving[kind[trip], origin[trip]].append(trip)
    away_left = _left(table, trips, table.tour_limit, table.travel).tolist()
    driving_left = _left(table, trips, table.driving_limit, table.driving).tolist()
    longest_stay = _longest_stays(table, usable).tolist()

    tried = 0
    unfinished: list[tuple[Trips, int, int, bool]] = [((a,), travel[a], driving[a], free[a]) for a in kind]
    while unfinished:
        finished, longer = [], []
        for tour, away, driven, is_free in unfinished:
            k, home, here = kind[tour[0]], origin[tour[0]], destination[tour[-1]]
            now = (depart[tour[0]] + away) % periods
            if (tried := tried + len(leaving[k, here])) > STEPS_A_TOUR * most:
                raise TooManyToursError
            for a in leaving[k, here]:
                stay, there = (depart[a] - now) % periods, destination[a]
                step = (*tour, a), away + stay + travel[a], driven + driving[a], is_free and free[a]
                fits = step[1] <= away_left[k][there][home] and step[2] <= driving_left[k][there][home]
                if (fits or step[3]) and stay <= longest_stay[k][here][now] and a not in tour:
                    if there == home:
                        finished.append(step[0])
                    else:
                        longer.append(step)
        yield finished
        unfinished = longer


def _left(table: Timetable, trips: Ints, limit: Floats, periods: Ints) -> Floats:
    """How much of a limit a tour may have used at a terminal, and still get home: (kinds, terminals, homes)."""
    left = np.full((len(table.kinds), len(table.terminals), len(table.terminals)), -np.inf)
    for kind in np.unique(table.kind[trips]):
        own = trips[table.kind[trips] == kind]
        way_home = least_travel(len(table.terminals), table.origin[own], table.destination[own], periods[own])
        np.subtract(limit[kind], way_home, out=left[kind], where=np.isfinite(way_home))
    return left


def _longest_stays(table: Timetable, usable: Bools) -> Ints:
    """For how many periods in a row a vehicle can wait: (kinds, terminals, first period)."""
    periods = table.periods or 1
    can_wait = usable[table.first_wait[:, :, None] + np.arange(periods)]
    stay = np.zeros(can_wait.shape, dtype=np.int64)
    for period in reversed(range(2 * periods)):  # twice round, for the stays that pass the end of the cycle
        stay[..., period % periods] = can_wait[..., period % periods] * (1 + stay[..., (period + 1) % periods])
    return stay
