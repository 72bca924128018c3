"""Scenarios and demand history, from CSV, a workbook or a benchmark's scenario file, and back to CSV."""

from collections.abc import Iterator, Sequence

import numpy as np

from ssnd.files.history.table import Understood, demand_in
from ssnd.files.network.roles import demand_sheet
from ssnd.files.published.canad import is_canad_scenarios, read_canad_scenarios
from ssnd.files.published.timed import is_timed_scenarios, read_timed_scenarios
from ssnd.files.raw.source import DETECT, Dialect, Source
from ssnd.files.raw.text import decode
from ssnd.files.raw.zips import is_zip
from ssnd.files.tabular.delimited import csv_line, delimited_sheet
from ssnd.files.tabular.opening import open_sheets
from ssnd.files.tabular.sheet import Cell
from ssnd.files.tabular.workbooks import is_workbook
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Scenarios

__all__ = ["Understood", "read_demand", "read_scenarios", "scenario_rows", "scenarios_csv"]


def read_scenarios(source: Source, instance: Instance, *, dialect: Dialect = DETECT) -> Scenarios:
    """The rows, dates or weeks of a file as scenarios for an instance."""
    return read_demand(source, instance, dialect=dialect).scenarios


def read_demand(source: Source, instance: Instance, *, dialect: Dialect = DETECT) -> Understood:
    """The demand in a file, with an account of what was understood."""
    if is_zip(source) or is_workbook(source):
        sheet = demand_sheet(
            source.name, open_sheets(source, dialect), instance.commodity_names, instance.unit, dialect
        )
        return demand_in(sheet, instance, dialect)
    text, notes = decode(source, dialect, (*instance.commodity_names, *(t.name for t in instance.terminals)))
    in_order = "with demands in the commodities' order"
    if is_timed_scenarios(text):
        scenarios = read_timed_scenarios(source.name, text, instance)
        description = f"A timed benchmark's {len(scenarios):,} scenarios, {in_order}."
        return Understood(scenarios, "timed", description, source=source.name)
    if is_canad_scenarios(text):
        scenarios = read_canad_scenarios(source.name, text, instance.commodity_names)
        description = f"A Canad scenario file of {len(scenarios):,} scenarios, {in_order}."
        return Understood(scenarios, "canad", description, source=source.name)
    return demand_in(delimited_sheet(source, text, notes), instance, dialect)


def scenario_rows(scenarios: Scenarios) -> Iterator[Sequence[Cell]]:
    """The header and rows of a scenario table. It has probabilities only where they differ."""
    equal = (scenarios.probability == 1 / len(scenarios)).all()
    yield scenarios.commodities if equal else ("probability", *scenarios.commodities)
    for row in scenarios.demand if equal else np.column_stack([scenarios.probability, scenarios.demand]):
        yield row.tolist()


def scenarios_csv(scenarios: Scenarios) -> str:
    """Scenarios as CSV, which reads back to the last bit."""
    return "".join(map(csv_line, scenario_rows(scenarios)))
