from contextlib import nullcontext
from threading import Event, Thread

import pytest

from ssnd.clock import never
from ssnd.runs.cache import run_all
from ssnd.runs.queueing.queue import Queue
from ssnd.runs.queueing.runner import serve
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage.store import Store
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline
from tests.cases import small_case


@pytest.fixture
def store():
    return Store()


@pytest.fixture(scope="session")
def case():
    return small_case(count=6, periods=3, commodities=2)


@pytest.fixture
def solved(store, case):
    """Solves in this thread, through the cache."""

    def solve(on=case, start=(), reuse=True, cancelled=never, **settings):
        request = RunRequest.of(
            on, Settings(**{"bundles": 2, "max_iterations": 1, "hedging_only": True} | settings), start
        )
        return run_all(store, on, [request], lambda: nullcontext([Inline()]), reuse=reuse, cancelled=cancelled)[0]

    return solve


class Gated(Inline):
    """Solves for real, but each task first waits until the gate is open or its run is stopped."""

    def __init__(self):
        self.gate, self.reached = Event(), Event()
        self.gate.set()

    def submit(self, task, item, clock):
        while task.__name__ != "_load" and not self.gate.wait(0.01) and not clock.over():
            self.reached.set()
        return super().submit(task, item, clock)


class ThreadQueue(Queue):
    """A queue whose runner is a thread of the test, and starts only when told to."""

    def __init__(self, store):
        super().__init__(store)
        self.worker, self._stopping, self._thread = Gated(), Event(), None

    def start(self):
        pass

    def serve(self):
        self._stopping.clear()
        self._thread = Thread(target=serve, args=(self.store, lambda: nullcontext([self.worker]), self._stopping))
        self._thread.start()

    def close(self):
        self._stopping.set()
        if self._thread:
            self._thread.join()


@pytest.fixture
def queue(store):
    queue = ThreadQueue(store)
    yield queue
    queue.close()
