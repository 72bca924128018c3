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


def test_a_congested_design_costs_the_same_by_the_interior_point_method(monkeypatch):
    monkeypatch.setattr(paths, "PIVOTS", 0)
    monkeypatch.setattr(paths, "LEAST_PIVOTS", 20)
    demand = 3 * sample(preset("carrier"), Sampling(count=4, generator="montecarlo")).demand
    network = Network.of(preset("carrier"), demand)
    design = network.nearest((np.random.default_rng(0).random(len(network)) < 0.3).astype(np.int64))
    recourse = PathRecourse(network, design)
    assert recourse.solve(demand)[0] == pytest.approx(ArcRecourse(network, design, demand).solve(demand)[0], rel=1e-8)
    assert recourse.pivoting.congested
