"""A real `dask scheduler` and two `dask worker` processes, on loopback."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from ssnd.clock import Clock
from ssnd.errors import InputError, RunError
from ssnd.settings import Settings
from ssnd.solving.solve import solve
from ssnd.solving.workers.team import Inline, Team
from tests.cases import small_case
from tests.solving.small import carrier
from tests.waiting import free_port, until

pytest.importorskip("distributed")
from ssnd.runs import cluster as dask


@pytest.fixture
def started(tmp_path):
    """The scheduler's address and process, and the workers' processes."""
    port, processes = free_port(), []
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path), *local]
    with (tmp_path / "log").open("w") as log:
        for arguments in (["scheduler", "--port", str(port), *local], worker, worker):
            processes.append(subprocess.Popen([sys.executable, "-m", "dask", *arguments], stderr=log))
    try:
        until(lambda: (tmp_path / "log").read_text().count("Registered to") == 2)
        yield address, processes[0], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_design_and_survives_what_it_can(started, tmp_path):
    address, scheduler, workers = started
    case, settings = small_case(), Settings(bundles=3)
    local = solve(case, settings, workers=[Inline()])

    def die_once(marker, clock):
        if not Path(marker).exists():
            Path(marker).touch()
            os.kill(os.getpid(), 9)
        return "done"

    def linger(marker, clock):
        Path(marker).touch()
        while not clock.over():
            time.sleep(0.01)
        Path(marker).unlink()

    with dask.cluster(address) as slots:
        remote = solve(case, settings, workers=slots)
        assert (remote.services, remote.iterations, remote.workers) == (local.services, local.iterations, 2)

        busy = tmp_path / "busy"
        future = slots[0].submit(linger, str(busy), Clock())
        until(busy.exists)
        slots[0].interrupt()
        until(future.done)
        assert not busy.exists()

        assert Team(slots).map(die_once, [str(tmp_path / "died")], Clock()) == ["done"]
        until(lambda: sum(worker.poll() is None for worker in workers) == 1)
        assert solve(case, settings, workers=slots).services == local.services

        future = slots[0].submit(linger, str(busy), Clock())
        until(busy.exists)
        scheduler.kill()
        until(future.done)
        with pytest.raises(RunError, match="was lost"):
            future.result()


def test_paused_workers_do_not_count_and_end_the_job_with_advice(started, monkeypatch):
    def pause(dask_worker):
        dask_worker.memory_manager.memory_limit = 1

    def statuses(client):
        return [worker["status"] for worker in client.scheduler_info()["workers"].values()]

    monkeypatch.setattr(dask, "WORKER_SECONDS", 0.5)
    with dask.distributed.Client(started[0]) as client:
        first, second = client.nthreads()
        client.run(pause, workers=[first])
        until(lambda: "paused" in statuses(client))
        with dask.cluster(started[0]) as slots:
            assert Team(slots).map(lambda item, clock: item, [7], Clock()) == [7]
            assert len(slots) == 1
            client.run(pause, workers=[second])
            until(lambda: "running" not in statuses(client))
            with pytest.raises(RunError, match=r"paused every worker.*--memory-limit"):
                Team(slots).map(lambda item, clock: item, [7], Clock())


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(dask, "CONNECT_SECONDS", 0.3)
    address = f"tcp://127.0.0.1:{free_port()}"
    with pytest.raises(InputError, match=f"no Dask scheduler answers at {address}"), dask.cluster(address):
        pass
    for wrong in ("tcp://127.0.0.1:port", address.replace("tcp", "tpc"), "127.0.0.1"):
        with pytest.raises(InputError, match="is not an address"), dask.cluster(wrong):
            pass


def test_the_local_search_finds_the_same_design_on_a_cluster(started, searched):
    case, settings = carrier(), Settings(bundles=2, max_iterations=2)
    local = solve(case, settings, workers=[Inline()])
    with dask.cluster(started[0]) as slots:
        remote = solve(case, settings, workers=slots)
    assert local.services
    assert (remote.services, remote.workers) == (local.services, 2)
    assert remote.lower_bound == pytest.approx(local.lower_bound)
