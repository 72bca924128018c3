"""Scenarios and demand history, from CSV, a workbook or a benchmark's scenario file, and back to CSV."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ssnd.errors import InputError
from ssnd.files.history.table import Understood, demand_in
from ssnd.files.network.roles import demand_sheets
from ssnd.files.published.canad import is_canad_scenarios, read_canad_scenarios
from ssnd.files.published.timed import is_timed_scenarios, read_timed_scenarios
from ssnd.files.raw.questions import CHECK, DETECT, Dialect, Question, gathering
from ssnd.files.raw.source import Source
from ssnd.files.raw.text import decode
from ssnd.files.raw.zips import is_zip
from ssnd.files.tabular.delimited import csv_line, delimited_sheet
from ssnd.files.tabular.markup import is_markup
from ssnd.files.tabular.opening import open_sheets, unpacked
from ssnd.files.tabular.sheet import Cell, Sheet, listed
from ssnd.files.tabular.workbooks import is_workbook
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Scenarios

__all__ = ["Understood", "carried_over", "read_demand", "read_scenarios", "scenario_rows", "scenarios_csv"]

LACKING = f"{CHECK}The uploaded demand has nothing for"


def read_scenarios(source: Source, instance: Instance, *, dialect: Dialect = DETECT) -> Scenarios:
    """The rows, dates or weeks of a file as scenarios for an instance."""
    return read_demand(source, instance, dialect=dialect).scenarios


def read_demand(sources: Source | Sequence[Source], instance: Instance, *, dialect: Dialect = DETECT) -> Understood:
    """The demand in some files, which make one history, with an account of what was understood."""
    with gathering() as asked:
        return demand_in_files([sources] if isinstance(sources, Source) else sources, instance, dialect, asked)


def demand_in_files(files: Sequence[Source], instance: Instance, dialect: Dialect, asked: list[Question]) -> Understood:
    """As `read_demand`, with its questions added to `asked`."""
    names = (*instance.commodity_names, *(terminal.name for terminal in instance.terminals))
    if len(files) == 1 and not (is_zip(files[0]) or is_workbook(files[0])):
        text, notes = decode(files[0], dialect, names)
        if published := _published(files[0].name, text, instance):
            return published
        if not is_markup(text):
            return demand_in([delimited_sheet(files[0], text, notes)], instance, dialect, asked)
    return demand_in(
        sheets_of_demand(files, instance.commodity_names, instance.unit, dialect, names), instance, dialect, asked
    )


def sheets_of_demand(
    sources: Sequence[Source],
    commodities: Sequence[str],
    unit: str | None,
    dialect: Dialect,
    names: Collection[str] = (),
) -> list[Sheet]:
    """The sheets that hold demand, in some files that may be zipped. `names` are expected in them."""
    files = [file for source in sources for file in unpacked(source) if file.suffix != ".json" or file is source]
    if not files:
        raise InputError(f"{sources[0].name}: holds no CSV file or workbook")
    return [
        sheet
        for file in files
        for sheet in demand_sheets(file.name, open_sheets(file, dialect, names), commodities, unit, dialect)
    ]


def _published(name: str, text: str, instance: Instance) -> Understood | None:
    in_order = "with demands in the commodities' order"
    if is_timed_scenarios(text):
        scenarios = read_timed_scenarios(name, text, instance)
        return Understood(
            scenarios, "timed", f"A timed benchmark's {len(scenarios):,} scenarios, {in_order}.", source=name
        )
    if is_canad_scenarios(text):
        scenarios = read_canad_scenarios(name, text, instance.commodity_names)
        return Understood(
            scenarios, "canad", f"A Canad scenario file of {len(scenarios):,} scenarios, {in_order}.", source=name
        )
    return None


def carried_over(given: Scenarios, names: tuple[str, ...]) -> Scenarios:
    """Given scenarios after commodities were added, removed, moved or renamed. A new one has no demand, with a note."""
    old, kept = given.commodities, set(names)
    if names == old:
        return given
    column = {name: position for position, name in enumerate(old)}
    if len(names) == len(old):  # a new name in the row of one that is gone is a renaming
        column = {new: column[was] for new, was in zip(names, old, strict=True) if was not in kept} | column
    demand = np.column_stack([given.demand, np.zeros(len(given))])[:, [column.get(name, -1) for name in names]]
    notes = [note for note in given.notes if not note.startswith(LACKING) or any(repr(name) in note for name in names)]
    if new := [name for name in names if name not in column]:
        notes.insert(
            0, f"{LACKING} {listed(new)}, so that is 0 in every scenario. Upload the demand again to include it."
        )
    return replace(given, commodities=names, demand=demand, notes=tuple(notes))


def scenario_rows(scenarios: Scenarios) -> Iterator[Sequence[Cell]]:
    """The header and rows of a scenario table. It has probabilities only where they differ."""
    equal = (scenarios.probability == 1 / len(scenarios)).all()
    yield scenarios.commodities if equal else ("probability", *scenarios.commodities)
    for row in scenarios.demand if equal else np.column_stack([scenarios.probability, scenarios.demand]):
        yield row.tolist()


def scenarios_csv(scenarios: Scenarios) -> str:
    """Scenarios as CSV, which reads back to the last bit."""
    return "".join(map(csv_line, scenario_rows(scenarios)))
