"""All that a planner is told about one schedule. The page, the workbook and the command each show this."""

from dataclasses import dataclass

import pandas as pd

from ssnd.errors import InputError
from ssnd.instance.units import Units
from ssnd.planning import today as against
from ssnd.planning.differences import difference_sentence
from ssnd.planning.figures import figure_table
from ssnd.planning.load_plan import LoadPlan
from ssnd.planning.operations import Operations
from ssnd.planning.today import Today
from ssnd.planning.what_if import what_if_headline

ORIGINAL_GONE = "This is a what-if. The plan that it came from has been deleted, so it stands alone."


@dataclass(frozen=True, eq=False)
class Briefing:
    """A schedule at work, today's beside it, and its load plan.

    Attributes
    ----------
    notes
        Where today's schedule does not balance, or why it cannot be priced at all.
    original
        For a what-if, the plan that it came from. That takes the place of today's schedule.
    """

    work: Operations
    today: Today | None
    load_plan: LoadPlan
    notes: tuple[str, ...]
    original: Operations | None = None

    @classmethod
    def of(cls, work: Operations) -> "Briefing":
        try:
            today = Today.beside(work)
        except InputError as error:
            return cls(work, None, LoadPlan.of(work), (f"Today's schedule cannot be priced. {error}",))
        return cls(work, today, LoadPlan.of(work), today.notes if today else ())

    @classmethod
    def of_what_if(cls, work: Operations, original: Operations | None) -> "Briefing":
        return cls(work, None, LoadPlan.of(work), () if original else (ORIGINAL_GONE,), original)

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
        return against.headline(self.work, self.today.work if self.today else None)

    def sentences(self) -> list[str]:
        """What follows the headline: the spread of the saving, and the outsourcing."""
        spread = against.spread_sentence(self.work, self.today.work) if self.today else None
        change = difference_sentence(self.original.case, self.work.case) if self.original else None
        return [*filter(None, [change, spread]), against.outsourcing_sentence(self.work)]

    def load_plan_sentence(self) -> str:
        """What following the load plan costs, and what that leaves of the saving."""
        sentence, cost = self.load_plan.sentence(), self.load_plan.cost
        if cost is None or self.today is None or self.today.work.stranded or self.today.work.cost <= self.work.cost:
            return sentence
        saved = self.today.work.cost - cost
        if saved > 0:
            return f"{sentence} It saves {self.units.money(saved, 3)} against today's schedule with its best routing."
        return f"{sentence} Followed strictly, it saves nothing against today's schedule with its best routing."

    def tables(self) -> dict[str, pd.DataFrame]:
        """The load plan, the key figures, and the changes from today if there is a current schedule."""
        tables = {"Load plan": self.load_plan.table, "Summary": figure_table(self.works)}
        if self.before:
            tables["Changes"] = against.change_table(self.work, self.before, tuple(self.works))
        if self.today and len(empty_runs := self.today.empty_runs()):
            tables["Today's empty runs"] = empty_runs
        return tables
