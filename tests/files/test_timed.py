import runpy

import numpy as np
import pytest

from ssnd.errors import InputError
from ssnd.files.demand import read_scenarios
from ssnd.files.instances import instance_json, load_instance, read_instance
from ssnd.files.raw.source import Source
from tests.files.examples import text

NETWORK = """NAME : SMALL
NODES : 2
PERIODS : 4
OUTSOURCING : 50
CAPACITY : 30
COMMODITIES : 3
VEHICLES : 2
RELOADCOST : 10
COST :
8.00\t13.5\t
14.5\t7.00\t

DISTANCE :
1\t2
3\t1
ORIGIN : \t\t
1\t2\t2
DESTINATION :
2\t1\t2
AVAILABLE :
0\t3\t1
DELIVERED :
2\t6\t2
EOF
""".replace("\n", "\r\n")
SCENARIOS = "#_prob  var_1  var_2  var_3 \r\n0.25 1 2 3\r\n0.75 4 -0.2 6\r\n\r"


def test_a_network_is_read_with_notes_on_what_is_ignored_and_left_out():
    loaded = read_instance([text(SCENARIOS, "scenario.dat"), text(NETWORK, "small.dat")])
    instance = loaded.instance
    assert [(t.name, t.holding_cost, t.parking) for t in instance.terminals] == [("1", 8, 2), ("2", 7, 2)]
    lanes = [(a.origin, a.cost, a.capacity, a.travel_periods, a.max_vehicles) for a in instance.lanes]
    assert lanes == [("1", 13.5, 30, 2, 2), ("2", 14.5, 30, 3, 2)]
    freight = [(c.name, c.origin, c.release, c.deadline, c.outsourcing_cost) for c in instance.commodities]
    assert freight == [("K1", "1", 0, 2, 50), ("K2", "2", 3, 2, 50)]
    assert (loaded.scenarios.demand.tolist(), loaded.scenarios.probability.tolist()) == ([[1, 2], [4, 0]], [0.25, 0.75])
    told = ["ignored RELOADCOST", "left out the commodity 'K3'", "the lowest is -0.2", "left out the column of 'K3'"]
    assert all(words in note for words, note in zip(told, loaded.notes + loaded.scenarios.notes, strict=True))


def test_the_scenario_file_still_fits_after_an_export():
    exported = instance_json(read_instance(text(NETWORK.replace("1\t2\t2", "2\t2\t1"), "small.dat")).instance)
    scenarios = read_scenarios(text(SCENARIOS), read_instance(text(exported, "a.json")).instance)
    assert (scenarios.commodities, scenarios.demand.tolist()) == (("K2", "K3"), [[2, 3], [0, 6]])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("14.5\t", "", "COST: has 3 values, but needs 4"),
        ("13.5", "13,500", "COST, value 2: must be a number"),
        ("CAPACITY : 30", "", "CAPACITY: is missing"),
        ("NODES : 2", "NODES : 2e9", "NODES: must be a whole number from 1 to the limit"),
        ("2\t1\t2", "2\t9\t2", "DESTINATION of K2: unknown terminal '9'"),
    ],
)
def test_a_fault_is_named_by_its_key(old, new, message):
    with pytest.raises(InputError, match=f"^small.dat: {message}"):
        read_instance(text(NETWORK.replace(old, new), "small.dat"))


def test_scenarios_of_another_network_are_refused():
    with pytest.raises(InputError, match="has demands for 2 commodities, but this network has 3"):
        read_instance([text("#_prob var_1 var_2\n1 1 2\n", "other.dat"), text(NETWORK, "small.dat")])


@pytest.mark.parametrize(("network", "scenarios"), [("SND14C16N", "14C20S"), ("SND40C30N", "40C90S")])
def test_the_published_files_read_as_the_reference_converts_them(reference, tmp_path, network, scenarios):
    paths = reference / "data" / "timed" / f"{network}.dat", reference / "data" / "timed" / f"scenario{scenarios}.dat"
    runpy.run_path(str(reference / "baselines" / "timed_to_json.py"))["convert"](*paths, tmp_path / "clean")
    instance = load_instance(paths[0]).instance
    assert instance == load_instance(tmp_path / "clean.json").instance
    read, clean = (read_scenarios(Source.open(path), instance) for path in (paths[1], tmp_path / "clean.csv"))
    assert read.demand.tolist() == clean.demand.tolist()
    np.testing.assert_allclose(read.probability, clean.probability)
