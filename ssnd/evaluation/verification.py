"""Checks of a design and its cost, in the user's own units, before either is shown."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.errors import MOST_SHOWN, InputError
from ssnd.evaluation.arcs import Recourse
from ssnd.evaluation.evaluate import Evaluation, evaluate
from ssnd.evaluation.paths import PathRecourse, suits_paths
from ssnd.model.network import Design, Network
from ssnd.model.scales import own_units
from ssnd.model.timetable import incidence

AGREEMENT = 1e-6  # the share by which a flow or a cost may be off
LEFT_BEHIND = 1e-8  # of a typical load: less is rounding
AUDITED_ARCS = 100_000  # summed over the scenarios that are routed again, which takes a second or two
AUDITED_SCENARIOS = 20


def check_servable(network: Network, demand: Floats, probability: Floats) -> None:
    """Refuse a case in which freight that may never be outsourced does not fit, even if every vehicle runs.

    This ignores balance and fleets, so a case that passes may still have no design: `check_served` has the last word.
    A network that is too large to route at once is only checked terminal by terminal.
    """
    if not network.never.any():
        return
    if network.flow_arcs <= AUDITED_ARCS:
        stranded = _stranded(network, network.most, demand)
    else:
        stranded = network.never & (demand > network.carried_at_most(network.most))
    _refuse(network, stranded & (probability > 0)[:, None], "no schedule can carry all of it in time")


def check_served(
    network: Network, design: Design, demand: Floats, probability: Floats, *, schedule: str = "this schedule"
) -> None:
    """Refuse a design that leaves freight behind which may never be outsourced: it has no finite cost.

    `schedule` is what the message calls the design.
    """
    if network.never.any():
        stranded = _stranded(network, design, demand) & (probability > 0)[:, None]
        _refuse(network, stranded, f"{schedule} cannot carry all of it in time")


def contradictions(network: Network, priced: Evaluation, demand: Floats) -> list[str]:
    """Sentences on whatever is wrong with a priced design; there should be none.

    All rules for vehicles are checked. Then scenarios from the cheapest to the dearest, as many as take a moment and
    at least one, are routed afresh. Their flows must deliver the demand, fit the vehicles, and cost what was stated.
    """
    found = [f"The design breaks a rule: {rule}." for rule in network.broken_rules(priced.design)]
    if not _agree(priced.fixed, float(network.cost @ priced.design)):
        found.append(f"The vehicles cost {network.cost @ priced.design:.9g}, not {priced.fixed:.9g}.")
    ceiling = demand @ network.outsourcing_cost * (1 + AGREEMENT)
    for s in np.flatnonzero(~((priced.recourse >= 0) & (priced.recourse <= ceiling + AGREEMENT * priced.fixed))):
        found.append(f"Scenario {s + 1} is priced at {priced.recourse[s]:.9g}, which no routing could cost.")
    for scenario, routed in _routed_afresh(network, priced, demand):
        faults = _routing_faults(network, priced, routed, stated=priced.recourse[scenario])
        found += [f"In scenario {scenario + 1}, {fault}." for fault in faults]
    return found[:MOST_SHOWN]


@dataclass(frozen=True, eq=False)
class _Routed:
    """What some flows come to: the commodities that they do not deliver, the load on each service, and the cost."""

    undelivered: Ints
    load: Floats
    cost: float


def _routed_afresh(network: Network, priced: Evaluation, demand: Floats) -> Iterator[tuple[int, _Routed]]:
    """Some scenarios, evenly spread from the dearest to the cheapest, each with its flows; or just the middle one."""
    dearest_first = np.argsort(-priced.recourse, kind="stable")
    affordable = AUDITED_ARCS // max(network.flow_arcs_on(priced.design > 0), 1)
    if not affordable and suits_paths(network, priced.design):
        middle = dearest_first[(len(demand) - 1) // 2]  # the dearest may be congested, and take many seconds
        yield middle, _over_paths(PathRecourse(network, priced.design), demand[middle])
        return
    count = np.clip(affordable, 1, min(AUDITED_SCENARIOS, len(demand)))
    recourse = Recourse(network, priced.design, demand)
    for s in dearest_first[np.linspace(0, len(demand) - 1, count).round().astype(np.int64)]:
        yield s, _over_arcs(network, recourse, demand[s])


def _over_arcs(network: Network, recourse: Recourse, demand: Floats) -> _Routed:
    graph = recourse.graph
    flow, outsourced = recourse.flows(demand)
    net_outflow = incidence(graph.tail, graph.head, graph.nodes) @ flow
    supply = incidence(graph.source, graph.sink, graph.nodes) @ (demand - outsourced)
    owner = np.empty(graph.nodes, dtype=np.int64)  # each node's commodity
    owner[graph.tail] = graph.commodity
    owner[graph.source] = owner[graph.sink] = np.arange(len(demand))
    allowed = AGREEMENT * np.maximum(demand, recourse.units)
    return _Routed(
        undelivered=np.unique(owner[np.abs(net_outflow - supply) > allowed[owner]]),
        load=np.bincount(graph.service[graph.moving], flow[graph.moving], len(network)).astype(float),
        cost=float(network.arc_costs(graph) @ flow + network.outsourcing_cost @ outsourced),
    )


def _over_paths(recourse: PathRecourse, demand: Floats) -> _Routed:
    routing = recourse.route(demand)
    network, paths = recourse.network, recourse.paths
    missing = demand - routing.outsourced - np.bincount(paths.commodity, routing.flow, len(demand))
    return _Routed(
        undelivered=np.flatnonzero(np.abs(missing) > AGREEMENT * np.maximum(demand, network.freight_unit)),
        load=paths.incidence(len(network)) @ routing.flow,
        cost=float(paths.unit_cost(network) @ routing.flow + network.outsourcing_cost @ routing.outsourced),
    )


def _routing_faults(network: Network, priced: Evaluation, routed: _Routed, stated: float) -> Iterator[str]:
    for k in routed.undelivered:
        yield f"the flows of {network.commodities[k]} do not add up to its demand"
    capacity = network.capacity * priced.design
    for a in np.flatnonzero(routed.load > capacity * (1 + AGREEMENT)):
        yield f"{network.describe(a)} carries {routed.load[a]:.9g}, but holds {capacity[a]:.9g}"
    if not _agree(priced.fixed + routed.cost, priced.fixed + stated):
        yield f"the freight costs {routed.cost:.9g}, not {stated:.9g}"


def _agree(first: float, second: float) -> bool:
    return abs(first - second) <= AGREEMENT * max(abs(first), abs(second))


def _stranded(network: Network, design: Design, demand: Floats) -> Bools:
    """The freight that may never be outsourced but does not all fit; (scenarios, commodities).

    The design is priced where nothing costs anything, except leaving such freight behind. Where several commodities
    compete for the room, all are marked.
    """
    needed = demand * network.never
    charge = network.never / own_units(needed.max(axis=0), network.freight_unit)
    free = replace(
        network,
        cost=np.zeros(len(network)),
        unit_cost=np.zeros(len(network)),
        handling_cost=np.zeros(len(network.terminals)),
        outsourcing_cost=charge,
        cost_unit=1.0,
    )
    priced = evaluate(free, design, needed)
    no_more_fits = priced.slope >= charge * (1 - AGREEMENT)
    return (priced.recourse > LEFT_BEHIND)[:, None] & no_more_fits & (needed > 0)


def _refuse(network: Network, stranded: Bools, cause: str) -> None:
    commodities = np.flatnonzero(stranded.any(axis=0))
    if not len(commodities):
        return
    lines = [f"outsourcing_cost: some freight may never be outsourced, but {cause}."]
    for k in commodities[:MOST_SHOWN]:
        origin, destination = (network.terminals[end] for end in network.ends[:, k])
        scenarios = np.flatnonzero(stranded[:, k])
        others = f" and {len(scenarios) - 1:,} more" if len(scenarios) > 1 else ""
        lines.append(
            f"{network.commodities[k]}, from {origin} to {destination}, in scenario {scenarios[0] + 1}{others}"
        )
    if len(commodities) > MOST_SHOWN:
        lines.append(f"… and {len(commodities) - MOST_SHOWN:,} more commodities")
    lines.append("Allow more vehicles or more time, or give this freight an outsourcing cost.")
    raise InputError("\n".join(lines))
