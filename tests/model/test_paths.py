import numpy as np
import pytest
from hypothesis import given, settings

from ssnd.evaluation import paths
from ssnd.evaluation.arcs import ArcRecourse
from ssnd.evaluation.paths import PathRecourse
from ssnd.instance.presets import preset
from ssnd.model.network import Network
from ssnd.scenarios.sampling import sample
from ssnd.settings import Sampling
from tests.strategies import cases, seeds, textbook_cost


@settings(max_examples=60)
@given(cases, seeds)
def test_arcs_and_paths_give_the_textbook_cost_and_flows_that_fit(case, seed):
    demand, network = case.scenarios.demand, Network.of(case.instance, case.scenarios.demand)
    design = network.nearest(np.random.default_rng(seed).integers(0, 3, len(network)))
    expected = textbook_cost(case, network.services(design))
    for recourse in PathRecourse(network, design), ArcRecourse(network, design, demand):
        costs, _, flows = recourse.solve(demand, flows=True)
        assert network.cost @ design + case.scenarios.probability @ costs == pytest.approx(expected, abs=1e-6)
        assert flows.costs(network) == pytest.approx(costs, abs=1e-6)
        assert (flows.by_row(network).toarray() <= network.resources.limits(design) + 1e-6).all()
        carried = flows.carried @ flows.paths.serving(demand.shape[1]).T
        assert carried.toarray() + flows.outsourced == pytest.approx(demand, abs=1e-6)


@settings(max_examples=60)
@given(cases, seeds)
def test_the_interior_point_method_gives_the_textbook_cost_and_slopes_that_support_it(case, seed):
    demand, network = case.scenarios.demand, Network.of(case.instance, case.scenarios.demand)
    design = network.nearest(np.random.default_rng(seed).integers(0, 3, len(network)))
    recourse = PathRecourse(network, design)
    recourse.pivoting.congested = True
    costs, slopes, _ = recourse.solve(demand)
    expected = textbook_cost(case, network.services(design))
    assert network.cost @ design + case.scenarios.probability @ costs == pytest.approx(expected, abs=1e-5)
    assert (costs[0] + (demand - demand[0]) @ slopes[0] <= costs + 1e-4).all() or not demand[0].all()


@pytest.mark.parametrize("flows", [False, True])
def test_a_congested_design_costs_the_same_by_either_interior_point_method(monkeypatch, flows):
    """Ours gives no flows, so HiGHS's own is left for those."""
    monkeypatch.setattr(paths, "PIVOTS", 0)
    monkeypatch.setattr(paths, "LEAST_PIVOTS", 20)
    if not flows:
        monkeypatch.delattr(paths.Pivoting, "solve_anyhow")
    demand = 3 * sample(preset("carrier"), Sampling(count=2, generator="montecarlo")).demand
    demand[1, ::7] = 0
    network = Network.of(preset("carrier"), demand)
    design = network.nearest((np.random.default_rng(0).random(len(network)) < 0.3).astype(np.int64))
    recourse, by_arcs = PathRecourse(network, design), ArcRecourse(network, design, demand).solve(demand)[0]
    assert recourse.solve(demand, flows=flows)[0] == pytest.approx(by_arcs, rel=1e-8)
    assert recourse.pivoting.congested
