"""The process that works through a store's queue: ``python -m ssnd.runs.queueing.runner HOME PARENT``.

It is a process of its own so that coordinating a run never holds up a page. `dispatch` says which job runs when.
"""

import os
import signal
import sys
from contextlib import closing
from functools import partial
from threading import Event, Thread

from ssnd.errors import RunError
from ssnd.runs.queueing.dispatch import TICK, Dispatcher
from ssnd.runs.storage.database import acquire_lock
from ssnd.runs.storage.store import Store
from ssnd.runs.workers import LocalWorkers, WorkerSource, open_workers
from ssnd.solving.solve import warm_up
from ssnd.solving.workers.processes import end_with, processes

NICENESS = 5  # pages come first


def serve(store: Store, workers: WorkerSource, stopping: Event) -> None:
    """Carry out queued jobs until `stopping` is set."""
    Dispatcher(store, workers, stopping).serve()


def main(home: str, parent: str) -> None:
    stopping = Event()
    end_with(int(parent))
    signal.signal(signal.SIGTERM, lambda *_: Thread(target=stopping.set).start())  # a handler must not take locks
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    store = Store(home)
    store.check()
    # A store has one runner however many servers share it, so that they do not compete for the cores.
    while not (lock := acquire_lock(store.locks / "runner", TICK)):
        if stopping.is_set():
            return
    with closing(lock), processes() as usual, processes() as spare:
        if scheduler := os.environ.get("SSND_SCHEDULER"):
            serve(store, partial(open_workers, None, scheduler), stopping)
        else:
            warm_up(usual)
            serve(store, LocalWorkers(usual, spare).lend, stopping)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except RunError as error:
        sys.exit(f"The job runner stopped. {error}")
