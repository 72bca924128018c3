"""One Markov chain of the compiled search, and its arrays."""

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.model.network import Design, Network
from ssnd.solving.annealing.kernel.records import NONE, Records, Table
from ssnd.solving.bounds.floor import distances
from ssnd.solving.static.kernel import records
from ssnd.solving.static.kernel.moves import anneal, route_all

MOST_LEGS = 200
CANDIDATES = 16  # paths that a new arc looks at
FIRST_DISCOUNT = 0.3  # the first flows use too many arcs, since closing one is easier than opening several together
TOLL_STEP = 0.2  # of the step that would settle an arc's toll at once if nothing else moved
FADING = 0.96  # of an idle arc's toll, each step


class FlowChain:
    """All freight of one demand vector on paths, over the `allowed` services. It is at first routed greedily."""

    def __init__(self, network: Network, demand: Floats, allowed: Bools, seed: int) -> None:
        services = np.flatnonzero(allowed)
        self._network, self._services = network, services[np.argsort(network.origin[services], kind="stable")]
        self._loads = _loads(network, self._services, demand, seed)
        self._atlas = _atlas(network, self._services, self._loads)
        self._arcs = arcs = self._loads.arcs[: len(services)]
        self._room, self._toll = arcs["limit"].copy(), np.zeros(len(services))
        typical_price = np.median(arcs["last"] + arcs["fixed"] / arcs["capacity"])
        self._price = float(typical_price) or network.cost_unit / network.freight_unit
        route_all(self._loads, self._atlas, FIRST_DISCOUNT)

    @property
    def cost(self) -> float:
        """With any penalties, as the kernel has kept it up."""
        return float(self._loads.tally["cost"][0])

    @property
    def cost_of_an_arc(self) -> float:
        """The mean over those in use, with their freight. Temperatures are measured in it."""
        arcs = self._arcs[self._arcs["riders"] > 0]
        cost = arcs["fixed"] @ arcs["vehicles"] + arcs["last"] @ arcs["load"]
        return float(cost / len(arcs)) if cost else self._network.cost_unit

    @property
    def design(self) -> Design:
        return self._design(self._arcs["vehicles"])

    @property
    def best(self) -> Design:
        """The design of the cheapest flows since the capacities were last made firm."""
        return self._design(self._loads.best)

    def soften(self, stiffness: float, step: float = 1) -> None:
        """Let an arc carry twice its room, under an augmented Lagrangian, and move each toll by so many steps.

        A full arc then charges about what it would cost to push other freight off, which spares doing so. Overloading
        it by its whole room raises its price by `stiffness` typical prices.
        """
        arcs, slope = self._arcs, stiffness * self._price / self._room
        moved = np.maximum(self._toll + step * TOLL_STEP * slope * (arcs["load"] - self._room), 0)
        self._toll = np.where(arcs["riders"] > 0, moved, FADING**step * self._toll)
        arcs["stiffness"], arcs["soft_limit"], arcs["limit"] = (
            slope / 2,
            self._room - self._toll / slope,
            2 * self._room,
        )

    def harden(self) -> None:
        """Route the freight within the true capacities, guided one last time by the tolls."""
        self._arcs["limit"] = self._room
        route_all(self._loads, self._atlas, 1.0)
        self._arcs["stiffness"], self._loads.tally["best"] = 0, np.inf

    def run(self, work: float, temperature: float) -> None:
        running = np.flatnonzero(self._arcs["riders"])
        arcs = self._arcs[running]
        price = arcs["onward"] + 2 * arcs["stiffness"] * np.maximum(arcs["load"] - arcs["soft_limit"], 0)
        price = np.where(np.isfinite(price), price, arcs["last"])
        self._atlas.price[:] = distances(self._network, self._services[running], price)
        anneal(self._loads, self._atlas, float(work), temperature * self.cost_of_an_arc)

    def _design(self, vehicles: Table) -> Design:
        design = self._network.least.copy()
        design[self._services] = vehicles
        return design


def _loads(network: Network, services: Ints, demand: Floats, seed: int) -> records.Loads:
    """No freight has a path yet."""
    commodities = np.zeros(len(demand), records.COMMODITY)
    commodities["origin"], commodities["destination"] = network.ends
    commodities["amount"], commodities["outsourcing"] = demand, network.outsourcing_cost
    # The best flows need a path for each commodity, and one more for each full arc. A trial needs some besides.
    paths, legs = 4 * len(demand) + 2 * len(services) + 64, 1 + min(len(network.terminals), MOST_LEGS)
    tally = np.zeros(1, records.TALLY)
    tally["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    tally["spare"], tally["best"] = paths, np.inf
    tally["cost"] = network.cost @ network.least
    return records.Loads(
        arcs=_arcs(network, services),
        commodities=commodities,
        paths=np.zeros(paths, records.PATH),
        route=_zeros(paths, legs),
        next_leg=_zeros(paths * legs),
        previous_leg=_zeros(paths * legs),
        spare=np.arange(paths, dtype=np.int32),
        log=_zeros(5 * paths),
        touched=_zeros(len(services)),
        queue=_zeros(len(demand)),
        best=network.least[services].astype(np.int32),
        tally=tally,
    )


def _arcs(network: Network, services: Ints) -> Records:
    lists = np.zeros(len(services) + 1 + len(network.commodities), records.ARC)
    lists["first_leg"] = NONE
    arcs = lists[: len(services)]
    arcs["last"], arcs["onward"] = network.resources.prices().reshape(2, -1)[:, services]
    arcs["tail"], arcs["head"] = network.origin[services], network.destination[services]
    arcs["fixed"], arcs["capacity"] = network.cost[services], network.capacity[services]
    arcs["vehicles"], arcs["least"], arcs["most"] = (
        network.least[services],
        network.least[services],
        network.most[services],
    )
    arcs["paid"], arcs["limit"] = arcs["capacity"] * arcs["least"], arcs["capacity"] * arcs["most"]
    return lists


def _atlas(network: Network, services: Ints, loads: records.Loads) -> records.Atlas:
    terminals, arcs = len(network.terminals), loads.arcs[: len(services)]
    least_price = distances(network, services, arcs["last"])
    return records.Atlas(
        leaving=np.searchsorted(arcs["tail"], np.arange(terminals + 1)),
        least_price=np.ascontiguousarray(least_price.T),
        price=least_price.copy(),
        nodes=np.zeros(terminals, records.NODE),
        heap=np.zeros(len(services) + 1, records.ENTRY),
        found=_zeros(loads.route.shape[1] - 1),
        candidates=np.zeros(CANDIDATES, records.ENTRY),
    )


def _zeros(*shape: int) -> Table:
    return np.zeros(shape, dtype=np.int32)
