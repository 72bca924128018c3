"""Stand-in demand for a search that needs good designs and no bound.

Where many commodities vary, a few groups hide much of the recourse cost, and the solver keeps proposing designs with
too little slack. So each group's mean is padded by a multiple of its standard deviation: the multiple at which the
best design costs what it truly costs.
"""

import numpy as np

from ssnd.evaluation.evaluate import Evaluation, evaluate
from ssnd.model.groups import Groups
from ssnd.model.network import Network

MULTIPLES = np.linspace(0, 1.2, 7)  # to try; more padding than this makes the solver shun every tight design
NEGLIGIBLE = 2e-3  # groups that hide less than this share of the cost are left as they are


def padded(network: Network, groups: Groups, best: Evaluation, cost: float) -> Groups:
    """One padded scenario a group. `cost` is the true expected cost of `best` in the groups' scenarios."""
    mean = groups.mean(groups.demand)
    deviation = np.sqrt(groups.mean((groups.demand - mean[groups.label]) ** 2))
    trials = np.concatenate([mean + multiple * deviation for multiple in MULTIPLES])
    costs = best.fixed + evaluate(network, best.design, trials).recourse.reshape(len(MULTIPLES), -1) @ groups.weight
    multiple = np.interp(cost, costs, MULTIPLES) if cost > costs[0] * (1 + NEGLIGIBLE) else 0
    return Groups.apart(mean + multiple * deviation, groups.weight) if multiple else groups
