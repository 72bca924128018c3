import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

from ssnd.evaluation import pivoting
from ssnd.evaluation.arcs import Recourse
from ssnd.evaluation.paths import PathRecourse
from ssnd.instance.presets import preset
from ssnd.model.network import Network
from ssnd.scenarios.sampling import sample
from ssnd.settings import Sampling
from tests.strategies import cases, seeds, textbook_cost


@settings(max_examples=60)
@given(cases, seeds)
def test_paths_price_a_design_as_the_textbook_model_does(case, seed):
    demand, network = case.scenarios.demand, Network.of(case.instance, case.scenarios.demand)
    design = network.nearest(np.random.default_rng(seed).integers(0, 3, len(network)))
    recourse = PathRecourse(network, design)
    cost = network.cost @ design + case.scenarios.probability @ recourse.costs(demand)[0]
    assert cost == pytest.approx(textbook_cost(case, network.services(design)), abs=1e-6)

    routing = recourse.route(demand[0])
    rides = sparse.csr_array(recourse.paths.incidence(len(network)))
    assert (rides @ routing.flow <= network.capacity * design + 1e-6).all()
    carried = np.bincount(recourse.paths.commodity, routing.flow, demand.shape[1])
    assert carried + routing.outsourced == pytest.approx(demand[0], abs=1e-6)


def test_a_congested_design_costs_the_same_by_the_interior_point_method(monkeypatch):
    monkeypatch.setattr(pivoting, "PIVOTS", 0)
    monkeypatch.setattr(pivoting, "LEAST_PIVOTS", 20)
    demand = 3 * sample(preset("carrier"), Sampling(count=4, generator="montecarlo")).demand
    network = Network.of(preset("carrier"), demand)
    design = network.nearest((np.random.default_rng(0).random(len(network)) < 0.3).astype(np.int64))
    recourse = PathRecourse(network, design)
    assert recourse.costs(demand)[0] == pytest.approx(Recourse(network, design, demand).costs(demand)[0], rel=1e-8)
    assert recourse.pivoting.congested
