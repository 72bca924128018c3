"""Checks of a design and its cost, in the user's own units, before either is shown."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.errors import MOST_SHOWN, InputError
from ssnd.evaluation.evaluate import Evaluation, best_flows, evaluate
from ssnd.evaluation.flows import NO_SERVICE, Paths
from ssnd.model.network import Design, Network
from ssnd.model.scales import own_units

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


def contradictions(network: Network, evaluation: Evaluation, demand: Floats) -> list[str]:
    """Sentences on whatever is wrong with a design's evaluation; there should be none.

    All rules for vehicles are checked. Then scenarios from the cheapest to the dearest, as many as take a moment and
    at least one, are routed afresh. Their flows must deliver the demand, fit the vehicles, and cost what was stated.
    """
    found = [f"The design breaks a rule: {rule}." for rule in network.broken_rules(evaluation.design)]
    if not _agree(evaluation.fixed, float(network.cost @ evaluation.design)):
        found.append(f"The vehicles cost {network.cost @ evaluation.design:.9g}, not {evaluation.fixed:.9g}.")
    ceiling = demand @ network.outsourcing_cost * (1 + AGREEMENT) + AGREEMENT * evaluation.fixed
    for s in np.flatnonzero(~((evaluation.recourse >= 0) & (evaluation.recourse <= ceiling))):
        found.append(f"Scenario {s + 1} is priced at {evaluation.recourse[s]:.9g}, which no routing could cost.")
    found += _flow_faults(network, evaluation, demand)
    return found[:MOST_SHOWN]


def _flow_faults(network: Network, evaluation: Evaluation, demand: Floats) -> Iterator[str]:
    scenarios, resources = _audited(network, evaluation), network.resources
    flows, limits = best_flows(network, evaluation.design, demand[scenarios]), resources.limits(evaluation.design)
    in_time = flows.paths.serving(len(network.commodities)) * _arrive_in_time(network, flows.paths)
    missing = demand[scenarios] - flows.outsourced - (flows.carried @ in_time.T).toarray()
    loads = flows.by_row(network).toarray()
    for s, unserved, load, cost in zip(scenarios, missing, loads, flows.costs(network), strict=True):
        where, allowed = f"In scenario {s + 1},", np.maximum(demand[s], own_units(demand[s], network.freight_unit))
        for k in np.flatnonzero(np.abs(unserved) > AGREEMENT * allowed):
            yield f"{where} the flows of {network.commodities[k]} do not add up to its demand."
        for row in np.flatnonzero(load > limits * (1 + AGREEMENT)).tolist():
            yield f"{where} {resources.describe(row)} carries {load[row]:.9g}, but holds {limits[row]:.9g}."
        if not _agree(evaluation.fixed + cost, evaluation.fixed + evaluation.recourse[s]):
            yield f"{where} the freight costs {cost:.9g}, not {evaluation.recourse[s]:.9g}."


def _audited(network: Network, evaluation: Evaluation) -> Ints:
    """Some scenarios, evenly spread from the dearest to the cheapest; or just a quiet one."""
    dearest_first = np.argsort(-evaluation.recourse, kind="stable")
    affordable = AUDITED_ARCS // max(network.flow_arcs_on(evaluation.design > 0), 1)
    if not affordable:
        return dearest_first[
            [3 * (len(dearest_first) - 1) // 4]
        ]  # a dearer one may be congested, and take many seconds
    count = min(affordable, AUDITED_SCENARIOS, len(dearest_first))
    return dearest_first[np.linspace(0, len(dearest_first) - 1, count).round().astype(np.int64)]


def _arrive_in_time(network: Network, paths: Paths) -> Bools:
    """Whether each path leads from its commodity's origin to its destination, within the window."""
    (here, destination), (time, window) = network.ends[:, paths.commodity], network.times[:, paths.commodity]
    deadline, joined = time + window, np.ones(len(paths), dtype=bool)
    for service in paths.services.T:
        rides = service != NO_SERVICE
        joined &= ~rides | (network.origin[service] == here)
        time = time + rides * ((network.depart[service] - time) % (network.periods or 1) + network.travel[service])
        here = np.where(rides, network.destination[service], here)
    return joined & (here == destination) & (time <= deadline)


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
    evaluation = evaluate(free, design, needed)
    no_more_fits = evaluation.slope >= charge * (1 - AGREEMENT)
    return (evaluation.recourse > LEFT_BEHIND)[:, None] & no_more_fits & (needed > 0)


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
