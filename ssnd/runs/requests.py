"""What a job is asked to do, and the hash under which its output is cached."""

import hashlib
import json
import platform
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from typing import ClassVar

from ssnd import __version__
from ssnd.errors import InputError
from ssnd.instance.fields import optional
from ssnd.model.network import Service
from ssnd.runs.jobs import Kind, Original, Run
from ssnd.scenarios.types import Case
from ssnd.settings import Settings, Strategy
from ssnd.solving.result import ALGORITHM
from ssnd.studies.comparing.comparison import leading
from ssnd.values import Value

LIBRARIES = ("numpy", "scipy", "scikit-learn", "scikit-fuzzy", "cvxpy", "highspy", "pyscipopt", "numba")
COMPARED: tuple[Strategy, ...] = ("fcm", "kmeans")  # as in the paper


def versions() -> dict[str, str]:
    """The versions of all that can change a result here."""
    ours = {"ssnd": __version__, "algorithm": str(ALGORITHM), "python": platform.python_version()}
    return ours | {library: version(library) for library in LIBRARIES}


@cache
def _libraries() -> list[str]:
    """A new release of a numerical library may break a tie the other way, and so change a result."""
    return [version(name) for name in LIBRARIES]


class Request(Value):
    """With a case, all that determines a job's output."""

    kind: ClassVar[Kind]

    @property
    def label(self) -> str:
        return self.kind.capitalize()

    def subject(self, case: Case | None) -> str:
        """The name of the instance that the job is about."""
        return case.instance.name if case else ""

    def key(self, case: Case | None) -> str:
        asked = self.model_dump(mode="json", exclude={"notes", "labels"})
        parts = self.kind, ALGORITHM, _libraries(), case and case.digest, asked
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


class RunRequest(Request):
    """Solve a case, perhaps from a design and a lower bound that are known already. `what_if_of` is as in `Run`.

    `notes` and `labels` are those of the case. They change no figure and so no key, but each run shows its own.
    """

    kind = "run"

    settings: Settings
    start: tuple[Service, ...] = ()
    bound: float | None = optional()
    what_if_of: Original | None = optional()
    notes: tuple[str, ...] | None = optional()
    labels: tuple[str, ...] = optional(())

    @classmethod
    def of(
        cls, case: Case, settings: Settings, start: tuple[Service, ...] = (), what_if_of: Original | None = None
    ) -> "RunRequest":
        """The request without the settings that it would ignore, so that equal runs have equal keys."""
        effective, notes, labels = settings.effective(len(case.scenarios)), case.scenarios.notes, case.scenarios.labels
        return cls(settings=effective, start=start, what_if_of=what_if_of, notes=notes, labels=labels)

    @classmethod
    def repeating(cls, run: Run) -> "RunRequest":
        return cls.of(run.case, run.settings, run.start, run.what_if_of).replace(bound=run.bound)

    @property
    def label(self) -> str:
        return self.settings.label


def continuation(run: Run, time_limit: float | None = None) -> RunRequest:
    """The request that goes on from a run's design and bound, with its settings but perhaps another time limit.

    A run that was cancelled before it began goes on from its own start.
    """
    if run.result is None and run.job.state != "cancelled":
        raise InputError(f"Run {run.job.id} has no design to continue from; its state is {run.job.state!r}.")
    settings = run.settings.replace(time_limit=time_limit) if time_limit else run.settings
    start = run.result.services if run.result else run.start
    return RunRequest.of(run.case, settings, start, run.what_if_of).replace(bound=run.proved or None)


def proof(runs: Sequence[Run]) -> RunRequest:
    """The request that searches on from the best design and the best bound of some finished runs on one case.

    Their time limits were meant for finding a design, so it has none of its own.
    """
    best = leading([run.result for run in runs if run.result])[0]
    settings = best.settings.replace(method="exact", mip_gap=None, time_limit=None)
    bound = max(run.proved or 0 for run in runs if run.settings.risk in (settings.risk, None))
    return RunRequest.of(runs[0].case, settings, best.services, runs[0].what_if_of).replace(bound=bound or None)


class FeaturesRequest(Request):
    """Solve each scenario alone, for bundling by solution."""

    kind = "features"

    settings: Settings

    @classmethod
    def of(cls, settings: Settings) -> "FeaturesRequest":
        """The request without the settings that only say how the features are split."""
        kept = {name: getattr(settings, name) for name in ("features", "solver", "seed", "time_limit")}
        return cls(settings=Settings.parse(kept))
