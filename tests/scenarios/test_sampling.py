import numpy as np
import pytest
from scipy import stats

from ssnd.errors import InputError
from ssnd.files.instances import instance_json, instance_workbook, load_instance
from ssnd.instance.demand import seasons
from ssnd.instance.presets import preset
from ssnd.scenarios.distributions import target_moments
from ssnd.scenarios.sampling import monte_carlo, resemble, sample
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


@pytest.mark.parametrize(("count", "cause"), [(6, "more scenarios than the 6"), (7, "a typical pair is off by")])
def test_a_failed_match_keeps_the_means_and_says_what_it_missed(count, cause):
    scenarios = sample(PAPER, Sampling(count=count))
    assert scenarios.mean() == pytest.approx(8, abs=1e-3)
    assert cause in scenarios.notes[0]
    assert not sample(PAPER, Sampling()).notes


def test_with_more_commodities_than_scenarios_each_margin_and_the_total_are_matched():
    carrier = preset("carrier")
    scenarios = sample(carrier, Sampling(count=52))
    low, mode, high = np.array([(k.demand.min, k.demand.mode, k.demand.max) for k in carrier.commodities]).T
    mean, variance, skewness, excess = stats.triang.stats((mode - low) / (high - low), low, high - low, "mvsk")
    assert scenarios.demand.mean(axis=0) == pytest.approx(mean, rel=1e-3)
    assert scenarios.demand.var(axis=0) == pytest.approx(variance, rel=2e-3)
    assert stats.skew(scenarios.demand) == pytest.approx(skewness, abs=1e-3)
    assert stats.kurtosis(scenarios.demand) == pytest.approx(excess, abs=1e-3)
    total_variance = 0.9 * variance.sum() + 0.1 * np.sqrt(variance).sum() ** 2
    assert scenarios.demand.sum(axis=1).std() == pytest.approx(total_variance**0.5, rel=0.05)
    assert "kurtosis are matched. The correlations are not" in scenarios.notes[0]


@pytest.mark.parametrize("generator", ["montecarlo", "lhs"])
def test_one_correlation_for_many_commodities_is_met_on_average(generator):
    demand = sample(preset("carrier-7"), Sampling(count=2000, generator=generator)).demand
    assert np.corrcoef(demand.T)[np.triu_indices(demand.shape[1], 1)].mean() == pytest.approx(0.1, abs=0.01)


def test_a_wide_history_of_rare_shipments_keeps_its_means_and_its_busy_weeks():
    rng = np.random.default_rng(0)
    weeks = rng.poisson(rng.lognormal(-1, 1.5, 400) * rng.lognormal(0, 0.3, (26, 1))).astype(float)
    drawn = resemble(Scenarios.equally_likely(tuple(map(str, range(400))), weeks), 150, seed=0)
    assert drawn.mean() == pytest.approx(weeks.mean(axis=0), rel=1e-3)
    assert drawn.demand.sum(axis=1).std() == pytest.approx(weeks.sum(axis=1).std(), rel=0.15)
    assert drawn.notes


def test_a_commodity_without_a_distribution_is_named():
    with pytest.raises(InputError, match="'K1' has no distribution"):
        sample(with_demands(None), Sampling())


@pytest.mark.parametrize("value", [-1, np.nan, np.inf])
def test_an_impossible_demand_is_named(value):
    with pytest.raises(InputError, match="scenario 2, K: demand must be"):
        Scenarios.equally_likely(("K",), np.array([[1], [value]]))


def test_a_rare_peak_in_a_history_stays_a_peak_and_is_named():
    weeks = np.column_stack([np.arange(40) % 7 + 8, 120 * (np.arange(40) == 17)]).astype(float)
    drawn = resemble(Scenarios.equally_likely(("Daily", "Project"), weeks), 12, seed=0)
    assert sorted(drawn.demand[:, 1]) == pytest.approx([0] * 11 + [36])
    assert "The spread of 'Project'" in drawn.notes[0]


@pytest.mark.parametrize("generator", ["montecarlo", "lhs"])
def test_a_correlation_out_of_reach_is_noted_with_its_limit(generator):
    """Two like lognormals reach no lower than (exp(−σ²) − 1) / (exp(σ²) − 1), and here exp(σ²) is 3.25."""
    skewed = with_demands(*[{"distribution": "lognormal", "mean": 8, "sd": 12}] * 2)
    (note,) = sample(skewed.replace(demand_correlation=-0.8), Sampling(generator=generator)).notes
    assert "'K1' and 'K2' cannot be −0.8: their distributions reach no lower than −0.31" in note
    assert not sample(skewed.replace(demand_correlation=-0.3), Sampling(generator=generator)).notes


@pytest.mark.parametrize(("generator", "slack"), [("moments", 0), ("lhs", 0), ("montecarlo", 40)])
def test_each_regime_has_its_share_of_the_scenarios_and_multiplies_all_demand(generator, slack):
    plain = with_demands(PAPER.commodities[0].demand, {"distribution": "fixed", "value": 10})
    sampling = Sampling(count=1000, generator=generator)
    demand = sample(plain.replace(demand_regimes=seasons(0.5)), sampling).demand
    levels, counts = np.unique(demand[:, 1], return_counts=True)
    assert (levels.tolist(), counts) == ([5, 10, 15], pytest.approx([250, 500, 250], abs=slack))
    assert demand[:, 0] == pytest.approx(sample(plain, sampling).demand[:, 0] * demand[:, 1] / 10)
    assert demand[demand[:, 1] == 15, 0].mean() == pytest.approx(12, rel=0.03 if slack else 0.002)


def test_the_moments_under_regimes_are_those_of_many_draws():
    regimes = [{"name": "usual", "probability": 0.8, "factor": 1}, {"name": "peak", "probability": 0.2, "factor": 2}]
    instance = with_demands({"distribution": "triangular", "min": 1, "mode": 2, "max": 9}).replace(
        demand_regimes=regimes
    )
    demand = monte_carlo(instance, 200_000, np.random.default_rng(0))[:, 0]
    target = target_moments(instance).under(instance.demand_regimes)
    found = demand.mean(), demand.std(), stats.skew(demand), stats.kurtosis(demand, fisher=False)
    assert found == pytest.approx(np.ravel([target.mean, target.sd, target.skewness, target.kurtosis]), rel=0.02)
    assert "'peak' is too rare" in sample(instance, Sampling(count=2, generator="lhs")).notes[0]
    with pytest.raises(InputError, match=r"demand_regimes: the probabilities must sum to 1, not 0\.8"):
        instance.replace(demand_regimes=regimes[:1])


def test_regimes_are_saved_with_the_instance(tmp_path):
    instance = PAPER.replace(demand_regimes=seasons(0.3))
    (tmp_path / "case.json").write_text(instance_json(instance))
    (tmp_path / "case.xlsx").write_bytes(instance_workbook(instance))
    assert [load_instance(path).instance for path in tmp_path.glob("case.*")] == [instance] * 2
