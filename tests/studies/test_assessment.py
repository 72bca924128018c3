from itertools import count

import numpy as np
import pytest

from ssnd.clock import Clock
from ssnd.errors import InputError
from ssnd.instance.presets import preset
from ssnd.model.network import Network
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case
from ssnd.settings import Sampling, Settings
from ssnd.solving.workers.team import Inline, Team
from ssnd.studies.assessing.assessment import Assessment, AssessmentSettings, assess
from ssnd.studies.assessing.fresh import fresh_demand
from ssnd.studies.assessing.information import information
from tests.studies.examples import one_road, trucks

UNIFORM = {"distribution": "uniform", "min": 0, "max": 30}


def ends(found):
    return found.low, found.high


def information_on_one_road(vehicles, bound, clock):
    case = one_road()
    designs = [np.array([vehicles])]
    return information(Network.of(case.instance), case.scenarios, designs, bound, Settings(), Team([Inline()]), clock)


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_both_values_of_information_by_hand_even_from_a_poor_design(solver):
    found = assess(one_road(), [trucks(2)], settings=Settings(solver=solver), workers=[Inline()])
    assert ends(found.information.vss) == pytest.approx((7.6, 7.6))
    assert ends(found.information.evpi) == pytest.approx((13, 13))
    assert found.fresh is None
    assert "no demand distribution for K0" in found.notes[0]
    assert Assessment.model_validate_json(found.model_dump_json()) == found


def test_an_unproved_optimum_gives_ranges():
    found = information_on_one_road(3, 25, Clock())
    assert ends(found.vss) == pytest.approx((37.6 - 30, 37.6 - 25))
    assert ends(found.evpi) == pytest.approx((25 - 17, 30 - 17))
    assert found.evpi.text() == "between 8 and 13"


@pytest.mark.parametrize("looks", [0, 1, 3, 6, 12, 24])
@pytest.mark.parametrize("vehicles", [0, 2, 3])
def test_the_ranges_hold_the_truth_whenever_the_work_stops(vehicles, looks):
    calls = count()
    found = information_on_one_road(vehicles, 0, Clock(cancelled=lambda: next(calls) >= looks))
    for figure, truth in ((found.vss, 7.6), (found.evpi, 13), (found.optimum, 30), (found.wait_and_see, 17)):
        assert figure.low - 1e-6 <= truth <= figure.high + 1e-6


def test_fresh_intervals_hold_the_exact_expectations():
    """On U(0, 30), one vehicle costs 10 + 6 × 20²/60 = 50 and two cost 20 + 6 × 10²/60 = 30."""
    found = assess(one_road(demand=UNIFORM), [trucks(1), trucks(2), trucks(1)], workers=[Inline()])
    one, two, _ = found.fresh.costs
    difference = found.fresh.differences[0]
    assert one.low < 50 < one.high
    assert two.low < 30 < two.high
    assert difference.low < -20 < difference.high
    assert difference.high - difference.low < one.high - one.low  # the gain from pairing
    sentences = found.sentences(["One", "Two", "Again"])
    assert sentences[3].endswith("so it is cheaper.")
    assert sentences[4].endswith("they cost the same in every one.")


def test_fresh_scenarios_are_not_the_training_ones_under_the_same_seed():
    instance = one_road(demand=UNIFORM).instance
    training = sample(instance, Sampling(count=50, generator="montecarlo", seed=0)).demand
    assert not np.isclose(fresh_demand(instance, 50, seed=0), training).any()


def test_a_fixed_demand_does_not_pass_for_fresh_scenarios():
    found = assess(one_road(demand={"distribution": "fixed", "value": 5}), [trucks(3)], workers=[Inline()])
    assert found.fresh is None
    assert "all fixed" in found.notes[0]


def test_a_cancelled_assessment_says_how_little_it_did():
    found = assess(
        one_road(demand=UNIFORM), [trucks(3)], effort=AssessmentSettings(), workers=[Inline()], cancelled=lambda: True
    )
    assert found.fresh.costs[0].count == 250
    assert not found.information.mean_design_proved
    assert "between" in " ".join(found.sentences(["Three"]))


def test_a_design_from_another_instance_is_refused():
    with pytest.raises(InputError, match="more vehicles than the 3 allowed"):
        assess(one_road(), [trucks(4)])


def test_a_network_too_large_for_mips_is_priced_on_fresh_scenarios_and_says_what_is_left_out():
    instance = preset("carrier-20")
    case = Case(instance, sample(instance, Sampling(count=2, generator="montecarlo")))
    found = assess(case, [[]], effort=AssessmentSettings(fresh=8), workers=[])
    assert (found.information, found.fresh.costs[0].count) == (None, 8)
    assert "with 1,900 commodities not one could be solved" in found.sentences(["None"])[-1]
    assert Assessment.model_validate_json(found.model_dump_json()).format == "ssnd-assessment/2"
