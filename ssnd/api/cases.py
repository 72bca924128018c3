"""Cases from files, from arrays and from distributions."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal
from warnings import warn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ssnd.arrays import Floats
from ssnd.errors import InputError
from ssnd.files.instances import load_instance
from ssnd.files.raw.questions import CHECK, Dialect
from ssnd.files.raw.source import Source
from ssnd.instance.types import Instance
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Generator, Sampling

DRAWN = Sampling()
ROUNDING = 1e-6  # by which probabilities may miss a sum of 1
MOST_NAMED = 5  # columns, in an error


def read_case(
    instance: str | Path,
    scenarios: str | Path | Sequence[str | Path] | None = None,
    *,
    outsourcing_cost: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    columns: Mapping[str, str] | None = None,
    skip_unknown: bool = False,
    transit_days: int | None = None,
    period_hours: float | None = None,
    keep: Mapping[str, str | Sequence[str]] | None = None,
    skip_bad: bool = False,
    services: Mapping[str, int] | None = None,
    answers: Mapping[str, str | float] | None = None,
) -> Case:
    """Read an instance and its scenarios. Whatever had to be assumed or left out is told as a `UserWarning`.

    Parameters
    ----------
    instance
        A preset's name, such as "paper" or "carrier", a file in any of ssnd's formats, or a folder of CSV tables.
    scenarios
        A file of scenarios or demand history, or several that make one history. By default the instance's own, or
        else as `make_scenarios` draws them.
    outsourcing_cost
        Replaces that of every commodity. Canad's files need it.
    decimal, encoding, date_order
        The decimal mark, the code page and the order in dates, for files that leave them in doubt.
    columns
        What headings mean that ssnd cannot guess, such as ``{"Booked": "date"}``.
    skip_unknown
        Whether to leave out rows of demand that match no commodity, rather than refuse them.
    transit_days, period_hours
        The days that freight may take, and the length of a period, where the files do not say.
    keep
        Which rows of demand count, such as ``{"Status": "Delivered"}``. A heading may have a list of values.
    skip_bad
        Whether to leave out rows of demand with no readable date or quantity, rather than refuse them.
    services
        The working days that each service in the shipments may take, such as ``{"Economy": 2}``.
    answers
        Answers to any other question that the files raise, by the names that its message gives after ``--answer``.

    Returns
    -------
    Case
        With the `instance`, and `scenarios`, whose `demand` and `probability` are arrays.

    Raises
    ------
    InputError
        With the field or the row, and the cause.

    Examples
    --------
    >>> ssnd.read_case("paper").scenarios.demand.shape
    (150, 6)
    >>> case = ssnd.read_case("network.xlsx", "shipments.csv")  # doctest: +SKIP
    """
    dialect = Dialect.parse(
        {
            "decimal": decimal,
            "encoding": encoding,
            "date_order": date_order,
            "column": [f"{heading}={meaning}" for heading, meaning in (columns or {}).items()],
            "skip_unknown": skip_unknown,
            "transit_days": transit_days,
            "period_hours": period_hours,
            "keep": [
                f"{heading}={value}" for heading, values in (keep or {}).items() for value in np.atleast_1d(values)
            ],
            "skip_bad": skip_bad,
            "service": [f"{name}={days}" for name, days in (services or {}).items()],
            "answer": [f"{name}={value}" for name, value in (answers or {}).items()],
        }
    )
    demand = [
        Source.open(path) for path in ([scenarios] if isinstance(scenarios, str | Path) else scenarios or ()) if path
    ]
    loaded = load_instance(instance, demand=demand, outsourcing_cost=outsourcing_cost, dialect=dialect)
    case = Case(loaded.instance, loaded.scenarios or sample(loaded.instance, DRAWN))
    tell(
        sorted(
            [*map(str, loaded.questions), *loaded.notes, *case.scenarios.notes],
            key=lambda note: not note.startswith(CHECK),
        )
    )
    return case


def make_scenarios(
    source: Case | Instance | str | Path,
    count: int = DRAWN.count,
    *,
    generator: Generator = DRAWN.generator,
    seed: int = DRAWN.seed,
) -> Case:
    """Draw equally likely scenarios from an instance's demand distributions.

    Parameters
    ----------
    source
        An instance, a case whose instance is used, or a name or path as `read_case` takes it.
    count
        How many to draw.
    generator
        "moments" for Høyland, Kaut and Wallace's moment matching, "montecarlo", or "lhs" for a Latin hypercube.
    seed
        The same seed gives the same scenarios.

    Returns
    -------
    Case
        The instance with the new scenarios.

    Examples
    --------
    >>> len(ssnd.make_scenarios("paper", 48, seed=1).scenarios)
    48
    """
    if isinstance(source, Case | Instance):
        instance = source.instance if isinstance(source, Case) else source
    else:
        loaded = load_instance(source)
        tell(loaded.notes)
        instance = loaded.instance
    drawn = sample(instance, Sampling(count=count, generator=generator, seed=seed))
    tell(drawn.notes)
    return Case(instance, drawn)


def make_case(instance: Instance, demand: ArrayLike | pd.DataFrame, probability: ArrayLike | None = None) -> Case:
    """Join an instance and scenarios of your own.

    Parameters
    ----------
    instance
        The network and its commodities.
    demand
        A row for each scenario. An array has a column for each commodity, in the instance's order. A DataFrame's
        columns are matched by name in any order, and one more may be called "probability".
    probability
        One for each scenario, which sum to 1. By default all are equally likely.

    Returns
    -------
    Case
        It holds copies, so later changes to `demand` do not reach it.

    Raises
    ------
    InputError
        If a column is missing or unknown, or a number cannot be a demand or a probability.

    Examples
    --------
    >>> instance = ssnd.read_case("paper").instance
    >>> case = ssnd.make_case(instance, [[4] * 6, [12] * 6], probability=[0.75, 0.25])
    >>> case.scenarios.mean().tolist()
    [6.0, 6.0, 6.0, 6.0, 6.0, 6.0]
    """
    if not isinstance(instance, Instance):
        raise InputError(f"instance: must be an ssnd.Instance, not a {type(instance).__name__}")
    names = instance.commodity_names
    if isinstance(demand, pd.DataFrame):
        demand = demand.rename(columns=str)
        if "probability" in demand and "probability" not in names:
            if probability is not None:
                raise InputError("probability: is given twice, as an argument and as a column; keep one")
            probability = demand.pop("probability")
        _check_columns(list(demand.columns), names)
        demand = demand[list(names)]
    amounts = _numbers("demand", demand)
    if amounts.ndim != 2 or amounts.shape[1] != len(names):
        raise InputError(
            f"demand: needs a row for each scenario and {len(names):,} columns, one for each commodity, "
            f"but has the shape {amounts.shape}"
        )
    if probability is None:
        return Case(instance, Scenarios.equally_likely(names, amounts))
    return Case(instance, Scenarios(names, amounts, _probabilities(probability, len(amounts))))


def tell(notes: Iterable[str]) -> None:
    """Warn of each note, in the name of whoever called the public function."""
    for note in notes:
        warn(note, stacklevel=3)


def _check_columns(columns: list[str], names: tuple[str, ...]) -> None:
    present, known = pd.Index(columns), pd.Index(names)
    faults = {
        "has no column for the commodities": known.difference(present),
        "has columns that are no commodities:": present.difference(known),
        "has more than one column for": present[present.duplicated()],
    }
    for cause, culprits in faults.items():
        if len(culprits):
            more = " and more" if len(culprits) > MOST_NAMED else ""
            raise InputError(f"demand: {cause} {', '.join(map(repr, culprits[:MOST_NAMED]))}{more}")


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: must hold only numbers, in rows of one length ({error})") from None


def _probabilities(values: ArrayLike, scenarios: int) -> Floats:
    probability = _numbers("probability", values)
    if probability.shape != (scenarios,):
        raise InputError(f"probability: needs {scenarios:,} values, one for each scenario, not {probability.size:,}")
    total = probability.sum()
    if not abs(total - 1) <= ROUNDING:
        raise InputError(f"probability: the values must sum to 1, not to {total:g}")
    return probability if abs(total - 1) < 1e-12 else probability / total
