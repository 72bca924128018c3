from dataclasses import replace

from ssnd.scenarios.types import Case
from ssnd.studies.comparing.variants import across_verdict, variants
from tests.studies.examples import case_of, result

LANES = [{"from": "A", "to": "B"}, {"from": "B", "to": "A", "cost": 20}]
FREIGHT = [{"origin": "A", "destination": "B"}]
BASE = case_of(LANES, FREIGHT, [[4], [12]])


def changed(**fields):
    return Case(BASE.instance.replace(**fields), BASE.scenarios)


def test_costs_are_set_against_the_first_but_never_across_currencies():
    busier = Case(BASE.instance, replace(BASE.scenarios, demand=2 * BASE.scenarios.demand))
    runs = variants([(BASE, result(100)), (busier, result(125)), (changed(currency="€"), result(80))])
    assert [run.differences for run in runs[:2]] == [(), ("Demand is 100% higher.",)]
    assert across_verdict(runs).endswith("at 100, B costs 25 (25%) more and C costs €80, in another currency.")
