"""The typical sizes of a case's amounts. Tolerances and penalties follow these, never the largest or the mean.

People write 1e9 for "no limit" and for "never", often on most rows of a table, so even a median may be such a number.
But they write the same one each time. The median of the distinct values is therefore an amount that was meant.
"""

from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Floats
from ssnd.model.timetable import Timetable

EVERYDAY = 100  # of two middle amounts, the one nearer to this size is the likelier to be meant
OUTLIER = 100  # times the typical value: a larger amount stays out of a mean
ALIEN = 1000  # times, or parts of, the usual size: beyond this, a shared unit would cost too many digits
BOUNDLESS = 1e18  # an "unlimited" capacity where the demand is not known: more than all demand can come to
HEADROOM = 100  # times the heaviest scenario: a capacity beyond that is cut, and padded or fresh demand still fits
DETERRENT = 1e9  # vehicles for a load left behind: a millionth of one, in a rare scenario, still gets its vehicle
PRIORITY = 1e3  # times any real cost: freight that may never be outsourced takes any vehicle, and displaces any freight


def typical(amounts: Floats) -> float:
    """The median of the distinct finite amounts above zero, or 0 if there are none. It is one of them."""
    distinct = np.unique(amounts[(amounts > 0) & np.isfinite(amounts)])
    middle = distinct[(len(distinct) - 1) // 2 : len(distinct) // 2 + 1]
    return float(min(middle, key=lambda amount: abs(np.log(amount / EVERYDAY)), default=0))


def own_units(sizes: Floats, usual: float) -> Floats:
    """A unit for each of several things: the usual one, unless a thing's size is of a wholly different order."""
    tiny = (sizes > 0) & (sizes < usual / ALIEN)
    return np.where(tiny, sizes, np.maximum(sizes / ALIEN, usual))  # a huge thing's unit stays as near as it can


@dataclass(frozen=True, eq=False)
class Scales:
    """A case's typical cost of a service, its typical load, and the capacity beyond which more cannot matter."""

    cost: float
    freight: float
    largest_capacity: float
    loads: Floats  # by commodity: the typical load, or its highest demand if that is less

    @classmethod
    def of(cls, table: Timetable, outsourcing_cost: Floats, demand: Floats | None) -> "Scales":
        """Capacities and outsourcing costs may be infinite here. `demand` is scenario by commodity, if it is known."""
        demand = np.zeros((1, len(outsourcing_cost))) if demand is None else np.atleast_2d(demand)
        peak, totals = demand.max(axis=0), demand.sum(axis=1)
        freight = min((size for size in (typical(table.capacity), typical(totals)) if size), default=1.0)
        # No service can earn more than outsourcing everything costs.
        bill = float(peak[peak > 0] @ outsourcing_cost[peak > 0]) or np.inf
        per_unit = typical(np.r_[table.unit_cost, outsourcing_cost])
        return cls(
            cost=_mean_cost(table, OUTLIER * bill) or per_unit * freight or 1.0,
            freight=freight,
            largest_capacity=HEADROOM * float(totals.max()) or BOUNDLESS,
            loads=np.where(peak > 0, np.minimum(peak, freight), freight),
        )

    def big_m(self, table: Timetable, outsourcing_cost: Floats, handling_cost: Floats) -> Floats:
        """For each commodity, a finite outsourcing cost that does the work of "never"."""
        per_load = max(DETERRENT * self.cost, PRIORITY * table.cost[table.most > 0].max(initial=0))
        real = outsourcing_cost[np.isfinite(outsourcing_cost)]
        per_unit = PRIORITY * max(real.max(initial=0), table.unit_cost.max() + handling_cost.max())
        return np.maximum(per_load / self.loads, per_unit)


def _mean_cost(table: Timetable, ceiling: float) -> float:
    """The mean cost of the services that are not far dearer than the typical one, which lies below a ceiling."""
    affordable = table.cost <= ceiling
    usual = typical(table.cost[affordable & ~table.waits]) or typical(table.cost[affordable])
    return float(table.cost[table.cost <= OUTLIER * usual].mean()) if usual else 0.0
