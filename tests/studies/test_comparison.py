import pytest

from ssnd.bundling.types import Bundle
from ssnd.settings import Settings
from ssnd.studies.comparing.comparison import comparison_table, labels, relative_difference, shape, warnings
from ssnd.studies.comparing.measures import MEASURES, paper_seconds
from ssnd.studies.comparing.verdict import verdict
from tests.studies.examples import hedged, result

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


def test_twins_show_beside_the_raw_figures_and_copies_are_charged_their_time():
    """Of four bundles, the second is a copy of the first and the fourth a twin of the third."""
    rows = (((0, 1), None), ((0, 1), 0), ((1, 2, 3), None), ((3, 4), 2))
    bundles = [Bundle(probability=0.25, scenarios=scenarios, twin_of=twin) for scenarios, twin in rows]
    run = hedged(bundles=bundles, exponent=2, distinct_bundles=2)
    run = run.replace(hedging=run.hedging.replace(seconds=5, bundle_cpu_seconds=(2, 2, 3, 2)))
    assert shape(run) == "m = 2, 4 bundles with 60% overlap (2 distinct, with 20% overlap)"
    assert "only exact copies" in shape(run.replace(distinct_bundles=None))
    row = comparison_table([run]).iloc[0]
    assert row[["g", "Overlap, %", "Distinct bundles", "Distinct overlap, %"]].tolist() == [4, 60, 2, 20]
    assert (MEASURES["cpu"].of(run), paper_seconds(run)) == (14, 7)
    assert "FCM had only 2 distinct bundles of 4" in verdict([run, hedged("kmeans")])
