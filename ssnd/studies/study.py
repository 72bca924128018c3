"""A study: named arms, each run once in every replicate. A grid is a short way to write many arms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, field_validator, model_validator

from ssnd import limits
from ssnd.errors import InputError
from ssnd.instance.fields import NEVER
from ssnd.instance.types import Instance
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import DEFAULT_BUNDLES, LABELS, Generator, Sampling, Settings, Strategy
from ssnd.studies import published
from ssnd.studies.levels import DRAWING, Levels, Recipe, generated, is_function, level_in_words, read_arms, read_level
from ssnd.values import Value

Level = TypeVar("Level")
Axis = Annotated[tuple[Level, ...], AfterValidator(lambda levels: tuple(dict.fromkeys(levels)))]

METHOD = "method", "bundling", "exponent"  # the settings that make the name of a method
AXES = {"count": "counts", "bundling": "bundlings", "exponent": "exponents", "bundles": "bundles", "rho": "rhos"}
FRESH = 1_000
# Fewer are drawn where scenarios × commodities would exceed this, so that pricing takes less time than the run did.
FRESH_CELLS = 60_000
LEAST_FRESH = 20


@dataclass(frozen=True)
class Arm:
    """One way to solve a case. Its name is its `method`, and then its `setting`.

    Attributes
    ----------
    method
        The name that the user gave it, or its bundling, with its m.
    setting
        Its other levels in words, on the axes of the grid that have several.
    named
        The named arm that it comes from; empty if the study names none.
    point
        Its level on each axis of the grid that bears on it. None leaves a setting as the study has it.
    levels
        All that it sets.
    """

    method: str
    setting: str
    named: str = field(compare=False)
    point: Levels = field(compare=False)
    levels: Levels = field(compare=False)

    @property
    def name(self) -> str:
        return ", ".join(filter(None, (self.method, self.setting)))


@dataclass(frozen=True)
class Trial:
    """One run: an arm in one replicate. Both `position` and `replicate` count from 0.

    `network` is None where the study has one instance, and `sampling` where its scenarios are given.
    """

    position: int
    replicate: int
    arm: Arm
    network: Recipe | None
    sampling: Sampling | None
    settings: Settings

    @property
    def draw(self) -> tuple[Recipe | None, Sampling | None]:
        """What trials have in common exactly when they solve the same case."""
        return self.network, self.sampling

    def case(self, instance: Instance, given: Scenarios | None = None) -> Case:
        instance = generated(self.network) if self.network else instance
        scenarios = given if self.sampling is None else sample(instance, self.sampling)
        if scenarios is None:
            raise InputError("scenarios: this study runs on a given scenario set, and none was given")
        return Case(instance, scenarios)


class Study(Value):
    """Each of `arms` at every point of the grid, once in each replicate. Without `arms`, the points are the arms.

    Attributes
    ----------
    arms
        By name, the settings of each. It is compared with the arm that it names under "against", or else the first.
    counts, bundlings, exponents, bundles, rhos, grid
        The axes of the grid; `grid` has those of any other setting. An arm that sets or ignores one does not span it.
    given_scenarios
        Whether one scenario set, whose size is the only count, serves every replicate. Only seeds vary then.
    networks
        If given, replicate r generates its instance with this seed plus r.
    stability
        Whether the study asks how many scenarios are needed, rather than which arm is better.
    settings
        All that an arm leaves alone. Replicate r draws and solves with its seed plus r. Subproblems are independent
        unless they say otherwise.
    made
        By a trial's position, the settings that the user's functions made for it. So no study needs their code again.
    """

    format: Literal["ssnd-study/1", "ssnd-study/2"] = "ssnd-study/1"
    arms: Annotated[dict[str, Levels], AfterValidator(read_arms)] = Field({}, title="Arms")
    counts: Axis[int] = Field((150,), title="Scenarios", description="The sizes of scenario set to try.")
    bundlings: Axis[Strategy | None] = Field(
        ("fcm", "kmeans"), title="Bundlings", description="The strategies to compare."
    )
    exponents: Axis[float | Literal["auto"] | None] = Field(
        (None,), title="Fuzziness, m", description="The exponents to try with FCM. The default is chosen to suit."
    )
    bundles: Axis[int | Literal["paper"] | None] = Field(
        (None,),
        title="Bundles, g",
        description="The numbers of bundles to try. 'paper' is its Table I: 5 up to 48 scenarios, then 7.",
    )
    rhos: Axis[float | None] = Field((None,), title="Penalty, ρ", description="The first penalties to try.")
    grid: dict[str, tuple[Any, ...]] = Field({})
    best_rho: bool = Field(
        False, title="Keep the best ρ", description="As the paper does, report only the best of each set of penalties."
    )
    replicates: int = Field(
        5, ge=1, title="Replicates", description="How often to run each arm, each time on newly drawn scenarios."
    )
    fresh: int | None = Field(
        None,
        ge=0,
        le=limits.SCENARIOS,
        title="Fresh scenarios",
        description="Price each run's design on this many scenarios that it never saw; 0 for none. By default 1,000, "
        "or fewer where there are many commodities.",
    )
    generator: Generator = "moments"
    given_scenarios: bool = False
    networks: Recipe | None = Field(
        None,
        title="A new random network in each replicate",
        description="The findings then hold for networks of that kind, and not just for one.",
    )
    stability: bool = False
    settings: Settings = Settings()
    made: dict[int, Levels] = Field({})

    @model_validator(mode="before")
    @classmethod
    def _completed(cls, fields: Any) -> Any:
        """Named arms span no bundlings unless asked to. A study has the lowest version of the format that holds it."""
        if not isinstance(fields, dict) or fields.get("format", "ssnd-study/1") not in ("ssnd-study/1", "ssnd-study/2"):
            return fields
        later = any(map(fields.get, ("arms", "grid", "networks", "stability"))) or fields.get("fresh") is not None
        return ({"bundlings": (None,)} if fields.get("arms") else {}) | fields | {"format": f"ssnd-study/{1 + later}"}

    @field_validator("grid")
    @classmethod
    def _read_grid(cls, grid: dict[str, tuple]) -> dict[str, tuple]:
        return {
            name: tuple(dict.fromkeys(read_level(name, level) for level in levels)) for name, levels in grid.items()
        }

    @model_validator(mode="after")
    def _runnable(self) -> Self:
        for name, levels in self.axes.items():
            if not levels:
                raise ValueError(f"{AXES.get(name, name)}: choose at least one")
        if self.settings.method != "pha" and not (self.arms or self.grid or self.stability):
            raise ValueError("method: a grid compares bundlings, which only progressive hedging (pha) uses; name arms")
        arms = self.every_arm()
        draws = {(arm.levels["count"], arm.levels.get("generator")) for arm in arms}
        if self.given_scenarios and (self.networks or draws != {(self.counts[0], None)}):
            raise ValueError("counts: a given scenario set has one size and one instance; draw scenarios to vary them")
        if len({arm.name for arm in arms}) < len(arms):
            raise ValueError("arms: two would have the same name once the grid's levels are added; rename one")
        for arm, changes in product(arms, self.tries):
            try:
                self._trial(0, 0, arm, changes)  # the levels must also suit each other
            except InputError as error:
                raise ValueError(f"arm {arm.named!r}: {error}") if arm.named else error from None
        return self

    @property
    def axes(self) -> dict[str, tuple]:
        """The levels of the grid by setting. One that decides whether another is ignored comes before it."""
        named = {setting: getattr(self, axis) for setting, axis in AXES.items()}
        rhos = {"rho": named.pop("rho")}
        return {"method": (None,)} | named | self.grid | ({} if self.best_rho and self.rhos else rhos)

    @property
    def tries(self) -> list[Levels]:
        """What sets apart the runs of one arm in one replicate, of which the best counts."""
        return [{} if rho is None else {"rho": rho} for rho in self.rhos] if self.best_rho else [{}]

    @property
    def size(self) -> int:
        """The number of runs."""
        return len(self.every_arm()) * len(self.tries) * self.replicates

    def fresh_count(self, instance: Instance) -> int:
        """How many fresh scenarios price each design.

        None do where the scenarios were given, since they need not follow the distributions, or where some freight
        may not be outsourced, since a design may then have no cost at all.
        """
        freight = instance.commodities
        if self.given_scenarios or any(each.demand is None or each.outsourcing_cost == NEVER for each in freight):
            return 0
        return min(FRESH, max(FRESH_CELLS // len(freight), LEAST_FRESH)) if self.fresh is None else self.fresh

    def every_arm(self) -> list[Arm]:
        """The arms with the grid written out."""
        arms: list[Arm] = []
        for name in self.arms or [""]:
            for point in self._points(name, list(self.axes.items()), {}):
                arms.append(self.arm_at(name, point))
                if len(arms) * len(self.tries) * self.replicates > limits.STUDY_RUNS:
                    raise ValueError(
                        f"This study has too many runs: the limit is {limits.STUDY_RUNS:,}. Use fewer arms, levels "
                        "or replicates."
                    )
        return arms

    def _points(self, name: str, axes: list[tuple[str, tuple]], point: Levels) -> Iterator[Levels]:
        """Each way to go on from `point` along these axes."""
        if not axes:
            yield point
            return
        (axis, levels), known = axes[0], self._levels(name, point)
        if axis in self.arms.get(name, {}) or not self.uses(known, axis):
            yield from self._points(name, axes[1:], point)
            return
        for level in dict.fromkeys(self.bundle_count(known, g) for g in levels) if axis == "bundles" else levels:
            yield from self._points(name, axes[1:], point | {axis: level})

    def arm_at(self, name: str, point: Levels) -> Arm:
        """The named arm at a point of the grid."""
        spans = {axis for axis, levels in self.axes.items() if len(levels) > 1}
        method = [name] if name else []
        for axis in ("method", "bundling"):
            if point.get(axis) and (axis in spans or not name) and (point[axis] != "pha" or "bundling" not in point):
                method.append(LABELS[point[axis]])
        words = ", ".join(method) or self.settings.label
        if point.get("exponent") and ("exponent" in spans or not name):
            words += f" at {level_in_words('exponent', point['exponent'])}"
        return Arm(words, self.setting(point), name, point, self._levels(name, point))

    def setting(self, point: Levels) -> str:
        """A point's levels in words, but for those that name a method or that all points share."""
        spans = [axis for axis, levels in self.axes.items() if len(levels) > 1 and axis in point]
        return ", ".join(level_in_words(axis, point[axis]) for axis in spans if axis not in METHOD)

    def _levels(self, name: str, point: Levels) -> Levels:
        levels = {axis: level for axis, level in point.items() if level is not None} | self.arms.get(name, {})
        levels.pop("against", None)
        if levels.get("bundles") == "paper" and "count" in levels:
            levels["bundles"] = self.bundle_count(levels, "paper")
        return levels

    def bundle_count(self, levels: Levels, bundles: int | str | None) -> int:
        """A level of g as a number, for an arm with these levels."""
        if isinstance(bundles := self.settings.bundles if bundles is None else bundles, int):
            return bundles
        return min(published.bundles(levels["count"]) if bundles else DEFAULT_BUNDLES, levels["count"])

    def uses(self, levels: Levels, setting: str) -> bool:
        """Whether a setting has any effect on an arm with these levels."""
        if setting in DRAWING:
            return True
        if is_function(levels.get("bundling")):
            if setting == "bundles":
                return True
            levels = levels | {"bundling": "gmm"}  # whose scores go through the same rule, with no m
        return setting in self.settings_of(levels | {"bundles": None}).effective(1).model_fields_set

    def settings_of(self, levels: Levels) -> Settings:
        """The study's settings with these levels, apart from any function."""
        changes = {name: level for name, level in levels.items() if name not in DRAWING and not is_function(level)}
        return self.settings.replace(**changes).for_comparison()

    def trials(self) -> list[Trial]:
        """Every run, replicate by replicate, so that the first results to arrive are already paired."""
        every = product(range(self.replicates), self.every_arm(), self.tries)
        return [self._trial(position, *run) for position, run in enumerate(every)]

    def _trial(self, position: int, replicate: int, arm: Arm, changes: Levels) -> Trial:
        def later(seed: int) -> int:
            return (seed + replicate) % 2**32

        drawing = {"generator": self.generator} | {name: arm.levels[name] for name in DRAWING if name in arm.levels}
        sampling = Sampling.parse(drawing | {"seed": later(self.settings.seed)})
        settings = self.settings_of(changes | arm.levels | self.made.get(position, {}))
        settings = settings.replace(seed=later(settings.seed)).effective(sampling.count)
        network = self.networks and self.networks.replace(seed=later(self.networks.seed))
        return Trial(position, replicate, arm, network, None if self.given_scenarios else sampling, settings)


def spanning(levels: Mapping[str, Any]) -> dict[str, Any]:
    """A study's fields for a grid with these levels, by setting."""
    named = {AXES[setting]: each for setting, each in levels.items() if setting in AXES}
    return named | {"grid": {setting: each for setting, each in levels.items() if setting not in AXES}}
