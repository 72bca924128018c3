"""Runs on different cases: what differs between the cases, and what that does to the cost."""

from collections.abc import Sequence
from dataclasses import dataclass

from ssnd.instance.units import Units
from ssnd.planning.differences import differences
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result
from ssnd.studies.comparing.comparison import labels, ties, warnings
from ssnd.words import listed, percent


@dataclass(frozen=True, eq=False)
class Variant:
    """A run, and how its case differs from that of the first run."""

    name: str
    case: Case
    result: Result
    differences: tuple[str, ...]

    @property
    def units(self) -> Units:
        return Units.of(self.case.instance)


def variants(runs: Sequence[tuple[Case, Result]]) -> list[Variant]:
    """The runs, lettered from A, each measured against the first."""
    methods = labels([result for _, result in runs])
    first = runs[0][0]
    return [
        Variant(
            name=f"{_letter(place)}: {case.instance.name}, {method.partition(' #')[0]}",
            case=case,
            result=result,
            differences=_sentences(first, case),
        )
        for place, (method, (case, result)) in enumerate(zip(methods, runs, strict=True))
    ]


def _sentences(first: Case, case: Case) -> tuple[str, ...]:
    if case.digest == first.digest:
        return ()
    clauses = differences(first, case) or ["nothing differs that bears on the cost"]
    return tuple(f"{clause[0].upper()}{clause[1:]}." for clause in clauses)


def _letter(place: int) -> str:
    return chr(ord("A") + place % 26) * (place // 26 + 1)


def across_warnings(runs: Sequence[Variant]) -> list[str]:
    """The runs' warnings, without the notes on how their scenarios were made."""
    notes = {note for run in runs for note in run.case.scenarios.notes}
    return warnings({run.name: run.result for run in runs}, told=notes) if runs else []


def across_verdict(runs: Sequence[Variant]) -> str:
    """How each run's cost stands to the first's. It names no better method, since the cases differ."""
    first, clauses = runs[0], []
    base = first.result.objective
    for place, run in enumerate(runs[1:], 1):
        change = run.result.objective - base
        if run.units.currency != first.units.currency:
            cost = f"{run.units.money(run.result.objective, 6)}, in another currency"
        elif ties(run.result.objective, base):
            cost = "the same"
        else:
            share = f" ({percent(abs(change) / base)})" if base else ""
            cost = f"{run.units.money(abs(change))}{share} {'more' if change > 0 else 'less'}"
        clauses.append(f"{_letter(place)} costs {cost}")
    return f"These runs are on different cases. Against A, at {first.units.money(base, 6)}, {listed(clauses)}."
