"""A grid of runs with paired replicates."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ssnd.api.cases import tell
from ssnd.api.solving import workers_for
from ssnd.errors import InputError
from ssnd.files.instances import load_instance
from ssnd.instance.types import Instance
from ssnd.instance.units import Units
from ssnd.runs.storage.store import Store
from ssnd.runs.studies import StudyRequest, run_study
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Generator, Settings, Strategy
from ssnd.solving.result import Result
from ssnd.studies.findings import study_verdict
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.study import Study
from ssnd.studies.tables import study_tables


@dataclass(frozen=True, eq=False)
class StudyResult:
    """What a study found.

    Attributes
    ----------
    id
        The study's id in the store, for ``ssnd runs export`` and the dashboard.
    verdict, findings
        The answer in a sentence, and the sentences that back and qualify it.
    runs
        Every run's result, replicate by replicate.
    tables
        By title, among them "Runs", with a row for each of `runs`.
    """

    id: str
    verdict: str
    findings: tuple[str, ...] = field(repr=False)
    runs: list[Result] = field(repr=False)
    tables: dict[str, pd.DataFrame] = field(repr=False)


def study(
    source: Case | Instance | str | Path,
    settings: Settings | None = None,
    *,
    replicates: int | None = None,
    bundlings: Sequence[Strategy] | None = None,
    counts: Sequence[int] | None = None,
    exponents: Sequence[float | Literal["auto"]] | None = None,
    bundles: Sequence[int] | None = None,
    rhos: Sequence[float] | None = None,
    generator: Generator | None = None,
    cache: bool = True,
) -> StudyResult:
    """Run every combination of some levels in paired replicates, as ``ssnd study`` does. The same call resumes it.

    Parameters
    ----------
    source
        An instance, a case, or a name or path as `read_case` takes it. Each replicate draws new scenarios. But those
        that came from a file or an array serve every replicate, unless `counts` or `generator` asks for drawn ones.
    settings
        All that the grid leaves alone. Replicate r uses their seed plus r. Subproblems are independent by default.
    replicates
        How often to repeat the grid; 5 by default.
    bundlings
        The strategies to compare; "fcm" and "kmeans" by default.
    counts, generator
        The numbers of scenarios to try, and how to draw them. By default as the case's were, or as `make_scenarios`.
    exponents, bundles, rhos
        The values of m, g and ρ to try. By default the one in `settings`.
    cache
        Whether the stored results of equal runs will do.

    Returns
    -------
    StudyResult
        With the `verdict` and `findings` in words, the `runs`, the `tables` as DataFrames, and its `id` in the store.

    Examples
    --------
    >>> found = ssnd.study("regional", bundlings=["fcm", "random"], replicates=10)  # doctest: +SKIP
    >>> print(found.verdict)  # doctest: +SKIP
    """
    settings = (settings or Settings()).for_comparison()
    if any(map(callable, bundlings or ())) or settings.own_bundles:
        raise InputError("bundlings: a study takes only ssnd's own strategies; for yours, call `compare` for each seed")
    if isinstance(source, Case | Instance):
        instance, scenarios = (source.instance, source.scenarios) if isinstance(source, Case) else (source, None)
    else:
        loaded = load_instance(source)
        tell(loaded.notes)
        instance, scenarios = loaded.instance, loaded.scenarios
    asked = {
        "replicates": replicates,
        "bundlings": bundlings,
        "counts": counts,
        "exponents": exponents,
        "bundles": bundles,
        "rhos": rhos,
        "generator": generator,
    }
    levels = _usual_levels(settings, scenarios, draw=counts is not None or generator is not None)
    grid = Study.parse(levels | {name: level for name, level in asked.items() if level is not None})
    given = Case(instance, scenarios) if scenarios and grid.given_scenarios else None
    request = StudyRequest.of(instance, grid)
    stored = run_study(Store(), request, given, workers_for(settings), reuse=cache, report=lambda activity: None)
    outcomes = Outcomes(stored.study, stored.results, Units.of(instance))
    verdict = study_verdict(outcomes)
    return StudyResult(
        id=stored.job.id,
        verdict=verdict.headline,
        findings=(*verdict.plain, *verdict.findings, *verdict.caveats),
        runs=[result for _, result in outcomes.finished],
        tables=study_tables(outcomes),
    )


def _usual_levels(settings: Settings, scenarios: Scenarios | None, *, draw: bool) -> dict[str, Any]:
    """The grid's fields as the settings and the case suggest them."""
    levels: dict[str, Any] = {
        "settings": settings,
        "exponents": [settings.exponent],
        "bundles": [settings.bundles],
        "rhos": [settings.rho],
    }
    if scenarios and scenarios.sampling:
        levels |= {"counts": [len(scenarios)], "generator": scenarios.sampling.generator}
    elif scenarios and not draw:
        levels |= {"counts": [len(scenarios)], "given_scenarios": True}
    return levels
