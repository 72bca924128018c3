"""What `import ssnd` offers. It shares its store, and so its cache, with the command line and the dashboard."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from warnings import warn

from ssnd.bundling.types import Bundling
from ssnd.errors import InputError, RunError
from ssnd.files.demand import read_scenarios
from ssnd.files.instances import Loaded, load_instance
from ssnd.files.source import Dialect, Source
from ssnd.runs.cache import run_all
from ssnd.runs.requests import COMPARED, RunRequest
from ssnd.runs.store import Store
from ssnd.runs.workers import open_workers
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case
from ssnd.settings import Generator, Sampling, Settings, Strategy
from ssnd.solving.hedging import features
from ssnd.solving.result import Result
from ssnd.solving.workers.team import Team

__all__ = ["InputError", "RunError", "Settings", "bundle", "compare", "make_scenarios", "read_case", "solve"]

DRAWN = Sampling()


def read_case(
    instance: str | Path,
    scenarios: str | Path | None = None,
    *,
    outsourcing_cost: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Case:
    """Read an instance and its scenarios. Whatever had to be assumed or left out is told as a `UserWarning`.

    Parameters
    ----------
    instance
        A preset's name ("paper" or "regional"), a file in any of ssnd's formats, or a folder of CSV tables.
    scenarios
        A file of scenarios or demand history. By default the instance's own, or else as `make_scenarios` draws them.
    outsourcing_cost
        Replaces that of every commodity. Canad's files need it.
    decimal, encoding
        The decimal mark and the code page, for files that leave them in doubt.

    Returns
    -------
    Case
        With the `instance`, and `scenarios`, whose `demand` and `probability` are arrays.

    Raises
    ------
    InputError
        With the field or the row, and the cause.
    """
    dialect = Dialect.parse({"decimal": decimal, "encoding": encoding})
    loaded = load_instance(instance, outsourcing_cost=outsourcing_cost, dialect=dialect)
    given = read_scenarios(Source.open(scenarios), loaded.instance, dialect=dialect) if scenarios else loaded.scenarios
    _tell(Loaded(loaded.instance, given, loaded.notes))
    return Case(loaded.instance, given or sample(loaded.instance, DRAWN))


def make_scenarios(
    source: Case | str | Path,
    count: int = DRAWN.count,
    *,
    generator: Generator = DRAWN.generator,
    seed: int = DRAWN.seed,
) -> Case:
    """Draw equally likely scenarios from an instance's demand distributions.

    Parameters
    ----------
    source
        A case, whose instance is used, or an instance as `read_case` takes it.
    count
        How many to draw.
    generator
        "moments" for Høyland, Kaut and Wallace's moment matching, "montecarlo", or "lhs" for a Latin hypercube.
    seed
        The same seed gives the same scenarios.

    Returns
    -------
    Case
        The instance with the new scenarios.
    """
    loaded = Loaded(source.instance) if isinstance(source, Case) else load_instance(source)
    _tell(loaded)
    return Case(loaded.instance, sample(loaded.instance, Sampling(count=count, generator=generator, seed=seed)))


def bundle(case: Case, settings: Settings | None = None) -> Bundling:
    """Group a case's scenarios as `solve` would with these settings.

    Returns
    -------
    Bundling
        With `bundles`, each a `probability` and `scenarios` as row numbers from 0; membership `scores`; the
        `exponent` that FCM used; the `overlap`; and `warnings`.
    """
    settings = settings or Settings()
    with open_workers(settings.workers) as workers:  # which start only if the features need a solver
        return features.bundle(case, settings, Team(workers))


def solve(case: Case, settings: Settings | None = None, *, start: Result | None = None, cache: bool = True) -> Result:
    """Find a design, with its true expected cost and a valid bound, and store the run.

    Parameters
    ----------
    start
        An earlier result, whose design the search begins from.
    cache
        Whether the stored result of an equal run will do.

    Returns
    -------
    Result
        With the fields of the format ``ssnd-result/1``. `model_dump_json()` writes that format.

    Raises
    ------
    RunError
        For a failure that is not the input's fault, such as a lack of memory.
    """
    return _run(case, [settings or Settings()], start, cache)[0]


def compare(
    case: Case, settings: Settings | None = None, bundlings: Sequence[Strategy] = COMPARED, *, cache: bool = True
) -> list[Result]:
    """Solve a case with each bundling in turn, on equal terms.

    Parameters
    ----------
    bundlings
        Any of "fcm", "kmeans", "gmm", "cover", "random" and "none".
    cache
        Whether the stored results of equal runs will do.

    Returns
    -------
    list of Result
        In the order of `bundlings`.
    """
    if not bundlings or isinstance(bundlings, str):
        raise InputError(f"bundlings: must be a list of at least one, such as {list(COMPARED)}")
    return _run(
        case, [(settings or Settings()).for_comparison().replace(bundling=each) for each in bundlings], None, cache
    )


def _run(case: Case, settings: Sequence[Settings], start: Result | None, cache: bool) -> list[Result]:
    requests = [RunRequest.of(case, each, start.services if start else ()) for each in settings]
    workers = partial(open_workers, settings[0].workers, os.environ.get("SSND_SCHEDULER"))
    return run_all(Store(), case, requests, workers, reuse=cache)


def _tell(loaded: Loaded) -> None:
    for note in (*loaded.notes, *(loaded.scenarios.notes if loaded.scenarios else ())):
        warn(note, stacklevel=3)
