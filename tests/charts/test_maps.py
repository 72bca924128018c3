from xml.etree import ElementTree

import numpy as np
import pytest

from ssnd.charts.images import svg
from ssnd.charts.maps.loads import lane_loads, load_map
from ssnd.charts.maps.outlines import outlines
from ssnd.charts.plan import cost_by_scenario
from ssnd.planning.operations import Operations
from tests.planning.examples import briefed, changed, round_trip, week


def texts(chart):
    chart.to_dict(validate=True)
    drawn = svg(chart)
    assert "NaN" not in drawn
    return {element.text for element in ElementTree.fromstring(drawn).iterfind(".//{*}text")}


def on_land(land, longitude, latitude):
    """Whether a ray to the east crosses the outlines an odd number of times."""
    crossings = 0
    for _, shape in land.groupby("shape"):
        x, y = shape["longitude"].to_numpy(), shape["latitude"].to_numpy()
        x2, y2 = np.roll(x, -1), np.roll(y, -1)
        spans = (y > latitude) != (y2 > latitude)
        crossings += np.sum(x[spans] + (latitude - y[spans]) * (x2 - x)[spans] / (y2 - y)[spans] > longitude)
    return bool(crossings % 2)


@pytest.mark.parametrize(
    ("low", "high", "town", "sea"),
    [
        ((-8, 44), (12, 56), (2.35, 48.86), (-5, 46)),  # Paris, and the Bay of Biscay
        ((-130, 20), (-60, 55), (-87.9, 41.5), (-90, 25)),  # Chicago, and the Gulf of Mexico
        ((170, -22), (190, -12), (178, -17.8), (184, -15)),  # Fiji, by the date line
        ((95, 40), (100, 45), (97, 43), None),  # far from any coast
    ],
)
def test_towns_lie_on_the_land_and_seas_do_not(low, high, town, sea):
    land, borders = outlines(np.array(low, dtype=float), np.array(high, dtype=float), 1000)
    assert max(len(land), len(borders)) <= 1000
    assert on_land(land, *town)
    assert sea is None or not on_land(land, *sea)


def test_the_map_shows_a_days_loads_and_fetches_nothing():
    case = week()
    places = [each.replace(latitude=50 + n, longitude=4 + n) for n, each in enumerate(case.instance.terminals)]
    work = Operations.of(changed(case, terminals=places), round_trip(1))
    assert lane_loads(work).to_numpy().tolist() == [["A", "B", 1, 7, 70], ["B", "A", 1, 0, 0]]
    assert lane_loads(work, period=1)["origin"].tolist() == ["B"]
    chart = load_map(work, "Plan", 0, None, 1)
    assert {"A", "B", "1 departure on 1 lane"} <= texts(chart)
    assert '"url"' not in chart.to_json()
    assert "0 departures on 0 lanes" in texts(load_map(work, "Plan", 3, "B", 1))


def test_both_schedules_are_drawn_week_by_week_in_the_currency():
    chart = cost_by_scenario(briefed(week(today=round_trip(3)), round_trip(1), "plan"))
    assert chart.data["cost"].tolist() == pytest.approx([69, 69, 23, 35])
    assert chart.data["worst"].tolist() == [False, True] * 2
    assert {"Week", "Cost, £", "Today", "Plan", "Worst"} <= texts(chart)
