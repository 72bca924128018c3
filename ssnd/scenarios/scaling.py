"""More or less demand, by one factor for all of it."""

from dataclasses import replace

from ssnd.instance.types import Commodity, Instance
from ssnd.scenarios.types import Scenarios


def scale_scenarios(scenarios: Scenarios, factor: float) -> Scenarios:
    """Scenarios with every demand multiplied. They no longer count as drawn, since no seed gives these very ones."""
    note = f"All demand was multiplied by {factor:g}."
    return replace(scenarios, demand=factor * scenarios.demand, sampling=None, notes=(*scenarios.notes, note))


def scale_distributions(instance: Instance, factor: float) -> Instance:
    """An instance whose distributions are multiplied, so that scenarios drawn later agree with scaled ones."""
    if all(commodity.demand is None for commodity in instance.commodities):
        return instance
    return instance.replace(commodities=[_scaled(commodity, factor) for commodity in instance.commodities])


def _scaled(commodity: Commodity, factor: float) -> Commodity:
    if commodity.demand is None:
        return commodity
    if factor == 0:
        return commodity.replace(demand={"distribution": "fixed", "value": 0})
    # Every parameter of every distribution is an amount of freight.
    amounts = {name: factor * value for name, value in commodity.demand if isinstance(value, int | float)}
    return commodity.replace(demand=commodity.demand.replace(**amounts))
