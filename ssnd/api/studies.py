"""Arms compared in paired replicates."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from ssnd.api.cases import tell
from ssnd.api.solving import workers_for
from ssnd.bundling.own import OwnStrategy, call, name_of, with_own
from ssnd.errors import InputError
from ssnd.files.instances import load_instance
from ssnd.instance.types import Instance
from ssnd.model.network import Network
from ssnd.runs.storage.store import Store
from ssnd.runs.studies import StudyRequest, run_study
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import LABELS, Generator, Settings, Strategy
from ssnd.solving.result import Result
from ssnd.studies.levels import DRAWING, OWN, Levels, read_recipe, specimen
from ssnd.studies.study import Study
from ssnd.studies.tables import study_tables
from ssnd.studies.verdict import study_verdict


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
    arms: Mapping[str, Mapping[str, Any] | Settings] | None = None,
    replicates: int | None = None,
    bundlings: Sequence[Strategy | OwnStrategy] | None = None,
    counts: Sequence[int] | None = None,
    exponents: Sequence[float | Literal["auto"]] | None = None,
    bundles: Sequence[int] | None = None,
    rhos: Sequence[float] | None = None,
    generator: Generator | None = None,
    fresh: int | None = None,
    cache: bool = True,
) -> StudyResult:
    """Run named arms, or a grid of them, in paired replicates, as ``ssnd study`` does. The same call resumes it.

    Parameters
    ----------
    source
        An instance, a case, or a name or path as `read_case` takes it. Each replicate draws new scenarios. But those
        that came from a file or an array serve every replicate, unless `counts` or `generator` asks for drawn ones.
        "random" and "random-carrier" generate an instance for each replicate, as in "random:terminals=6".
    settings
        All that an arm leaves alone. Replicate r uses their seed plus r. Subproblems are independent by default.
    arms
        By name, any fields of `Settings`, `count` and `generator`. Each arm is compared with the first, or with the
        one that it names under "against". Three may be functions, which are called once a replicate:
        ``bundling(demand, count, rng)`` as in `compare`; ``features(demand)``, with a row for each scenario; and
        ``rho(cost)``, with one ρ, or one for each cost that a service has. Each also gets `probability` and
        `instance` if it names them.
    replicates
        How often to run each arm; 5 by default.
    bundlings
        The strategies to compare; "fcm" and "kmeans" by default, unless there are `arms`. This and the next
        four are the axes of a grid, and each arm runs at every point of it.
    counts, generator
        The numbers of scenarios to try, and how to draw them. By default as the case's were, or as `make_scenarios`.
    exponents, bundles, rhos
        The values of m, g and ρ to try. By default the one in `settings`.
    fresh
        On how many fresh scenarios to price each design; 1,000 by default, or fewer with many commodities.
    cache
        Whether the stored results of equal runs will do.

    Returns
    -------
    StudyResult
        With the `verdict` and `findings` in words, the `runs`, the `tables` as DataFrames, and its `id` in the store.

    Examples
    --------
    >>> arms = {"hard": {"bundling": "kmeans"}, "soft": {"exponent": 1.3, "threshold": 1, "interval": 0.5}}
    >>> found = ssnd.study("regional", arms=arms, replicates=10)  # doctest: +SKIP
    >>> print(found.verdict)  # doctest: +SKIP
    """
    settings = (settings or Settings()).for_comparison()
    if settings.own_bundles:
        raise InputError("own_bundles: they fit one scenario set; give an arm the function that made them")
    if recipe := read_recipe(source) if isinstance(source, str) else None:
        instance, scenarios = specimen(recipe), None
    elif isinstance(source, Case | Instance):
        instance, scenarios = (source.instance, source.scenarios) if isinstance(source, Case) else (source, None)
    else:
        loaded = load_instance(source)
        tell(loaded.notes)
        instance, scenarios = loaded.instance, loaded.scenarios
    if any(map(callable, bundlings or ())):
        if arms:
            raise InputError("bundlings: beside `arms`, give a function to an arm of its own")
        arms, bundlings = _as_arms(bundlings or ()), None
    named = _named(arms or {})
    asked = {
        "arms": {name: {key: _stored(level) for key, level in levels.items()} for name, levels in named.items()},
        "replicates": replicates,
        "bundlings": bundlings,
        "counts": counts,
        "exponents": exponents,
        "bundles": bundles,
        "rhos": rhos,
        "generator": generator,
        "fresh": fresh,
        "networks": recipe,
    }
    draw = counts is not None or generator is not None or any(key in each for each in named.values() for key in DRAWING)
    usual = _usual_levels(settings, scenarios, draw=draw)
    planned = Study.parse(usual | {name: level for name, level in asked.items() if level is not None})
    given = Case(instance, scenarios) if scenarios and planned.given_scenarios else None
    request = StudyRequest.of(instance, planned.replace(made=_made(planned, named, instance, scenarios)))
    stored = run_study(Store(), request, given, workers_for(settings), reuse=cache, report=lambda activity: None)
    outcomes = stored.outcomes
    verdict = study_verdict(outcomes)
    return StudyResult(
        id=stored.job.id,
        verdict=verdict.headline,
        findings=(*verdict.plain, *verdict.findings, *verdict.caveats),
        runs=[result for _, result in outcomes.finished],
        tables=study_tables(outcomes),
    )


def _as_arms(bundlings: Sequence[Strategy | OwnStrategy]) -> dict[str, Levels]:
    """An arm for each bundling, with k-means first as in a grid."""
    ordered = sorted(bundlings, key=lambda bundling: bundling != "kmeans")
    names = [name_of(each, "Own bundles") if callable(each) else LABELS.get(each, each) for each in ordered]
    if len(set(names)) < len(names):
        raise InputError("bundlings: two have the same name; use `arms` to name them")
    return {name: {"bundling": each} for name, each in zip(names, ordered, strict=True)}


def _levels(arm: Settings) -> Levels:
    return arm.model_dump(exclude_unset=True, exclude={"workers", "adjustable", *arm.adjustable})


def _named(arms: Mapping[str, Mapping[str, Any] | Settings]) -> dict[str, Levels]:
    if not isinstance(arms, Mapping) or not all(isinstance(arm, Mapping | Settings) for arm in arms.values()):
        raise InputError('arms: must give settings by name, such as {"hard": {"bundling": "kmeans"}, "soft": {}}')
    return {name: _levels(arm) if isinstance(arm, Settings) else dict(arm) for name, arm in arms.items()}


def _stored(level: Any) -> Any:
    """A level as a study stores it: a function by its name alone."""
    return {"function": name_of(level, "a function")} if callable(level) else level


def _made(study: Study, arms: Mapping[str, Levels], instance: Instance, given: Scenarios | None) -> dict[int, Levels]:
    """By a trial's position, the settings that its arm's functions make of its case."""
    made: dict[int, Levels] = {}
    for trial in study.trials():
        levels = arms.get(trial.arm.named, {})
        functions: dict[str, Callable] = {name: levels[name] for name in OWN if callable(levels.get(name))}
        if functions:
            case = trial.case(instance, given)
            settings = study.settings_of(trial.arm.levels).replace(seed=trial.settings.seed)
            own = with_own(case, settings, functions.get("bundling"), functions.get("features")).own_bundles
            made[trial.position] = {"own_bundles": own.model_dump(mode="json")} if own else {}
            if rho := functions.get("rho"):
                made[trial.position] |= _penalties(rho, case)
    return made


def _penalties(rho: Callable, case: Case) -> Levels:
    """The ρ that a function gives for the costs of a case's services. For a 0, the least of the others holds."""
    costs = np.unique(Network.of(case.instance).cost)
    answer = np.asarray(call(rho, case, costs.copy()))
    numbers = answer.dtype.kind in "uif" and answer.shape in ((), costs.shape) and np.isfinite(answer).all()
    if not (numbers and answer.min() >= 0 and answer.any()):
        raise InputError(f"rho: the function must return a positive number, or one for each of the {len(costs)} costs")
    if answer.min() == answer.max():
        return {"rho": float(answer.max())}
    return {"own_rho": np.column_stack([costs, np.maximum(answer, answer[answer > 0].min())]).tolist()}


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
