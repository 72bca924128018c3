import pytest

from ssnd.charts.frontier import TradeOff, efficient
from ssnd.runs.storage import ledger
from ssnd.settings import Settings
from ssnd.solving.solve import solve
from ssnd.solving.workers.team import Inline
from tests.solving.small import shuttle
from tests.ui.reading import errors, labelled, open_tab, words


def test_the_frontier_is_solved_on_request_and_is_the_same_from_any_of_its_designs(app, solved, store):
    """One truck costs 10 or 28, and two cost 20. The second pays from a weight of 1/9 on."""
    case = shuttle()
    (result,) = solved(case, Settings(method="extensive"))
    page = open_tab(app("Solve", run=result.id), "result-views", "Frontier")
    labelled(page.button, "Draw the frontier").click()
    assert open_tab(page, "result-views", "Frontier").get("progress")
    runs = [store.run(job.id) for job in store.jobs(active=True)]
    for run in runs:
        store.write(ledger.end, run.job.id, ledger.Outcome.of(solve(case, run.settings, workers=[Inline()])))
    vehicles = {run.settings.risk_weight: store.run(run.job.id).result.services[0].vehicles for run in runs}
    assert vehicles == {0: 1, 0.1: 1, 0.25: 2, 0.5: 2, 0.9: 2}

    safest = max(runs, key=lambda run: run.settings.risk_weight).job.id
    for shown in (page, app("Solve", run=safest)):
        open_tab(shown, "result-views", "Frontier")
        assert "cuts the mean of the worst 5% from 28 to 20. That adds 1 (5.3%)" in words(shown) and not errors(shown)
    assert float(labelled(shown.metric, "Risk-averse cost").value) == pytest.approx(20)


def test_a_design_that_is_beaten_in_both_costs_is_off_the_frontier():
    cheap, beaten, safe = (TradeOff("", (), mean, tail, False) for mean, tail in ((10, 30), (12, 30), (15, 20)))
    assert efficient((safe, beaten, cheap)) == [cheap, safe]
