"""``ssnd study``."""

from functools import partial
from typing import Annotated, Any

import typer

from ssnd.cli.inputs import Files, Reference, Saved, read_inputs
from ssnd.cli.options import Json, NoCache, Options, Scheduler, expanded, repeatable
from ssnd.cli.output import remark
from ssnd.cli.running import Bars, interruptible
from ssnd.cli.study_summary import show_study
from ssnd.errors import InputError
from ssnd.runs.forecast import forecast
from ssnd.runs.storage.store import Store
from ssnd.runs.studies import StudyRequest, run_study
from ssnd.runs.workers import open_workers
from ssnd.scenarios.types import Case
from ssnd.settings import Sampling, Settings
from ssnd.studies.study import Study, paper_study
from ssnd.words import counted

PAPER = "Run the paper's grid: five scenario counts, each with k-means and nine exponents, in one replicate by default."
SEARCH = "With --paper: try its seven fixed penalties for each run, and report the best."


@expanded
def command(
    instance: Reference,
    given: Annotated[Files, Options("Case", without=("history",))],
    sampling: Annotated[Sampling, Options("Case", ("generator",))],
    dialect: Saved,
    repeats: Annotated[Study, Options("Case", ("replicates",))],
    settings: Annotated[Settings, Options("Solving")],
    count: Annotated[list[int] | None, repeatable(Sampling, "count")] = None,
    bundling: Annotated[list[str] | None, repeatable(Settings, "bundling", Study().bundlings)] = None,
    exponent: Annotated[list[str] | None, repeatable(Settings, "exponent")] = None,
    bundles: Annotated[list[int] | None, repeatable(Settings, "bundles")] = None,
    rho: Annotated[list[float] | None, repeatable(Settings, "rho")] = None,
    paper: Annotated[bool, typer.Option("--paper", help=PAPER)] = False,
    rho_search: Annotated[bool, typer.Option("--rho-search", help=SEARCH)] = False,
    no_cache: NoCache = False,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """After Ctrl-C, the same command resumes. `ssnd runs export` writes a study's tables, charts and report."""
    exponents = [Settings.parse({"exponent": m}).exponent for m in exponent or ()]
    axes = {"counts": count, "bundlings": bundling, "exponents": exponents, "bundles": bundles, "rhos": rho}
    grid: dict[str, Any] = {name: levels for name, levels in axes.items() if levels}
    if rho_search and (rho or not paper):
        raise InputError("--rho-search: it goes with --paper and without --rho; otherwise repeat --rho")
    network, scenarios = read_inputs(instance, given, dialect, draw=bool(paper or count or sampling.model_fields_set))
    if scenarios:
        grid |= {"counts": [len(scenarios)], "given_scenarios": True}
    if repeats.model_fields_set:
        grid |= {"replicates": repeats.replicates}
    base = paper_study(rho_search=rho_search, settings=settings) if paper else Study(settings=settings)
    study = base.replace(**grid, generator=sampling.generator)
    case = Case(network, scenarios) if scenarios else None
    request, team = StudyRequest.of(network, study), partial(open_workers, settings.workers, scheduler)
    runs = [trial.settings for trial in study.trials()]
    time = forecast(Store(), network, runs, workers=settings.workers, study=True)
    remark([f"{time.sentence()} Runs that are stored take no time."], counted(len(runs), "run"))
    with interruptible() as cancelled:
        with Bars() as bars:
            done = run_study(Store(), request, case, team, reuse=not no_cache, report=bars.study, cancelled=cancelled)
        show_study(done, json=json)
