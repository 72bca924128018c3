"""How long runs will take, said before they start."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from ssnd.errors import InputError
from ssnd.instance.types import Instance
from ssnd.runs.storage.store import Store
from ssnd.runs.storage.troubles import StoreError
from ssnd.settings import DEFAULT_BUNDLES, Settings
from ssnd.solving.result import Result
from ssnd.words import duration

MOST_SEARCHED = 100  # of the latest runs, for ones on the same instance
MOST_READ = 6  # of those

# Without earlier runs: the processor seconds of a run on the paper's case, and how they grow with the model's size,
# in lanes × periods × commodities. Fitted to the presets, and good to a factor of about three.
PAPER_SIZE = 132 * 5 * 6
PAPER_SECONDS = {"search": 2.0, "fast": 5.0, "independent": 12.0}
GROWTH = 0.7


@dataclass(frozen=True)
class Forecast:
    """Wall seconds: the `likely` ones, unless nobody can tell, and the `most` that the time limits allow."""

    likely: float | None
    most: float
    measured: bool

    def sentence(self, subject: str = "It") -> str:
        if not self.most:
            return "These runs are stored, so they return at once."
        most = duration(self.most, rough=True)
        if self.likely is None or duration(self.likely, rough=True) == most:
            return f"{subject} will take up to {most}, by the time limit."
        basis = "earlier runs" if self.measured else "the network's size"
        return f"{subject} will take about {duration(self.likely, rough=True)}, going by {basis}, and at most {most}."


def forecast(
    store: Store, instance: Instance, runs: Sequence[Settings], *, workers: int | None = None, study: bool = False
) -> Forecast:
    """The time for these runs. They take turns on all the workers, but in a `study` each has one worker to itself."""
    from ssnd.solving.workers.processes import cores  # a cached answer needs no forecast, and should not load this

    workers = workers or cores()
    abreast = min(workers, len(runs)) if study else 1
    earlier = _earlier(store, instance) if runs else []
    likely: list[float | None] = []
    measured = True
    for run in runs:
        alike = [result.cpu_seconds for result in earlier if _kind(result.settings) == _kind(run)]
        measured &= bool(alike)
        cpu_seconds = median(alike) if alike else _by_size(instance, run)
        busy = 1 if study else min(workers, run.bundles or DEFAULT_BUNDLES)
        likely.append(None if cpu_seconds is None else min(cpu_seconds / busy, run.seconds))
    most = math.ceil(len(runs) / max(abreast, 1)) * max((run.seconds for run in runs), default=0)
    total = None if None in likely else sum(filter(None, likely)) / max(abreast, 1)
    return Forecast(likely=total, most=most, measured=measured)


def _kind(settings: Settings) -> tuple:
    """The settings on which a run's time depends most."""
    return settings.method, settings.subproblems, settings.mip_gap, settings.time_limit, settings.bundling == "none"


def _earlier(store: Store, instance: Instance) -> list[Result]:
    """The latest results on an instance of this name. No trouble with the store may keep a run from starting."""
    try:
        latest = store.briefly().jobs(limit=MOST_SEARCHED)
        jobs = [job for job in latest if job.instance == instance.name and job.state == "finished"]
        return [result for job in jobs[:MOST_READ] if (result := store.briefly().result(job.id))]
    except (StoreError, InputError):
        return []


def _by_size(instance: Instance, settings: Settings) -> float | None:
    """Processor seconds. There is no telling how long a proof takes, or a run with a bundle for every scenario."""
    proves_bundles = settings.subproblems != "fast" and settings.mip_gap is not None
    proves = settings.method in ("exact", "extensive") or (settings.method == "pha" and proves_bundles)
    kind = settings.subproblems if settings.method == "pha" else settings.method
    if proves or settings.bundling == "none" or kind not in PAPER_SECONDS:
        return None
    size = len(instance.lanes) * (instance.periods or 1) * len(instance.commodities)
    bundles = (settings.bundles or DEFAULT_BUNDLES) / DEFAULT_BUNDLES
    return PAPER_SECONDS[kind] * bundles * (size / PAPER_SIZE) ** GROWTH
