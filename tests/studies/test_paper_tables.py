from ssnd.bundling.types import Bundle
from ssnd.studies import published
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.paper_tables import paper_tables
from ssnd.studies.ready import paper_study
from ssnd.studies.study import Study
from ssnd.studies.tables import note
from tests.studies.examples import result


def test_the_published_figures_agree_with_each_other_and_with_the_papers_text():
    assert [sum(sizes) for sizes in published.SIZES.values()] == [156, 161, 162, 163, 169, 208, 259, 279, 326]
    assert len(published.OCCURRENCES) == published.REPEATED[2][-1]
    assert 150 + sum(f - 1 for f in published.OCCURRENCES.values()) == 326
    changes = [change for row in published.FCM.values() for change, _, _ in row]
    assert (sum(change <= 0 for change in changes) / len(changes), max(changes)) == (0.8, 2.1)
    low = [zip(row, published.KMEANS, strict=True) for m, row in published.FCM.items() if m <= 1.85]
    assert sum(fuzzy[2] < hard[2] for row in low for fuzzy, hard in row) == 15


def test_ours_stand_beside_the_published():
    study = paper_study()
    bundles = [Bundle(probability=0.5, scenarios=(0, 1, 2)), Bundle(probability=0.5, scenarios=(2, 3))]
    results = [result(202 if t.settings.exponent else 200, t.settings, bundles=bundles) for t in study.trials()]
    tables = paper_tables(Outcomes(study, results))
    sizes, repeated, occurrences, figures, twins = tables.values()
    assert sizes.iloc[0].tolist() == ["1.5", "3 (25)", "2 (25)", *(f"– ({n})" for n in (21, 9, 22, 34, 20)), "5 (156)"]
    assert repeated.iloc[-1].tolist() == ["2", "1 (47)", "1 (40)", "1 (38)", "1 (92)", "1 (57)"]
    assert occurrences.iloc[0].tolist() == ["3", "2", "", "", "", "", "3", "4", "53", "5", "104", "3"]
    assert figures.iloc[0, :4].tolist() == ["k-means", "200 (136)", "5 (8)", "2 (252)"]
    assert figures.iloc[-1, 7:10].tolist() == ["+1% (−2.8%)", "5 (12)", "2 (977)"]
    assert twins.iloc[0, 1] == "2; 25%"
    assert ["Jiang" in note(title) for title in tables] == [True] * 4 + [False]


def test_the_tables_wait_for_results_and_belong_to_the_papers_grid_alone():
    *_, figures, _ = paper_tables(Outcomes(paper_study(rho_search=True), [])).values()
    assert figures.iloc[0, 1] == "– (136)"
    assert not paper_tables(Outcomes(Study(), []))
