"""The distributions that a commodity's demand may follow, and the regimes that multiply all demand at once."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ssnd.instance.fields import Amount, Name, Positive
from ssnd.values import Value

MOST_REGIMES = 100
MOST_FACTOR = 1000
ROUNDING = 0.002  # by which regimes' probabilities may miss a sum of 1, so that three of 0.333 will do


class Varying(Value):
    """A demand that follows one of SciPy's distributions, whose name is `family`."""

    family: ClassVar[str]

    def parameters(self) -> tuple[float, ...]:
        """SciPy's arguments: any shapes, then the location and the scale."""
        raise NotImplementedError

    def law(self) -> Any:
        """The frozen SciPy distribution."""
        from scipy import stats  # takes half a second, and is not needed to read or solve a case

        return getattr(stats, self.family)(*self.parameters())


def _check_range(low: float, high: float | None) -> None:
    if high is not None and high <= low:
        raise ValueError(f"max ({high:g}) must be above min ({low:g}); for a certain demand use 'fixed'")


class Triangular(Varying):
    """The paper's Tri(min, max, mode)."""

    family = "triang"
    distribution: Literal["triangular"] = "triangular"
    min: Amount
    mode: Amount
    max: Amount

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _check_range(self.min, self.max)
        if not self.min <= self.mode <= self.max:
            raise ValueError(f"mode ({self.mode:g}) must lie between min ({self.min:g}) and max ({self.max:g})")
        return self

    def parameters(self) -> tuple[float, ...]:
        width = self.max - self.min
        return (self.mode - self.min) / width, self.min, width


class Uniform(Varying):
    """Equally likely between min and max."""

    family = "uniform"
    distribution: Literal["uniform"] = "uniform"
    min: Amount
    max: Amount

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _check_range(self.min, self.max)
        return self

    def parameters(self) -> tuple[float, ...]:
        return self.min, self.max - self.min


class TruncatedNormal(Varying):
    """A normal distribution cut to [min, max]. `mean` and `sd` are those before the cut."""

    family = "truncnorm"
    distribution: Literal["truncated_normal"] = "truncated_normal"
    mean: Amount
    sd: Positive
    min: Amount = 0
    max: Amount | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _check_range(self.min, self.max)
        if self.mean < self.min or (self.max is not None and self.mean > self.max):
            raise ValueError(f"mean ({self.mean:g}) must lie between min and max")
        return self

    def parameters(self) -> tuple[float, ...]:
        top = math.inf if self.max is None else self.max
        return (self.min - self.mean) / self.sd, (top - self.mean) / self.sd, self.mean, self.sd


class Lognormal(Varying):
    """`mean` and `sd` are those of the demand itself, not of its logarithm."""

    family = "lognorm"
    distribution: Literal["lognormal"] = "lognormal"
    mean: Positive
    sd: Positive

    def parameters(self) -> tuple[float, ...]:
        variance = math.log1p((self.sd / self.mean) ** 2)
        return math.sqrt(variance), 0, self.mean * math.exp(-variance / 2)


class Fixed(Value):
    """The same in every scenario."""

    distribution: Literal["fixed"] = "fixed"
    value: Amount


Demand = Annotated[Triangular | Uniform | TruncatedNormal | Lognormal | Fixed, Field(discriminator="distribution")]


class Regime(Value):
    """A kind of cycle, such as a peak week: with this probability, all demand is multiplied by the factor."""

    name: Name
    probability: Annotated[Positive, Field(le=1)]
    factor: Annotated[Positive, Field(le=MOST_FACTOR)]


def _whole(regimes: tuple[Regime, ...]) -> tuple[Regime, ...]:
    total = sum(regime.probability for regime in regimes)
    if regimes and abs(total - 1) > ROUNDING:
        raise ValueError(f"the probabilities must sum to 1, not {total:g}")
    return regimes


Regimes = Annotated[tuple[Regime, ...], Field(max_length=MOST_REGIMES), AfterValidator(_whole)]


def seasons(swing: float) -> tuple[Regime, ...]:
    """Normal cycles half of the time, and else quiet or peak ones, with this share less or more demand."""
    kinds = ("quiet", 0.25, 1 - swing), ("normal", 0.5, 1), ("peak", 0.25, 1 + swing)
    return tuple(Regime(name=name, probability=p, factor=round(factor, 9)) for name, p, factor in kinds if swing)
