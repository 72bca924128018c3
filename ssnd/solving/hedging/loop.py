"""Progressive hedging: section V of the paper."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ssnd import limits
from ssnd.arrays import Floats, Ints
from ssnd.errors import InputError
from ssnd.model.network import Design
from ssnd.model.penalty import Penalty
from ssnd.solving.findings import Findings
from ssnd.solving.hedging.bundles import Bundles
from ssnd.solving.hedging.record import Record
from ssnd.solving.hedging.responses import Responder
from ssnd.solving.state import Search

CONSENSUS = 1e-5  # the paper's tolerance, in vehicles
RHO = 0.2  # of a typical service's cost: a lone bundle's weight on a service outweighs that cost in five iterations
STEADY = 2  # iterations before the proximal penalty starts to grow, so that the weights get a say first
STIFFEST = 1e6  # the most that it grows, which keeps the MIPs well scaled

# Given an iteration's designs, (bundles, services), and their average x̄: those to be priced on all scenarios.
ToPrice = Callable[[Ints, Floats], Iterable[Design]]


@dataclass(frozen=True, eq=False)
class Hedged:
    """How hedging ended. `weights` are the paper's w, (bundles, services), and `average` is x̄ after any iteration."""

    findings: Findings
    consensus: Design | None
    average: Floats | None
    weights: Floats


def every_design(designs: Ints, average: Floats) -> Iterable[Design]:
    return designs


def hedge(search: Search, responder: Responder, bundles: Bundles, to_price: ToPrice = every_design) -> Hedged:
    """Solve the bundles again and again, with ever more reason to agree.

    The consensus is always priced on all scenarios and pooled; of the other designs, those that `to_price` picks.
    """
    settings = search.settings
    if len(bundles) * len(search.network) > limits.DEMAND_CELLS:
        raise InputError(f"bundles: {len(bundles):,} are too many for a network of this size; ask for fewer")
    rho = stiffness = settings.rho or RHO * search.network.cost_unit
    weights = np.zeros((len(bundles), len(search.network)))
    penalties: Sequence[Penalty | None] = [None] * len(bundles)
    record = Record(search, bundles)
    consensus = average = None
    recent: deque[Ints] = deque(maxlen=3)

    while search.iteration < settings.max_iterations and not search.over():
        if (responses := responder.respond(penalties)) is None:
            search.cut_short = True
            break
        designs = np.array([response.design for response in responses])
        average = bundles.probability @ designs
        search.price_all(to_price(designs, average))
        search.iteration += 1
        search.report(disagreement=record.add(responses, average))
        if np.abs(designs - average).max() <= CONSENSUS:
            consensus = designs[0]
            break

        # Only the proximal term stiffens: letting the step of w grow as well makes the bundles cycle.
        weights += rho * (designs - average)
        if search.iteration >= STEADY:
            stiffness = min(stiffness * settings.rho_growth, STIFFEST * rho)
        recent.append(designs)
        centre = average
        if settings.rho_growth > 1 and _trading_places(recent, bundles.probability):
            centre = (average + designs[bundles.probability.argmax()]) / 2
        penalties = [Penalty.proximal(row, stiffness, centre) for row in weights]

    return Hedged(record.findings(consensus), consensus, average, weights)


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
