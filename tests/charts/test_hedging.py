import numpy as np

from ssnd.bundling.types import Bundle
from ssnd.charts.hedging import agreement, bundle_outlook, bundle_times
from ssnd.solving.hedging.figures import FirstDesign, Iteration
from tests.studies.examples import hedged, one_road, trucks

CASE = one_road()


def two_bundles():
    """Bundle 1 holds the demands 12 and 30, and wants three trucks; bundle 2 holds 4, and wants one."""
    history = [
        Iteration(number=number, agreed=0, disputed=1, distance=(0, 0), average=(average,))
        for number, average in ((1, 2), (2, 2.5), (3, 3))
    ]
    run = hedged(iterations=3)
    return run.replace(
        bundles=[Bundle(probability=0.5, scenarios=(1, 2)), Bundle(probability=0.5, scenarios=(0,))],
        first_designs=[FirstDesign(services=trucks(3), objective=30), FirstDesign(services=trucks(1), objective=10)],
        hedging=run.hedging.replace(contested=trucks(3), history=history, bundle_cpu_seconds=(6, 3)),
    )


def drawn(chart, *fields):
    (rows,) = [rows for rows in chart.to_dict()["datasets"].values() if set(fields) <= set(rows[0])]
    return [tuple(row[field] for field in fields) for row in rows]


def test_the_lightest_bundle_comes_first_and_then_each_iteration():
    assert drawn(agreement(CASE, two_bundles(), "FCM"), "service", "about", "text") == [
        ("A → B", "Bundle 2 alone", "1"),
        ("A → B", "Bundle 1 alone", "3"),
        ("A → B", "Average in iteration 1", "2"),
        ("A → B", "Average in iteration 2", "2.5"),
        ("A → B", "Average in iteration 3", "3"),
    ]


def test_a_bundles_demand_is_weighed_by_probability_and_its_time_is_an_iterations():
    assert np.allclose(drawn(bundle_outlook(CASE, [two_bundles()]), "x", "y"), [(0.6 * 12 + 0.4 * 30, 30), (4, 10)])
    assert drawn(bundle_times([two_bundles()]), "x", "y") == [(2, 2), (1, 1)]
