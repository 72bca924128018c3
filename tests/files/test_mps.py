import highspy
import pyscipopt
import pytest

from ssnd.files.mps import mps_bytes
from ssnd.model.network import Service
from tests.cases import small_case
from tests.strategies import textbook_cost


def test_both_solvers_read_the_file_and_find_the_optimum(tmp_path):
    case, path = small_case(seed=3, count=5, max_vehicles=2, unit_cost=0.1), tmp_path / "model.mps"
    path.write_bytes(mps_bytes(case))
    optimum = textbook_cost(case)

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum, rel=1e-4)

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(optimum)

    named = [(v.name.split("_"), round(scip.getVal(v))) for v in scip.getVars() if v.name.startswith("x_")]
    services = [Service(origin=f"T{i}", destination=f"T{j}", depart=int(t), vehicles=n) for (_, i, j, t), n in named]
    assert textbook_cost(case, services) == pytest.approx(optimum)
