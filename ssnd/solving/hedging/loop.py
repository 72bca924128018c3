"""Progressive hedging: section V of the paper."""

from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np

from ssnd import limits
from ssnd.arrays import Floats, Ints
from ssnd.errors import InputError
from ssnd.evaluation.objective import Penalty
from ssnd.model.network import Design
from ssnd.solving.hedging.bundles import Bundles
from ssnd.solving.hedging.features import bundle, was_hurried
from ssnd.solving.hedging.record import Recorder
from ssnd.solving.interfaces import Responder, ToEvaluate
from ssnd.solving.state import RunState

CONSENSUS = 1e-5  # the paper's tolerance, in vehicles
RHO = 0.2  # of a typical service's cost: a lone bundle's weight on a service outweighs that cost in five iterations
STEADY = 2  # iterations before the proximal penalty starts to grow, so that the weights get a say first
STIFFEST = 1e6  # the most that it grows, which keeps the MIPs well scaled
DAMPING = 0.5  # of a step in the prices of t: at full steps, the bundles take turns at being the tail


def every_design(designs: Ints, average: Floats) -> Iterable[Design]:
    return designs


def most_central(designs: Ints, average: Floats) -> Iterable[Design]:
    return [designs[np.abs(designs - average).sum(axis=1).argmin()]]


def consensus_only(designs: Ints, average: Floats) -> Iterable[Design]:
    return designs[:1] if (designs == designs[0]).all() else []


def make_bundles(state: RunState) -> None:
    bundling = bundle(state.case, state.settings, state.team, state.clock)
    state.cut_short |= was_hurried(bundling)
    state.bundles = Bundles.of(bundling, state.objective)


def hedge(state: RunState, responder: Responder, to_evaluate: ToEvaluate = every_design) -> None:
    """Solve the bundles again and again, with ever more reason to agree. The consensus is always evaluated."""
    settings, bundles = state.settings, state.bundles
    if len(bundles) * len(state.network) > limits.DEMAND_CELLS:
        raise InputError(f"bundles: {len(bundles):,} are too many for a network of this size; ask for fewer")
    rho = stiffness = _first_rho(state)
    weights = np.zeros((len(bundles), len(state.network)))
    tails = np.ones(len(bundles))  # the prices of t, the value at risk
    penalties: Sequence[Penalty | None] = [None] * len(bundles)
    record = Recorder(state)
    consensus = average = None
    recent: deque[Ints] = deque(maxlen=3)

    while state.iteration < settings.max_iterations and not state.over():
        if (responses := responder.respond(penalties, average)) is None:
            state.cut_short = True
            break
        designs = np.array([response.design for response in responses])
        average = bundles.probability @ designs
        state.evaluate_all(to_evaluate(designs, average))
        state.iteration += 1
        state.report(disagreement=record.add(responses, average, weights, tails))
        agreed, agreeing_tails = np.abs(designs - average).max() <= CONSENSUS, _agreeing_tails(state, designs, tails)
        if agreed and np.allclose(tails, agreeing_tails):
            consensus = designs[0]
            break

        # Only the proximal term stiffens: letting the step of w grow as well makes the bundles cycle.
        weights += rho * (designs - average)
        tails = tails + (1 if agreed else DAMPING) * (agreeing_tails - tails)
        if state.iteration >= STEADY:
            stiffness = np.minimum(stiffness * settings.rho_growth, STIFFEST * rho)
        recent.append(designs)
        centre = average
        if settings.rho_growth > 1 and _trading_places(recent, bundles.probability):
            centre = (average + designs[bundles.probability.argmax()]) / 2
        penalties = [Penalty.proximal(row, stiffness, centre, tail) for row, tail in zip(weights, tails, strict=True)]

    state.hedged = record.freeze(consensus)


def _first_rho(state: RunState) -> float | Floats:
    """One ρ for all services, or the user's own for each, by its cost."""
    if own := state.settings.own_rho:
        costs, penalties = np.array(sorted(own)).T
        return np.interp(state.network.cost, costs, penalties)
    return state.settings.rho or RHO * state.network.cost_unit


def _agreeing_tails(state: RunState, designs: Ints, tails: Floats) -> Floats:
    """The prices at which the bundles would agree on t. They stay as they are without risk, or without evaluations."""
    if not state.objective.measure.weight or not all(design in state.pool for design in designs):
        return tails
    bundles = state.bundles
    return state.objective.tails(bundles.objectives, bundles.probability, [state.pool[design] for design in designs])


def _trading_places(recent: Sequence[Ints], probability: Floats) -> bool:
    """Whether the bundles have swapped designs and swapped back, with x̄ unmoved.

    Two equally likely camps with equally good designs do that for ever, since x̄ lies halfway and no stiffness favours
    either. The proximal term must then lean to one side. The paper's procedure, with a fixed ρ, is left as it is.
    """
    if len(recent) < 3:
        return False
    before, last, now = recent
    swapped_back = np.array_equal(before, now) and not np.array_equal(last, now)
    return swapped_back and bool(np.abs(probability @ (now - last)).max() <= CONSENSUS)
