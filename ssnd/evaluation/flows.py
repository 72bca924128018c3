"""Where freight goes: paths, and the freight on them in each scenario."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats, Ints
from ssnd.model.network import Network

NO_SERVICE = -1
NUDGE = 1e-5  # a share of a typical vehicle's cost: above the LP's tolerance, below any usual cost
BELOW_REAL = 1e-3  # the most that the nudge may be of the smallest real cost of a unit


@dataclass(frozen=True, eq=False)
class Paths:
    """Some paths. `commodity` is (paths,); `services` is (paths, most legs): in order, and padded with `NO_SERVICE`."""

    commodity: Ints
    services: Ints

    def __len__(self) -> int:
        return len(self.commodity)

    def __getitem__(self, rows: Ints) -> "Paths":
        return Paths(self.commodity[rows], self.services[rows])

    @classmethod
    def joined(cls, parts: "list[Paths]") -> "Paths":
        width = max([part.services.shape[1] for part in parts], default=0)
        services = np.full((sum(map(len, parts)), width), NO_SERVICE)
        first = 0
        for part in parts:
            services[first : first + len(part), : part.services.shape[1]] = part.services
            first += len(part)
        return cls(np.concatenate([np.zeros(0, dtype=np.int64), *(part.commodity for part in parts)]), services)

    def distinct(self) -> tuple[Ints, Ints]:
        """The first row of each distinct path, and for each row which of those it is."""
        table = np.column_stack([self.commodity, self.services])
        _, first, which = np.unique(table, axis=0, return_index=True, return_inverse=True)
        return first, which.ravel()

    def legs(self, network: Network) -> sparse.csc_array:
        """How often each path makes each leg: (legs, paths)."""
        path, place = np.nonzero(self.services != NO_SERVICE)
        leg = network.resources.leg(self.services[path, place], self.commodity[path])
        return sparse.csc_array((np.ones(len(path)), (leg, path)), shape=(len(network.resources.cost), len(self)))

    def serving(self, commodities: int) -> sparse.csc_array:
        """Which commodity each path serves: (commodities, paths)."""
        entries = np.ones(len(self)), self.commodity, np.arange(len(self) + 1)
        return sparse.csc_array(entries, shape=(commodities, len(self)))


@dataclass(frozen=True, eq=False)
class Flows:
    """The freight `carried` on some paths, (scenarios, paths), and that `outsourced`, (scenarios, commodities)."""

    paths: Paths
    carried: sparse.csr_array
    outsourced: Floats

    @classmethod
    def of(cls, paths: Paths, used: list[tuple[Ints, Floats]], outsourced: Floats) -> "Flows":
        """`used` holds, for each scenario, the numbers of some paths and the freight on them."""
        numbers, amounts = map(np.concatenate, zip(*used, strict=True))
        starts = np.cumsum([0, *(len(each) for each, _ in used)])
        return cls(paths, sparse.csr_array((amounts, numbers, starts), shape=(len(used), len(paths))), outsourced)

    def by_leg(self, network: Network) -> sparse.csr_array:
        """(scenarios, legs)."""
        return self.carried @ self.paths.legs(network).T

    def by_row(self, network: Network) -> sparse.csr_array:
        """What each row of the resources holds, (scenarios, rows). The first rows are the loads of the services."""
        return self.by_leg(network) @ network.resources.usage.T

    def costs(self, network: Network) -> Floats:
        """The cost of carrying, handling and outsourcing in each scenario."""
        return self.by_leg(network) @ network.resources.cost + self.outsourced @ network.outsourcing_cost


def with_ties_broken(network: Network) -> Network:
    """The network with costs that favour the fewest legs, and then earlier commodities, and are too small to do more.

    Otherwise flows would include pointless detours, and depend on which scenario happened to be solved before.
    """
    real = np.r_[network.resources.carrying, network.resources.handling, network.outsourcing_cost]
    nudge = min(NUDGE * network.cost_unit / network.freight_unit, BELOW_REAL * real[real > 0].min(initial=np.inf))
    priority = np.linspace(0.9, 0, len(network.outsourcing_cost))  # below 1, so that it never pays for a further leg
    outsourcing_cost = network.outsourcing_cost + nudge * priority
    return replace(network, unit_cost=network.unit_cost + nudge, outsourcing_cost=outsourcing_cost)
