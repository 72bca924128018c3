"""The command as a process of its own."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from tests.waiting import living, solvers, until

SSND = sys.executable, "-m", "ssnd"
HEAVY = {"altair", "cvxpy", "distributed", "loky", "xlsxwriter", "pandas", "scipy.stats", "sklearn", "streamlit"}


def test_a_cached_answer_loads_no_heavy_library(ssnd, small):
    arguments = "solve", *small, "--method", "extensive"
    ssnd(*arguments)
    ended = subprocess.run([SSND[0], "-X", "importtime", *SSND[1:], *arguments], capture_output=True, text=True)
    assert "(cached)" in ended.stdout
    assert not HEAVY & {line.split("|")[-1].strip() for line in ended.stderr.splitlines()}


@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
def test_ctrl_c_prints_the_best_design_and_leaves_no_process():
    arguments = "solve paper --count 40 --generator lhs --subproblems literal --bundling random --bundles 2 --json"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*SSND, *arguments.split()], text=True, process_group=0, **pipes) as command:
        try:
            until(lambda: solvers(command.pid))
            family = psutil.Process(command.pid).children(recursive=True)
            os.killpg(command.pid, signal.SIGINT)  # as a terminal does, here while the workers are still starting
            out, err = command.communicate(timeout=120)
        finally:
            command.kill()
    result = json.loads(out)
    assert (command.returncode, result["status"]) == (130, "cancelled")
    assert result["objective"] >= result["lower_bound"] >= 0
    assert "Traceback" not in err
    until(lambda: not living(family))
