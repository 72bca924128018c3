"""Solving, as the commands do it: through the cache, with a forecast and progress bars, and open to Ctrl-C."""

import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from types import FrameType

from rich import progress as rich

from ssnd.cli import INTERRUPTED
from ssnd.cli.output import console, remark
from ssnd.cli.summary import show_results
from ssnd.runs.cache import cached_result, run_all
from ssnd.runs.forecast import forecast
from ssnd.runs.jobs import Activity
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage.store import Store
from ssnd.runs.workers import open_workers
from ssnd.scenarios.types import Case
from ssnd.solving.result import Progress, relative_gap
from ssnd.words import counted, number, percent

STOPS = signal.SIGINT, signal.SIGTERM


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


def say_how_long(case: Case, requests: Sequence[RunRequest], workers: int | None, *, reuse: bool) -> None:
    """Forecast the runs that the store cannot answer."""
    store = Store()
    to_run = [request.settings for request in requests if not (reuse and cached_result(store, case, request))]
    if to_run:
        remark([forecast(store, case.instance, to_run, workers=workers).sentence()], counted(len(to_run), "run"))


@contextmanager
def interruptible() -> Iterator[Callable[[], bool]]:
    """Yields whether the user has asked to stop. The block may then print what it has; a second Ctrl-C ends it."""
    asked: list[int] = []

    def handle(number: int, _: FrameType | None) -> None:
        if asked:
            raise KeyboardInterrupt
        asked.append(number)

    before = [signal.signal(each, handle) for each in STOPS]
    try:
        yield lambda: bool(asked)
    finally:
        for each, handler in zip(STOPS, before, strict=True):
            signal.signal(each, handler)
    if asked:
        raise SystemExit(INTERRUPTED)


class Bars(rich.Progress):
    """A bar on standard error for each piece of work."""

    def __init__(self) -> None:
        name, state = (rich.TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[state]}"))
        columns = name, rich.BarColumn(14), rich.TimeElapsedColumn(), state
        super().__init__(*columns, console=console(stderr=True), refresh_per_second=5, redirect_stdout=False)
        self._bars: dict[object, rich.TaskID] = {}

    def stop(self) -> None:
        self.live.transient = not self.tasks  # a cached answer leaves no empty line behind
        if self.tasks:
            super().stop()
        else:
            self.live.stop()

    def show(self, key: object, name: str, state: str, done: float = 0, total: float | None = None) -> None:
        """Without a `total` the bar pulses: nobody knows how long a search will take."""
        if key not in self._bars:
            self._bars[key] = self.add_task(name, total=total, state=state)
        self.update(self._bars[key], completed=done, total=total, state=state)

    def run(self, request: RunRequest, now: Progress) -> None:
        stage = f"iteration {now.iteration}" if now.stage == "hedging" else now.stage
        state = f"{stage}, cost {number(now.objective, 6)}, gap {percent(relative_gap(now.objective, now.lower_bound))}"
        self.show(request, request.label, state, *((1, 1) if now.stage == "done" else ()))

    def study(self, now: Activity) -> None:
        left = f", about {timedelta(seconds=round(now.seconds_left))} left" if now.seconds_left else ""
        self.show("study", "Study", f"{now.done} of {now.total} runs{left}", now.done, now.total)
