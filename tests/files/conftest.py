import pytest

from ssnd.model.network import Service
from ssnd.runs.archives.run import Archive, archive_bytes
from ssnd.runs.requests import versions
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Sampling, Settings
from ssnd.solving.result import Result
from tests.files.examples import static


@pytest.fixture(scope="session")
def run():
    """Worked by hand. One truck to B costs 1. It leaves 2 units in one scenario, and all of K2, at 5 a unit.

    So the recourse is 0.25 × 5 × (2 + 0.6) + 0.75 × 5 × 3 = 14.5.
    """
    instance = static("=K1", "K2")
    scenarios = Scenarios(instance.commodity_names, [[14, 0.6], [0.1 + 0.2, 3]], [0.25, 0.75], Sampling(), ("A note.",))
    services, settings = (Service(origin="A", destination="B", vehicles=1),), Settings(bundles=1, exponent=1.3)
    result = Result(
        status="converged",
        objective=15.5,
        design_cost=1,
        expected_recourse_cost=14.5,
        lower_bound=2 / 3,
        iterations=1,
        seconds=0.1,
        cpu_seconds=0.1,
        workers=1,
        services=services,
        bundles=[{"probability": 1, "scenarios": [0, 1]}],
        settings=settings,
    )
    return Archive(Case(instance, scenarios), settings, services, versions(), "My run", result)


@pytest.fixture(scope="session")
def archived(run):
    return archive_bytes(run)
