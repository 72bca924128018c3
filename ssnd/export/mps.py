"""The extensive form as an MPS file, for other solvers."""

import tempfile
from dataclasses import replace
from pathlib import Path

from ssnd.errors import InputError
from ssnd.model.groups import Groups
from ssnd.model.network import Network
from ssnd.scenarios.types import Case
from ssnd.solvers import highs


def mps_bytes(case: Case) -> bytes:
    """The MIP that ``--method extensive`` solves, in the instance's own costs.

    The vehicles that leave terminal 2 for terminal 5 in period 0 are the column ``x_2_5_0``. Terminals are numbered
    from 1 in the instance's order, because MPS has no room for arbitrary names. Where the instance has kinds of
    vehicle, the kind's number follows, likewise from 1.
    """
    from ssnd.mip.formulation import formulate  # cvxpy takes a second to import

    network = Network.of(case.instance, case.scenarios.demand)
    if not network.most.any():
        raise InputError("lanes: none allows a vehicle, so there is no model to export")
    groups = Groups.apart(case.scenarios.demand, case.scenarios.probability)
    program = formulate(network, groups, network.least, network.most)
    # A search only deters outsourcing where it is never allowed. For another solver, it is ruled out.
    ruled_out = program.outsourced.reshape(-1, len(network.never))[:, network.never]
    cost, upper = program.cost.copy(), program.upper.copy()
    cost[ruled_out] = upper[ruled_out] = 0
    model = highs.load(replace(program, cost=cost, upper=upper, cost_unit=1))
    names = [f"c{column}" for column in range(len(program.cost))]
    for column, a in zip(program.design, program.services, strict=True):
        names[column] = f"x_{network.origin[a] + 1}_{network.destination[a] + 1}_{network.depart[a]}"
        names[column] += f"_{network.kind[a] + 1}" if case.instance.vehicles else ""
    lp = model.getLp()
    lp.col_names_, lp.model_name_ = names, "ssnd"
    model.passModel(lp)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mps")
        model.writeModel(str(path))
        return path.read_bytes()
