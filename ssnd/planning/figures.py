"""The few figures by which a planner judges a schedule."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ssnd.instance.units import Units
from ssnd.planning.operations import Operations
from ssnd.words import number

Measure = Literal["money", "count", "percent", "freight"]


@dataclass(frozen=True)
class Figure:
    """One figure of one schedule. `value` is None where it has no meaning."""

    title: str
    measure: Measure
    value: float | None
    about: str
    more_is_better: bool = False

    def text(self, units: Units) -> str:
        if self.value is None:
            return "–"
        if self.measure == "percent":
            return f"{number(self.value, 2)}%"
        if self.measure == "freight":
            return units.freight(self.value)
        return units.money(self.value) if self.measure == "money" else number(self.value)

    def change_text(self, before: "Figure", units: Units) -> str | None:
        """The change from another schedule's figure, with its sign. None if there is none to speak of."""
        if self.value is None or before.value is None or self.text(units) == before.text(units):
            return None
        change = self.value - before.value
        if self.measure == "money":
            return units.money(change, 3, signed=True)
        if self.measure == "percent":
            return f"{number(change, 2, signed=True)} points"
        return number(change, 3, signed=True)


def key_figures(work: Operations) -> list[Figure]:
    """The same figures for every schedule on one network, so that they can be set side by side."""
    cycle, load_factor = Units.of(work.case.instance).cycle, work.load_factor
    hires = Figure("One-way hires", "count", work.hires, f"Trips a {cycle} by trucks that need not come back.")
    return [
        Figure(
            f"Cost a {cycle}",
            "money",
            None if work.stranded else work.cost,
            "Trucks, carrying, handling and outsourcing, on average.",
        ),
        Figure("Trucks", "count", work.fleet, "The fleet that the schedule needs, driving or waiting."),
        *([hires] if work.network.one_way.any() else []),
        Figure("Departures", "count", work.departures, f"Trips a {cycle}, counting each truck."),
        Figure(
            "Load factor",
            "percent",
            None if load_factor is None else 100 * load_factor,
            "The freight on all trips, as a share of their capacity.",
            more_is_better=True,
        ),
        Figure("Freight outsourced", "percent", 100 * work.outsourced_share, "As a share of all freight."),
    ]


def figure_table(works: Mapping[str, Operations]) -> pd.DataFrame:
    """The key figures as numbers, with a column for each schedule."""
    columns = {name: key_figures(work) for name, work in works.items()}
    titles = [figure.title + ", %" * (figure.measure == "percent") for figure in next(iter(columns.values()))]
    values = {name: [figure.value for figure in figures] for name, figures in columns.items()}
    return pd.DataFrame({"Figure": titles}).join(pd.DataFrame(values, dtype=float))
