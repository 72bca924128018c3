"""An instance's fields, before they are checked against each other."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.errors import InputError
from ssnd.instance.demand import Regimes
from ssnd.instance.fields import NEVER, UNLIMITED, FleetSize, Name, Period, Positive, optional
from ssnd.instance.parts import Commodity, Lane, Pin, Service, Terminal, Vehicle
from ssnd.values import Value

Format = Literal["ssnd-instance/1", "ssnd-instance/2", "ssnd-instance/3"]
Link = tuple[str, str, str | None]  # origin, destination and kind of vehicle: a lane, or a place to wait

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAY_HOURS = 24
DAY_MINUTES = 60 * DAY_HOURS


class Draft(Value):
    """What `Instance` holds, and the questions that need no consistency. The rules of validation read this."""

    format: Format = "ssnd-instance/1"
    name: Name = "unnamed"
    description: Annotated[str, Field(max_length=2000)] | None = None
    periods: Annotated[Period, Field(ge=2)] | None = None
    period_names: tuple[Name, ...] | None = None
    period_hours: Positive | None = optional()
    currency: Name | None = optional()
    unit: Name | None = optional()
    demand_correlation: float | tuple[tuple[float, ...], ...] = 0
    demand_regimes: Regimes = optional(())
    vehicles: tuple[Vehicle, ...] = optional((), max_length=limits.KINDS)
    terminals: tuple[Terminal, ...] = Field(max_length=limits.TERMINALS)
    lanes: tuple[Lane, ...] = Field(max_length=limits.LANES)
    commodities: tuple[Commodity, ...] = Field(max_length=limits.COMMODITIES)
    pins: tuple[Pin, ...] = optional((), max_length=limits.SERVICES)
    current_schedule: tuple[Service, ...] | None = optional(max_length=limits.SERVICES)
    most_changes: FleetSize | None = optional()

    @field_validator("demand_correlation", mode="wrap")
    @classmethod
    def _one_message(cls, value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except ValidationError:
            raise ValueError("must be a finite number or a matrix of finite numbers") from None

    @field_validator("demand_regimes", "vehicles", "pins", mode="before")
    @classmethod
    def _blank_is_empty(cls, value: Any) -> Any:
        return () if value is None else value

    @property
    def commodity_names(self) -> tuple[str, ...]:
        return tuple(commodity.name for commodity in self.commodities)

    def oldest_format(self) -> Format:
        """The oldest format that can hold all of this."""
        needs_third = (
            self.most_changes is not None
            or bool(self.demand_regimes)
            or any(terminal.dock_periods or terminal.transfer_limit is not None for terminal in self.terminals)
            or any(kind.period_cost or kind.limits_tours for kind in self.vehicles)
            or any(freight.service for freight in self.commodities)
            or any(service.name for service in self.current_schedule or ())
        )
        if needs_third:
            return "ssnd-instance/3"
        needs_second = (
            any((self.vehicles, self.pins, self.period_hours, self.currency, self.unit))
            or self.current_schedule is not None
            or any(terminal.handling_cost for terminal in self.terminals)
            or any(lane.capacity == UNLIMITED for lane in self.lanes)
            or any(freight.transit_periods or freight.outsourcing_cost == NEVER for freight in self.commodities)
        )
        return "ssnd-instance/2" if needs_second else "ssnd-instance/1"

    def correlation(self) -> Floats:
        """The correlation of demand as a matrix, commodity by commodity."""
        count = len(self.commodities)
        if count > limits.CORRELATED:
            raise InputError(
                f"commodities: {count:,} are too many for a correlation matrix; the limit is {limits.CORRELATED:,}"
            )
        if isinstance(self.demand_correlation, tuple):
            return np.array(self.demand_correlation, dtype=float)
        return np.where(np.eye(count, dtype=bool), 1.0, self.demand_correlation)

    def window(self, commodity: Commodity) -> int:
        """The periods that a commodity may take from its release; 0 in a static network."""
        if self.periods is None:
            return 0
        return commodity.transit_periods or ((commodity.deadline or 0) - (commodity.release or 0)) % self.periods

    @property
    def has_clock(self) -> bool:
        """Whether periods are parts of a day, from midnight. Otherwise each counts as a day."""
        by_weekday = {"mon", "monday"} & {name.lower() for name in self.period_names or ()}
        return bool(self.periods and not by_weekday and (self.period_hours or DAY_HOURS) < DAY_HOURS)

    def day_of(self, period: int) -> int:
        """The day of the cycle, from 0, in which a period starts. The period may lie in a later cycle."""
        hours = self.period_hours if self.period_hours and self.has_clock else DAY_HOURS
        return int(period % (self.periods or 1) * hours // DAY_HOURS)

    def period_name(self, period: int) -> str:
        """What users call a period, which may lie in a later cycle: its name, its time on the clock, or its number."""
        period %= self.periods or 1
        if self.period_names and period < len(self.period_names):
            return self.period_names[period]
        minutes = 60 * (self.period_hours or 0)
        if not self.has_clock or minutes < 1:
            return str(period)
        day, minute = divmod(round(period * minutes), DAY_MINUTES)
        time, last_day = f"{minute // 60:02}:{minute % 60:02}", self.day_of(-1)
        if last_day >= len(WEEKDAYS):
            return f"Day {day + 1} {time}"
        return f"{WEEKDAYS[day % len(WEEKDAYS)]} {time}" if last_day else time

    def travel_times(self) -> list[int]:
        """For each lane, the periods from departure until a vehicle counts as arrived: on the road, and at the dock."""
        dock = {terminal.name: terminal.dock_periods for terminal in self.terminals}
        return [lane.travel_periods + dock[lane.destination] for lane in self.lanes]

    def link(self, item: Lane | Pin | Service) -> Link:
        """Where a lane, pin or service runs, and with which kind of vehicle: the first, unless it names one."""
        return item.origin, item.destination, item.vehicle or (self.vehicles[0].name if self.vehicles else None)

    def parked_kinds(self) -> list[str | None]:
        """The kinds of vehicle that circulate, and so may wait. An instance that lists none has one, without a name."""
        if self.periods is None:
            return []
        return [kind.name for kind in self.vehicles if not kind.one_way] if self.vehicles else [None]

    def most_vehicles(self) -> dict[Link, int]:
        """The most vehicles that may leave together on each lane, or wait together at each terminal."""
        moving = {self.link(lane): lane.max_vehicles for lane in self.lanes}
        waiting = {
            (stop.name, stop.name, kind): stop.parking for kind in self.parked_kinds() for stop in self.terminals
        }
        return moving | waiting

    def describe(self, item: Pin | Service) -> str:
        """A departure in words, such as "from 'Leeds' to 'York' by 'van' in period Mon"."""
        origin, destination, kind = self.link(item)
        where = f"waiting at {origin!r}" if origin == destination else f"from {origin!r} to {destination!r}"
        depart = item.depart or 0
        period = self.period_name(depart) if 0 <= depart < (self.periods or 1) else depart
        return where + (f" by {kind!r}" if kind else "") + (f" in period {period}" if self.periods else "")
