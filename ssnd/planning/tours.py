"""A schedule as tours from home and back, under the planner's own numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count
from string import ascii_uppercase

import numpy as np
from scipy.optimize import linear_sum_assignment

from ssnd.instance.types import Instance
from ssnd.model.network import Design, Network
from ssnd.model.tours import Trips, away_waits, split
from ssnd.planning.operations import Operations

LEG_LETTER = re.compile(r"(?<=\d)[ ./-]?[A-Za-z]$")  # T07A and T07B are the trunks of the tour T07
NEW = "New "


@dataclass(frozen=True)
class NamedTour:
    """One vehicle's trips from its home and back. A one-way hire, or a trip in a static network, is a tour by itself.

    Attributes
    ----------
    trunks
        The name of each trip.
    """

    name: str
    trips: Trips
    trunks: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Change:
    """A tour that is dropped, added, or replaced by one with the same stops."""

    old: NamedTour | None
    new: NamedTour | None


def named_tours(work: Operations) -> tuple[NamedTour, ...]:
    """A design's tours. The names in the current schedule say which trips belong together, where those close."""
    network = work.network
    numbered: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for row in work.case.instance.current_schedule or ():
        if row.name and row.origin != row.destination:
            numbered[LEG_LETTER.sub("", row.name)] += [(network.locate(row), row.name)] * row.vehicles
    known = []
    spare: dict[int, list[str]] = defaultdict(list)  # by trip: the names that no tour has yet
    for name, trunks in numbered.items():
        if _closes(network, trips := [trip for trip, _ in trunks]):
            names = dict(trunks)
            known += [NamedTour(name, tour, tuple(names[a] for a in tour)) for tour in _round_trips(work, trips)]
    kept, others = _split(work, known)
    for trip, trunk in (Counter(chain(*numbered.values())) - Counter(trunks_of(kept))).elements():
        spare[trip].append(trunk)
    for tour, number in zip(others, _free_names("", numbered), strict=False):
        own = [spare[trip].pop(0) if spare[trip] else "" for trip in tour]
        name = " + ".join(filter(None, own)) or number
        kept.append(NamedTour(name, tour, tuple(a or b for a, b in zip(own, _lettered(number, tour), strict=True))))
    return tuple(sorted(kept, key=lambda tour: _natural(tour.name)))


def changes_to(work: Operations, before: Sequence[NamedTour]) -> tuple[Change, ...]:
    """What turns some tours into those of `work`. A tour that replaces another takes over its numbers."""
    kept, others = _split(work, before)
    dropped = list((Counter(before) - Counter(kept)).elements())
    successors = _successors(work.network, dropped, others)
    changes = []
    for place, tour in enumerate(dropped):
        if place not in successors:
            changes.append(Change(tour, None))
        elif (trips := others[successors[place]]) != tour.trips:
            changes.append(Change(tour, NamedTour(tour.name, trips, tour.trunks)))
    added = [trips for place, trips in enumerate(others) if place not in successors.values()]
    numbered = zip(_free_names(NEW, [tour.name for tour in before]), added, strict=False)
    return (*changes, *(_added(name, trips) for name, trips in numbered))


def numbered_in_turn(changes: Sequence[Change]) -> list[Change]:
    """The same changes, with the new tours' names dealt out again in this order."""
    added = {change: change.new for change in changes if change.new and not change.old}
    names = sorted((tour.name for tour in added.values()), key=_natural)
    renamed = {change: _added(name, tour.trips) for (change, tour), name in zip(added.items(), names, strict=True)}
    return [renamed.get(change, change) for change in changes]


def _added(name: str, trips: Trips) -> Change:
    return Change(None, NamedTour(name, trips, _lettered(name, trips)))


def trunks_of(tours: Iterable[NamedTour]) -> list[tuple[int, str]]:
    """The service and the name of each vehicle's trip."""
    return [trunk for tour in tours for trunk in zip(tour.trips, tour.trunks, strict=True)]


def _natural(name: str) -> list[str]:
    """A key that sorts T2 before T10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def after(today: Iterable[NamedTour], changes: Iterable[Change]) -> tuple[NamedTour, ...]:
    """The tours that run once some changes are made, in today's order, with the new ones last."""
    tours = list(today)
    for change in changes:
        place = tours.index(change.old) if change.old else len(tours)
        tours[place : place + 1] = [change.new] if change.new else []
    return tuple(tours)


def design_of(work: Operations, tours: Iterable[NamedTour]) -> Design:
    """The design that runs these tours on the network of `work`, with the fewest vehicles."""
    return _with_waits(work.network, _needs(work, tours))


def _with_waits(network: Network, least: Design) -> Design:
    design = least.copy()
    # At each terminal, the vehicles that wait are those that have come less those that have left, plus a constant.
    waits = np.flatnonzero(network.waits).reshape(-1, network.periods or 1)  # (holding arcs, periods)
    surplus = -(network.balance() @ np.where(network.waits, 0, design))
    present = surplus[network.kind[waits] * network.nodes + network.tail[waits]].cumsum(axis=1).round().astype(np.int64)
    needed = np.maximum(least, network.least)[waits]
    design[waits] = present + (needed - present).max(axis=1, keepdims=True)
    return design


