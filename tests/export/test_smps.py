import tempfile
import zipfile
from io import BytesIO
from pathlib import Path

import pyscipopt
import pytest
from hypothesis import assume, given, settings

from ssnd.export.smps import plain_names, smps_zip
from ssnd.model.network import Service
from tests.cases import small_case
from tests.solving.small import shuttle
from tests.strategies import cases, departures, seeds, textbook_cost, toured_case


def solved_by_scip(case):
    """SCIP's optimum, and the value of each column."""
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(BytesIO(smps_zip(case))).extractall(folder)
        assert sorted(path.suffix for path in Path(folder).iterdir()) == [".cor", ".smps", ".sto", ".tim"]
        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.readProblem(str(next(Path(folder).glob("*.smps"))))
    scip.optimize()
    assert scip.getStatus() == "optimal"
    return scip.getObjVal(), {column.name: scip.getVal(column) for column in scip.getVars()}


@settings(max_examples=30)
@given(cases | seeds.map(toured_case))
def test_scip_reads_any_case_and_reaches_the_optimum(case):
    assume(any(departure.most for departure in departures(case.instance)))
    assert solved_by_scip(case)[0] == pytest.approx(textbook_cost(case), abs=1e-5)


def test_the_names_tell_the_design():
    case = small_case(seed=3, count=4, periods=3, max_vehicles=2)
    optimum, values = solved_by_scip(case)
    named = [(name.split("_"), round(value)) for name, value in values.items() if name.startswith("x_")]
    services = [Service(origin=i, destination=j, depart=int(t), vehicles=n) for (_, i, j, t), n in named]
    assert optimum == pytest.approx(textbook_cost(case)) == pytest.approx(textbook_cost(case, services))


def test_freight_that_may_never_be_outsourced_is_carried():
    optimum, values = solved_by_scip(shuttle("never"))
    assert (optimum, values["x_A_B_0"], values["fleet"]) == pytest.approx((20, 2, 2))


def test_names_stay_readable_and_apart():
    names = ["Köln Süd", "a_b", "a b", "東京", "$x*\n", "y" * 99]
    assert plain_names(names) == ["Koln.Sud", "a.b#2", "a.b#3", "#4", "x", "y" * 30]
