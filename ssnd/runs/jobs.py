"""A job is anything that needs a solver: a run, a study, an assessment or features. This is how one is seen."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from ssnd.model.network import Service
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.result import Progress, Result, Status, minimised
from ssnd.studies.comparing.comparison import STATUSES
from ssnd.values import Value

Kind = Literal["run", "study", "assessment", "features"]
State = Literal["queued", "running", "finished", "cancelled", "failed"]


class Summary(Value):
    """The few figures of a result that a list of runs shows."""

    status: Status
    objective: float
    lower_bound: float | None
    iterations: int
    seconds: float
    exponent: float | None = None
    distinct_bundles: int | None = None

    @classmethod
    def of(cls, result: Result) -> "Summary":
        return cls.parse({name: getattr(result, name) for name in cls.model_fields})


class Activity(Value):
    """How far a job has come: a run's reports so far, or a study's count of trials and estimate of the time left."""

    trace: tuple[Progress, ...] = ()
    done: int = 0
    total: int = 0
    seconds_left: float | None = None


class Job(Value):
    """A job without its inputs and output.

    Attributes
    ----------
    case, instance, scenarios
        The case's digest, its instance's name and its number of scenarios. A study that draws its own has no case.
    label, name
        What ssnd calls the job, and what a user named it.
    exponent, bundles
        A run's m and g, where its method has them. An m that ssnd chooses is known once the run has ended.
    study
        The id of the study that made this run, if one did.
    place
        For a queued job, its place among those that wait: 1 is next.
    cancelling
        Whether it has been asked to stop, and has not yet.
    message
        Why the job failed, or why it is held up.
    summary
        For a run that has a result.
    """

    id: str
    kind: Kind
    state: State
    case: str | None
    instance: str
    scenarios: int | None
    label: str
    name: str
    exponent: float | None
    bundles: int | None
    created: datetime
    study: str | None
    place: int | None
    cancelling: bool
    message: str | None
    summary: Summary | None
    activity: Activity

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def standing(self) -> str:
        """Its state in a few words, as every list shows it."""
        if self.cancelling and self.active:
            return "Stopping"
        if self.state == "queued":
            return "Next in the queue" if (self.place or 1) == 1 else f"Number {self.place} in the queue"
        return STATUSES[self.summary.status] if self.summary else self.state.capitalize()


class Original(Value):
    """The plan that a what-if came from: its run, and the schedule, which may make only some of that run's changes."""

    run: str
    services: tuple[Service, ...]


@dataclass(frozen=True, eq=False)
class Run:
    """A stored run. It has a result once it has finished, or if it was cancelled after it began.

    Only a what-if has `what_if_of`. The run that it names may have been deleted since.
    """

    job: Job
    case: Case
    settings: Settings
    start: tuple[Service, ...]
    result: Result | None
    what_if_of: Original | None = None
    bound: float | None = None  # a lower bound that was known before it began
    imported: bool = False

    @property
    def proved(self) -> float | None:
        """The best bound known on what it minimised. An imported run's is only its file's word, so does not count."""
        return minimised(self.result)[1] if self.result and not self.imported else self.bound
