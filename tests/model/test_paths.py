import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

from ssnd.model.network import Network
from ssnd.model.paths.recourse import PathRecourse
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
