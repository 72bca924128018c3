"""A plan to take away: as a workbook, with sheets to print before the whole tables, or as CSV."""

import io
from typing import Any

import pandas as pd

from ssnd.export.printing import FAINT, Book, PrintedSheet
from ssnd.files.tabular.writing import csv_zip
from ssnd.planning.briefing import Briefing
from ssnd.planning.changes import IN_ORDER, step_sentences
from ssnd.planning.figures import Figure, key_figures
from ssnd.planning.load_plan import HOW_TO_READ
from ssnd.planning.plan import rotation_table
from ssnd.planning.timetables import ON_TRUNKS, served_terminals, terminal_tables, truck_grid, trucks_sentence
from ssnd.planning.today import change_sentence, scenario_noun
from ssnd.words import counted

SUMMARY, CHANGES, TRUCKS = "Summary", "Changes", "Trucks"
GREEN, RED, AMBER = "#DFF3E4", "#FBE4DD", "#FCF0D0"
TONES = {"Add": GREEN, "More": GREEN, "Drop": RED, "Fewer": RED, "Alter": AMBER}
WAYS = ["Send to", "When full"]
IN_CHANGES = ("Steps", CHANGES, "Today's empty runs")
BY_DEPARTURE = ("Timetable", "Rotations", "Loads")  # where vehicles keep to tours, Trunks and Tours say all of this


def plan_csv_zip(briefing: Briefing) -> bytes:
    return csv_zip(briefing.tables())


def plan_workbook(briefing: Briefing) -> bytes:
    work, file, tables = briefing.work, io.BytesIO(), briefing.tables()
    book = Book(file, work.case.instance.name, briefing.units, reserved=[TRUCKS, CHANGES, *tables])
    summary = PrintedSheet(book, SUMMARY)
    contents, written = {}, [SUMMARY, *IN_CHANGES]
    if briefing.before:
        _changes(PrintedSheet(book, CHANGES), briefing, tables)
        contents[CHANGES] = "what to change, and in which order"
    if "Tours" in tables:
        every = f"They run every {briefing.units.cycle}."
        _titled(PrintedSheet(book, "Trunks"), "Trunks", f"{every} {ON_TRUNKS}", tables["Trunks"])
        fleet = trucks_sentence(work, briefing.tours)
        _titled(PrintedSheet(book, "Tours"), "Tours", f"{every} {fleet}", tables["Tours"])
        contents |= {"Trunks": "each departure, with what goes on it", "Tours": "each truck's way from home and back"}
        written += ["Trunks", "Tours", *BY_DEPARTURE]
    elif work.network.periods and work.fleet:
        _trucks(PrintedSheet(book, TRUCKS), briefing)
        contents[TRUCKS] = f"each truck's {briefing.units.cycle}"
    for terminal in served_terminals(work):
        _terminal(PrintedSheet(book, book.titles.free(terminal)), briefing, terminal)
    contents["A sheet for each terminal"] = "its departures, arrivals and load plan"
    whole = [title for title in tables if title not in written]
    for title in whole:
        sheet = PrintedSheet(book, title)
        sheet.table(tables[title], alone=True)
        sheet.finish()
    contents[", ".join(whole)] = "the whole network, to sort and filter"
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
    if hindsight := briefing.hindsight():
        sheet.row += 1
        sheet.paragraph(hindsight, font_color=FAINT)
    parts = {
        "What to change": step_sentences(briefing.today.work, briefing.steps[: briefing.made])
        if briefing.today
        else [],
        "To watch": [*briefing.cautions(), *briefing.notes],
        "How far it holds up": [*filter(None, [*briefing.spread(), briefing.against_the_mean()])],
        "Booking": [briefing.other_booking()],
        "In this workbook": [f"{titles}: {about}." for titles, about in contents.items()],
    }
    for heading, paragraphs in parts.items():
        if paragraphs:
            sheet.heading(heading)
        for paragraph in paragraphs:
            sheet.paragraph(paragraph)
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


def _changes(sheet: PrintedSheet, briefing: Briefing, tables: dict[str, pd.DataFrame]) -> None:
    assert briefing.before
    sheet.title("Changes", f"{briefing.headline} {IN_ORDER if briefing.made else ''}".strip())
    if len(tables["Steps"]):
        _toned(sheet, tables["Steps"], grouped=bool(briefing.made))
    sheet.heading("Departures")
    sheet.paragraph(change_sentence(briefing.work, briefing.before))
    if len(tables[CHANGES]) and "Tours" not in tables:
        _toned(sheet, tables[CHANGES])
    if "Today's empty runs" in tables:
        sheet.heading("Empty runs that today's schedule needs")
        sheet.paragraph(" ".join(briefing.notes))
        sheet.table(tables["Today's empty runs"])
    sheet.finish()


def _toned(sheet: PrintedSheet, table: pd.DataFrame, *, grouped: bool = False) -> None:
    """A table with a colour for each action."""
    top, column = sheet.row + 1, table.columns.get_loc("Action")
    sheet.table(table, grouped=grouped)
    for word, tone in TONES.items():
        rule: dict[str, Any] = {"type": "text", "criteria": "begins with", "value": word}
        look = sheet.book.workbook.add_format({"bg_color": tone})
        sheet.cells.conditional_format(top, column, sheet.row - 1, column, rule | {"format": look})


def _trucks(sheet: PrintedSheet, briefing: Briefing) -> None:
    cycle, grid = briefing.units.cycle, truck_grid(briefing.work)
    if grid is None:
        about = f"In a rotation of several {cycle}s, each truck takes on the legs of the next one."
    else:
        about = f"The last column names the row that the truck follows in the next {cycle}."
    _titled(sheet, f"Each truck's {cycle}", about, rotation_table(briefing.work) if grid is None else grid)


def _titled(sheet: PrintedSheet, title: str, about: str, table: pd.DataFrame) -> None:
    sheet.title(title, about)
    sheet.table(table, alone=True, grouped=True)
    sheet.finish()


def _terminal(sheet: PrintedSheet, briefing: Briefing, terminal: str) -> None:
    sheet.title(terminal, f"The timetable repeats every {briefing.units.cycle}. {ON_TRUNKS}")
    tables = terminal_tables(briefing.work, briefing.trunks, terminal)
    for title, table in tables.items():
        sheet.heading(title)
        sheet.table(table, grouped=True)
    if len(rules := briefing.load_plan_at(terminal)):
        sheet.heading("Load plan")
        sheet.paragraph(HOW_TO_READ)
        # On paper there is room for one wide column, which the ways to try share with what the trunks carry.
        ways = [f"{first}\nWhen full: {then}" if then else first for first, then in rules[WAYS].to_numpy()]
        widest = max((len(table.columns) for table in tables.values()), default=0)
        sheet.table(rules.drop(columns=WAYS).assign(**{WAYS[0]: ways}), columns=widest)
    sheet.finish()
