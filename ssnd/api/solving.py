"""Bundling and solving one case."""

import os
import time
from collections.abc import Sequence
from functools import partial

from ssnd.api.designs import GivenDesign, is_current, services_of
from ssnd.bundling.own import OwnStrategy, with_own
from ssnd.bundling.types import Bundling
from ssnd.errors import InputError
from ssnd.model.network import Network
from ssnd.runs.cache import run_all
from ssnd.runs.requests import COMPARED, RunRequest
from ssnd.runs.storage.store import Store
from ssnd.runs.workers import WorkerSource, open_workers
from ssnd.scenarios.types import Case
from ssnd.settings import Settings, Strategy
from ssnd.solving.hedging import features
from ssnd.solving.result import Result
from ssnd.solving.workers.team import Team


def bundle(case: Case, settings: Settings | None = None) -> Bundling:
    """Group a case's scenarios as `solve` would with these settings.

    Parameters
    ----------
    case
        Whose scenarios are grouped.
    settings
        Those that say how to bundle matter, and the `seed`.

    Returns
    -------
    Bundling
        With `bundles`, each a `probability` and `scenarios` as row numbers from 0; membership `scores`; the
        `exponent`, `threshold` and `interval` that FCM used; the `overlap`; the number of `distinct_bundles` once
        twins count as one, and the `distinct_overlap` among those; and `warnings`.

    Examples
    --------
    >>> found = ssnd.bundle(ssnd.read_case("paper"), ssnd.Settings(bundling="kmeans", bundles=5))
    >>> len(found.bundles), found.overlap
    (5, 0.0)
    """
    settings = settings or Settings()
    with open_workers(settings.workers) as workers:  # which start only if the features need a solver
        return features.bundle(case, settings, Team(workers))


def solve(
    case: Case, settings: Settings | None = None, *, start: GivenDesign | None = None, cache: bool = True
) -> Result:
    """Find a design, with its true expected cost and a valid bound, and store the run.

    Parameters
    ----------
    case
        The instance and its scenarios.
    settings
        By default, progressive hedging over FCM's bundles, until it no longer gains.
    start
        A design to begin from, as `evaluate` takes it. An earlier result continues that run.
    cache
        Whether the stored result of an equal run will do.

    Returns
    -------
    Result
        With the fields of the format ``ssnd-result/1``. `model_dump_json()` writes that format.

    Raises
    ------
    InputError
        If the settings or the start do not suit the case.
    RunError
        For a failure that is not the input's fault, such as a lack of memory.

    Examples
    --------
    >>> case = ssnd.read_case("regional")
    >>> result = ssnd.solve(case, ssnd.Settings(time_limit=60))  # doctest: +SKIP
    >>> proof = ssnd.solve(case, ssnd.Settings(method="exact"), start=result)  # doctest: +SKIP
    """
    began, settings = time.monotonic(), settings or Settings()
    services = () if start is None else services_of(case, start)
    if start is not None and is_current(start):  # which need not keep the rules that a start must
        network = Network.of(case.instance)
        services = network.services(network.nearest(network.completed(services).design))
    request = RunRequest.of(case, settings, services)
    return run_all(Store(), case, [request], workers_for(settings), reuse=cache, began=began)[0]


def compare(
    case: Case,
    settings: Settings | None = None,
    bundlings: Sequence[Strategy | OwnStrategy] = COMPARED,
    *,
    cache: bool = True,
) -> list[Result]:
    """Solve a case with each bundling in turn, on equal terms.

    Parameters
    ----------
    case
        The instance and its scenarios.
    settings
        Shared by all the runs. Unless they name others, the subproblems are independent, so that a bundling matters.
    bundlings
        Names of strategies, as `Settings` takes them, or functions of your own,
        ``strategy(demand, count, rng)``. It gets the demand (scenarios, commodities), the number of bundles wanted and
        a seeded NumPy generator; and the scenarios' `probability` and the `instance`, if it has parameters of those
        names. It returns a bundle's label for each scenario, or a (scenarios, bundles) table of
        truth values or membership scores. The run takes the function's name, and stores its bundles but not its code.
    cache
        Whether the stored results of equal runs will do. An own function is always called, and equal bundles count.

    Returns
    -------
    list of Result
        In the order of `bundlings`. Judge a bundling by each result's `hedging`, the figures from before any polish.

    Examples
    --------
    >>> def by_total(demand, count, rng):
    ...     rank = demand.sum(axis=1).argsort().argsort()
    ...     return rank * count // len(demand)
    >>> fcm, own = ssnd.compare(ssnd.read_case("paper"), bundlings=["fcm", by_total])  # doctest: +SKIP
    >>> fcm.hedging.iterations, own.hedging.iterations  # doctest: +SKIP
    """
    if isinstance(bundlings, str) or callable(bundlings) or not bundlings:
        raise InputError(f"bundlings: must be a list of at least one, such as {list(COMPARED)}")
    shared = (settings or Settings()).for_comparison()
    requests = [RunRequest.of(case, _with_bundling(shared, bundling, case)) for bundling in bundlings]
    return run_all(Store(), case, requests, workers_for(shared), reuse=cache)


def workers_for(settings: Settings) -> WorkerSource:
    """This machine's processes, or the cluster that SSND_SCHEDULER names."""
    return partial(open_workers, settings.workers, os.environ.get("SSND_SCHEDULER"))


def _with_bundling(settings: Settings, bundling: Strategy | OwnStrategy, case: Case) -> Settings:
    if not callable(bundling):
        return settings.replace(bundling=bundling, own_bundles=None)
    return with_own(case, settings, bundling)
