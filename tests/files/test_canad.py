import numpy as np
import pytest

from ssnd.errors import InputError
from ssnd.files.demand import read_demand, read_scenarios
from ssnd.files.instances import load_instance, read_instance
from ssnd.files.raw.source import Source
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.solve import solve
from ssnd.solving.workers.team import Inline
from tests.files.examples import text

DOW = " MULTIGEN.DAT:\n 3 2 2\n 1 2 4 10 50 1 1\n 2 3 6 20 70 1 2\n 1 3 7\n 2 3 8\n"
NDP = "3 2 2 2\n1 2 4 10 50\n2 3 6 20 70\n1 3\n2 3\n0.25 1 2\n0.75 3 4\n"


def read(content, name="a.dow", encoding="utf-8"):
    return read_instance(text(content, name, encoding), outsourcing_cost=100)


@pytest.mark.parametrize("content", [DOW, DOW.replace("\n", " \r\n\r\n"), DOW.split("\n", 1)[1]])
def test_a_dow_file_is_a_static_network_with_its_own_demand(content):
    loaded = read(content, "A.DOW", "utf-16")
    lanes = [(a.origin, a.destination, a.unit_cost, a.capacity, a.cost) for a in loaded.instance.lanes]
    assert lanes == [("1", "2", 4, 10, 50), ("2", "3", 6, 20, 70)]
    assert [(c.name, c.origin, c.outsourcing_cost) for c in loaded.instance.commodities] == [
        ("K1", "1", 100),
        ("K2", "2", 100),
    ]
    assert (loaded.instance.periods, loaded.scenarios.demand.tolist()) == (None, [[7, 8]])


def test_an_ndp_file_equals_a_dow_file_with_scenarios():
    one = read(NDP, "a.ndp")
    two = read_instance([text("2\n0.25 1 2\n0.75 3 4\n", "a-0.2-2"), text(DOW, "a.dow")], outsourcing_cost=100)
    assert one.instance.lanes == two.instance.lanes
    for scenarios in (one.scenarios, two.scenarios):
        assert (scenarios.demand.tolist(), scenarios.probability.tolist()) == ([[1, 2], [3, 4]], [0.25, 0.75])


def test_parallel_arcs_stay_separate_choices():
    """Fifteen units need both arcs: 50 + 20 to open them, 10 units at 1, and 5 at 3."""
    loaded = read("t\n2 2 1\n1 2 1 10 50 1 1\n1 2 3 10 20 1 2\n1 2 15\n")
    result = solve(Case(loaded.instance, loaded.scenarios), Settings(method="extensive"), workers=[Inline()])
    assert result.objective == pytest.approx(95)
    assert "'1-2 (2)'" in loaded.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (DOW.replace("2 3 6", "2 9 6"), "line 4, to: unknown terminal '9'"),
        (DOW.replace(" 20 ", " x "), "line 4, capacity: must be a number"),
        (DOW.replace(" 20 ", " 2,000 "), "line 4, capacity: must be a number"),
        (DOW.replace("3 2 2", "3 3 2"), "line 5: has 3 values, but arcs need 5"),
        (DOW.replace("3 2 2", "3 2 3"), "ends after 2 of the 3 lines of commodities"),
        (DOW.replace("3 2 2", "3 2 1"), "line 6: the file goes on"),
        (DOW.replace("3 2 2", "3000000000 2 2"), "line 2, nodes: must be a whole number from 1 to the limit"),
    ],
    ids=range(7),
)
def test_a_fault_is_named_with_its_line(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_an_outsourcing_cost_is_asked_for():
    with pytest.raises(InputError, match="carries no outsourcing cost"):
        read_instance(text(DOW, "a.dow"))


def test_scenarios_of_another_network_are_refused():
    with pytest.raises(InputError, match="line 2: has more than 3 values, but this network's scenarios need 3"):
        read_scenarios(text("1\n1 2 3 4\n", "other"), read(DOW).instance)


def test_the_published_files_read_as_numpy_reads_them(reference):
    folder = reference / "data" / "canad"
    for path in folder.glob("r??-0.*"):
        network = next(folder.glob(f"{path.name[:3]}.*.dow"))
        instance = load_instance(network, outsourcing_cost=1000).instance
        arcs = np.loadtxt(network, skiprows=2, max_rows=len(instance.lanes))[:, :5]
        assert [
            [int(a.origin), int(a.destination), a.unit_cost, a.capacity, a.cost] for a in instance.lanes
        ] == arcs.tolist()
        understood = read_demand(Source.open(path), instance)
        assert understood.layout == "canad"
        assert understood.scenarios.demand.tolist() == np.loadtxt(path, skiprows=1)[:, 1:].tolist()
    assert load_instance(folder / "r04-7-16.ndp", outsourcing_cost=1).scenarios.demand.shape == (16, 10)
