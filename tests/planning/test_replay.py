"""The replay, against cases worked by hand and a bookkeeper that shares no code with it."""

import runpy
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ssnd
from ssnd.evaluation.replay.kernel import Rules, follow, margin_slopes
from ssnd.evaluation.replay.replay import Replay
from ssnd.model.network import Network
from tests.planning.examples import changed, night, night_plan
from tests.strategies import departures, docked_case, window_of
from tests.studies.examples import case_of, service

WAYS = pytest.mark.parametrize("booking", ["plan", "daily"])
ROAD = [{"from": "A", "to": "B"}, {"from": "B", "to": "A"}]
EACH_DAY = [service(*ends, day) for ends in ("AB", "BA") for day in (0, 1)]


def replayed(known, services, demand, booking):
    network = Network.of(known.instance)
    design = network.counted(services)
    bookings = Replay(known, design).bookings(np.array(demand, dtype=float), booking)
    return network.cost @ design + bookings.costs(network), bookings.records(network)


def random_replay(seed):
    """Any kind of case, a design that leaves freight short of room, and demand that is heavier than the known."""
    case, rng = docked_case(seed), np.random.default_rng(seed)
    lanes = [lane.replace(capacity=1e3) if lane.capacity == "unlimited" else lane for lane in case.instance.lanes]
    case = changed(case, lanes=lanes)  # the checkers take only numbers
    network = Network.of(case.instance)
    design = network.nearest((rng.random(len(network)) < 0.5).astype(int))
    mean = case.scenarios.mean()
    return case, network.services(design), rng.exponential(2, (5, len(mean))) * (mean + 1)


