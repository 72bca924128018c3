"""Every setting, with its default, range, label and help text. The dashboard and the command line read them here."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    PositiveFloat,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from ssnd import limits
from ssnd.errors import InputError
from ssnd.values import Value

Generator = Literal["moments", "montecarlo", "lhs"]
Strategy = Literal[
    "fcm",
    "kmeans",
    "gmm",
    "cover",
    "random",
    "stratified",
    "regret",
    "optimised",
    "kmeans-fewer",
    "kmeans-larger",
    "none",
]
Covariance = Literal["diagonal", "spherical", "tied", "full"]
Features = Literal["demand", "standardised", "solution", "costs"]
Shares = Literal["equal", "membership"]
Method = Literal["pha", "search", "exact", "extensive"]
Subproblems = Literal["fast", "independent", "literal"]
Solver = Literal["highs", "scip"]

LABELS: dict[str, str] = {
    "moments": "Moment matching",
    "montecarlo": "Monte Carlo",
    "lhs": "Latin hypercube",
    "fcm": "FCM",
    "kmeans": "k-means",
    "gmm": "Gaussian mixture",
    "cover": "Cover",
    "random": "Random",
    "stratified": "Stratified",
    "regret": "Regret",
    "optimised": "Optimised",
    "kmeans-fewer": "Fewer k-means",
    "kmeans-larger": "Larger k-means",
    "none": "No bundling",
    "diagonal": "Diagonal",
    "spherical": "Spherical",
    "tied": "Tied",
    "full": "Full",
    "demand": "Demand",
    "standardised": "Standardised demand",
    "solution": "Each scenario's own solution",
    "costs": "What the scenarios' designs cost it",
    "equal": "Equal",
    "membership": "By membership",
    "pha": "Progressive hedging",
    "search": "Quick search",
    "exact": "Exact search",
    "extensive": "Extensive form",
    "fast": "Fast",
    "independent": "Independent",
    "literal": "Literal",
    "highs": "HiGHS",
    "scip": "SCIP",
}

USES_EXPONENT: tuple[Strategy, ...] = ("fcm", "kmeans-fewer", "kmeans-larger")  # the controls match FCM's bundles
USES_SCORES: tuple[Strategy, ...] = (*USES_EXPONENT, "gmm")  # and so γ and η
USES_COSTS: tuple[Strategy, ...] = ("regret", "optimised")  # as their features, whatever others use
SOLVED: tuple[Features, ...] = ("solution", "costs")  # the features for which scenarios are solved one by one
# The settings that turn features into bundles.
BUNDLING_FIELDS = "bundling", "bundles", "exponent", "overlap", "threshold", "interval", "shares", "covariance", "seed"

DEFAULT_BUNDLES = 7
DEFAULT_SECONDS = 600
MOST_EXPONENT = 10
PAPER_RULE = {"threshold": 0.8, "interval": 0.95}  # γ and η

Seed = Annotated[int, Field(ge=0, lt=2**32, title="Seed", description="The same seed repeats every random choice.")]


class Sampling(Value):
    """How scenarios are drawn from an instance's demand distributions."""

    count: int = Field(150, ge=1, le=limits.SCENARIOS, title="Scenarios", description="How many scenarios to draw.")
    generator: Generator = Field(
        "moments",
        title="Generator",
        description="Match four moments and the correlations, sample at random, or sample a Latin hypercube.",
    )
    seed: Seed = 0


