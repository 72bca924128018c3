"""Which algorithms a run uses, in which order, and for how long. Every such choice is made here."""

from functools import partial
from itertools import takewhile

import numpy as np

from ssnd import limits
from ssnd.mip.task import check_whole_network
from ssnd.model.network import Network
from ssnd.model.tours import TooManyToursError, all_tours
from ssnd.solving.annealing.precompile import prepare_workers
from ssnd.solving.annealing.rounds import Rounds
from ssnd.solving.annealing.sizes import evaluation_work
from ssnd.solving.annealing.subproblems import Annealed
from ssnd.solving.bounds.lagrangian import lagrangian_bounds
from ssnd.solving.bounds.relaxations import aggregated_bound, relaxed_bound
from ssnd.solving.ending import out_of_time
from ssnd.solving.exact.proof import close_gap, solve_extensive
from ssnd.solving.hedging.fast import Fast
from ssnd.solving.hedging.independent import Independent
from ssnd.solving.hedging.literal import Literal
from ssnd.solving.hedging.loop import consensus_only, every_design, hedge, make_bundles, most_central
from ssnd.solving.interfaces import Stage, Stages
from ssnd.solving.neighbourhoods.polishing import polish
from ssnd.solving.neighbourhoods.seeding import BRIEF, seed
from ssnd.solving.state import RunState
from ssnd.solving.static.generations import Generations, Unanimous
from ssnd.solving.static.rerouting import can_reroute

# Up to these sizes, MIPs over arc flows find designs as good as annealing does. Beyond, they are slower and end dearer.
MOST_ARCS, MOST_ARCS_BY_COMMODITIES = 6000, 100_000
MOST_CLASSIC_ARCS = 1000  # the same against rerouting; up to it, a short branch and bound often ends in a proof
# Up to these, MIPs over the arcs of a few dozen services are quick, so that they can finish what annealing found.
POLISHED_COMMODITIES, POLISHED_ARCS = 200, 200_000
MOST_TOURS = 1000  # for either use of those MIPs, each of which has a column for every tour
GUIDES = 6  # the cheapest annealed designs, whose services those MIPs try first
QUICK_EVALUATION = 2e6  # work, up to which designs are evaluated as they come, rather than only the most promising

# Shares of the time that is left.
BUNDLING = 0.3  # only bundling by each scenario's own solution takes long
FAST_ON_MIPS, FAST_ON_ANNEALING = 0.3, 0.15  # with shared designs, it is mostly what follows that improves the design
INDEPENDENT_ON_MIPS, INDEPENDENT_ON_ANNEALING = 0.8, 0.6  # a comparison is about hedging; the rest makes a schedule
POLISHING = 0.93  # the bound that follows is one LP
HEDGING_BEFORE_LAGRANGIAN = 0.5  # at most: the bounds solve every subproblem once more
LAGRANGIAN_BEFORE_POLISHING = 0.7
POLISHING_BEFORE_PROOF = 0.4
REROUTING_BEFORE_ANNEALING = 0.2
ANNEALING_BEFORE_MIPS = 0.55  # MIPs see the scenarios themselves, not a surrogate


def stages(state: RunState) -> Stages:
    """The stages of the method that the settings name. A case that is too large for it is refused at once."""
    settings, network = state.settings, state.network
    by_method = settings.method in ("exact", "extensive")
    if by_method or settings.subproblems == "literal":
        asked = f"method: {settings.method!r}" if by_method else "subproblems: 'literal'"
        apart = len(state.objective.rows) if settings.method == "extensive" else 1
        check_whole_network(
            network, asked, "'search' or hedging ('pha')" if by_method else "'independent'", scenarios=apart
        )
        all_tours(network, network.most > 0)  # each is a column, so it refuses too many
    return {"pha": _hedging, "search": _search, "exact": _exact, "extensive": _extensive}[settings.method](state)


def needs_annealing(network: Network) -> bool:
    arcs = network.flow_arcs
    return arcs > MOST_ARCS or arcs * len(network.commodities) > MOST_ARCS_BY_COMMODITIES or _has_many_tours(network)


def holds_small_mips(network: Network) -> bool:
    small = len(network.commodities) <= POLISHED_COMMODITIES and network.flow_arcs <= POLISHED_ARCS
    return small and not _has_many_tours(network)


def _has_many_tours(network: Network) -> bool:
    try:
        all_tours(network, network.most > 0, MOST_TOURS)
    except TooManyToursError:
        return True
    return False


def _is_quick_to_evaluate(state: RunState) -> bool:
    return evaluation_work(state.demand) <= QUICK_EVALUATION


def _is_classic(state: RunState) -> bool:
    """Whether the case has no time and one demand."""
    return can_reroute(state.network) and bool((state.demand == state.demand[0]).all())


def _needs_rerouting(state: RunState) -> bool:
    return _is_classic(state) and state.network.flow_arcs > MOST_CLASSIC_ARCS


def _exact(state: RunState) -> Stages:
    if _needs_rerouting(state):
        generations = Generations(state)
        yield Stage("seeding", lambda _: generations.seed())
        yield Stage("polishing", lambda _: generations.polish(patient=False), POLISHING_BEFORE_PROOF)
    else:
        yield Stage("seeding", seed)
        yield Stage("polishing", polish, POLISHING_BEFORE_PROOF)
    yield Stage("proving", close_gap)


def _extensive(state: RunState) -> Stages:
    yield Stage("proving", solve_extensive)


def _search(state: RunState) -> Stages:
    """A first design, a bound, and improvement: hedging's run without its bundles."""
    if _needs_rerouting(state):
        yield from _rerouting(state)
    elif not needs_annealing(state.network):
        yield Stage("seeding", seed)
        yield from _finish_by_mips(state)
    else:
        rounds = Rounds(state)
        yield Stage("seeding", prepare_workers)
        yield Stage("seeding", lambda _: rounds.seed())
        yield from _finish_by_annealing(state, rounds)


