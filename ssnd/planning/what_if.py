"""What if demand, costs or the network were different?"""

from textwrap import shorten
from typing import Annotated

from pydantic import Field

from ssnd.errors import InputError
from ssnd.evaluation.objective import RiskMeasure, risk
from ssnd.instance.types import Instance, Lane, Pin, Service
from ssnd.instance.units import Units
from ssnd.model.network import Design, Network
from ssnd.planning.differences import differences
from ssnd.planning.operations import Operations
from ssnd.planning.today import SAME, fleet_clause, no_room
from ssnd.scenarios.types import Case, scale_distributions, scale_scenarios
from ssnd.values import Value
from ssnd.words import counted, listed, percent

Factor = Annotated[float, Field(ge=0, le=1000)]
LONGEST_NAME = 200  # characters, as for any instance
# Half the weight goes to the dearest tenth. The dearest twentieth of half a year would be a single week.
GUARD = RiskMeasure(weight=0.5, level=0.9)


class WhatIf(Value):
    """Changes to a case. They leave its services in place, so that designs before and after can be compared.

    Attributes
    ----------
    demand, trucks, outsourcing
        Factors on all demand, on what trucks cost to run, wait and keep, and on every outsourcing cost.
    closed_terminals
        No truck may reach, leave or wait at these. Their own freight stays, and is outsourced.
    closed_lanes
        Origins and destinations. The way back stays open, unless it is listed too.
    pins
        Each takes the place of any pin on its departure.
    guarded
        Whether to plan against bad weeks, as `GUARD` weighs them. That changes the search, and not the case.
    """

    demand: Factor = 1
    trucks: Factor = 1
    outsourcing: Factor = 1
    closed_terminals: tuple[str, ...] = ()
    closed_lanes: tuple[tuple[str, str], ...] = ()
    pins: tuple[Pin, ...] = ()
    guarded: bool = False

    def applied_to(self, case: Case) -> Case:
        """The changed case, under a name that begins with the change: lists and file names may cut its end."""
        instance, scenarios = self._instance(case.instance), case.scenarios
        if self.demand != 1:
            instance, scenarios = scale_distributions(instance, self.demand), scale_scenarios(scenarios, self.demand)
        guard = [f"we guard against {bad_cycles(instance)}"] * self.guarded
        change = listed([*differences(case, Case(instance, scenarios)), *guard]) or "nothing changes"
        return Case(
            instance.replace(name=shorten(f"What if {change} · {instance.name}", LONGEST_NAME, placeholder="…")),
            scenarios,
        )

    def _instance(self, instance: Instance) -> Instance:
        self._check_names(instance)
        terminals = [
            terminal.replace(
                holding_cost=self.trucks * terminal.holding_cost,
                parking=0 if terminal.name in self.closed_terminals else terminal.parking,
            )
            for terminal in instance.terminals
        ]
        lanes = [
            lane.replace(cost=self.trucks * lane.cost, max_vehicles=0 if self._closes(lane) else lane.max_vehicles)
            for lane in instance.lanes
        ]
        commodities = [
            each
            if isinstance(each.outsourcing_cost, str)
            else each.replace(outsourcing_cost=self.outsourcing * each.outsourcing_cost)
            for each in instance.commodities
        ]
        pinned = {(instance.link(pin), pin.depart) for pin in self.pins}
        pins = [
            pin for pin in instance.pins if not self._closes(pin) and (instance.link(pin), pin.depart) not in pinned
        ]
        today = instance.current_schedule
        return instance.replace(
            terminals=terminals,
            lanes=lanes,
            vehicles=[kind.replace(period_cost=self.trucks * kind.period_cost) for kind in instance.vehicles],
            commodities=commodities,
            pins=[*pins, *self.pins],
            current_schedule=today and [service for service in today if not self._closes(service)],
        )

    def _closes(self, link: Lane | Pin | Service) -> bool:
        ends = link.origin, link.destination
        return ends in self.closed_lanes or any(end in self.closed_terminals for end in ends)

    def _check_names(self, instance: Instance) -> None:
        for name in set(self.closed_terminals) - {terminal.name for terminal in instance.terminals}:
            raise InputError(f"what-if: there is no terminal {name!r} to close")
        for origin, destination in set(self.closed_lanes) - {(a.origin, a.destination) for a in instance.lanes}:
            raise InputError(f"what-if: there is no lane from {origin!r} to {destination!r} to close")


