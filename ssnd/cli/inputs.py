"""From a command's arguments to a case and its designs."""

import re
from pathlib import Path
from typing import Annotated

import typer

from ssnd.cli.options import Options, described
from ssnd.cli.output import remark
from ssnd.errors import InputError
from ssnd.files.demand import read_demand
from ssnd.files.design import read_design
from ssnd.files.instances import Loaded, load_instance
from ssnd.files.source import Dialect, Source, within
from ssnd.instance.presets import PRESETS
from ssnd.instance.types import Instance
from ssnd.model.network import Network, Service
from ssnd.runs.ledger import ID
from ssnd.runs.store import Store
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Sampling
from ssnd.values import Value


class Files(Value):
    """What is read besides the instance."""

    scenarios: Path | None = described("Use this file's rows as the scenarios: CSV, a workbook, or Canad's format.")
    history: Path | None = described("Draw scenarios with the moments and correlations of this demand history.")
    outsourcing_cost: float | None = described("Set this cost a unit for every commodity. Canad's files need it.")


REFERENCE = f"A file, a folder of CSV tables, a preset ({', '.join(PRESETS)}), or a run's id for that run's case."

Reference = Annotated[str, typer.Argument(metavar="INSTANCE", help=REFERENCE)]
Given = Annotated[Files, Options("Case")]
Drawn = Annotated[Sampling, Options("Case")]
Saved = Annotated[Dialect, Options("Case")]


def is_run(reference: str) -> bool:
    return bool(re.fullmatch(ID, reference)) and not Path(reference).exists()


def read_inputs(reference: str, files: Files, dialect: Dialect, draw: bool) -> tuple[Instance, Scenarios | None]:
    """An instance, with the scenarios that were given or came with it, unless the user asked to `draw` new ones."""
    if files.scenarios and (draw or files.history):
        raise InputError(
            "--scenarios: its rows are the scenarios, so it does not go with options that draw them, such as --count"
        )
    if is_run(reference):
        case, cost = Store().case(reference), files.outsourcing_cost
        loaded = Loaded(case.instance if cost is None else case.instance.with_outsourcing_cost(cost), case.scenarios)
    else:
        loaded = load_instance(reference, outsourcing_cost=files.outsourcing_cost, dialect=dialect)
    remark(loaded.notes)
    scenarios = None if draw else loaded.scenarios
    if path := files.scenarios or files.history:
        understood = read_demand(Source.open(path), loaded.instance, dialect=dialect)
        remark([understood.description], path.name)
        scenarios = understood.scenarios
    remark(scenarios.notes if scenarios else ())
    return loaded.instance, scenarios


def read_case(reference: str, files: Files, sampling: Sampling, dialect: Dialect) -> Case:
    if files.history and sampling.generator != "moments":
        raise InputError("--history: its moments are matched, so it does not go with another --generator")
    instance, scenarios = read_inputs(reference, files, dialect, draw=bool(sampling.model_fields_set - {"seed"}))
    if scenarios and not files.history:
        return Case(instance, scenarios)
    from ssnd.scenarios.sampling import resemble, sample  # with scipy.stats, which given scenarios need not wait for

    drawn = resemble(scenarios, sampling.count, sampling.seed) if scenarios else sample(instance, sampling)
    return Case(instance, drawn)


def read_services(reference: str, case: Case) -> tuple[Service, ...]:
    """The design in a file or a stored run, once it is known to be feasible for the case."""
    if is_run(reference):
        services = Store().comparison([reference])[1][0].services
    else:
        services = read_design(Source.open(reference))
    network = Network.of(case.instance)
    with within(reference):
        return network.services(network.design(services))
