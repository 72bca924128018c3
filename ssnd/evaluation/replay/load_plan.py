"""Booking by fixed rules: a few ranked itineraries for each commodity, each with a margin of room to leave free."""

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.evaluation.replay.itineraries import NO_SLOT, Departures, Itineraries, resampled
from ssnd.evaluation.replay.kernel import Rules, follow, margin_slopes
from ssnd.scenarios.types import Scenarios

CHOICES = 4  # two cost about 2% more on a carrier's week, and eight save only 0.1%
RESAMPLES, BATCH = 512, 16  # scenarios to tune on, and those of one step
EFFORT, FEWEST_STEPS, MOST_STEPS = 2_000_000, 160, 1200  # the effort is in rules × steps: about half a second
FIRST_STEP = 0.03  # of a vehicle's load: the most that a margin moves at first. It falls to 0.
PROBED = 0.02  # of the rules try a far wider margin in each step: one that is too small to bind has no slope
MEMORY = 0.95  # of the mean square of a margin's slope, by which its steps are scaled


class LoadPlan:
    """The rules, made from known scenarios.

    At each cut-off, every commodity tries its first choice, in its turn. Then all try their second, and so on. Freight
    that may never be outsourced tries all of its choices before any other.

    Attributes
    ----------
    itineraries
        In the order in which they are tried.
    choice, margin
        By itinerary: its rank from 0, and the room that it must leave free in each of its slots.
    turn
        By commodity: the lower goes first.
    """

    def __init__(
        self, departures: Departures, options: Itineraries, share: Floats, known: Scenarios, rng: np.random.Generator
    ) -> None:
        """`share` is what each option carries of its commodity in the best routing."""
        network, commodity = departures.network, options.paths.commodity
        self._departures, self._release = departures, network.times[0]
        choice = _ranks(commodity, np.lexsort((-options.gain, -share, commodity)))
        # Freight that the best routing always sends one way has most need of that way.
        need = np.bincount(commodity, share * (choice == 0), len(self._release)).round(2)
        self.turn = _ranks(self._release, np.lexsort((-network.outsourcing_cost, -need, ~network.never, self._release)))
        order = np.lexsort((self.turn[commodity], choice, ~network.never[commodity], self._release[commodity]))
        order = order[choice[order] < CHOICES]
        self.itineraries, self.choice = options[order], choice[order]
        margin = self._tuned_margins(resampled(network, known, RESAMPLES, rng), rng)
        live = np.flatnonzero(margin < self._least(departures.limits))  # any other could never be booked
        self.itineraries, self.choice, self.margin = self.itineraries[live], self.choice[live], margin[live]

    def book(self, cut_off: int, ready: Floats, room: Floats) -> tuple[Itineraries, Floats]:
        """See `Booker`."""
        first, last = np.searchsorted(self._release[self.itineraries.paths.commodity], [cut_off, cut_off + 1])
        now = np.arange(first, last)
        offered = self.itineraries[now]
        booked, _ = self._follow(_rules(offered, self.margin[now]), ready[None], room.copy())
        return offered, booked[0]

    def _tuned_margins(self, demand: Floats, rng: np.random.Generator) -> Floats:
        """Climb the gain by stochastic gradients, and round to amounts that a dock can keep to."""
        rules = _rules(self.itineraries, np.zeros(len(self.itineraries)))
        sizes = self._departures.network.resources.size[self._departures.rows]
        load = self._least(sizes).clip(max=demand.sum(axis=1).max() or 1)  # of each rule's smallest vehicle
        steps = int(np.clip(EFFORT // max(len(load), 1), FEWEST_STEPS, MOST_STEPS))
        batches = demand.reshape(-1, BATCH, demand.shape[1])
        margin, square = np.zeros(len(load)), np.zeros(len(load))
        for step in range(steps):
            reach = (1 - step / steps) * load
            tried = margin + reach * rng.exponential(size=len(load)) * (rng.random(len(load)) < PROBED)
            slope = self._slopes(rules._replace(margin=tried), batches[step % len(batches)])
            square = MEMORY * square + (1 - MEMORY) * slope**2
            usual = np.sqrt(square / (1 - MEMORY ** (step + 1)))
            margin = np.maximum(margin + FIRST_STEP * reach * slope / np.where(usual, usual, 1), 0)
        grain = 10 ** np.floor(np.log10(load / 10))
        tuned = rules._replace(margin=grain * np.round(margin / grain))
        return max(rules, tuned, key=lambda each: sum(self._gain(each, batch) for batch in batches)).margin

    def _least(self, by_row: Floats) -> Floats:
        """For each itinerary, the least of an amount over the rows that it uses."""
        slots = self.itineraries.slots
        return np.where(slots == NO_SLOT, np.inf, by_row[slots % max(len(by_row), 1)]).min(axis=1, initial=np.inf)

    def _slopes(self, rules: Rules, demand: Floats) -> Floats:
        room, slopes = self._departures.empty(len(demand)), np.zeros(len(rules.margin))
        _, limit = self._follow(rules, demand, room)
        margin_slopes(rules, limit, len(self._departures.rows), np.zeros(demand.shape), np.zeros(len(room)), slopes)
        return slopes

    def _gain(self, rules: Rules, demand: Floats) -> float:
        booked, _ = self._follow(rules, demand, self._departures.empty(len(demand)))
        return float(booked.sum(axis=0) @ rules.gain)

    def _follow(self, rules: Rules, demand: Floats, room: Floats) -> tuple[Floats, Ints]:
        shape = len(demand), len(rules.margin)
        booked, limit = np.empty(shape), np.empty(shape, dtype=np.int64)
        follow(rules, np.array(demand, order="C"), room, len(self._departures.rows), booked, limit)
        return booked, limit


def _rules(itineraries: Itineraries, margin: Floats) -> Rules:
    """The slots get one layout, or each would be compiled for."""
    return Rules(itineraries.paths.commodity, np.ascontiguousarray(itineraries.slots), itineraries.gain, margin)


def _ranks(group: Ints, order: Ints) -> Ints:
    """Each item's place in its group, from 0. `order` sorts the items by their groups first."""
    ranks = np.empty(len(order), dtype=np.int64)
    ranks[order] = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    return ranks
