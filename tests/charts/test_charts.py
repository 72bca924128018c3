from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from ssnd.bundling.strategies import make_bundles
from ssnd.charts import bundles, convergence, demand, design, freight, network
from ssnd.charts.images import png, svg
from ssnd.charts.layout import positions
from ssnd.charts.study import panels, study_charts
from ssnd.charts.style import COLOURS, MOST_MARKS, palette
from ssnd.planning.operations import Operations
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.solving.result import Progress
from ssnd.studies.inputs import sweep
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.study import Study
from tests.studies.examples import case_of, one_road, result, service, trucks


def texts(chart):
    """What a chart really draws, after a check against Vega-Lite's schema."""
    chart.to_dict(validate=True)
    drawn = svg(chart)
    assert "NaN" not in drawn
    return {line for element in ElementTree.fromstring(drawn).iterfind(".//{*}text") for line in element.itertext()}


def tables(chart):
    return [pd.DataFrame(rows) for rows in chart.to_dict(validate=False)["datasets"].values()]


def test_names_are_drawn_as_they_are(awkward, runs):
    instance = awkward.instance
    terminals, commodities = {t.name for t in instance.terminals}, set(instance.commodity_names)
    assert terminals <= texts(network.terminal_map(instance))
    assert commodities | set(instance.period_names) <= texts(network.time_windows(instance))
    assert commodities <= texts(demand.correlation_map(awkward.scenarios))
    assert {"a.b[0]", "Target"} <= texts(demand.demand_histogram(awkward, 0))
    assert {s.origin for s in runs[0].services} <= texts(design.design_diagrams(instance, runs)[0])


def test_a_histogram_weighs_scenarios_by_probability():
    (bars,) = tables(demand.demand_histogram(one_road(), 0))
    assert bars["mass"].tolist() == pytest.approx([50, 30, 0, 0, 20])
    assert bars["density"] @ (bars["high"] - bars["low"]) == pytest.approx(1)


def test_a_trip_past_the_horizon_goes_on_from_the_left_and_differences_are_marked():
    lanes = [{"from": "A", "to": "B", "travel_periods": 2}, {"from": "B", "to": "A"}]
    instance = case_of(
        lanes, [{"origin": "A", "destination": "B", "release": 2, "deadline": 1}], [[1]], periods=3
    ).instance
    own = [service("A", "B", 2), service("B", "A", 1)]
    (pieces,) = tables(design.design_diagram(instance, own, "Own", "red", [own[1:]]))
    assert sorted(pieces[["x", "x2", "y", "y2", "kind"]].to_numpy().tolist()) == [
        [0, 1, 0.5, 1, "Differs"],
        [1, 2, 1, 0, "In both"],
        [2, 3, 0, 0.5, "Differs"],
    ]
    (windows,) = tables(network.time_windows(instance))
    assert windows[["start", "end"]].to_numpy().tolist() == [[2, 3], [0, 1]]


@pytest.mark.parametrize("services", [trucks(2), []])
def test_a_static_design_is_a_map(services):
    assert {"A", "B"} <= texts(design.design_diagram(one_road().instance, services, "Own", "red"))


def test_a_computed_layout_keeps_twins_and_strays_apart():
    lanes = [{"from": a, "to": b} for a, b in ("HA", "HB", "HC", "XY")]
    points, _ = positions(case_of(lanes, [{"origin": "H", "destination": "A"}], [[1]]).instance)
    assert np.sort(np.linalg.norm(points[:, None] - points, axis=2))[:, 1].min() > 0.3


@pytest.mark.parametrize("bundling", ["fcm", "none"])
def test_bundle_charts_draw_even_one_scenario(bundling):
    features, settings = np.array([[5.0]]), Settings(bundling=bundling)
    found = make_bundles(features, np.ones(1), settings)
    assert "No scenario is shared" in texts(bundles.bundle_scatter(bundles.project(features), found, settings))
    assert "Bundle" in texts(bundles.membership_map(found, settings))


