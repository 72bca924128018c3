"""The freight's half of an iteration, compiled: potentials move until flow is conserved."""

import numpy as np

from ssnd.compiled import borrowing_kernel, step
from ssnd.solving.bounds.arcs import Stays
from ssnd.solving.bounds.state import (
    ONE,
    TINY,
    TRACE,
    ZERO,
    Commodities,
    NodeFlows,
    Prices,
    Scratch,
    Singles,
    Steps,
)


@borrowing_kernel
def move_potentials(
    start: int,
    stop: int,
    stays: Stays,
    freight: Commodities,
    prices: Prices,
    flows: NodeFlows,
    steps: Steps,
    scratch: Scratch,
) -> None:
    """Raise the potential where more freight arrives than leaves, lower it elsewhere, and clear the flows."""
    potential, stride = prices.potential, scratch.stride
    for stay in range(start, stop):
        commodity, first, last = stays.commodity[stay], stays.first[stay], stays.first[stay + 1] - 1
        source, least_scale = stays.source[commodity], np.float32(freight.least_scale[commodity])
        demand, ceiling = freight.demand[commodity], np.float32(freight.outsourcing_cost[commodity])
        for group in range(len(demand)):
            stride[group] = np.float32(steps.size) * max(potential[source, group], least_scale)
        for node in range(first, last + 1):
            _move_node(node, ONE if node == source else ZERO, demand, potential, flows, steps, scratch)
        if last == first + 1:
            _pool_pair(potential[first], potential[last], flows.traffic[first], flows.traffic[last])
        elif last > first:
            for group in range(len(demand)):
                _allow_waiting(first, last, group, potential, flows.traffic, scratch)
        for node in range(first, last + 1):
            here = potential[node]
            for group in range(len(here)):
                here[group] = min(max(here[group], ZERO), ceiling)


@step
def _move_node(
    node: int, supply: np.float32, demand: Singles, potential: Singles, flows: NodeFlows, steps: Steps, scratch: Scratch
) -> None:
    """The step is the imbalance as a share of the node's traffic, so that quiet and busy nodes settle alike."""
    stride, imbalance = scratch.stride, scratch.imbalance
    arriving, leaving, traffic = flows.arriving[node], flows.leaving[node], flows.traffic[node]
    memory, least_traffic = np.float32(steps.constants.traffic_memory), np.float32(steps.constants.least_traffic)
    for group in range(len(demand)):
        per_unit = ONE / (demand[group] + TINY)
        share_in = (arriving[group] + supply * demand[group]) * per_unit
        share_out = leaving[group] * per_unit
        traffic[group] = max(memory * traffic[group] + (ONE - memory) * (share_in + share_out), least_traffic)
        imbalance[group] = (share_in - share_out) / traffic[group]
        arriving[group] = leaving[group] = 0

    here, drift, momentum = potential[node], flows.drift[node], np.float32(steps.constants.momentum)
    for group in range(len(demand)):
        # The trace keeps a fading drift from the subnormal numbers, on which processors are slow.
        push = min(max(imbalance[group], -ONE), ONE) + TRACE
        drift[group] = momentum * drift[group] + push
        here[group] += stride[group] * (momentum * drift[group] + push)  # Nesterov's form


@step
def _pool_pair(early: Singles, late: Singles, early_weight: Singles, late_weight: Singles) -> None:
    """`_allow_waiting` for the usual stay of two phases, in all groups at once."""
    for group in range(len(early)):
        late_share = late_weight[group] / (early_weight[group] + late_weight[group])
        early[group] -= late_share * max(early[group] - late[group], ZERO)
        late[group] = max(late[group], early[group])


@step
def _allow_waiting(first: int, last: int, group: int, potential: Singles, traffic: Singles, scratch: Scratch) -> None:
    """Waiting is free, so a stay's potentials may not fall with time. Pool the neighbours that do (isotonic fit)."""
    value, weight, size = scratch.pool_value, scratch.pool_weight, scratch.pool_size
    top = -1
    for node in range(first, last + 1):
        top += 1
        value[top], weight[top], size[top] = potential[node, group], traffic[node, group], 1
        while top > 0 and value[top - 1] > value[top]:
            top -= 1
            both = weight[top] + weight[top + 1]
            value[top] = (value[top] * weight[top] + value[top + 1] * weight[top + 1]) / both
            weight[top] = both
            size[top] += size[top + 1]
    node = first
    for pool in range(top + 1):
        for _ in range(size[pool]):
            potential[node, group] = value[pool]
            node += 1
