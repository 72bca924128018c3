"""A schedule as those who run it read it: trunk by trunk, terminal by terminal, and tour by tour."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ssnd.arrays import Ints
from ssnd.instance.units import Units
from ssnd.model.network import Network
from ssnd.model.rotations import Rotation, rotations
from ssnd.model.tours import durations
from ssnd.planning.columns import in_order, leg_table
from ssnd.planning.operations import Operations
from ssnd.planning.tours import Change, NamedTour, first_period, keeps_tours, trunks_of
from ssnd.words import counted, listed, number, some_of

MOST_GRID_PERIODS = 14  # a longer cycle does not fit across a page
ON_THE_ROAD = "On the road"
ON_TRUNKS = "“Carries” gives the average freight for each destination."
TRIFLE = 0.01  # of a trunk's load: freight that rides it only on the odd night is not listed


def trunk_table(work: Operations, tours: Sequence[NamedTour]) -> pd.DataFrame:
    """A row for each vehicle's trip, tour by tour, with what goes on it. Its index holds the services.

    Vehicles that leave together share their load equally.
    """
    trunks = trunks_of(tours)
    trips = np.array([trip for trip, _ in trunks], dtype=np.int64)
    vehicles, cargo = work.design[trips], _cargo(work)
    capacity = np.where(np.isfinite(work.room[trips]), work.room[trips] / vehicles, np.nan)
    load = work.routing.mean_load[trips] / vehicles
    by_urgency = sorted(work.case.instance.commodities, key=work.case.instance.window)
    services = list(dict.fromkeys(freight.service or "" for freight in by_urgency))
    table = leg_table(work.network, trips).assign(
        Capacity=capacity,
        **{"Expected load": load, "Load factor, %": 100 * load / capacity},
        Carries=[_in_words(cargo[trip], work.design[trip], services) for trip in trips.tolist()],
    )
    table.insert(0, "Trunk", [name for _, name in trunks])
    return table.set_axis(trips)


def _cargo(work: Operations) -> dict[int, dict[tuple[str, str], float]]:
    """The expected freight on each trip, by the service that it was sold as and by its last terminal."""
    commodities = work.case.instance.commodities
    cargo: dict[int, dict[tuple[str, str], float]] = defaultdict(lambda: defaultdict(float))
    for commodity, amount, trips in work.routes(work.case.scenarios.probability):
        freight = commodities[commodity]
        for trip in trips:
            cargo[trip][freight.service or "", freight.destination] += amount
    return cargo


def _in_words(cargo: dict[tuple[str, str], float], vehicles: int, services: Sequence[str]) -> str:
    """A line for each of the services, such as "Next day: Leeds 12, York 8.5"."""
    parts: dict[str, list[str]] = {service: [] for service in services}
    for (service, destination), amount in sorted(cargo.items(), key=lambda item: -item[1]):
        if amount >= TRIFLE * sum(cargo.values()):
            parts[service].append(f"{destination} {number(amount / vehicles, 2 if amount >= vehicles else 1)}")
    lines = [f"{service}: " * bool(service) + ", ".join(loads) for service, loads in parts.items() if loads]
    return ";\n".join(lines) or "Empty"


def served_terminals(work: Operations) -> list[str]:
    """The terminals that some truck leaves, reaches or waits at."""
    network, used = work.network, work.design > 0
    return [network.terminals[terminal] for terminal in np.union1d(network.origin[used], network.destination[used])]


def terminal_tables(work: Operations, trunks: pd.DataFrame, terminal: str) -> dict[str, pd.DataFrame]:
    """One terminal's rows of `trunk_table` in order of time, and by whole days its waiting trucks. None is empty."""
    network, periods = work.network, work.network.periods or 1

    def in_turn(end: str, times: Ints, first: list[str]) -> pd.DataFrame:
        rows = trunks[trunks[end] == terminal]
        rows = rows.iloc[np.argsort((times[rows.index] - first_period(work)) % periods, kind="stable")]
        return rows.filter([*first, "Kind", "Capacity", "Expected load", "Carries"])

    departures = in_turn("From", network.depart, ["Departs", "Trunk", "To", "Arrives"])
    arrivals = in_turn("To", network.depart + network.driving, ["Arrives", "Trunk", "From", "Departs"])
    if (network.travel != network.driving)[arrivals.index].any():
        done = (network.depart + network.travel)[arrivals.index] % periods
        arrivals = arrivals.assign(Departs=[network.period_name(period) for period in done])
        arrivals = arrivals.rename(columns={"Departs": "Sorted by"})
    tables = {"Departures": departures, "Arrivals": arrivals}
    if not work.case.instance.has_clock:
        here = network.waits & (network.origin == network.terminals.index(terminal))
        waits = in_order(network, here & (work.design > 0))
        table = leg_table(network, waits).filter(["Departs", "Arrives", "Kind"]).assign(Trucks=work.design[waits])
        tables["Trucks that wait"] = table.rename(columns={"Departs": "From", "Arrives": "Until"})
    return {title: table for title, table in tables.items() if len(table)}