def bookkeeper(instance, services, demand, records):
    """The cost of each scenario, once every booking is seen to arrive in time and to fit."""
    periods, terminals = instance.periods, {each.name: each for each in instance.terminals}
    trips = {(x.origin, x.destination, x.depart, x.vehicle): x for x in departures(instance)}
    first = instance.vehicles[0].name if instance.vehicles else None
    vehicles = Counter({(x.origin, x.destination, x.depart or 0, x.vehicle or first): x.vehicles for x in services})
    costs = np.full(len(demand), float(sum(trips[key].cost * count for key, count in vehicles.items())))
    left, loads, transfers = demand.copy(), Counter(), Counter()
    for record in records:
        s, k, amount = record["scenario"], instance.commodity_names.index(record["commodity"]), record["quantity"]
        freight = instance.commodities[k]
        here, ready = freight.origin, s * (periods or 0) + (freight.release or 0)
        time = ready
        for leg in record["legs"]:
            trip = trips[key := (here, leg["to"], leg["depart"] or 0, leg["vehicle"])]
            time += (trip.depart - time) % (periods or 1)
            loads[key, time if periods else s] += amount
            here, time = trip.destination, time + trip.travel
            costs[s] += amount * (trip.lane.unit_cost + terminals[here].handling_cost * (here != freight.destination))
            if here != freight.destination:
                transfers[here, (time // periods, instance.day_of(time % periods)) if periods else s] += amount
        assert here == freight.destination and time - ready <= window_of(instance, freight)
        left[s, k] -= amount
    assert all(load <= trips[key].lane.capacity * vehicles[key] + 1e-6 for (key, _), load in loads.items())
    limits = {name: np.inf if each.transfer_limit is None else each.transfer_limit for name, each in terminals.items()}
    assert all(amount <= limits[name] + 1e-6 for (name, _), amount in transfers.items())
    assert left.min() > -1e-6
    return costs + left @ [freight.outsourcing_cost for freight in instance.commodities]


@WAYS
@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_any_replay_can_be_carried_at_its_cost_and_no_booking_depends_on_later_freight(booking, seed):
    case, services, demand = random_replay(seed)
    costs, records = replayed(case, services, demand, booking)
    assert costs == pytest.approx(bookkeeper(case.instance, services, demand, records))

    release = {freight.name: freight.release or 0 for freight in case.instance.commodities}
    now = 2, min(release.values())
    later = np.array([[(s, ready) > now for ready in release.values()] for s in range(len(demand))])
    _, others = replayed(case, services, np.where(later, 50 * demand[::-1], demand), booking)
    so_far = [
        sorted(repr(each) for each in made if (each["scenario"], release[each["commodity"]]) <= now)
        for made in (records, others)
    ]
    assert so_far[0] == so_far[1]


@WAYS
@pytest.mark.parametrize("seed", range(6))
def test_the_reference_checker_agrees(reference, booking, seed):
    case, services, demand = random_replay(seed)
    costs, records = replayed(case, services, demand, booking)
    instance, rows = case.instance.model_dump(exclude_none=True), [each.model_dump() for each in services]
    check = runpy.run_path(str(reference / "check_result.py"))["check_bookings"]
    assert costs == pytest.approx(check(instance, demand, rows, records))


@WAYS
def test_freight_that_passes_the_end_of_the_cycle_takes_the_next_scenarios_room(booking):
    """Tuesday's 14 pallets fill its truck, and 4 wait for next Monday's. That leaves room for 6 of Monday's 9."""
    freight = [
        {"origin": "A", "destination": "B", "release": 0, "transit_periods": 1, "outsourcing_cost": 2},
        {"origin": "A", "destination": "B", "release": 1, "transit_periods": 2, "outsourcing_cost": 9},
    ]
    known = case_of(ROAD, freight, [[9, 14]], periods=2)
    costs, _ = replayed(known, EACH_DAY, [[9, 14], [9, 0]], booking)
    assert costs == pytest.approx([40, 40 + 3 * 2])


def test_the_daily_lp_keeps_room_by_the_spread_of_later_freight_and_not_by_its_mean():
    """Tuesday brings 0 or 8 pallets that cost 9. Room for the fifth is worth 4.5, and Monday's overflow only 2."""
    freight = [
        {"origin": "A", "destination": "B", "release": 0, "transit_periods": 2, "outsourcing_cost": 2},
        {"origin": "A", "destination": "B", "release": 1, "transit_periods": 1, "outsourcing_cost": 9},
    ]
    known = case_of(ROAD, freight, [[18, 0], [18, 8]], periods=2)
    assert replayed(known, EACH_DAY, [[18, 0], [18, 8]], "daily")[0] == pytest.approx([40 + 6 * 2] * 2)


@WAYS
def test_a_hub_sorts_no_more_than_its_limit_on_any_night(booking):
    case = night(hub={"transfer_limit": 5})
    costs, _ = replayed(case, night_plan(case), [[2, 7], [2, 3], [0, 9]], booking)
    assert costs == pytest.approx([448 + 2 * 50, 448, 448 + 4 * 50])


def test_with_one_cut_off_and_no_later_freight_the_daily_lp_finds_the_best_routing_of_unforeseen_demand():
    lanes = [{"from": a, "to": b, "unit_cost": 0.1} for a in "ABCDE" for b in "ABCDE" if a != b]
    known = case_of(lanes, [{"origin": a, "destination": b} for a, b in ("AB", "CD", "EA")], [[0.01, 0.01, 0]])
    services = [service(lane["from"], lane["to"]) for lane in lanes]
    demand = np.random.default_rng(0).uniform(5, 45, (6, 3))
    best = ssnd.evaluate(ssnd.make_case(known.instance, demand), services).costs
    assert replayed(known, services, demand, "daily")[0] == pytest.approx(best)


@WAYS
@pytest.mark.parametrize("services", [[], EACH_DAY], ids=["no trucks", "no known freight"])
def test_a_replay_needs_neither_trucks_nor_known_freight(booking, services):
    known = case_of(ROAD, [{"origin": "A", "destination": "B", "release": 0, "deadline": 1}], [[0]], periods=2)
    assert replayed(known, services, [[4], [0]], booking)[0] == pytest.approx([40, 40] if services else [24, 0])


def test_the_slopes_of_the_margins_are_those_of_the_gain():
    rng, count, rows = np.random.default_rng(0), 12, 4
    slots = np.array([rng.choice(2 * rows, 2, replace=False) for _ in range(count)])
    rules = Rules(rng.integers(5, size=count), slots, rng.uniform(1, 5, count), rng.uniform(0.1, 3, count))
    demand, booked, limit = rng.uniform(0, 9, (6, 5)), np.empty((6, count)), np.empty((6, count), dtype=np.int64)

    def gain(margin):
        follow(rules._replace(margin=margin), demand.copy(), np.full(7 * rows, 10.0), rows, booked, limit)
        return booked.sum(axis=0) @ rules.gain

    nudged = np.array([gain(rules.margin + 1e-6 * step) for step in np.eye(count)])
    differences, slopes = (nudged - gain(rules.margin)) / 1e-6, np.zeros(count)
    margin_slopes(rules, limit, rows, np.zeros(demand.shape), np.zeros(7 * rows), slopes)
    assert slopes.any() and slopes == pytest.approx(differences, abs=1e-4)
