"""Bundling by what scenarios do. Both strategies read a table of costs, (scenarios, designs), in place of features.

Its designs are those that suit single scenarios. A scenario's *own* design is the one that is cheapest for it.
"""

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.bundling.types import Membership
from ssnd.clock import Clock
from ssnd.settings import Settings

MOST_CANDIDATES = 500  # scenarios that are tried as a medoid, or as the other half of a swap
MOST_DISTANCES = 4_000_000  # scenarios × candidate medoids; a step then takes a twentieth of a second
STARTS = 8  # of the search for optimised bundles; on small tables the best of these is mostly the optimum
TRIES = 5_000  # scenarios for which that search seeks a swap, over all starts: a few seconds' worth at most
GAIN = 1e-9  # a smaller share of the whole is rounding, and no reason for a step


def regret(costs: Floats, probability: Floats, settings: Settings, clock: Clock) -> Membership:
    """After Hewitt, Ortmann and Rei: two scenarios are near if each one's own design does well on the other.

    The distance is the sum of the two regrets. It has no coordinates, so the clusters form round medoids.
    """
    count, rng = settings.bundle_count(len(costs)), np.random.default_rng(settings.seed)
    own = costs.argmin(axis=1)
    regrets = costs - costs.min(axis=1, keepdims=True)
    candidates = rng.permutation(len(costs))[: max(min(MOST_CANDIDATES, MOST_DISTANCES // len(costs)), count)]
    distance = regrets[:, own[candidates]] + regrets[candidates][:, own].T  # (scenarios, candidates)
    return Membership.labelled(distance[:, _medoids(distance, probability, count, clock)].argmin(axis=1), count)


def _medoids(distance: Floats, probability: Floats, count: int, clock: Clock) -> list[int]:
    """The columns to which the expected distance is least: chosen greedily, then exchanged while that helps."""

    def with_each(others: list[int]) -> Floats:
        return probability @ np.minimum(distance, distance[:, others].min(axis=1, keepdims=True, initial=np.inf))

    medoids: list[int] = []
    while len(medoids) < count and not (medoids and clock.over()):
        medoids.append(int(with_each(medoids).argmin()))
    place, settled = 0, 0
    while settled < len(medoids) and not clock.over():
        expected = with_each(medoids[:place] + medoids[place + 1 :])
        if expected.min() < (1 - GAIN) * expected[medoids[place]]:
            medoids[place], settled = int(expected.argmin()), 0
        place, settled = (place + 1) % len(medoids), settled + 1
    return medoids


def optimised(costs: Floats, probability: Floats, settings: Settings, clock: Clock) -> Membership:
    """After Ryan, Ahmed, Dey and others: bundles of equal size that raise the first iteration's bound most.

    A bundle's value is estimated as the least expected cost of any one design on it. The sum of those is highest where
    no design suits a whole bundle, so unlike scenarios come together.
    """
    count, rng = settings.bundle_count(len(costs)), np.random.default_rng(settings.seed)
    weighted, tries = probability[:, None] * costs, TRIES
    found: list[tuple[float, Ints]] = []
    while len(found) < STARTS and tries > 0 and not (found and clock.over()):
        label = rng.permutation(len(costs)) % count
        sums = np.array([weighted[label == bundle].sum(axis=0) for bundle in range(count)])  # (bundles, designs)
        order, settled = rng.permutation(len(costs)), 0
        while settled < len(costs) and tries > 0 and not clock.over():
            tries -= 1
            settled = 0 if _swap(order[tries % len(costs)], label, sums, weighted, rng) else settled + 1
        found.append((sums.min(axis=1).sum(), label))
    return Membership.labelled(max(found, key=lambda each: each[0])[1], count)


def _swap(scenario: int, label: Ints, sums: Floats, weighted: Floats, rng: np.random.Generator) -> bool:
    """Exchange a scenario for the one of another bundle that raises the two bundles' values most, if any does."""
    home = label[scenario]
    others = np.arange(len(label)) if len(label) <= MOST_CANDIDATES else rng.integers(len(label), size=MOST_CANDIDATES)
    change = weighted[others] - weighted[scenario]  # to the sums of its home, (others, designs)
    value = sums.min(axis=1)
    gain = (sums[home] + change).min(axis=1) - value[home]
    gain += (sums[label[others]] - change).min(axis=1) - value[label[others]]
    best = np.where(label[others] == home, 0, gain).argmax()
    other = others[best]
    if label[other] == home or gain[best] <= GAIN * value.sum():
        return False
    sums[home] += change[best]
    sums[label[other]] -= change[best]
    label[scenario], label[other] = label[other], home
    return True
