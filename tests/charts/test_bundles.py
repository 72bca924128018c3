import numpy as np
import pytest

from ssnd.bundling.strategies import make_bundles
from ssnd.charts.bundles import bundle_scatter, overlap_curve, project
from ssnd.instance.presets import preset
from ssnd.scenarios.sampling import sample
from ssnd.settings import Sampling, Settings


def tables(chart, column):
    return [rows for rows in chart.to_dict(validate=False)["datasets"].values() if rows and column in rows[0]]


def test_the_centres_of_a_collapse_are_drawn_together_and_its_overlap_is_only_between_twins():
    scenarios, settings = sample(preset("paper").replace(demand_correlation=0), Sampling()), Settings(exponent=2)
    found, projection = make_bundles(scenarios.demand, scenarios.probability, settings), project(scenarios.demand)
    scatter = bundle_scatter(projection, found, settings)
    (centres,) = tables(scatter, "bundle")
    assert np.abs([[centre["x"], centre["y"]] for centre in centres]).max() < 0.05 * projection.points.std()
    assert [row["label"] for (row,) in tables(scatter, "label")] == ["1 = 2 = 3 = 4 = 5 = 6 = 7"]
    point = tables(overlap_curve({2.0: found}), "truly")[0][0]
    assert (point["count"], point["truly"], point["all"]) == (1, 0, pytest.approx(100))