def test_rings_mark_the_shared_scenarios_on_one_projection(awkward):
    features, probability = awkward.scenarios.demand, awkward.scenarios.probability
    projection, drawn = bundles.project(features), {}
    for settings in (Settings(bundling="cover", bundles=3), Settings(bundling="kmeans", bundles=3)):
        drawn[settings.bundling] = tables(
            bundles.bundle_scatter(projection, make_bundles(features, probability, settings), settings)
        )
    assert drawn["cover"][0][["x", "y"]].equals(drawn["kmeans"][0][["x", "y"]])
    assert drawn["cover"][0]["bundles"].str.contains(", ").all()
    assert drawn["kmeans"][1].empty
    assert "Fuzziness, m" in texts(bundles.overlap_curve(sweep(features, probability, Settings(bundles=2)), 1.7))


def test_100_000_scenarios_make_small_charts():
    count, small = 100_000, Operations.of(one_road(), trucks(1))
    amounts = np.random.default_rng(0).uniform(0, 30, (count, 1))
    case, settings = Case(small.case.instance, Scenarios.equally_likely(("K0",), amounts)), Settings(bundling="random")
    excess = np.maximum(amounts - 10, 0)
    routing = replace(small.routing, flows=replace(small.routing.flows, outsourced=excess))
    works = {"Own": replace(small, case=case, costs=10 + 6 * excess[:, 0], routing=routing)}
    bundling = make_bundles(amounts, case.scenarios.probability, settings)
    for chart in (
        demand.demand_histogram(case, 0),
        bundles.bundle_scatter(bundles.project(amounts), bundling, settings),
        bundles.membership_map(bundling, settings),
        freight.outsourcing_by_scenario(works, {"Own": "red"}),
        freight.cost_distribution(works, {"Own": "red"}),
    ):
        assert 0 < max(map(len, tables(chart))) <= MOST_MARKS


def test_runs_that_have_reported_nothing_yet_can_be_drawn(runs):
    waiting, colours = {"FCM": [], "k-means": []}, palette(runs)
    assert colours == {"FCM": COLOURS["fcm"], "k-means": COLOURS["kmeans"]}
    assert "Time, s" in texts(convergence.cost_and_bound(waiting, colours))
    assert "No iteration of hedging has finished" in texts(convergence.disagreement(waiting, colours))


def test_early_extremes_and_rounding_noise_do_not_set_the_scale():
    steps = [(900, 0, 3), (110, 40, 1), (100, 95, 2e-15)]
    trace = [
        Progress(seconds=n, stage="hedging", iteration=n, objective=cost, lower_bound=bound, disagreement=apart)
        for n, (cost, bound, apart) in enumerate(steps, 1)
    ]
    assert tables(convergence.cost_and_bound({"Own": trace}, {"Own": "red"}))[0]["value"].tolist() == [110, 100, 95]
    assert tables(convergence.disagreement({"Own": trace}, {"Own": "red"}))[0]["vehicles"].tolist() == [3, 1, 0]


def test_a_study_draws_fcm_against_m_with_kmeans_level(outcomes):
    chart = study_charts(outcomes)["cost"]
    reference, fuzzy = tables(chart)
    assert fuzzy[["m", "mean"]].to_numpy().tolist() == [[1.5, 102], [2, 102.5]]
    assert reference[["m", "mean"]].to_numpy().tolist() == [[1.5, 100.5], [2, 100.5]]
    assert (fuzzy["high"] - fuzzy["mean"]).tolist() == pytest.approx([12.7062 / 2] * 2, rel=1e-5)
    assert png(chart).startswith(b"\x89PNG")


def test_a_study_without_a_range_of_m_is_drawn_by_method_as_results_come():
    study = Study(bundlings=("none", "fcm"), bundles=(2, 3))
    assert [len(arms) for arms in panels(Outcomes(study, [])).values()] == [2, 2]
    assert not study_charts(Outcomes(study, []))
    assert {"Time by method", "No bundling", "1 distinct, 0% overlap"} <= texts(
        study_charts(Outcomes(study, [result()]))["time"]
    )
    assert {"96", "100", "104"} <= texts(study_charts(Outcomes(study, [result()]))["cost"])  # one value, yet a scale
