"""The kinds of field that an instance is made of."""

import math
import re
import unicodedata
from typing import Annotated, Any, Final, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from ssnd import limits
from ssnd.errors import faults_of

UNLIMITED: Final = "unlimited"  # a capacity
NEVER: Final = "never"  # an outsourcing cost

_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f\ufffe\uffff]")


def as_number(amount: float | str) -> float:
    """A capacity or an outsourcing cost as a number: "unlimited" and "never" are infinite."""
    return math.inf if isinstance(amount, str) else amount


def optional(default: Any = None, **rules: Any) -> Any:
    """A field that is written only where it is used, so that what does not use it keeps its bytes and its digest."""
    return Field(default, exclude_if=lambda value: value == default, **rules)


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _printable(name: str) -> str:
    if not name.strip():
        raise ValueError("must not be blank")
    if _CONTROL_CHARACTER.search(name):
        raise ValueError(f"must not hold line breaks or other control characters, as {name!r:.60} does")
    return unicodedata.normalize("NFC", name.strip())


def _or_word(word: str) -> WrapValidator:
    """Take `word` in any case, and otherwise complain of the number alone, not of each half of the union."""

    def validate(value: Any, as_given: ValidatorFunctionWrapHandler) -> Any:
        if isinstance(value, str) and value.strip().casefold() == word:
            return word
        try:
            return as_given(value)
        except ValidationError as error:
            finding = error.errors()[0]
            if finding["type"] == "float_parsing":
                raise ValueError(f"must be a number or {word!r}, not {value!r:.60}") from None
            hint = f"; for that, write {word!r}" if isinstance(value, int | float) and value > limits.AMOUNT else ""
            raise ValueError(faults_of(error)[0].cause + hint) from None

    return WrapValidator(validate)


_Numeric = BeforeValidator(_no_truth_value)

Name = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
Number = Annotated[float, Field(ge=-limits.AMOUNT, le=limits.AMOUNT), _Numeric]
Amount = Annotated[float, Field(ge=0, le=limits.AMOUNT), _Numeric]
Positive = Annotated[float, Field(gt=0, le=limits.AMOUNT), _Numeric]
Vehicles = Annotated[int, Field(ge=0, le=limits.VEHICLES), _Numeric]
Period = Annotated[int, Field(ge=0, le=limits.PERIODS), _Numeric]
Duration = Annotated[int, Field(ge=1, le=limits.PERIODS), _Numeric]
FleetSize = Annotated[int, Field(ge=0, le=limits.FLEET), _Numeric]
Capacity = Annotated[Positive | Literal["unlimited"], _or_word(UNLIMITED)]
OutsourcingCost = Annotated[Amount | Literal["never"], _or_word(NEVER)]
