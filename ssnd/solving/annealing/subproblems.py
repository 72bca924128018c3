"""Hedging's subproblems, solved by the local search on each bundle's own means and spreads."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssnd.clock import Clock
from ssnd.model.network import Design, Network
from ssnd.model.penalty import Penalty
from ssnd.scenarios.types import Case
from ssnd.solving.annealing.cooling import Cooled, Cooling, Tuning, cool
from ssnd.solving.annealing.sizes import unit_work
from ssnd.solving.hedging.bundles import Bundles
from ssnd.solving.hedging.responses import Response
from ssnd.solving.state import Search

# Work, in a bundle's own units. Only an independent bundle's first run must make a design from nothing.
FROM_NOTHING = 2.0
INDEPENDENT = 0.5
FAST = 0.15
# Each fast iteration gets this share of the last one's work, down to a least share: ever fewer services are in dispute.
DECAY, SHORTEST = 0.8, 0.2
REHEAT = 0.6  # of the melting temperature: enough to adapt a design, and too little to scramble it


class Searched:
    """A `Responder`. With `shared` tuning, bundles start from the best design known; without, they share nothing.

    An independent bundle has a network built from its own demand, its own random numbers and its own tuning. After the
    first iteration it starts from its last design, or from the feasible design nearest to x̄ if that suits it better.
    """

    def __init__(self, search: Search, case: Case, bundles: Bundles, clock: Clock, shared: Tuning | None) -> None:
        self._search, self._bundles, self._clock, self._independent = search, bundles, clock, shared is None
        self._orders = []
        for part in bundles.parts:
            demand = search.demand[part.rows]
            network = search.network if shared else Network.of(case.instance, demand)
            self._orders.append(
                Cooling(
                    network=network,
                    demand=demand,
                    probability=part.weight,
                    starts=(search.best if shared else network.base_design(),),
                    work=unit_work(network, demand, part.weight),
                    seed=0,
                    tuning=_reheating(shared) if shared else Tuning(),
                )
            )
        self.designs: list[Design] = []

    def respond(self, penalties: Sequence[Penalty | None]) -> list[Response] | None:
        search, first = self._search, not self.designs
        also = () if first else (self.rounded_average(),)
        orders = [
            replace(
                order,
                starts=(*also, *order.starts),
                work=self._length() * order.work,
                seed=int(np.random.default_rng([search.settings.seed, bundle, search.iteration]).integers(2**32)),
                penalty=penalty,
                priced=first and self._independent,
            )
            for bundle, (order, penalty) in enumerate(zip(self._orders, penalties, strict=True))
        ]
        runs = [run for run in search.team.map(cool, orders, self._clock) if run and not run.hurried]
        if len(runs) < len(orders):
            return None
        self.designs = [run.design for run in runs]
        self._orders = [
            replace(order, starts=(run.design,), tuning=_reheating(run.tuning) if run.priced else order.tuning)
            for order, run in zip(self._orders, runs, strict=True)
        ]
        return [self._response(order, run) for order, run in zip(orders, runs, strict=True)]

    def _length(self) -> float:
        """The work of this iteration's runs, in units."""
        if self._independent:
            return INDEPENDENT if self.designs else FROM_NOTHING
        return FAST * max(DECAY**self._search.iteration, SHORTEST)

    def rounded_average(self) -> Design:
        """The feasible design that is nearest to x̄."""
        return self._search.network.nearest(np.rint(self._bundles.probability @ self.designs).astype(np.int64))

    def _response(self, order: Cooling, run: Cooled) -> Response:
        asked_for_proof = self._independent and self._search.settings.mip_gap is not None
        return Response(
            design=run.design,
            cpu_seconds=run.cpu_seconds,
            cost=run.priced.fixed + float(order.probability @ run.priced.recourse) if run.priced else None,
            proved=False if asked_for_proof else None,
        )


def _reheating(tuning: Tuning) -> Tuning:
    return replace(tuning, melting=REHEAT * tuning.melting, freezing=REHEAT * tuning.freezing)
