"""An instance, as the formats ``ssnd-instance/1`` to ``/3`` hold it."""

from typing import Literal, Self

from pydantic import model_validator

from ssnd.errors import InputError
from ssnd.instance.draft import Draft
from ssnd.instance.parts import Commodity, Lane, Pin, Service, Terminal, Vehicle
from ssnd.instance.validation import find_faults

__all__ = ["Commodity", "Instance", "Lane", "Pin", "Service", "Terminal", "Vehicle"]


class Instance(Draft):
    """A network and its commodities. It cannot be changed; `replace` makes a changed copy.

    Each part may be given as an object, or as a dictionary with the keys of the JSON format.

    Parameters
    ----------
    name, description
        Any text.
    periods
        The length of the cycle. Without it the network is static: no time, no waiting, no vehicle balance.
    period_names
        What to call each period, such as weekdays. Optional.
    period_hours
        The length of a period. Below 24, period 0 starts at midnight, unless the periods are named as weekdays.
    currency, unit
        The names of the units of money and of freight. They are only shown.
    demand_correlation
        One number for all pairs of commodities, or a matrix.
    demand_regimes
        Kinds of cycle, each with a ``name``, a ``probability`` and a ``factor`` on all drawn demand. Optional.
    vehicles
        Kinds of vehicle, each with a ``name``, and perhaps a ``fleet``, ``one_way``, a ``period_cost``, or limits of
        ``tour_periods`` and ``driving_periods``. Optional.
    terminals, lanes, commodities
        At least one of each: see `Terminal`, `Lane` and `Commodity`.
    pins
        Rules for single departures, each with ``origin``, ``destination``, ``depart``, perhaps ``vehicle``, and
        the ``min`` or ``max`` of vehicles. Optional.
    current_schedule
        The services that run today, in the form of a result's. They need not balance. Optional.
    most_changes
        The most vehicles that may be added to or taken off departures of the current schedule. Optional.
    format
        Set for you, to the oldest format that can hold the instance.

    Raises
    ------
    InputError
        With the field and the cause of every fault.

    Examples
    --------
    >>> there = Lane(origin="Leeds", destination="York", cost=310, capacity=26)
    >>> instance = Instance(
    ...     periods=5,
    ...     terminals=[Terminal(name="Leeds"), Terminal(name="York", holding_cost=120)],
    ...     lanes=[there, there.replace(origin="York", destination="Leeds")],
    ...     commodities=[
    ...         Commodity(name="Tiles", origin="Leeds", destination="York", release=0, deadline=2, outsourcing_cost=95)
    ...     ],
    ... )
    >>> instance.format, instance.replace(currency="GBP").format
    ('ssnd-instance/1', 'ssnd-instance/2')
    """

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if faults := list(find_faults(self)):
            raise InputError.of(faults)
        object.__setattr__(self, "format", self.oldest_format())
        return self

    def with_outsourcing_cost(self, cost: float | Literal["never"]) -> Self:
        """This instance with the same outsourcing cost for every commodity."""
        return self.replace(commodities=[commodity.replace(outsourcing_cost=cost) for commodity in self.commodities])
