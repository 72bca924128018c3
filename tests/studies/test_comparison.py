import pytest

from ssnd.settings import Settings
from ssnd.studies.comparing.comparison import comparison_table, labels, relative_difference, warnings
from tests.studies.examples import result

KMEANS = Settings(bundling="kmeans")


def test_equation_20():
    assert relative_difference(137, 136) == pytest.approx(100 / 136)
    assert relative_difference(0, 0) == relative_difference(100 + 1e-9, 100) == 0


def test_the_table_measures_against_kmeans_wherever_it_stands():
    table = comparison_table([result(110), result(100, KMEANS), result(95, Settings(bundling="gmm"))])
    assert table["Against k-means, %"].tolist() == pytest.approx([10, 0, -5])
    assert "Lagrangian bound" not in table


def test_labels_name_what_differs_and_are_always_distinct():
    runs = [result(settings=s) for s in (Settings(exponent=1.5), Settings(exponent=2, solver="scip"), KMEANS, KMEANS)]
    assert labels(runs) == ["FCM (m = 1.5, solver = HiGHS)", "FCM (m = 2, solver = SCIP)", "k-means #1", "k-means #2"]


def test_a_chosen_exponent_is_named_by_its_value():
    runs = [result(exponent=1.1), result(settings=Settings(exponent=2), exponent=2)]
    assert labels(runs) == ["FCM (m = 1.1)", "FCM (m = 2)"]


def test_a_warning_names_its_run_unless_all_have_it():
    named = {"FCM": result(warnings=("Late.", "Odd.", "Told.")), "k-means": result(warnings=("Late.",))}
    assert set(warnings(named, told=["Told."])) == {"Late.", "FCM: Odd."}
