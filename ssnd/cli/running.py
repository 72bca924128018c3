"""Solving, as the commands do it: through the cache, with progress bars, and open to Ctrl-C."""

from collections.abc import Sequence
from functools import partial

from ssnd.cli.progress import Bars, interruptible
from ssnd.cli.summary import show_results
from ssnd.runs.cache import run_all
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage.store import Store
from ssnd.runs.workers import open_workers
from ssnd.scenarios.types import Case


def run_and_show(
    case: Case,
    requests: Sequence[RunRequest],
    workers: int | None,
    scheduler: str | None,
    *,
    reuse: bool,
    json: bool,
    lone: bool = True,
    began: float | None = None,
) -> None:
    store, team = Store(), partial(open_workers, workers, scheduler)
    with interruptible() as cancelled:
        with Bars() as bars:
            results = run_all(
                store, case, requests, team, reuse=reuse, progress=bars.run, cancelled=cancelled, began=began
            )
        show_results(case, results, json=json, lone=lone)
