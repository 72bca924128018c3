import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ["NUMBA_BOUNDSCHECK"] = "1"  # compiled code checks no index otherwise

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that no worker is left alone with it at the end."""
    items.sort(key=lambda item: item.name != "test_no_control_fails")


@pytest.fixture(autouse=True)
def own_store(tmp_path, monkeypatch):
    """No test touches the user's store, password or cluster."""
    monkeypatch.setenv("SSND_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    for name in ("SSND_PASSWORD", "SSND_SCHEDULER"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="session")
def reference():
    """The folder of reference cases and their checker, which lies beside the checkout where it exists."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "check_result.py").exists():
        pytest.skip("the reference cases are not beside this checkout")
    return folder


@pytest.fixture
def searched(monkeypatch):
    """Any case goes to the local search alone, with little work."""
    monkeypatch.setattr("ssnd.solving.strategy.needs_annealing", lambda network: True)
    monkeypatch.setattr("ssnd.solving.strategy.holds_small_mips", lambda network: False)
    monkeypatch.setattr("ssnd.solving.annealing.sizes.LEAST_WORK", 3000)
    monkeypatch.setattr("ssnd.solving.annealing.sizes.WORK_A_CHUNK", 30)
    monkeypatch.setattr("ssnd.solving.annealing.rounds.PATIENCE", 1)
    monkeypatch.setattr("ssnd.solving.annealing.rounds.LONGEST_ROUND", 9)
