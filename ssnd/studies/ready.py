"""Studies that ssnd writes for the user: the paper's experiment, and a comparison repeated over seeds."""

from collections.abc import Sequence

from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.result import Result
from ssnd.studies import published
from ssnd.studies.comparing.comparison import labels
from ssnd.studies.levels import FIELDS, MOST_NAME
from ssnd.studies.study import Study

SEEDS = 10  # enough for an interval of about ±0.7 standard deviations


def paper_study(*, rho_search: bool = False, replicates: int = 1, settings: Settings | None = None) -> Study:
    """The paper's 50 runs: five scenario counts, each with k-means and nine exponents.

    With `rho_search`, each is run at the paper's seven fixed penalties, and the best is reported.
    """
    settings = settings or Settings()
    return Study(
        counts=published.COUNTS,
        bundlings=("kmeans", "fcm"),
        exponents=published.EXPONENTS,
        bundles=("paper",),
        rhos=published.RHOS if rho_search else (settings.rho,),
        best_rho=rho_search,
        replicates=replicates,
        settings=settings.replace(rho_growth=1) if rho_search else settings,
    )


def over_seeds(case: Case, results: Sequence[Result]) -> Study | None:
    """These runs again with new seeds, against k-means if it is among them; None if there is nothing to compare.

    The runs' own seed is left out: whoever repeats a comparison because of what it showed would bias the mean with it.
    Drawn scenarios are drawn afresh for each seed.
    """
    distinct = {result.settings.replace(seed=0): result for result in results}
    runs = sorted(distinct.values(), key=lambda result: result.settings.bundling != "kmeans")
    if len(runs) < 2 or any(
        value for run in runs for name, value in run.settings.as_given.items() if name not in FIELDS
    ):
        return None  # what a user's function made fits only the scenarios that it was made for
    sampling, usual = case.scenarios.sampling, Settings()
    seen = max(sampling.seed if sampling else 0, *(result.settings.seed for result in results))
    names = labels([run.model_copy(update={"settings": run.settings.replace(seed=0)}) for run in runs])
    arms = {
        name if len(name) <= MOST_NAME else f"{run.settings.label} #{place}": {
            setting: level
            for setting, level in run.settings.as_given.items()
            if setting != "seed" and level != usual.as_given[setting]
        }
        for place, (name, run) in enumerate(zip(names, runs, strict=True), 1)
    }
    return Study(
        arms=arms,
        counts=(len(case.scenarios),),
        replicates=SEEDS,
        generator=sampling.generator if sampling else "moments",
        given_scenarios=sampling is None,
        settings=Settings(seed=(seen + 1) % 2**32),
    )
