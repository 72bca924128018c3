"""A MIP over a few paths a commodity, for mean demand. It finds designs, and never gives a bound."""

import cvxpy as cp
import numpy as np
from scipy import sparse

from ssnd.arrays import Floats
from ssnd.evaluation.flows import Paths
from ssnd.mip.formulation import circulation, standard_form
from ssnd.model.network import Design, Network
from ssnd.solvers.program import Program

# A load that varies about its mean overflows before the mean fills the vehicles. Three equally likely loads stand for
# that: the mean, and this many standard deviations to each side, which gives them the right variance.
DEVIATIONS = np.sqrt(1.5) * np.array([-1, 0, 1])


def formulate_paths(
    network: Network, paths: Paths, demand: Floats, deviation: float, least: Design, most: Design
) -> Program:
    """Design with each service's vehicles from `least` to `most`, and all freight on `paths` or outsourced.

    `demand` is (commodities,). `deviation` is the standard deviation of a load, as a share of its vehicles' room.
    """
    services, count = np.flatnonzero(most), len(paths)
    x = cp.Variable(len(services), integer=True, bounds=[least[services], most[services]])
    share = cp.Variable(count, bounds=[0, 1])  # of the path's commodity
    outsourced = cp.Variable(len(demand), bounds=[0, 1])
    rules = [paths.serving(len(demand)) @ share + outsourced == 1]

    resources, legs = network.resources, paths.legs(network)
    rows = np.r_[services, resources.shared]
    usage = (resources.usage @ legs).tocsr()[rows]  # (rows, paths)
    used = np.flatnonzero(usage.sum(axis=1))
    capacity, room = resources.size[rows[used]], cp.hstack([x, np.ones(len(resources.shared))])[used]
    fill = sparse.diags_array(1 / capacity) @ usage[used] @ sparse.diags_array(demand[paths.commodity])
    overflow = cp.Variable((len(DEVIATIONS), len(used)), bounds=[0, 2.0 * most.max()])  # in vehicles
    rules += [overflow[j] >= fill @ share - (1 - z * deviation) * room for j, z in enumerate(DEVIATIONS)]

    # On a service that may close, each commodity needs a vehicle of its own accord. This keeps the relaxation tight.
    service, path = usage[: len(services)].nonzero()
    optional = least[services[service]] == 0
    if optional.any():
        service, path = service[optional], path[optional]
        pairs, row = np.unique(np.c_[service, paths.commodity[path]], axis=0, return_inverse=True)
        aboard = sparse.csr_array((np.ones(len(row)), (row, path)), shape=(len(pairs), count))
        rules.append(aboard @ share <= x[pairs[:, 0]])
    rules += circulation(network, x, services, most, network.long_tours)[0]

    outsourcing = demand * network.outsourcing_cost
    objective = (
        network.cost[services] @ x
        + (demand[paths.commodity] * (resources.cost @ legs)) @ share
        + outsourcing @ outsourced
        + outsourcing.sum() / demand.sum() / len(DEVIATIONS) * cp.sum(overflow @ capacity)
    )
    return standard_form(cp.Problem(cp.Minimize(objective), rules), x, services, network.cost_unit)[0]
