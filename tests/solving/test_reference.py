"""The reference cases, against their best known costs and their own checker."""

import runpy

import pytest

from ssnd.files.demand import read_scenarios
from ssnd.files.instances import load_instance
from ssnd.files.raw.source import Source
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.solve import solve
from ssnd.solving.workers.team import Inline


def solved(reference, name, count, **chosen):
    paths = reference / f"data/ltl/{name}.json", reference / f"data/ltl/{name}.{count}.csv"
    instance = load_instance(str(paths[0])).instance
    case = Case(instance, read_scenarios(Source.open(paths[1]), instance))
    result = solve(case, Settings(**chosen), workers=[Inline()])
    checker = runpy.run_path(str(reference / "check_result.py"))
    checker["check"](*checker["read_case"](*paths), result.model_dump())
    return result


@pytest.mark.parametrize("bundling", ["fcm", "kmeans"])
@pytest.mark.parametrize(("name", "best"), [("paper-a", 121), ("paper-b", 129), ("paper-c", 90)])
def test_both_bundlings_reach_the_best_known_cost(reference, name, best, bundling):
    assert solved(reference, name, 150, bundling=bundling).objective == pytest.approx(best)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize(
    ("name", "count", "method", "optimum"), [("tiny", 12, "extensive", 69.215112), ("fleet", 40, "exact", 137.530477)]
)
def test_the_known_optima_are_proved(reference, name, count, method, optimum, solver):
    result = solved(reference, name, count, method=method, solver=solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
