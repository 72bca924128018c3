"""Assessments in the store."""

from collections.abc import Callable, Sequence

from ssnd.model.network import Service
from ssnd.runs.requests import Request
from ssnd.runs.storage.store import Store
from ssnd.scenarios.types import Case
from ssnd.settings import Settings, Solver
from ssnd.solving.result import Result
from ssnd.solving.workers.team import Worker
from ssnd.studies.assessing.assessment import Assessment, AssessmentSettings, assess
from ssnd.studies.comparing.comparison import best_bound

ON_A_PAGE = AssessmentSettings(true_gap=10, sample_seconds=4)  # which ends within about a minute on two cores


class AssessmentRequest(Request):
    """Price designs on fresh scenarios, bound the values of information, and find the true gaps."""

    kind = "assessment"

    designs: tuple[tuple[Service, ...], ...]
    lower_bound: float | None
    effort: AssessmentSettings
    solver: Solver

    @classmethod
    def of(cls, results: Sequence[Result], effort: AssessmentSettings = ON_A_PAGE) -> "AssessmentRequest":
        """For the designs of runs on one case."""
        designs, solver = tuple(result.services for result in results), results[0].settings.solver
        return cls(designs=designs, lower_bound=best_bound(results), effort=effort, solver=solver)

    def answer(self, case: Case, workers: Sequence[Worker], cancelled: Callable[[], bool]) -> Assessment:
        return assess(
            case,
            self.designs,
            lower_bound=self.lower_bound,
            effort=self.effort,
            settings=Settings(solver=self.solver),
            workers=workers,
            cancelled=cancelled,
        )


def load_assessment(store: Store, job: str) -> Assessment | None:
    """What an assessment found, once it has finished."""
    output = store.column(job, "output", "assessment")
    return Assessment.model_validate_json(output) if output else None