class OwnBundles(Value):
    """Bundles that a caller made, each as row numbers from 0, under the name of the strategy that made them.

    `twins` are pairs of bundles, by their places from 0, that count as one. `shares` are those of `Bundle`.
    """

    name: str = Field(min_length=1, max_length=60)
    scenarios: tuple[tuple[int, ...], ...]
    twins: tuple[tuple[int, int], ...] = Field((), exclude_if=lambda twins: not twins)
    shares: tuple[tuple[PositiveFloat, ...], ...] = Field((), exclude_if=lambda shares: not shares)

    @model_validator(mode="after")
    def _fitting(self) -> Self:
        if self.shares and list(map(len, self.shares)) != list(map(len, self.scenarios)):
            raise ValueError("shares: each scenario of each bundle needs one")
        if any(not 0 <= place < len(self.scenarios) for pair in self.twins for place in pair):
            raise ValueError(f"twins: the bundles run from 0 to {len(self.scenarios) - 1}")
        return self


class Settings(Value):
    """How a case is bundled and solved. A field left at None is chosen to suit the case and the method.

    It cannot be changed; `replace` makes a changed copy. ``ssnd solve --help`` gives each default and range.

    Parameters
    ----------
    method
        "pha" for progressive hedging, "search" for the quickest way to a cheap design, "exact" to go on until the gap
        closes, or "extensive" for one MIP.
    risk_weight, risk_level
        W and A, to minimise (1 − W) × the expected cost + W × the mean of the dearest 1 − A of outcomes.
    bundling, features
        The strategy (such as "fcm", "kmeans", "stratified" or "none"), and what it compares.
    bundles, exponent, threshold, interval
        The paper's g, m, γ and η. The exponent "auto" aims at `overlap`.
    adjustable
        Which of γ and η were not given. They read as the paper's, and FCM may choose others. ssnd fills this in.
    overlap
        The share of scenarios that should lie in more than one bundle, unless m is given.
    shares
        How a scenario's bundles divide its probability: "equal", as in the paper, or by "membership".
    covariance
        The shape of a Gaussian mixture's components: "diagonal", "spherical", "tied" or "full".
    own_bundles
        Bundles in place of a strategy. `compare` sets them from a function of your own.
    subproblems
        "fast" (bundles share designs), "independent" (they share nothing) or "literal" (the paper's MIP).
    rho, rho_growth
        The first penalty ρ, and its factor from one iteration to the next.
    own_rho
        In place of `rho`: pairs of a service's cost and its ρ. `study` sets them from a function of your own.
    solver, mip_gap
        "highs" or "scip", and the gap at which a MIP may stop.
    lagrangian, hedging_only
        Whether to add the bounds from hedging's weights, and whether to stop before the polish.
    max_iterations, time_limit
        When to stop at the latest; the second is in seconds.
    workers, seed
        How many solver processes to use, and the seed of every random choice.

    Raises
    ------
    InputError
        For an unknown field, or a value out of range.

    Examples
    --------
    >>> as_in_the_paper = Settings(subproblems="literal", rho=1.0, rho_growth=1, mip_gap=0.05)
    >>> as_in_the_paper.replace(bundling="kmeans").label
    'k-means'
    """

    bundling: Strategy = Field("fcm", title="Bundling", description="How scenarios are grouped into bundles.")
    bundles: int | None = Field(
        None,
        ge=1,
        title="Bundles, g",
        description=f"How many bundles to make. By default {DEFAULT_BUNDLES}, or one a scenario if there are fewer.",
    )
    exponent: Annotated[float, Field(gt=1, le=MOST_EXPONENT)] | Literal["auto"] | None = Field(
        None,
        title="Fuzziness, m",
        description="FCM's exponent, above 1. Higher values share more scenarios; 'auto' aims at the target overlap. "
        "By default the paper's 1.7, or less where that would make twins of some bundles.",
    )
    overlap: float = Field(
        0.15,
        ge=0,
        le=0.5,
        title="Target overlap",
        description="The share of scenarios that should lie in more than one bundle. The exponent 'auto' aims at it, "
        "and so do γ and η where an m that was not given falls far short.",
    )
    threshold: float = Field(
        PAPER_RULE["threshold"],
        ge=0,
        le=1,
        title="Score threshold, γ",
        description="A scenario with a score above this joins just the bundles that score above it. By default the "
        "paper's 0.8, or 1 where an m that was not given leaves little overlap.",
    )
    interval: float = Field(
        PAPER_RULE["interval"],
        ge=0,
        le=1,
        title="Score interval, η",
        description="Any other scenario joins each bundle that scores at least this share of its top score. By "
        "default the paper's 0.95, or less where an m that was not given leaves little overlap.",
    )
    adjustable: tuple[Literal["threshold", "interval"], ...] = ()
    shares: Shares = Field(
        "equal",
        title="Shares",
        description="How the bundles that hold a scenario divide its probability: equally, as in the paper, or in "
        "proportion to its membership scores.",
    )
    covariance: Covariance = Field(
        "diagonal",
        title="Covariance",
        description="Of a Gaussian mixture's components: a variance for each commodity, one for all, one matrix that "
        "they share, or a matrix each. A matrix needs many more scenarios than commodities.",
    )
    features: Features = Field("demand", title="Bundle by", description="What makes two scenarios alike.")
    own_bundles: OwnBundles | None = None  # in place of a strategy; with no description, it is no flag or widget
    method: Method = Field(
        "pha",
        title="Method",
        description="Progressive hedging; the quickest way to a cheap design, with no bundles; a search that runs "
        "until the gap closes; or the whole problem as one MIP.",
    )
    risk_weight: float = Field(
        0,
        ge=0,
        le=1,
        title="Weight of risk",
        description="How much the mean cost of the dearest outcomes counts, beside the expected cost: 0 for not at "
        "all, 1 for nothing else.",
    )
    risk_level: float = Field(
        0.95,
        ge=0,
        lt=1,
        title="Level of risk",
        description="Where the dearest outcomes begin. At 0.95 they are the dearest 5%.",
    )
    subproblems: Subproblems | None = Field(
        None,
        title="Subproblems",
        description="'fast' ones share designs between bundles, and are the default for one run. 'independent' ones "
        "share nothing, and are the default where bundlings are compared. 'literal' ones are the paper's, and slow.",
    )
    solver: Solver = Field("highs", title="Solver", description="The solver of every MIP.")
    rho: float | None = Field(
        None,
        gt=0,
        le=limits.AMOUNT,
        title="Penalty, ρ",
        description="The first penalty on disagreement. By default a fifth of the mean cost of a service.",
    )
    own_rho: tuple[tuple[float, Annotated[float, Field(gt=0, le=limits.AMOUNT)]], ...] | None = None
    rho_growth: float = Field(
        1.25,
        ge=1,
        le=10,
        title="Penalty growth",
        description="The factor by which the proximal penalty grows each iteration. The paper keeps it at 1.",
    )
    mip_gap: float | None = Field(
        None,
        ge=0,
        lt=1,
        title="MIP gap",
        description="The gap at which a solve may stop. By default 0.01 for fast subproblems, the paper's 0.05 for "
        "literal ones, and a proof for the other methods. Independent subproblems are proved only if it is given.",
    )
    lagrangian: bool = Field(
        False,
        title="Lagrangian bound",
        description="Also compute a bound from the weights of each iteration. It solves every subproblem once more, on "
        "the whole network, and to the MIP gap if one is given.",
    )
    hedging_only: bool = Field(
        False,
        title="Hedging only",
        description="Stop when hedging ends, with no polish and only a rough bound. It speeds up a study, which judges "
        "hedging's own figures.",
    )
    max_iterations: int = Field(50, ge=1, le=100_000, title="Most iterations", description="Hedging stops after these.")
    time_limit: float | None = Field(
        None,
        gt=0,
        le=1e7,
        title="Time limit, s",
        description="A run returns its best design after this many seconds. By default it stops once it no longer "
        f"gains, and after {DEFAULT_SECONDS} at the latest.",
    )
    workers: int | None = Field(
        None, ge=1, le=1024, title="Workers", description="Solver processes to use. By default one a core."
    )
    seed: Seed = 0

    @model_validator(mode="before")
    @classmethod
    def _note_what_is_not_given(cls, fields: Any) -> Any:
        if not isinstance(fields, dict) or not isinstance(noted := fields.get("adjustable", ()), list | tuple):
            return fields
        missing = tuple(
            name
            for name, usual in PAPER_RULE.items()
            if fields.get(name) is None or (name in noted and fields[name] == usual)
        )
        return fields | {name: PAPER_RULE[name] for name in missing if name in fields} | {"adjustable": missing}

    @field_validator("exponent", mode="wrap")
    @classmethod
    def _one_message(cls, value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except ValidationError:
            raise ValueError(f"m must be above 1 and at most {MOST_EXPONENT}, or 'auto', not {value!r:.60}") from None

    @property
    def as_given(self) -> dict[str, Any]:
        """The fields by name, with None for a γ or η that was not given."""
        fields = dict(self)
        return fields | {name: None for name in fields.pop("adjustable") if fields[name] == PAPER_RULE[name]}

    @property
    def label(self) -> str:
        """The method in a word or two: the bundling's name for hedging, else the method's."""
        if self.method == "pha" and self.own_bundles:
            return self.own_bundles.name
        return LABELS[self.bundling if self.method == "pha" else self.method]

    @property
    def bundled_by(self) -> Features:
        """The features that the strategy reads."""
        return "costs" if self.bundling in USES_COSTS else self.features

    @property
    def seconds(self) -> float:
        """How long a run may take at most, whether or not a `time_limit` was given."""
        return self.time_limit or DEFAULT_SECONDS

    @property
    def risk(self) -> tuple[float, float] | None:
        """The weight and the level of risk, if it has any weight."""
        return (self.risk_weight, self.risk_level) if self.risk_weight else None

    def for_comparison(self) -> Self:
        """These settings with independent subproblems, unless they name others. Only then can a bundling matter."""
        return self.replace(subproblems=self.subproblems or "independent")

    def bundle_count(self, scenarios: int) -> int:
        """The paper's g for a set of this many scenarios."""
        if self.bundles is not None and self.bundles > scenarios:
            raise InputError(f"bundles: {self.bundles} is more than the {scenarios} scenarios; ask for fewer bundles")
        return self.bundles or min(DEFAULT_BUNDLES, scenarios)

    def effective(self, scenarios: int) -> Self:
        """These settings with all that the run ignores reset, so that equal runs have equal settings."""
        if self.own_bundles and self.bundling != "none":
            return self.replace(bundling="none").effective(scenarios)
        ignored = {"workers"}
        if isinstance(self.exponent, float):
            ignored |= {"overlap"}
        if self.bundling not in USES_EXPONENT:
            ignored |= {"exponent", "overlap"}
        if self.bundling not in USES_SCORES:
            ignored |= {"threshold", "interval"}
        if self.bundling not in ("fcm", "gmm"):
            ignored |= {"shares"}
        if self.bundling != "gmm":
            ignored |= {"covariance"}
        if self.bundling in ("random", "none", *USES_COSTS):
            ignored |= {"features"}
        if self.bundling == "none":
            ignored |= {"bundles"}
        if not self.own_bundles:
            ignored |= {"own_bundles"}
        ignored |= {"rho" if self.own_rho else "own_rho"}
        if self.method != "pha":
            common = {"method", "risk_weight", "risk_level", "solver", "mip_gap", "time_limit", "seed"}
            ignored |= set(type(self).model_fields) - common
        if not self.risk_weight:
            ignored |= {"risk_level"}
        kept = {name: value for name, value in self.as_given.items() if name not in ignored}
        if "bundles" in kept:
            kept["bundles"] = self.bundle_count(scenarios)
        if "subproblems" in kept:
            kept["subproblems"] = self.subproblems or "fast"
        return self.parse(kept)
