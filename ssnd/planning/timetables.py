"""A schedule as those who run it read it: terminal by terminal, and truck by truck."""

import numpy as np
import pandas as pd

from ssnd.arrays import Ints
from ssnd.instance.units import Units
from ssnd.model.network import Network
from ssnd.planning.legs import in_order, leg_table
from ssnd.planning.operations import Operations
from ssnd.planning.rotations import Rotation, rotations

MOST_GRID_PERIODS = 14  # a longer cycle does not fit across a page
ON_THE_ROAD = "On the road"


def served_terminals(work: Operations) -> list[str]:
    """The terminals that some truck leaves, reaches or waits at."""
    network, used = work.network, work.design > 0
    return [network.terminals[terminal] for terminal in np.union1d(network.origin[used], network.destination[used])]


def terminal_tables(work: Operations, terminal: str) -> dict[str, pd.DataFrame]:
    """One terminal's departures, arrivals and waiting trucks. A table without rows is left out."""
    network, running = work.network, work.design > 0
    leaves = network.origin == network.terminals.index(terminal)
    reaches = network.destination == network.terminals.index(terminal)
    arrivals = in_order(network, running & reaches & ~leaves)
    arrival_periods = (network.depart + network.travel)[arrivals] % (network.periods or 1)
    arrivals = arrivals[np.argsort(arrival_periods, kind="stable")]
    tables = {
        "Departures": _trips(work, in_order(network, running & leaves & ~reaches), ["Departs", "To", "Arrives"]),
        "Arrivals": _trips(work, arrivals, ["Arrives", "From", "Departs"]),
        "Trucks that wait": _waits(work, in_order(network, running & leaves & reaches)),
    }
    return {title: table for title, table in tables.items() if len(table)}


def _trips(work: Operations, trips: Ints, columns: list[str]) -> pd.DataFrame:
    load, room = work.routing.mean_load[trips], work.room[trips]
    figures = {
        "Trucks": work.design[trips],
        "Expected load": load,
        "Load factor, %": np.where(np.isfinite(room), 100 * load / room, np.nan),
    }
    return leg_table(work.network, trips).filter([*columns, "Kind"]).assign(**figures)


def _waits(work: Operations, waits: Ints) -> pd.DataFrame:
    table = leg_table(work.network, waits).filter(["Departs", "Arrives", "Kind"])
    return table.rename(columns={"Departs": "From", "Arrives": "Until"}).assign(Trucks=work.design[waits])


def truck_grid(work: Operations) -> pd.DataFrame | None:
    """A row for each truck, numbered as in the rotations, and a column for each period. None if that is too wide.

    The last column names the truck whose row it follows in the next cycle.
    """
    network = work.network
    if not network.periods or network.periods > MOST_GRID_PERIODS:
        return None
    rows: list[list[object]] = []
    for rotation in rotations(network, work.design):
        first, kind = len(rows) + 1, network.kinds[network.kind[rotation.services[0]]]
        for cycle, doings in enumerate(_doings(network, rotation)):
            following = first + (cycle + 1) % rotation.cycles
            rows.append([first + cycle, *filter(None, [kind]), *doings, following])
    periods = [network.period_name(period) for period in range(network.periods)]
    next_cycle = f"Next {Units.of(work.case.instance).cycle} as"
    columns = ["Truck", *(["Kind"] if any(network.kinds) else []), *periods, next_cycle]
    return pd.DataFrame(rows, columns=columns) if len(set(columns)) == len(columns) else None


def _doings(network: Network, rotation: Rotation) -> list[list[str]]:
    """(cycles, periods): what a truck does in each period of a whole rotation."""
    doings = np.full(rotation.cycles * (network.periods or 1), ON_THE_ROAD, dtype=object)
    time = network.depart[rotation.services[0]]
    for leg in rotation.services:
        origin, destination = network.terminals[network.origin[leg]], network.terminals[network.destination[leg]]
        doings[time % len(doings)] = f"Waits at {origin}" if origin == destination else f"{origin} → {destination}"
        time += network.travel[leg]
    return doings.reshape(rotation.cycles, -1).tolist()
