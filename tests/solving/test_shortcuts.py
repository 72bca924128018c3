"""What spares a MIP some work: probing before it, and listing in its place. Both are tried against brute force."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given

from ssnd.clock import Clock
from ssnd.evaluation.objective import Objective
from ssnd.mip.formulation import formulate
from ssnd.model.network import Network
from ssnd.solvers import highs
from ssnd.solvers.probing import probe
from ssnd.solvers.program import Effort
from ssnd.solvers.relaxation import relax
from ssnd.solving.neighbourhoods.listing import balanced_between
from tests.solving.test_bounds import order_for, shuttle
from tests.strategies import cases, seeds, textbook_cost


@given(cases)
def test_probing_keeps_the_optimum_and_bounds_it(case):
    network, optimum = Network.of(case.instance, case.scenarios.demand), textbook_cost(case)
    if not network.most.any():
        return
    groups = Objective.of(case.scenarios.demand, case.scenarios.probability).apart()
    narrowed, bound = probe(formulate(network, groups, network.least, network.most), optimum + 1e-4, Clock())
    assert bound <= optimum + 1e-6
    assert highs.solve(narrowed, None, Effort()).bound == pytest.approx(optimum, abs=1e-5)


def test_probing_makes_the_fleet_whole():
    """Two and a half trucks would cost 25. Three cost 30, and two cost 20, with 25 for outsourcing."""
    order = order_for(shuttle(terminals=[{"name": name, "parking": 0} for name in "AB"]), [[25]])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ssnd.mip.formulation.terminal_cuts", lambda *_: [])
        program = formulate(order.network, order.objective.apart(), order.network.least, order.network.most)
    narrowed, bound = probe(program, 30.001, Clock())
    assert (relax(program, np.inf).bound, bound) == pytest.approx((25, 30))
    assert narrowed.lower[program.fleets] == 3


@given(cases, seeds)
def test_listing_finds_every_balanced_design(case, seed):
    network, rng = Network.of(case.instance), np.random.default_rng(seed)
    least = network.nearest(rng.integers(0, 2, len(network)))
    other = network.nearest(rng.integers(0, 2, len(network)))
    free = rng.permutation(np.flatnonzero(least != other))[:8]
    most = least.copy()
    least[free], most[free] = np.minimum(least, other)[free], np.maximum(least, other)[free]
    listed = balanced_between(network, least, most)
    if network.periods:
        every = product(*map(range, least, most + 1))
        assert sorted(map(tuple, listed)) == [each for each in every if not any(network.imbalances(np.array(each)))]
    else:
        assert listed is None
