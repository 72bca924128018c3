"""All that a planner is told about one schedule. The page, the workbook and the command each show this."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import isfinite

import pandas as pd

from ssnd.errors import InputError
from ssnd.instance.units import Units
from ssnd.model.network import Design
from ssnd.planning import evidence
from ssnd.planning import today as against
from ssnd.planning.backtest import Backtest
from ssnd.planning.changes import changes_of, choice_sentence, first_few, step_table, tour_changes
from ssnd.planning.figures import figure_table
from ssnd.planning.load_plan import load_plan_table
from ssnd.planning.operations import Operations
from ssnd.planning.plan import tables_of
from ssnd.planning.shortfalls import limit_sentence, mostly_outsourced, outsourced_sentence, transfer_table
from ssnd.planning.steps import Step, steps_between
from ssnd.planning.timetables import over_limits, tour_table, trunk_table
from ssnd.planning.today import Today
from ssnd.planning.tours import Change, NamedTour, after, changes_to, keeps_tours, named_tours
from ssnd.planning.what_if import what_if_headline

ORIGINAL_GONE = "This is a what-if. The plan that it came from is not on this server, so it stands alone."
NONE_BEATS = "None of the schedules that the search found beats yours."


@dataclass(frozen=True, eq=False)
class Briefing:
    """A schedule at work, beside today's.

    Attributes
    ----------
    test, work
        How schedules are judged, and this one on the held scenarios. Every figure is of those, unless it says not.
    original, difference
        For a what-if, the plan that it came from, which takes the place of today's schedule; and what differs.
    tours_before, changes
        The tours of the schedule that this one is measured against, and what turns those into its own.
        With nothing to measure against, `tours_before` are its own.
    steps, made
        The way from today's schedule to the whole plan, where both have a cost, and how many of its steps `work` takes.
    notes
        Where today's schedule does not balance, or why it cannot be priced at all.
    for_mean
        The design that a search for the mean demand found, if one was made.
    """

    test: Backtest
    work: Operations
    tours_before: tuple[NamedTour, ...]
    changes: tuple[Change, ...] = ()
    today: Today | None = None
    original: Operations | None = None
    difference: str | None = None
    steps: tuple[Step, ...] = ()
    made: int = 0
    notes: tuple[str, ...] = ()
    for_mean: Design | None = None

    @classmethod
    def of(cls, test: Backtest, design: Design, baseline: float | None = None) -> "Briefing":
        """`baseline` is the objective of today's schedule, if a run has found it already."""
        work, schedule = test.on_held(design), test.known.instance.current_schedule
        if schedule is None:
            return cls(test, work, named_tours(work))
        try:
            completed = test.network.completed(schedule)
        except InputError as error:
            return cls(test, work, named_tours(work), notes=(f"Today's schedule cannot be priced. {error}",))
        if baseline is not None:
            test.note_objective(completed.design, baseline)
        today = Today(test.on_held(completed.design), completed.added, completed.notes)
        tours = named_tours(today.work)
        changes = changes_to(work, tours)
        steps = steps_between(test, completed.design, design, tours, changes)
        changes = changes_of(steps) or changes
        return cls(test, work, tours, changes, today, steps=steps, made=len(steps), notes=today.notes)

    @classmethod
    def of_what_if(
        cls,
        test: Backtest,
        design: Design,
        before: tuple[Backtest, Design] | None = None,
        difference: str | None = None,
    ) -> "Briefing":
        """`before` is the plan that it came from, if that is still there."""
        work = test.on_held(design)
        if before is None:
            return cls(test, work, named_tours(work), notes=(ORIGINAL_GONE,))
        original = before[0].on_held(before[1])
        tours = cls.of(*before).tours if keeps_tours(work.case.instance) else named_tours(original)
        return cls(test, work, tours, changes_to(work, tours), original=original, difference=difference)

    def after(self, made: int) -> "Briefing":
        """The schedule that the first steps lead to."""
        if made == self.made or self.today is None:
            return self
        steps = self.steps[:made]
        work = self.test.on_held(steps[-1].design) if steps else self.today.work
        return replace(self, work=work, changes=changes_of(steps), made=made)

    def with_every_step(self) -> "Briefing":
        """The same, with all steps proposed. Those that guard against risk save nothing on average."""
        return replace(self, steps=tuple(replace(step, proposed=True) for step in self.steps))

    @property
    def proposed(self) -> int:
        """How many of the steps are worth making."""
        return sum(step.proposed for step in self.steps)

    @property
    def suggested(self) -> int:
        """The steps to show first: a few changes of tours if they give much of the saving, else all proposed."""
        return first_few(self.steps[: self.proposed]) if keeps_tours(self.work.case.instance) else self.proposed

    @cached_property
    def tours(self) -> tuple[NamedTour, ...]:
        return after(self.tours_before, self.changes)

    @cached_property
    def load_plan(self) -> pd.DataFrame:
        return load_plan_table(self.work, self.test.replay(self.work.design), self.tours)

    def load_plan_at(self, terminal: str) -> pd.DataFrame:
        """The rules for the freight that starts at a terminal."""
        return self.load_plan[self.load_plan["Terminal"] == terminal].drop(columns="Terminal")

    @cached_property
    def trunks(self) -> pd.DataFrame:
        return trunk_table(self.work, self.tours)

    @property
    def before(self) -> Operations | None:
        """The schedule that this one is measured against."""
        return self.today.work if self.today else self.original

    @property
    def units(self) -> Units:
        return Units.of(self.work.case.instance)

    @property
    def works(self) -> dict[str, Operations]:
        """The schedules to set side by side, by title."""
        if self.original:
            return {"Original plan": self.original, "What-if": self.work}
        return ({"Today": self.today.work} if self.today else {}) | {"Plan": self.work}

    @property
    def headline(self) -> str:
        if self.original:
            return what_if_headline(self.work, self.original)
        if self.steps and not self.made:
            worth = "With no change" if self.proposed else "No change is worth making:"
            return f"{worth} your schedule costs {self.units.money(self.work.cost)} a {self.units.cycle}."
        counts_changes = keeps_tours(self.work.case.instance) or self.made < self.proposed
        changes = len(changes_of(self.steps[: self.made])) if counts_changes else 0
        found = evidence.interval(self.test, self.work, self.before)
        return against.headline(self.work, self.before, changes, found.high - found.mean if found and found.high else 0)

    def sentences(self) -> list[str]:
        """What follows the headline: what it was measured on, the outsourcing, and what other steps save."""
        today = self.today.work if self.today else None
        unbeaten = today and not self.proposed and (self.steps or not self.changes)
        verdict = NONE_BEATS if unbeaten and self.test.booking else None
        basis = evidence.basis_sentence(self.test, self.work, today if self.changes else None)
        spread = against.spread_sentence(self.work, today) if today and not self.test.booking else None
        choice = choice_sentence(today, self.steps, self.made) if today else None
        outsourcing = against.outsourcing_sentence(self.work)
        return [*filter(None, [self.difference, verdict, basis, spread, outsourcing, choice])]

    def spread(self) -> list[str]:
        """How the scenarios differ, and which is the worst."""
        spread = against.spread_sentence(self.work, self.before) if self.before else None
        return [*filter(None, [spread, evidence.worst_sentence(self.work, self.before)])]

    def hindsight(self) -> str | None:
        return evidence.hindsight_sentence(self.test, self.work.design, self.today.work.design if self.today else None)

    def other_booking(self) -> str:
        return evidence.other_booking_sentence(self.test, self.work.design)

    def against_the_mean(self) -> str | None:
        """The search for the mean was as free as the whole plan's, so that is what it is set against."""
        if self.for_mean is None:
            return None
        whole = self.test.on_held(self.steps[-1].design) if self.steps else self.work
        return evidence.mean_plan_sentence(whole, self.test.on_held(self.for_mean))

    def cautions(self) -> list[str]:
        """What the totals hide: freight that is given away, terminals at their limit, and tours beyond theirs."""
        shortfalls = [outsourced_sentence(self.work, self.before), limit_sentence(self.work)]
        return [*filter(None, [*shortfalls, over_limits(self.work, self.tours)])]

    def step_table(self) -> pd.DataFrame:
        """The changes as whole tours: in order and with their savings, where there are steps."""
        if self.today and self.steps:
            return step_table(self.today.work, self.steps[: self.made])
        return tour_changes(self.work, self.changes)

    def tables(self) -> dict[str, pd.DataFrame]:
        """The whole plan, by title. The last few tables are left out if they are empty."""
        work = self.work
        tables = tables_of(work) | {"Trunks": self.trunks.reset_index(drop=True)}
        if keeps_tours(work.case.instance):
            tables["Tours"] = tour_table(work, self.tours, self.changes)
        tables |= {"Load plan": self.load_plan, "Summary": figure_table(self.works)}
        if self.test.booking:
            tables["Replay"] = evidence.scenario_table(self.works)
            if isfinite(objective := self.test.with_hindsight(work.design)):
                tables["Costs"].loc[len(tables["Costs"])] = ["With hindsight, on the demand planned for", objective]
        if self.before:
            tables |= {
                "Steps": self.step_table(),
                "Changes": against.change_table(work, self.before, tuple(self.works)),
            }
        further = {"Mostly outsourced": mostly_outsourced(work, self.before), "Transfers": transfer_table(work)}
        further |= {"Today's empty runs": self.today.empty_runs()} if self.today else {}
        return tables | {title: table for title, table in further.items() if len(table)}
