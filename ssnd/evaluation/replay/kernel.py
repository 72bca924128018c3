"""Follow a load plan's rules, and find what a margin is worth. Both are compiled, as tuning runs them many times."""

from typing import NamedTuple

from ssnd.arrays import Floats, Ints
from ssnd.compiled import borrowing_kernel
from ssnd.evaluation.replay.itineraries import NO_SLOT

FREIGHT, NOTHING = -1, -2  # in place of a slot, as what limited a booking


class Rules(NamedTuple):
    """Itineraries in the order in which they are tried. Each is booked while it leaves its `margin` in every slot."""

    commodity: Ints
    slots: Ints
    gain: Floats
    margin: Floats


@borrowing_kernel
def follow(rules: Rules, waiting: Floats, room: Floats, rows: int, booked: Floats, limit: Ints) -> None:
    """Take from `waiting`, (scenarios, commodities), and from `room`, in which each scenario begins `rows` later.

    `booked` and `limit` are (scenarios, rules), and are filled in. A limit is the one thing of which a little more
    would let a rule book more: a slot of `room`, `FREIGHT` or `NOTHING`.
    """
    for s in range(len(waiting)):
        for rule in range(len(rules.commodity)):
            amount, cause = waiting[s, rules.commodity[rule]], FREIGHT
            for place in range(rules.slots.shape[1]):
                if rules.slots[rule, place] == NO_SLOT:
                    break
                slot = s * rows + rules.slots[rule, place]
                free = room[slot] - rules.margin[rule]
                if free < amount:
                    amount, cause = free, slot
                elif free == amount == 0:
                    cause = NOTHING
            booked[s, rule], limit[s, rule] = max(amount, 0.0), cause if amount >= 0 else NOTHING
            if amount > 0:
                waiting[s, rules.commodity[rule]] -= amount
                for place in range(rules.slots.shape[1]):
                    if rules.slots[rule, place] != NO_SLOT:
                        room[s * rows + rules.slots[rule, place]] -= amount


@borrowing_kernel
def margin_slopes(rules: Rules, limit: Ints, rows: int, waiting_value: Floats, room_value: Floats, out: Floats) -> None:
    """Add to `out` how much more a unit of each rule's margin would have gained, where `follow` found `limit`.

    It goes back from the last booking, and keeps what a unit of waiting freight or of room is worth to those after.
    The two values have the shapes of `waiting` and `room`, and begin at 0.
    """
    for s in range(len(limit) - 1, -1, -1):
        for rule in range(len(rules.commodity) - 1, -1, -1):
            cause = limit[s, rule]
            if cause == NOTHING:
                continue
            net_gain = rules.gain[rule] - waiting_value[s, rules.commodity[rule]]
            for place in range(rules.slots.shape[1]):
                if rules.slots[rule, place] != NO_SLOT:
                    net_gain -= room_value[s * rows + rules.slots[rule, place]]
            if cause == FREIGHT:
                waiting_value[s, rules.commodity[rule]] += net_gain
            else:
                room_value[cause] += net_gain
                out[rule] -= net_gain