def itinerary(work: Operations, tour: NamedTour) -> str:
    """Such as "Leeds 20:00 → 22:00 Derby 03:00 → 05:00 Leeds", or by whole days "Leeds (Mon) → Derby (Tue) → Leeds"."""
    network, instance = work.network, work.case.instance
    words = [network.terminals[network.origin[tour.trips[0]]]]
    for trip in tour.trips:
        leaves = network.period_name(network.depart[trip])
        arrives = instance.period_name(int(network.depart[trip] + network.driving[trip]))
        way = f"{leaves} → {arrives}" if instance.has_clock else f"({leaves}) →" if network.periods else "→"
        words += [way, network.terminals[network.destination[trip]]]
    return " ".join(words)


def tour_table(work: Operations, tours: Sequence[NamedTour], changes: Sequence[Change]) -> pd.DataFrame:
    """A line for each tour. Its time away ends at the gate of its home."""
    network, units = work.network, Units.of(work.case.instance)
    changed = {change.new: "Altered" if change.old else "New" for change in changes}
    rows = []
    for tour in tours:
        away, driving = durations(network, tour.trips)
        hired = [] if network.circulates[tour.trips[0]] else ["Hired one way"]
        note = ". ".join(filter(None, [changed.get(tour), *hired, *map(str.capitalize, _excesses(work, tour))]))
        kind = network.kinds[network.kind[tour.trips[0]]]
        times = map(units.duration, (driving, away - _last_dock(network, tour)))
        rows.append((tour.name, kind, itinerary(work, tour), *times, note))
    table = pd.DataFrame(rows, columns=["Tour", "Kind", "Runs", "Driving", "Away", "Note"], dtype=str)
    return table if any(network.kinds) else table.drop(columns="Kind")


def trucks_sentence(work: Operations, tours: Sequence[NamedTour]) -> str:
    """Such as "9 tours take 8 trucks, since a truck that is home in time runs another."."""
    own = sum(bool(work.network.circulates[tour.trips[0]]) for tour in tours)
    shared = ", since a truck that is home in time runs another" if work.fleet < own else ""
    return f"{counted(own, 'tour')} take{'s' * (own == 1)} {counted(work.fleet, 'truck')}{shared}."


def over_limits(work: Operations, tours: Sequence[NamedTour]) -> str | None:
    """The note on tours that break a limit. Only those that run today can."""
    broken = {tour.name: excess for tour in tours if (excess := listed(list(_excesses(work, tour))))}
    alike: dict[str, list[str]] = defaultdict(list)
    for name, excess in broken.items():
        alike[excess].append(name)
    clauses = [f"{some_of(names)}{' each' * (len(names) > 1)} {excess}" for excess, names in alike.items()]
    stays = "It stays because it runs" if len(broken) == 1 else "They stay because they run"
    return f"{'; '.join(clauses)}. {stays} today." if broken else None


def _excesses(work: Operations, tour: NamedTour) -> Iterator[str]:
    network, duration = work.network, Units.of(work.case.instance).duration
    limits = (limit[network.kind[tour.trips[0]]] for limit in (network.tour_limit, network.driving_limit))
    lengths, unseen = durations(network, tour.trips), (_last_dock(network, tour), 0)
    for verb, length, limit, less in zip(("is away", "drives"), lengths, limits, unseen, strict=True):
        if length > limit:
            yield f"{verb} for {duration(length - less)}, over the limit of {duration(max(int(limit) - less, 0))}"


def _last_dock(network: Network, tour: NamedTour) -> int:
    """The model counts the time at the home dock as away. A driver does not."""
    return int(network.travel[tour.trips[-1]] - network.driving[tour.trips[-1]])


def truck_grid(work: Operations) -> pd.DataFrame | None:
    """A row for each truck, numbered as in the rotations, and a column for each period. None if that is too wide.

    The last column names the truck whose row it follows in the next cycle.
    """
    network = work.network
    if not network.periods or network.periods > MOST_GRID_PERIODS or keeps_tours(work.case.instance):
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
