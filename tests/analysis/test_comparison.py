import pytest

from ssnd.analysis.comparison import comparison_table, labels, relative_difference, verdict
from ssnd.settings import Settings
from tests.analysis.examples import result

KMEANS = Settings(bundling="kmeans")


def test_equation_20():
    assert relative_difference(137, 136) == pytest.approx(100 / 136)
    assert relative_difference(0, 0) == relative_difference(100 + 1e-9, 100) == 0


def test_the_table_measures_against_kmeans_wherever_it_stands():
    table = comparison_table([result(110), result(100, KMEANS), result(95, Settings(bundling="gmm"))])
    assert table["Against k-means, %"].tolist() == pytest.approx([10, 0, -5])
    assert "Lagrangian bound" not in table


def test_a_tie_is_called_a_tie_with_the_better_bound():
    sentence = verdict([result(100 + 1e-9), result(100, KMEANS, lower_bound=98)])
    assert sentence == "FCM and k-means tie at an expected cost of 100, which no design can beat by more than 2%."


def test_one_win_is_not_oversold():
    assert verdict([result(100), result(95, KMEANS)]) == (
        "k-means found the cheaper design, with an expected cost of 95, 5% below FCM; "
        "one run each cannot show that a method is better."
    )


def test_a_run_that_was_cut_short_is_named():
    assert verdict([result(100, status="cancelled"), result(95, KMEANS)]).endswith("; FCM stopped early.")


def test_a_single_run_and_a_partial_tie():
    assert verdict([result(90)]) == "FCM found a design with an expected cost of 90, which is proved optimal."
    three = [result(95), result(95, KMEANS), result(100, Settings(method="exact"))]
    assert verdict(three).startswith("FCM and k-means tie for the cheapest design")


def test_labels_name_what_differs_and_are_always_distinct():
    runs = [result(settings=s) for s in (Settings(exponent=1.5), Settings(exponent=2, solver="scip"), KMEANS, KMEANS)]
    assert labels(runs) == ["FCM (m = 1.5, solver = HiGHS)", "FCM (m = 2, solver = SCIP)", "k-means #1", "k-means #2"]
