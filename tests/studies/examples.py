"""Hand-worked cases, and results with chosen figures for testing what is said about them."""

import numpy as np

from ssnd.bundling.types import Bundle
from ssnd.instance.types import Instance
from ssnd.model.network import Service
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.solving.hedging.figures import HedgingFigures
from ssnd.solving.result import Result


def result(objective=100.0, settings=None, **figures):
    fields = {"status": "converged", "lower_bound": 90, "iterations": 5, "seconds": 2, "cpu_seconds": 3, "workers": 1}
    fields |= {"services": (), "bundles": [Bundle(probability=1, scenarios=(0,))]}
    costs = {"objective": objective, "design_cost": objective, "expected_recourse_cost": 0}
    return Result(**costs, settings=settings or Settings(), **fields | figures)


def hedged(bundling="fcm", cost=100.0, iterations=5, cpu_seconds=10.0, agreed=True, settings=None, **figures):
    """A run with independent subproblems, whose bundles reached `cost`. A polish brought it down to 95."""
    own = HedgingFigures(
        iterations=iterations,
        seconds=cpu_seconds,
        cpu_seconds=cpu_seconds,
        consensus_objective=cost if agreed and iterations else None,
        best_objective=cost if iterations else None,
        first_value=90 if iterations else None,
        bundle_cpu_seconds=(cpu_seconds,),
    )
    fields = {"hedging": own, "iterations": iterations, "consensus_objective": own.consensus_objective}
    fields |= {"objective": 95, "services": trucks(1)}
    return result(settings=settings or Settings(bundling=bundling, subproblems="independent"), **fields | figures)


def case_of(lanes, commodities, demand, probability=None, periods=None):
    """Lanes have a cost and a capacity of 10, and commodities an outsourcing cost of 6, unless they say otherwise."""
    names = dict.fromkeys(lane[end] for lane in lanes for end in ("from", "to"))
    instance = Instance(
        periods=periods,
        terminals=[{"name": name, "holding_cost": 1} for name in names],
        lanes=[{"cost": 10, "capacity": 10, "max_vehicles": 3} | lane for lane in lanes],
        commodities=[{"name": f"K{k}", "outsourcing_cost": 6} | each for k, each in enumerate(commodities)],
    )
    probability = probability or [1 / len(demand)] * len(demand)
    return Case(instance, Scenarios(instance.commodity_names, np.array(demand), np.array(probability)))


def one_road(**commodity):
    """Demand of 4, 12 or 30, with chances of 0.5, 0.3 and 0.2 and a mean of 11.6.

    Vehicles   0      1      2     3
    Demand 4   24     10     20    30
    Demand 12  72     22     20    30
    Demand 30  180    130    80    30
    Expected   69.6   37.6   32    30
    The mean   69.6   19.6   20    30

    So RP = 30, EEV = 37.6 and WS = 0.5 × 10 + 0.3 × 20 + 0.2 × 30 = 17: VSS = 7.6 and EVPI = 13.
    """
    freight = [{"origin": "A", "destination": "B"} | commodity]
    return case_of([{"from": "A", "to": "B"}], freight, [[4], [12], [30]], [0.5, 0.3, 0.2])


def service(origin, destination, depart=None, vehicles=1):
    return Service(origin=origin, destination=destination, depart=depart, vehicles=vehicles)


def trucks(count):
    return [service("A", "B", vehicles=count)]
