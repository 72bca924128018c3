import os
import time
from pathlib import Path

import psutil
import pytest

from ssnd.clock import Clock
from ssnd.errors import RunError
from ssnd.solving.workers.processes import cores, processes
from ssnd.solving.workers.team import Team


@pytest.fixture
def team():
    with processes(1) as workers:
        yield Team(workers)


def test_a_task_that_ignores_its_clock_is_ended_by_force(team, tmp_path):
    def overrun(path, clock):
        path.write_text(str(os.getpid()))
        time.sleep(600)

    mark = tmp_path / "pid"
    assert team.map(overrun, [mark, mark], Clock(cancelled=mark.exists)) == [None, None]
    assert not psutil.pid_exists(int(mark.read_text()))
    assert team.map(lambda item, clock: item + 1, [1, 2], Clock()) == [2, 3]


def test_an_interrupted_task_hands_in_what_it_has(team, tmp_path):
    def patient(path, clock):
        path.touch()
        while not clock.over():
            time.sleep(0.01)
        return "so far"

    mark = tmp_path / "started"
    assert team.map(patient, [mark], Clock(cancelled=mark.exists)) == ["so far"]


def test_a_lost_worker_costs_only_time_unless_it_keeps_dying(team, tmp_path):
    def die_once(path, clock):
        if not Path(path).exists():
            Path(path).touch()
            os._exit(1)
        return "done"

    assert team.map(die_once, [tmp_path / "died"], Clock()) == ["done"]
    assert team.losses == 1
    with pytest.raises(RunError, match="lost 3 times"):
        team.map(lambda item, clock: os._exit(1), [0], Clock())


def test_a_process_that_has_grown_is_not_taken_for_a_leak(team):
    def grow(megabytes, clock):
        vars(time).setdefault("held", []).append(b"x" * (megabytes << 20))
        time.sleep(1.1 if megabytes else 0)  # loky looks once a second at most
        return os.getpid()

    assert len(set(team.map(grow, [0, 320, 0], Clock()))) == 1


def test_there_is_at_most_a_process_a_core():
    with processes(1000) as workers:
        assert len(workers) == cores()
