"""A grid of runs with paired replicates."""

from dataclasses import dataclass
from itertools import product
from typing import Annotated, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from ssnd import limits
from ssnd.errors import InputError
from ssnd.instance.types import Instance
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import DEFAULT_BUNDLES, Generator, Sampling, Settings, Strategy
from ssnd.studies import published
from ssnd.values import Value

Level = TypeVar("Level")
Axis = Annotated[tuple[Level, ...], AfterValidator(lambda levels: tuple(dict.fromkeys(levels)))]


@dataclass(frozen=True)
class Arm:
    """One point of a study's grid. What the method ignores is None, as is an m or a ρ left to its default."""

    count: int
    bundling: Strategy
    exponent: float | Literal["auto"] | None
    bundles: int | None
    rho: float | None


@dataclass(frozen=True)
class Trial:
    """One run: an arm in one replicate, counted from 0. `sampling` is None where the study's scenarios are given."""

    replicate: int
    arm: Arm
    sampling: Sampling | None
    settings: Settings

    def case(self, instance: Instance, given: Scenarios | None = None) -> Case:
        """The case to solve, which every arm with this replicate and count shares."""
        scenarios = given if self.sampling is None else sample(instance, self.sampling)
        if scenarios is None:
            raise InputError("scenarios: this study runs on a given scenario set, and none was given")
        return Case(instance, scenarios)


class Study(Value):
    """Every combination of the levels below, once in each replicate.

    Attributes
    ----------
    given_scenarios
        Whether one scenario set, whose size is the only count, serves every replicate. Only seeds vary then.
    settings
        All that the grid leaves alone. Replicate r draws and solves with its seed plus r. Subproblems are
        independent unless they say otherwise.
    """

    format: Literal["ssnd-study/1"] = "ssnd-study/1"
    counts: Axis[int] = Field((150,), title="Scenarios", description="The sizes of scenario set to try.")
    bundlings: Axis[Strategy] = Field(("fcm", "kmeans"), title="Bundlings", description="The strategies to compare.")
    exponents: Axis[float | Literal["auto"] | None] = Field(
        (None,), title="Fuzziness, m", description="The exponents to try with FCM. The default is chosen to suit."
    )
    bundles: Axis[int | Literal["paper"] | None] = Field(
        (None,),
        title="Bundles, g",
        description="The numbers of bundles to try. 'paper' is its Table I: 5 up to 48 scenarios, then 7.",
    )
    rhos: Axis[float | None] = Field((None,), title="Penalty, ρ", description="The first penalties to try.")
    best_rho: bool = Field(
        False, title="Keep the best ρ", description="As the paper does, report only the best of each set of penalties."
    )
    replicates: int = Field(
        5, ge=1, title="Replicates", description="How often to repeat the grid, each time on newly drawn scenarios."
    )
    generator: Generator = "moments"
    given_scenarios: bool = False
    settings: Settings = Settings()

    @model_validator(mode="after")
    def _runnable(self) -> Self:
        for name in ("counts", "bundlings", "exponents", "bundles", "rhos"):
            if not getattr(self, name):
                raise ValueError(f"{name}: choose at least one")
        if self.settings.method != "pha":
            raise ValueError("method: a study compares bundlings, which only progressive hedging (pha) uses")
        if self.given_scenarios and len(self.counts) > 1:
            raise ValueError("counts: a given scenario set has one size; draw scenarios to compare several")
        each = sum(len(self._exponents(b)) * (1 if b == "none" else len(self.bundles)) for b in self.bundlings)
        if (runs := each * len(self.counts) * len(self.rhos) * self.replicates) > limits.STUDY_RUNS:
            raise ValueError(
                f"This study has {runs:,} runs and the limit is {limits.STUDY_RUNS:,}; use fewer levels or replicates."
            )
        for arm in self.arms():
            self._trial(0, arm)  # each level meets the rules of the setting that it stands for
        return self

    def _exponents(self, bundling: Strategy) -> tuple[float | Literal["auto"] | None, ...]:
        return self.exponents if bundling == "fcm" else (None,)

    def bundle_counts(self, count: int) -> list[int]:
        """The levels of g for this many scenarios."""
        automatic = {None: min(DEFAULT_BUNDLES, count), "paper": min(published.bundles(count), count)}
        return list(dict.fromkeys(level if isinstance(level, int) else automatic[level] for level in self.bundles))

    def arms(self) -> list[Arm]:
        """The distinct points of the grid."""
        return [
            Arm(count, bundling, exponent, bundles, rho)
            for count, bundling in product(self.counts, self.bundlings)
            for exponent in self._exponents(bundling)
            for bundles in ([None] if bundling == "none" else self.bundle_counts(count))
            for rho in self.rhos
        ]

    def trials(self) -> list[Trial]:
        """Every run, replicate by replicate, so that the first results to arrive are already paired."""
        return [self._trial(replicate, arm) for replicate, arm in product(range(self.replicates), self.arms())]

    def _trial(self, replicate: int, arm: Arm) -> Trial:
        seed = (self.settings.seed + replicate) % 2**32
        sampling = Sampling(count=arm.count, generator=self.generator, seed=seed)
        exponent = self.settings.exponent if arm.exponent is None else arm.exponent
        settings = (
            self.settings.for_comparison()
            .replace(bundling=arm.bundling, exponent=exponent, bundles=arm.bundles, rho=arm.rho, seed=seed)
            .effective(arm.count)
        )
        return Trial(replicate, arm, None if self.given_scenarios else sampling, settings)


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
