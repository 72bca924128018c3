"""The extensive form as an MPS file, for other solvers."""

import tempfile
from dataclasses import replace
from pathlib import Path

from ssnd.errors import InputError
from ssnd.model import highs
from ssnd.model.groups import Groups
from ssnd.model.network import Network
from ssnd.scenarios.types import Case


def mps_bytes(case: Case) -> bytes:
    """The MIP that ``--method extensive`` solves, in the instance's own costs.

    The vehicles that leave terminal 2 for terminal 5 in period 0 are the column ``x_2_5_0``. Terminals are numbered
    from 1 in the instance's order, because MPS has no room for arbitrary names.
    """
    from ssnd.model.formulation import formulate  # cvxpy takes a second to import

    network = Network.of(case.instance)
    if not network.most.any():
        raise InputError("lanes: none allows a vehicle, so there is no model to export")
    groups = Groups.apart(case.scenarios.demand, case.scenarios.probability)
    program = formulate(network, groups, network.empty_design(), network.most)
    model = highs.load(replace(program, cost_unit=1))
    names = [f"c{column}" for column in range(len(program.cost))]
    for column, a in zip(program.design, program.services, strict=True):
        names[column] = f"x_{network.origin[a] + 1}_{network.destination[a] + 1}_{network.depart[a]}"
    lp = model.getLp()
    lp.col_names_, lp.model_name_ = names, "ssnd"
    model.passModel(lp)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mps")
        model.writeModel(str(path))
        return path.read_bytes()
