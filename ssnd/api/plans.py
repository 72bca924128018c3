"""How a design runs."""

import pandas as pd

from ssnd.api.designs import GivenDesign, is_current, services_of
from ssnd.planning.backtest import Backtest
from ssnd.planning.briefing import Briefing
from ssnd.scenarios.types import Case


def plan(case: Case, design: GivenDesign) -> dict[str, pd.DataFrame]:
    """Work out how a design runs: the tables of the plan's workbook, with the best routing in every scenario.

    Parameters
    ----------
    case
        The network, and the scenarios over which loads and outsourcing are averaged.
    design
        As `evaluate` takes it.

    Returns
    -------
    dict of DataFrame
        By title, among them "Timetable", "Trunks", "Outsourcing" and "Costs", and with a current schedule "Steps":
        the changes in the order in which to make them. The tables are made for reading, so a later release may add
        tables and columns.

    Examples
    --------
    >>> case = ssnd.read_case("regional")
    >>> tables = ssnd.plan(case, ssnd.solve(case))  # doctest: +SKIP
    >>> tables["Timetable"].to_csv("timetable.csv")  # doctest: +SKIP
    """
    services = services_of(case, design)
    test = Backtest.of(case, None)
    # Today's schedule is a fact, even where it breaks the rules for a design.
    vehicles = test.network.completed(services).design if is_current(design) else test.network.design(services)
    return Briefing.of(test, vehicles).tables()
