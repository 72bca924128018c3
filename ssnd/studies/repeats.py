"""The study that repeats a comparison over seeds."""

from collections.abc import Sequence

from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.studies.study import Study

SEEDS = 10  # enough for an interval of about ±0.7 standard deviations


def over_seeds(case: Case, runs: Sequence[Settings]) -> Study | None:
    """These runs again with new seeds, or None if they differ in more than a study's grid can span.

    The runs' own seed is left out: whoever repeats a comparison because of what it showed would bias the mean with it.
    Drawn scenarios are drawn afresh for each seed.
    """
    count, sampling = len(case.scenarios), case.scenarios.sampling
    wanted = {run.effective(count) for run in runs}
    if len(wanted) < 2 or any(run.method != "pha" or run.own_bundles for run in wanted):
        return None
    # Each strategy keeps only the settings that it uses, so the shared ones are gathered from all.
    usual = Settings()
    shared = usual.replace(**{name: value for run in runs for name, value in run if value != getattr(usual, name)})
    study = Study(
        counts=(count,),
        bundlings=tuple(run.bundling for run in runs),
        exponents=tuple(run.exponent for run in runs if run.bundling == "fcm") or (None,),
        bundles=tuple(run.bundles for run in runs if run.bundling != "none") or (None,),
        rhos=tuple(run.rho for run in runs),
        replicates=1,
        generator=sampling.generator if sampling else "moments",
        given_scenarios=sampling is None,
        settings=shared.replace(bundling=usual.bundling, exponent=None, bundles=None, rho=None),
    )
    if not wanted <= {trial.settings for trial in study.trials()}:
        return None
    first_seed = (max(shared.seed, sampling.seed if sampling else 0) + 1) % 2**32
    return study.replace(replicates=SEEDS, settings=study.settings.replace(seed=first_seed))
