"""From a command's arguments to a case and its designs."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import Field

from ssnd.cli.options import Options, described
from ssnd.cli.output import remark
from ssnd.errors import InputError
from ssnd.files.design import read_design
from ssnd.files.instances import Loaded, load_instance, read_instance
from ssnd.files.raw.questions import Dialect
from ssnd.files.raw.source import Source, within
from ssnd.files.schedule import is_table, read_schedule
from ssnd.instance.presets import PRESETS
from ssnd.instance.types import Instance
from ssnd.model.network import Network, Service
from ssnd.runs.storage.ledger import ID
from ssnd.runs.storage.store import Store
from ssnd.scenarios.types import Case, Scenarios, scale_distributions, scale_scenarios
from ssnd.settings import Sampling
from ssnd.values import Value

CURRENT = "current"  # in place of a design: the instance's current schedule


class Files(Value):
    """What is read besides the instance, and what is changed in it."""

    scenarios: tuple[Path, ...] = Field(
        (), description="Use this file's rows, or its dated shipments, as the scenarios. Repeat it for several exports."
    )
    history: tuple[Path, ...] = Field(
        (), description="Draw scenarios with the moments and correlations of this demand history."
    )
    current: Path | None = described("Take this file as the current schedule: a table, or JSON with services.")
    outsourcing_cost: float | None = described("Set this cost a unit for every commodity. Canad's files need it.")
    most_changes: int | None = Field(
        None, ge=0, description="The most vehicles that may be added to or taken off today's trips."
    )
    demand_factor: float | None = Field(None, ge=0, description="Multiply every scenario's demand by this.")


REFERENCE = (
    f"A file, a folder of CSV tables, a preset ({', '.join(PRESETS)}, or carrier-N for N terminals), "
    "or a run's id for that run's case."
)

Reference = Annotated[str, typer.Argument(metavar="INSTANCE", help=REFERENCE)]
Given = Annotated[Files, Options("Case")]
Drawn = Annotated[Sampling, Options("Case")]
Saved = Annotated[Dialect, Options("Case")]


def is_run(reference: str) -> bool:
    return bool(re.fullmatch(ID, reference)) and not Path(reference).exists()


def read_inputs(reference: str, files: Files, dialect: Dialect, draw: bool) -> tuple[Instance, Scenarios | None]:
    """An instance, with the scenarios that were given or came with it, unless the user asked to `draw` new ones."""
    instance, scenarios = _as_given(reference, files, dialect, draw)
    if (factor := files.demand_factor) in (None, 1):
        return instance, scenarios
    return scale_distributions(instance, factor), scenarios and scale_scenarios(scenarios, factor)


def read_case(reference: str, files: Files, sampling: Sampling, dialect: Dialect) -> Case:
    """An instance with its given scenarios, or else with drawn ones."""
    if files.history and sampling.generator != "moments":
        raise InputError("--history: its moments are matched, so it does not go with another --generator")
    instance, scenarios = _as_given(reference, files, dialect, draw=bool(sampling.model_fields_set - {"seed"}))
    if scenarios is None or files.history:
        # This loads scipy.stats, which given scenarios need not wait for.
        from ssnd.scenarios.sampling import resemble, sample

        told = scenarios.notes if scenarios else ()
        scenarios = resemble(scenarios, sampling.count, sampling.seed) if scenarios else sample(instance, sampling)
        remark(note for note in scenarios.notes if note not in told)
    if (factor := files.demand_factor) in (None, 1):
        return Case(instance, scenarios)
    return Case(scale_distributions(instance, factor), scale_scenarios(scenarios, factor))


def read_services(reference: str, case: Case) -> tuple[Service, ...]:
    """The design in a file or a stored run, once it is known to be feasible for the case.

    'current' is the instance's current schedule, with the empty runs that it needs. Being a fact, it may break rules.
    """
    network = Network.of(case.instance)
    if reference == CURRENT:
        if case.instance.current_schedule is None:
            raise InputError(
                "current: the instance has no current schedule. Add a sheet 'current schedule', or give --current FILE"
            )
        completed = network.completed(case.instance.current_schedule)
        remark(completed.notes)
        return network.services(completed.design)
    if is_run(reference):
        services = Store().comparison([reference])[1][0].services
    elif is_table(source := Source.open(reference)):
        loaded = read_schedule(source, case.instance)
        remark(loaded.notes)
        services = _with_waits(network, loaded.instance.current_schedule or ())
    else:
        services = read_design(source)
    with within(reference):
        return network.services(network.design(services))


def _with_waits(network: Network, departures: tuple[Service, ...]) -> tuple[Service, ...]:
    """A table lists departures only. If they need empty runs as well as waits, they stay as they are, to be refused."""

    def trips(services: tuple[Service, ...]) -> int:
        return sum(each.vehicles for each in services if each.origin != each.destination)

    whole = network.services(network.completed(departures).design)
    return whole if trips(whole) == trips(departures) else departures


def read_start(reference: str, case: Case) -> tuple[Service, ...]:
    """As `read_services`, for a search to begin from. The current schedule is first made to keep every rule."""
    services = read_services(reference, case)
    if reference != CURRENT:
        return services
    network = Network.of(case.instance)
    return network.services(network.nearest(network.counted(services)))


def _as_given(reference: str, files: Files, dialect: Dialect, draw: bool) -> tuple[Instance, Scenarios | None]:
    if files.scenarios and (draw or files.history):
        raise InputError(
            "--scenarios: its rows are the scenarios, so it does not go with options that draw them, such as --count"
        )
    demand = [Source.open(path) for path in files.scenarios or files.history]
    loaded = _load(reference, demand, files, dialect)
    if draw and not demand:
        loaded = replace(loaded, scenarios=None, understood=None)
    doubts, notes = loaded.report()
    remark(doubts, "Warning")
    remark(notes)
    changes = {} if files.most_changes is None else {"most_changes": files.most_changes}
    return loaded.instance.replace(**changes) if changes else loaded.instance, loaded.scenarios


def _load(reference: str, demand: list[Source], files: Files, dialect: Dialect) -> Loaded:
    schedule = Source.open(files.current) if files.current else None
    given: dict[str, Any] = {
        "demand": demand,
        "schedule": schedule,
        "outsourcing_cost": files.outsourcing_cost,
        "dialect": dialect,
    }
    if not is_run(reference):
        return load_instance(reference, **given)
    case = Store().case(reference)
    loaded = read_instance([], onto=case.instance, **given)
    return loaded if demand else replace(loaded, scenarios=case.scenarios)
