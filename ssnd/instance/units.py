"""Amounts in an instance's own currency and unit of freight, and its own words for time."""

import math
from dataclasses import dataclass

from ssnd.instance.draft import DAY_HOURS, WEEKDAYS
from ssnd.instance.types import Instance
from ssnd.words import counted, number

SIGNS = {"GBP": "£", "EUR": "€", "USD": "$", "JPY": "¥", "INR": "₹"}
WEEK_HOURS = 168


@dataclass(frozen=True)
class Units:
    """How an instance's amounts are written. Without a currency or a unit they are bare numbers.

    Attributes
    ----------
    cycle, period
        The nouns for the horizon and for one step of it: "week" and "day" where that is what they are, and
        "night" and "time" for one day on the clock whose freight is all ready after noon.
    hours
        The length of a period, where periods are times on the clock.
    """

    currency: str = ""
    unit: str = ""
    cycle: str = "cycle"
    period: str = "period"
    hours: float | None = None

    @classmethod
    def of(cls, instance: Instance) -> "Units":
        currency = instance.currency or ""
        weekdays = [name[:3].capitalize() for name in instance.period_names or ()]
        by_weekday = bool(weekdays) and set(weekdays) <= set(WEEKDAYS)
        # A weekday that comes round again later, unlike one that is split into shifts, makes more than a week.
        days_in_turn = [day for day, before in zip(weekdays, ["", *weekdays], strict=False) if day != before]
        one_week = by_weekday and len(days_in_turn) == len(set(weekdays)) > 1
        weekly = one_week or (instance.period_hours or 0) * (instance.periods or 0) == WEEK_HOURS
        daily = instance.period_hours == DAY_HOURS or (by_weekday and days_in_turn == weekdays)
        hours = instance.period_hours if instance.has_clock else None
        cycle = "week" if weekly else "cycle"
        if hours and math.isclose(hours * (instance.periods or 0), DAY_HOURS):
            overnight = all(hours * (freight.release or 0) >= DAY_HOURS / 2 for freight in instance.commodities)
            cycle = "night" if overnight else "day"
        return cls(
            currency=SIGNS.get(currency.upper(), currency),
            unit=instance.unit or "",
            cycle=cycle,
            period="time" if hours else "day" if daily else "period",
            hours=hours,
        )

    def money(self, value: float, digits: int = 4, *, signed: bool = False) -> str:
        """Such as "£33,727", "−£12.50", "33,727 CHF" or "33,727". `digits` never cuts the whole part."""
        text = number(value, digits, signed=signed)
        if not self.currency:
            return text
        if len(text.partition(".")[2]) == 1:
            text += "0"  # pence and cents come in twos
        if self.currency[-1].isalpha():
            return f"{text} {self.currency}"
        size = text.lstrip("+−")
        return text.removesuffix(size) + self.currency + size

    def freight(self, value: float, digits: int = 3) -> str:
        """Such as "12.5 pallets", or "12.5"."""
        return f"{number(value, digits)} {self.unit}".rstrip()

    def duration(self, periods: int) -> str:
        """Such as "9 h 30", "4 h" or "2 days"."""
        if self.hours is None:
            return counted(periods, self.period)
        hours, minutes = divmod(round(60 * self.hours * periods), 60)
        return f"{hours} h {minutes:02}" if minutes else f"{hours} h"

    def money_title(self, title: str) -> str:
        """The title of a column or an axis of money, such as "Cost, £"."""
        return f"{title}, {self.currency}" if self.currency else title

    def freight_title(self, title: str) -> str:
        """The title of a column or an axis of freight, such as "Capacity, pallets"."""
        return f"{title}, {self.unit}" if self.unit else title


BARE = Units()
