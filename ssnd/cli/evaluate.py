"""``ssnd evaluate``."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

import typer

from ssnd.cli.inputs import CURRENT, Drawn, Given, Reference, Saved, is_run, read_case, read_services
from ssnd.cli.options import Json, Options, Scheduler, expanded
from ssnd.cli.output import print_frames, print_json, print_table, records, say
from ssnd.cli.running import Bars, interruptible
from ssnd.cli.summary import describe
from ssnd.errors import InputError
from ssnd.evaluation.evaluate import evaluate as evaluate_design
from ssnd.evaluation.objective import Risk, risk
from ssnd.evaluation.verification import check_served
from ssnd.instance.units import Units
from ssnd.model.network import Design, Network
from ssnd.runs.storage.store import Store
from ssnd.runs.workers import open_workers
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.studies.assessing.assessment import Assessment, Effort, assess
from ssnd.words import number

DESIGN = (
    "A result's file, a run's id, or 'current' for the instance's current schedule. Repeat to compare designs. "
    "By default INSTANCE, if that is a run's id."
)
PLAN = "Add the timetable, rotations, loads, outsourcing, load plan and the changes from the current schedule."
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


@dataclass
class Details:
    """What is said of one design beyond its price."""

    sentences: list[str] = field(default_factory=list)
    figures: dict[str, float | None] = field(default_factory=dict)
    tables: dict[str, Any] = field(default_factory=dict)


@expanded
def command(
    instance: Reference,
    given: Given,
    sampling: Drawn,
    dialect: Saved,
    effort: Annotated[Effort, Options("Assessing")],
    settings: Annotated[Settings, Options("Assessing", ("solver", "workers"))],
    design: Annotated[list[str] | None, typer.Option(metavar="DESIGN", help=DESIGN)] = None,
    plan: Annotated[bool, typer.Option("--plan", help=PLAN)] = False,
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
    network = Network.of(case.instance, case.scenarios.demand)
    # Today's schedule is a fact, and is priced even where it breaks the rules for new designs.
    vectors = [
        network.counted(services) if name == CURRENT else network.design(services)
        for name, services in zip(names, designs, strict=True)
    ]
    prices = [_price(case, network, name, vector) for name, vector in zip(names, vectors, strict=True)]
    details = [_details(case, network, vector, plan=plan, routes=routes) for vector in vectors]
    with interruptible() as cancelled:
        found: Assessment | None = None
        if assessed or effort.model_fields_set - {"seed"}:
            with Bars() as bars, open_workers(settings.workers, scheduler) as team:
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
            each = [
                vars(priced) | own.figures | {"tables": records(own.tables)}
                for priced, own in zip(prices, details, strict=True)
            ]
            print_json(each[0] | {"designs": each, "assessment": found})
            return
        units = Units.of(case.instance)
        say(describe(case.instance, len(case.scenarios)))
        _print_prices(prices, units)
        for sentence in found.sentences(names, units) if found else ():
            say(f"\n{sentence}")
        for name, own in zip(names, details, strict=True):
            _print_details(own, units, name if names[1:] else None)


def _price(case: Case, network: Network, name: str, design: Design) -> Price:
    probability = case.scenarios.probability
    check_served(network, design, case.scenarios.demand, probability, schedule=f"the design {name}")
    priced = evaluate_design(network, design, case.scenarios.demand)
    recourse = float(probability @ priced.recourse)
    return Price(
        design=name,
        objective=priced.fixed + recourse,
        design_cost=priced.fixed,
        expected_recourse_cost=recourse,
        fleet=int(network.crossings @ design) if network.periods else None,
        risk=risk(priced.fixed + priced.recourse, probability),
    )


def _details(case: Case, network: Network, design: Design, *, plan: bool, routes: int | None) -> Details:
    """What --plan and --routes add."""
    details = Details()
    if not plan and routes is None:
        return details
    # These bring pandas, which plain pricing should not wait for.
    from ssnd.planning.briefing import Briefing
    from ssnd.planning.operations import Operations
    from ssnd.planning.plan import route_table

    work = Operations.on(case, network, design)
    if plan:
        briefing = Briefing.of(work)
        load_plan = briefing.load_plan
        details.sentences += [briefing.headline, *briefing.sentences(), *briefing.cautions()]
        details.sentences.append(briefing.load_plan_sentence())
        details.figures |= {"outsourced_share": work.outsourced_share, "load_plan_objective": load_plan.cost}
        details.tables |= briefing.tables()
    if routes is not None:
        details.tables["Routes"] = route_table(work, routes - 1)
    return details


def _print_details(details: Details, units: Units, name: str | None) -> None:
    if not details.tables:
        return
    from ssnd.planning.columns import with_units

    if details.sentences:
        say("\n" + " ".join([*([f"{name}:"] if name else []), *details.sentences]))
    suffix = f": {name}" if name else ""
    print_frames({title + suffix: with_units(table, units) for title, table in details.tables.items()})


def _bound(case: Case, names: Sequence[str]) -> float:
    """The best bound of the named runs that were on this very case."""
    jobs = [Store().job(name) for name in names if is_run(name)]
    return max((job.summary.lower_bound or 0 for job in jobs if job.summary and job.case == case.digest), default=0)


def _print_prices(prices: Sequence[Price], units: Units) -> None:
    figures: dict[str, Sequence[float]] = {
        "Expected cost": [p.objective for p in prices],
        "  vehicles": [p.design_cost for p in prices],
        "  freight and outsourcing": [p.expected_recourse_cost for p in prices],
        "95% value at risk": [p.risk.value_at_risk for p in prices],
        "Mean of the worst 5%": [p.risk.tail_mean for p in prices],
        "Worst scenario": [p.risk.worst for p in prices],
    }
    rows = [[title, *(units.money(value, 7) for value in values)] for title, values in figures.items()]
    if prices[0].fleet is not None:
        rows.append(["Fleet", *(f"{p.fleet:,}" for p in prices)])
    print_table("", ["", *(p.design for p in prices)], rows, range(1, len(prices) + 1))
