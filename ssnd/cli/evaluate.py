"""``ssnd evaluate``."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from pydantic_core import to_json

from ssnd.cli.inputs import CURRENT, Drawn, Given, Reference, Saved, is_run, read_case, read_services
from ssnd.cli.options import Json, Options, Scheduler, expanded, flag
from ssnd.cli.output import print_frames, print_json, print_table, records, remark, say, write
from ssnd.cli.running import Bars, interruptible
from ssnd.cli.summary import describe
from ssnd.errors import InputError
from ssnd.evaluation.objective import Risk, risk
from ssnd.evaluation.replay.replay import Booking, Bookings
from ssnd.evaluation.verification import check_served
from ssnd.files.demand import read_demand
from ssnd.files.raw.questions import Dialect
from ssnd.files.raw.source import Source
from ssnd.instance.units import Units
from ssnd.model.network import Design, Network
from ssnd.runs.pricing import evaluate_anywhere
from ssnd.runs.storage.store import Store
from ssnd.runs.workers import WorkerSource, open_workers
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.studies.assessing.assessment import Assessment, AssessmentSettings, assess, check_true_gap, with_true_gaps
from ssnd.words import number

if TYPE_CHECKING:
    from ssnd.planning.backtest import Backtest

DESIGN = (
    "A result's file, a run's id, or 'current' for the instance's current schedule. Repeat to compare designs. "
    "By default INSTANCE, if that is a run's id."
)
PLAN = "Add the timetable, rotations, loads, outsourcing, load plan and the changes from the current schedule."
REPLAY = (
    "Also run the scenarios one after another, and book their freight without hindsight: by a fixed load plan, or by "
    "an LP at each cut-off."
)
KNOWN = "The scenarios that the bookings may learn from. By default the case's own."
BOOKINGS = "Write all that the replay carried to this file, as JSON."
OWN_KNOWN = "The replay learnt from the scenarios that it replays, which flatters it. Give others with --known FILE."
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
    effort: Annotated[AssessmentSettings, Options("Assessing")],
    settings: Annotated[Settings, Options("Assessing", ("solver", "workers"))],
    design: Annotated[list[str] | None, typer.Option(metavar="DESIGN", help=DESIGN)] = None,
    plan: Annotated[bool, typer.Option("--plan", help=PLAN)] = False,
    routes: Annotated[int | None, typer.Option(metavar="N", help="Add the freight's routes in scenario N.")] = None,
    replay: Annotated[Booking | None, typer.Option(help=REPLAY, rich_help_panel="Replay")] = None,
    known: Annotated[Path | None, typer.Option(metavar="FILE", help=KNOWN, rich_help_panel="Replay")] = None,
    bookings: Annotated[Path | None, typer.Option(metavar="FILE", help=BOOKINGS, rich_help_panel="Replay")] = None,
    assessed: Annotated[bool, typer.Option("--assess", help=ASSESS, rich_help_panel="Assessing")] = False,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """--fresh and --seconds each imply --assess."""
    names = design or [instance] * is_run(instance)
    if not names:
        raise InputError("--design: name the design to price, by a result's file or a run's id")
    if not replay and (known or bookings):
        raise InputError(f"{'--known' if known else '--bookings'}: it needs --replay plan, or --replay daily")
    if bookings and names[1:]:
        raise InputError("--bookings: the file holds the bookings of one design, so name only one")
    case = read_case(instance, given, sampling, dialect)
    if not effort.true_gap and (idle := effort.model_fields_set & {"sample_size", "sample_seconds"}):
        raise InputError(f"{flag(min(idle))}: it needs --true-gap")
    check_true_gap(case, effort)
    designs = [read_services(name, case) for name in names]
    network = Network.of(case.instance, case.scenarios.demand)
    # Today's schedule is a fact, and is priced even where it breaks the rules for new designs.
    vectors = [
        network.counted(services) if name == CURRENT else network.design(services)
        for name, services in zip(names, designs, strict=True)
    ]
    workers = partial(open_workers, settings.workers, scheduler)
    prices = [_price(case, network, name, vector, workers) for name, vector in zip(names, vectors, strict=True)]
    details = [Details() for _ in vectors]
    if plan or replay or routes is not None:
        test = _backtest(case, _read_known(known, case, dialect) if known else None, replay)
        details = [_details(test, vector, plan=plan, routes=routes, bookings=bookings) for vector in vectors]
    with interruptible() as cancelled:
        found: Assessment | None = None
        assessed = assessed or bool(effort.model_fields_set & {"fresh", "seconds"})
        if assessed or effort.true_gap:
            with Bars() as bars, workers() as team:
                bars.show("assess", "Assessing", _duration(effort, len(team), assessed=assessed))
                if assessed:
                    bound = _bound(case, names)
                    found = assess(
                        case,
                        designs,
                        lower_bound=bound,
                        effort=effort,
                        settings=settings,
                        workers=team,
                        cancelled=cancelled,
                    )
                else:
                    nothing = Assessment(fresh=None, information=None)
                    found = with_true_gaps(nothing, case, designs, effort, settings, team, cancelled)
                bars.show("assess", "Assessing", "done", 1, 1)
        if json:
            each = [
                vars(priced) | own.figures | {"tables": records(own.tables)}
                for priced, own in zip(prices, details, strict=True)
            ]
            for figures, gap in zip(each, found.true_gaps if found else (), strict=False):
                figures["true_gap"] = gap
            print_json(each[0] | {"designs": each, "assessment": found})
            return
        units = Units.of(case.instance)
        say(describe(case.instance, len(case.scenarios)))
        _print_prices(prices, [own.figures.get("replay_objective") for own in details], units)
        for sentence in found.sentences(names, units) if found else ():
            say(f"\n{sentence}")
        for name, own in zip(names, details, strict=True):
            _print_details(own, units, name if names[1:] else None)


def _duration(effort: AssessmentSettings, workers: int, *, assessed: bool) -> str:
    seconds = assessed * effort.seconds + math.ceil(effort.true_gap / workers) * effort.sample_seconds
    return f"for up to about {number(seconds)} s"


def _price(case: Case, network: Network, name: str, design: Design, workers: WorkerSource) -> Price:
    probability = case.scenarios.probability
    check_served(network, design, case.scenarios.demand, probability, schedule=f"the design {name}")
    priced = evaluate_anywhere(network, design, case.scenarios.demand, workers)
    recourse = float(probability @ priced.recourse)
    return Price(
        design=name,
        objective=priced.fixed + recourse,
        design_cost=priced.fixed,
        expected_recourse_cost=recourse,
        fleet=int(network.crossings @ design) if network.periods else None,
        risk=risk(priced.fixed + priced.recourse, probability),
    )


def _read_known(path: Path, case: Case, dialect: Dialect) -> Case:
    understood = read_demand(Source.open(path), case.instance, dialect=dialect)
    remark([understood.description, *understood.scenarios.notes], understood.source)
    return Case(case.instance, understood.scenarios)


def _backtest(case: Case, known: Case | None, booking: Booking | None) -> "Backtest":
    from ssnd.planning.backtest import Backtest  # it loads scipy.stats, which plain pricing should not wait for

    remark([OWN_KNOWN] if booking and not known else [])
    return Backtest.on(known or case, case, "given" if known else "known", booking)


def _details(test: "Backtest", design: Design, *, plan: bool, routes: int | None, bookings: Path | None) -> Details:
    """What --replay, --plan and --routes add. With the first, the others show the freight as it was booked."""
    from ssnd.planning.briefing import Briefing
    from ssnd.planning.plan import route_table
    from ssnd.planning.today import no_room

    details, work = Details(), test.on_held(design)
    if isinstance(booked := work.routing.flows, Bookings):
        details.figures["replay_objective"] = None if work.stranded else work.cost
        remark([f"The replay has no cost: it {no_room(work)}."] if work.stranded else [], "Warning")
        if bookings:
            write(to_json(booked.records(work.network)), bookings, "--bookings")
    if plan:
        briefing, by_rules = Briefing.of(test, design), test.booked("plan").on_held(design)
        details.sentences += [briefing.headline, *briefing.sentences(), *briefing.cautions(), briefing.other_booking()]
        details.figures["outsourced_share"] = work.outsourced_share
        details.figures["load_plan_objective"] = None if by_rules.stranded else by_rules.cost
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


def _print_prices(prices: Sequence[Price], replayed: Sequence[float | None], units: Units) -> None:
    figures: dict[str, Sequence[float]] = {
        "Expected cost": [p.objective for p in prices],
        "  vehicles": [p.design_cost for p in prices],
        "  freight and outsourcing": [p.expected_recourse_cost for p in prices],
        "95% value at risk": [p.risk.value_at_risk for p in prices],
        "Mean of the worst 5%": [p.risk.tail_mean for p in prices],
        "Worst scenario": [p.risk.worst for p in prices],
    }
    rows = [[title, *(units.money(value, 7) for value in values)] for title, values in figures.items()]
    if any(cost is not None for cost in replayed):
        rows.append(["Replayed", *("–" if cost is None else units.money(cost, 7) for cost in replayed)])
    if prices[0].fleet is not None:
        rows.append(["Fleet", *(f"{p.fleet:,}" for p in prices)])
    print_table("", ["", *(p.design for p in prices)], rows, range(1, len(prices) + 1))
