"""A load plan: fixed rules for the docks, and what following them costs."""

from dataclasses import dataclass

import pandas as pd

from ssnd.arrays import Floats
from ssnd.instance.units import Units
from ssnd.planning.booking import Bookings
from ssnd.planning.choices import CHOICES, HOLD, Choices, Dock
from ssnd.planning.operations import Operations, stranded
from ssnd.words import percent, some_of

HOLD_WORD, OUTSOURCE_WORD = "Hold", "Outsource"
HOW_TO_READ = (
    f"“{HOLD_WORD}” keeps the freight for a later truck, as does a second choice that is full too. Skip a choice that "
    "would arrive late. Freight with no room all the way is outsourced from its origin."
)
SAME = 1e-7  # the share of a cost within which the rules are as good as the best routing


@dataclass(frozen=True, eq=False)
class LoadPlan:
    """For each terminal, period and destination: the next terminal, and the second choice when that is full.

    Attributes
    ----------
    costs, outsourced
        As in `Operations`, when the freight follows the rules. No cost is below the best routing's.
    """

    work: Operations
    table: pd.DataFrame
    costs: Floats
    outsourced: Floats

    @classmethod
    def of(cls, work: Operations) -> "LoadPlan":
        """Draw the rules from the best routing, and follow them in every scenario."""
        network = work.network
        choices = Choices(network, work.design, work.routing.routes)
        bookings = Bookings(network, work.design, work.case.scenarios, choices)
        costs = work.fixed_cost + bookings.carrying_cost + bookings.outsourced @ network.outsourcing_cost
        return cls(work, _table(work, choices, bookings), costs, bookings.outsourced)

    @property
    def stranded(self) -> list[str]:
        """The commodities that may never be outsourced, and for which the rules sometimes find no room."""
        return stranded(self.work.case, self.work.network, self.outsourced)

    @property
    def cost(self) -> float | None:
        """The expected cost of following the rules. There is none where they strand freight."""
        return None if self.stranded else float(self.work.case.scenarios.probability @ self.costs)

    def at(self, terminal: str) -> pd.DataFrame:
        """The rules of one terminal."""
        return self.table[self.table["Terminal"] == terminal].drop(columns="Terminal")

    def sentence(self) -> str:
        """What following the rules costs, beside the objective."""
        units, best = Units.of(self.work.case.instance), self.work.cost
        if self.cost is None:
            return (
                f"The load plan alone sometimes leaves no room for {some_of(self.stranded)}, which may never be "
                "outsourced. That freight must then be routed by hand, so the load plan has no cost to state."
            )
        following = f"Following the load plan costs {units.money(self.cost)} a {units.cycle}"
        if self.cost - best <= SAME * best:
            return f"{following}, the same as the best routing in every scenario."
        share = f" ({percent(self.cost / best - 1)})" if best else ""
        return (
            f"{following}. That is {units.money(self.cost - best, 3)}{share} more than the {units.money(best)} "
            f"that the schedule costs with the best routing in each {units.cycle}."
        )


def _table(work: Operations, choices: Choices, bookings: Bookings) -> pd.DataFrame:
    """A row for each dock that sees freight. A choice that is too slow for all of that freight is left out."""
    terminals, period_name = work.network.terminals, work.case.instance.period_name

    def in_words(dock: Dock) -> list[str]:
        options = [option for option in choices.at(dock) if choices.time_by(dock, option) <= bookings.time_left[dock]]
        words = [HOLD_WORD if option == HOLD else terminals[option] for option in options]
        return [*words, OUTSOURCE_WORD, ""][:CHOICES]

    rows = [
        (terminals[dock.terminal], period_name(dock.period), terminals[dock.destination], *in_words(dock), freight)
        for dock, freight in sorted(bookings.freight.items())
    ]
    table = pd.DataFrame(
        rows, columns=["Terminal", "Period", "Destination", "Send to", "When full", "Expected freight"]
    )
    return table if work.network.periods else table.drop(columns="Period")
