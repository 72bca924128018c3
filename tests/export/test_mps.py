import highspy
import pyscipopt
import pytest

from ssnd.export.mps import mps_bytes
from ssnd.model.network import Service
from ssnd.scenarios.types import Case, Scenarios
from tests.cases import small_case
from tests.files.examples import static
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


def test_kinds_pins_and_freight_that_may_never_be_outsourced_are_exported(tmp_path):
    """The pinned van, at 7, takes 4 of the 10 units. The rest may not be outsourced, and need the truck, at 900."""
    plain, ends = static("K1"), {"from": "A", "to": "B"}
    instance = plain.replace(
        vehicles=[{"name": "truck"}, {"name": "van"}],
        lanes=[ends | {"cost": 900, "capacity": "unlimited"}, ends | {"vehicle": "van", "cost": 7, "capacity": 4}],
        commodities=[plain.commodities[0].replace(outsourcing_cost="never")],
        pins=[ends | {"vehicle": "van", "min": 1}],
    )
    (path := tmp_path / "model.mps").write_bytes(mps_bytes(Case(instance, Scenarios(("K1",), [[10]], [1]))))
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    assert max(variable.getObj() for variable in scip.getVars()) == 900
    scip.optimize()
    vehicles = {each.name: round(scip.getVal(each)) for each in scip.getVars() if each.name.startswith("x_")}
    assert (scip.getObjVal(), vehicles) == (pytest.approx(907), {"x_1_2_0_1": 1, "x_1_2_0_2": 1})
