import pytest

from ssnd.instance.carrier import Carrier, generate_carrier
from ssnd.instance.presets import is_preset, preset
from ssnd.instance.reach import arrival_warnings


@pytest.mark.parametrize("terminals", [2, 3, 12, 20])
def test_every_pair_has_freight_on_every_day_that_can_arrive(terminals):
    carrier = generate_carrier(Carrier(terminals=terminals, pallets=50, seed=terminals))
    assert len({(k.origin, k.destination, k.release) for k in carrier.commodities}) == 5 * terminals * (terminals - 1)
    weekly = sum(k.demand.min + k.demand.mode + k.demand.max for k in carrier.commodities) / 3
    assert weekly == pytest.approx(5 * 50 * terminals, rel=1e-3)
    assert arrival_warnings(carrier) == []


def test_the_preset_stays_as_published():
    carrier = preset("carrier")
    assert (len(carrier.terminals), len(carrier.commodities)) == (12, 660)
    assert (carrier.lanes[0].origin, carrier.lanes[0].destination, carrier.lanes[0].cost) == ("Paris", "Lyon", 718)
    assert sum(k.demand.max * k.outsourcing_cost for k in carrier.commodities) == pytest.approx(1_051_359.169)


def test_a_name_asks_for_any_size():
    assert preset("carrier-12") == preset("carrier")
    assert len(preset("carrier-4").terminals) == 4
    assert is_preset("carrier-4")
    assert not is_preset("carrier-4.json")
