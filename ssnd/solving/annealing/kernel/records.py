"""The arrays that the compiled search works on."""

from typing import Any, NamedTuple

import numpy as np

Records = Any  # an array of one of the record types below; compiled code reads their fields as attributes
Record = Any
Table = Any  # an array of numbers

NONE = -1  # the end of a list, or no such service


def record(floats: str, integers: str, **others: type) -> np.dtype:
    """An `np.record` has its fields as attributes in plain Python too, so the search runs with NUMBA_DISABLE_JIT=1."""
    fields = dict.fromkeys(floats.split(), np.float64) | others | dict.fromkeys(integers.split(), np.int32)
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


# `load` and `variance` are those of the freight on board, and `worth` is what it would cost to outsource.
# `overflow` is the expected cost of what does not fit in `room`, and `price` the cost of one unit more.
# `unit_cost` includes handling on arrival. `first_leg` starts the list of the legs that ride this service.
# After the services come *gates*: the shared rows, as services that go nowhere, and one that lets nothing through.
# Freight that goes onward also loads its service's `gate`, if it has one. `origin_gate` is that of where it boards.
# `cost` and `quadratic` include hedging's penalty.
# `today` is the vehicles in the current schedule, and `in_tours` says that the vehicles are kept in `Tours`.
SERVICE = record(
    "price unit_cost room load variance worth overflow capacity cost quadratic",
    "destination travel next_leaving next_arriving origin depart vehicles least most kind crossings "
    "first_leg slot trial gate origin_gate next_departing driving today in_tours",
)
# A service as it was before the move on trial.
SAVED_SERVICE = record("price load variance worth overflow", "service")
# A piece of a commodity, which takes one path. With no `legs` it is outsourced, at `worth`. Pieces of one
# commodity rise and fall together, so each adds the more variance, the more of them share a service: row `family` of
# `Freight.siblings` counts them. A chunk with no family adds just its `variance`.
CHUNK = record("amount variance worth", "origin destination release window legs trial family")
# One way to reach a terminal: by `service`, after the label `previous`. `next` lists labels that arrive together.
LABEL = record("cost", "service previous next legs")
# What a path search knows of a terminal. `feeds` names the last search whose destination it serves at the deadline.
TERMINAL = record("cost", "label feeds")
# Vehicles to add to a service, or to take from it.
CHANGE = record("", "service vehicles")
# A chunk that a new service might serve better, by `gain` a unit.
CANDIDATE = record("gain", "chunk")
# A move that was tried before, known by a hash of its changes, what it would have added to the cost, and
# how many moves had been accepted then.
MEMO = record("", "", key=np.uint32, rise=np.float32, tried=np.int64)
# One sort of move: the chance that it or an earlier one is drawn, the work spent on it, and how often it paid.
SORT = record("cumulative work accepted", "")
# Running totals, and the lengths of the lists in use. `common` is the variance of a load of 1 that all freight shares,
# and `trip` the cost of a typical one. `work` counts searches for a path, and other
# steps by how long they take beside one. `turn` is the last chunk that was rerouted for its own sake.
# `spare_changes` is how many more the limit on changes to today's schedule allows.
TALLY = record(
    "cost common trip work",
    "turn trial search used changes saved_services saved_chunks tours tours_on_trial spare_changes",
    random=np.uint64,
    accepted=np.int64,
)


class Roads(NamedTuple):
    """Where vehicles can go."""

    periods: int
    terminals: int
    link: Table  # (kinds, terminals, terminals): the service that departs in period 0; on the diagonal, that waits
    toward: Table  # (kinds, terminals, terminals): the next stop on the fastest way
    nearest: Table  # (terminals, terminals): the terminals by their distance from each, itself first
    one_way: Table  # (kinds,): whether vehicles need no balance
    spare: Table  # (kinds,): the vehicles that the fleet has left
    unbalanced: Table  # the services of one-way kinds
    used: Table  # the services with vehicles, unless in tours; a service's `slot` is its place here
    changes: Records  # the move on trial
    change_row: Table  # (services,): where to look for a service among those
    stops: Table  # the terminals of a walk
    walk: Table  # its services
    sorts: Records
    memos: Records  # a hash table whose length is a power of 2


class Freight(NamedTuple):
    """The loads, and the paths that make them."""

    periods: int
    services: Records
    chunks: Records  # by origin and release, the longest window first
    path: Table  # (chunks, most legs): services
    siblings: Table  # (families, services): the chunks of one commodity that ride each service
    leaving: Table  # (terminals × periods,): the first running service that departs there; `next_leaving` goes on
    arriving: Table  # likewise, that arrives
    departing: Table  # (periods,), or none without a clock: likewise, that departs anywhere
    tally: Records  # of one row
    saved_services: Records
    saved_chunks: Table  # (chunks, 2 + most legs): a chunk, its number of legs, and its path before the move


class Tours(NamedTuple):
    """The vehicles that move by whole tours. A tour is a row: its number of trips, and then their services."""

    kinds: Table  # the kinds whose vehicles are kept here; a hire is a tour of one trip
    tour_limit: Table  # (all kinds,), as is the next
    driving_limit: Table
    running: Table  # a row for each vehicle
    today: Table  # those of today's tours that a move may bring back
    on_trial: Table  # those that the move on trial adds or drops
    dropped: Table  # for each of them, its row in `running` if it is dropped
    homing: Table  # (all kinds, terminals, periods): the tours that come home then, less those that leave
    homing_change: Table  # (periods,): what the move on trial adds to that, at one home
    due: Table  # (terminals × periods,): whether some freight's deadline is there
    stops: Table  # a draft of a tour: its terminals, from home to home
    times: Table  # and when it leaves each, in periods that count on past the ends of the cycle
    trips: Table  # the draft as a row


class PathSearch(NamedTuple):
    """Room for one search for a path."""

    terminals: Records
    reached: Table  # the terminals that have a label
    labels: Records
    arrivals: Table  # (longest window + 1,): the first label that arrives in each step


class Riders(NamedTuple):
    """Which freight rides a service, and which might. Leg `j` of chunk `c` is number ``c * most legs + j``."""

    next_leg: Table
    previous_leg: Table
    released: Table  # (terminals × periods + 1,): the first chunk that is released there
    before: Table  # (longest window, terminals): the price from a terminal to a service, in so many periods
    after: Table  # likewise, from the service to a terminal
    candidates: Records
    lifted: Table  # the chunks that wait for a new path
