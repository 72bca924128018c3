"""A run's plan, to take away."""

from ssnd.export.dispatcher import dispatch_workbook
from ssnd.files.tabular.writing import csv_zip
from ssnd.planning.briefing import Briefing
from ssnd.planning.operations import Operations
from ssnd.planning.plan import plan_tables
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result


def plan_workbook(case: Case, result: Result) -> bytes:
    """The plan as a workbook to print: a summary, the changes, the trucks, each terminal, and the whole tables."""
    return dispatch_workbook(Briefing.of(Operations.of(case, result.services)))


def plan_csv_zip(case: Case, result: Result) -> bytes:
    """The plan as a zip file, with a CSV file for each table."""
    return csv_zip(plan_tables(case, result.services))
