"""Hedging's subproblems, solved by the local search on each bundle's own means and spreads."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.evaluation.objective import Objective, Penalty
from ssnd.model.network import Network
from ssnd.solving.annealing.cooling import Cooled, Cooling, Tuning, cool
from ssnd.solving.annealing.sizes import unit_work
from ssnd.solving.interfaces import Response
from ssnd.solving.state import RunState

# Work, in a bundle's own units. Only an independent bundle's first run must make a design from nothing.
FROM_NOTHING = 2.0
INDEPENDENT = 0.5
FAST = 0.15
# Each fast iteration gets this share of the last one's work, down to a least share: ever fewer services are in dispute.
DECAY, SHORTEST = 0.8, 0.2
REHEAT = 0.6  # of the melting temperature: enough to adapt a design, and too little to scramble it


class Annealed:
    """A `Responder`. With `shared` tuning, bundles start from the best design known; without, they share nothing.

    An independent bundle has a network built from its own demand, its own random numbers and its own tuning. After the
    first iteration it starts from its last design, or from the feasible design nearest to x̄ if that suits it better.
    """

    def __init__(self, state: RunState, clock: Clock, shared: Tuning | None) -> None:
        self._state, self._clock, self._independent = state, clock, shared is None
        self._tasks = []
        for objective in map(Objective.alone, state.bundles.objectives):
            network = state.network if shared else Network.of(state.case.instance, objective.demand)
            self._tasks.append(
                Cooling(
                    network=network,
                    objective=objective,
                    starts=(state.best if shared else network.base_design(),),
                    work=unit_work(network, objective),
                    seed=0,
                    tuning=_reheating(shared) if shared else Tuning(),
                )
            )

    def respond(self, penalties: Sequence[Penalty | None], average: Floats | None) -> list[Response] | None:
        state, first = self._state, average is None
        also = () if average is None else (state.network.nearest(np.rint(average).astype(np.int64)),)
        tasks = [
            replace(
                task,
                starts=(*also, *task.starts),
                work=self._length(first) * task.work,
                seed=int(np.random.default_rng([state.settings.seed, bundle, state.iteration]).integers(2**32)),
                penalty=penalty,
                evaluates=first and self._independent,
            )
            for bundle, (task, penalty) in enumerate(zip(self._tasks, penalties, strict=True))
        ]
        runs = [run for run in state.team.map(cool, tasks, self._clock) if run and not run.hurried]
        if len(runs) < len(tasks):
            return None
        self._tasks = [
            replace(task, starts=(run.design,), tuning=_reheating(run.tuning) if run.evaluation else task.tuning)
            for task, run in zip(self._tasks, runs, strict=True)
        ]
        return [self._response(task, run) for task, run in zip(tasks, runs, strict=True)]

    def _length(self, first: bool) -> float:
        """The work of this iteration's runs, in units."""
        if self._independent:
            return FROM_NOTHING if first else INDEPENDENT
        return FAST * max(DECAY**self._state.iteration, SHORTEST)

    def _response(self, task: Cooling, run: Cooled) -> Response:
        asked_for_proof = self._independent and self._state.settings.mip_gap is not None
        return Response(
            design=run.design,
            cpu_seconds=run.cpu_seconds,
            cost=task.objective.value(run.evaluation) if run.evaluation else None,
            proved=False if asked_for_proof else None,
        )


def _reheating(tuning: Tuning) -> Tuning:
    return replace(tuning, melting=REHEAT * tuning.melting, freezing=REHEAT * tuning.freezing)
