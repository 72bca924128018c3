"""How far a design can be trusted."""

from ssnd.api.designs import GivenDesign, is_current, services_of
from ssnd.api.solving import workers_for
from ssnd.model.network import Network
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.studies.assessing import assessment
from ssnd.studies.assessing.assessment import Assessment, AssessmentSettings, check_true_gap


def assess(
    case: Case,
    design: GivenDesign,
    settings: Settings | None = None,
    *,
    true_gap: int | None = None,
    sample_size: int | None = None,
    sample_seconds: float | None = None,
    fresh: int | None = None,
    seconds: float | None = None,
    seed: int | None = None,
) -> Assessment:
    """Price a design on fresh scenarios, find the two values of information and, if asked, its true gap.

    Whatever is left at None has the default that ``ssnd evaluate --help`` gives.

    Parameters
    ----------
    case, design
        As `evaluate` takes them.
    settings
        Its `solver` and `workers` count.
    true_gap
        From how many fresh samples to find how far the design lies above the best for the demand distributions.
    sample_size, sample_seconds
        The scenarios in each such sample, and the most time for its bound.
    fresh, seconds
        How many fresh scenarios to price on, and the time for those and for the values of information.
    seed
        Of the fresh scenarios and the samples.

    Returns
    -------
    Assessment
        With `true_gap`, which has an `estimate` and a one-sided 95% limit, `upper`; `fresh`, whose `costs[0]` has a
        `mean`, `low` and `high`; and `information`, whose `vss` and `evpi` each lie from `low` to `high`. Where a part
        is None, `notes` says why. `sentences()` gives it all in words.

    Raises
    ------
    InputError
        If the design breaks a rule of the instance, or a true gap is asked for without demand distributions.

    Examples
    --------
    >>> case = ssnd.read_case("regional")
    >>> found = ssnd.assess(case, ssnd.solve(case), true_gap=20)  # doctest: +SKIP
    >>> found.true_gap.upper, found.fresh.costs[0].mean  # doctest: +SKIP
    """
    given = {"true_gap": true_gap, "sample_size": sample_size, "sample_seconds": sample_seconds}
    given |= {"fresh": fresh, "seconds": seconds, "seed": seed}
    effort = AssessmentSettings.parse({name: value for name, value in given.items() if value is not None})
    settings, services = settings or Settings(), services_of(case, design)
    check_true_gap(case, effort)
    if is_current(design):
        network = Network.of(case.instance)
        services = network.services(network.completed(services).design)
    with workers_for(settings)() as workers:
        return assessment.assess(case, [services], effort=effort, settings=settings, workers=workers)
