"""``ssnd solve``."""

from typing import Annotated

import typer

from ssnd.cli.inputs import Drawn, Given, Reference, Saved, read_case, read_start
from ssnd.cli.options import Json, NoCache, Options, Scheduler, expanded
from ssnd.cli.running import run_and_show
from ssnd.runs.requests import RunRequest
from ssnd.settings import Settings


@expanded
def command(
    context: typer.Context,
    instance: Reference,
    given: Given,
    sampling: Drawn,
    dialect: Saved,
    settings: Annotated[Settings, Options("Solving")],
    start: Annotated[
        str | None,
        typer.Option(metavar="DESIGN", help="Begin from this design: a result's file, a run's id, or 'current'."),
    ] = None,
    no_cache: NoCache = False,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Ctrl-C stops the search and prints the best design so far."""
    case = read_case(instance, given, sampling, dialect)
    request = RunRequest.of(case, settings, read_start(start, case) if start else ())
    run_and_show(case, [request], settings.workers, scheduler, reuse=not no_cache, json=json, began=context.obj)
