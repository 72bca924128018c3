"""A set of demand scenarios, the case that it makes with an instance, and either with more or less demand."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ssnd import limits
from ssnd.arrays import Floats, Ints
from ssnd.errors import InputError
from ssnd.instance.types import Commodity, Instance
from ssnd.settings import Sampling


def check_size(scenarios: int, commodities: int) -> None:
    """Refuse a scenario set that is too large, before it is built."""
    most = min(limits.SCENARIOS, limits.DEMAND_CELLS // max(commodities, 1))
    if scenarios > most:
        raise InputError(f"scenarios: {scenarios:,} are too many; the limit for {commodities} commodities is {most:,}")


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Possible demands and their probabilities.

    Attributes
    ----------
    commodities
        The name of each column of `demand`.
    demand
        The paper's d, scenario by commodity.
    probability
        The paper's p, which sums to 1.
    sampling
        How the set was drawn from the instance's distributions, if it was.
    notes
        Sentences on anything that was assumed or rescaled on the way in.
    labels
        What a dated history calls each row, such as the first day of its week. Otherwise there are none.
    """

    commodities: tuple[str, ...]
    demand: Floats
    probability: Floats
    sampling: Sampling | None = None
    notes: tuple[str, ...] = field(default=())
    labels: tuple[str, ...] = field(default=())

    def __post_init__(self) -> None:
        for name in ("demand", "probability"):
            array = np.array(getattr(self, name), dtype=float, order="C")
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        if self.probability.ndim != 1 or self.demand.shape != (len(self), len(self.commodities)) or not len(self):
            raise InputError("scenarios: need at least one row, each with a probability and a demand a commodity")
        if len(self.labels) not in (0, len(self)):
            raise InputError(f"labels: there are {len(self.labels):,} for {len(self):,} scenarios")
        check_size(*self.demand.shape)
        for row, column in np.argwhere(~((self.demand >= 0) & (self.demand <= limits.AMOUNT)))[:1]:
            raise InputError(
                f"scenario {row + 1}, {self.commodities[column]}: demand must be a number from 0 to "
                f"{limits.AMOUNT:g}, not {self.demand[row, column]:g}"
            )
        if not ((self.probability >= 0).all() and abs(self.probability.sum() - 1) <= 1e-9):
            raise InputError("probability: the values must not be negative, and must sum to 1")

    def __len__(self) -> int:
        return len(self.probability)

    @classmethod
    def equally_likely(
        cls, commodities: tuple[str, ...], demand: Floats, sampling: Sampling | None = None
    ) -> "Scenarios":
        return cls(commodities, demand, np.ones(len(demand)) / max(len(demand), 1), sampling)

    def label(self, row: int) -> str:
        """A row's label, or else its number from 1."""
        return self.labels[row] if self.labels else str(row + 1)

    def some(self, rows: Ints, weight: Floats) -> "Scenarios":
        """Some rows, under their labels or old numbers, with probabilities in proportion to `weight`."""
        labels = tuple(map(self.label, rows.tolist()))
        return replace(self, demand=self.demand[rows], probability=weight / weight.sum(), labels=labels)

    def mean(self) -> Floats:
        return self.probability @ self.demand

    def quantile(self, level: float) -> Floats:
        """Each commodity's own quantile of demand."""
        return np.quantile(self.demand, level, axis=0, weights=self.probability, method="inverted_cdf")

    def at_quantiles(self, count: int) -> Ints:
        """The rows at `count` even quantiles of total demand. Equally likely, they stand for all. Some may repeat."""
        by_size = np.argsort(self.demand.sum(axis=1), kind="stable")
        return by_size[np.searchsorted(np.cumsum(self.probability[by_size]), (np.arange(count) + 0.5) / count)]


@dataclass(frozen=True, eq=False)
class Case:
    """An instance with its scenarios: all that defines the cost of a design.

    `ssnd.read_case`, `ssnd.make_case` and `ssnd.make_scenarios` make one. It cannot be changed.

    Attributes
    ----------
    instance
        The network and its commodities.
    scenarios
        With `demand` (scenarios, commodities), `probability` (scenarios,) and the names of the `commodities`.

    Examples
    --------
    >>> import ssnd
    >>> case = ssnd.read_case("paper")
    >>> len(case.instance.terminals), case.scenarios.demand.shape
    (12, (150, 6))
    """

    instance: Instance
    scenarios: Scenarios

    def __post_init__(self) -> None:
        if self.scenarios.commodities != self.instance.commodity_names:
            raise InputError("scenarios: they were made for other commodities than this instance's; make them again")

    @cached_property
    def digest(self) -> str:
        """A hash that two cases share only if their instances, demands and probabilities are equal."""
        digest = hashlib.sha256(self.instance.model_dump_json(exclude_none=True).encode())
        digest.update(self.scenarios.demand.astype("<f8").tobytes())
        digest.update(self.scenarios.probability.astype("<f8").tobytes())
        return digest.hexdigest()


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
