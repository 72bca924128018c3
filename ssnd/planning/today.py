"""A schedule against today's: the saving, and what changes."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ssnd.arrays import Floats
from ssnd.instance.units import Units
from ssnd.model.network import Design
from ssnd.planning.columns import in_order, leg_table
from ssnd.planning.operations import Operations
from ssnd.scenarios.types import Case
from ssnd.words import counted, number, percent, some_of

SAME = 1e-7  # the share of a cost within which two costs are equal


@dataclass(frozen=True, eq=False)
class Today:
    """The current schedule at work, with the waits and empty runs that it needs.

    Attributes
    ----------
    added
        The vehicles that it needs beyond those that it lists, by service.
    notes
        Where it does not balance, and which rules it breaks.
    """

    work: Operations
    added: Design
    notes: tuple[str, ...]

    def empty_runs(self) -> pd.DataFrame:
        network = self.work.network
        runs = in_order(network, (self.added > 0) & ~network.waits)
        return leg_table(network, runs).assign(Trucks=self.added[runs])


def saving_clause(units: Units, cost: float, today: float | None, changes: int = 0) -> str:
    """The start of the headline, which the two costs alone decide. A saving is that of the `changes`, if any."""
    if today is None:
        return f"This schedule costs {units.money(cost)} a {units.cycle}"
    if abs(today - cost) <= SAME * today:
        return f"This schedule costs the same as yours, {units.money(cost)} a {units.cycle}"
    amount = units.money(abs(today - cost), 3)
    share = f" ({percent(abs(today - cost) / today)})" if today else ""
    if cost < today and changes:
        these = "This one change saves" if changes == 1 else f"These {changes:,} changes save"
        return f"{these} {amount} a {units.cycle}{share}"
    if cost < today:
        return f"This schedule saves {amount} a {units.cycle}{share} against yours"
    return f"This schedule costs {amount} a {units.cycle}{share} more than yours"


def headline(plan: Operations, today: Operations | None, changes: int = 0, margin: float = 0) -> str:
    """Such as "This schedule saves £4,210 a week (12%) against yours, give or take £300, with 3 fewer trucks."."""
    units = Units.of(plan.case.instance)
    if plan.stranded:
        return f"This schedule {no_room(plan)}."
    comparable = today is not None and not today.stranded
    saving = saving_clause(units, plan.cost, today.cost if today and comparable else None, changes)
    saving += f", give or take {units.money(margin, 2)}" if margin else ""
    yours = f" Yours {no_room(today)}." if today and not comparable else ""
    return f"{saving}{fleet_clause(plan, today if comparable else None)}.{yours}"


def fleet_clause(plan: Operations, before: Operations | None) -> str:
    """The end of a headline, such as ", with 3 fewer trucks and 2 one-way hires"."""
    if not plan.departures:
        return ": no truck runs, and all freight is outsourced"
    hires = f" and {counted(plan.hires, 'one-way hire')}" if plan.hires else ""
    if before is None:
        return f", with {counted(plan.fleet, 'truck')}{hires}"
    change = plan.fleet - before.fleet
    trucks = f"{abs(change):,} {'fewer' if change < 0 else 'more'} truck{'s' * (abs(change) != 1)}"
    return f", with {trucks if change else 'as many trucks'}{hires}"


def no_room(work: Operations) -> str:
    """What to say of a schedule that strands freight."""
    return f"sometimes has no room for {some_of(work.stranded)}, which may never be outsourced"


def savings(plan: Operations, today: Operations) -> Floats:
    """What the plan saves in each scenario."""
    saved = today.costs - plan.costs
    return np.where(np.abs(saved) <= SAME * today.costs, 0, saved)


def scenario_noun(case: Case) -> str:
    """A planner's word for one scenario: "week" or "night" where they are those of a history."""
    cycle = Units.of(case.instance).cycle
    return cycle if cycle != "cycle" and case.scenarios.sampling is None else "scenario"


def scenario_name(case: Case, row: int) -> str:
    """Such as "the week of 2026-03-02", or "night 14"."""
    noun, label = scenario_noun(case), case.scenarios.label(row)
    return f"the {noun} of {label}" if re.fullmatch(r"\d{4}-\d\d-\d\d", label) else f"{noun} {label}"


def spread_sentence(plan: Operations, today: Operations) -> str | None:
    """How the saving varies over the scenarios, if there are several and it can be stated."""
    saved = savings(plan, today)[plan.case.scenarios.probability > 0]
    if len(saved) == 1 or not saved.any() or plan.stranded or today.stranded:
        return None
    units, noun = Units.of(plan.case.instance), scenario_noun(plan.case)
    cheaper, low, high = int((saved > 0).sum()), saved.min(), saved.max()
    if cheaper == len(saved):
        amounts = dict.fromkeys(units.money(amount, 3) for amount in (low, high))
        return f"It is cheaper in all {counted(len(saved), noun)}, by {' to '.join(amounts)}."
    at_best = f" At best it saves {units.money(high, 3)}." if high > 0 else ""
    at_worst = f" At worst it costs {units.money(-low, 3)} more." if low < 0 else ""
    return f"It is cheaper in {cheaper or 'none'} of the {counted(len(saved), noun)}.{at_best}{at_worst}"


def outsourcing_sentence(work: Operations, subject: str = "It") -> str:
    """The share of freight that is outsourced, and only then how often."""
    if not work.mean_outsourced:
        return f"{subject} outsources no freight in any {scenario_noun(work.case)}."
    units = Units.of(work.case.instance)
    amount = f"{number(work.mean_outsourced, 3)} of {units.freight(work.case.scenarios.mean().sum())}"
    chance = work.outsourcing_chance
    how_often = f", with some in {percent(chance)} of {scenario_noun(work.case)}s" if chance < 1 - SAME else ""
    share = percent(work.outsourced_share)
    return f"{subject} outsources {share} of the freight: on average {amount} a {units.cycle}{how_often}."


def change_table(plan: Operations, before: Operations, titles: tuple[str, ...] = ("Today", "Plan")) -> pd.DataFrame:
    """The departures whose number of trucks differs. The two networks must have the same services."""
    network = plan.network
    changed = in_order(network, (plan.design != before.design) & ~network.waits)
    was, now = before.design[changed], plan.design[changed]
    action = np.select([was == 0, now == 0, now > was], ["Add", "Drop", "More trucks"], "Fewer trucks")
    return leg_table(network, changed).assign(Action=action, **{titles[0]: was, titles[1]: now}, Change=now - was)


def change_sentence(plan: Operations, before: Operations) -> str:
    """How many departures are added, dropped and kept, counting each truck."""
    change = (plan.design - before.design)[~plan.network.waits]
    added, dropped = int(change[change > 0].sum()), int(-change[change < 0].sum())
    if not added and not dropped:
        return "No departure changes."
    kept = before.departures - dropped
    return f"Of {counted(before.departures, 'departure')}, it keeps {kept:,} and drops {dropped:,}. It adds {added:,}."
