"""A run's plan, to take away: its timetable, rotations, loads, outsourcing and costs."""

from ssnd.analysis.plan import plan_tables
from ssnd.files.sheets import csv_zip, workbook_bytes
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result


def plan_workbook(case: Case, result: Result) -> bytes:
    """The plan as a workbook, with a sheet for each table."""
    return workbook_bytes(plan_tables(case, result.services))


def plan_csv_zip(case: Case, result: Result) -> bytes:
    """The plan as a zip file, with a CSV file for each table."""
    return csv_zip(plan_tables(case, result.services))
