"""``ssnd compare``."""

from typing import Annotated

from ssnd.cli.inputs import Drawn, Given, Reference, Saved, read_case
from ssnd.cli.options import Json, NoCache, Options, Scheduler, expanded, repeatable
from ssnd.cli.running import run_and_show, say_how_long
from ssnd.runs.requests import COMPARED, RunRequest
from ssnd.settings import Settings


@expanded
def command(
    instance: Reference,
    given: Given,
    sampling: Drawn,
    dialect: Saved,
    settings: Annotated[Settings, Options("Solving")],
    bundling: Annotated[list[str] | None, repeatable(Settings, "bundling", COMPARED)] = None,
    no_cache: NoCache = False,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """The runs take turns on all the workers, and each has the whole time limit. Subproblems are independent."""
    case = read_case(instance, given, sampling, dialect)
    requests = [RunRequest.of(case, settings.for_comparison().replace(bundling=each)) for each in bundling or COMPARED]
    say_how_long(case, requests, settings.workers, reuse=not no_cache)
    run_and_show(case, requests, settings.workers, scheduler, reuse=not no_cache, json=json, lone=False)
