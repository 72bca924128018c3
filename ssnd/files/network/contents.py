"""Which table a sheet holds, judged by its headings alone."""

import re
from itertools import islice

from ssnd.errors import InputError
from ssnd.files.history.headings import Recogniser
from ssnd.files.network.clues import is_money
from ssnd.files.network.columns import PARAMETERS, lexicon
from ssnd.files.network.departures import day_columns
from ssnd.files.network.extras import holds_settings
from ssnd.files.raw.questions import Dialect
from ssnd.files.tabular.dates import spelling_of
from ssnd.files.tabular.header import NUMERAL, find_headings
from ssnd.files.tabular.sheet import Header, Sheet, text_of
from ssnd.files.tabular.units import heading

WIDEST = 200  # columns; only a table of scenarios or correlations has more


def role_by_content(sheet: Sheet, dialect: Dialect) -> str | None:
    """'scenarios' for a history, the title of one of an instance's tables, or None."""
    if any(len(cells) > WIDEST for _, cells in islice(sheet.rows(), 3)):
        return None
    freight = columns_in(sheet, "commodities", dialect)
    has_window = "release" in freight and bool({"deadline", "transit_periods"} & freight)
    if not has_window and _is_history(sheet, dialect, has_prices="outsourcing_cost" in freight):
        return "scenarios"
    if {"from", "to", "cost", "capacity"} <= columns_in(sheet, "lanes", dialect):
        return "lanes"
    if not {"origin", "destination"} <= freight:
        if has_rates(sheet, dialect):
            return "vehicles"
        if holds_settings(sheet):
            return "settings"
        return "terminals" if "name" in columns_in(sheet, "terminals", dialect) else None
    if "outsourcing_cost" in freight:
        return "commodities"
    if "distance" in columns_in(sheet, "lanes", dialect, extended=True) and not _has_weekdays(sheet, dialect):
        return "lanes"
    departures = columns_in(sheet, "current_schedule", dialect)
    if "vehicles" not in departures and freight & {"deadline", "transit_periods", *PARAMETERS}:
        return "commodities"
    if "vehicles" in departures or _has_weekdays(sheet, dialect):
        return "current_schedule"
    return "commodities" if freight & {"name", "release"} else None


def columns_in(sheet: Sheet, table: str, dialect: Dialect, extended: bool = False) -> set[str]:
    """Which of a table's columns a sheet seems to have."""
    words = lexicon(table, dialect, extended)
    return {match.column.name for match in map(words.match, find_headings(sheet, words.find).labels) if match}


def has_rates(sheet: Sheet, dialect: Dialect) -> bool:
    """Whether a sheet has a column of money by distance or by the hour, as a table of vehicles does."""
    labels = find_headings(sheet, lexicon("vehicles", dialect, extended=True).find).labels
    rated = [label for label in labels if heading(label).named("distance") or heading(label).named("time") == "hours"]
    return any(map(is_money, rated)) and len(labels) > 2 and not any(map(NUMERAL.fullmatch, filter(None, labels)))


def _is_history(sheet: Sheet, dialect: Dialect, has_prices: bool) -> bool:
    """Whether it is a long table of demand: one with dates, or with weeks and no rates."""
    recognise = Recogniser((), None, dialect)
    header = find_headings(sheet, recognise)
    names = [match and match.column.name for match in map(recognise.lexicon.match, header.labels)]
    if not ("commodity" in names or {"origin", "destination"} <= set(names)):
        return False
    if "capacity" in columns_in(sheet, "lanes", dialect):
        return False
    if "quantity" not in names and "vehicles" in columns_in(sheet, "current_schedule", dialect):
        return False
    for label, name, cell in zip(header.labels, names, _first_row(sheet, header), strict=False):
        # Without a heading that says so, a bare number is no date, and a date beside rates is when they were set.
        is_date = spelling_of(cell) and (name == "date" or not (has_prices or re.fullmatch(r"\d+[.,]?\d*", cell)))
        is_week = name == "date" and {"week", "scenario"}.intersection(heading(label).words)
        if is_date or (is_week and "quantity" in names and not has_prices):
            return True
    return False


def _has_weekdays(sheet: Sheet, dialect: Dialect) -> bool:
    """Whether it has a column for each weekday, or one that names days. Numbers there may as well be travel times."""
    words = lexicon("current_schedule", dialect)
    header = find_headings(sheet, words.find)
    cells = zip(header.labels, _first_row(sheet, header), strict=False)
    names_days = any(words.find(label) == "depart" and not NUMERAL.fullmatch(cell) for label, cell in cells)
    return names_days or bool(day_columns(header.labels))


def _first_row(sheet: Sheet, header: Header) -> list[str]:
    return next((list(map(text_of, cells)) for number, cells in sheet.rows() if number > header.row), [])


def readable_role(sheet: Sheet, dialect: Dialect) -> str | None:
    """As `role_by_content`, for a sheet that may be beyond reading. It is refused only if it is needed."""
    try:
        return role_by_content(sheet, dialect)
    except InputError:
        return None