def first_period(work: Operations) -> int:
    """Where to start reading a timetable. A night begins with the departure that ends the longest lull."""
    instance, departs = work.case.instance, np.unique(work.network.depart[work.trips])
    if not len(departs) or not instance.has_clock or instance.day_of(-1):
        return 0
    return int(departs[np.argmax((departs - np.roll(departs, 1)) % (instance.periods or 1))])


def keeps_tours(instance: Instance) -> bool:
    """Whether vehicles are followed from home and back. By whole days and without limits, any truck takes any trip."""
    return instance.has_clock or any(kind.limits_tours for kind in instance.vehicles)


def _split(work: Operations, known: Sequence[NamedTour]) -> tuple[list[NamedTour], list[Trips]]:
    """The known tours that a design runs, and tours for its other trips.

    The known tours give way if they alone keep the others from their limits. Today's schedule may have no tours that
    keep to the limits, and is then split as if there were none.
    """
    network, left, kept = work.network, work.design.copy(), []
    for tour in known:
        if ((needed := _needs(work, [tour])) <= left).all():
            left -= needed
            kept.append(tour)
    limited = split(network, left)
    if limited is None and kept and network.allows(work.design):
        return _split(work, [tour for tour in kept if not network.limited[tour.trips[0]]])
    free = work.trips if limited is None else work.trips[~network.limited[work.trips]]
    return kept, [*(limited or ()), *_round_trips(work, np.repeat(free, left[free]).tolist())]


def _closes(network: Network, trips: list[int]) -> bool:
    """Whether as many vehicles of each kind reach each terminal as leave it. Hires need not come back."""
    own = [trip for trip in trips if network.circulates[trip]]
    leave, reach = (
        Counter(zip(network.kind[own], ends[own], strict=True)) for ends in (network.origin, network.destination)
    )
    return leave == reach


def _round_trips(work: Operations, trips: list[int]) -> list[Trips]:
    """Split trips that close, by following a vehicle: it heads home when it can, and then takes the next trip out."""
    network, start = work.network, first_period(work)
    periods, circulates = network.periods or 1, network.circulates
    left = sorted(trips, key=lambda trip: (network.depart[trip] - start) % periods)

    def following(last: int, home: int | None) -> int | None:
        out = np.array(left, dtype=np.int64)
        out = out[(network.origin[out] == network.destination[last]) & (network.kind[out] == network.kind[last])]
        stay = (network.depart[out] - network.depart[last] - network.travel[last]) % periods
        order = np.lexsort((stay, network.destination[out] != home))
        return int(out[order[0]]) if len(out) and circulates[last] else None

    tours: list[Trips] = []
    while left:
        trip = following(tours[-1][-1], None) if tours else None
        tour = [left[0] if trip is None else trip]
        home = int(network.origin[tour[0]])
        left.remove(tour[0])
        while network.destination[tour[-1]] != home and (trip := following(tour[-1], home)) is not None:
            tour.append(trip)
            left.remove(trip)
        tours.append(tuple(tour))
    return tours


def _needs(work: Operations, tours: Iterable[NamedTour]) -> Design:
    """The trips of some tours and, where vehicles keep to their tours, their waits away from home."""
    network, with_waits = work.network, keeps_tours(work.case.instance)
    services = [a for tour in tours for a in (*tour.trips, *(away_waits(network, tour.trips) if with_waits else ()))]
    return np.bincount(np.array(services, dtype=np.int64), minlength=len(network))


def _successors(network: Network, old: Sequence[NamedTour], new: Sequence[Trips]) -> dict[int, int]:
    """For places in `old`, the place in `new` of a tour with the same stops: the nearest in kind and in time."""
    periods = network.periods or 1
    alike: dict[tuple[int, ...], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, tours in enumerate(([tour.trips for tour in old], new)):
        for place, trips in enumerate(tours):
            alike[(*network.origin[list(trips)], network.destination[trips[-1]])][side].append(place)
    found: dict[int, int] = {}
    for was, now in (places for places in alike.values() if all(places)):
        a, b = np.array([old[place].trips for place in was])[:, None], np.array([new[place] for place in now])[None]
        shift = (network.depart[a] - network.depart[b]) % periods  # (old, new, trips)
        distance = np.minimum(shift, periods - shift) + periods * (network.kind[a] != network.kind[b])
        found |= {
            was[row]: now[column] for row, column in zip(*linear_sum_assignment(distance.sum(axis=2)), strict=True)
        }
    return found


def _free_names(prefix: str, taken: Iterable[str]) -> Iterator[str]:
    used = set(taken)
    return (name for number in count(1) if (name := f"{prefix}{number}") not in used)


def _lettered(name: str, trips: Trips) -> tuple[str, ...]:
    if len(trips) == 1:
        return (name,)
    return tuple(name + (ascii_uppercase[leg] if len(trips) <= 26 else f".{leg + 1}") for leg in range(len(trips)))
