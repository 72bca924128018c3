"""A plan to take away: as a workbook, with sheets to print before the whole tables, or as CSV."""

import io
from typing import Any

from ssnd.export.printing import Book, PrintedSheet
from ssnd.files.tabular.writing import csv_zip
from ssnd.planning.briefing import Briefing
from ssnd.planning.figures import Figure, key_figures
from ssnd.planning.load_plan import HOW_TO_READ
from ssnd.planning.operations import Operations
from ssnd.planning.plan import rotation_table, tables_of
from ssnd.planning.timetables import served_terminals, terminal_tables, truck_grid
from ssnd.planning.today import change_sentence, scenario_noun
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result
from ssnd.words import counted

SUMMARY, CHANGES, TRUCKS = "Summary", "Changes", "Trucks"
TONES = {"Add": "#DFF3E4", "More": "#DFF3E4", "Drop": "#FBE4DD", "Fewer": "#FBE4DD"}


def plan_workbook(case: Case, result: Result) -> bytes:
    return dock_workbook(Briefing.of(Operations.of(case, result.services)))


def plan_csv_zip(case: Case, result: Result) -> bytes:
    return tables_zip(Briefing.of(Operations.of(case, result.services)))


def tables_zip(briefing: Briefing) -> bytes:
    return csv_zip(tables_of(briefing.work) | briefing.tables())


def dock_workbook(briefing: Briefing) -> bytes:
    work, file = briefing.work, io.BytesIO()
    tables = {"Load plan": briefing.load_plan.table} | tables_of(work)
    book = Book(file, work.case.instance.name, briefing.units, reserved=[SUMMARY, CHANGES, TRUCKS, *tables])
    summary = PrintedSheet(book, SUMMARY)
    contents = {}
    if briefing.before:
        _changes(PrintedSheet(book, CHANGES), briefing)
        contents[CHANGES] = "The departures to add and to drop."
    if work.network.periods and work.fleet:
        _trucks(PrintedSheet(book, TRUCKS), briefing)
        contents[TRUCKS] = f"Each truck's {briefing.units.cycle}."
    for terminal in served_terminals(work):
        _terminal(PrintedSheet(book, book.titles.free(terminal)), briefing, terminal)
    contents["A sheet for each terminal"] = "Its departures, arrivals and load plan."
    for title, table in tables.items():
        sheet = PrintedSheet(book, title)
        sheet.table(table, alone=True)
        sheet.finish()
    contents[", ".join(tables)] = "The whole network, to sort and filter."
    _summary(summary, briefing, contents)
    book.workbook.close()
    return file.getvalue()


def _summary(sheet: PrintedSheet, briefing: Briefing, contents: dict[str, str]) -> None:
    work = briefing.work
    demand = counted(len(work.case.scenarios), scenario_noun(work.case))
    sheet.title(work.case.instance.name, f"Costs and loads are averages over {demand} of demand.")
    sheet.row += 1
    sheet.paragraph(briefing.headline, font_size=14, bold=True)
    sheet.paragraph(" ".join(briefing.sentences()))
    sheet.row += 1
    _figures(sheet, briefing)
    sheet.heading("Load plan")
    sheet.paragraph(briefing.load_plan_sentence())
    if briefing.notes:
        sheet.heading("Notes")
        sheet.paragraph(" ".join(briefing.notes))
    sheet.heading("In this workbook")
    for titles, about in contents.items():
        sheet.paragraph(f"{titles}: {about[0].lower()}{about[1:]}")
    sheet.finish()


def _figures(sheet: PrintedSheet, briefing: Briefing) -> None:
    """A row for each key figure, and a column for each schedule."""
    columns = {name: key_figures(work) for name, work in briefing.works.items()}
    for column, title in enumerate(["Figure", *columns, *(["Change"] if briefing.before else [])]):
        sheet.header(column, title, numeric=column > 0)
    for figures in zip(*columns.values(), strict=True):
        sheet.row += 1
        look = _format(sheet.book, figures[-1])
        scale = 100 if figures[0].measure == "percent" else 1
        values = [None if figure.value is None else figure.value / scale for figure in figures]
        sheet.write(sheet.row, 0, figures[0].title, bold=True)
        for column, value in enumerate(values, 1):
            sheet.write(sheet.row, column, value, num_format=look)
        if briefing.before:
            before, after = values
            change = None if before is None or after is None else after - before
            sheet.write(sheet.row, 3, change, num_format=f"+{look};−{look};{look}")
    sheet.row += 1


def _format(book: Book, figure: Figure) -> str:
    if figure.measure == "money":
        return book.money_format(figure.value or 0)
    return "0.0%" if figure.measure == "percent" else "#,##0"


def _changes(sheet: PrintedSheet, briefing: Briefing) -> None:
    assert briefing.before
    tables = briefing.tables()
    sheet.title("Changes", change_sentence(briefing.work, briefing.before))
    changes, empty_runs = tables["Changes"], tables.get("Today's empty runs", [])
    if len(changes):
        top, column = sheet.row + 1, changes.columns.get_loc("Action")
        sheet.table(changes, alone=not len(empty_runs))
        for word, tone in TONES.items():
            rule: dict[str, Any] = {"type": "text", "criteria": "begins with", "value": word}
            look = sheet.book.workbook.add_format({"bg_color": tone})
            sheet.cells.conditional_format(top, column, sheet.row - 1, column, rule | {"format": look})
    if len(empty_runs):
        sheet.heading("Empty runs that today's schedule needs")
        sheet.paragraph(" ".join(briefing.notes))
        sheet.table(empty_runs)
    sheet.finish()


def _trucks(sheet: PrintedSheet, briefing: Briefing) -> None:
    cycle, grid = briefing.units.cycle, truck_grid(briefing.work)
    if grid is None:
        about = f"In a rotation of several {cycle}s, each truck takes on the legs of the next one."
    else:
        about = f"The last column names the row that the truck follows in the next {cycle}."
    sheet.title(f"Each truck's {cycle}", about)
    sheet.table(rotation_table(briefing.work) if grid is None else grid, alone=True, grouped=True)
    sheet.finish()


def _terminal(sheet: PrintedSheet, briefing: Briefing, terminal: str) -> None:
    sheet.title(terminal, f"The timetable repeats every {briefing.units.cycle}.")
    for title, table in terminal_tables(briefing.work, terminal).items():
        sheet.heading(title)
        sheet.table(table, grouped=True)
    if len(rules := briefing.load_plan.at(terminal)):
        sheet.heading("Load plan")
        sheet.paragraph(HOW_TO_READ)
        sheet.table(rules, grouped=True)
    sheet.finish()
