"""``ssnd evaluate``."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import typer

from ssnd.analysis.assessment import Assessment, Effort, assess
from ssnd.analysis.risk import Risk, risk
from ssnd.analysis.words import number
from ssnd.cli.inputs import Drawn, Given, Reference, Saved, is_run, read_case, read_services
from ssnd.cli.options import Json, Options, Scheduler, expanded
from ssnd.cli.output import print_frames, print_json, print_table, records, say
from ssnd.cli.progress import Bars, interruptible
from ssnd.cli.summary import describe
from ssnd.errors import InputError
from ssnd.model.network import Network, Service
from ssnd.model.pricing import price
from ssnd.runs.cache import hire
from ssnd.runs.store import Store
from ssnd.scenarios.types import Case
from ssnd.settings import Settings

DESIGN = "A result's file, or a run's id. Repeat to compare designs. By default INSTANCE, if that is a run's id."
ASSESS = "Also price on fresh scenarios, and find the values of the stochastic solution and of perfect information."


@dataclass(frozen=True)
class Price:
    """A design's figures on the case's own scenarios. A static network has no fleet."""

    design: str
    objective: float
    design_cost: float
    expected_recourse_cost: float
    fleet: int | None
    risk: Risk


@expanded
def command(
    instance: Reference,
    given: Given,
    sampling: Drawn,
    dialect: Saved,
    effort: Annotated[Effort, Options("Assessing")],
    settings: Annotated[Settings, Options("Assessing", ("solver", "workers"))],
    design: Annotated[list[str] | None, typer.Option(metavar="DESIGN", help=DESIGN)] = None,
    plan: Annotated[bool, typer.Option("--plan", help="Add the timetable, rotations, loads and outsourcing.")] = False,
    routes: Annotated[int | None, typer.Option(metavar="N", help="Add the freight's routes in scenario N.")] = None,
    assessed: Annotated[bool, typer.Option("--assess", help=ASSESS, rich_help_panel="Assessing")] = False,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """--fresh and --seconds each imply --assess."""
    names = design or [instance] * is_run(instance)
    if not names:
        raise InputError("--design: name the design to price, by a result's file or a run's id")
    case = read_case(instance, given, sampling, dialect)
    designs = [read_services(name, case) for name in names]
    prices = [_price(case, name, services) for name, services in zip(names, designs, strict=True)]
    tables = [_tables(case, services, plan, routes) for services in designs]
    with interruptible() as cancelled:
        found: Assessment | None = None
        if assessed or effort.model_fields_set - {"seed"}:
            with Bars() as bars, hire(settings.workers, scheduler) as team:
                bars.show("assess", "Assessing", f"for at most {number(effort.seconds)} s")
                found = assess(
                    case,
                    designs,
                    lower_bound=_bound(case, names),
                    effort=effort,
                    settings=settings,
                    workers=team,
                    cancelled=cancelled,
                )
                bars.show("assess", "Assessing", "done", 1, 1)
        if json:
            each = [vars(p) | {"tables": records(own)} for p, own in zip(prices, tables, strict=True)]
            print_json(each[0] | {"designs": each, "assessment": found})
            return
        say(describe(case.instance, len(case.scenarios)))
        _print_prices(prices)
        for sentence in found.sentences(names) if found else ():
            say(f"\n{sentence}")
        for name, own in zip(names, tables, strict=True):
            print_frames({f"{title}: {name}" if names[1:] else title: table for title, table in own.items()})


def _price(case: Case, name: str, services: Sequence[Service]) -> Price:
    network, probability = Network.of(case.instance), case.scenarios.probability
    priced = price(network, network.design(services), case.scenarios.demand)
    recourse = float(probability @ priced.recourse)
    fleet = int(network.crossings @ priced.design) if network.periods else None
    spread = risk(priced.fixed + priced.recourse, probability)
    return Price(name, priced.fixed + recourse, priced.fixed, recourse, fleet, spread)


def _tables(case: Case, services: Sequence[Service], plan: bool, routes: int | None) -> dict:
    if not plan and routes is None:
        return {}
    from ssnd.analysis.operations import Operations
    from ssnd.analysis.plan import route_table, tables_of  # with pandas, which plain pricing should not wait for

    work = Operations.of(case, services)
    return (tables_of(work) if plan else {}) | ({} if routes is None else {"Routes": route_table(work, routes - 1)})


def _bound(case: Case, names: Sequence[str]) -> float:
    """The best bound of the named runs that were on this very case."""
    jobs = [Store().job(name) for name in names if is_run(name)]
    return max((job.summary.lower_bound or 0 for job in jobs if job.summary and job.case == case.digest), default=0)


def _print_prices(prices: Sequence[Price]) -> None:
    figures: dict[str, Sequence[float]] = {
        "Expected cost": [p.objective for p in prices],
        "  vehicles": [p.design_cost for p in prices],
        "  freight and outsourcing": [p.expected_recourse_cost for p in prices],
        "95% value at risk": [p.risk.value_at_risk for p in prices],
        "Mean of the worst 5%": [p.risk.tail_mean for p in prices],
        "Worst scenario": [p.risk.worst for p in prices],
        "Fleet": [p.fleet for p in prices if p.fleet is not None],
    }
    rows = [[title, *(number(value, 7) for value in values)] for title, values in figures.items() if values]
    print_table("", ["", *(p.design for p in prices)], rows, range(1, len(prices) + 1))