def _hedging(state: RunState) -> Stages:
    """Bundle and hedge; then, with hedging's figures frozen, bound the problem and improve the best design."""
    settings, network = state.settings, state.network
    yield Stage("bundling", make_bundles, BUNDLING)
    proves = settings.subproblems == "independent" and settings.mip_gap is not None
    if settings.subproblems == "literal":
        yield from _literal_hedging(state)
    elif _needs_rerouting(state) and not proves and not settings.lagrangian:
        yield from _rerouting(state, hedges=True)
    elif needs_annealing(network) and not (
        proves and network.flow_arcs <= limits.FEW_ARCS and not _has_many_tours(network)
    ):
        yield from _hedging_on_annealing(state)
    else:
        yield from _hedging_on_mips(state)
    unpolished = settings.hedging_only or settings.subproblems == "literal"
    if unpolished and not state.serves(state.best):
        state.warnings.append(
            "No design of hedging's carried all the freight that may never be outsourced, so the run searched on."
        )
        yield from takewhile(lambda _: not state.serves(state.best), _search(state))


def _literal_hedging(state: RunState) -> Stages:
    largest = max(len(bundle.rows) for bundle in state.bundles.objectives)
    check_whole_network(state.network, "subproblems: 'literal'", "more bundles, or 'independent'", scenarios=largest)
    yield Stage("seeding", relaxed_bound)
    yield Stage("hedging", partial(hedge, responder=Literal(state)), _hedging_share(state, 1))
    if state.settings.lagrangian:
        yield Stage("bounding", lagrangian_bounds)


def _hedging_on_mips(state: RunState) -> Stages:
    settings = state.settings
    independent = settings.subproblems == "independent"
    if not independent:
        yield Stage("seeding", seed)
    responder = Independent(state) if independent else Fast(state)
    share = _hedging_share(state, INDEPENDENT_ON_MIPS if independent else FAST_ON_MIPS)
    yield Stage("hedging", partial(hedge, responder=responder), share)
    if settings.lagrangian:
        yield Stage("bounding", lagrangian_bounds, 1 if settings.hedging_only else LAGRANGIAN_BEFORE_POLISHING)
    if not settings.hedging_only:
        if independent:  # the polish needs to know which services the relaxation of all scenarios likes
            yield Stage("polishing", partial(seed, seeds=BRIEF), POLISHING)
        yield from _finish_by_mips(state)


def _hedging_share(state: RunState, usual: float) -> float:
    share = 1 if state.settings.hedging_only else usual
    return min(share, HEDGING_BEFORE_LAGRANGIAN) if state.settings.lagrangian else share


def _hedging_on_annealing(state: RunState) -> Stages:
    settings, rounds = state.settings, Rounds(state)
    independent = settings.subproblems == "independent"
    yield Stage("seeding", prepare_workers)
    if not (independent and settings.hedging_only):  # no independent bundle sees this design; the user does
        yield Stage("seeding", lambda _: rounds.seed())

    # Only the responder is held to hedging's share, or a consensus could be reached and then not be evaluated.
    share = 1 if settings.hedging_only else INDEPENDENT_ON_ANNEALING if independent else FAST_ON_ANNEALING
    responder = Annealed(state, state.clock.share(share), None if independent else rounds.tuning)
    to_evaluate = consensus_only
    if independent:
        to_evaluate = every_design if _is_quick_to_evaluate(state) else most_central
    yield Stage("hedging", partial(hedge, responder=responder, to_evaluate=to_evaluate))
    if settings.lagrangian:
        state.warnings.append(
            "This case is too large for the Lagrangian bounds, which solve each bundle as a MIP over the whole "
            "network in every iteration. The lower bound does not need them."
        )
    if not settings.hedging_only:
        yield from _finish_by_annealing(state, rounds)


def _finish_by_mips(state: RunState) -> Stages:
    yield Stage("polishing", polish, POLISHING)
    yield Stage("bounding", aggregated_bound)
    if _is_classic(state) and not state.proved:
        yield Stage("polishing", lambda _: Generations(state).polish(patient=False))
    if state.cut_short and not out_of_time(state):  # a stage was cut short to save time that later ones did not need
        yield Stage("polishing", partial(polish, until_over=True))


def _rerouting(state: RunState, *, hedges: bool = False) -> Stages:
    generations, patient = Generations(state), state.settings.time_limit is not None
    yield Stage("seeding", lambda _: generations.seed())
    if hedges:
        yield Stage("hedging", partial(hedge, responder=Unanimous(state)))
    if not state.settings.hedging_only:
        yield Stage("bounding", lambda _: generations.bound())
        yield Stage("polishing", lambda _: generations.polish(patient=patient))


def _finish_by_annealing(state: RunState, rounds: Rounds) -> Stages:
    """Bound, anneal, and end with MIPs where they are quick. A user who names a time limit is willing to wait."""
    if can_reroute(state.network):  # annealing cannot split freight finely, nor follow long paths
        yield Stage("seeding", lambda _: Generations(state).seed(), REROUTING_BEFORE_ANNEALING)
    patient = state.settings.time_limit is not None
    yield Stage("bounding", lambda _: rounds.bound())
    if not holds_small_mips(state.network):
        yield Stage("polishing", lambda _: rounds.polish(patient=patient))
        return
    yield Stage("polishing", lambda _: rounds.polish(patient=False), ANNEALING_BEFORE_MIPS)
    state.lp_score = np.mean([rival.design > 0 for rival in state.pool.ranked()[:GUIDES]], axis=0)
    yield Stage("polishing", partial(polish, until_over=patient or state.cut_short))
