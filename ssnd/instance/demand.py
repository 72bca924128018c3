"""The distributions that a commodity's demand may follow."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ssnd.instance.fields import Amount, Positive
from ssnd.values import Value


def _stats() -> Any:
    """SciPy's statistics, which take half a second to import and are not needed to read or solve a case."""
    from scipy import stats

    return stats


def _check_range(low: float, high: float | None) -> None:
    if high is not None and high <= low:
        raise ValueError(f"max ({high:g}) must be above min ({low:g}); for a certain demand use 'fixed'")


class Triangular(Value):
    """The paper's Tri(min, max, mode)."""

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

    def law(self) -> Any:
        width = self.max - self.min
        return _stats().triang((self.mode - self.min) / width, self.min, width)


class Uniform(Value):
    """Equally likely between min and max."""

    distribution: Literal["uniform"] = "uniform"
    min: Amount
    max: Amount

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _check_range(self.min, self.max)
        return self

    def law(self) -> Any:
        return _stats().uniform(self.min, self.max - self.min)


class TruncatedNormal(Value):
    """A normal distribution cut to [min, max]. `mean` and `sd` are those before the cut."""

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

    def law(self) -> Any:
        top = math.inf if self.max is None else self.max
        return _stats().truncnorm((self.min - self.mean) / self.sd, (top - self.mean) / self.sd, self.mean, self.sd)


class Lognormal(Value):
    """`mean` and `sd` are those of the demand itself, not of its logarithm."""

    distribution: Literal["lognormal"] = "lognormal"
    mean: Positive
    sd: Positive

    def law(self) -> Any:
        variance = math.log1p((self.sd / self.mean) ** 2)
        return _stats().lognorm(math.sqrt(variance), scale=self.mean * math.exp(-variance / 2))


class Fixed(Value):
    """The same in every scenario."""

    distribution: Literal["fixed"] = "fixed"
    value: Amount


# Every distribution but `Fixed` has `law()`, which returns it as a frozen SciPy distribution.
Demand = Annotated[Triangular | Uniform | TruncatedNormal | Lognormal | Fixed, Field(discriminator="distribution")]
