"""How schedules are judged: chosen on the scenarios that the search knew, and then replayed on others.

A history's last scenarios are *held back* by giving them a probability of 0. They then weigh nothing in any search,
and still travel with the run, into its what-ifs and its archive.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

import numpy as np

from ssnd.evaluation.evaluate import evaluate
from ssnd.evaluation.replay.replay import Booking, Replay
from ssnd.model.network import Design, Network
from ssnd.planning.operations import Operations
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Sampling

SHORTEST_HISTORY = 12  # scenarios: with fewer, the search needs them all
HELD_SHARE, FEWEST_HELD = 0.25, 4
# Scenarios that are drawn afresh, or replayed to choose a schedule: as the effort in commodities × scenarios allows.
EFFORT, FEWEST_REPLAYED, MOST_REPLAYED = 35_000, 8, 120

Source = Literal["held back", "fresh", "given", "known"]
Answer = TypeVar("Answer")


def hold_back(case: Case) -> Case:
    """A history with its last quarter held back. Drawn or weighted scenarios, and too short a history, stay as is."""
    scenarios, count = case.scenarios, len(case.scenarios)
    if scenarios.sampling or count < SHORTEST_HISTORY or np.ptp(scenarios.probability):
        return case
    known = count - max(int(HELD_SHARE * count), FEWEST_HELD)
    return Case(case.instance, replace(scenarios, probability=(np.arange(count) < known) / known))


def whole_history(case: Case) -> Case:
    """The case that `hold_back` made this one from."""
    whole = Case(case.instance, replace(case.scenarios, probability=np.ones(len(case.scenarios)) / len(case.scenarios)))
    return whole if np.array_equal(hold_back(whole).scenarios.probability, case.scenarios.probability) else case


def on_average(case: Case) -> Case:
    """The case of a planner who ignores uncertainty: one scenario, with the mean demand."""
    mean = Scenarios.equally_likely(case.scenarios.commodities, case.scenarios.mean()[None])
    return Case(case.instance, replace(mean, notes=("Its one scenario is the mean of another case's demand.",)))


@dataclass(frozen=True, eq=False)
class Backtest:
    """One way of booking on two sets of scenarios. What it works out for a design, it keeps.

    Attributes
    ----------
    known, held
        Every choice is made on the first. The figures that are shown are those of the second.
    source
        What `held` is. It is `known` itself if there is nothing else.
    booking
        None for the best routing, with hindsight.
    """

    known: Case
    held: Case
    source: Source
    booking: Booking | None
    network: Network
    _kept: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, case: Case, booking: Booking | None, sampling: Sampling | None = None) -> "Backtest":
        """On the scenarios that a case holds back, or on fresh ones if it was drawn by `sampling`, or else its own."""
        scenarios, instance = case.scenarios, case.instance
        if booking and sampling:
            seed = (sampling.seed + 1) % 2**32
            fresh = sample(instance, Sampling(count=_affordable(case), generator="montecarlo", seed=seed))
            return cls.on(case, Case(instance, fresh), "fresh", booking)
        if booking and whole_history(case).digest != case.digest:
            parts = np.flatnonzero(scenarios.probability), np.flatnonzero(scenarios.probability == 0)
            known, held = (Case(instance, scenarios.some(rows, np.ones(len(rows)))) for rows in parts)
            return cls.on(known, held, "held back", booking)
        return cls.on(case, case, "known", booking)

    @classmethod
    def on(cls, known: Case, held: Case, source: Source, booking: Booking | None) -> "Backtest":
        demand = known.scenarios.demand if held is known else np.vstack([known.scenarios.demand, held.scenarios.demand])
        return cls(known, held, source, booking, Network.of(known.instance, demand))

    def booked(self, booking: Booking | None) -> "Backtest":
        """The same test under another way of booking. The two share what they keep."""
        return replace(self, booking=booking)

    def replay(self, design: Design) -> Replay:
        return self._keep("replay", design, lambda: Replay(self.known, design))

    def on_held(self, design: Design) -> Operations:
        return self._keep(("held", self.booking), design, lambda: self._at_work(self.held, design))

    def on_known(self, design: Design) -> Operations:
        """Of many scenarios, a replay takes only some, from the lightest to the heaviest but in their own order."""
        case, count = self.known, _affordable(self.known)
        if self.booking and len(case.scenarios) > count:
            rows, times = np.unique(case.scenarios.at_quantiles(count), return_counts=True)
            case = Case(case.instance, case.scenarios.some(rows, times.astype(float)))
        if case is self.held:
            return self.on_held(design)
        return self._keep(("known", self.booking), design, lambda: self._at_work(case, design))

    def cheapest(self, designs: Sequence[Design]) -> Design:
        """The design that costs least on the known scenarios. A tie goes to the first."""
        return min(designs, key=lambda design: self.on_known(design).cost) if designs[1:] else designs[0]

    def with_hindsight(self, design: Design) -> float:
        """A design's `objective` on the known scenarios: infinite if it strands freight."""

        def objective() -> float:
            scenarios = self.known.scenarios
            if self.network.never.any() and Operations.on(self.known, self.network, design).stranded:
                return np.inf
            found = evaluate(self.network, design, scenarios.demand)
            return float(found.fixed + scenarios.probability @ found.recourse)

        return self._keep("hindsight", design, objective)

    def note_objective(self, design: Design, objective: float) -> None:
        """Spare `with_hindsight` the work that a run has done."""
        self._keep("hindsight", design, lambda: objective)

    def _at_work(self, case: Case, design: Design) -> Operations:
        if self.booking is None:
            return Operations.on(case, self.network, design)
        bookings = self.replay(design).bookings(case.scenarios.demand, self.booking)
        return Operations.with_flows(case, self.network, design, bookings)

    def _keep(self, what: Hashable, design: Design, work_out: Callable[[], Answer]) -> Answer:
        if (key := (what, design.tobytes())) not in self._kept:
            self._kept[key] = work_out()
        return self._kept[key]


def _affordable(case: Case) -> int:
    return int(np.clip(EFFORT // len(case.instance.commodities), FEWEST_REPLAYED, MOST_REPLAYED))
