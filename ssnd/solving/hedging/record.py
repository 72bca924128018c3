"""Take notes while hedging runs, and freeze them into its figures when it ends."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats, Ints
from ssnd.model.network import Design, Service
from ssnd.solving.hedging.figures import FirstDesign, Hedged, HedgingFigures, Iterate, Iteration
from ssnd.solving.interfaces import Response
from ssnd.solving.state import RunState

CONTESTED = 40  # services followed through the iterations: as many rows as one chart can label
HISTORY = 200  # iterations kept; past this, every other one is dropped
DECIMALS = 3  # of a vehicle, which keeps a stored result small


@dataclass(frozen=True, eq=False)
class _Note:
    """One iteration. `average` is x̄ on the services `used`, and `distance` has a value a distinct bundle."""

    number: int
    agreed: int
    disputed: int
    distance: Floats
    used: Ints
    average: Floats


class Recorder:
    """The notes of one run of hedging. Its clocks start when it is made."""

    def __init__(self, state: RunState) -> None:
        self._state, self._bundles = state, state.bundles
        self._began, self._cpu_before = time.monotonic(), state.cpu_seconds
        self._first: Sequence[Response] = ()
        self._best: tuple[float, Design | None] = np.inf, None  # the cheapest of the bundles' designs
        self._proofs: Counter[bool | None] = Counter()
        self._cpu_seconds = np.zeros(len(state.bundles))
        self._dispute = np.zeros(len(state.network))  # Σ p_b |x_b − x̄| by service, summed over the iterations
        self._notes: list[_Note] = []
        self._stride = 1
        self._iterates: list[Iterate] = []

    def add(self, responses: Sequence[Response], average: Floats, weights: Floats, tails: Floats) -> float:
        """Note an iteration under some weights and prices of t, and return its disagreement Σ p_b ‖x_b − x̄‖₁."""
        designs = np.array([response.design for response in responses])  # (bundles, services)
        deviation = np.abs(designs - average)
        dispute = self._bundles.probability @ deviation
        self._dispute += dispute
        self._first = self._first or responses
        self._cpu_seconds += [response.cpu_seconds for response in responses]
        self._proofs.update(response.proved for response in responses)
        for response in responses:
            self._consider(response.design)
        if self._state.settings.lagrangian:
            self._iterates.append(Iterate(sparse.csr_array(weights), tails, sparse.csr_array(designs)))

        used = np.flatnonzero(designs.any(axis=0))
        disputed = int(np.count_nonzero(np.ptp(designs, axis=0)))
        note = _Note(
            number=self._state.iteration,
            agreed=len(used) - disputed,
            disputed=disputed,
            distance=deviation.sum(axis=1),
            used=used,
            average=average[used],
        )
        self._keep(note)
        return round(float(dispute.sum()), 9)

    def freeze(self, consensus: Design | None) -> Hedged:
        """Freeze the figures."""
        state = self._state
        self._first = [self._at_expected_cost(*each) for each in enumerate(self._first)]
        if consensus is not None:
            state.evaluate(consensus)
            self._consider(consensus)
        contested = np.argsort(-self._dispute, kind="stable")[:CONTESTED]
        contested = contested[self._dispute[contested].round(9) > 0]
        history = tuple(self._iteration(note, contested) for note in self._notes)
        copies = Counter(self._bundles.place_of)
        figures = HedgingFigures(
            iterations=state.iteration,
            seconds=time.monotonic() - self._began,
            cpu_seconds=state.cpu_seconds - self._cpu_before,
            consensus_objective=self._real_cost(consensus),
            best_objective=self._real_cost(self._best[1]),
            first_value=self._first_value(),
            bundle_cpu_seconds=tuple(
                0.0 if place is None else self._cpu_seconds[place] / copies[place] for place in self._bundles.place_of
            ),
            proved=self._proofs[True],
            unproved=self._proofs[False],
            contested=self._services(contested, history[-1].average) if history else (),
            history=history,
        )
        # A fast bundle picks among designs that other scenarios gave, so its first design says little about it.
        own_designs = self._first and state.settings.subproblems != "fast"
        return Hedged(
            agreed=consensus is not None,
            figures=figures,
            first_designs=tuple(map(self._first_design, self._bundles.place_of)) if own_designs else (),
            objective=self._real_cost(state.best),
            iterates=tuple(self._iterates),
        )

    def _consider(self, design: Design) -> None:
        cost = self._state.pool.value_of(design)
        if cost is not None and cost < self._best[0]:
            self._best = cost, design

    def _real_cost(self, design: Design | None) -> float | None:
        state = self._state
        return state.expected_cost(design) if design is not None and state.serves(design) else None

    def _at_expected_cost(self, place: int, response: Response) -> Response:
        """A bundle tells its value, but a result holds expected costs."""
        bundle = self._bundles.objectives[place]
        if response.cost is None or not bundle.measure.weight:
            return response
        return replace(response, cost=self._state.expected_cost(response.design, bundle))

    def _keep(self, note: _Note) -> None:
        """Keep the latest note, and an even sample of the earlier ones."""
        if len(self._notes) >= HISTORY:
            self._stride *= 2
        self._notes = [earlier for earlier in self._notes if (earlier.number - 1) % self._stride == 0]
        self._notes.append(note)

    def _first_value(self) -> float | None:
        costs = [response.cost for response in self._first if response.cost is not None]
        return float(self._bundles.probability @ costs) if len(costs) == len(self._bundles) else None

    def _first_design(self, place: int | None) -> FirstDesign:
        if place is None:
            return FirstDesign(services=(), objective=None)
        response = self._first[place]
        return FirstDesign(services=self._state.network.services(response.design), objective=response.cost)

    def _iteration(self, note: _Note, contested: Ints) -> Iteration:
        average = np.zeros(len(self._state.network))
        average[note.used] = note.average
        distance = note.distance.round(DECIMALS)
        return Iteration(
            number=note.number,
            agreed=note.agreed,
            disputed=note.disputed,
            distance=tuple(0.0 if place is None else distance[place] for place in self._bundles.place_of),
            average=tuple(average[contested].round(DECIMALS)),
        )

    def _services(self, contested: Ints, average: Sequence[float]) -> tuple[Service, ...]:
        network = self._state.network
        marked = network.empty_design()
        marked[contested] = 1
        named = dict(zip(np.flatnonzero(marked), network.services(marked), strict=True))
        return tuple(named[a].replace(vehicles=round(x)) for a, x in zip(contested, average, strict=True))
