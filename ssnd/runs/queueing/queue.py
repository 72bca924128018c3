"""The dashboard's job queue. It lives in the store, so jobs outlast tabs, and a runner process works through it."""

import atexit
import os
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from threading import Lock

from ssnd.instance.types import Instance
from ssnd.model.network import Service
from ssnd.runs.jobs import Job, Run
from ssnd.runs.requests import Request, RunRequest, continuation
from ssnd.runs.storage import ledger
from ssnd.runs.storage.database import default_home
from ssnd.runs.storage.store import Store
from ssnd.runs.studies import StudyRequest
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.studies.study import Study

STOP_SECONDS = 6  # within the 10 that Docker allows


class Queue:
    """Takes requests and returns ids at once. A request that equals a finished or waiting job gets that job's id.

    A full queue, or a store that cannot be written, raises a `RunError`.
    """

    def __init__(self, store: Store) -> None:
        self.store = store
        self._runner: subprocess.Popen | None = None
        self._closed = False
        self._lock = Lock()

    def submit_runs(
        self, case: Case, settings: Sequence[Settings], start: Sequence[Service] = (), *, reuse: bool = True
    ) -> list[str]:
        """A run for each of `settings`. Without `reuse`, finished runs stay as they are, and new ones are made."""
        return self.submit([RunRequest.of(case, each, tuple(start)) for each in settings], case, reuse=reuse)

    def repeat_runs(self, jobs: Sequence[str]) -> list[str]:
        """Solve stored runs again, as new runs."""
        runs = [self.store.run(job) for job in jobs]
        return self._submit_afresh(runs, [RunRequest.repeating(run) for run in runs])

    def continue_runs(self, jobs: Sequence[str]) -> list[str]:
        """For each stored run a new one with the same settings, which begins from the design that it reached."""
        runs = [self.store.run(job) for job in jobs]
        return self._submit_afresh(runs, [continuation(run) for run in runs])

    def _submit_afresh(self, runs: Sequence[Run], requests: Sequence[RunRequest]) -> list[str]:
        """Those on one case are asked for together, so that they never run at once."""
        jobs: list[str] = []
        for case, group in groupby(zip(runs, requests, strict=True), key=lambda pair: pair[0].case):
            jobs += self.submit([request for _, request in group], case, reuse=False)
        return jobs

    def submit_study(self, instance: Instance, study: Study, given: Scenarios | None = None) -> str:
        """Start a study, or resume it under its old id."""
        return self.submit([StudyRequest.of(instance, study)], Case(instance, given) if given else None)[0]

    def submit(self, requests: Sequence[Request], case: Case | None, *, reuse: bool = True) -> list[str]:
        jobs = self.store.write(ledger.enqueue, requests, case, reuse)
        self.start()
        return jobs

    def known(self, request: Request, case: Case | None) -> str | None:
        """The id of the finished or waiting job that answers a request, if there is one. It starts nothing."""
        key = request.key(case)
        with self.store.reading() as db:
            return ledger.finished_alike(db, key, request) or ledger.under_way(db, key)

    def job(self, job: str) -> Job:
        """As `Store.job`, but sees to it that a job that waits has a runner."""
        seen = self.store.job(job)
        if seen.active:
            self.start()
        return seen

    def cancel(self, job: str) -> None:
        """Stop a job. A run keeps its best design so far, and a study its finished trials."""
        self.store.write(ledger.cancel, job)

    def start(self) -> None:
        """Start the runner, unless it is running. It ends with this process."""
        with self._lock:
            if not self._closed and (self._runner is None or self._runner.poll() is not None):
                command = [sys.executable, "-m", "ssnd.runs.queueing.runner", str(self.store.home), str(os.getpid())]
                beside = Path(__file__).parents[3]  # where Python finds the package, even if it is not installed
                # Outside our process group, Ctrl-C does not reach it: `close` stops it in good order.
                self._runner = subprocess.Popen(command, cwd=beside, stdin=subprocess.DEVNULL, process_group=0)

    def close(self) -> None:
        """Stop the runner for good. The job that it has goes back to its place in the queue."""
        with self._lock:
            self._closed = True
            if self._runner is not None:
                self._runner.terminate()
                try:
                    self._runner.wait(STOP_SECONDS)
                except subprocess.TimeoutExpired:
                    self._runner.kill()
                    self._runner.wait()


def server_queue() -> Queue:
    """This process's queue on the store in ``SSND_HOME``. Its runner warms up from the first call on."""
    with _opening:
        return _queue(default_home())


_opening = Lock()


@cache
def _queue(home: Path) -> Queue:
    queue = Queue(Store(home))
    queue.store.check()
    queue.start()
    atexit.register(queue.close)
    return queue
