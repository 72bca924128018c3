import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssnd import limits
from ssnd.errors import InputError
from ssnd.instance.presets import preset
from ssnd.model import graph
from ssnd.model.network import Network
from tests.strategies import cases


def arrays(flow_graph):
    return {name: np.asarray(value).tolist() for name, value in vars(flow_graph).items()}


@given(case=cases, seed=st.integers(0, 99))
def test_a_graph_built_on_some_services_is_the_whole_graph_cut_down(case, seed):
    network = Network.of(case.instance)
    running = (network.most > 0) & (np.random.default_rng(seed).random(len(network)) < 0.6)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(graph, "BATCH", 1)
        patch.setattr("ssnd.model.network.SMALL", 0)
        direct = network.graph_on(running)
    assert "graph" not in vars(network)
    assert arrays(direct) == arrays(network.graph.on(running))
    assert network.flow_arcs >= len(network.graph)


def test_the_size_is_estimated_from_a_sample_and_too_large_a_graph_is_refused(monkeypatch):
    arcs = len(Network.of(preset("carrier")).graph)
    monkeypatch.setattr(graph, "BATCH", 1000)
    monkeypatch.setattr(limits, "FLOW_ARCS", arcs // 2)
    monkeypatch.delattr(graph.GraphBuilder, "_moving_arcs")  # the refusal must come before any arc is made
    network = Network.of(preset("carrier"))
    assert network.flow_arcs == pytest.approx(arcs, rel=0.25)
    with pytest.raises(InputError, match="too large for a MIP"):
        network.graph_on(network.most > 0)
