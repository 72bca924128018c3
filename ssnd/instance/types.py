"""An instance, as the format ``ssnd-instance/1`` holds it."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator, model_validator

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.errors import InputError
from ssnd.instance.demand import Demand
from ssnd.instance.fields import Amount, Name, Number, Period, Positive, Vehicles
from ssnd.instance.validation import find_faults
from ssnd.values import Value


class Terminal(Value):
    """A place where freight and vehicles may wait. `parking` is the most vehicles that may."""

    name: Name
    x: Number | None = None
    y: Number | None = None
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    holding_cost: Amount = 0
    parking: Vehicles = 1


class Lane(Value):
    """A one-way road. `cost` and `capacity` are per vehicle, `unit_cost` per unit carried."""

    origin: Name = Field(alias="from")
    destination: Name = Field(alias="to")
    cost: Amount
    capacity: Positive
    travel_periods: Annotated[Period, Field(ge=1)] = 1
    unit_cost: Amount = 0
    max_vehicles: Vehicles = 1


class Commodity(Value):
    """Freight that moves between its release σ and its deadline τ, or is outsourced at λ a unit."""

    name: Name
    origin: Name
    destination: Name
    release: Period | None = None
    deadline: Period | None = None
    outsourcing_cost: Amount
    demand: Demand | None = None


class Instance(Value):
    """A network and its commodities. Without `periods` it is static: no time, no waiting, no vehicle balance."""

    format: Literal["ssnd-instance/1"] = "ssnd-instance/1"
    name: Name = "unnamed"
    description: Annotated[str, Field(max_length=2000)] | None = None
    periods: Annotated[Period, Field(ge=2)] | None = None
    period_names: tuple[Name, ...] | None = None
    demand_correlation: float | tuple[tuple[float, ...], ...] = 0
    terminals: tuple[Terminal, ...] = Field(max_length=limits.TERMINALS)
    lanes: tuple[Lane, ...] = Field(max_length=limits.LANES)
    commodities: tuple[Commodity, ...] = Field(max_length=limits.COMMODITIES)

    @field_validator("demand_correlation", mode="wrap")
    @classmethod
    def _one_message(cls, value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except ValidationError:
            raise ValueError("must be a finite number or a matrix of finite numbers") from None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if faults := list(find_faults(self)):
            raise InputError.of(faults)
        return self

    @property
    def commodity_names(self) -> tuple[str, ...]:
        return tuple(commodity.name for commodity in self.commodities)

    def correlation(self) -> Floats:
        """The correlation of demand as a matrix, commodity by commodity."""
        if isinstance(self.demand_correlation, tuple):
            return np.array(self.demand_correlation, dtype=float)
        same = np.eye(len(self.commodities), dtype=bool)
        return np.where(same, 1.0, self.demand_correlation)

    def window(self, commodity: Commodity) -> int:
        """The periods from a commodity's release to its deadline; 0 in a static network."""
        return ((commodity.deadline or 0) - (commodity.release or 0)) % (self.periods or 1)

    def period_name(self, period: int) -> str:
        """What users call a period, which may lie in a later cycle."""
        period %= self.periods or 1
        return self.period_names[period] if self.period_names else str(period)

    def with_outsourcing_cost(self, cost: float) -> Self:
        """This instance with the same outsourcing cost for every commodity."""
        return self.replace(commodities=[commodity.replace(outsourcing_cost=cost) for commodity in self.commodities])