def kept_design(network: Network, plan: Operations) -> Design:
    """A plan's schedule on a changed network: as it is where it can be, and else with the fewest changes."""
    return network.nearest(network.counted(plan.network.services(plan.design)))


def kept_sentence(plan: Operations, kept: Operations) -> str:
    """What keeping a schedule costs after a change, and how it must be mended to run at all."""
    units = Units.of(plan.case.instance)
    change = (kept.design - kept.network.counted(plan.network.services(plan.design)))[~kept.network.waits]
    dropped, added = int(-change[change < 0].sum()), int(change[change > 0].sum())
    mended = f" To run at all, it drops {counted(dropped, 'departure')} and adds {added:,}." if change.any() else ""
    if kept.stranded:
        return f"If you keep the schedule, it {no_room(kept)}.{mended}"
    difference = _difference(units, kept.cost, plan.cost, "planned")
    return f"Keeping the schedule costs {units.money(kept.cost)} a {units.cycle}, {difference}.{mended}"


def replanned_sentence(kept: Operations, replanned: Operations, today: float | None) -> str:
    """What planning again gains over keeping the schedule. `today` is the current schedule's cost after the change."""
    units = Units.of(kept.case.instance)
    yours = "" if today is None else f" Today's schedule would cost {units.money(today)}."
    costs = f"Planning again costs {units.money(replanned.cost)} a {units.cycle}"
    if replanned.stranded:
        return f"If you plan again, the schedule {no_room(replanned)}.{yours}"
    if kept.stranded:
        return f"{costs}.{yours}"
    if replanned.cost >= kept.cost * (1 - SAME):
        return f"Planning again found nothing cheaper.{yours}"
    return f"{costs}, {_difference(units, replanned.cost, kept.cost, 'keeping it')}.{yours}"


def bad_cycles(instance: Instance) -> str:
    """Such as "bad weeks"."""
    return f"bad {Units.of(instance).cycle}s"


def tail_cost(work: Operations, level: float) -> float:
    """The mean cost of the dearest 1 − `level` of outcomes."""
    return risk(work.costs, work.case.scenarios.probability, level).tail_mean


def guard_sentence(guarded: Operations, plan: Operations, level: float) -> str:
    """What a guard gains in the dearest scenarios, and what it costs on average."""
    units = Units.of(plan.case.instance)
    dearest = f"dearest {percent(1 - level)} of {units.cycle}s"
    if guarded.stranded:
        return f"The guarded schedule {no_room(guarded)}."
    if (guarded.design == plan.design).all():
        return f"No schedule was found whose gain in the {dearest} is worth its price."
    tail, average = tail_cost(guarded, level), _difference(units, guarded.cost, plan.cost, "before")
    in_the_tail = _difference(units, tail, tail_cost(plan, level), "before")
    return f"The {dearest} cost {units.money(tail)} each, {in_the_tail}. The average {units.cycle} costs {average}."


def what_if_headline(plan: Operations, original: Operations) -> str:
    """Such as "This what-if costs £48 a week, £19 (66%) more than the plan that it came from, with 1 fewer truck."."""
    if plan.stranded:
        return f"This what-if {no_room(plan)}."
    units = Units.of(plan.case.instance)
    difference = _difference(units, plan.cost, original.cost, "the plan that it came from")
    return f"This what-if costs {units.money(plan.cost)} a {units.cycle}, {difference}{fleet_clause(plan, original)}."


def _difference(units: Units, cost: float, before: float, name: str) -> str:
    if abs(cost - before) <= SAME * before:
        return f"the same as {name}"
    share = f" ({percent(abs(cost - before) / before)})" if before else ""
    return f"{units.money(abs(cost - before), 3)}{share} {'more' if cost > before else 'less'} than {name}"
