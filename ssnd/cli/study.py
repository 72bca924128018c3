"""``ssnd study``, and a study for reading."""

from functools import partial
from typing import Annotated, Any

import typer

from ssnd.cli.inputs import REFERENCE, Files, Saved, read_inputs
from ssnd.cli.options import Json, NoCache, Options, Scheduler, expanded, flag
from ssnd.cli.output import print_frames, print_json, records, remark, say
from ssnd.cli.running import Bars, interruptible
from ssnd.cli.summary import describe
from ssnd.errors import Fault, InputError
from ssnd.instance.units import BARE
from ssnd.runs.forecast import forecast
from ssnd.runs.storage.store import Store
from ssnd.runs.studies import StoredStudy, StudyRequest, run_study
from ssnd.runs.workers import open_workers
from ssnd.scenarios.types import Case
from ssnd.settings import Sampling, Settings
from ssnd.studies.levels import DRAWING, Levels, read_level, read_named, read_recipe, specimen
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.ready import paper_study
from ssnd.studies.stability import QUICKEST, obstacle, stability_study
from ssnd.studies.study import AXES, Study, spanning
from ssnd.studies.tables import note, printed_tables, study_tables
from ssnd.studies.verdict import study_verdict
from ssnd.words import counted

INSTANCE = (
    f"{REFERENCE} Or 'random' or 'random-carrier', for a new instance in each replicate; these take settings as an arm "
    "does, such as random:terminals=6,volatility=1.5."
)
ARM = (
    "A named arm with any settings, spelt as the options are, such as soft:exponent=1.3,threshold=1. Repeat it. "
    "Each is compared with the first, or with the one that it names in against=NAME."
)
PAPER = "Run the paper's grid: five scenario counts, each with k-means and nine exponents, in one replicate by default."
SEARCH = "With --paper: try its seven fixed penalties for each run, and report the best."
STABILITY = "Ask how many scenarios are needed: solve sets of several sizes from each generator, and compare them."
SPAN = "Settings: repeat any to try several"


@expanded
def command(
    instance: Annotated[str, typer.Argument(metavar="INSTANCE", help=INSTANCE)],
    given: Annotated[Files, Options("Case", without=("history",))],
    dialect: Saved,
    repeats: Annotated[Study, Options("Study", ("replicates", "fresh"))],
    machine: Annotated[Settings, Options("Study", ("workers",))],
    drawing: Annotated[dict[str, list], Options(SPAN, DRAWING, levels_of=Sampling)],
    solving: Annotated[dict[str, list], Options(SPAN, without=("workers",), levels_of=Settings)],
    arm: Annotated[list[str] | None, typer.Option("--arm", metavar="NAME:KEY=VALUE,…", help=ARM)] = None,
    paper: Annotated[bool, typer.Option("--paper", help=PAPER)] = False,
    rho_search: Annotated[bool, typer.Option("--rho-search", help=SEARCH)] = False,
    stability: Annotated[bool, typer.Option("--stability", help=STABILITY)] = False,
    no_cache: NoCache = False,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Without --arm or --bundling, FCM is compared with k-means. After Ctrl-C, the same command resumes.

    `ssnd runs export` writes a study's tables, charts and report.
    """
    if rho_search and ("rho" in solving or not paper):
        raise InputError("--rho-search: it goes with --paper and without --rho; otherwise repeat --rho")
    if stability and (paper or arm):
        raise InputError("--stability: it is a study of its own, so it does not go with --paper or --arm")
    levels = {setting: _read(setting, values) for setting, values in (drawing | solving).items()}
    shared = {name: each[0] for name, each in levels.items() if len(each) == 1 and name not in AXES}
    fields = spanning({name: each for name, each in levels.items() if name not in shared})
    fields |= repeats.model_dump(exclude_unset=True) | {"arms": _arms(arm or [])}
    fields["generator"] = shared.pop("generator", Sampling().generator)
    settings = (QUICKEST if stability else Settings()).replace(workers=machine.workers, **shared)

    if recipe := read_recipe(instance):
        if given.model_fields_set:
            raise InputError(f"{flag(min(given.model_fields_set))}: it needs one instance, not a new one each time")
        network, scenarios, fields["networks"] = specimen(recipe), None, recipe
    else:
        draws = (
            paper or stability or drawing or any(name in each for each in fields["arms"].values() for name in DRAWING)
        )
        network, scenarios = read_inputs(instance, given, dialect, draw=bool(draws))
    if scenarios:
        fields |= {"counts": [len(scenarios)], "given_scenarios": True}
    base = dict(paper_study(rho_search=rho_search, settings=settings)) if paper else {"settings": settings}
    if stability:
        base = dict(stability_study(settings))
        fields["grid"] = fields["grid"] if "generator" in levels else base["grid"] | fields["grid"]
    study = Study.parse(base | fields)
    if stability and (
        reason := obstacle(study, network) or (recipe and "It needs one instance, not a new one each time.")
    ):
        raise InputError(f"--stability: {reason}")

    case = Case(network, scenarios) if scenarios else None
    request, team = StudyRequest.of(network, study), partial(open_workers, settings.workers, scheduler)
    runs = [trial.settings for trial in study.trials()]
    time = forecast(Store(), network, runs, workers=settings.workers, study=True)
    remark([f"{time.sentence()} Runs that are stored take no time."], counted(len(runs), "run"))
    with interruptible() as cancelled:
        with Bars() as bars:
            done = run_study(Store(), request, case, team, reuse=not no_cache, report=bars.study, cancelled=cancelled)
        show_study(done, json=json)


def _read(setting: str, values: list) -> list:
    try:
        return list(dict.fromkeys(read_level(setting, value) for value in values))
    except InputError as error:
        raise InputError.of(Fault((flag(setting),), fault.cause) for fault in error.faults) from None


def _arms(texts: list[str]) -> dict[str, Levels]:
    arms: dict[str, Levels] = {}
    for name, levels in map(read_named, texts):
        if arms.setdefault(name, levels) is not levels:
            raise InputError(f"--arm: two are called {name!r:.70}; give each its own name")
    return arms


def show_study(stored: StoredStudy, *, json: bool) -> None:
    if json:
        print_json(_document(stored))
        return
    outcomes, job = stored.outcomes, stored.job.id
    verdict, tables = study_verdict(outcomes), printed_tables(outcomes)
    say(describe(stored.instance, len(stored.given) if stored.given else None))
    say(verdict.headline, "bold")
    for sentence in (*verdict.plain, *verdict.caveats):
        say(f"- {sentence}")
    print_frames(tables)
    for credit in dict.fromkeys(filter(None, map(note, tables))):
        say(f"\n{credit}")
    say(f"\nIn the dashboard: /Study?study={job}\nEvery test, table and chart: ssnd runs export {job} -o study.html")


def _document(stored: StoredStudy) -> dict[str, Any]:
    outcomes = Outcomes(stored.study, stored.results, BARE, stored.appraisals)  # a program reads bare titles
    trials = [
        {"replicate": trial.replicate, "arm": trial.arm.name, "count": trial.arm.levels["count"]}
        | {name: getattr(trial.settings, name) for name in AXES if name != "count"}
        for trial, _ in outcomes.finished
    ]
    return {
        "id": stored.job.id,
        "state": stored.job.state,
        "study": stored.study,
        "verdict": study_verdict(outcomes),
        "runs": [result for _, result in outcomes.finished],
        "trials": trials,
        "tables": records(study_tables(outcomes)),
    }
