import numpy as np
import pytest
from scipy import stats

from ssnd.errors import InputError
from ssnd.instance.presets import preset
from ssnd.scenarios.sampling import resemble, sample
from ssnd.scenarios.types import Scenarios
from ssnd.settings import Sampling

PAPER = preset("paper")


def with_demands(*demands):
    return PAPER.replace(commodities=[k.replace(demand=d) for k, d in zip(PAPER.commodities, demands, strict=False)])


@pytest.mark.parametrize("count", [48, 150, 1500])
def test_moment_matching_meets_the_triangular_distribution(count):
    """Tri(5, 8, 11) has mean 8, variance 1.5, no skew and an excess kurtosis of −0.6."""
    demand = sample(PAPER, Sampling(count=count)).demand
    assert demand.mean(axis=0) == pytest.approx(8, abs=1e-3)
    assert demand.std(axis=0) == pytest.approx(1.5**0.5, rel=1e-3)
    assert stats.skew(demand) == pytest.approx(0, abs=1e-3)
    assert stats.kurtosis(demand) == pytest.approx(-0.6, abs=1e-3)
    assert np.corrcoef(demand.T) == pytest.approx(0.4 + 0.6 * np.eye(6), abs=1e-3)


@pytest.mark.parametrize("generator", ["moments", "montecarlo", "lhs"])
def test_every_distribution_has_its_mean_spread_and_correlation(generator):
    instance = with_demands(
        {"distribution": "uniform", "min": 0, "max": 12},
        {"distribution": "lognormal", "mean": 10, "sd": 3},
        {"distribution": "truncated_normal", "mean": 0, "sd": 1},
        {"distribution": "fixed", "value": 4},
    )
    demand = sample(instance, Sampling(count=5000, generator=generator)).demand
    assert demand.min() >= 0
    assert demand.mean(axis=0) == pytest.approx([6, 10, (2 / np.pi) ** 0.5, 4], rel=0.03)
    assert demand.std(axis=0) == pytest.approx([12**0.5, 3, (1 - 2 / np.pi) ** 0.5, 0], rel=0.05)
    assert np.corrcoef(demand[:, :3].T) == pytest.approx(0.4 + 0.6 * np.eye(3), abs=0.04)


def test_a_latin_hypercube_has_a_scenario_in_every_stratum():
    demand = sample(PAPER, Sampling(count=40, generator="lhs")).demand
    strata = np.floor(40 * stats.triang(0.5, 5, 6).cdf(demand))
    assert (np.sort(strata, axis=0) == np.arange(40)[:, None]).all()


@pytest.mark.parametrize("generator", ["moments", "montecarlo", "lhs"])
def test_the_seed_decides(generator):
    first, again, other = (sample(PAPER, Sampling(generator=generator, seed=seed)).demand for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_a_history_is_matched():
    history = sample(preset("regional"), Sampling(count=400, generator="montecarlo"))
    demand = resemble(history, 100, seed=0).demand
    assert demand.mean(axis=0) == pytest.approx(history.demand.mean(axis=0), rel=1e-3)
    assert np.corrcoef(demand.T) == pytest.approx(np.corrcoef(history.demand.T), abs=1e-3)


@pytest.mark.parametrize(("count", "cause"), [(6, "more scenarios than the 6"), (7, "reached an error of")])
def test_a_failed_match_says_so(count, cause):
    with pytest.raises(InputError, match=cause):
        sample(PAPER, Sampling(count=count))


def test_a_commodity_without_a_distribution_is_named():
    with pytest.raises(InputError, match="'K1' has no distribution"):
        sample(with_demands(None), Sampling())


@pytest.mark.parametrize("value", [-1, np.nan, np.inf])
def test_an_impossible_demand_is_named(value):
    with pytest.raises(InputError, match="scenario 2, K: demand must be"):
        Scenarios.equally_likely(("K",), np.array([[1], [value]]))
