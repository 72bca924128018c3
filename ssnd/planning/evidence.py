"""How far a saving holds up: what it was measured on, how it varies, and what other ways would give."""

import numpy as np
import pandas as pd

from ssnd.evaluation.replay.replay import Booking
from ssnd.instance.units import Units
from ssnd.model.network import Design
from ssnd.planning.backtest import SHORTEST_HISTORY, Backtest
from ssnd.planning.operations import Operations
from ssnd.planning.today import SAME, no_room, savings, scenario_name, scenario_noun
from ssnd.statistics import Estimate, estimate
from ssnd.words import counted, percent

BOOKINGS: dict[Booking, str] = {"plan": "by fixed rules", "daily": "anew each evening"}


def interval(test: Backtest, plan: Operations, today: Operations | None) -> Estimate | None:
    """The saving on unseen scenarios, or the cost if there is nothing to save against. None if it does not vary."""
    if test.source == "known" or plan.stranded or np.ptp(plan.case.scenarios.probability):
        return None
    found = estimate(savings(plan, today) if today and not today.stranded else plan.costs)
    return found if found.low != found.high else None


def basis_sentence(test: Backtest, plan: Operations, today: Operations | None) -> str | None:
    """What the headline's figure was measured on, and how sure it is."""
    if test.booking is None or plan.stranded:
        return None
    count, noun, units = len(test.held.scenarios), scenario_noun(test.held), Units.of(test.held.instance)
    booked = f"with freight booked {BOOKINGS[test.booking]}"
    compared = today is not None and not today.stranded
    if test.source == "known":
        few = count < SHORTEST_HISTORY and not np.ptp(test.held.scenarios.probability)
        why = "that is too few to hold any back" if few else "none was held back"
        so = "the saving is probably overstated" if compared else "the cost is probably understated"
        return f"That is on the {counted(count, noun)} that it was planned for, {booked}; {why}, so {so}."
    unseen = {
        "held back": f"your last {counted(count, noun)}, which the search never saw",
        "fresh": f"{counted(count, f'fresh {noun}')}, which the search never saw",
        "given": f"{counted(count, noun)}, knowing only {len(test.known.scenarios):,} others",
    }[test.source]
    sentence = f"{'Both schedules were' if compared else 'It was'} replayed on {unseen}, {booked}."
    found = interval(test, plan, today)
    if found is None or found.low is None or found.high is None:
        return sentence
    chance = ", so it may be chance" if compared and found.low < 0 < found.high else ""
    return f"{sentence} The 95% interval of the {'saving' if compared else 'cost'} is {_ends(units, found)}{chance}."


def hindsight_sentence(test: Backtest, plan: Design, today: Design | None) -> str | None:
    """The figure that the search went by."""
    units, noun = Units.of(test.known.instance), scenario_noun(test.known)
    if test.booking is None or not np.isfinite(cost := test.with_hindsight(plan)):
        return None
    figure = f"cost {units.money(cost)} a {units.cycle}"
    if today is not None and 0 < (before := test.with_hindsight(today)) < np.inf and before - cost > SAME * before:
        figure = f"save {units.money(before - cost, 3)} a {units.cycle} ({percent(1 - cost / before)})"
    return (
        f"With hindsight it would {figure}. That is on the {counted(len(test.known.scenarios), noun)} that it was "
        "planned for, each routed as if all its freight were known in advance."
    )


def other_booking_sentence(test: Backtest, design: Design) -> str:
    """What the other way of booking would be worth. Beside hindsight, that is the load plan."""
    other: Booking = "daily" if test.booking == "plan" else "plan"
    # Where the two sets are one, this spares a second replay of what may be thousands of scenarios.
    at_work = Backtest.on_known if test.booking and test.source == "known" else Backtest.on_held
    now, then, units = at_work(test, design), at_work(test.booked(other), design), Units.of(test.held.instance)
    booked = f"Booked {BOOKINGS[other]}, this schedule"
    if then.stranded:
        return f"{booked} {no_room(then)}."
    if now.stranded:
        return f"{booked} would have room for all such freight, and cost {units.money(then.cost)} a {units.cycle}."
    if abs(then.cost - now.cost) <= SAME * now.cost:
        return f"{booked} would cost the same."
    return f"{booked} would cost {_amount(units, then.cost, now.cost)} {'more' if then.cost > now.cost else 'less'}."


