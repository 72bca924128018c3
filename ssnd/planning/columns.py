"""What the columns of the plan's tables measure. Their titles stay bare for programs, and gain units for readers."""

import pandas as pd

from ssnd.instance.units import Units

MONEY = ("Cost", "Expected cost", "Saves", "Saved so far")
FREIGHT = (
    "Capacity",
    "Expected load",
    "Expected demand",
    "Expected outsourced",
    "Most outsourced",
    "Expected freight",
    "Quantity",
    "Limit",
    "Expected transfers",
)


def with_units(table: pd.DataFrame, units: Units) -> pd.DataFrame:
    """A table whose titles name the currency, the unit of freight and the kind of period."""
    titles = {title: units.money_title(title) for title in MONEY}
    titles |= {title: units.freight_title(title) for title in FREIGHT}
    return table.rename(columns=titles | {"Period": units.period.capitalize()})
