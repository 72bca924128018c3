"""Merge scenarios into groups whose means hide little cost."""

import heapq

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.clock import Clock

# Capacity runs short, and cost bends, only when demand is high. So the highest scenario counts e^PEAK times the lowest.
PEAK = 7.0
POWER_STEPS = 6  # of the power method for a group's principal axis, which need not be exact
SAMPLE_CELLS = 500_000  # scenarios × commodities looked at to find an axis


def split_scenarios(demand: Floats, probability: Floats, price: Floats, count: int, clock: Clock) -> Ints:
    """Label each scenario with one of at most `count` groups.

    `demand` is (scenarios, commodities), and `price` says how much a unit of each commodity matters.
    """
    value = demand * price
    importance = probability * np.exp(PEAK * quantiles(value.sum(axis=1), probability))

    def entry(rows: Ints) -> tuple[float, int, Ints]:
        """A group in the heap: first comes the one whose scenarios lie furthest from their mean."""
        centred = value[rows] - np.average(value[rows], axis=0, weights=probability[rows])
        spread = importance[rows] @ np.linalg.norm(centred, axis=1) if len(rows) > 1 else 0
        return -float(spread), int(rows.min()), rows

    groups = [entry(np.arange(len(demand)))]
    while len(groups) < count and groups[0][0] < 0 and not clock.over():
        rows = heapq.heappop(groups)[2]
        for half in _halves(value[rows], importance[rows]):
            heapq.heappush(groups, entry(rows[half]))

    label = np.empty(len(demand), dtype=np.int64)
    for number, (*_, rows) in enumerate(groups):
        label[rows] = number
    return label


def quantiles(total: Floats, probability: Floats) -> Floats:
    """Where each scenario's total lies in their distribution, from 0 to 1."""
    order = np.argsort(total, kind="stable")
    quantile = np.empty(len(total))
    quantile[order] = np.cumsum(probability[order]) - probability[order] / 2
    return quantile


def _halves(value: Floats, importance: Floats) -> list[Ints]:
    """Cut two or more scenarios at their weighted mean along their principal axis."""
    centred = value - np.average(value, axis=0, weights=importance)
    sample = centred[:: 1 + centred.size // SAMPLE_CELLS]
    axis = 1 + np.sign(sample[0]) / 2  # near the total, which usually leads, but not at right angles to the rest
    for _ in range(POWER_STEPS):
        axis = sample.T @ (sample @ axis)
        axis /= np.abs(axis).max() or 1
    along = centred @ axis
    order = np.argsort(along, kind="stable")
    below = int(np.clip((along < 0).sum(), 1, len(order) - 1))
    return [order[:below], order[below:]]
