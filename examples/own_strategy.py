"""Try a bundling strategy of your own against FCM. It is one function, and ssnd stays as it is."""

from pathlib import Path

import numpy as np

import ssnd

NETWORK = Path(__file__).with_name("small.json")


def by_peak(demand: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Bundle the scenarios by how far their most unusual commodity lies above its mean.

    `demand` is (scenarios, commodities). The answer is a bundle's number for each scenario. For bundles that overlap,
    return a (scenarios, count) table of truth values or membership scores.
    """
    peak = ((demand - demand.mean(axis=0)) / demand.std(axis=0)).max(axis=1)
    rank = peak.argsort().argsort()
    return rank * count // len(demand)


case = ssnd.make_scenarios(NETWORK, 12, generator="lhs")
for result in ssnd.compare(case, ssnd.Settings(bundles=3, hedging_only=True), ["fcm", by_peak]):
    sizes = [len(bundle.scenarios) for bundle in result.bundles]
    print(f"{result.settings.label}: bundles of {sizes}, iterations {result.iterations}, cost {result.objective:.2f}")
