"""The kinds of field that an instance is made of."""

import re
import unicodedata
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from ssnd import limits


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _printable(name: str) -> str:
    if not name.strip():
        raise ValueError("must not be blank")
    if re.search(r"[\x00-\x1f\x7f\ufffe\uffff]", name):
        raise ValueError(f"must not hold line breaks or other control characters, as {name!r:.60} does")
    return unicodedata.normalize("NFC", name.strip())


_Numeric = BeforeValidator(_no_truth_value)

Name = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
Number = Annotated[float, Field(ge=-limits.AMOUNT, le=limits.AMOUNT), _Numeric]
Amount = Annotated[float, Field(ge=0, le=limits.AMOUNT), _Numeric]
Positive = Annotated[float, Field(gt=0, le=limits.AMOUNT), _Numeric]
Vehicles = Annotated[int, Field(ge=0, le=limits.VEHICLES), _Numeric]
Period = Annotated[int, Field(ge=0, le=limits.PERIODS), _Numeric]
