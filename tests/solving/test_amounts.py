"""Whole solves in which people wrote a huge number, or a word, for "never" and for "no limit"."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ssnd
from ssnd.errors import InputError
from ssnd.instance.types import Commodity, Instance, Lane, Service, Terminal
from ssnd.planning.operations import Operations
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.solving.solve import solve
from ssnd.solving.workers.team import Inline
from tests.extremes import exact_cost, exact_optimum, extreme_cases

methods = pytest.mark.parametrize("method", ["exact", "pha"])


def solved(case, method):
    return solve(case, Settings(method=method), workers=[Inline()])


def ferry(demand=(8, 14), outsourcing_cost=9, short_cut=None, **lane):
    """Wool goes from A to B on the first of two days. A round trip costs 40 and holds 10; C is a detour."""
    usual = {"cost": 20, "capacity": 10, "max_vehicles": 2}
    lanes = [Lane(origin=a, destination=b, **usual | lane) for a, b in ("AB", "BA")]
    lanes += [Lane(origin=a, destination=b, **usual | short_cut) for a, b in ("AC", "CA", "CB") if short_cut]
    wool = Commodity(name="Wool", origin="A", destination="B", release=0, deadline=1, outsourcing_cost=outsourcing_cost)
    instance = Instance(periods=2, terminals=[Terminal(name=name) for name in "ABC"], lanes=lanes, commodities=[wool])
    return Case(instance, Scenarios.equally_likely(("Wool",), np.array(demand, dtype=float)[:, None]))


@methods
@pytest.mark.parametrize(
    ("case", "optimum"),
    [
        (ferry(capacity=1e9, unit_cost=0.5), 40 + 0.5 * 11),
        (ferry(capacity="unlimited", unit_cost=0.5), 40 + 0.5 * 11),
        (ferry(short_cut={"cost": 5000, "capacity": 9_999_999_999}), 40 + 9 * 4 / 2),
        (ferry(short_cut={"cost": 1e9}), 40 + 9 * 4 / 2),
        (ferry(short_cut={"cost": 999_999_999_999}), 40 + 9 * 4 / 2),
        (ferry(demand=(8, 10.00001), outsourcing_cost=1e9), 80),
        (ferry(demand=(8, 10.00001), outsourcing_cost="never"), 80),
        (ferry(demand=(8, 23), outsourcing_cost=1e9), 80 + 1e9 * 3 / 2),
    ],
)
def test_a_huge_amount_changes_only_what_it_should(case, optimum, method):
    result = solved(case, method)
    assert result.objective == pytest.approx(optimum, rel=1e-9)
    assert result.lower_bound <= optimum * (1 + 1e-9)
    assert result.status == "optimal" or method == "pha"


@methods
def test_freight_that_cannot_be_served_without_outsourcing_is_named(method):
    with pytest.raises(InputError, match="Wool, from A to B, in scenario 2"):
        solved(ferry(demand=(8, 23), outsourcing_cost="never"), method)


@settings(max_examples=10)
@given(case=extreme_cases, method=st.sampled_from(["exact", "extensive", "pha"]))
def test_planted_amounts_leave_costs_bounds_and_statuses_true(case, method):
    optimum = exact_optimum(case)
    if math.isinf(optimum):
        with pytest.raises(InputError, match="may never be outsourced"):
            solved(case, method)
        return
    result = solved(case, method)
    assert result.objective == pytest.approx(exact_cost(case, result.services), rel=1e-7)
    assert result.lower_bound <= optimum * (1 + 1e-6)
    assert result.status == "optimal" or method == "pha"


def test_the_reference_case_with_every_feature_is_proved(reference):
    folder = reference / "data/ltl"
    result = solved(ssnd.read_case(folder / "mixed.json", folder / "mixed.12.csv"), "exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(958.845833))


def read_fault(reference, name):
    path = reference / "data/faults/numbers" / name
    return ssnd.read_case(path) if path.is_dir() else ssnd.read_case(f"{path}.json", f"{path}.csv")


@methods
@pytest.mark.filterwarnings("ignore::UserWarning")  # notes on how the headings were read
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("unlimited-lanes", 30.024),
        ("unlimited-table", 2526.25),
        ("forbidden-lane", 110.045),
        ("forbidden-table", 1730),
        ("never-outsource", 75),
    ],
)
def test_the_reference_faults_are_solved(reference, name, optimum, method):
    result = solved(read_fault(reference, name), method)
    assert result.objective == pytest.approx(optimum)
    assert result.status == "optimal" or method == "pha"


@pytest.mark.parametrize("name", ["plan-unlimited", "plan-forbidden"])
def test_the_reference_faults_are_planned(reference, name):
    services = json.loads((reference / "data/faults/numbers/plan.design.json").read_text())["services"]
    work = Operations.of(read_fault(reference, name), map(Service.parse, services))
    assert (work.cost, work.outsourcing_chance) == pytest.approx((90.938, 0.75))
