"""All that a planner is told about one schedule. The page, the workbook and the command each show this."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from ssnd.errors import InputError
from ssnd.instance.units import Units
from ssnd.planning import today as against
from ssnd.planning.changes import changes_of, choice_sentence, first_few, step_table, tour_changes
from ssnd.planning.differences import difference_sentence
from ssnd.planning.figures import figure_table
from ssnd.planning.load_plan import LoadPlan
from ssnd.planning.operations import Operations
from ssnd.planning.plan import tables_of
from ssnd.planning.shortfalls import limit_sentence, mostly_outsourced, outsourced_sentence, transfer_table
from ssnd.planning.steps import Step, steps_between
from ssnd.planning.timetables import over_limits, tour_table, trunk_table
from ssnd.planning.today import Today
from ssnd.planning.tours import Change, NamedTour, after, changes_to, keeps_tours, named_tours
from ssnd.planning.what_if import what_if_headline

ORIGINAL_GONE = "This is a what-if. The plan that it came from has been deleted, so it stands alone."


@dataclass(frozen=True, eq=False)
class Briefing:
    """A schedule at work, beside today's.

    Attributes
    ----------
    original
        For a what-if, the plan that it came from. That takes the place of today's schedule.
    tours_before, changes
        The tours of the schedule that this one is measured against, and what turns those into its own.
        With nothing to measure against, `tours_before` are its own.
    steps, made
        The way from today's schedule to the whole plan, where both have a cost, and how many of its steps `work` takes.
    notes
        Where today's schedule does not balance, or why it cannot be priced at all.
    """

    work: Operations
    tours_before: tuple[NamedTour, ...]
    changes: tuple[Change, ...] = ()
    today: Today | None = None
    original: Operations | None = None
    steps: tuple[Step, ...] = ()
    made: int = 0
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, work: Operations) -> "Briefing":
        try:
            today = Today.beside(work)
        except InputError as error:
            return cls(work, named_tours(work), notes=(f"Today's schedule cannot be priced. {error}",))
        tours = named_tours(today.work if today else work)
        if today is None:
            return cls(work, tours)
        changes = changes_to(work, tours)
        steps = () if work.stranded or today.work.stranded else steps_between(today.work, work, tours, changes)
        changes = changes_of(steps) or changes
        return cls(work, tours, changes, today, steps=steps, made=len(steps), notes=today.notes)

    @classmethod
    def of_what_if(cls, work: Operations, original: Operations | None) -> "Briefing":
        if original is None:
            return cls(work, named_tours(work), notes=(ORIGINAL_GONE,))
        tours = cls.of(original).tours if keeps_tours(work.case.instance) else named_tours(original)
        return cls(work, tours, changes_to(work, tours), original=original)

    def after(self, made: int) -> "Briefing":
        """The schedule that the first steps lead to."""
        if made == self.made or self.today is None:
            return self
        steps, today = self.steps[:made], self.today.work
        work = Operations.on(today.case, today.network, steps[-1].design) if steps else today
        return replace(self, work=work, changes=changes_of(steps), made=made)

    @property
    def proposed(self) -> int:
        """How many of the steps are worth making."""
        return sum(step.proposed for step in self.steps)

    @property
    def suggested(self) -> int:
        """The steps to show first: a few changes of tours if they give most of the saving, else all proposed."""
        return first_few(self.steps[: self.proposed]) if keeps_tours(self.work.case.instance) else self.proposed

    @cached_property
    def tours(self) -> tuple[NamedTour, ...]:
        return after(self.tours_before, self.changes)

    @cached_property
    def load_plan(self) -> LoadPlan:
        return LoadPlan.of(self.work)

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
        return against.headline(
            self.work, self.before, len(changes_of(self.steps[: self.made])) if counts_changes else 0
        )

    def sentences(self) -> list[str]:
        """What follows the headline: a what-if's change, the spread, the outsourcing, and what other steps save."""
        change = difference_sentence(self.original.case, self.work.case) if self.original else None
        choice = choice_sentence(self.today.work, self.steps, self.made) if self.today else None
        spread = against.spread_sentence(self.work, self.today.work) if self.today else None
        return [*filter(None, [change, spread, against.outsourcing_sentence(self.work), choice])]

    def cautions(self) -> list[str]:
        """What the totals hide: freight that is given away, terminals at their limit, and tours beyond theirs."""
        shortfalls = [outsourced_sentence(self.work, self.before), limit_sentence(self.work)]
        return [*filter(None, [*shortfalls, over_limits(self.work, self.tours)])]

    def load_plan_sentence(self) -> str:
        """What following the load plan costs, and what that leaves of the saving."""
        sentence, cost = self.load_plan.sentence(), self.load_plan.cost
        if cost is None or self.today is None or self.today.work.stranded or self.today.work.cost <= self.work.cost:
            return sentence
        saved = self.today.work.cost - cost
        if saved > 0:
            return f"{sentence} It saves {self.units.money(saved, 3)} against today's schedule with its best routing."
        return f"{sentence} Followed strictly, it saves nothing against today's schedule with its best routing."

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
        tables |= {"Load plan": self.load_plan.table, "Summary": figure_table(self.works)}
        if self.before:
            tables |= {
                "Steps": self.step_table(),
                "Changes": against.change_table(work, self.before, tuple(self.works)),
            }
        further = {"Mostly outsourced": mostly_outsourced(work, self.before), "Transfers": transfer_table(work)}
        further |= {"Today's empty runs": self.today.empty_runs()} if self.today else {}
        return tables | {title: table for title, table in further.items() if len(table)}
