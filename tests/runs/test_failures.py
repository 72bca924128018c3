"""Real processes, really killed, and a disk that really refuses."""

import os
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from ssnd.instance.presets import preset
from ssnd.runs.queueing.queue import Queue
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case
from ssnd.settings import Sampling, Settings
from ssnd.solving.workers.processes import cores
from tests.waiting import living, solvers, until

SERVER = "import sys; from ssnd.runs.queueing.queue import server_queue; server_queue(); sys.stdin.read()"
ENDLESS = Settings(subproblems="literal", bundling="kmeans", bundles=2)
limits_files = pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="needs Linux's limit on file size")


@pytest.fixture(scope="module")
def large():
    return Case(preset("paper"), sample(preset("paper"), Sampling(count=40, generator="lhs")))


@pytest.fixture
def start_server():
    started = []

    def start():
        started.append(subprocess.Popen([sys.executable, "-c", SERVER], stdin=subprocess.PIPE))
        return started[-1]

    yield start
    for server in started:
        server.communicate()


def whole(store):
    with store.reading() as db:
        return db.execute("PRAGMA integrity_check").fetchone()[0] == "ok"


def test_a_killed_worker_costs_only_time(store, large):
    with closing(Queue(store)) as queue:
        [job] = queue.submit_runs(large, [ENDLESS])
        until(lambda: queue.job(job).activity.trace)
        workers = solvers(os.getpid())
        before = [worker.cpu_times().user for worker in workers]
        busy = until(lambda: [w for w, used in zip(workers, before, strict=True) if w.cpu_times().user > used + 0.3])
        busy[0].kill()
        until(lambda: set(solvers(os.getpid())) - set(workers))
        family = psutil.Process(queue._runner.pid).children(recursive=True)
        queue.cancel(job)
        until(lambda: not queue.job(job).active)
    assert any("solver process was lost" in warning for warning in store.result(job).warnings)
    until(lambda: not living(family))


def test_a_killed_server_leaves_nothing_running_and_another_takes_over(store, queue, large, solved, start_server):
    kept = solved()
    first = start_server()
    job, waiting = queue.submit_runs(large, [ENDLESS, Settings(bundles=3, time_limit=0.5)])
    until(lambda: store.job(job).activity.trace)
    second = start_server()
    [runner] = until(psutil.Process(second.pid).children)
    until(lambda: any(file.path.endswith("locks/runner") for file in runner.open_files()))
    assert (len(solvers(first.pid)), solvers(second.pid), store.job(waiting).place) == (cores(), [], 1)

    family = psutil.Process(first.pid).children(recursive=True)
    first.kill()
    until(lambda: not living(family))
    assert store.job(job).state == "failed"
    assert "stopped before it was done" in store.job(job).message
    until(lambda: store.job(waiting).state == "finished")
    assert queue.submit_runs(large, [ENDLESS]) != [job]
    assert store.result(kept.id) == kept
    assert whole(store)


@limits_files
def test_the_runner_holds_a_result_that_no_file_will_take(store, large, solved):
    kept = solved()
    with closing(Queue(store)) as queue:
        [job] = queue.submit_runs(large, [ENDLESS.replace(time_limit=1)])
        until(lambda: queue.job(job).state == "running")
        runner = psutil.Process(queue._runner.pid)
        until(lambda: len(solvers(runner.pid)) == cores())  # their semaphores are files too
        room = runner.rlimit(psutil.RLIMIT_FSIZE)
        runner.rlimit(psutil.RLIMIT_FSIZE, (1000, room[1]))
        assert "input/output error" in until(lambda: queue.job(job).message)
        assert store.result(kept.id) == kept
        runner.rlimit(psutil.RLIMIT_FSIZE, room)
        until(lambda: not queue.job(job).active)
    assert (store.job(job).state, store.job(job).message, store.result(job).status) == ("finished", None, "time_limit")
    assert whole(store)


@limits_files
def test_a_command_keeps_its_result_when_no_file_can_be_written(store, solved):
    kept, me = solved(), psutil.Process()
    room = me.rlimit(psutil.RLIMIT_FSIZE)
    me.rlimit(psutil.RLIMIT_FSIZE, (1000, room[1]))
    try:
        unsaved, cached = solved(reuse=False), solved()
    finally:
        me.rlimit(psutil.RLIMIT_FSIZE, room)
    assert (unsaved.id, unsaved.objective, cached.id) == (None, kept.objective, kept.id)
    assert "not saved" in unsaved.warnings[-1] and "full" not in unsaved.warnings[-1].replace(str(store.home), "")
    assert whole(store)
