"""The parts of an instance, each valid by itself."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from ssnd.instance.demand import Demand
from ssnd.instance.fields import (
    Amount,
    Capacity,
    Duration,
    FleetSize,
    Name,
    Number,
    OutsourcingCost,
    Period,
    Vehicles,
    optional,
)
from ssnd.values import Value


class Terminal(Value):
    """A place where freight and vehicles may wait.

    Parameters
    ----------
    name
        What lanes and commodities call it.
    x, y
        Where to draw it. Optional.
    latitude, longitude
        Where it lies on a map, in degrees. Optional.
    holding_cost
        The cost of one vehicle waiting here for one period. Freight waits for free.
    parking
        The most vehicles of each kind that may wait here.
    handling_cost
        The cost of each unit of freight that arrives on a vehicle, unless this is its destination.
    dock_periods
        The time to unload, sort and load. A vehicle and its freight count as arrived only after it.
    transfer_limit
        The most freight that may arrive in a day, short of its destination. With 0, the terminal is no hub.

    Examples
    --------
    >>> Terminal(name="Leeds", holding_cost=150, parking=2).parking
    2
    """

    name: Name
    x: Number | None = None
    y: Number | None = None
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    holding_cost: Amount = 0
    parking: Vehicles = 1
    handling_cost: Amount = optional(0)
    dock_periods: Period = optional(0)
    transfer_limit: Amount | None = optional()


class Lane(Value):
    """A one-way road, on which vehicles of one kind may leave in every period.

    Parameters
    ----------
    origin, destination
        The names of two terminals. Files call them ``from`` and ``to``.
    vehicle
        The kind of vehicle; by default, the instance's first. Two terminals may have a lane for each kind.
    cost
        The cost of one vehicle making the trip.
    capacity
        The freight that one vehicle holds, or ``"unlimited"``.
    travel_periods
        How many periods the trip takes.
    unit_cost
        The cost of each unit of freight carried.
    max_vehicles
        The most vehicles that may leave together. With 0, the lane is closed.

    Examples
    --------
    >>> there = Lane(origin="Leeds", destination="York", cost=310, capacity=26, max_vehicles=3)
    >>> back = there.replace(origin="York", destination="Leeds")
    >>> back.cost
    310.0
    """

    origin: Name = Field(alias="from")
    destination: Name = Field(alias="to")
    vehicle: Name | None = optional()
    cost: Amount
    capacity: Capacity
    travel_periods: Duration = 1
    unit_cost: Amount = 0
    max_vehicles: Vehicles = 1


class Commodity(Value):
    """Freight that shares an origin, a destination and a time window. What is not carried is outsourced.

    Parameters
    ----------
    name
        What tables of scenarios call it.
    origin, destination
        The names of two terminals.
    release
        The period in which it is ready, counted from 0; the paper's σ. A static network has none.
    deadline
        The period by which it must arrive; the paper's τ. One below the release lies in the next cycle.
    transit_periods
        In place of a deadline, the periods that it may take. This may be longer than the cycle.
    outsourcing_cost
        The cost of each unit that is not carried; the paper's λ. With ``"never"``, all of it must be carried.
    demand
        The distribution that scenarios are drawn from. Optional where they come from a table.
    service
        What it was sold as, such as "Next day". It is only shown.

    Examples
    --------
    >>> tiles = Commodity(
    ...     name="Tiles",
    ...     origin="Leeds",
    ...     destination="York",
    ...     release=0,
    ...     transit_periods=2,
    ...     outsourcing_cost=95,
    ...     demand={"distribution": "triangular", "min": 6, "mode": 15, "max": 34},
    ... )
    >>> tiles.demand.mode
    15.0
    """

    name: Name
    origin: Name
    destination: Name
    release: Period | None = None
    deadline: Period | None = None
    transit_periods: Duration | None = optional()
    outsourcing_cost: OutsourcingCost
    demand: Demand | None = None
    service: Name | None = optional()


class Vehicle(Value):
    """A kind of vehicle. Its costs and capacities are those of its lanes.

    Parameters
    ----------
    name
        What lanes, pins and services call it.
    fleet
        The most that may be in use, moving or waiting. By default there is no limit.
    one_way
        Whether it is hired by the trip, and so is never balanced, parked or counted in a fleet.
    period_cost
        A standing cost for each vehicle and period, whether it drives, docks or waits.
    tour_periods, driving_periods
        The longest that a vehicle may be away from its home, and the most that it may drive meanwhile.
    """

    name: Name
    fleet: FleetSize | None = None
    one_way: bool = False
    period_cost: Amount = optional(0)
    tour_periods: Duration | None = optional()
    driving_periods: Duration | None = optional()

    @property
    def limits_tours(self) -> bool:
        return bool(self.tour_periods or self.driving_periods)


class Pin(Value):
    """A rule for one departure: every design runs at least `min` vehicles there, and at most `max`."""

    origin: Name = Field(alias="from")
    destination: Name = Field(alias="to")
    depart: Period | None = None
    vehicle: Name | None = None
    min: Vehicles = 0
    max: Vehicles | None = None

    @field_validator("min", mode="before")
    @classmethod
    def _blank_is_zero(cls, value: Any) -> Any:
        return 0 if value is None else value


class Service(Value):
    """Vehicles that leave a terminal in a period. They wait there if `origin` equals `destination`.

    `vehicle` is their kind, where the instance has kinds. In a current schedule, `name` is the planner's own for the
    tour that the trip belongs to, such as a trunk number.
    """

    origin: str = Field(alias="from")
    destination: str = Field(alias="to")
    depart: int | None = None
    vehicles: int = Field(ge=0)
    vehicle: str | None = optional()
    name: Name | None = optional()
