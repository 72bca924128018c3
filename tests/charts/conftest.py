import pytest

from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.solving.solve import solve
from ssnd.solving.workers.team import Inline
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.study import Study
from tests.cases import small_case
from tests.studies.examples import result

TERMINALS = ("<script>x</script>", "St. Louis [0]", "__proto__", 'O\'Hare "N" \\')
COMMODITIES = ("a.b[0]", "constructor", "<b>&amp;</b>")


@pytest.fixture(scope="session")
def awkward():
    """A case whose names would break a chart or a page that took them for anything but text."""
    case = small_case(outsourcing_cost=20, longest_trip=2)
    instance = case.instance
    new = dict(zip((terminal.name for terminal in instance.terminals), TERMINALS, strict=True))

    def moved(item, **changes):
        return item.replace(origin=new[item.origin], destination=new[item.destination], **changes)

    instance = instance.replace(
        name="</title><img src=x>",
        period_names=("toString", "{{ 7 }}", "1", "']"),
        terminals=[terminal.replace(name=new[terminal.name]) for terminal in instance.terminals],
        lanes=[moved(lane) for lane in instance.lanes],
        commodities=[moved(each, name=name) for each, name in zip(instance.commodities, COMMODITIES, strict=True)],
    )
    return Case(instance, Scenarios.equally_likely(COMMODITIES, case.scenarios.demand))


@pytest.fixture(scope="session")
def runs(awkward):
    """A real run, and one that was cancelled at once and so has another design."""
    return [
        solve(awkward, Settings(bundles=2), workers=[Inline()]),
        solve(awkward, Settings(bundles=2, bundling="kmeans"), workers=[Inline()], cancelled=lambda: True),
    ]


@pytest.fixture(scope="session")
def outcomes():
    study = Study(exponents=(1.5, 2), replicates=2)
    return Outcomes(study, [result(100 + t.replicate + (t.settings.exponent or 0), t.settings) for t in study.trials()])