def mean_plan_sentence(plan: Operations, for_mean: Operations) -> str:
    """Planning for all the known scenarios against planning for their mean, both replayed."""
    units, noun = Units.of(plan.case.instance), scenario_noun(plan.case)
    other = f"a schedule planned for the average {units.cycle}"
    if plan.stranded:
        return f"The whole plan {no_room(plan)}, so its cost cannot be set against that of {other}."
    if for_mean.stranded:
        return f"Planning for uncertain demand pays here: {other} {no_room(for_mean)}."
    saved, on = savings(plan, for_mean), f"on these {counted(len(plan.costs), noun)}"
    if not saved.any():
        return f"Planning for uncertain demand does not pay here: {on}, {other} costs the same."
    costs, found = f"{on}, the whole plan costs {_amount(units, plan.cost, for_mean.cost)}", estimate(saved)
    if plan.cost >= for_mean.cost:
        return f"Planning for uncertain demand does not pay here: {costs} more than {other}."
    verdict = "pays here" if (found.low or 0) > 0 else "may pay here, but this could be chance"
    spread = f" The 95% interval is {_ends(units, found)}." if found.low != found.high else ""
    return f"Planning for uncertain demand {verdict}: {costs} less than {other}.{spread}"


def _ends(units: Units, found: Estimate) -> str:
    return " to ".join(units.money(end or 0, 3) for end in (found.low, found.high))


def _amount(units: Units, cost: float, reference: float) -> str:
    """Such as "£820 a week (5.1%)"."""
    share = f" ({percent(abs(cost - reference) / reference)})" if reference else ""
    return f"{units.money(abs(cost - reference), 3)} a {units.cycle}{share}"


def worst_row(plan: Operations, today: Operations | None) -> int:
    """The scenario in which the plan saves least or, with nothing to save against, costs most."""
    badness = -savings(plan, today) if today and not today.stranded else plan.costs
    return int(np.where(plan.case.scenarios.probability > 0, badness, -np.inf).argmax())


def worst_sentence(plan: Operations, today: Operations | None) -> str | None:
    if len(plan.costs) == 1 or plan.stranded:
        return None
    row, money = worst_row(plan, today), Units.of(plan.case.instance).money
    name, cost = scenario_name(plan.case, row), money(plan.costs[row])
    if today is None or today.stranded or not savings(plan, today).any():
        return f"The dearest is {scenario_name(plan.case, worst_row(plan, None))}, at {money(plan.costs.max())}."
    return f"The worst for the plan is {name}, when it costs {cost} against {money(today.costs[row])}."


def scenario_table(works: dict[str, Operations]) -> pd.DataFrame:
    """A row for each scenario, with each schedule's cost. One that strands freight in it has none."""
    *before, plan = works.values()
    scenarios = plan.case.scenarios
    costs = {
        name: np.where(work.outsourced[:, work.network.never].any(axis=1), np.nan, work.costs)
        for name, work in works.items()
    }
    table = pd.DataFrame(
        {
            scenario_noun(plan.case).capitalize(): [scenarios.label(row) for row in range(len(scenarios))],
            "Quantity": scenarios.demand.sum(axis=1),
            "Outsourced": plan.outsourced.sum(axis=1),
        }
        | {f"Cost: {name.lower()}": cost for name, cost in costs.items()}
    )
    return table.assign(Saves=-np.diff(list(costs.values()), axis=0)[0]) if before else table
