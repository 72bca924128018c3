"""The arrays that the compiled search works on."""

from typing import NamedTuple

import numpy as np

from ssnd.solving.annealing.kernel.records import Records, Table, record

# An arc is a service. `onward` and `last` are what a unit pays on it, and `paid` is the room in its `vehicles`.
# No load may exceed `limit`. Above `soft_limit`, the square of the excess costs `stiffness`, which comes to `penalty`.
# `touched`, `banned` and `offered` name the last trial that changed the load, that closed the arc, and that made it
# free. `before` is its load as that trial began.
ARC = record(
    "onward last fixed capacity load paid limit soft_limit stiffness penalty before",
    "tail head least most vehicles riders first_leg touched banned offered",
)
# An `amount` of a commodity on some arcs, at about `price` a unit. Only a `live` path is loaded.
PATH = record("amount price", "commodity legs live")
# `waiting` is the freight that has been lifted, and `was` what a unit of it last paid.
COMMODITY = record("amount outsourcing waiting was", "origin destination")
# What a search for a path knows of a terminal, if its `search` is the present one.
NODE = record("cost", "search arc")
# A terminal in the heap of that search, or a path that a new arc might serve better.
ENTRY = record("key", "number")
# Running totals, and the lengths of the lists in use. `work` counts the arcs that searches have looked at.
# `discount` is the share of a vehicle's cost that the trial in hand charges to the freight that first needs it.
TALLY = record("cost best work discount", "trial search spare logged touched queued", random=np.uint64)


class Loads(NamedTuple):
    """The freight on its paths. Leg `j` of path `p` is number ``p * most legs + j``.

    After the real arcs comes one that stands for outsourcing, and then one for each commodity, which is leg 0 of all
    its paths. So one kind of list says which paths ride an arc, are outsourced, or carry a commodity.
    """

    arcs: Records
    commodities: Records
    paths: Records
    route: Table  # (paths, most legs): arcs
    next_leg: Table
    previous_leg: Table
    spare: Table  # the paths that are not in use
    log: Table  # the paths that the trial has loaded or lifted, in order
    touched: Table  # the arcs whose loads it has changed
    queue: Table  # the commodities that wait
    best: Table  # (real arcs,): the vehicles of the cheapest state so far
    tally: Records  # of one row


class Atlas(NamedTuple):
    """The network, and room for a search in it."""

    leaving: Table  # (terminals + 1,): the first arc out of each terminal
    least_price: Table  # (to, from): over all arcs, at their unit costs
    price: Table  # (from, to): over the arcs that ran a short while ago, with their penalties
    nodes: Records
    heap: Records
    found: Table  # the arcs of the last path found, from its end
    candidates: Records
