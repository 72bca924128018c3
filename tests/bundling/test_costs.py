"""Bundling by what scenarios do, and shares by membership, against brute force and hand-worked cases."""

from itertools import combinations, permutations

import numpy as np
import pytest

from ssnd.bundling.own import with_own
from ssnd.bundling.strategies import make_bundles, weigh
from ssnd.bundling.types import Membership, carried
from ssnd.clock import Clock
from ssnd.evaluation.objective import Objective
from ssnd.settings import Settings
from ssnd.solving.hedging.bundles import Bundles
from ssnd.solving.hedging.features import bundle, features, was_hurried
from tests.studies.examples import case_of, one_road

FOUR_WEEKS = case_of([{"from": "A", "to": "B"}], [{"origin": "A", "destination": "B"}], [[3], [9.5], [12], [19]])


def table(seed, scenarios):
    rng = np.random.default_rng(seed)
    return rng.uniform(10, 20, (scenarios, 5)), rng.dirichlet(np.full(scenarios, 5))


def rows(bundling):
    return {each.scenarios for each in bundling.bundles}


def test_the_table_holds_each_own_designs_cost_in_every_scenario():
    costs = features(one_road(), Settings(features="costs"))
    assert costs == pytest.approx(np.array([[10, 20, 30], [22, 20, 30], [130, 80, 30]]))


def test_regret_joins_scenarios_that_want_one_design_and_optimised_parts_them():
    """One truck suits 3 and 9.5, and two suit 12 and 19. By demand, 9.5 and 12 are the nearest."""
    assert rows(bundle(FOUR_WEEKS, Settings(bundling="regret", bundles=2))) == {(0, 1), (2, 3)}
    assert rows(bundle(FOUR_WEEKS, Settings(bundling="optimised", bundles=2))) in ({(0, 2), (1, 3)}, {(0, 3), (1, 2)})


@pytest.mark.parametrize("seed", range(5))
def test_regret_finds_the_best_two_medoids(seed):
    costs, probability = table(seed, 9)
    own = costs.argmin(axis=1)
    regret = np.array([[costs[s, own[t]] - costs[s, own[s]] for t in range(9)] for s in range(9)])
    distance = regret + regret.T
    least = min(probability @ distance[:, pair].min(axis=1) for pair in combinations(range(9), 2))
    found = rows(make_bundles(costs, probability, Settings(bundling="regret", bundles=2)))
    assert sum((probability[list(b)] @ distance[list(b)]).min() for b in found) == pytest.approx(least, rel=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_optimised_bundles_have_the_highest_estimate_of_any_of_equal_size(seed):
    costs, probability = table(seed, 6)

    def value(bundles):
        return sum((probability[list(each)] @ costs[list(each)]).min() for each in bundles)

    found = rows(make_bundles(costs, probability, Settings(bundling="optimised", bundles=3)))
    assert [len(each) for each in found] == [2, 2, 2]
    assert value(found) == pytest.approx(max(value(np.reshape(order, (3, 2))) for order in permutations(range(6))))


@pytest.mark.parametrize("strategy", ["regret", "optimised"])
def test_a_cancelled_table_still_gives_bundles_and_says_so(strategy):
    found = bundle(FOUR_WEEKS, Settings(bundling=strategy, bundles=2), clock=Clock(cancelled=lambda: True))
    assert (found.occurrences.tolist(), was_hurried(found)) == ([1] * 4, True)


def test_shares_by_membership_by_hand():
    scores, probability = np.array([[0.9, 0.1, 0], [0.45, 0.15, 0.4], [0.1, 0, 0.9]]), np.array([0.2, 0.34, 0.46])
    bundling = weigh(Membership.scored(scores, interval=0.5), probability, "membership")
    assert np.concatenate(carried(bundling.bundles, probability)) == pytest.approx([0.2, 0.18, 0.16, 0.46])
    solved = Bundles.of(bundling, Objective.of(np.ones((3, 1)), probability))
    assert solved.probability == pytest.approx([0.38, 0.62])
    assert solved.objectives[0].weight == pytest.approx([0.2 / 0.38, 0.18 / 0.38])


def test_an_own_strategys_scores_set_its_shares():
    case = one_road()
    settings = with_own(case, Settings(shares="membership", interval=0.3), lambda *_: [[1, 0], [3, 1], [0, 1]])
    assert [each.probability for each in bundle(case, settings).bundles] == pytest.approx([0.725, 0.275])
